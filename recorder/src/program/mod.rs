//! Recording another program.
//!
//! A C shim in the program, preloaded or linked in, follows its handles and spools messages to a
//! temporary folder. A [`Recording`] turns those into one trace for each manager.

mod error;
mod ledger;
mod message;
mod options;
mod outcome;
mod placement;
mod shim;
mod spool;
mod traces;
mod translate;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use bddtrace_traces::{Header, Writer};

use crate::RECORDER;
pub use error::Error;
#[doc(hidden)]
pub use options::ReorderingCapture as Reordering;
pub use options::{Options, ReorderingCapture};
pub use outcome::{RecordedRun, RecordedTrace, Refusal};
pub use shim::{Linkage, link_flags};
use spool::Spool;
use traces::Traces;

/// The earlier name of [`RecordedRun`].
#[deprecated = "it is now called `RecordedRun`"]
pub type Report = RecordedRun;

/// How often the spool is looked at while the program runs.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// A program that is running and being recorded.
pub struct Recording {
    child: Child,
    spool: Spool,
    traces: Traces,
}

impl Recording {
    /// Starts the program. The first manager's trace goes to `output`, and later ones to files
    /// beside it: `out.2.bdt`, `out.3.bdt` and so on.
    pub fn start(mut command: Command, output: &Path, options: Options) -> Result<Self, Error> {
        let program = PathBuf::from(command.get_program());
        let words = [command.get_program()]
            .into_iter()
            .chain(command.get_args());
        let words: Vec<_> = words.map(|word| word.to_string_lossy()).collect();
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        let header = Header::new(name, RECORDER).with("command", words.join(" "));
        // A bad output path should fail now, and not after hours of the program's work.
        drop(Writer::create(output, &header)?);

        let spool = Spool::new()?;
        shim::inject(&mut command, spool.path(), options)?;
        let child = command
            .spawn()
            .map_err(|cause| Error::Start { program, cause })?;
        Ok(Self {
            child,
            spool,
            traces: Traces::new(output, header),
        })
    }

    /// The program's process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Writes the traces as the program runs, until it ends.
    pub fn finish(self) -> Result<RecordedRun, Error> {
        let Self {
            mut child,
            mut spool,
            mut traces,
        } = self;
        let id = child.id();
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(child.wait()));
        let mut fault = None;
        let status = loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(status) => break status,
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(io::Error::other("the program was lost sight of"));
                }
                Err(RecvTimeoutError::Timeout) if fault.is_none() => {
                    fault = spool.read_sealed(&mut traces).err()
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
        let status = status.map_err(Error::at(spool.path()))?;
        let fault = fault.or_else(|| {
            spool
                .read_rest(&mut traces, id, status.code().is_some())
                .err()
        });
        let (traces, refusals, mut errors) = traces.finish();
        errors.extend(fault);
        Ok(RecordedRun {
            status,
            traces,
            refusals,
            was_preloaded: spool.was_preloaded(),
            errors,
        })
    }
}
