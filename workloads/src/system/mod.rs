//! Transition systems: the one implementation of images and fixed points.
//!
//! A front end declares a [`Space`], states what may happen as one [`Step`] or a choice of several,
//! and asks the [`System`] of those.

mod closure;
mod cluster;
mod ctl;
mod formula;
mod path;
mod relation;
mod saturation;
mod space;
mod step;

pub use closure::{Frontier, Traversal};
pub use cluster::Partitioning;
pub(crate) use cluster::conjuncts;
pub(crate) use ctl::Checker;
pub(crate) use formula::Formula as Ctl;
pub use formula::{Property, PropertyError};
pub(crate) use path::Moment;
pub(crate) use relation::System;
pub(crate) use space::{Space, partner};
pub(crate) use step::{Direction, Step};
