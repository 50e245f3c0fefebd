//! What results show, as data. Nothing here draws, or writes a sentence.

pub mod caveats;
pub mod cell;
pub mod compare;
pub mod diagnosis;
pub mod grid;
pub mod study;
pub mod summary;
