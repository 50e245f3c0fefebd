//! Requests to Valgrind's Callgrind. Outside Valgrind each is a few instructions without effect.

/// What Callgrind can be asked, by its numbers after the tool's prefix `CT`.
#[derive(Clone, Copy)]
pub enum Request {
    /// Writes the counts of all threads to the next numbered file.
    Dump = 0x4354_0000,
    /// Forgets the counts of all threads.
    Zero,
    /// Stops or resumes counting on this thread.
    Toggle,
}

/// Whether requests can be made on this kind of processor.
pub const IS_SUPPORTED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

#[inline(never)]
pub fn ask(request: Request) {
    let arguments = [request as u64, 0, 0, 0, 0, 0];
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the rotations add up to two full turns and the exchange is of one register, so only
    // the flags change. Valgrind knows the sequence, reads the six words, and answers in `rdx`.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(), inout("rdx") 0u64 => _, options(nostack),
        );
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above, with the answer in `x3`.
    unsafe {
        std::arch::asm!(
            "ror x12, x12, #3", "ror x12, x12, #13", "ror x12, x12, #51", "ror x12, x12, #61",
            "orr x10, x10, x10",
            in("x4") arguments.as_ptr(), inout("x3") 0u64 => _, options(nostack),
        );
    }
    let _ = arguments;
}
