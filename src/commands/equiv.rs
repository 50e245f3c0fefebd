//! `bddtrace equiv`.

use std::path::PathBuf;

use bddtrace_workloads::{Fact, Format, Matching, Miter};

use super::import::options::{Common, Modelling, choice};
use super::import::recording::{Client, failure, header};
use super::import::source::{netlist, read};
use crate::console::bad_input;
use crate::failure::{Exit, Failure, Outcome};

/// Check whether two netlists compute the same functions
///
/// The exit status is 0 if they do, 1 if they differ, and 3 if --steps ends the search first.
#[derive(clap::Args)]
pub struct Args {
    /// A netlist or a CNF formula, in any format that `import` reads
    first: PathBuf,
    /// The netlist to compare it with
    second: PathBuf,
    /// Also write the check as a trace
    #[arg(short, long)]
    out: Option<PathBuf>,
    /// How inputs and outputs are paired
    #[arg(long = "match", value_name = "HOW", default_value = "auto")]
    #[arg(value_parser = choice::<Matching>())]
    matching: Matching,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    modelling: Modelling,
}

pub fn run(args: Args) -> Outcome {
    let (exploring, files) = (&args.modelling.exploring, [&args.first, &args.second]);
    if exploring.cluster_limit.is_some() && !exploring.reach {
        return Err(bad_input("--cluster-limit does not apply without --reach"));
    }
    let load = |path| netlist(path, read(path, args.modelling.from)?);
    let pair = [&load(files[0])?, &load(files[1])?];
    let miter = match exploring.reach {
        true => Miter::sequential(pair, args.matching),
        false => Miter::combinational(pair, args.matching),
    };
    let miter = miter.map_err(|mismatch| {
        let (first, second) = (args.first.display(), args.second.display());
        bad_input(format!("cannot compare {first} and {second}: {mismatch}"))
    })?;
    let is_cut = !exploring.reach && pair[0].latch_count() > 0;
    let (order, schedule) = args.modelling.building.arrange(miter.netlist())?;
    let check: Client<'_> = &|backend| {
        miter
            .check(backend, &order, schedule, &exploring.options())
            .map_err(failure)
    };
    let report = match &args.out {
        None => args.common.means().run(check)?,
        Some(out) => {
            let name = files.map(|file| Format::stem(file)).join("-equiv-");
            let header = header(&name, args.modelling.properties(exploring.reach));
            args.common.means().record(out, &header, check)?
        }
    };
    let report = report.with("latches_cut", Fact::Truth(is_cut));
    args.common.printing.print(&report)?;
    match report.get("equivalent") {
        Some(Fact::Truth(true)) => Ok(Exit::Fine.into()),
        Some(_) => Ok(Exit::Failed.into()),
        None => Err(Failure::new(
            Exit::Limit,
            "no difference so far, but --steps ended the search before all states were reached",
        )),
    }
}
