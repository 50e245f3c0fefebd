//! A replay in a fresh child process, under limits that hold for foreign code too.
//!
//! The child is any program that, given the argument `worker`, passes its backend to
//! [`Assignment::serve`]. The example `own_backend` is such a program.

mod child;
mod pages;
mod parent;
mod protocol;
mod valgrind;
mod watch;

pub use child::Assignment;
pub use parent::{Isolation, instruction_counter};
pub use protocol::WORKER_ARGUMENT;
pub use watch::{IsolateError, resident_limit};
