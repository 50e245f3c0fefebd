//! The Berkeley Logic Interchange Format.

mod cells;
mod clocks;
mod flatten;
mod syntax;

use crate::fault::Fault;
use crate::netlist::Draft;

pub(super) fn parse(text: &str) -> Result<Draft, Fault> {
    let mut draft = Draft::default();
    let models = syntax::parse(text, &mut draft.warnings)?;
    flatten::flatten(&models, draft)
}
