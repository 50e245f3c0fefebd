//! The system calls that the standard library lacks. All of this crate's `unsafe` is here.

pub mod callgrind;
pub mod memory;
mod process;

pub use process::{
    Usage, cpu_time, has_ended, kill_and_reap, kill_own_group, peak_rss, pin, proc_bytes,
    proc_field, resident_files, take_stdout,
};
