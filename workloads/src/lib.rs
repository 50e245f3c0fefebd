//! Model readers, solvers and generators for bddtrace.
//!
//! Every workload is an ordinary client of [`bddtrace_ddi::Backend`]. It releases each handle that
//! it takes, also when it fails, and names its variables, phases and outputs through
//! [`annotate`](bddtrace_ddi::Backend::annotate). Under a recorder it gives a trace.
//!
//! ```
//! use bddtrace_ddi::Reference;
//! use bddtrace_workloads::{Fact, Format, Heuristic, Reach, Schedule};
//!
//! let ring = b"a = DFF(c)\nb = DFF(a)\nc = NOT(b)\n";
//! let netlist = Format::Bench.parse(ring)?;
//! let order = netlist.order(Heuristic::Declared, 0);
//! let mut backend = Reference::default();
//! let report = Reach::default().run(&mut backend, &netlist, &order, Schedule::Linear)?;
//! assert_eq!(report.get("states"), Some(&Fact::Count(4u32.into())));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod choice;
mod dice;
mod facts;
mod fault;
mod generate;
mod layout;
mod miter;
mod model;
mod names;
mod netlist;
mod progress;
mod reach;
mod read;
mod schedule;
mod solve;
mod system;

pub use choice::{Choice, UnknownChoice};
#[allow(deprecated)]
pub use facts::Report;
pub use facts::{Fact, Facts};
pub use fault::{Fault, Place, ReadError};
pub use generate::{Generator, Parameters, queens, random};
pub use miter::{Matching, Mismatch, Miter};
pub use model::{Kind, Model};
pub use names::Names;
pub use netlist::{Heuristic, Netlist, Order, build};
pub use progress::Progress;
pub use reach::Reach;
pub use read::{Format, read_names};
pub use schedule::Schedule;
pub use solve::{Encoding, Macros, Quantifying, Solve, SolveError};
pub use system::{Frontier, Partitioning, Property, PropertyError, Traversal};
