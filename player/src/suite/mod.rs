//! Benchmark suites: traces × backends × repeats, each run in its own process.
//!
//! A [`Suite`] and its [`Input`]s make a plan. [`open`] gives the plan a results folder, and
//! [`run_missing`] or [`slurm::run_missing`] fills in what the folder lacks.

mod definition;
mod error;
mod inputs;
mod provenance;
mod runner;
mod shard;
pub mod slurm;
mod store;

pub use definition::{Options, Suite, Variant};
pub use error::SuiteError;
pub use inputs::Input;
pub use runner::run_missing;
pub use shard::{BadShard, Shard};
pub use store::{next_folder, open};
