//! The same kind of page for every backend.
//!
//! Our engines ask for huge pages themselves. Other packages take their memory from `malloc`, which
//! glibc can be told to do the same. Where that fails, no backend gets any.

use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::os::memory;

const TUNABLES: &str = "GLIBC_TUNABLES";
/// glibc advises only the part of a thread's heap that it opens at once, so it must open all 64 MiB.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x4000000";
/// Its length counts the attempts so far, and moves the stack. It is absent where none can help.
const PADDING: &str = "BDDTRACE_PADDING";
const STEP: usize = 16;
const ATTEMPTS: usize = 8;

/// Has a child's `malloc` use huge pages. The user's own tunables come later, and so win.
pub fn ask(child: &mut Command) {
    let own = env::var_os(TUNABLES).filter(|own| !own.is_empty());
    let mut tunables = OsString::from(HUGE_PAGES);
    tunables.extend(own.iter().flat_map(|own| [":".as_ref(), own.as_os_str()]));
    child.env(TUNABLES, tunables);
    let mode = std::fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled");
    let is_overridden = own.is_some_and(|own| own.to_string_lossy().contains("hugetlb"));
    if mode.is_ok_and(|mode| mode.contains("[madvise]")) && !is_overridden {
        child.env(PADDING, "");
    }
}

/// In the child, before it reads anything: whether all its memory can have huge pages.
///
/// glibc 2.35 and 2.36 compare the kernel's mode with a buffer that they have not terminated, so the
/// tunable works or not by what lay on the stack. The child then starts again with its stack moved.
pub fn settle() -> bool {
    if memory::malloc_has_huge_pages() {
        return true;
    }
    let padding = env::var(PADDING).ok().filter(|p| p.len() < STEP * ATTEMPTS);
    if let (Some(padding), Ok(program)) = (padding, env::current_exe()) {
        let mut again = Command::new(program);
        again.args(env::args_os().skip(1));
        let _ = again.env(PADDING, padding + &"x".repeat(STEP)).exec();
    }
    memory::forbid_huge_pages();
    false
}
