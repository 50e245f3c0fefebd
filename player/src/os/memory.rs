//! Where a process's memory lies, and in which pages.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

/// Starts children with the same addresses in every run, where the system allows that.
pub fn with_fixed_addresses<R>(spawn: impl FnOnce() -> R) -> R {
    // The personality belongs to this thread alone, and its children inherit it.
    let before = personality(None);
    if let Some(flags) = before {
        personality(Some(flags | NO_RANDOM_ADDRESSES));
    }
    let result = spawn();
    if before.is_some() {
        personality(before);
    }
    result
}

/// Whether this process was started so.
pub fn has_fixed_addresses() -> bool {
    let setting = || fs::read_to_string("/proc/sys/kernel/randomize_va_space");
    personality(None).is_some_and(|flags| flags & NO_RANDOM_ADDRESSES != 0)
        || setting().is_ok_and(|level| level.trim() == "0")
}

const NO_RANDOM_ADDRESSES: u32 = 0x0004_0000;

/// Sets this thread's personality, or only asks for it. Gives the one before.
#[cfg(target_os = "linux")]
fn personality(flags: Option<u32>) -> Option<u32> {
    // SAFETY: no memory is passed.
    u32::try_from(unsafe { libc::personality(flags.unwrap_or(u32::MAX).into()) }).ok()
}

#[cfg(not(target_os = "linux"))]
fn personality(_flags: Option<u32>) -> Option<u32> {
    None
}

/// Whether the kernel would back a large block from `malloc` with huge pages.
pub fn malloc_has_huge_pages() -> bool {
    // The block is never touched, so it costs no memory.
    let block = Vec::<u8>::with_capacity(8 << 20);
    let middle = std::hint::black_box(block.as_ptr()).addr() + (4 << 20);
    let maps = fs::read_to_string("/proc/self/smaps").unwrap_or_default();
    let holds_block = |line: &&str| {
        let (start, rest) = line.split_once('-')?;
        let [start, end] =
            [start, rest.split(' ').next()?].map(|hex| usize::from_str_radix(hex, 16));
        Some((start.ok()?..end.ok()?).contains(&middle))
    };
    let lines = maps
        .lines()
        .skip_while(|line| holds_block(line) != Some(true));
    let mut flags = lines.filter_map(|line| line.strip_prefix("THPeligible:"));
    flags.next().is_some_and(|flag| flag.trim() == "1")
}

/// Keeps huge pages from all of this process's memory.
pub fn forbid_huge_pages() {
    #[cfg(target_os = "linux")]
    // SAFETY: no memory is passed.
    unsafe {
        libc::prctl(libc::PR_SET_THP_DISABLE, 1, 0, 0, 0);
    }
}

/// The files whose code is mapped into this process.
pub fn mapped_code() -> BTreeSet<PathBuf> {
    let maps = fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let code = maps.lines().filter(|line| {
        line.split(' ')
            .nth(1)
            .is_some_and(|mode| mode.contains('x'))
    });
    let paths = code.filter_map(|line| Some(PathBuf::from(&line[line.find('/')?..])));
    paths.filter(|path| path.is_file()).collect()
}
