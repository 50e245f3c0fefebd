//! The one Lace of a process, and running our code on its workers.
//!
//! All workers spend their whole life in one task of ours. The first to arrive runs the jobs that
//! it is sent, and the others steal from it. So each has a frame of ours at the bottom of its
//! stack, to which it can unwind when Sylvan's table is full; Sylvan itself would end the process.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use bddtrace_ddi::OpenError;

use super::api::{Api, Head, Task, Worker};

/// Sylvan recurses once or more for each variable. Only the pages in use are resident.
const STACK_BYTES: usize = 1 << 30;
/// How often a worker with nothing to steal looks for a job.
const NAP: Duration = Duration::from_micros(200);

type Job = Box<dyn FnOnce() + Send>;

/// What the workers share.
struct Crew {
    api: Arc<Api>,
    jobs: Mutex<Option<mpsc::Receiver<Job>>>,
    /// A [`Shift`].
    shift: AtomicU8,
}

enum Shift {
    Idle,
    Busy,
    Over,
}

/// A task is given nothing of ours. It is `Some` while Lace runs.
static CREW: Mutex<Option<Arc<Crew>>> = Mutex::new(None);

thread_local! {
    /// Set on the worker that runs the jobs.
    static HERE: Cell<Option<(Worker, Head)>> = const { Cell::new(None) };
}

/// Running workers, which stop when this is dropped.
pub(super) struct Lace {
    jobs: Option<mpsc::Sender<Job>>,
    starter: Option<JoinHandle<()>>,
}

impl Lace {
    /// Starts the workers. `begin` and `end` run while they are there, before the first job and
    /// after the last.
    pub(super) fn start(
        api: &Arc<Api>,
        (threads, deque): (u32, usize),
        begin: impl FnOnce() + Send + 'static,
        end: impl FnOnce() + Send + 'static,
    ) -> Result<Self, OpenError> {
        static WORK: Task = Task::new(work);
        let mut running = CREW.lock().unwrap_or_else(PoisonError::into_inner);
        if running.is_some() {
            let text = "Sylvan is already running, and a process can have only one";
            return Err(OpenError::Unavailable(text.into()));
        }
        let (sender, receiver) = mpsc::channel();
        let crew = Arc::new(Crew {
            api: Arc::clone(api),
            jobs: Mutex::new(Some(receiver)),
            shift: AtomicU8::new(Shift::Idle as u8),
        });
        let api = Arc::clone(api);
        // SAFETY: no other Lace runs, and this thread is not a worker, as these functions ask.
        let starter = thread::Builder::new().spawn(move || unsafe {
            (api.lace_set_stacksize)(STACK_BYTES);
            (api.lace_start)(threads, deque);
            begin();
            (api.lace_run_together)(&raw const WORK);
            end();
            (api.lace_stop)();
        });
        let starter = starter.map_err(|error| {
            OpenError::Unavailable(format!("cannot start a thread for Sylvan: {error}"))
        })?;
        *running = Some(crew);
        drop(running);
        let lace = Self {
            jobs: Some(sender),
            starter: Some(starter),
        };
        // SAFETY: it borrows nothing.
        unsafe { lace.door().enter(|| ()) };
        Ok(lace)
    }

    pub(super) fn door(&self) -> Door {
        Door(self.jobs.clone().expect("only `drop` takes it"))
    }

    /// Runs calls of Sylvan on a worker. The outcome is `None` if they were [`abandon`]ed.
    #[inline]
    pub(super) fn call<R: Send>(&self, calls: impl FnOnce(Worker, Head) -> R + Send) -> Option<R> {
        let calls = || {
            let (worker, head) = HERE.get().expect("this is the worker that runs the jobs");
            catch_unwind(AssertUnwindSafe(|| calls(worker, head))).ok()
        };
        match HERE.get() {
            Some(_) => calls(),
            // SAFETY: the closure is `Send`.
            None => unsafe { self.door().enter(calls) },
        }
    }
}

impl Drop for Lace {
    fn drop(&mut self) {
        self.jobs = None;
        self.starter.take().map(JoinHandle::join);
        *CREW.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// The way to the worker that runs the jobs.
pub(super) struct Door(mpsc::Sender<Job>);

impl Door {
    /// Runs a job on that worker, and waits for it. A panic is passed on.
    ///
    /// # Safety
    ///
    /// The job must hold nothing that is tied to this thread.
    pub(super) unsafe fn enter<R: Send>(self, job: impl FnOnce() -> R) -> R {
        if HERE.get().is_some() {
            return job();
        }
        let (reply, outcome) = mpsc::sync_channel(1);
        let job: Box<dyn FnOnce() + '_> =
            Box::new(move || drop(reply.send(catch_unwind(AssertUnwindSafe(job)))));
        // SAFETY: we return only once the job has run or been dropped, so its borrows hold. The
        // caller vouches for the change of threads.
        let job = unsafe { std::mem::transmute::<Box<dyn FnOnce() + '_>, Job>(job) };
        drop(self.0.send(job));
        let outcome = outcome.recv().expect("the workers outlive their doors");
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

extern "C-unwind" fn work(worker: Worker, head: Head, _: *const Task) {
    let crew = CREW.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let Some(crew) = crew else { return };
    let jobs = crew.jobs.lock().map_or(None, |mut jobs| jobs.take());
    let is = |shift: Shift| crew.shift.load(Relaxed) == shift as u8;
    if let Some(jobs) = jobs {
        HERE.set(Some((worker, head)));
        for job in jobs {
            crew.shift.store(Shift::Busy as u8, Relaxed);
            job();
            crew.shift.store(Shift::Idle as u8, Relaxed);
        }
        crew.shift.store(Shift::Over as u8, Relaxed);
        return;
    }
    // After being abandoned, a worker steals no more: the deques hold tasks that nobody awaits.
    drop(catch_unwind(AssertUnwindSafe(|| {
        while !is(Shift::Over) {
            while is(Shift::Busy) {
                // SAFETY: these are this thread's own worker and head.
                unsafe { (crew.api.lace_steal_random_CALL)(worker, head) };
            }
            thread::sleep(NAP);
        }
    })));
}

/// Unwinds every worker out of Sylvan, whose frames hold neither locks nor memory.
///
/// # Safety
///
/// It must be called from a hook of a collection, where all other workers wait for tasks. No task
/// of Sylvan may be run afterwards.
pub(super) unsafe fn abandon(api: &Api) {
    extern "C-unwind" fn leave(_: Worker, _: Head, _: *const Task) {
        resume_unwind(Box::new(()));
    }
    static LEAVE: Task = Task::new(leave);
    // SAFETY: the task is static, and the caller vouches for the moment.
    unsafe { (api.lace_run_together)(&raw const LEAVE) };
}
