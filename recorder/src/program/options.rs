//! How to record a program.

/// What a trace says of a client that lets its package reorder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReorderingCapture {
    /// The orders that the package reached. Every replay then works in the same orders.
    #[default]
    Orders,
    /// The client's requests. Each backend then finds orders of its own.
    Requests,
}

/// How to record a program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether results get their sizes and fingerprints. On by default.
    pub checks: bool,
    /// Whether every result gets them, whatever that costs, and not a sample. Off by default.
    pub all_checks: bool,
    /// What to write of reordering.
    pub reordering: ReorderingCapture,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            checks: true,
            all_checks: false,
            reordering: ReorderingCapture::default(),
        }
    }
}
