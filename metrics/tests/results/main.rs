//! Tests of results and their statistics, on benchmarks timed by a fake clock.

mod definitions;
mod diagnosis;
mod folder;
mod formats;
mod gate;
mod memory;
mod tables;
mod verdicts;

use bddtrace_ddi::Counter;
use bddtrace_metrics::results::{BackendEntry, Machine, Plan, Results, RunId, Sample, TraceEntry};
use bddtrace_metrics::{Metric, RunResult};

/// Reads 3% of noise into every duration, stalls now and then, and may drift.
struct FakeClock {
    random: fastrand::Rng,
    pace: f64,
    drift: f64,
}

impl FakeClock {
    fn new(seed: u64) -> Self {
        Self {
            random: fastrand::Rng::with_seed(seed),
            pace: 1.0,
            drift: 1.0,
        }
    }

    fn time(&mut self, seconds: f64) -> f64 {
        let normal = (0..12).map(|_| self.random.f64()).sum::<f64>() - 6.0;
        let stall = if self.random.f64() < 0.03 { 1.5 } else { 1.0 };
        self.pace *= self.drift;
        seconds * self.pace * stall * (0.03 * normal).exp()
    }
}

fn plan(traces: &[&str], backends: &[&str], repeat: u32) -> Plan {
    let mut plan = Plan::default();
    plan.repeat = repeat;
    for name in traces {
        let mut trace = TraceEntry::default();
        (trace.name, trace.path) = (name.to_string(), name.into());
        trace.sha256 = format!("hash of {name}");
        plan.traces.push(trace);
    }
    for name in backends {
        let mut backend = BackendEntry::default();
        (backend.name, backend.spec) = (name.to_string(), name.to_string());
        plan.backends.push(backend);
    }
    plan
}

/// Every run takes a second and 1,000 sub-operations, unless `adjust` says otherwise.
fn simulate(plan: Plan, mut adjust: impl FnMut(RunId, &mut Sample)) -> Results {
    let mut results = Results::new(plan.clone());
    for run in plan.runs() {
        let mut result = RunResult::new(
            &plan.traces[run.trace].name,
            &plan.backends[run.backend].spec,
        );
        result.metrics.set(Metric::TIME, 1.0);
        result.metrics.set(Counter::SubOperations, 1000);
        let mut sample = Sample::new(run, Machine::default(), result);
        adjust(run, &mut sample);
        results.add(sample).unwrap();
    }
    results
}

/// Results in which each backend truly takes so many seconds.
fn timed(plan: Plan, clock: &mut FakeClock, seconds: &[f64]) -> Results {
    simulate(plan, |run, sample| {
        sample
            .result
            .metrics
            .set(Metric::TIME, clock.time(seconds[run.backend]))
    })
}
