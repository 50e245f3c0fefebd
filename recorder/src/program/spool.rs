//! The folder of files that the recorded processes write; see `shim/stream.c`.
//!
//! Each process has a buffer, which it copies to the next numbered chunk whenever that is full.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

use bddtrace_traces::Ending;
use tempfile::TempDir;

use super::error::Error;
use super::message::{Message, Process, kind};
use super::traces::Traces;

/// The states in a buffer's second word.
const EXITED: u32 = 1;
const GAVE_UP: u32 = 2;

#[derive(Default)]
struct Stream {
    /// The path of its files, without their endings.
    stem: PathBuf,
    /// The start of a message that goes on in the next chunk.
    partial: Vec<u32>,
    next_chunk: u32,
    manager: u32,
}

pub(super) struct Spool {
    folder: TempDir,
    streams: BTreeMap<Process, Stream>,
}

impl Spool {
    pub fn new() -> Result<Self, Error> {
        // The shim is preloaded from here, and LD_PRELOAD cannot name a path with a space or colon.
        let usable =
            |path: &PathBuf| path.is_absolute() && !path.to_string_lossy().contains([' ', ':']);
        let parent = Some(env::temp_dir())
            .filter(usable)
            .unwrap_or_else(|| "/tmp".into());
        let folder = TempDir::with_prefix_in("bddtrace-", &parent).map_err(Error::at(&parent))?;
        Ok(Self {
            folder,
            streams: BTreeMap::new(),
        })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn was_preloaded(&self) -> bool {
        self.path().join("loaded").exists()
    }

    /// Reads and deletes the chunks that have appeared, oldest process first.
    pub fn read_sealed(&mut self, traces: &mut Traces) -> Result<(), Error> {
        self.find_streams()?;
        for (&process, stream) in &mut self.streams {
            stream.read_chunks(process, traces)?;
        }
        traces.flush_now_and_then();
        Ok(())
    }

    /// Reads all that is left once the program, with this process id, has exited or been killed.
    pub fn read_rest(
        &mut self,
        traces: &mut Traces,
        program: u32,
        exited: bool,
    ) -> Result<(), Error> {
        self.find_streams()?;
        let mut outcome = Ok(());
        for (&process, stream) in &mut self.streams {
            stream.read_chunks(process, traces)?;
            let state = stream.read_buffer(process, traces)?;
            // `_exit` leaves no mark, but of the program itself we have the status.
            let has_ended = if process.id == program {
                exited
            } else {
                state == EXITED
            };
            let ending = if has_ended && state != GAVE_UP {
                Ending::Complete
            } else {
                Ending::CutShort
            };
            traces.end_process(process, ending);
            if state == GAVE_UP {
                outcome = outcome.and(Err(Error::GaveUp(process.id)));
            }
        }
        outcome
    }

    fn find_streams(&mut self) -> Result<(), Error> {
        let folder = self.folder.path();
        for entry in fs::read_dir(folder).map_err(Error::at(folder))? {
            let name = entry.map_err(Error::at(folder))?.file_name();
            let name = name.to_string_lossy();
            let stem = name.strip_suffix(".buffer");
            let numbers = stem.unwrap_or(&name).split('-').map(str::parse);
            match numbers.collect::<Result<Vec<u64>, _>>().as_deref() {
                Ok(&[started, id]) => {
                    let id = id as u32;
                    self.streams
                        .entry(Process { started, id })
                        .or_default()
                        .stem = folder.join(&*name).with_extension("");
                }
                // The shim of the first release names its files so.
                Ok(&[_, id, _]) => return Err(Error::Garbled(id as u32)),
                _ => {}
            }
        }
        Ok(())
    }
}

impl Stream {
    fn read_chunks(&mut self, process: Process, traces: &mut Traces) -> Result<(), Error> {
        loop {
            let path = self.stem.with_extension(self.next_chunk.to_string());
            let bytes = match fs::read(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
                outcome => outcome.map_err(Error::at(&path))?,
            };
            fs::remove_file(&path).map_err(Error::at(&path))?;
            self.next_chunk += 1;
            self.take_in(words(&bytes), process, traces);
        }
    }

    /// Gives the process's state.
    fn read_buffer(&mut self, process: Process, traces: &mut Traces) -> Result<u32, Error> {
        let path = self.stem.with_extension("buffer");
        let read = |most| {
            let mut bytes = Vec::new();
            let file = fs::File::open(&path);
            let outcome = file.and_then(|file| file.take(most).read_to_end(&mut bytes));
            outcome.map(|_| bytes).map_err(Error::at(&path))
        };
        // A descendant that is still running may begin the buffer anew while we read it.
        let (bytes, head_afterwards) = (read(u64::MAX)?, read(12)?);
        let mut words_before = words(&bytes);
        let [Some(valid), Some(state), Some(chunk)] = [(); 3].map(|()| words_before.next()) else {
            return Ok(GAVE_UP);
        };
        if chunk == self.next_chunk && words(&head_afterwards).nth(2) == Some(chunk) {
            self.take_in(words_before.take(valid as usize), process, traces);
        }
        Ok(state)
    }

    fn take_in(&mut self, words: impl Iterator<Item = u32>, process: Process, traces: &mut Traces) {
        self.partial.extend(words);
        let mut rest = &self.partial[..];
        while let Some(message) = Message::take(&mut rest) {
            match (message.kind, message.words) {
                (kind::MANAGER, &[number]) => self.manager = number,
                _ => traces.accept((process, self.manager), message),
            }
        }
        self.partial.drain(..self.partial.len() - rest.len());
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    let (words, _) = bytes.as_chunks();
    words.iter().map(|&word| u32::from_ne_bytes(word))
}
