//! The search: delta debugging over each kind of rewrite in turn, until none helps.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bddtrace_ddi::Config;
use bddtrace_results::{RunResult, Status};
use bddtrace_traces::{Header, Reader, convert};

use super::oracle::{Facts, Oracle};
use super::program::Program;
use super::rewrite::Substitute;
use super::{ShrinkError, Shrunk};
use crate::Job;
use crate::isolate::{IsolateError, Isolation};

/// A candidate may take this many times as long as the whole trace did, and a second more.
const SLOWEST: u32 = 4;
/// How much of a crash's message tells it from another.
const SYMPTOM_CHARS: usize = 120;

/// What must stay the same: the operation that is wrong, or how the backend dies.
#[derive(Debug, PartialEq, Eq)]
enum Symptom {
    Wrong(String),
    Crash(String),
}

impl Symptom {
    fn of(result: &RunResult) -> Option<Self> {
        match result.status {
            Status::Mismatch => Some(Self::Wrong(result.failures.first()?.operation.clone())),
            Status::Crash => {
                // Places, sizes and addresses change as the trace does.
                let message = result.message.as_deref()?.split(';').next()?;
                let words = message
                    .split(' ')
                    .filter(|word| !word.contains(char::is_numeric));
                Some(Self::Crash(
                    words.flat_map(str::chars).take(SYMPTOM_CHARS).collect(),
                ))
            }
            _ => None,
        }
    }
}

pub struct Task<'a> {
    pub isolation: &'a Isolation,
    pub reference: &'a Config,
    pub job: &'a Job,
    pub out: &'a Path,
    pub deadline: Instant,
    pub oracle: Oracle,
}

/// A program, and what came of it.
struct Trial {
    program: Program,
    facts: Facts,
    result: RunResult,
}

impl Trial {
    /// The steps up to the first wrong one, if one was wrong.
    fn sound_steps(&self) -> Option<usize> {
        let place = self.result.failures.first()?.place.strip_prefix("event ")?;
        let event: u64 = place.parse().ok()?;
        Some(
            self.facts
                .event_counts
                .partition_point(|&count| count <= event),
        )
    }
}

/// Runs programs through one scratch file.
struct Bench<'a> {
    task: &'a Task<'a>,
    header: Header,
    job: Job,
    isolation: Isolation,
    replays: u64,
}

impl Bench<'_> {
    fn run(&mut self, program: Program) -> Result<Trial, ShrinkError> {
        let Task {
            reference, oracle, ..
        } = self.task;
        let facts = oracle(&program, reference, &self.header, &self.job.path)?;
        self.replays += 1;
        let result = self.isolation.run(&self.job, None)?;
        Ok(Trial {
            program,
            facts,
            result,
        })
    }
}

struct Search<'a> {
    bench: Bench<'a>,
    symptom: Symptom,
    best: Trial,
    /// The trace of the best trial.
    kept: PathBuf,
}

impl Task<'_> {
    pub fn run(&self, progress: &mut dyn FnMut(usize)) -> Result<Option<Shrunk>, ShrinkError> {
        let (scratch, program) = (tempfile::tempdir()?, Program::read(self.job)?);
        let header = Header::new("shrunk", concat!("bddtrace ", env!("CARGO_PKG_VERSION")));
        let mut bench = Bench {
            task: self,
            header: header.with("backend", self.job.spec.to_string()),
            job: self.job.clone(),
            isolation: self.isolation.clone(),
            replays: 0,
        };
        (bench.job.path, bench.job.check) = (scratch.path().join("candidate.bdt"), true);
        let (operations_before, start) = (program.operations(), Instant::now());
        let best = bench.run(program)?;
        let Some(symptom) = Symptom::of(&best.result) else {
            return match best.result.status {
                Status::Ok => Ok(None),
                status => Err(ShrinkError::Unfinished(
                    status,
                    best.result.message.unwrap_or_default(),
                )),
            };
        };
        bench.isolation.timeout = Some(start.elapsed() * SLOWEST + Duration::from_secs(1));
        let kept = scratch.path().join("best.bdt");
        std::fs::rename(&bench.job.path, &kept)?;
        let mut search = Search {
            bench,
            symptom,
            best,
            kept,
        };
        let is_minimal = search.shrink(progress)?;

        // The places in its message are then those of the file that the user has.
        let Bench {
            mut job,
            isolation,
            replays,
            ..
        } = search.bench;
        (job.path, job.name) = (self.out.to_owned(), self.out.display().to_string());
        Ok(Some(Shrunk {
            operations_before,
            operations: search.best.program.operations(),
            replays,
            is_minimal,
            failure: isolation.run(&job, None)?,
        }))
    }
}

