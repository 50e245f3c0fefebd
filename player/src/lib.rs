//! Replays and checks traces on any backend: in this process, in a child, or as a whole suite.
//!
//! [`replay_on`] takes any [`Backend`](bddtrace_ddi::Backend), and [`replay`] opens one by its
//! options. [`isolate`] makes the same replay in a fresh child process under limits, and [`suite`]
//! makes many of those into a results folder. [`shrink`] cuts a failing trace down.
//!
//! ```
//! use bddtrace_ddi::Reference;
//! use bddtrace_results::Status;
//! use bddtrace_player::{Job, replay_on};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("and.trace");
//! std::fs::write(&path, "MODULE m INPUT a, b; OUTPUT r; STRUCTURE\n r = and(a, b); % 4\nENDMODULE\n")?;
//!
//! let mut job = Job::new(&path, "mine".parse()?);
//! job.check = true;
//! let result = replay_on(&mut Reference::default(), &job)?;
//! assert_eq!((result.status, result.checks.passed), (Status::Ok, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![deny(unsafe_code)]

pub mod isolate;
mod job;
pub mod order;
#[allow(unsafe_code)]
mod os;
mod replay;
pub mod shrink;
pub mod suite;
mod trace;

pub use job::{BadReordering, Job, Reordering};
pub use replay::{replay, replay_on};
pub use trace::ReplayError;

/// A kind of event that was added to the traces crate, and not here.
#[cold]
fn unknown(event: &dyn std::fmt::Debug) -> ! {
    unreachable!("the player has no case for {event:?}")
}
