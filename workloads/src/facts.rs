//! What a workload found out.

use std::fmt;

use bddtrace_ddi::BigUint;

/// One result of a workload.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// A number that fits a machine word.
    Number(u64),
    /// A number of states or solutions, which may have any size.
    Count(BigUint),
    /// A verdict.
    Truth(bool),
    /// A name or an assignment.
    Text(String),
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Truth(truth) => truth.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The named results of a workload, in the order in which they were found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(Vec<(String, Fact)>);

impl Facts {
    /// The results.
    pub fn facts(&self) -> &[(String, Fact)] {
        &self.0
    }

    /// The result with this name.
    pub fn get(&self, name: &str) -> Option<&Fact> {
        let found = self.0.iter().find(|(key, _)| key == name);
        found.map(|(_, fact)| fact)
    }

    /// These facts with one more result.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, fact: Fact) -> Self {
        self.0.push((name.into(), fact));
        self
    }
}

/// Another name of [`Facts`].
#[deprecated(note = "use `Facts`")]
pub type Report = Facts;
