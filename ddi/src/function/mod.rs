//! Functions that release themselves, so that no client leaks a handle, even on an error.

mod building;
mod enumerate;
mod graph;
mod operations;
mod operators;
mod ownership;
mod subset;
#[cfg(test)]
mod tests;

pub use enumerate::{Cubes, Models};
pub use ownership::{Function, Manager};
