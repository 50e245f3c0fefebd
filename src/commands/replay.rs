//! `bddtrace replay`.

mod orders;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use bddtrace_ddi::Spec;
use bddtrace_metrics::{RunResult, export, fidelity};
use bddtrace_player::isolate::{Isolation, instruction_counter};
use bddtrace_player::{Job, Reordering};
use bddtrace_traces::Dialect;
use tempfile::TempDir;

use super::import;
use crate::console::{self, Format, bad_input, tell};
use crate::failure::{Failure, Outcome};
use crate::output::WholeFile;
use crate::{registry, values};

/// Replay a trace on one backend, in a fresh process, and print what it measured.
#[derive(clap::Args)]
pub struct Args {
    /// A trace, or a netlist to import in declared order.
    trace: PathBuf,
    /// The backend, as name[:key=value,...]; see `bddtrace backends`.
    #[arg(long, value_name = "SPEC", default_value = registry::DEFAULT)]
    backend: Spec,
    /// Check recorded sizes and fingerprints too, and describe the outputs.
    #[arg(long)]
    check: bool,
    /// Keep the costly counters too, and say where the time went.
    #[arg(long)]
    profile: bool,
    /// Count the instructions of the timed region, with the processor's counter or else Valgrind.
    #[arg(long)]
    instructions: bool,
    /// Profile, and write the course of the replay as Chrome trace events, which Perfetto opens.
    #[arg(long, value_name = "FILE")]
    trace_events: Option<PathBuf>,
    #[command(flatten)]
    orders: orders::Args,
    /// Reorder in place of the trace: METHOD (such as sift), METHOD@checkpoints, METHOD@once, METHOD@end or none.
    #[arg(long, value_name = "HOW")]
    reorder: Option<Reordering>,
    /// Stop after this much wall-clock time.
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,
    /// The backend's memory budget.
    #[arg(long, value_name = "SIZE", default_value = "8G", value_parser = values::size)]
    memory: u64,
    /// How a text trace writes `exists`: cube-first or cube-last [default: detected].
    #[arg(long, value_name = "DIALECT")]
    exists: Option<Dialect>,
    /// How to print the result.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

pub fn run(args: Args) -> Outcome {
    let limits = import::Limits {
        memory: Some(args.memory),
        timeout: args.timeout,
    };
    let (path, _scratch) = trace_file(&args.trace, limits)?;
    let mut job = Job::new(&path, args.backend);
    job.name = args.trace.display().to_string();
    job.dialect = args.exists;
    job.check = args.check;
    job.profile = args.profile || args.trace_events.is_some();
    job.instructions = args
        .instructions
        .then(instruction_counter)
        .transpose()
        .map_err(bad_input)?;
    job.memory = args.memory;
    job.reorder = args.reorder;
    let saving = args.orders.prepare(&mut job)?;
    let events = args
        .trace_events
        .as_deref()
        .map(WholeFile::create)
        .transpose()?;
    let mut isolation = Isolation::new(own_program()?);
    isolation.timeout = args.timeout;

    let bar = console::progress_bar(
        0,
        "{wide_bar} {human_pos}/{human_len} operations, {elapsed}",
    );
    let mut advance = |done: u64, total: Option<u64>| {
        bar.set_length(total.unwrap_or(done));
        bar.set_position(done);
    };
    let result = isolation.run(
        &job,
        if bar.is_hidden() {
            None
        } else {
            Some(&mut advance)
        },
    );
    bar.finish_and_clear();
    let mut result = result.map_err(bad_input)?;
    result.backend = job.spec.label();

    console::print(|out| match args.format {
        Format::Table => export::run_page(&result).show(console::screen(), out),
        Format::Json => export::json(&result, out),
        Format::Csv => export::run_csv(&result, out),
    })?;
    warn(&result);
    saving.map_or(Ok(()), |saving| saving.write(&result))?;
    match (events, &result.profile) {
        (Some(file), Some(profile)) => {
            let title = format!("{} on {}", result.trace, result.backend);
            file.write(|out| export::trace_events(&title, profile, out))?;
        }
        (Some(_), None) => tell("no trace events are written, since the backend did not survive"),
        (None, _) => {}
    }
    Ok(console::exit_for(result.status).into())
}

fn warn(result: &RunResult) {
    let mut lines: Vec<_> = result.failures.iter().map(ToString::to_string).collect();
    if let Some(more @ 1..) = result.checks.failed.checked_sub(lines.len() as u64) {
        lines.push(format!("{more} more checks failed"));
    }
    lines.extend(
        result
            .message
            .clone()
            .filter(|message| lines.first() != Some(message)),
    );
    lines.extend(result.warnings.iter().cloned());
    if !result.refused.is_empty() {
        let refused = result.refused.join(", ");
        lines.push(format!(
            "the backend refused {refused}, and went on in its own order"
        ));
    }
    for line in lines {
        tell(format!("{}: {line}", result.trace));
    }
    let stated = result.fidelity.as_ref();
    console::warn(stated.and_then(|stated| fidelity::warning(&result.trace, stated)));
}

/// This program, for starting workers.
pub(super) fn own_program() -> Result<PathBuf, Failure> {
    std::env::current_exe()
        .map_err(|error| bad_input(format!("cannot find bddtrace itself: {error}")))
}

/// A trace file that a child can open, and the temporary folder that holds it if it had to be
/// made: from a model, or from a pipe that only this process can read.
pub(super) fn trace_file(
    input: &Path,
    limits: import::Limits,
) -> Result<(PathBuf, Option<TempDir>), Failure> {
    let fault = |error| bad_input(format!("{}: {error}", input.display()));
    let kind = fs::metadata(input).map_err(fault)?.file_type();
    if kind.is_dir() {
        return Err(fault(std::io::ErrorKind::IsADirectory.into()));
    }
    let is_netlist = import::is_netlist(input);
    if kind.is_file() && !is_netlist {
        return Ok((fs::canonicalize(input).map_err(fault)?, None));
    }
    let scratch = TempDir::new().map_err(bad_input)?;
    let path = scratch.path().join("trace.bdt");
    if is_netlist {
        import::import_usual(input, limits, &path)?;
    } else {
        let copied = File::open(input)
            .and_then(|mut pipe| std::io::copy(&mut pipe, &mut File::create(&path)?));
        copied.map_err(fault)?;
    }
    Ok((path, Some(scratch)))
}
