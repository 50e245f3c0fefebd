//! The backends that the command knows, one line each.

mod engines;
mod entry;
mod peers;

pub use entry::Entry;

use crate::failure::Failure;

/// The backend where none is named.
pub const DEFAULT: &str = "dfs";

/// Every backend.
pub fn all() -> impl Iterator<Item = &'static Entry> {
    engines::ALL.iter().chain(peers::ALL)
}

/// The backend of this name.
pub fn find(name: &str) -> Result<&'static Entry, Failure> {
    all()
        .find(|entry| entry.description.name == name)
        .ok_or_else(|| {
            let known = Vec::from_iter(all().map(|entry| entry.description.name)).join(", ");
            Failure::bad_input(format!("there is no backend {name:?}; choose from {known}"))
        })
}

/// Whether the backend of this name is one of our own.
pub fn is_engine(name: &str) -> bool {
    engines::ALL
        .iter()
        .any(|entry| entry.description.name == name)
}
