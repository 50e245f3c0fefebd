//! What a trace says of itself as a whole.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use bddtrace_ddi::{Fidelity, Unrecorded};

/// The properties under which a file keeps the fidelity, so that every release can open it.
const FIDELITY: &str = "fidelity";
const UNRECORDED: &str = "fidelity.unrecorded";
const STOPPED: &str = "fidelity.stopped";

/// Where a trace comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The workload's name: the `MODULE` of a text trace.
    pub name: String,
    /// Who recorded it. Empty if that is not known.
    pub recorder: String,
    /// Further facts, such as the client's command line.
    pub properties: Vec<(String, String)>,
    /// Whether variable 2k is a present-state variable and 2k+1 its next-state partner.
    pub paired: bool,
    /// How the trace's text form writes `exists`. Events are the same in both dialects.
    pub dialect: Dialect,
    /// How much of the client's work the trace is, if the recorder measured that.
    pub fidelity: Option<Fidelity>,
}

impl Header {
    /// A header with a name and a recorder.
    pub fn new(name: impl Into<String>, recorder: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            recorder: recorder.into(),
            ..Self::default()
        }
    }

    /// This header with one more property.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.properties.push((key.into(), value.into()));
        self
    }

    /// The properties as a file has them, with the fidelity.
    pub(crate) fn stored_properties(&self) -> Vec<(String, String)> {
        let mut properties = self.properties.clone();
        if let Some(fidelity) = &self.fidelity {
            let (all, rebuilt) = (fidelity.operations, fidelity.rebuilt_operations);
            let counts = format!("{} {all} {rebuilt}", fidelity.recorded.as_nanos());
            properties.push((FIDELITY.into(), counts));
            properties.extend(fidelity.unrecorded.iter().map(|lacking| {
                let (calls, time) = (lacking.calls, lacking.time.as_nanos());
                let text = format!("{calls} {time} {}", lacking.function);
                (UNRECORDED.into(), text)
            }));
            properties.extend(fidelity.stopped.clone().map(|why| (STOPPED.into(), why)));
        }
        properties
    }

    /// Properties of these names that do not read as a fidelity are someone's own, and stay.
    pub(crate) fn take_fidelity_from_properties(&mut self) {
        self.fidelity = self.read_fidelity();
        if self.fidelity.is_some() {
            (self.properties).retain(|(key, _)| ![FIDELITY, UNRECORDED, STOPPED].contains(&&**key));
        }
    }

    fn read_fidelity(&self) -> Option<Fidelity> {
        let values = |wanted| {
            let named = self.properties.iter().filter(move |(key, _)| key == wanted);
            named.map(|(_, value)| value.as_str())
        };
        let mut fidelity = Fidelity::default();
        let (recorded, operations, rebuilt) = two_numbers(values(FIDELITY).next()?)?;
        fidelity.recorded = Duration::from_nanos(recorded);
        fidelity.operations = operations;
        fidelity.rebuilt_operations = rebuilt.parse().ok().filter(|&count| count <= operations)?;
        for text in values(UNRECORDED) {
            let (calls, time, function) = two_numbers(text)?;
            (fidelity.unrecorded).push(Unrecorded::new(
                function,
                calls,
                Duration::from_nanos(time),
            ));
        }
        fidelity.stopped = values(STOPPED).next().map(str::to_owned);
        Some(fidelity)
    }
}

/// The two numbers that a text begins with, and the rest.
fn two_numbers(text: &str) -> Option<(u64, u64, &str)> {
    let (first, rest) = text.split_once(' ')?;
    let (second, rest) = rest.split_once(' ')?;
    Some((first.parse().ok()?, second.parse().ok()?, rest))
}

/// The order of the arguments of `exists` in a text trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// `exists(cube, f)`, as in the BDD Trace Driver.
    #[default]
    CubeFirst,
    /// `exists(f, cube)`, as in BDD Scout.
    CubeLast,
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CubeFirst => "cube-first",
            Self::CubeLast => "cube-last",
        })
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "cube-first" => Ok(Self::CubeFirst),
            "cube-last" => Ok(Self::CubeLast),
            _ => Err(format!("expected cube-first or cube-last, found {text:?}")),
        }
    }
}

/// How a trace ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The client ran to its end.
    Complete,
    /// The client or the recorder died first. The events so far are sound.
    CutShort,
}

/// The counts of a trace, or of its beginning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Events of every kind.
    pub events: u64,
    /// Events that have an [`operation`](crate::Event::operation).
    pub operations: u64,
    /// Variables.
    pub variables: u32,
    /// Slots in use: every slot's number is lower.
    pub slots: u32,
}

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.bdt`
    Binary,
    /// `.trace`
    Text,
}

impl Format {
    /// The format that a file's name asks for, in any case and before any `.gz`.
    pub fn of_path(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name
            .strip_suffix(".gz")
            .unwrap_or(&name)
            .rsplit_once('.')?
            .1
        {
            "bdt" => Some(Self::Binary),
            "trace" => Some(Self::Text),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Binary => "binary",
            Self::Text => "text",
        })
    }
}
