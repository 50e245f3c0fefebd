//! Filtering without a branch.

/// The first `len` items of a buffer that only grows. A loop writes each candidate to the next
/// place and then counts it or not, since a branch on that would be unpredictable.
#[derive(Debug, Default)]
pub(super) struct Sieve<T> {
    items: Vec<T>,
    len: usize,
}

/// Adds to a sieve, with the count in a register until it is dropped.
pub(super) struct Feed<'a, T> {
    items: &'a mut [T],
    len: usize,
    total: &'a mut usize,
}

impl<T: Copy + Default> Sieve<T> {
    /// Empties it, for at most `count` offers that are kept.
    #[inline(always)]
    pub(super) fn refill(&mut self, count: usize) -> Feed<'_, T> {
        self.len = 0;
        self.feed(count)
    }

    /// For at most `count` more offers that are kept.
    #[inline(always)]
    pub(super) fn feed(&mut self, count: usize) -> Feed<'_, T> {
        if self.items.len() <= self.len + count {
            self.items.resize(self.len + count + 1, T::default());
        }
        Feed {
            items: &mut self.items,
            len: self.len,
            total: &mut self.len,
        }
    }

    #[inline(always)]
    pub(super) fn kept(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> Feed<'_, T> {
    #[inline(always)]
    pub(super) fn offer(&mut self, item: T, is_kept: bool) {
        self.items[self.len] = item;
        self.len += usize::from(is_kept);
    }
}

impl<T> Drop for Feed<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.total = self.len;
    }
}
