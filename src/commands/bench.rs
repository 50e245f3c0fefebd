//! `bddtrace bench`.

pub(super) mod inputs;
pub(super) mod presentation;
pub(super) mod site;

use std::path::PathBuf;
use std::time::Duration;

use bddtrace_ddi::Spec;
use bddtrace_metrics::report::Report;
use bddtrace_player::Reordering;
use bddtrace_player::suite::{Options, Suite, Variant};

use self::inputs::Inputs;
use self::presentation::Presentation;
use self::site::Site;
use super::generate::Tier;
use super::{import, report};
use crate::console::{bad_input, tell};
use crate::failure::{Failure, Outcome};
use crate::{registry, values};

/// The backends that the bundled traces run on, unless others are named.
const SHOWCASE: [&str; 3] = [registry::DEFAULT, "bfs", "oxidd"];

/// Run traces on several backends, each run in its own process, and summarise them side by side.
///
/// The same command resumes a benchmark that was interrupted. Options override a suite file's.
#[derive(clap::Args)]
pub struct Args {
    /// Traces, netlists, folders of them, or one suite file [default: the bundled traces].
    #[arg(value_name = "TRACE|DIR|SUITE.toml")]
    inputs: Vec<PathBuf>,
    /// A backend, as name[:key=value,...]; the key name=TEXT labels it. The first is the baseline [default: dfs; on the bundled
    /// traces, dfs, bfs and oxidd].
    #[arg(long = "backend", value_name = "SPEC")]
    backends: Vec<Spec>,
    /// Which bundled traces to run when none are given.
    #[arg(long, value_enum, default_value = "quick")]
    tier: Tier,
    /// Free text to keep with the results, such as a commit.
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// Measured runs of each trace and backend [default: 3].
    #[arg(long, value_name = "N")]
    repeat: Option<u32>,
    /// Unrecorded runs before the first measured one [default: 0].
    #[arg(long, value_name = "N")]
    warmup: Option<u32>,
    /// The time limit of each run [default: 600].
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,
    /// The memory budget of each run [default: 8G].
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory: Option<u64>,
    /// Leave out the checked run of each trace and backend, and so the cross-check.
    #[arg(long)]
    no_check: bool,
    /// Keep the costly counters too: live nodes, deaths and rebirths.
    #[arg(long)]
    profile: bool,
    /// Count the instructions of each measured run, with the processor's counter or else Valgrind.
    #[arg(long)]
    instructions: bool,
    /// Reorder in place of the trace: METHOD (such as sift), METHOD@checkpoints, METHOD@once, METHOD@end or none.
    #[arg(long, value_name = "HOW")]
    reorder: Option<Reordering>,
    /// Runs at the same time [default: 1].
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
    /// Pin runs to these processors, such as 2-5, shared out among the jobs.
    #[arg(long, value_name = "CPUS", value_parser = values::processors)]
    pin: Option<values::Processors>,
    #[command(flatten)]
    site: Site,
    #[command(flatten)]
    presentation: Presentation,
}

pub fn run(args: Args) -> Outcome {
    let mut suite = args.suite()?;
    let is_bundled = suite.traces.is_empty();
    let limits = import::Limits {
        memory: suite.options.memory,
        timeout: suite
            .options
            .timeout
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
    };
    let inputs = match is_bundled {
        true => Inputs::bundled(args.tier)?,
        false => Inputs::given(&suite.traces, limits)?,
    };
    if suite.backends.is_empty() {
        let names = if is_bundled {
            &SHOWCASE[..]
        } else {
            &[registry::DEFAULT]
        };
        let specs = names
            .iter()
            .map(|name| name.parse::<Spec>().map_err(bad_input));
        suite.backends = specs
            .map(|spec| spec.map(Variant::from))
            .collect::<Result<_, _>>()?;
    }
    let (results, dir) = args.site.measure(&suite, inputs)?;
    let exit = args.presentation.show(&results)?;
    report::conclude(&Report::of(&results), &dir)?;
    if is_bundled {
        tell("next, record a tool of your own: bddtrace record -o run.bdt -- ./my-tool");
    }
    Ok(exit)
}

impl Args {
    fn suite(&self) -> Result<Suite, Failure> {
        let is_suite = |path: &PathBuf| {
            path.extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("toml"))
        };
        let (files, traces): (Vec<_>, Vec<_>) = self.inputs.iter().cloned().partition(is_suite);
        let mut suite = match &files[..] {
            [] => Suite::default(),
            [file] => Suite::read(file).map_err(bad_input)?,
            _ => return Err(bad_input("give at most one suite file")),
        };
        suite.traces.extend(traces);
        if !self.backends.is_empty() {
            suite.backends = self.backends.iter().cloned().map(Variant::from).collect();
        }
        let mut options = Options::default();
        options.label.clone_from(&self.label);
        options.repeat = self.repeat;
        options.warmup = self.warmup;
        options.timeout = self.timeout.map(|limit| limit.as_secs_f64());
        options.memory = self.memory;
        options.check = self.no_check.then_some(false);
        options.profile = self.profile.then_some(true);
        options.instructions = self.instructions.then_some(true);
        options.reorder = self.reorder;
        options.jobs = self.jobs;
        options.pin = self.pin.clone().map(|processors| processors.0);
        suite.options = options.or(suite.options);
        Ok(suite)
    }
}
