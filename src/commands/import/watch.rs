//! Showing the progress of an import, and ending it at a time limit.
//!
//! One operation may take any time and cannot be interrupted. So the work has a thread of its own,
//! which is abandoned at the limit, and the command must then end.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, panic, thread};

use bddtrace_metrics::export::escape::terminal;
use bddtrace_workloads::{Facts, Progress};

use crate::console::{self, bad_input};
use crate::failure::{Exit, Failure};
use crate::output::WholeFile;

/// The engine recurses once for each level of a diagram.
const STACK_BYTES: usize = 256 << 20;
const TICK: Duration = Duration::from_millis(250);
/// The first line of progress where there is no terminal. Each later one waits as long again, up to
/// a minute.
const FIRST_LINE: Duration = Duration::from_secs(5);

/// Lets `work` write a trace of `file`, which becomes `out` unless the time is up first.
pub fn watched(
    file: &Path,
    out: &Path,
    timeout: Option<Duration>,
    work: impl FnOnce(&Path, &Progress) -> Result<Facts, Failure> + Send + 'static,
) -> Result<Facts, Failure> {
    let cannot = |error| bad_input(format!("{}: cannot write it: {error}", out.display()));
    // An abandoned thread cannot remove its draft, so that lies in a folder which this one owns.
    let drafts = timeout.map(|_| {
        WholeFile::create(out)?;
        tempfile::tempdir_in(out.with_file_name(".")).map_err(cannot)
    });
    let drafts = drafts.transpose()?;
    let draft = drafts.as_ref().zip(out.file_name());
    let draft = draft.map_or(out.to_owned(), |(folder, name)| folder.path().join(name));

    let (progress, (done, is_done)) = (Arc::new(Progress::default()), mpsc::channel::<()>());
    let (shared, path) = (Arc::clone(&progress), draft.clone());
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            let _done = done;
            work(&path, &shared)
        });
    let worker = worker
        .map_err(|error| Failure::new(Exit::Limit, format!("cannot start a thread: {error}")))?;

    let (start, mut next_line) = (Instant::now(), FIRST_LINE);
    let (bar, file) = (
        console::progress_bar(0, "{wide_msg} {elapsed}"),
        file.display(),
    );
    let left = || timeout.map_or(TICK, |limit| limit.saturating_sub(start.elapsed()));
    while is_done.recv_timeout(left().min(TICK)) == Err(RecvTimeoutError::Timeout) {
        let seconds = start.elapsed().as_secs_f64();
        if left().is_zero() {
            bar.finish_and_clear();
            let message = format!(
                "{file}: timeout after {seconds:.1} s, at: {progress}; no trace is written. \
                 Try a longer --timeout, or import it with another --order"
            );
            return Err(Failure::new(Exit::Limit, terminal(&message)));
        }
        bar.set_message(terminal(&format!("{file}: {progress}")).to_string());
        if bar.is_hidden() && start.elapsed() >= next_line {
            next_line += next_line.min(Duration::from_secs(60));
            console::tell(format!("{file}: {progress}, after {seconds:.0} s"));
        }
    }
    bar.finish_and_clear();
    let facts = worker
        .join()
        .unwrap_or_else(|cause| panic::resume_unwind(cause))?;
    if draft != out {
        fs::rename(draft, out).map_err(cannot)?;
    }
    Ok(facts)
}
