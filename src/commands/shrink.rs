//! `bddtrace shrink`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bddtrace_ddi::Spec;
use bddtrace_metrics::export::{self, Field, Page};
use bddtrace_player::isolate::Isolation;
use bddtrace_player::shrink::{ShrinkError, Shrinker, Shrunk};
use bddtrace_player::{Job, Reordering};
use bddtrace_traces::Dialect;
use bddtrace_workloads::{Generator, Parameters};
use serde::Serialize;

use super::generate;
use super::replay::{own_program, trace_file};
use crate::console::{self, Format, bad_input};
use crate::failure::{Exit, Failure, Outcome};
use crate::{registry, values};

/// The engines that share their code with the default, and so its faults.
const KIN: [&str; 3] = [registry::DEFAULT, "bfs", "parallel"];

/// Cut a trace on which a backend crashes or is wrong down to a few operations that still fail.
#[derive(clap::Args)]
pub struct Args {
    /// A trace, or a netlist to import in declared order.
    #[arg(
        required_unless_present = "differential",
        conflicts_with = "differential"
    )]
    trace: Option<PathBuf>,
    /// The backend that fails, as name[:key=value,...].
    #[arg(long, value_name = "SPEC")]
    backend: Spec,
    /// The trace to write: .trace is text, .bdt is binary.
    #[arg(short, long)]
    out: PathBuf,
    /// The backend that says what is right [default: dfs; for dfs, bfs and parallel, oxidd].
    #[arg(long, value_name = "SPEC")]
    reference: Option<Spec>,
    /// Have the failing backend reorder, as for replay.
    #[arg(long, value_name = "HOW")]
    reorder: Option<Reordering>,
    /// The memory budget of each backend.
    #[arg(long, value_name = "SIZE", default_value = "8G", value_parser = values::size)]
    memory: u64,
    /// End the search after this long, with the smallest trace so far. It also limits a replay.
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = values::seconds)]
    timeout: Duration,
    /// How a text trace writes `exists`: cube-first or cube-last [default: detected].
    #[arg(long, value_name = "DIALECT")]
    exists: Option<Dialect>,
    /// How to print the outcome.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    random: Random,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Differential testing")]
struct Random {
    /// Try random traces until one fails, shrink that, and exit with 1.
    #[arg(long)]
    differential: bool,
    /// The seed of the first trace. Each further one has the next.
    #[arg(long, default_value_t = 1, requires = "differential")]
    seed: u64,
    /// The most traces to try.
    #[arg(long, value_name = "N", default_value_t = 100, requires = "differential", value_parser = clap::value_parser!(u64).range(1..))]
    rounds: u64,
    /// The calls in each.
    #[arg(long, value_name = "N", default_value_t = 500, requires = "differential", value_parser = clap::value_parser!(u32).range(1..))]
    calls: u32,
    /// Let the traces change the variable order too.
    #[arg(long, requires = "differential")]
    with_reordering: bool,
}

#[derive(Serialize)]
struct Account {
    schema: u32,
    backend: String,
    reference: String,
    /// The random traces that were tried, and the seed of the one that failed.
    rounds: Option<u64>,
    seed: Option<u64>,
    status: &'static str,
    message: Option<String>,
    operations_before: Option<usize>,
    operations: Option<usize>,
    replays: Option<u64>,
    minimal: Option<bool>,
}

pub fn run(args: Args) -> Outcome {
    let default = if KIN.contains(&args.backend.name.as_str()) {
        "oxidd"
    } else {
        registry::DEFAULT
    };
    let reference = args
        .reference
        .clone()
        .map_or_else(|| default.parse(), Ok)
        .map_err(bad_input)?;
    let (shrunk, rounds) = match &args.trace {
        Some(trace) => (Some(shrink_given(&args, trace, &reference)?), None),
        None => differential(&args, &reference).map(|(shrunk, rounds)| (shrunk, Some(rounds)))?,
    };
    let shrunk = shrunk.as_ref();
    let account = Account {
        schema: bddtrace_metrics::SCHEMA,
        backend: args.backend.label(),
        reference: reference.label(),
        rounds,
        seed: shrunk
            .and(rounds)
            .map(|rounds| args.random.seed.wrapping_add(rounds - 1)),
        status: shrunk.map_or("ok", |shrunk| shrunk.failure.status.name()),
        message: shrunk.and_then(|shrunk| shrunk.failure.message.clone()),
        operations_before: shrunk.map(|shrunk| shrunk.operations_before),
        operations: shrunk.map(|shrunk| shrunk.operations),
        replays: shrunk.map(|shrunk| shrunk.replays),
        minimal: shrunk.map(|shrunk| shrunk.is_minimal),
    };
    console::print(|out| match args.format {
        Format::Table => account.page(shrunk, &args.out).show(console::screen(), out),
        Format::Json => export::json(&account, out),
        Format::Csv => export::write_csv([account.record()], out),
    })?;
    Ok(if account.seed.is_some() {
        Exit::Failed
    } else {
        Exit::Fine
    }
    .into())
}

