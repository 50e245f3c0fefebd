//! Processes: their clocks, processors, memory figures and ends.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};
use std::time::Duration;

/// The processor time of all threads of this process.
pub fn cpu_time() -> Duration {
    let mut now = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `now` is valid for writing.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut now) };
    Duration::new(now.tv_sec as u64, now.tv_nsec as u32)
}

/// What the kernel knows of a child that has ended.
pub struct Usage {
    pub status: ExitStatus,
    pub peak_rss_bytes: u64,
    pub minor_faults: u64,
    pub major_faults: u64,
}

/// Whether the child has ended. It is not reaped, so its id stays its own.
pub fn has_ended(child: &Child) -> io::Result<bool> {
    let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
    // SAFETY: all zeros is a `siginfo_t`, which is valid for writing.
    let (code, info) = unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        (
            libc::waitid(libc::P_PID, child.id(), &mut info, flags),
            info,
        )
    };
    match code {
        0 => Ok(info.si_signo != 0),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Kills the process group that the child leads, and reaps the child.
pub fn kill_and_reap(child: Child) -> io::Result<Usage> {
    let pid = child.id() as libc::pid_t;
    // SAFETY: no memory is passed. The child is not yet reaped, so the group is still its own.
    unsafe { libc::kill(-pid, libc::SIGKILL) };
    let mut status = 0;
    // SAFETY: all zeros is a `rusage`.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are valid for writing.
    while unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok(Usage {
        status: ExitStatus::from_raw(status),
        peak_rss_bytes: usage.ru_maxrss as u64 * unit,
        minor_faults: usage.ru_minflt as u64,
        major_faults: usage.ru_majflt as u64,
    })
}

/// Ends this process at once, and with it the process group if it leads one.
pub fn kill_own_group() -> ! {
    // SAFETY: no memory is passed. Only a group that this process leads can have its id.
    unsafe {
        libc::kill(-libc::getpid(), libc::SIGKILL);
        libc::_exit(1)
    }
}

/// Takes standard output for private use. What a library prints goes to standard error instead.
pub fn take_stdout() -> io::Result<File> {
    let private = io::stdout().as_fd().try_clone_to_owned()?;
    // SAFETY: no memory is passed, and descriptor 1 stays open throughout.
    if unsafe { libc::dup2(libc::STDERR_FILENO, libc::STDOUT_FILENO) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(private.into())
}

/// Confines this thread, and those that it starts, to exactly these processors.
#[cfg(target_os = "linux")]
pub fn pin(cpus: &[usize]) -> io::Result<()> {
    let size = size_of::<libc::cpu_set_t>();
    // SAFETY: all zeros is an empty set, every index is below its capacity, and it has `size` bytes.
    let granted = cpus.iter().all(|&cpu| cpu < libc::CPU_SETSIZE as usize)
        && unsafe {
            let mut set: libc::cpu_set_t = std::mem::zeroed();
            cpus.iter().for_each(|&cpu| libc::CPU_SET(cpu, &mut set));
            libc::sched_setaffinity(0, size, &set) == 0
                && libc::sched_getaffinity(0, size, &mut set) == 0
                && cpus.iter().all(|&cpu| libc::CPU_ISSET(cpu, &set))
        };
    granted
        .then_some(())
        .ok_or_else(|| io::Error::other("not all of them are available"))
}

#[cfg(not(target_os = "linux"))]
pub fn pin(_cpus: &[usize]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// The value of a `key: value` line in a file of `/proc`.
pub fn proc_field(path: &str, key: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    Some(
        fields
            .find(|(name, _)| name.trim() == key)?
            .1
            .trim()
            .to_owned(),
    )
}

/// The same, for a size.
pub fn proc_bytes(path: &str, key: &str) -> Option<u64> {
    bddtrace_ddi::parse_size(&proc_field(path, key)?)
}

/// The peak resident memory of a living process since it last called `exec`.
pub fn peak_rss(pid: u32) -> Option<u64> {
    proc_bytes(&format!("/proc/{pid}/status"), "VmHWM")
}

/// What a living process has resident of the files that it maps, its code among them.
pub fn resident_files(pid: u32) -> Option<u64> {
    proc_bytes(&format!("/proc/{pid}/status"), "RssFile")
}
