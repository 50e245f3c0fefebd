//! The decision-diagram interface: what clients call and backends implement.
//!
//! A backend implements the required methods of [`Backend`] and inherits the rest from
//! [`fallback`]. A client is generic over the backend, so dispatch is static. It holds
//! [`Function`]s, which release themselves:
//!
//! ```
//! use bddtrace_ddi::{Manager, Reference};
//!
//! let mut backend = Reference::default();
//! let manager = Manager::new(&mut backend);
//! let [x, y, z] = manager.new_variables(3)?.try_into().unwrap();
//! assert_eq!((&x & !y | z).sat_count()?, 5u32.into());
//! # Ok::<(), bddtrace_ddi::Error>(())
//! ```
//!
//! Or it holds the backend's own handles, and releases them by hand:
//!
//! ```
//! use bddtrace_ddi::{Backend, BinaryOp, Reference, Var};
//!
//! let mut bdds = Reference::default();
//! bdds.add_variables(3)?;
//! let x = bdds.variable(Var::new(0))?;
//! let y = bdds.variable(Var::new(1))?;
//! let either = bdds.apply(BinaryOp::Or, &x, &y)?;
//! assert_eq!(bdds.sat_count(&either)?, 6u32.into());
//! bdds.release(either);
//! # Ok::<(), bddtrace_ddi::Error>(())
//! ```
#![forbid(unsafe_code)]

mod backend;
mod config;
pub mod conformance;
mod counters;
mod erased;
mod error;
pub mod fallback;
mod fidelity;
mod fingerprint;
mod function;
mod operand;
mod operation;
mod reference;
mod snapshot;
mod variable;

pub use backend::{Annotation, Backend, Node, NodeKey, Open};
pub use config::{Config, Description, OpenError, OptionDoc, Settings, Spec, parse_size};
pub use counters::{Counter, Counters, Unit, Value};
pub use erased::{Erased, ErasedBdd};
pub use error::{Error, OperandFault, Result};
pub use fidelity::{Fidelity, Unrecorded};
pub use fingerprint::Fingerprint;
pub use function::{Cubes, Function, Manager, Models};
pub use num_bigint::BigUint;
pub use operand::{Renaming, check_order, grown_count};
pub use operation::{BinaryOp, NaryOp, Operation, OperationSet, ReorderMethod};
pub use reference::{Reference, ReferenceBdd};
pub use snapshot::{Convention, Link, Snapshot, SnapshotBuilder, SnapshotNode};
pub use variable::{MAX_VARIABLES, Var};

/// Runs one step of a recursion whose depth follows the input, on a new stack if this one is low.
pub(crate) fn recurse<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 8 << 20, step)
}

/// The text of a panic that was caught, for a harness that runs a backend.
pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let text = owned.or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("no message")
}
