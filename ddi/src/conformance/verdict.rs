//! What the suite found, and how a check says that it failed.

use std::fmt::{self, Debug, Display};

use crate::{Error, OpenError, Operation};

/// How one case ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every check held.
    Passed,
    /// The case needs an optional operation, which the backend refused as it may.
    Unsupported(Operation),
    /// The first check that did not hold, with the call and the expected and actual values.
    Failed(String),
}

/// One named case and its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// The name, such as `exhaustive/ite`.
    pub name: &'static str,
    /// How it ended.
    pub verdict: Verdict,
    /// What a case that passed has to say of how much it showed.
    pub note: Option<String>,
}

/// The verdicts of one run of the suite. It displays as one line for each case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Verdicts {
    /// The seed that repeats this run.
    pub seed: u64,
    /// The cases that ran.
    pub cases: Vec<Case>,
    /// Why the run ended early, if a manager could not be opened.
    pub open_error: Option<OpenError>,
}

impl Verdicts {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            seed,
            cases: Vec::new(),
            open_error: None,
        }
    }

    /// The cases that failed.
    pub fn failures(&self) -> impl Iterator<Item = &Case> {
        let failed = |case: &&Case| matches!(case.verdict, Verdict::Failed(_));
        self.cases.iter().filter(failed)
    }

    /// Whether some case ran and none failed.
    pub fn passed(&self) -> bool {
        self.open_error.is_none() && !self.cases.is_empty() && self.failures().next().is_none()
    }

    /// For tests: panics with the whole report unless it [`passed`](Self::passed).
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed(), "the backend does not conform:\n{self}");
    }
}

impl Display for Verdicts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut passed, mut skipped) = (0, 0);
        for Case {
            name,
            verdict,
            note,
        } in &self.cases
        {
            match verdict {
                Verdict::Passed => {
                    passed += 1;
                    let note = note.as_ref().map(|note| format!(": {note}"));
                    writeln!(f, "ok       {name}{}", note.unwrap_or_default())?;
                }
                Verdict::Unsupported(operation) => {
                    skipped += 1;
                    writeln!(f, "skipped  {name}: {operation} is not supported")?;
                }
                Verdict::Failed(text) => writeln!(f, "FAILED   {name}: {text}")?,
            }
        }
        if let Some(error) = &self.open_error {
            writeln!(f, "cannot open the backend: {error}")?;
        }
        let (failed, seed) = (self.failures().count(), self.seed);
        write!(
            f,
            "{passed} passed, {failed} failed, {skipped} skipped (seed {seed})"
        )
    }
}

/// Why a case stops.
#[derive(Debug)]
pub(super) enum Stop {
    Unsupported(Operation),
    Wrong(String),
}

pub(super) type Checked<T = ()> = Result<T, Stop>;

impl Stop {
    /// Says where a failure happened.
    pub(super) fn within(self, place: impl Display) -> Self {
        match self {
            Self::Wrong(text) => Self::Wrong(format!("{place}: {text}")),
            unsupported => unsupported,
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Wrong(format!("unexpected error: {error}"))
    }
}

pub(super) fn ensure(holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if holds {
        Ok(())
    } else {
        Err(Stop::Wrong(otherwise()))
    }
}

pub(super) fn expect<T: PartialEq + Debug>(what: &str, actual: T, expected: T) -> Checked {
    ensure(actual == expected, || {
        format!("{what} is {actual:?}, expected {expected:?}")
    })
}
