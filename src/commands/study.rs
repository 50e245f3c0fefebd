//! `bddtrace study`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bddtrace_ddi::{Config, Spec};
use bddtrace_metrics::chart::Width;
use bddtrace_metrics::report::Report;
use bddtrace_metrics::study::{Arm, Conclusion, Evidence, Study, budgets};
use bddtrace_metrics::summary::{Standing, Summary};
use bddtrace_metrics::{Status, export};
use bddtrace_player::suite::{Input, Suite, Variant};
use bddtrace_workloads::{Choice, Generator, Parameters, Schedule};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::bench::inputs::Inputs;
use super::bench::site::Site;
use super::generate::{self, Tier};
use super::{import, report};
use crate::console::{self, bad_input};
use crate::failure::{Exit, Failure, Outcome};
use crate::values;

const SCHEDULES: [Schedule; 6] = [
    Schedule::Linear,
    Schedule::Partition,
    Schedule::Bisect,
    Schedule::Sortify,
    Schedule::MultiWay,
    Schedule::Xtop,
];
/// What `schedules` builds unless it is given netlists.
const SCHEDULED: [(Generator, u32); 5] = [
    (Generator::Queens, 7),
    (Generator::Queens, 8),
    (Generator::Clique, 30),
    (Generator::Clique, 40),
    (Generator::Multiplier, 6),
];

/// Run a published experiment, and give its chart, table and conclusion.
///
/// The same command resumes a study that was interrupted.
#[derive(clap::Args)]
pub struct Args {
    /// The experiment.
    #[arg(value_parser = studies())]
    name: &'static Study,
    /// Traces, netlists or folders of them; for schedules, netlists [default: bundled ones].
    #[arg(value_name = "TRACE")]
    inputs: Vec<PathBuf>,
    /// For initial-order: the paper's 2,200 runs on each trace, instead of 54. For memory: twice as
    /// many budgets.
    #[arg(long)]
    full: bool,
    /// For memory: a backend, as name[:key=value,...] [default: dfs, bfs and oxidd].
    #[arg(long = "backend", value_name = "SPEC")]
    backends: Vec<Spec>,
    /// Measured runs of each trace and backend [default: 3 if time is compared, else 1].
    #[arg(long, value_name = "N")]
    repeat: Option<u32>,
    /// The time limit of each run [default: 60; for initial-order, 5].
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,
    /// The memory budget of each run; for memory, the largest [default: 8G].
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory: Option<u64>,
    /// Leave out the checked run of each trace and backend. initial-order has none.
    #[arg(long)]
    no_check: bool,
    /// Runs at the same time, which disturbs times but not counts [default: 1].
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
    /// The width of the figures: column (84mm), text (122mm), page (177mm), or such as 100mm.
    #[arg(long, default_value = "column")]
    width: Width,
    /// How to print the conclusion.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    site: Site,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    Markdown,
    Latex,
}

fn studies() -> impl TypedValueParser<Value = &'static Study> {
    let values = Study::ALL
        .iter()
        .map(|study| PossibleValue::new(study.name).help(study.source));
    PossibleValuesParser::new(values)
        .try_map(|name| Study::named(&name).ok_or("there is no such study"))
}

pub fn run(args: Args) -> Outcome {
    let (study, mut suite) = (args.name, Suite::default());
    let is_survival = study.evidence == Evidence::Survival;
    suite.study = Some(study.name.to_owned());
    suite.backends = variants(&args)?;
    let options = &mut suite.options;
    options.repeat =
        args.repeat
            .or((!matches!(study.evidence, Evidence::Times | Evidence::Budgets)).then_some(1));
    let timeout = args.timeout.map(|limit| limit.as_secs_f64());
    options.timeout = timeout.or(Some(if is_survival { 5.0 } else { 60.0 }));
    // A checked run that ran out of time would count against a run that did not.
    options.check = Some(!args.no_check && !is_survival);
    (options.memory, options.jobs) = (args.memory, args.jobs);
    let inputs = match (study.evidence, &args.inputs[..]) {
        (Evidence::Schedules, netlists) => scheduled(netlists)?,
        (_, []) => Inputs::bundled(Tier::Quick)?,
        (_, paths) => Inputs::given(paths, import::Limits::default())?,
    };
    let (results, dir) = args.site.measure(&suite, inputs)?;
    let is_read = !matches!(args.format, Format::Json | Format::Csv);
    let results = if is_read { results.labelled() } else { results };
    let conclusion = Conclusion::of(&results).expect("the plan names its study");
    console::print(|out| match args.format {
        Format::Table => conclusion.page().show(console::screen(), out),
        Format::Markdown => conclusion.page().markdown(out),
        Format::Latex => conclusion.page().latex(out),
        Format::Json => export::json(&conclusion, out),
        Format::Csv => conclusion.csv(out),
    })?;
    let report = Report::of(&results);
    report::write_figures(&report, &dir, args.width)?;
    report::conclude(&report, &dir)?;

    // A limit that is reached is a result of an experiment. A wrong answer or a crash is not.
    let exits = Summary::of(&results)
        .rows
        .into_iter()
        .map(|row| match row.status {
            standing if standing.is_wrong() => Exit::Failed,
            Standing::Failed(Status::Crash) => Exit::Crash,
            _ => Exit::Fine,
        });
    Ok(exits.max().unwrap_or(Exit::Fine).into())
}

