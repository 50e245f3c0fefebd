//! The biodivine-lib-bdd crate, in which each diagram owns its nodes.

mod backend;
mod convert;

pub use backend::LibBdd;
