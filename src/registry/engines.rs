//! Our own engines.

use bddtrace_engines::complete::Complete;
use bddtrace_engines::more::More;
use bddtrace_engines::{Bfs, Dfs, Parallel};

use super::Entry;

pub const ALL: &[Entry] = &[
    Entry::of::<Dfs>(),
    Entry::of::<Bfs>(),
    Entry::of::<Complete>(),
    Entry::of::<More>(),
    Entry::of::<Parallel>(),
];
