//! BuDDy 2.4, loaded at run time.

mod api;
mod backend;
mod hooks;
mod manager;
mod open;
mod order;

pub use manager::Buddy;
