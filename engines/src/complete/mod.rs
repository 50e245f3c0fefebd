//! Complete BDDs (Drechsler): every variable on every path, and NAND as the one synthesis operation.
//!
//! A node stores no variable index, an edge no complement mark, and the order is fixed.
//! `nand.rs` has the algorithm.

mod backend;
mod computed;
mod descend;
mod nand;
mod operation;
mod quantify;
mod reduced;
mod state;
mod store;
mod substitute;

pub use operation::CompleteBdd;
pub use state::Complete;
