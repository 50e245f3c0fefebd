//! `bddtrace generate`.

use std::fs;
use std::path::{Path, PathBuf};

use bddtrace_ddi::Config;
use bddtrace_traces::suite;
use bddtrace_workloads::{Choice, Fact, Facts, Generator, Heuristic, Parameters, Schedule};

use super::import::options::{Common, choice};
use super::import::recording::{Means, failure, header};
use crate::console::bad_input;
use crate::failure::{Exit, Failure, Outcome};

/// Write the trace of a scalable workload, or the bundled suite
#[derive(clap::Args)]
pub struct Args {
    /// The workload
    #[arg(value_parser = choice::<Generator>(), required_unless_present = "bundled")]
    name: Option<Generator>,
    /// Its size
    #[arg(required_unless_present = "bundled")]
    size: Option<u32>,
    /// The trace to write: .bdt is binary, .trace is text. With --bundled, a folder
    #[arg(short, long)]
    out: PathBuf,
    /// Write the traces of a tier of the bundled suite instead
    #[arg(long, value_name = "TIER", value_enum)]
    #[arg(conflicts_with_all = ["name", "order", "schedule", "seed", "no_checks"])]
    bundled: Option<Tier>,
    /// The variable order of an adder, a multiplier or a clique
    #[arg(long, value_name = "HOW", default_value = "declared", value_parser = choice::<Heuristic>())]
    order: Heuristic,
    /// How sums and products of many terms are built
    #[arg(long, value_name = "HOW", default_value = "linear", value_parser = choice::<Schedule>())]
    schedule: Schedule,
    /// The seed of random choices
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    common: Common,
}

/// A tier of the bundled suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Tier {
    /// Seconds for all its traces
    Quick,
    /// Minutes for all its traces
    Standard,
}

pub fn run(args: Args) -> Outcome {
    let report = match (args.bundled, args.name, args.size) {
        (Some(tier), ..) => {
            let traces = write_bundled(tier, &args.out)?.len();
            Facts::default().with("traces", Fact::Number(traces as u64))
        }
        (None, Some(generator), Some(size)) => generate(generator, size, &args)?,
        _ => return Err(bad_input("give a workload and its size")),
    };
    args.common.printing.print(&report)?;
    Ok(Exit::Fine.into())
}

fn generate(generator: Generator, size: u32, args: &Args) -> Result<Facts, Failure> {
    let (name, sizes) = (generator.name(), generator.sizes());
    let refuse = |cause: String| Err(bad_input(format!("{name} {cause}")));
    if !sizes.contains(&size) {
        let (least, most) = sizes.into_inner();
        return refuse(format!("has sizes from {least} to {most}, not {size}"));
    }
    if args.order != Heuristic::Declared && !generator.is_netlist() {
        return refuse("has a fixed variable order, so --order does not apply".to_owned());
    }
    if !generator.takes(args.schedule) {
        return refuse(format!(
            "has nothing that --schedule {} applies to",
            args.schedule.name()
        ));
    }
    let mut parameters = Parameters::new(size);
    parameters.order = args.order;
    parameters.schedule = args.schedule;
    parameters.seed = args.seed;
    let properties = [
        ("order", args.order.name().to_owned()),
        ("schedule", args.schedule.name().to_owned()),
        ("seed", args.seed.to_string()),
    ];
    let header = header(&format!("{name}-{size}"), properties);
    let means = match args.common.no_checks && generator.is_circuit() {
        true => Means::Names,
        false => args.common.means(),
    };
    means.record(&args.out, &header, &|b| {
        generator.run(b, &parameters).map_err(failure)
    })
}

/// Writes the trace of a workload, without checks.
pub fn write_plain(
    generator: Generator,
    parameters: &Parameters,
    out: &Path,
) -> Result<(), Failure> {
    let header = header(&format!("{}-{}", generator.name(), parameters.size), []);
    let (memory, checks) = (Config::default().memory, false);
    Means::Engine { memory, checks }
        .record(out, &header, &|b| {
            generator.run(b, parameters).map_err(failure)
        })
        .map(drop)
}

/// Writes the traces of a tier into a folder, which is made if need be, and returns their paths.
pub fn write_bundled(tier: Tier, dir: &Path) -> Result<Vec<PathBuf>, Failure> {
    let traces = match tier {
        Tier::Quick => suite::QUICK,
        Tier::Standard => suite::STANDARD,
    };
    let cannot =
        |path: &Path, error| bad_input(format!("{}: cannot write it: {error}", path.display()));
    fs::create_dir_all(dir).map_err(|error| cannot(dir, error))?;
    let paths = traces.iter().map(|trace| {
        let path = dir.join(trace.file_name);
        fs::write(&path, trace.bytes).map_err(|error| cannot(&path, error))?;
        Ok(path)
    });
    paths.collect()
}
