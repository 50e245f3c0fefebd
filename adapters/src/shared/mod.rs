//! What several adapters need.

mod diagram;
mod groups;
mod handle;
mod library;
mod meter;
mod operators;
mod plain;
mod prepared;

pub(crate) use diagram::{Diagram, map_children};
pub(crate) use groups::span;
pub(crate) use handle::{Handle, Owner, Shape};
pub(crate) use library::{Loaded, Source, foreign_functions};
pub(crate) use meter::Meter;
pub(crate) use operators::and_or_xor;
pub(crate) use plain::Plain;
pub(crate) use prepared::Prepared;

/// Settings from their names and values.
pub(crate) fn settings<const N: usize>(pairs: [(&str, String); N]) -> bddtrace_ddi::Settings {
    pairs.map(|(key, value)| (key.to_owned(), value)).into()
}
