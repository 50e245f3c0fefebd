//! Writing a trace in the format that its name asks for.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::binary::BinaryWriter;
use crate::columns::Columns;
use crate::error::Fault;
use crate::validate::{Validator, check_text};
use crate::{
    Cause, Ending, Error, Event, Format, Header, Position, ReadOptions, Reader, Totals, to_text,
};

/// Where the binary stream goes.
enum Destination {
    /// To the file itself.
    InPlace,
    /// To a file beside it, which takes its place at the end.
    Staged(NamedTempFile),
    /// To a temporary file, from which the staged file is made at the end.
    Converted(NamedTempFile, Format),
}

/// Writes a trace, and refuses any event that a [`Reader`] would.
pub struct Writer {
    path: PathBuf,
    destination: Destination,
    binary: BinaryWriter,
    pending: Columns,
    validator: Validator,
    /// Whether a block was lost, after which the file can only be left as it is.
    broken: bool,
}

impl Writer {
    /// Starts a trace that appears at `path` whole, on [`finish`](Self::finish), or not at all.
    pub fn create(path: impl AsRef<Path>, header: &Header) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::start(path, header, false).map_err(|cause| Fault::from(cause).in_file(path))
    }

    /// Starts a trace that is readable, as cut short, even if this process dies. That takes an
    /// uncompressed `.bdt`; for any other name this is [`create`](Self::create).
    pub fn create_live(path: impl AsRef<Path>, header: &Header) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::start(path, header, true).map_err(|cause| Fault::from(cause).in_file(path))
    }

    fn start(path: &Path, header: &Header, live: bool) -> Result<Self, Cause> {
        let format = Format::of_path(path).ok_or(Cause::UnknownExtension)?;
        let properties = header.stored_properties();
        (properties.iter().flat_map(|(key, value)| [key, value]))
            .chain([&header.name, &header.recorder])
            .try_for_each(|text| check_text(text))?;
        let (file, destination) = if format == Format::Text || is_gzip_name(path) {
            (
                tempfile::tempfile()?,
                Destination::Converted(stage(path)?, format),
            )
        } else if live {
            let mut options = File::options();
            options.read(true).write(true).create(true).truncate(true);
            (options.open(path)?, Destination::InPlace)
        } else {
            let staged = stage(path)?;
            (staged.as_file().try_clone()?, Destination::Staged(staged))
        };
        Ok(Self {
            path: path.to_owned(),
            destination,
            binary: BinaryWriter::new(file, header)?,
            pending: Columns::default(),
            validator: Validator::default(),
            broken: false,
        })
    }

    /// Appends an event. One that is refused leaves the trace as it was.
    #[inline]
    pub fn write(&mut self, event: &Event<'_>) -> Result<(), Error> {
        if let Err(cause) = self.validator.accept(event) {
            return Err(cause
                .at(Position::Event(self.totals().events))
                .in_file(&self.path));
        }
        self.binary.expect(event);
        self.pending.push(event);
        if self.pending.is_full() {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Ends the current block, so that a live trace holds every event so far.
    pub fn flush(&mut self) -> Result<(), Error> {
        let outcome = if self.broken {
            Err(io::Error::other("an earlier write failed").into())
        } else if self.pending.codes.is_empty() {
            Ok(())
        } else {
            self.binary.block(&self.pending)
        };
        self.pending.clear();
        self.broken = outcome.is_err();
        outcome.map_err(|cause| Fault::from(cause).in_file(&self.path))
    }

    /// The counts of what has been written.
    pub fn totals(&self) -> Totals {
        self.validator.totals()
    }

    /// Completes the file under another header, for what is known only at the end.
    pub fn finish_as(mut self, header: &Header, ending: Ending) -> Result<Totals, Error> {
        self.flush()?;
        let mut anew = Self::create(&self.path, header)?;
        anew.validator = self.validator;
        (anew.binary.copy_blocks(self.binary))
            .map_err(|cause| Fault::from(cause).in_file(&self.path))?;
        anew.finish(ending)
    }

    /// Completes the file.
    pub fn finish(mut self, ending: Ending) -> Result<Totals, Error> {
        self.flush()?;
        let totals = self.totals();
        let in_file = |fault: Fault| fault.in_file(&self.path);
        let binary = self
            .binary
            .finish(ending, totals)
            .map_err(|cause| in_file(cause.into()))?;
        let staged = match self.destination {
            Destination::InPlace => return Ok(totals),
            Destination::Staged(staged) => staged,
            Destination::Converted(staged, format) => {
                let open = |file: &File| {
                    let file = file.try_clone().map_err(Fault::from);
                    file.and_then(|file| {
                        Reader::from_file(file, &self.path, ReadOptions::default())
                    })
                    .map_err(in_file)
                };
                let contents = match format {
                    Format::Binary => binary,
                    Format::Text => to_text::render(&binary, open, &self.path)?,
                };
                copy(contents, staged.as_file(), is_gzip_name(&self.path))
                    .map_err(|error| in_file(error.into()))?;
                staged
            }
        };
        staged
            .persist(resolved(&self.path))
            .map_err(|failure| in_file(failure.error.into()))?;
        Ok(totals)
    }
}

fn is_gzip_name(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The file that a link points to, so that writing through a link does not replace the link.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A hidden file beside `path`, with the permissions of any new file.
fn stage(path: &Path) -> io::Result<NamedTempFile> {
    let path = resolved(path);
    if fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it exists and is not a regular file"));
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    tempfile::Builder::new()
        .prefix(".bddtrace-")
        .make_in(folder, |name| File::create_new(name))
}

fn copy(mut from: File, mut to: &File, gzip: bool) -> io::Result<()> {
    from.rewind()?;
    if gzip {
        let mut encoder = GzEncoder::new(to, flate2::Compression::default());
        io::copy(&mut from, &mut encoder)?;
        encoder.try_finish()
    } else {
        io::copy(&mut from, &mut to).map(drop)
    }
}

/// Copies the rest of a trace to `output`, in the format that its name asks for.
pub fn convert(reader: &mut Reader, output: impl AsRef<Path>) -> Result<Totals, Error> {
    let mut writer = Writer::create(output, reader.header())?;
    reader.for_each(|event| writer.write(&event))?;
    writer.finish(reader.ending())
}
