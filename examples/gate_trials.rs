//! Measures how often the regression gate errs on this machine.
//!
//! `cargo run --release --example gate_trials -- BACKEND TRACE REPEAT` gates on time. It benchmarks
//! the backend against itself 100 times, and 10 times against one that is slowed by a tenth. With
//! `instructions` as `REPEAT` it gates on those, between separate folders, and plants 3% more.
//!
//! The backend is `dfs`, `bfs` or `cudd`. The trace should be a circuit: only the Boolean operators
//! are slowed.

use std::error::Error;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use bddtrace_adapters::Cudd;
use bddtrace_ddi::{
    Backend, BinaryOp, Config, Counters, Description, Node, NodeKey, Open, OpenError, OperationSet,
    OptionDoc, Result, Spec, Var,
};
use bddtrace_engines::{Bfs, Dfs};
use bddtrace_metrics::compare::{Gate, Side, Verdict, compare};
use bddtrace_metrics::results::Results;
use bddtrace_player::isolate::{Assignment, WORKER_ARGUMENT};
use bddtrace_player::suite::{self, Input, Shard, Suite};
use bddtrace_results::Measure;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// A backend that spins after each operator: for a share of the time that it took, and for a number
/// of rounds.
struct Slowed<B> {
    inner: B,
    share: f64,
    rounds: u64,
}

impl<B> Slowed<B> {
    fn slowly<R>(&mut self, call: impl FnOnce(&mut B) -> R) -> R {
        let start = (self.share > 0.0).then(Instant::now);
        let result = call(&mut self.inner);
        if let Some(start) = start {
            let until = start.elapsed().mul_f64(1.0 + self.share);
            while start.elapsed() < until {}
        }
        for round in 0..self.rounds {
            black_box(round);
        }
        result
    }
}

impl<B: Backend> Backend for Slowed<B> {
    type Bdd = B::Bdd;

    fn not(&mut self, f: &B::Bdd) -> Result<B::Bdd> {
        self.slowly(|inner| inner.not(f))
    }

    fn apply(&mut self, op: BinaryOp, f: &B::Bdd, g: &B::Bdd) -> Result<B::Bdd> {
        self.slowly(|inner| inner.apply(op, f, g))
    }

    fn ite(&mut self, f: &B::Bdd, g: &B::Bdd, h: &B::Bdd) -> Result<B::Bdd> {
        self.slowly(|inner| inner.ite(f, g, h))
    }

    fn variable_count(&self) -> u32 {
        self.inner.variable_count()
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.inner.add_variables(count)
    }

    fn constant(&mut self, value: bool) -> B::Bdd {
        self.inner.constant(value)
    }

    fn variable(&mut self, var: Var) -> Result<B::Bdd> {
        self.inner.variable(var)
    }

    fn duplicate(&mut self, f: &B::Bdd) -> B::Bdd {
        self.inner.duplicate(f)
    }

    fn release(&mut self, f: B::Bdd) {
        self.inner.release(f);
    }

    fn node(&mut self, f: &B::Bdd) -> Result<Node<B::Bdd>> {
        self.inner.node(f)
    }

    fn key(&mut self, f: &B::Bdd) -> NodeKey {
        self.inner.key(f)
    }

    fn emulated(&mut self) -> &mut OperationSet {
        self.inner.emulated()
    }

    fn counters(&mut self) -> Counters {
        self.inner.counters()
    }
}

impl<B: Open> Open for Slowed<B> {
    const DESCRIPTION: Description = Description::new(
        B::DESCRIPTION.name,
        "made slower",
        &[
            OptionDoc::new("percent", "of each operator's time"),
            OptionDoc::new("rounds", "of an empty loop after each operator"),
        ],
    );

    fn open(config: &Config) -> Result<Self, OpenError> {
        Ok(Self {
            inner: B::open(&Config::default())?,
            share: config.number("percent", 0..=100)?.unwrap_or(0) as f64 / 100.0,
            rounds: config.number("rounds", 0..=u64::MAX)?.unwrap_or(0),
        })
    }

    fn version(_config: &Config) -> Result<String, OpenError> {
        B::version(&Config::default())
    }
}

