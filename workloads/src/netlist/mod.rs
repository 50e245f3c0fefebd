//! Circuits of n-ary gates and latches: the form that netlists and formulas are read into.

mod build;
mod circuit;
mod draft;
mod expression;
mod gates;
mod multiway;
mod order;
mod sortify;
mod xtop;

pub(crate) use build::Arranged;
pub use build::build;
pub use circuit::Netlist;
pub(crate) use circuit::{Latch, Output, Role, Signal};
pub(crate) use draft::Draft;
pub use order::{Heuristic, Order};
