//! The thread pool, and keeping it awake.
//!
//! Waking a sleeping thread takes longer than most operations of a model checker. So while a
//! client is hosted, and while a stolen task is awaited, threads poll for work.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Barrier, Mutex};
use std::time::Duration;

use bddtrace_ddi::OpenError;
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// Only the part that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
/// The address space that glibc maps when a thread first allocates.
const ARENA_BYTES: u64 = 128 << 20;

pub struct Team(ThreadPool);

impl Team {
    pub fn new(threads: usize) -> Result<Self, OpenError> {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .build();
        pool.map(Self).map_err(|error| {
            OpenError::Unavailable(format!("cannot start {threads} threads: {error}"))
        })
    }

    /// The address space that the threads take. A single thread is usually the caller's.
    pub fn address_space(threads: usize) -> u64 {
        match threads {
            1 => 0,
            _ => threads as u64 * (STACK_BYTES as u64 + ARENA_BYTES),
        }
    }

    pub fn threads(&self) -> usize {
        self.0.current_num_threads()
    }

    /// Runs `work` on the pool: at once, if the caller is hosted there.
    pub fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        self.0.install(work)
    }

    /// Runs `work` on each item with its position, each on a thread of its own if one is idle.
    pub fn each<T: Send>(&self, items: &mut [T], work: &(impl Fn(usize, &mut T) + Sync)) {
        self.install(|| fork(items, 0, work));
    }

    /// Runs `client` on one thread of the pool while the others look for work.
    pub fn host(&self, client: &mut (dyn FnMut() + Send)) {
        if self.0.current_thread_index().is_some() {
            return client();
        }
        let client = Mutex::new(Some(client));
        let finished = AtomicBool::new(false);
        // A thread that began to poll in the middle of a task would never return to it.
        let all_idle = Barrier::new(self.threads());
        self.0.broadcast(|_| {
            let client = client
                .lock()
                .expect("taking the client cannot panic")
                .take();
            all_idle.wait();
            let Some(client) = client else {
                return help_until(|| finished.load(Acquire));
            };
            let _finish = SetOnDrop(&finished);
            client();
        });
    }
}

fn fork<T: Send>(items: &mut [T], first: usize, work: &(impl Fn(usize, &mut T) + Sync)) {
    if items.len() < 2 {
        return items.iter_mut().for_each(|item| work(first, item));
    }
    let (near, far) = items.split_at_mut(items.len() / 2);
    let (middle, finished) = (first + near.len(), AtomicBool::new(false));
    let near = || {
        fork(near, first, work);
        help_until(|| finished.load(Acquire));
    };
    rayon::join(near, || {
        let _finish = SetOnDrop(&finished);
        fork(far, middle, work);
    });
}

/// A value with cache lines to itself.
#[derive(Default)]
#[repr(align(128))]
pub struct Apart<T>(pub T);

/// Sets a flag however its scope is left, so that a panic strands no thread that polls.
pub struct SetOnDrop<'a>(pub &'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Release);
    }
}

/// Runs other threads' tasks until `done`.
pub fn help_until(done: impl Fn() -> bool) {
    let mut patience = Patience::default();
    while !done() {
        if rayon::yield_now() == Some(Yield::Executed) {
            patience = Patience::default();
        } else {
            patience.wait();
        }
    }
}

/// Waits a little longer each time: spins, then lets other threads have the core, then naps.
#[derive(Default)]
pub struct Patience(u32);

impl Patience {
    #[cold]
    pub fn wait(&mut self) {
        self.0 = self.0.saturating_add(1);
        match self.0 {
            ..64 => (0..4).for_each(|_| std::hint::spin_loop()),
            64..8192 => std::thread::yield_now(),
            _ => std::thread::sleep(Duration::from_micros(50)),
        }
    }
}