/// So many benchmarks of the named backends, each in a folder of its own. Without repeats, they
/// count instructions.
fn trials(
    count: usize,
    trace: &Path,
    repeat: Option<u32>,
    backends: &[(&str, String)],
) -> Outcome<Vec<Results>> {
    let mut suite = Suite::default();
    suite.options.repeat = repeat.or(Some(1));
    suite.options.instructions = Some(repeat.is_none());
    suite.options.check = Some(false);
    for (name, spec) in backends {
        let mut variant = suite::Variant::from(spec.parse::<Spec>()?);
        variant.name = (*name).into();
        suite.backends.push(variant);
    }
    let inputs = Input::find(&[trace.to_owned()], |_| false)?;
    let plan = suite.plan(&inputs, &std::env::current_exe()?)?;
    let trial = |_| {
        let dir = tempfile::tempdir()?;
        let mut folder = suite::open(dir.path(), plan.clone(), &inputs)?;
        suite::run_missing(&mut folder, Shard::WHOLE, &mut |_| {})?;
        Ok(folder.close()?)
    };
    (0..count).map(trial).collect()
}

/// In how many pairs of benchmarks the second's `new` is a regression against the first's `base`.
fn regressions<'a>(
    pairs: impl Iterator<Item = (&'a Results, &'a Results)>,
    [base, new]: [&str; 2],
) -> Outcome<usize> {
    let mut found = 0;
    for (first, second) in pairs {
        let [base, new] = [(first, base), (second, new)].map(|(results, name)| Side {
            results,
            backend: Some(name),
        });
        found += usize::from(compare(base, new, &Gate::default())?.verdict == Verdict::Regression);
    }
    Ok(found)
}

/// Each benchmark with the one `lag` after it.
fn pairs(trials: &[Results], lag: usize) -> impl Iterator<Item = (&Results, &Results)> {
    trials.iter().zip(trials.iter().cycle().skip(lag))
}

fn on_time(backend: &str, trace: &Path, repeat: u32) -> Outcome<()> {
    let names = ["base", "new"];
    for (count, percent) in [(10, 10), (100, 0)] {
        let backends = [
            (names[0], backend.into()),
            (names[1], format!("{backend}:percent={percent}")),
        ];
        let trials = trials(count, trace, Some(repeat), &backends)?;
        let interleaved = regressions(pairs(&trials, 0), names)?;
        let apart = regressions(pairs(&trials, 1), names)?;
        println!(
            "{percent}% slower, regressions in {count} comparisons: {interleaved} interleaved, {apart} in separate folders"
        );
    }
    Ok(())
}

fn instructions(results: &Results) -> Outcome<f64> {
    let result = &results.samples().first().ok_or("no run was made")?.result;
    let count = result.metrics.real(Measure::Instructions);
    Ok(count.ok_or_else(|| format!("a run has no count, and ends as {:?}", result.status))?)
}

fn on_instructions(backend: &str, trace: &Path) -> Outcome<()> {
    const PROBE: f64 = 1000.0;
    let run = |count, rounds: f64| {
        trials(
            count,
            trace,
            None,
            &[(backend, format!("{backend}:rounds={rounds:.0}"))],
        )
    };
    let plain = run(100, 0.0)?;
    let counts: Vec<_> = plain.iter().map(instructions).collect::<Outcome<_>>()?;
    let least = counts.iter().copied().fold(f64::INFINITY, f64::min);
    let most = counts.iter().copied().fold(0.0, f64::max);
    println!(
        "100 counts: {least} to {most}, {:.4}% apart",
        100.0 * (most / least - 1.0)
    );
    let alarms = regressions(pairs(&plain, 1), [backend; 2])?;
    println!("no change, regressions in 100 comparisons: {alarms}");

    let per_round = (instructions(&run(1, PROBE)?[0])? - least) / PROBE;
    let planted = run(10, 0.03 * least / per_round)?;
    let rise = 100.0 * (instructions(&planted[0])? / least - 1.0);
    let caught = regressions(plain.iter().zip(&planted), [backend; 2])?;
    println!("{rise:.2}% more, regressions in 10 comparisons: {caught}");
    Ok(())
}

fn serve(assignment: &Assignment) -> ! {
    match assignment.backend() {
        "dfs" => assignment.serve::<Slowed<Dfs>>(),
        "bfs" => assignment.serve::<Slowed<Bfs>>(),
        "cudd" => assignment.serve::<Slowed<Cudd>>(),
        other => assignment.reject(format!("{other} is not dfs, bfs or cudd")),
    }
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [only] if only == WORKER_ARGUMENT => serve(&Assignment::receive()?),
        [backend, trace, word] if word == "instructions" => {
            on_instructions(backend, trace.as_ref())
        }
        [backend, trace, repeat] => on_time(backend, trace.as_ref(), repeat.parse()?),
        _ => Err("usage: gate_trials BACKEND TRACE REPEAT|instructions".into()),
    }
}