/// A rewrite of a range of some kind of item.
#[derive(Clone, Copy)]
enum Pass {
    Steps(Substitute),
    Variables(bool),
    Operands,
}

/// Those that keep every function the same come first, since they seldom lose the failure.
const PASSES: [Pass; 10] = [
    Pass::Steps(Substitute::Equal),
    Pass::Variables(true),
    Pass::Variables(false),
    Pass::Steps(Substitute::Diagram),
    Pass::Steps(Substitute::Operand(0)),
    Pass::Steps(Substitute::Operand(1)),
    Pass::Steps(Substitute::Nothing),
    Pass::Steps(Substitute::Constant(true)),
    Pass::Steps(Substitute::Constant(false)),
    Pass::Operands,
];

impl Pass {
    fn items(self, program: &Program) -> usize {
        match self {
            Self::Steps(_) => program.steps.len(),
            Self::Variables(_) => program.variables().len(),
            Self::Operands => program.nary_operands(),
        }
    }

    fn apply(self, trial: &Trial, range: Range<usize>) -> Program {
        match self {
            Self::Steps(substitute) => trial.program.without(range, substitute, &trial.facts),
            Self::Variables(value) => trial.program.without_variables(range, value),
            Self::Operands => trial.program.without_operands(range),
        }
    }
}

impl Search<'_> {
    fn is_late(&self) -> bool {
        Instant::now() >= self.bench.task.deadline
    }

    /// Says whether it ran out of rewrites before it ran out of time.
    fn shrink(&mut self, progress: &mut dyn FnMut(usize)) -> Result<bool, ShrinkError> {
        self.save(progress)?;
        self.cut_end()?;
        // Every pass is tried in a few large pieces before any is tried in many small ones.
        let mut pieces = 1;
        while !self.is_late() {
            let before = self.best.program.weight();
            self.attempt(self.best.program.cone())?;
            for pass in PASSES {
                self.sweep(pass, pieces)?;
            }
            let most = PASSES
                .map(|pass| pass.items(&self.best.program))
                .into_iter()
                .max();
            let after = self.best.program.weight();
            if after < before {
                self.save(progress)?;
            } else if Some(pieces) >= most {
                return Ok(!self.is_late());
            }
            let has_halved = 2 * after[1] <= before[1];
            pieces = if has_halved {
                1
            } else {
                (2 * pieces).min(most.unwrap_or(1).max(1))
            };
        }
        self.save(progress)?;
        Ok(false)
    }

    fn save(&self, progress: &mut dyn FnMut(usize)) -> Result<(), ShrinkError> {
        convert(&mut Reader::open(&self.kept)?, self.bench.task.out)?;
        progress(self.best.program.operations());
        Ok(())
    }

    /// Drops what follows the failure. A crash does not say where it was, so that is searched for.
    fn cut_end(&mut self) -> Result<(), ShrinkError> {
        let mut sound = self.best.sound_steps().unwrap_or(0);
        self.attempt(
            self.best
                .program
                .prefix(self.best.program.steps.len().min(sound + 1)),
        )?;
        while sound + 1 < self.best.program.steps.len() {
            let middle = sound.midpoint(self.best.program.steps.len());
            if !self.attempt(self.best.program.prefix(middle))? {
                sound = middle;
            }
        }
        Ok(())
    }

    /// Tries a rewrite on each of so many pieces, the last first.
    fn sweep(&mut self, pass: Pass, pieces: usize) -> Result<(), ShrinkError> {
        let mut end = pass.items(&self.best.program);
        let length = end.div_ceil(pieces);
        while end > 0 && !self.is_late() {
            let start = end.saturating_sub(length);
            self.attempt(pass.apply(&self.best, start..end))?;
            end = start.min(pass.items(&self.best.program));
        }
        Ok(())
    }

    /// Keeps a program if it is smaller and fails in the same way.
    fn attempt(&mut self, program: Program) -> Result<bool, ShrinkError> {
        if program.weight() >= self.best.program.weight() || self.is_late() {
            return Ok(false);
        }
        let trial = match self.bench.run(program) {
            // A rewrite may break an operation's contract, such as that an operand is a cube.
            Err(ShrinkError::Reference(_) | ShrinkError::Isolate(IsolateError::Rejected(_))) => {
                return Ok(false);
            }
            trial => trial?,
        };
        if Symptom::of(&trial.result).as_ref() != Some(&self.symptom) {
            return Ok(false);
        }
        std::fs::rename(&self.bench.job.path, &self.kept)?;
        self.best = trial;
        if let Some(sound) = self.best.sound_steps() {
            self.attempt(
                self.best
                    .program
                    .prefix(self.best.program.steps.len().min(sound + 1)),
            )?;
        }
        Ok(true)
    }
}
