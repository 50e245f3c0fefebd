//! Asking for memory before it is needed.

/// Starts loading the cache line at `address`, which need not be valid. It goes to the second-level
/// cache, which can wait for more lines at once than the first.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes no value.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes no value.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{0}]", in(reg) address, options(nostack, preserves_flags));
    }
    let _ = address;
}

/// Starts loading so many items. The processor is slow to notice a short run by itself.
#[inline(always)]
pub fn prefetch_run<T>(first: *const T, count: usize) {
    for line in 0..(count * size_of::<T>()).div_ceil(64) {
        prefetch(first.cast::<u8>().wrapping_add(64 * line));
    }
}
