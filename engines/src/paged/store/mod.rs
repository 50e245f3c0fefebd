//! Node storage: 8-byte nodes in pages that each belong to one level, and the means to find them.

mod directory;
mod intern;
mod pages;
mod resettle;
mod seats;
mod tables;

pub use directory::{Cursor, PAGE_NODES};
pub use intern::{Search, Vacancy};
pub use pages::Store;
pub use seats::{Sitter, Ticket};
