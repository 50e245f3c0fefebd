//! Huge pages for packages that map their own memory, as Sylvan and a JVM do.
//!
//! The player gets them for `malloc`. The dynamic linker binds a loaded library's calls of `mmap`
//! to these definitions, which come before the C library's.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const HUGE_PAGE: usize = 2 << 20;

static IS_ADVISING: AtomicBool = AtomicBool::new(false);

/// From now on, every large anonymous mapping of this process asks for huge pages.
pub fn advise_all() {
    IS_ADVISING.store(true, Relaxed);
}

/// # Safety
/// As for the C library's `mmap`.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[unsafe(no_mangle)]
unsafe extern "C" fn mmap(
    address: *mut c_void,
    length: usize,
    protection: c_int,
    flags: c_int,
    file: c_int,
    offset: i64,
) -> *mut c_void {
    let [mode, kind, file] = [protection, flags, file].map(i64::from);
    // SAFETY: the caller's arguments go to the kernel as they are.
    let mapped = unsafe { libc::syscall(libc::SYS_mmap, address, length, mode, kind, file, offset) }
        as *mut c_void;
    let is_data = flags & (libc::MAP_ANONYMOUS | libc::MAP_STACK) == libc::MAP_ANONYMOUS;
    if mapped != libc::MAP_FAILED && is_data && length >= HUGE_PAGE && IS_ADVISING.load(Relaxed) {
        // SAFETY: the range has just been mapped, and this advice changes none of its contents.
        unsafe { libc::madvise(mapped, length, libc::MADV_HUGEPAGE) };
    }
    mapped
}

/// # Safety
/// As for the C library's `mmap64`.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
#[unsafe(no_mangle)]
unsafe extern "C" fn mmap64(
    address: *mut c_void,
    length: usize,
    protection: c_int,
    flags: c_int,
    file: c_int,
    offset: i64,
) -> *mut c_void {
    // SAFETY: with 64-bit offsets the two have one contract.
    unsafe { mmap(address, length, protection, flags, file, offset) }
}
