//! How far a solver is, for another thread to show.

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What a solver is doing. It displays as `reachable states, 1200 images`.
#[derive(Debug, Default)]
pub struct Progress {
    /// The stage, and what is counted in it.
    labels: Mutex<(&'static str, &'static str)>,
    done: AtomicU64,
}

impl Progress {
    /// Begins a stage in which nothing is counted yet.
    pub fn begin(&self, stage: &'static str) {
        if let Ok(mut labels) = self.labels.lock() {
            *labels = (stage, "");
        }
    }

    /// Counts these from 0.
    pub(crate) fn count(&self, what: &'static str) {
        self.done.store(0, Relaxed);
        if let Ok(mut labels) = self.labels.lock() {
            labels.1 = what;
        }
    }

    pub(crate) fn advance(&self) {
        self.done.fetch_add(1, Relaxed);
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.labels.lock().map(|labels| *labels).unwrap_or_default() {
            (stage, "") => f.write_str(stage),
            (stage, what) => write!(f, "{stage}, {} {what}", self.done.load(Relaxed)),
        }
    }
}
