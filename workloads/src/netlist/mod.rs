//! Circuits of n-ary gates and latches: the form that netlists and formulas are read into.

mod build;
mod circuit;
mod draft;
mod order;
mod sortify;

pub(crate) use build::Arranged;
pub use build::build;
pub use circuit::Netlist;
pub(crate) use circuit::{Latch, Output, Role, Signal};
pub(crate) use draft::Draft;
pub use order::{Heuristic, Order};
