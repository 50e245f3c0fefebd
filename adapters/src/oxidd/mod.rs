//! OxiDD's BDDs with complement edges.

mod backend;
mod edges;
mod options;

pub use backend::Oxidd;
