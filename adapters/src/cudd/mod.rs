//! CUDD 3, loaded at run time.

mod api;
mod backend;
mod hooks;
mod manager;
mod open;

pub use manager::Cudd;
