//! Telling a manager's own handles from those of any other.
//!
//! A handle cannot be copied, and releasing it consumes it. So a manager that takes only its own
//! never meets a stale one.

use std::num::NonZeroU32;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// The identity of a manager. It comes round again after 2^32 managers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner(NonZeroU32);

/// What a handle names, and whose it is.
#[derive(Debug)]
pub struct Owned<T> {
    value: T,
    owner: Owner,
}

impl Default for Owner {
    fn default() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        loop {
            if let Some(number) = NonZeroU32::new(NEXT.fetch_add(1, Relaxed)) {
                return Self(number);
            }
        }
    }
}

impl Owner {
    #[inline]
    pub fn issue<T>(self, value: T) -> Owned<T> {
        Owned { value, owner: self }
    }

    /// What the handle names.
    ///
    /// # Panics
    /// If another manager issued it.
    #[inline]
    pub fn read<T: Copy>(self, handle: &Owned<T>) -> T {
        assert!(
            handle.owner == self,
            "the handle belongs to another manager"
        );
        handle.value
    }
}
