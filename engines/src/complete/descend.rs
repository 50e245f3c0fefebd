//! Room on the call stack for deep diagrams.

/// Runs the step of a recursion that goes down from `depth`, on a new stack if this one is low.
#[inline(always)]
pub(super) fn descend<R>(depth: u32, step: impl FnOnce() -> R) -> R {
    if depth.is_multiple_of(64) {
        stacker::maybe_grow(256 << 10, 8 << 20, step)
    } else {
        step()
    }
}
