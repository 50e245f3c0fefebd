//! Functions that release themselves, so that no client leaks a handle, even on an error.

mod building;
mod enumerate;
mod operations;
mod operators;
mod ownership;
#[cfg(test)]
mod tests;

pub use enumerate::{Cubes, Models};
pub use ownership::{Function, Manager};
