//! The usual analysis of each kind of model.

mod bucket;
mod encoding;
mod formula;
mod machine;
mod network;
mod options;
mod petri;
mod prefix;
mod quantify;
mod run;
mod simplify;

pub use options::{Encoding, Macros, Quantifying, Solve, SolveError};
