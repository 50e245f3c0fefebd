//! A file of samples, one JSON object a line, that survives being cut off at any byte.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use crate::{ResultsError, Sample};

/// A journal that this process alone may append to.
#[derive(Debug)]
pub struct Journal {
    file: File,
    path: PathBuf,
    /// The length of the whole lines.
    length: u64,
}

impl Journal {
    /// Opens or creates a journal, and gives its samples. A last line that was cut off is dropped.
    pub fn open(path: &Path) -> Result<(Self, Vec<Sample>), ResultsError> {
        let mut options = File::options();
        let file = options.read(true).append(true).create(true).open(path);
        let file = file.map_err(ResultsError::at(path))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                return Err(ResultsError::refused(
                    path,
                    "another bddtrace is writing here",
                ));
            }
            // Some cluster file systems have no locks, and must be usable all the same.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let (samples, length) = scan(&file, path)?;
        file.set_len(length).map_err(ResultsError::at(path))?;
        let path = path.to_owned();
        Ok((Self { file, path, length }, samples))
    }

    /// The samples of a journal that may be in use, or not begun.
    pub fn read(path: &Path) -> Result<Vec<Sample>, ResultsError> {
        match File::open(path) {
            Ok(file) => Ok(scan(&file, path)?.0),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(ResultsError::at(path)(error)),
        }
    }

    /// Appends a sample, whole or not at all.
    pub fn append(&mut self, sample: &Sample) -> Result<(), ResultsError> {
        self.try_append(sample).map_err(|error| {
            // If this fails too, the next `open` drops the fragment.
            let _ = self.file.set_len(self.length);
            ResultsError::at(&self.path)(error)
        })
    }

    fn try_append(&mut self, sample: &Sample) -> io::Result<()> {
        let mut line = serde_json::to_vec(sample)?;
        line.push(b'\n');
        self.file.write_all(&line)?;
        self.length += line.len() as u64;
        Ok(())
    }

    /// Waits until the samples would survive a power cut too.
    pub fn sync(&self) -> Result<(), ResultsError> {
        self.file.sync_data().map_err(ResultsError::at(&self.path))
    }
}

fn scan(file: &File, path: &Path) -> Result<(Vec<Sample>, u64), ResultsError> {
    let mut reader = BufReader::new(file);
    let (mut samples, mut length, mut line) = (Vec::new(), 0, Vec::new());
    loop {
        line.clear();
        let read = reader.read_until(b'\n', &mut line);
        read.map_err(ResultsError::at(path))?;
        let Some(json) = line.strip_suffix(b"\n") else {
            return Ok((samples, length));
        };
        let sample = serde_json::from_slice(json).map_err(|error| {
            let cause = error.to_string().replace(" at line 1 column", " at column");
            ResultsError::malformed(path, samples.len() + 1, cause)
        })?;
        samples.push(sample);
        length += line.len() as u64;
    }
}
