//! On which levels the computed cache is used.
//!
//! It costs two misses of the processor's cache for each problem, and merging already finds the
//! repeats within a context. So it is used on one level of each band: a result that it has is found
//! at most a band late. The bands are narrow while it often has one, and wide while it does not.

use crate::paged::Level;

/// The widest band is two to this power.
const WIDEST: u32 = 4;
/// The lookups between two changes.
const WINDOW: u64 = 2048;
/// The bands narrow at more than one hit in so many lookups, and widen at fewer than one in so many.
const NARROWER: u64 = 4;
const WIDER: u64 = 10;

pub struct Reuse {
    shift: u32,
    lookups: u64,
    hits: u64,
}

impl Default for Reuse {
    fn default() -> Self {
        Self {
            shift: WIDEST - 1,
            lookups: 0,
            hits: 0,
        }
    }
}

impl Reuse {
    /// Whether a level is the first of its band, after the level that was expanded before it.
    #[inline]
    pub fn begins_band(&self, before: Option<Level>, level: Level) -> bool {
        before.is_none_or(|before| before.0 >> self.shift != level.0 >> self.shift)
    }

    #[inline]
    pub fn observe(&mut self, lookups: u64, hits: u64) {
        (self.lookups, self.hits) = (self.lookups + lookups, self.hits + hits);
        if self.lookups >= WINDOW {
            // A hit is found on one level of a band, so the rate is that of the whole band.
            if self.hits * NARROWER > self.lookups {
                self.shift = self.shift.saturating_sub(1);
            } else if self.hits * WIDER < self.lookups {
                self.shift = WIDEST.min(self.shift + 1);
            }
            (self.lookups, self.hits) = (0, 0);
        }
    }
}
