//! The processor's own counts of cache and TLB misses, where the kernel offers them.

use std::io;

use bddtrace_results::{Measure, RunResult};

/// Counters for this thread and those that it starts later, or why each is missing.
#[derive(Default)]
pub struct Hardware(Vec<(Measure, io::Result<system::Counter>)>);

impl Hardware {
    pub fn open() -> Self {
        Self(
            [Measure::HardwareCacheMisses, Measure::TlbMisses]
                .map(|measure| (measure, system::open(measure)))
                .into(),
        )
    }

    /// Starts or stops counting. A counter that fails to follow is given up.
    pub fn switch(&mut self, on: bool) {
        for (_, slot) in &mut self.0 {
            if let Ok(Err(error)) = slot.as_mut().map(|counter| system::switch(counter, on)) {
                *slot = Err(error);
            }
        }
    }

    pub fn report(&mut self, result: &mut RunResult) {
        for (measure, slot) in &mut self.0 {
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
        open_event(if measure == Measure::TlbMisses {
            tlb.into()
        } else {
            Hardware::CACHE_MISSES.into()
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
        let mut hardware = Hardware(vec![(Measure::TlbMisses, Ok(faults.unwrap()))]);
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
