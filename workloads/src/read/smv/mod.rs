//! SMV, in the language of NuSMV 2.
//!
//! Text becomes `syntax`; `flatten` makes one typed `flat` model of its modules; and `encode` makes
//! gates of that.

mod arithmetic;
mod cycles;
mod declarations;
mod encode;
mod expressions;
mod flat;
mod flatten;
mod gates;
mod lexer;
mod operations;
mod order;
mod resolve;
mod syntax;
mod typing;
mod value;

pub(super) use order::{adopt_order, read_order};

use crate::fault::Fault;
use crate::model::Machine;

pub(super) fn parse(text: &str) -> Result<Machine, Fault> {
    let (program, warnings) = declarations::parse(text)?;
    let flat = flatten::flatten(&program)?;
    cycles::refuse_circular_assignments(&flat)?;
    Ok(Machine {
        warnings,
        ..encode::encode(&flat)?
    })
}
