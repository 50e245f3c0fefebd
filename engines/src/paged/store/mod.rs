//! Node storage: 8-byte nodes in pages that each belong to one level, and the means to find them.

mod directory;
mod intern;
mod pages;
mod resettle;
mod seats;
mod tables;

pub use directory::{Cursor, PAGE_NODES, PAGE_WORDS};
pub use intern::{Search, Vacancy};
pub use pages::Store;
pub use resettle::for_levels;
pub use seats::{Sitter, Ticket};
