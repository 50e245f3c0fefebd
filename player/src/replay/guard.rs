//! Calling a backend so that neither its depth nor its panic ends the process.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use crate::ReplayError;

/// Foreign packages recurse once or more for each variable. Only the pages in use are resident.
const STACK_BYTES: usize = 1 << 30;

/// Runs code that calls a backend on a thread of its own, and gives its result or its panic.
pub fn on_large_stack<R: Send>(
    body: impl FnOnce() -> R + Send,
) -> Result<thread::Result<R>, ReplayError> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().name("replay".into());
        let spawned = builder.stack_size(STACK_BYTES).spawn_scoped(scope, body);
        Ok(spawned.map_err(ReplayError::Thread)?.join())
    })
}

/// Runs code that calls a backend. After a panic, that backend must not be called again.
pub fn guarded<R>(body: impl FnOnce() -> R) -> Result<R, String> {
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(|panic| describe_panic(&*panic))
}

pub fn describe_panic(panic: &(dyn Any + Send)) -> String {
    format!(
        "the backend panicked: {}",
        bddtrace_ddi::panic_message(panic)
    )
}
