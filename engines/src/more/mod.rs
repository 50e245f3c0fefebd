//! MORE: multi-operand OR by existential quantification (Hett, Drechsler and Becker).
//!
//! There is no recursive synthesis and no computed table. `synthesis.rs` has the algorithm.

mod backend;
mod lookahead;
mod operators;
mod quantify;
mod reordering;
mod shift;
mod state;
mod synthesis;

pub use backend::MoreBdd;
pub use state::More;
