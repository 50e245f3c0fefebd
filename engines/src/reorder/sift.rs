//! Passes of sifting: each block is put where the diagram is smallest.

use std::ops::Range;

use bddtrace_ddi::{Config, OpenError, OptionDoc, Result};

use super::blocks::Blocks;
use super::{classic, predict};
use crate::exchange::Levels;
use crate::team::Team;

/// How a block's best position is found.
#[derive(Clone, Copy)]
pub(crate) enum Sifting<'a> {
    /// By moving it to every position.
    Classic,
    /// By reading the diagram, on these threads or the caller's.
    Predicted(Option<&'a Team>),
}

impl<'a> Sifting<'a> {
    /// The documentation of the engines' option.
    pub(crate) const OPTION: OptionDoc = OptionDoc::new(
        "sifting",
        "predicted (default) computes a variable's best position; classic moves it to every one",
    );

    /// Whether the option asks for [`Self::Classic`].
    pub(crate) fn is_classic_in(config: &Config) -> Result<bool, OpenError> {
        let choices = [false, true].map(|is_classic| (Self::word(is_classic), is_classic));
        Ok(config.choice("sifting", &choices)?.unwrap_or(false))
    }

    /// The option's value.
    pub(crate) fn word(is_classic: bool) -> &'static str {
        if is_classic { "classic" } else { "predicted" }
    }

    pub(crate) fn new(is_classic: bool, team: Option<&'a Team>) -> Self {
        if is_classic {
            Self::Classic
        } else {
            Self::Predicted(team)
        }
    }

    /// One pass over some blocks.
    pub(super) fn pass(self, levels: &mut Levels<'_>, mut blocks: Blocks) -> Result<()> {
        match self {
            Self::Classic => classic::pass(levels, &mut blocks, classic::NO_AFFINITY),
            Self::Predicted(team) => predict::pass(levels, &mut blocks, team),
        }
    }

    /// Sifts variables until a pass gains nothing.
    pub(super) fn converge(self, levels: &mut Levels<'_>, range: Range<usize>) -> Result<()> {
        loop {
            let before = levels.size();
            self.pass(levels, Blocks::single(range.clone()))?;
            if levels.size() >= before {
                return Ok(());
            }
        }
    }
}
