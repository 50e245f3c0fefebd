//! Room on the call stack for deep diagrams.

/// Runs `work` with stack enough for a recursion through every level.
pub fn with_stack<R>(levels: u32, work: impl FnOnce() -> R) -> R {
    // A substitution nests one recursion in another, and unoptimised frames are large.
    let bytes = (64 << 10) + 2048 * levels as usize;
    stacker::maybe_grow(bytes, 2 * bytes, work)
}
