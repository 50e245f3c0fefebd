//! A plan, and the samples taken so far.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bddtrace_ddi::Fidelity;
use serde::{Deserialize, Serialize};

use crate::{Plan, Round, RunId, RunResult};

/// The computer that a run used.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// Its host name.
    pub host: String,
    /// The processor's model.
    pub cpu: String,
    /// The logical processors.
    pub cores: usize,
    /// The installed memory, if known.
    pub memory_bytes: Option<u64>,
    /// The operating system and its release.
    pub system: String,
}

/// One finished run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// Which run of the plan it is.
    pub run: RunId,
    /// When it ended, in seconds since 1970.
    pub finished: u64,
    /// Where it ran.
    pub machine: Machine,
    /// What came of it.
    pub result: RunResult,
}

impl Sample {
    /// The sample of a run that has just ended.
    pub fn new(run: RunId, machine: Machine, result: RunResult) -> Self {
        let now = std::time::UNIX_EPOCH.elapsed();
        Self {
            run,
            finished: now.map_or(0, |since| since.as_secs()),
            machine,
            result,
        }
    }
}

/// The contents of a results folder.
#[derive(Clone, Debug)]
pub struct Results {
    pub(crate) plan: Plan,
    samples: Vec<Sample>,
    index: HashMap<RunId, usize>,
}

impl Results {
    /// Results with no samples yet.
    pub fn new(plan: Plan) -> Self {
        Self {
            plan,
            samples: Vec::new(),
            index: HashMap::new(),
        }
    }

    /// Adds a sample. One that is there already, or is not in the plan, is refused.
    pub fn add(&mut self, sample: Sample) -> Result<(), SampleFault> {
        self.admit(sample.run)?;
        self.index.insert(sample.run, self.samples.len());
        self.samples.push(sample);
        Ok(())
    }

    pub(crate) fn admit(&self, run: RunId) -> Result<(), SampleFault> {
        if !self.plan.contains(run) {
            Err(SampleFault::Unplanned)
        } else if self.index.contains_key(&run) {
            Err(SampleFault::Repeated)
        } else {
            Ok(())
        }
    }

    /// What is to be run.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The samples, in the order in which they were added.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The sample of a run, if it has finished.
    pub fn sample(&self, run: RunId) -> Option<&Sample> {
        self.index.get(&run).map(|&at| &self.samples[at])
    }

    /// The checked run of a trace on a backend, if it has finished.
    pub fn checked(&self, trace: usize, backend: usize) -> Option<&RunResult> {
        self.result(Round::Check, trace, backend)
    }

    /// The measured runs of a trace on a backend that have been made, in order, however they ended.
    pub fn measured(&self, trace: usize, backend: usize) -> Vec<&RunResult> {
        let rounds = (1..=self.plan.repeat).map(Round::Measured);
        let runs = rounds.filter_map(|round| self.result(round, trace, backend));
        runs.collect()
    }

    fn result(&self, round: Round, trace: usize, backend: usize) -> Option<&RunResult> {
        let run = RunId {
            round,
            trace,
            backend,
        };
        Some(&self.sample(run)?.result)
    }

    /// The runs that have not finished, in the order of the plan.
    pub fn missing(&self) -> Vec<RunId> {
        let runs = self.plan.runs();
        runs.filter(|run| !self.index.contains_key(run)).collect()
    }

    /// The fidelity of each trace that states one, by the trace's name.
    pub fn fidelities(&self) -> BTreeMap<String, Fidelity> {
        let stated: BTreeMap<_, _> = (self.samples.iter())
            .filter_map(|sample| Some((sample.run.trace, sample.result.fidelity.as_ref()?)))
            .collect();
        (stated.into_iter())
            .map(|(trace, fidelity)| (self.plan.traces[trace].name.clone(), fidelity.clone()))
            .collect()
    }

    /// The kinds of hardware on which samples were taken.
    pub fn hardware(&self) -> BTreeSet<String> {
        let kinds: BTreeSet<_> = self.samples.iter().map(|sample| &sample.machine).collect();
        let describe = |machine: &Machine| format!("{} ({} cores)", machine.cpu, machine.cores);
        kinds.into_iter().map(describe).collect()
    }
}

/// Why a sample does not belong in some results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SampleFault {
    /// The plan has no such run.
    #[error("the run is not in the plan")]
    Unplanned,
    /// The run has a sample already.
    #[error("the run has been recorded already")]
    Repeated,
}
