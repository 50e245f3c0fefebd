//! What the process of a run was given, which bears on its figures.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The conditions that an isolated run found in its own process.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Environment {
    /// Whether its addresses are the same in every run.
    pub fixed_addresses: bool,
    /// Whether its memory could have huge pages. This holds for all of it or none.
    pub huge_pages: bool,
    /// What counted its instructions, if they were counted.
    pub instruction_counter: Option<InstructionCounter>,
    /// The shared libraries that opening the backend loaded, if it was only opened.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub libraries: Vec<PathBuf>,
}

/// A way of counting instructions. The counts of two are never compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InstructionCounter {
    /// The processor's own counter.
    Hardware,
    /// Valgrind's Callgrind, in a second run.
    Valgrind,
}

impl InstructionCounter {
    /// The word in every output.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Hardware => "hardware",
            Self::Valgrind => "valgrind",
        }
    }
}

impl fmt::Display for InstructionCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