fn shrink(
    args: &Args,
    path: &Path,
    name: String,
    reference: &Spec,
) -> Result<Option<Shrunk>, Failure> {
    let mut job = Job::new(path, args.backend.clone());
    (job.name, job.dialect) = (name, args.exists);
    (job.memory, job.reorder) = (args.memory, args.reorder);
    let mut shrinker = Shrinker::new(Isolation::new(own_program()?));
    (shrinker.patience, shrinker.isolation.timeout) = (args.timeout, Some(args.timeout));
    (shrinker.reference.options, shrinker.reference.memory) =
        (reference.options.clone(), args.memory);
    let search = registry::find(&reference.name)?.shrink;
    let bar = console::progress_bar(0, "{spinner} {msg}, {elapsed}");
    let mut progress = |operations| bar.set_message(format!("{operations} operations"));
    let shrunk = search(&shrinker, &job, &args.out, &mut progress);
    bar.finish_and_clear();
    shrunk.map_err(|error| match error {
        ShrinkError::Unfinished(status, _) => Failure::new(
            console::exit_for(status),
            bad_input(format!("{}: {error}", job.name)).message,
        ),
        ShrinkError::Reference(_) => bad_input(format!("{}: {error}", job.name)),
        _ => bad_input(error),
    })
}

fn shrink_given(args: &Args, trace: &Path, reference: &Spec) -> Result<Shrunk, Failure> {
    let (path, _scratch) = trace_file(trace, Default::default())?;
    let (name, backend) = (trace.display(), args.backend.label());
    let label = reference.label();
    shrink(args, &path, name.to_string(), reference)?.ok_or_else(|| {
        bad_input(format!(
            "{name}: {backend} agrees with {label} throughout, so there is nothing to shrink"
        ))
    })
}

/// Gives the first failure, if there is one, and the number of traces tried.
fn differential(args: &Args, reference: &Spec) -> Result<(Option<Shrunk>, u64), Failure> {
    let (random, scratch) = (&args.random, tempfile::tempdir().map_err(bad_input)?);
    let generator = if random.with_reordering {
        Generator::RandomReorder
    } else {
        Generator::Random
    };
    let (path, mut parameters) = (
        scratch.path().join("random.bdt"),
        Parameters::new(random.calls),
    );
    for round in 0..random.rounds {
        parameters.seed = random.seed.wrapping_add(round);
        generate::write_plain(generator, &parameters, &path)?;
        if let Some(shrunk) = shrink(args, &path, format!("seed {}", parameters.seed), reference)? {
            return Ok((Some(shrunk), round + 1));
        }
    }
    Ok((None, random.rounds))
}

impl Account {
    fn page(&self, shrunk: Option<&Shrunk>, out: &Path) -> Page {
        let (
            mut page,
            Self {
                backend, reference, ..
            },
        ) = (Page::default(), self);
        let Some(Shrunk {
            operations_before,
            operations,
            replays,
            is_minimal,
            ..
        }) = shrunk
        else {
            let rounds = self.rounds.unwrap_or_default();
            page.paragraph(format!(
                "{backend} agrees with {reference} on {rounds} random traces."
            ));
            return page;
        };
        let source = self.seed.map_or(String::new(), |seed| {
            format!(" of the random trace with seed {seed}")
        });
        page.paragraph(format!(
            "{} has {operations} operations, from {operations_before}{source}, after {replays} replays.",
            out.display()
        ));
        let ending = format!(
            "{backend} ends with {}: {}",
            self.status,
            self.message
                .as_deref()
                .unwrap_or("it does not fail every time")
        );
        page.list(
            [ending]
                .into_iter()
                .chain((!is_minimal).then(|| "Time ran out; shrink it again to go on.".into())),
        );
        page
    }

    fn record(&self) -> Vec<(&'static str, Field)> {
        let count = |count: Option<usize>| Field::number(count.map(|count| count as u64));
        vec![
            ("backend", Field::text(&self.backend)),
            ("reference", Field::text(&self.reference)),
            ("rounds", Field::number(self.rounds)),
            ("seed", Field::number(self.seed)),
            ("status", Field::text(self.status)),
            (
                "message",
                Field::text(self.message.as_deref().unwrap_or_default()),
            ),
            ("operations_before", count(self.operations_before)),
            ("operations", count(self.operations)),
            ("replays", Field::number(self.replays)),
            ("minimal", Field::number(self.minimal.map(u64::from))),
        ]
    }
}
