//! One trace for each manager of each process.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bddtrace_traces::{Ending, Header, Writer};

use super::error::Error;
use super::ledger::Ledger;
use super::message::{Message, Process, kind};
use super::outcome::{RecordedTrace, Refusal};
use super::translate::{Fault, Translator};

/// The longest that events wait in memory, where they die with this process.
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);

/// A process, and the number of a manager in it.
type Key = (Process, u32);

#[derive(Default)]
struct Manager {
    package: String,
    ledger: Ledger,
    /// The messages before the first operation.
    early: Vec<u32>,
    file: Option<(usize, Translator)>,
}

pub(super) struct Traces {
    output: PathBuf,
    header: Header,
    managers: BTreeMap<Key, Manager>,
    /// The managers that ended without an operation.
    idle: Vec<(Key, Manager, Ending)>,
    files: usize,
    finished: BTreeMap<usize, RecordedTrace>,
    refusals: Vec<Refusal>,
    errors: Vec<Error>,
    flushed: Instant,
}

impl Manager {
    fn header(&self, common: &Header) -> Header {
        common.clone().with("package", &self.package)
    }

    fn start_file(&mut self, number: usize, output: &Path, header: &Header) -> Result<(), Fault> {
        let writer = Writer::create_live(numbered(output, number), &self.header(header))?;
        let (_, translator) = self.file.insert((number, Translator::new(writer)));
        let early = std::mem::take(&mut self.early);
        let mut rest = &early[..];
        std::iter::from_fn(|| Message::take(&mut rest))
            .try_for_each(|message| translator.write(message))
    }
}

impl Traces {
    pub fn new(output: &Path, header: Header) -> Self {
        Self {
            output: output.to_owned(),
            header,
            managers: BTreeMap::new(),
            idle: Vec::new(),
            files: 0,
            finished: BTreeMap::new(),
            refusals: Vec::new(),
            errors: Vec::new(),
            flushed: Instant::now(),
        }
    }

    /// A message that cannot be written ends its trace as cut short, and no other.
    pub fn accept(&mut self, key: Key, message: Message<'_>) {
        match message.kind {
            kind::OPEN => self.managers.entry(key).or_default().package = message.text(),
            kind::CLOSE => self.end(key, Ending::Complete),
            kind::REFUSE => self.refuse(key, message.text()),
            _ => {
                if let Err(fault) = self.write(key, message) {
                    self.report(key, fault);
                    self.end(key, Ending::CutShort);
                }
            }
        }
    }

    fn report(&mut self, (process, _): Key, fault: Fault) {
        self.errors.push(match fault {
            Fault::Garbled => Error::Garbled(process.id),
            Fault::Trace(error) => error.into(),
        });
    }

    /// What has been written before is sound, and stays.
    fn refuse(&mut self, key: Key, reason: String) {
        let Some(manager) = self.managers.get_mut(&key) else {
            return;
        };
        let package = manager.package.clone();
        let refusal = Refusal { package, reason };
        if manager.file.is_some() {
            (manager.ledger).stop(format!("the package showed that {}", refusal.reason));
        } else {
            self.managers.remove(&key);
        }
        if !self.refusals.contains(&refusal) {
            self.refusals.push(refusal);
        }
    }

    fn write(&mut self, key: Key, message: Message<'_>) -> Result<(), Fault> {
        let Some(manager) = self.managers.get_mut(&key) else {
            return Ok(());
        };
        if Ledger::takes(message.kind) {
            return manager.ledger.enter(message).ok_or(Fault::Garbled);
        }
        if let Some((_, translator)) = &mut manager.file {
            return translator.write(message);
        }
        manager.early.extend(message.raw);
        if message.kind > kind::CONJUNCTION && message.kind != kind::OUTPUT {
            return Ok(());
        }
        self.files += 1;
        manager.start_file(self.files, &self.output, &self.header)
    }

    fn end(&mut self, key: Key, ending: Ending) {
        match self.managers.remove(&key) {
            Some(manager) if manager.file.is_some() => self.complete(manager, ending),
            Some(manager) if manager.ledger.has_unrecorded() => {
                self.idle.push((key, manager, ending))
            }
            _ => {}
        }
    }

    fn complete(&mut self, manager: Manager, ending: Ending) {
        let header = manager.header(&self.header);
        let Some((number, translator)) = manager.file else {
            return;
        };
        let path = numbered(&self.output, number);
        match translator.finish(&path, header, &manager.ledger, ending) {
            Ok((totals, fidelity)) => {
                let trace = RecordedTrace {
                    path,
                    package: manager.package,
                    summary: manager.ledger.tally(totals),
                    fidelity,
                    ending,
                };
                self.finished.insert(number, trace);
            }
            Err(error) => self.errors.push(error.into()),
        }
    }

    pub fn end_process(&mut self, process: Process, ending: Ending) {
        while let Some((&key, _)) = self
            .managers
            .range((process, 0)..=(process, u32::MAX))
            .next()
        {
            self.end(key, ending);
        }
    }

    pub fn flush_now_and_then(&mut self) {
        if self.flushed.elapsed() < FLUSH_INTERVAL {
            return;
        }
        self.flushed = Instant::now();
        let files = self
            .managers
            .iter_mut()
            .filter_map(|(&key, manager)| Some((key, manager.file.as_mut()?)));
        let failed: Vec<_> = files
            .filter_map(|(key, (_, translator))| Some((key, translator.flush().err()?)))
            .collect();
        for (key, error) in failed {
            self.errors.push(error.into());
            self.managers.remove(&key);
        }
    }

    /// A manager whose work is all unrecorded gets a trace that says so, after the others, unless
    /// it did less than a hundredth of their work.
    pub fn finish(mut self) -> (Vec<RecordedTrace>, Vec<Refusal>, Vec<Error>) {
        while let Some((&key, _)) = self.managers.first_key_value() {
            self.end(key, Ending::CutShort);
        }
        let times = self.finished.values();
        let others: Duration = times.map(|trace| trace.fidelity.package_time()).sum();
        for (key, mut manager, ending) in std::mem::take(&mut self.idle) {
            if manager.ledger.fidelity(0).package_time() >= others / 100 {
                self.files += 1;
                match manager.start_file(self.files, &self.output, &self.header) {
                    Ok(()) => self.complete(manager, ending),
                    Err(fault) => self.report(key, fault),
                }
            }
        }
        let traces = self.finished.into_values().collect();
        (traces, self.refusals, self.errors)
    }
}

/// The name of the trace with this number, counted from 1.
fn numbered(output: &Path, number: usize) -> PathBuf {
    let extension = output.extension().unwrap_or_default();
    if number == 1 {
        output.to_owned()
    } else if extension.eq_ignore_ascii_case("gz") {
        numbered(&output.with_extension(""), number).with_added_extension(extension)
    } else {
        output
            .with_extension(OsString::from(number.to_string()))
            .with_added_extension(extension)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_traces_are_numbered_before_the_format() {
        for (output, number, name) in [
            ("d/a.b.bdt", 1, "d/a.b.bdt"),
            ("d/a.b.bdt", 2, "d/a.b.2.bdt"),
            ("a.trace.gz", 3, "a.3.trace.gz"),
        ] {
            assert_eq!(numbered(Path::new(output), number), Path::new(name));
        }
    }
}
