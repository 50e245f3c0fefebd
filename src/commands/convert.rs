//! `bddtrace convert`.

use std::path::{Path, PathBuf};

use bddtrace_traces::{Dialect, Ending, ReadOptions, Reader};
use tempfile::TempDir;

use super::import;
use crate::console::{bad_input, tell};
use crate::failure::{Exit, Failure, Outcome};

/// Convert a trace between the binary (.bdt) and text (.trace) formats.
#[derive(clap::Args)]
pub struct Args {
    /// A trace, which may be gzipped, or a netlist.
    input: PathBuf,
    /// The file to write: .bdt or .trace, with .gz to compress it.
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

/// How to read a trace.
#[derive(clap::Args)]
pub struct Reading {
    /// Where a text trace has the cube of `exists`: cube-first or cube-last [default: detected].
    #[arg(long, value_name = "DIALECT")]
    exists: Option<Dialect>,
}

impl Reading {
    /// Opens a trace, or a model as imported into a folder that must outlive the reader.
    pub fn open(&self, path: &Path) -> Result<(Reader, Option<TempDir>), Failure> {
        let (path, folder) = if import::is_netlist(path) {
            let folder = tempfile::tempdir()
                .map_err(|error| bad_input(format!("cannot make a temporary folder: {error}")))?;
            let imported = folder.path().join("imported.bdt");
            import::import_usual(path, import::Limits::default(), &imported)?;
            (imported, Some(folder))
        } else {
            (path.to_owned(), None)
        };
        let options = ReadOptions::default().with_dialect(self.exists);
        Ok((Reader::open_with(path, options).map_err(bad_input)?, folder))
    }
}

pub fn run(args: Args) -> Outcome {
    let (mut reader, _folder) = args.reading.open(&args.input)?;
    bddtrace_traces::convert(&mut reader, &args.output).map_err(bad_input)?;
    if reader.ending() == Ending::CutShort {
        tell(format!(
            "{} is cut short, and its copy is marked so",
            args.input.display()
        ));
    }
    Ok(Exit::Fine.into())
}
