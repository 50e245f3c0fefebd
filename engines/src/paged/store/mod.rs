//! Node storage: 8-byte nodes in pages that each belong to one level, and a unique table per level.

mod directory;
mod intern;
mod pages;
mod tables;

pub use directory::{Cursor, PAGE_NODES};
pub use intern::Search;
pub use pages::Store;
