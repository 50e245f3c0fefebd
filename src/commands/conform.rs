//! `bddtrace conform`. Each case runs in a child process, so that a crash or a hang is a verdict.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use bddtrace_ddi::conformance::{self, Options, Verdict};
use bddtrace_ddi::{Config, OpenError, Spec};
use bddtrace_metrics::export::{self, Field, Page, Table};

use super::replay::own_program;
use crate::console::{self, Format, bad_input};
use crate::failure::{Exit, Failure, Outcome};
use crate::registry::{self, Entry};
use crate::values;

/// Check every operation of a backend against truth tables.
#[derive(clap::Args)]
pub struct Args {
    /// The backend, as name[:key=value,...].
    #[arg(long, value_name = "SPEC", default_value = registry::DEFAULT)]
    backend: Spec,
    /// Run only the cases whose names contain this text.
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// The seed of the random choices.
    #[arg(long, default_value_t = Options::default().seed)]
    seed: u64,
    /// A multiplier of the random work.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    effort: u32,
    /// About how many nodes the large cases hold; they make six times as many.
    #[arg(long, value_name = "N", default_value = "1M", value_parser = values::size)]
    nodes: u64,
    /// The time allowed for each case [default: 30 for each unit of effort; for a large case, 120 for
    /// each 1M nodes].
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,
    /// How to print the verdicts.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Be the child: run one case in this process, and write its ending to this file.
    #[arg(long, hide = true)]
    ending_file: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Skipped,
    Failed,
    Timeout,
    Crash,
}

impl Status {
    fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Skipped => "skipped",
            Self::Failed => "failed",
            Self::Timeout => "timeout",
            Self::Crash => "crash",
        }
    }

    fn exit(self) -> Exit {
        match self {
            Self::Ok | Self::Skipped => Exit::Fine,
            Self::Failed => Exit::Failed,
            Self::Timeout => Exit::Limit,
            Self::Crash => Exit::Crash,
        }
    }
}

/// What a child tells its parent.
#[derive(serde::Serialize, serde::Deserialize)]
enum Ending {
    Ran(Status, Option<String>),
    NotOpened { for_memory: bool, cause: String },
}

#[derive(serde::Serialize)]
struct Case {
    name: &'static str,
    status: Status,
    detail: Option<String>,
}

pub fn run(args: Args) -> Outcome {
    if let Some(file) = &args.ending_file {
        let ending = registry::find(&args.backend.name).map(|backend| one_case(backend, &args));
        let ending = ending.unwrap_or_else(|failure| Ending::NotOpened {
            for_memory: false,
            cause: failure.message,
        });
        let written =
            std::fs::File::create(file).and_then(|mut out| export::json(&ending, &mut out));
        written.map_err(|error| bad_input(format!("{}: {error}", file.display())))?;
        return Ok(Exit::Fine.into());
    }
    let (mut names, only) = (
        conformance::case_names(),
        args.only.as_deref().unwrap_or(""),
    );
    let all = names.join(", ");
    names.retain(|name| name.contains(only));
    if names.is_empty() {
        return Err(bad_input(format!(
            "no case has {only:?} in its name; there are: {all}"
        )));
    }
    let folder =
        tempfile::tempdir().map_err(|error| bad_input(format!("temporary folder: {error}")))?;
    let bar = console::progress_bar(names.len() as u64, "{bar:30} {pos}/{len} {msg}");
    let mut cases = Vec::new();
    for name in names {
        bar.set_message(name);
        let (status, detail) =
            run_child(&args, name, &folder.path().join(cases.len().to_string()))?;
        cases.push(Case {
            name,
            status,
            detail,
        });
        bar.inc(1);
    }
    bar.finish_and_clear();
    console::print(|out| print(&args, &cases, out))?;
    let worst = cases.iter().map(|case| case.status.exit()).max();
    Ok(worst.unwrap_or(Exit::Fine).into())
}

