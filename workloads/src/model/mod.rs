//! What files describe, whatever their format.

mod formula;
mod machine;
mod net;
mod subject;

pub(crate) use formula::{Binder, Depth, Formula, Quantifier, Question};
pub(crate) use machine::{Claim, Domain, Literal, Machine, Specification, Time, Variable};
pub(crate) use net::{Arc, Net, NetPlace, Transition};
pub(crate) use subject::Subject;
pub use subject::{Kind, Model};
