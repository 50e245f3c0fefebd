//! Other people's packages.

use bddtrace_adapters::{Buddy, Cudd, LibBdd, Oxidd, Plugin, Sylvan};

use super::Entry;

pub const ALL: &[Entry] = &[
    Entry::of::<Oxidd>(),
    Entry::of::<Cudd>(),
    Entry::of::<Buddy>(),
    Entry::of::<Sylvan>(),
    Entry::of::<LibBdd>(),
    Entry::of::<Plugin>(),
];
