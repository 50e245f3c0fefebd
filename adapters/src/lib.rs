//! Other people's BDD packages as backends.
//!
//! [`Oxidd`] and [`LibBdd`] are Rust crates, linked in. [`Cudd`], [`Buddy`], [`Sylvan`] and any
//! [`Plugin`] are shared libraries, loaded when they are opened.
//!
//! ```
//! use bddtrace_adapters::LibBdd;
//! use bddtrace_ddi::{Backend, Config, Open, Var};
//!
//! let mut bdds = LibBdd::open(&Config::default())?;
//! bdds.add_variables(2)?;
//! let x = bdds.variable(Var::new(0))?;
//! assert_eq!(bdds.sat_count(&x)?, 2u8.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod buddy;
mod cudd;
mod libbdd;
mod oxidd;
mod plugin;
mod shared;
mod sylvan;

pub use crate::oxidd::Oxidd;
pub use buddy::Buddy;
pub use cudd::Cudd;
pub use libbdd::LibBdd;
pub use plugin::{Plugin, PluginLanguage};
pub use sylvan::Sylvan;
