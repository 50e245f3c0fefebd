//! `bddtrace record`.

mod signals;

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use bddtrace_metrics::fidelity;
use bddtrace_recorder::program::{
    self, Linkage, Options, RecordedRun, RecordedTrace, Recording, ReorderingCapture,
};
use bddtrace_traces::Ending;

use crate::console::{bad_input, print, tell, warn};
use crate::failure::{Exit, Outcome};

/// Run a client of CUDD or BuDDy, and record its calls.
///
/// The program's output and exit status are unchanged. Standard error gets a summary, which ends
/// with how much of the program's work the trace is.
#[derive(clap::Args)]
pub struct Args {
    /// The trace to write: .bdt or .trace. Further managers get OUT.2.bdt and so on.
    #[arg(
        short,
        long,
        value_name = "OUT",
        required_unless_present = "link_flags"
    )]
    output: Option<PathBuf>,
    /// Leave out the sizes and fingerprints that a sample of the results gets.
    #[arg(long)]
    no_checks: bool,
    /// Give every result its size and fingerprint, which costs a walk over its diagram.
    #[arg(long, conflicts_with = "no_checks")]
    all_checks: bool,
    /// What to write when the client's package reorders.
    #[arg(long, value_enum, default_value_t = Reordering::Orders)]
    reordering: Reordering,
    /// Print the flags for relinking a program that preloading cannot reach, and run nothing.
    #[arg(long, value_enum, value_name = "FOR", conflicts_with_all = ["output", "program"])]
    link_flags: Option<Link>,
    /// Where --link-flags puts the files that the flags name.
    #[arg(
        long,
        value_name = "DIR",
        default_value = "bddtrace-link",
        requires = "link_flags"
    )]
    link_dir: PathBuf,
    /// The program and its arguments.
    #[arg(trailing_var_arg = true, required_unless_present = "link_flags")]
    program: Vec<OsString>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Reordering {
    /// The orders that it reached, so that every replay works in the same ones.
    Orders,
    /// The requests, so that each backend finds orders of its own.
    Requests,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Link {
    /// A statically linked CUDD.
    Cudd,
    /// A statically linked BuDDy.
    Buddy,
    /// A package of the tool's own, which calls bddtrace.h.
    Api,
}

pub fn run(args: Args) -> Outcome {
    match (args.link_flags, &args.output, args.program.split_first()) {
        (Some(link), ..) => print_link_flags(link, &args.link_dir),
        (None, Some(output), Some((program, arguments))) => {
            let mut command = Command::new(program);
            command.args(arguments);
            let mut options = Options::default();
            options.checks = !args.no_checks;
            options.all_checks = args.all_checks;
            options.reordering = match args.reordering {
                Reordering::Orders => ReorderingCapture::Orders,
                Reordering::Requests => ReorderingCapture::Requests,
            };
            record(command, output, options)
        }
        _ => Err(bad_input("record needs -o OUT and a program")),
    }
}

fn print_link_flags(link: Link, folder: &Path) -> Outcome {
    let linkage = match link {
        Link::Cudd => Linkage::Cudd,
        Link::Buddy => Linkage::Buddy,
        Link::Api => Linkage::Api,
    };
    let flags = program::link_flags(linkage, folder).map_err(bad_input)?;
    if flags
        .iter()
        .any(|flag| flag.as_bytes().iter().any(u8::is_ascii_whitespace))
    {
        tell(
            "the flags name a path with a space, which a shell will split; choose another with --link-dir",
        );
    }
    print(|out| {
        out.write_all(flags.join(" ".as_ref()).as_bytes())?;
        writeln!(out)
    })?;
    Ok(Exit::Fine.into())
}

fn record(command: Command, output: &Path, options: Options) -> Outcome {
    let recording = Recording::start(command, output, options).map_err(bad_input)?;
    signals::pass_on_to(recording.id());
    let report = recording.finish().map_err(bad_input)?;
    signals::stop_passing_on();
    report.errors.iter().for_each(tell);
    for refusal in &report.refusals {
        tell(format!(
            "{refusal}; link the program with CUDD 3.0.0 or BuDDy 2.4, or report its calls through bddtrace.h"
        ));
    }
    report.traces.iter().for_each(describe);
    if report.traces.is_empty() && report.errors.is_empty() {
        explain_silence(&report, output);
    }
    if report.status.success() && !report.errors.is_empty() {
        return Ok(Exit::BadInput.into());
    }
    Ok(signals::end_like(report.status))
}

fn describe(trace: &RecordedTrace) {
    let path = trace.path.display();
    tell(summary(trace));
    let advice = fidelity::advice(&trace.fidelity);
    warn(advice.map(|advice| format!("{path} is not faithful: {advice}")));
    tell(format!("{path}: {}.", trace.fidelity));
}

fn summary(trace: &RecordedTrace) -> String {
    let (summary, totals) = (trace.summary, trace.summary.totals);
    format!(
        "{}: {} operations of {} on {} variables; {} operands rebuilt with {} of those operations; {} calls left out{}",
        trace.path.display(),
        totals.operations,
        trace.package,
        totals.variables,
        summary.rebuilt_operands,
        summary.rebuilt_nodes,
        summary.skipped_calls,
        if trace.ending == Ending::CutShort {
            "; cut short"
        } else {
            ""
        },
    )
}

fn explain_silence(report: &RecordedRun, output: &Path) {
    tell(format!(
        "nothing was recorded, and {} was not written",
        output.display()
    ));
    if !report.refusals.is_empty() {
        return;
    }
    if !report.status.success() {
        tell(format!(
            "the program failed ({}), perhaps before its first BDD operation; otherwise:",
            report.status
        ));
    }
    tell(if report.was_preloaded {
        "the program made no BDD operation through a shared CUDD or BuDDy; most likely the library is linked into it"
    } else {
        "the program did not load the interposer: it is linked statically or set-user-ID, or TMPDIR is mounted noexec"
    });
    tell(
        "relink it with `bddtrace record --link-flags cudd` (or buddy; or api, for a package of its own), and record it again",
    );
}
