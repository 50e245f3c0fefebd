//! Reading models and orders from files.

mod aiger;
mod bench;
mod blif;
mod bnet;
mod dimacs;
mod format;
mod order;
mod pla;
mod pnml;
mod qcir;
mod smv;
mod text;

pub use format::Format;
pub use order::read_names;
