//! BuDDy 2.4, loaded at run time.

mod api;
mod backend;
mod hooks;
mod manager;
mod open;
mod options;
mod order;

pub use manager::Buddy;
