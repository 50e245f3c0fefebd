//! Records BDD calls as bddtrace traces.
//!
//! [`program`] records a client of CUDD or BuDDy from outside. A Rust program wraps its backend in a [`Recorder`]:
//!
//! ```
//! use bddtrace_ddi::{Backend, Reference, Var};
//! use bddtrace_recorder::{Header, Options, Recorder, Writer};
//!
//! let folder = tempfile::tempdir()?;
//! let writer = Writer::create(folder.path().join("not.bdt"), &Header::new("not", "an example"))?;
//! let mut bdds = Recorder::new(Reference::default(), writer, Options::default());
//! bdds.add_variables(1)?;
//! let x = bdds.variable(Var::new(0))?;
//! let not_x = bdds.not(&x)?;
//! bdds.release(not_x);
//! assert_eq!(bdds.finish()?.totals.operations, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod program;
mod renamings;
mod tally;
mod wrapper;

pub use bddtrace_traces::{Header, Writer};
pub use tally::Tally;
pub use wrapper::{Options, Recorded, Recorder};

/// The earlier name of [`Tally`].
#[deprecated = "it is now called `Tally`"]
pub type Summary = Tally;

/// The recorder's name and version, for a [`Header`].
pub const RECORDER: &str = concat!("bddtrace ", env!("CARGO_PKG_VERSION"));