fn variants(args: &Args) -> Result<Vec<Variant>, Failure> {
    let study = args.name;
    let own = || study.arms(args.full).into_iter().map(variant).collect();
    let backends: Vec<Variant> = match (study.evidence, &args.backends[..]) {
        (Evidence::Budgets, []) => own()?,
        (Evidence::Budgets, specs) => specs.iter().cloned().map(Variant::from).collect(),
        (_, []) => return own(),
        _ => {
            return Err(bad_input(format!(
                "the study {} has its own backends; only memory takes --backend",
                study.name
            )));
        }
    };
    let mut names = HashSet::new();
    if let Some(twin) = backends.iter().find(|backend| !names.insert(&backend.name)) {
        return Err(bad_input(format!("--backend {} is given twice", twin.name)));
    }
    let most = args.memory.unwrap_or(Config::DEFAULT_MEMORY);
    let mut arms = Vec::new();
    for backend in &backends {
        for (name, bytes) in budgets(&backend.name, most, args.full) {
            let mut arm = backend.clone();
            (arm.name, arm.memory) = (name, Some(bytes));
            // A recording may need its own reordering to fit at all.
            arm.reorder = None;
            arms.push(arm);
        }
    }
    Ok(arms)
}

fn variant(arm: Arm) -> Result<Variant, Failure> {
    let mut variant = Variant::from(arm.spec.parse::<Spec>().map_err(bad_input)?);
    (variant.name, variant.profile) = (arm.name, arm.profile);
    variant.reorder = Some(arm.reorder.parse().map_err(bad_input)?);
    if let Some((how, seed)) = arm.perturb {
        variant.perturb = Some((how.parse().map_err(bad_input)?, seed));
    }
    Ok(variant)
}

/// A trace for each netlist under each schedule.
fn scheduled(paths: &[PathBuf]) -> Result<Inputs, Failure> {
    let netlists = Input::find(paths, import::is_netlist).map_err(bad_input)?;
    if let Some(other) = netlists
        .iter()
        .find(|input| !import::is_netlist(&input.path))
    {
        let cause = "a trace has its schedule built in, so this study takes netlists";
        return Err(bad_input(format!("{}: {cause}", other.path.display())));
    }
    Inputs::made(|dir| {
        let mut traces = Vec::new();
        let mut add =
            |name: &str, schedule: Schedule, write: &dyn Fn(&Path) -> Result<(), Failure>| {
                let path = dir.path().join(format!("{}.bdt", traces.len()));
                let name = format!("{name}:{}", schedule.name());
                match write(&path) {
                    Ok(()) => traces.push(Input::new(name, path)),
                    Err(Failure {
                        exit: Exit::Limit,
                        message,
                    }) => {
                        console::tell(format!("warning: {name} is left out: {message}"));
                    }
                    Err(failure) => return Err(failure),
                }
                Ok(())
            };
        for schedule in SCHEDULES {
            for netlist in &netlists {
                add(&netlist.name, schedule, &|out| {
                    import::import_declared(&netlist.path, schedule, out)
                })?;
            }
            for (generator, size) in SCHEDULED {
                if netlists.is_empty() && generator.takes(schedule) {
                    let mut parameters = Parameters::new(size);
                    parameters.schedule = schedule;
                    let write = |out: &Path| generate::write_plain(generator, &parameters, out);
                    add(&format!("{}-{size}", generator.name()), schedule, &write)?;
                }
            }
        }
        Ok(traces)
    })
}
