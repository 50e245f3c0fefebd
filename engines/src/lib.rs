//! The BDD engines of bddtrace.
//!
//! [`Dfs`], [`Bfs`] and [`Parallel`] are three orders of evaluation over the same paged node
//! store, computed cache and collector. The other two engines need storage of their own.
//!
//! ```
//! use bddtrace_ddi::{Backend, BinaryOp, Config, Convention, Open, Var};
//! use bddtrace_engines::Dfs;
//!
//! let mut bdds = Dfs::open(&Config::default().with("gc", "off"))?;
//! bdds.add_variables(2)?;
//! let (x, y) = (bdds.variable(Var::new(0))?, bdds.variable(Var::new(1))?);
//! let parity = bdds.apply(BinaryOp::Xor, &x, &y)?;
//! assert_eq!(bdds.size(&parity, Convention::Plain)?, 5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Some of it serves only the loops for AVX-512.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused))]
mod bfs;
mod common;
pub mod complete;
mod dfs;
mod exchange;
pub mod more;
mod owner;
mod paged;
mod parallel;
mod prefetch;
mod reorder;
mod team;

pub use paged::{Handle, Manager};

/// The depth-first engine.
pub type Dfs = Manager<dfs::DepthFirst>;
/// The partial breadth-first engine of Yang, Chen, Bryant and O'Hallaron.
pub type Bfs = Manager<bfs::BreadthFirst>;
/// The engine that runs several threads inside one operation.
pub type Parallel = Manager<parallel::WorkStealing>;
