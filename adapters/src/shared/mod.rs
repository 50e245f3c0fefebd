//! What several adapters need.

mod diagram;
mod groups;
mod handle;
mod library;
mod meter;
mod operators;
mod plain;
mod prepared;
mod settings;

pub(crate) use diagram::{Diagram, map_children};
pub(crate) use groups::span;
pub(crate) use handle::{Handle, Owner, Shape};
pub(crate) use library::{Loaded, Source, foreign_functions};
pub(crate) use meter::Meter;
pub(crate) use operators::and_or_xor;
pub(crate) use plain::Plain;
pub(crate) use prepared::Prepared;
pub(crate) use settings::{departures, settings};
