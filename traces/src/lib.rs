//! What a trace is, and its binary and text formats.
//!
//! A trace is a [`Header`] and a sequence of [`Event`]s, which name handles by dense, reusable
//! [`Slot`]s. A [`Writer`] and a [`Reader`] stream it, in memory proportional to its live handles.
//!
//! ```
//! use bddtrace_ddi::Var;
//! use bddtrace_traces::{Block, Ending, Event, Header, Op, Reader, SlotPool, Writer};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("not.bdt");
//! let mut writer = Writer::create(&path, &Header::new("not", "an example"))?;
//! let mut slots = SlotPool::default();
//! let (x, y) = (slots.take(), slots.take());
//! writer.write(&Event::AddVariables(1))?;
//! writer.write(&Event::Compute(x.into(), Op::Variable(Var::new(0))))?;
//! writer.write(&Event::Compute(y.into(), Op::Not(x)))?;
//! writer.finish(Ending::Complete)?;
//!
//! let mut reader = Reader::open(&path)?;
//! let mut block = Block::default();
//! while reader.read_block(&mut block)? {
//!     for (index, event) in block.events().enumerate() {
//!         println!("{}: {event:?}", block.position(index));
//!     }
//! }
//! assert_eq!(reader.totals().operations, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod binary;
mod block;
mod census;
mod columns;
mod error;
mod event;
mod header;
mod input;
pub mod limits;
mod reader;
#[path = "../suite/mod.rs"]
pub mod suite;
mod text;
mod to_text;
mod validate;
mod writer;

pub use block::{Block, Events};
pub use census::Census;
pub use error::{Cause, Error, Position};
pub use event::{
    Branch, Event, Expected, Op, Query, RecordedOrder, RenamingId, Size, Slot, SlotPool, Target,
};
pub use header::{Dialect, Ending, Format, Header, Totals};
pub use reader::{ReadOptions, Reader};
pub use text::read_text;
pub use writer::{Writer, convert};
