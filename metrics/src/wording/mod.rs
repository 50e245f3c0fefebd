//! What the analysis found, with the sentences that say it.

pub mod comparison;
pub mod diagnosis;
pub mod fidelity;
mod finding;
pub mod study;
pub mod summary;
pub mod unfinished;