fn one_case(backend: &Entry, args: &Args) -> Ending {
    let mut config = Config::default();
    config.options = args.backend.options.clone();
    let options = Options::default().seed(args.seed).effort(args.effort);
    let options = options
        .nodes(args.nodes)
        .only(args.only.as_deref().unwrap_or(""));
    let mut report = (backend.conform)(&config, &options);
    match (
        report.open_error.take(),
        report.cases.pop().map(|case| (case.verdict, case.note)),
    ) {
        (None, Some((Verdict::Passed, note))) => Ending::Ran(Status::Ok, note),
        (None, Some((Verdict::Failed(text), _))) => Ending::Ran(Status::Failed, Some(text)),
        (None, Some((Verdict::Unsupported(operation), _))) => Ending::Ran(
            Status::Skipped,
            Some(format!("{operation} is not supported")),
        ),
        (error, _) => Ending::NotOpened {
            for_memory: error == Some(OpenError::Memory),
            cause: error.map_or("there is no such case".into(), |error| error.to_string()),
        },
    }
}

fn run_child(args: &Args, case: &str, file: &Path) -> Result<(Status, Option<String>), Failure> {
    let failed = |error: io::Error| bad_input(format!("cannot run the case {case}: {error}"));
    let mut child = Command::new(own_program()?)
        .args(["conform", "--only", case])
        .arg(format!("--backend={}", args.backend))
        .args([
            format!("--seed={}", args.seed),
            format!("--effort={}", args.effort),
            format!("--nodes={}", args.nodes),
        ])
        .arg("--ending-file")
        .arg(file)
        .stdin(Stdio::null())
        // What a package prints is no result.
        .stdout(io::stderr())
        .spawn()
        .map_err(failed)?;
    let allowed = args.timeout.unwrap_or(match case.starts_with("large/") {
        true => Duration::from_secs(120 * args.nodes.div_ceil(1 << 20)),
        false => Duration::from_secs(30) * args.effort,
    });
    let start = Instant::now();
    let exit = loop {
        if let Some(exit) = child.try_wait().map_err(failed)? {
            break exit;
        }
        if start.elapsed() > allowed {
            child.kill().and_then(|()| child.wait()).map_err(failed)?;
            return Ok((Status::Timeout, Some(format!("no end after {allowed:?}"))));
        }
        std::thread::sleep(Duration::from_millis(2));
    };
    let written = std::fs::read(file).ok().filter(|_| exit.success());
    match written.and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
        Some(Ending::Ran(status, detail)) => Ok((status, detail)),
        Some(Ending::NotOpened {
            for_memory: true,
            cause,
        }) => Err(Failure::new(Exit::Limit, cause)),
        Some(Ending::NotOpened { cause, .. }) => Err(bad_input(cause)),
        None => Ok((
            Status::Crash,
            Some(format!("the process ended early ({exit})")),
        )),
    }
}

fn print(args: &Args, cases: &[Case], out: &mut dyn Write) -> io::Result<()> {
    fn cells(case: &Case) -> [&str; 3] {
        [
            case.name,
            case.status.name(),
            case.detail.as_deref().unwrap_or(""),
        ]
    }
    const HEADINGS: [&str; 3] = ["name", "status", "detail"];
    let (backend, seed, effort) = (args.backend.label(), args.seed, args.effort);
    match args.format {
        Format::Json => {
            let report = serde_json::json!({
                "schema": 1, "backend": backend, "seed": seed, "effort": effort,
                "nodes": args.nodes, "cases": cases,
            });
            export::json(&report, out)
        }
        Format::Csv => {
            let record = |case| {
                HEADINGS
                    .into_iter()
                    .zip(cells(case).map(Field::text))
                    .collect::<Vec<_>>()
            };
            export::write_csv(cases.iter().map(record), out)
        }
        Format::Table => {
            let mut table = Table::default().text(HEADINGS);
            cases.iter().for_each(|case| table.row(cells(case)));
            let count = |status| cases.iter().filter(|case| case.status == status).count();
            let (passed, skipped) = (count(Status::Ok), count(Status::Skipped));
            let failed = cases.len() - passed - skipped;
            let mut page = Page::default();
            page.table(table);
            page.paragraph(format!(
                "{backend}: {passed} passed, {failed} failed, {skipped} skipped (seed {seed}, effort {effort})"
            ));
            page.show(console::screen(), out)
        }
    }
}
