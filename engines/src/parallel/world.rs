//! Sharing the core between threads, any of which may stop the others to let a table grow.
//!
//! It is a readers-writer lock whose readers pay nothing while they work: a thread is a reader
//! from [`World::enter`] until [`World::leave`], and steps out now and then if a writer waits.

use std::marker::PhantomData;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};

use crate::paged::Core;
use crate::team::{Apart, Patience};

pub struct World<'a> {
    core: *mut Core,
    /// For each thread, whether it is a reader.
    inside: &'a [Apart<AtomicBool>],
    stopping: Apart<AtomicBool>,
    borrow: PhantomData<&'a mut Core>,
}

// SAFETY: the core is `Send` and `Sync`, and the protocol below keeps a writer apart from readers.
unsafe impl Sync for World<'_> {}

impl<'a> World<'a> {
    pub fn new(core: &'a mut Core, inside: &'a [Apart<AtomicBool>]) -> Self {
        Self {
            core,
            inside,
            stopping: Apart::default(),
            borrow: PhantomData,
        }
    }

    /// # Safety
    /// The calling thread must be inside, and stay so for as long as it keeps the reference.
    #[inline(always)]
    pub unsafe fn core(&self) -> &Core {
        // SAFETY: no writer runs while a thread is inside.
        unsafe { &*self.core }
    }

    #[inline]
    pub fn enter(&self, thread: usize) {
        let mut patience = Patience::default();
        loop {
            // Either the writer sees this flag or this thread sees the writer's.
            self.inside[thread].0.store(true, SeqCst);
            if !self.stopping.0.load(SeqCst) {
                return;
            }
            self.leave(thread);
            while self.is_stopping() {
                patience.wait();
            }
        }
    }

    #[inline]
    pub fn leave(&self, thread: usize) {
        self.inside[thread].0.store(false, Release);
    }

    #[inline]
    pub fn is_stopping(&self) -> bool {
        self.stopping.0.load(Relaxed)
    }

    /// Runs `change` while every thread is outside. The caller must be outside too.
    pub fn stop<R>(&self, change: impl FnOnce(&mut Core) -> R) -> R {
        let mut patience = Patience::default();
        while self.stopping.0.swap(true, SeqCst) {
            patience.wait();
        }
        while self.inside.iter().any(|inside| inside.0.load(SeqCst)) {
            patience.wait();
        }
        // SAFETY: this is the only writer, no thread is inside, and none can enter.
        let result = change(unsafe { &mut *self.core });
        self.stopping.0.store(false, SeqCst);
        result
    }
}
