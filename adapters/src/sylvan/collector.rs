//! Our part in Sylvan's collections: marking the handles, counting, and stopping at a full table.
//!
//! Sylvan marks what its own operations hold, but not their operands. `mtbdd_ref` would do, at a
//! hash-table access for each handle, and with a task for each on a deque that can overflow. So the
//! handles are places in an array, which a hook marks.

use std::sync::atomic::{AtomicPtr, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bddtrace_ddi::{Counter, Counters};

use super::api::{Api, Edge, Head, Worker};
use super::{lace, statistics};
use crate::shared::Meter;

/// The table keeps its first two slots for the constants.
const RESERVED: usize = 2;
/// The table counts as full when a collection leaves less than one slot in this many. Sylvan gives
/// up a search for a slot after about a thousand, so it would not get much further.
const FULL: usize = 32;

/// A place in [`Roots`].
#[derive(Clone, Copy)]
pub(super) struct Place(usize);

/// The functions that survive a collection.
#[derive(Default)]
pub(super) struct Roots {
    edges: Vec<Edge>,
    free: Vec<Place>,
}

/// The roots of the running operation. Lace's barriers order these before a collection.
static ROOTS: AtomicPtr<Edge> = AtomicPtr::new(std::ptr::null_mut());
static ROOT_COUNT: AtomicUsize = AtomicUsize::new(0);

impl Roots {
    pub(super) fn hold(&mut self, f: Edge) -> Place {
        let place = self.free.pop().unwrap_or_else(|| {
            self.edges.push(f);
            Place(self.edges.len() - 1)
        });
        self.edges[place.0] = f;
        place
    }

    pub(super) fn get(&self, place: Place) -> Edge {
        self.edges[place.0]
    }

    pub(super) fn release(&mut self, place: Place) {
        self.edges[place.0] = Edge::FALSE;
        self.free.push(place);
    }

    /// Runs something that may collect.
    #[inline]
    pub(super) fn protect<R>(&self, operation: impl FnOnce() -> R) -> R {
        ROOTS.store(self.edges.as_ptr().cast_mut(), Relaxed);
        ROOT_COUNT.store(self.edges.len(), Relaxed);
        operation()
    }
}

struct Watch {
    api: Arc<Api>,
    most_slots: usize,
    meter: Meter,
    /// The counters when the table was found full, after which none can be read.
    last: Option<Counters>,
}

/// A hook is given nothing of ours. The lock is never held during a call of Sylvan.
fn watched() -> MutexGuard<'static, Option<Watch>> {
    static WATCH: Mutex<Option<Watch>> = Mutex::new(None);
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

fn with_watch<R>(action: impl FnOnce(&mut Watch) -> R) -> R {
    action(watched().as_mut().expect("Sylvan is watched while it runs"))
}

fn api() -> Arc<Api> {
    with_watch(|watch| Arc::clone(&watch.api))
}

/// Installs the hooks.
///
/// # Safety
///
/// Sylvan must have just been started, and whatever may collect must run in [`Roots::protect`].
pub(super) unsafe fn watch(api: &Arc<Api>, most_slots: usize) {
    *watched() = Some(Watch {
        api: Arc::clone(api),
        most_slots,
        meter: Meter::default(),
        last: None,
    });
    // SAFETY: they only store the pointers.
    unsafe {
        (api.sylvan_gc_hook_pregc)(before);
        (api.sylvan_gc_add_mark)(mark);
        (api.sylvan_gc_hook_postgc)(after);
    }
}

/// The inner nodes in the table, dead ones included, and its slots.
fn usage(api: &Api, worker: Worker, head: Head) -> (u64, usize) {
    let (mut filled, mut slots) = (0, 0);
    // SAFETY: a worker and its head exist only on that worker's thread.
    unsafe { (api.sylvan_table_usage_CALL)(worker, head, &raw mut filled, &raw mut slots) };
    (filled.saturating_sub(RESERVED) as u64, slots)
}

pub(super) fn counters(worker: Worker, head: Head) -> Counters {
    let api = api();
    let (nodes, slots) = usage(&api, worker, head);
    let mut counters = statistics::read(&api, worker, head);
    with_watch(|watch| watch.meter.report(nodes, &mut counters));
    counters.set(Counter::TableEntries, slots as u64);
    // SAFETY: it reads a number.
    counters.set(Counter::CacheEntries, unsafe { (api.cache_getsize)() }
        as u64);
    counters
}

pub(super) fn last_counters() -> Option<Counters> {
    with_watch(|watch| watch.last.clone())
}

extern "C-unwind" fn before(worker: Worker, head: Head) {
    let (nodes, _) = usage(&api(), worker, head);
    with_watch(|watch| watch.meter.begin_collection(nodes));
}

extern "C-unwind" fn mark(worker: Worker, head: Head) {
    let api = api();
    // SAFETY: a collection happens within `protect`, which borrows the array. Its edges are alive.
    unsafe {
        for &root in std::slice::from_raw_parts(ROOTS.load(Relaxed), ROOT_COUNT.load(Relaxed)) {
            (api.mtbdd_gc_mark_rec_CALL)(worker, head, root);
        }
    }
}

extern "C-unwind" fn after(worker: Worker, head: Head) {
    let api = api();
    let (nodes, slots) = usage(&api, worker, head);
    let most_slots = with_watch(|watch| {
        watch.meter.end_collection(nodes);
        watch.most_slots
    });
    if slots == most_slots && nodes as usize > slots - slots / FULL {
        let last = counters(worker, head);
        with_watch(|watch| watch.last = Some(last));
        // SAFETY: this is such a hook, and the manager starts nothing once a call is abandoned.
        unsafe { lace::abandon(&api) };
    }
}
