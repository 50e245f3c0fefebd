//! The traces of a suite, with the temporary folders of those that had to be made.

use std::path::PathBuf;

use bddtrace_player::suite::Input;
use tempfile::TempDir;

use crate::commands::generate::{self, Tier};
use crate::commands::import;
use crate::commands::replay::trace_file;
use crate::console::bad_input;
use crate::failure::Failure;

pub struct Inputs {
    pub traces: Vec<Input>,
    _scratch: Vec<TempDir>,
}

impl Inputs {
    /// Traces that `write` makes in a temporary folder.
    pub fn made(
        write: impl FnOnce(&TempDir) -> Result<Vec<Input>, Failure>,
    ) -> Result<Self, Failure> {
        let dir = TempDir::new().map_err(bad_input)?;
        let mut traces = write(&dir)?;
        traces.iter_mut().for_each(|input| input.temporary = true);
        Ok(Self {
            traces,
            _scratch: vec![dir],
        })
    }

    pub fn bundled(tier: Tier) -> Result<Self, Failure> {
        Self::made(|dir| {
            let files = generate::write_bundled(tier, dir.path())?;
            Input::find(&files, |_| false).map_err(bad_input)
        })
    }

    /// Traces, models, and folders of them.
    pub fn given(paths: &[PathBuf], limits: import::Limits) -> Result<Self, Failure> {
        let mut traces = Input::find(paths, import::is_netlist).map_err(bad_input)?;
        let mut scratch = Vec::new();
        for input in &mut traces {
            if let (path, Some(dir)) = trace_file(&input.path, limits)? {
                (input.path, input.temporary) = (path, true);
                scratch.push(dir);
            }
        }
        Ok(Self {
            traces,
            _scratch: scratch,
        })
    }
}
