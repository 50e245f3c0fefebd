//! Counts of the timed region: the processor's own where the kernel offers them, and Valgrind's.

use std::io;

use bddtrace_results::{InstructionCounter, Measure, RunResult};

use crate::Job;
use crate::os::callgrind::{self, Request};

/// Counters for this thread and those that it starts later, or why each is missing.
#[derive(Default)]
pub struct Hardware {
    counters: Vec<(Measure, io::Result<system::Counter>)>,
    /// Whether Callgrind counts this process.
    is_simulated: bool,
}

/// Whether the processor's counter of instructions can be read here, and moves.
pub fn counts_instructions() -> bool {
    let count = system::open(Measure::Instructions).and_then(|mut counter| {
        system::switch(&mut counter, true)?;
        system::read(&mut counter)
    });
    count.is_ok_and(|count| count > 0)
}

impl Hardware {
    /// The counters that a job asks for.
    pub fn open(job: &Job) -> Self {
        let wanted = [
            (Measure::HardwareCacheMisses, job.profile),
            (Measure::TlbMisses, job.profile),
            (
                Measure::Instructions,
                job.instructions == Some(InstructionCounter::Hardware),
            ),
        ];
        let wanted = wanted.into_iter().filter(|&(_, is_wanted)| is_wanted);
        Self {
            counters: wanted
                .map(|(measure, _)| (measure, system::open(measure)))
                .collect(),
            is_simulated: job.instructions == Some(InstructionCounter::Valgrind),
        }
    }

    /// Forgets the start-up. It is called on the thread that plays, before the first switch.
    pub fn begin(&self) {
        if self.is_simulated {
            // The backend's other threads go on being counted: they work only when it is called.
            callgrind::ask(Request::Toggle);
            callgrind::ask(Request::Zero);
        }
    }

    /// Starts or stops counting, in turn. A counter that fails to follow is given up.
    pub fn switch(&mut self, on: bool) {
        if self.is_simulated {
            callgrind::ask(Request::Toggle);
        }
        for (_, slot) in &mut self.counters {
            if let Ok(Err(error)) = slot.as_mut().map(|counter| system::switch(counter, on)) {
                *slot = Err(error);
            }
        }
    }

    pub fn report(&mut self, result: &mut RunResult) {
        if self.is_simulated {
            callgrind::ask(Request::Dump);
            result.explain_null(
                Measure::Instructions,
                "Valgrind counts only an isolated run".into(),
            );
        }
        for (measure, slot) in &mut self.counters {
            let count = match slot {
                Ok(counter) => system::read(counter).map_err(|error| error.to_string()),
                Err(error) => Err(format!("the kernel offers no such counter here: {error}")),
            };
            match count {
                Ok(count) => result.metrics.set(*measure, count),
                Err(reason) => result.explain_null(*measure, reason),
            }
        }
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::io;

    use bddtrace_results::Measure;
    pub use perf_event::Counter;
    use perf_event::events::{Cache, CacheOp, CacheResult, Event, Hardware, WhichCache};

    pub fn open(measure: Measure) -> io::Result<Counter> {
        let tlb = Cache {
            which: WhichCache::DTLB,
            operation: CacheOp::READ,
            result: CacheResult::MISS,
        };
        open_event(match measure {
            Measure::TlbMisses => tlb.into(),
            Measure::Instructions => Hardware::INSTRUCTIONS.into(),
            _ => Hardware::CACHE_MISSES.into(),
        })
    }

    pub fn open_event(event: Event) -> io::Result<Counter> {
        let mut builder = perf_event::Builder::new().kind(event);
        builder.inherit(true);
        builder.build()
    }

    pub fn switch(counter: &mut Counter, on: bool) -> io::Result<()> {
        if on {
            counter.enable()
        } else {
            counter.disable()
        }
    }

    pub fn read(counter: &mut Counter) -> io::Result<u64> {
        let reading = counter.read_count_and_time()?;
        if reading.time_running < reading.time_enabled {
            return Err(io::Error::other(
                "the counter was shared with others, and missed part of the run",
            ));
        }
        Ok(reading.count)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;

    pub enum Counter {}

    pub fn open(_measure: bddtrace_results::Measure) -> io::Result<Counter> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn switch(counter: &mut Counter, _on: bool) -> io::Result<()> {
        match *counter {}
    }

    pub fn read(counter: &mut Counter) -> io::Result<u64> {
        match *counter {}
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Few machines that run tests have hardware counters, so page faults stand in for them.
    #[test]
    #[ignore = "needs leave to call perf_event_open"]
    fn only_what_happens_while_switched_on_is_counted_on_any_later_thread() {
        let faults = system::open_event(perf_event::events::Software::PAGE_FAULTS.into());
        let mut hardware = Hardware::default();
        hardware
            .counters
            .push((Measure::TlbMisses, Ok(faults.unwrap())));
        let mut count_after = |on| {
            hardware.switch(on);
            let touch = || std::hint::black_box(vec![1u8; 64 << 20]).len();
            std::thread::spawn(touch).join().unwrap();
            hardware.switch(false);
            let mut result = RunResult::new("", "");
            hardware.report(&mut result);
            result.metrics.real(Measure::TlbMisses).unwrap()
        };
        assert_eq!(count_after(false), 0.0);
        assert!(count_after(true) >= 32.0);
    }
}
