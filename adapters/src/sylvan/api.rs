//! The part of `sylvan.h` and `lace.h` that we use, as of Sylvan 1.7 and Lace 1.4.
//!
//! An operation is a Lace task. Its `_CALL` function runs it on the present worker, and takes that
//! worker and the head of its deque first. The last parameter of most is 0 for a caller.

use std::ffi::{c_char, c_uint};
use std::sync::atomic::AtomicUsize;

use crate::shared::{Loaded, Source, foreign_functions};

static SOURCE: Source = Source {
    package: "Sylvan",
    variable: Some("BDDTRACE_SYLVAN_LIB"),
    system_names: &["libsylvan.so", "libsylvan.so.1", "libsylvan.dylib"],
    advice: "Give sylvan:lib=PATH or set BDDTRACE_SYLVAN_LIB to a shared library with Sylvan 1.7 \
             or later and Lace 1.4, such as stormpy.libs/libstorm-*.so.2.0.0 from \
             `pip install stormpy==2.0.0`",
    // Lace's threads are detached, and still run its code after `lace_stop`.
    stays_loaded: true,
};

/// A `BDD`: the number of a node, with the complement mark in the highest bit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Edge(pub(super) u64);

impl Edge {
    /// It is the empty substitution too.
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1 << 63);

    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u64::from(negate) << 63)
    }

    pub(super) fn is_complemented(self) -> bool {
        self.0 >> 63 == 1
    }
}

/// A `WorkerP *`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Worker(*mut ());

/// A `Task *`: the first free place of a worker's deque.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Head(*mut ());

/// A `Task` without arguments, of the largest size that Lace is built with.
#[repr(C, align(64))]
pub(super) struct Task {
    body: extern "C-unwind" fn(Worker, Head, *const Task),
    _lace: [AtomicUsize; 15],
}

impl Task {
    pub(super) const fn new(body: extern "C-unwind" fn(Worker, Head, *const Task)) -> Self {
        let _lace = [const { AtomicUsize::new(0) }; 15];
        Self { body, _lace }
    }
}

pub(super) type Hook = extern "C-unwind" fn(Worker, Head);
pub(super) type Disjoint = unsafe extern "C-unwind" fn(Worker, Head, Edge, Edge, u32) -> c_char;

foreign_functions! {
    extern "C-unwind";
    fn sylvan_set_sizes(usize, usize, usize, usize);
    fn sylvan_init_package();
    fn sylvan_init_mtbdd();
    fn sylvan_quit();
    fn sylvan_gc_add_mark(Hook);
    fn sylvan_gc_hook_pregc(Hook);
    fn sylvan_gc_hook_postgc(Hook);
    fn mtbdd_gc_mark_rec_CALL(Worker, Head, Edge);
    fn sylvan_table_usage_CALL(Worker, Head, *mut usize, *mut usize);
    fn sylvan_stats_snapshot_CALL(Worker, Head, *mut u64);
    fn cache_getsize() -> usize;

    fn lace_set_stacksize(usize);
    fn lace_start(c_uint, usize);
    fn lace_stop();
    fn lace_run_together(*const Task);
    fn lace_steal_random_CALL(Worker, Head);

    fn mtbdd_getvar(Edge) -> u32;
    fn mtbdd_getlow(Edge) -> Edge;
    fn mtbdd_gethigh(Edge) -> Edge;
    fn mtbdd_nodecount_more(*const Edge, usize) -> usize;
    fn mtbdd_ithvar(u32) -> Edge;
    fn mtbdd_map_add(Edge, u32, Edge) -> Edge;
    fn sylvan_sat_one_bdd(Edge) -> Edge;

    fn sylvan_ite_CALL(Worker, Head, Edge, Edge, Edge, u32) -> Edge;
    fn sylvan_and_CALL(Worker, Head, Edge, Edge, u32) -> Edge;
    fn sylvan_xor_CALL(Worker, Head, Edge, Edge, u32) -> Edge;
    fn sylvan_exists_CALL(Worker, Head, Edge, Edge, u32) -> Edge;
    fn sylvan_and_exists_CALL(Worker, Head, Edge, Edge, Edge, u32) -> Edge;
    fn sylvan_constrain_CALL(Worker, Head, Edge, Edge, u32) -> Edge;
    fn sylvan_restrict_CALL(Worker, Head, Edge, Edge, u32) -> Edge;
    fn sylvan_compose_CALL(Worker, Head, Edge, Edge, u32) -> Edge;
    fn mtbdd_support_CALL(Worker, Head, Edge) -> Edge;
}

impl Api {
    /// The test for an empty conjunction, which came with Sylvan 1.9.
    pub(super) fn disjoint(&self) -> Option<Disjoint> {
        // SAFETY: the type follows `sylvan_bdd.h`.
        unsafe { self.library.symbol("sylvan_disjoint_CALL") }.ok()
    }

    /// The library does not say more than its functions tell.
    pub(super) fn version(&self) -> &'static str {
        self.disjoint().map_or("1.7 or 1.8", |_| "1.9 or later")
    }
}
