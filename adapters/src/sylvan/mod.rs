//! Sylvan with Lace, loaded at run time.

mod api;
mod backend;
mod collector;
mod lace;
mod manager;
mod options;
mod statistics;

pub use manager::Sylvan;
