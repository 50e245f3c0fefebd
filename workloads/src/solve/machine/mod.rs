//! The reachable states of a machine, and the verdict on each of its specifications.

mod build;
mod check;
mod macros;
mod order;
mod partition;
mod relation;

pub(super) use check::solve;
