//! `bddtrace import`.

pub(super) mod options;
pub(super) mod print;
pub(super) mod recording;
mod solving;
pub(super) mod source;
mod watch;

use std::path::{Path, PathBuf};
use std::time::Duration;

use bddtrace_workloads::{Choice, Facts, Format, Kind, Netlist, Progress, Property};

use crate::console::bad_input;
use crate::failure::{Exit, Failure, Outcome};
use options::{Clustering, Common, Modelling};
use recording::{Means, failure, header};
use solving::Solving;
pub(super) use source::{Limits, import_declared, import_usual, is_netlist};

/// Turn a netlist, a formula, a Petri net, a Boolean network or an SMV model into a trace, or solve it
///
/// The exit status is 3 if --memory or --timeout ends it, and no trace is then written.
#[derive(clap::Args)]
pub struct Args {
    /// A file in a format of --from, perhaps compressed with gzip, xz or bzip2
    file: PathBuf,
    /// The trace to write: .bdt is binary, .trace is text
    #[arg(short, long)]
    out: PathBuf,
    /// Record each result's size and fingerprint, which takes building the BDDs
    #[arg(long, overrides_with = "no_checks")]
    checks: bool,
    /// Stop after this much wall-clock time
    #[arg(long, value_name = "SECONDS", value_parser = crate::values::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    modelling: Modelling,
    /// Check a CTL formula over latches and outputs, such as "AG EF !ready"; may be repeated
    #[arg(long, value_name = "FORMULA", requires = "reach")]
    ctl: Vec<String>,
    #[command(flatten)]
    solving: Solving,
}

pub fn run(args: Args) -> Outcome {
    let (file, out, printing) = (args.file.clone(), args.out.clone(), args.common.printing);
    let facts = watch::watched(&file, &out, args.timeout, move |out, progress| {
        args.import(out, progress)
    })?;
    printing.print(&facts)?;
    Ok(Exit::Fine.into())
}

impl Args {
    fn refuse(&self, cause: &str) -> Failure {
        bad_input(format!("{}: {cause}", self.file.display()))
    }

    fn import(&self, out: &Path, progress: &Progress) -> Result<Facts, Failure> {
        progress.begin("reading");
        let model = source::read(&self.file, self.modelling.from)?;
        let (kind, exploring) = (model.kind(), &self.modelling.exploring);
        let is_solved = kind != Kind::Netlist && (self.solving.solve || !model.has_netlist());
        let explores = exploring.reach || self.solving.solve && !is_solved;
        let clustering = match explores {
            true => Clustering::default(),
            false => exploring.clustering(),
        };
        let idle = self
            .solving
            .idle_flag(if is_solved { kind } else { Kind::Netlist }, clustering);
        if let Some(flag) = idle.or((is_solved && explores).then_some("reach")) {
            let without = match kind {
                Kind::Netlist if !explores => " without --reach",
                Kind::BooleanNetwork if flag == "quantify" => " with --basin",
                Kind::BooleanNetwork if flag == "traversal" => " without --basin",
                _ if !is_solved && !explores => " without --solve",
                _ => "",
            };
            return Err(self.refuse(&format!(
                "--{flag} does not apply to a {}{without}",
                kind.name()
            )));
        }
        if is_solved {
            let plan = self
                .solving
                .plan(&model, &self.modelling.building, clustering)?;
            return source::record_solving(
                (&self.file, &model),
                plan,
                self.common.means(),
                out,
                progress,
            );
        }
        progress.begin(if explores {
            "reachable states"
        } else {
            "gates"
        });
        self.record(&source::netlist(&self.file, model)?, explores, out)
    }

    fn record(&self, netlist: &Netlist, explores: bool, out: &Path) -> Result<Facts, Failure> {
        let (order, schedule) = self.modelling.building.arrange(netlist)?;
        let formulas = self.ctl.iter().map(|text| ("ctl", text.clone()));
        let properties = self.modelling.properties(explores).into_iter();
        let header = header(&Format::stem(&self.file), properties.chain(formulas));
        if !explores {
            let means = if self.checks {
                self.common.means()
            } else {
                Means::Names
            };
            return means.record(out, &header, &|backend| {
                bddtrace_workloads::build(backend, netlist, &order, schedule).map_err(failure)?;
                Ok(netlist.report())
            });
        }
        if netlist.latch_count() == 0 {
            return Err(self.refuse(
                "there is no latch, so there are no states for --reach or --solve to explore",
            ));
        }
        let mut reach = self.modelling.exploring.options();
        for text in &self.ctl {
            let property = Property::parse(text, netlist);
            let bad = |error| bad_input(format!("--ctl {text:?}: {error}"));
            reach.properties.push(property.map_err(bad)?);
        }
        self.common.means().record(out, &header, &|backend| {
            reach
                .run(backend, netlist, &order, schedule)
                .map_err(failure)
        })
    }
}
