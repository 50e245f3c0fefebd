//! Counting a child's instructions with Valgrind, where the processor has no counter to give.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use tempfile::TempDir;

use crate::os::callgrind;

const PROGRAM: &str = "valgrind";
/// A counted run has this many times the time limit.
pub const SLOWDOWN: u32 = 100;
/// What Valgrind itself may add to a child's resident memory.
pub const OWN_BYTES: u64 = 1 << 30;

pub fn is_installed() -> bool {
    let mut valgrind = Command::new(PROGRAM);
    valgrind
        .arg("--version")
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    callgrind::IS_SUPPORTED && valgrind.status().is_ok_and(|status| status.success())
}

/// The folder that Callgrind writes to.
pub struct Count(TempDir);

impl Count {
    pub fn new() -> io::Result<Self> {
        TempDir::new().map(Self)
    }

    /// The command that runs `program` under Callgrind.
    pub fn command(&self, program: &Path) -> Command {
        let mut out = b"--callgrind-out-file=".to_vec();
        for &byte in self.0.path().join("counts").as_os_str().as_bytes() {
            out.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'%')));
        }
        let mut command = Command::new(PROGRAM);
        command.args([
            "--tool=callgrind",
            "--command-line-only=yes",
            "--quiet",
            "--vgdb=no",
        ]);
        // A thread that spins while it waits would otherwise starve the one that it waits for.
        command.args([
            "--fair-sched=try",
            "--dump-line=no",
            "--read-inline-info=no",
        ]);
        command.arg(OsString::from_vec(out)).arg(program);
        command
    }

    /// The instructions of the timed region, which is the first thing that the child has dumped.
    pub fn read(&self) -> Option<u64> {
        let bytes = fs::read(self.0.path().join("counts.1")).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        let total = text
            .lines()
            .rev()
            .find_map(|line| line.strip_prefix("totals:"));
        total?.trim().parse().ok()
    }
}
