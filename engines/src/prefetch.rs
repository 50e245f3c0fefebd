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

/// The same for a line that is to be written, and that another thread may have.
#[inline(always)]
pub fn prefetch_to_write<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults and changes no value. Processors without this one ignore it.
    unsafe {
        std::arch::asm!("prefetchw [{0}]", in(reg) address, options(nostack, preserves_flags));
    }
    #[cfg(not(target_arch = "x86_64"))]
    prefetch(address);
}

/// Starts loading a line that may be written, in the way that suits whether threads share it.
#[inline(always)]
pub fn prefetch_shared<const SHARED: bool, T>(address: *const T) {
    if SHARED {
        prefetch_to_write(address);
    } else {
        prefetch(address);
    }
}

/// Starts loading so many items. The processor is slow to notice a short run by itself.
#[inline(always)]
pub fn prefetch_run<T>(first: *const T, count: usize) {
    for line in 0..(count * size_of::<T>()).div_ceil(64) {
        prefetch(first.cast::<u8>().wrapping_add(64 * line));
    }
}

/// The same for items that are to be written.
#[inline(always)]
pub fn prefetch_run_to_write<T>(first: *const T, count: usize) {
    for line in 0..(count * size_of::<T>()).div_ceil(64) {
        prefetch_to_write(first.cast::<u8>().wrapping_add(64 * line));
    }
}
