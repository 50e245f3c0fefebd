//! Printing: results, warnings, progress and exit statuses.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use bddtrace_metrics::Status;
use bddtrace_metrics::export::{Screen, escape};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Exit, Failure};

/// The formats that every command has.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

/// Writes results to standard output. A reader that has gone away is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(bad_input(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Standard output as a screen. Its width is `$COLUMNS`, or else the terminal's, if it is one.
pub fn screen() -> Screen {
    let mut screen = Screen::default();
    let given = std::env::var("COLUMNS")
        .ok()
        .and_then(|text| text.parse().ok());
    let own = || {
        console::Term::stdout()
            .size_checked()
            .map(|size| size.1.into())
    };
    screen.columns = given.filter(|&columns| columns > 0).or_else(own);
    screen.has_bold = console::colors_enabled();
    screen
}

/// Writes a line to standard error, if anyone is there.
pub fn tell(text: impl Display) {
    let _ = writeln!(
        io::stderr(),
        "bddtrace: {}",
        escape::terminal(&text.to_string())
    );
}

/// Writes each of these to standard error as a warning.
pub fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        tell(format!("warning: {warning}"));
    }
}

/// Bad usage or input, with a message that may quote a user's file.
pub fn bad_input(error: impl Display) -> Failure {
    Failure::bad_input(escape::terminal(&error.to_string()))
}

/// A bar on standard error, which is hidden unless that is a terminal.
pub fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style)
}

pub fn exit_for(status: Status) -> Exit {
    match status {
        Status::Ok => Exit::Fine,
        Status::Mismatch => Exit::Failed,
        Status::Unsupported => Exit::BadInput,
        Status::Timeout | Status::Memory | Status::NodeLimit => Exit::Limit,
        _ => Exit::Crash,
    }
}
