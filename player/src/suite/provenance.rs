//! Turning a suite into a plan, which says exactly what is run.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bddtrace_results::{BackendEntry, Conditions, Machine, Plan, RunResult, TraceEntry};
use bddtrace_traces::Reader;
use sha2::{Digest, Sha256};

use super::{Input, Suite, SuiteError, Variant};
use crate::isolate::{IsolateError, Isolation, instruction_counter};
use crate::{Job, os};

impl Suite {
    /// The plan for running these inputs in children of `program`.
    ///
    /// Each trace is read through and each backend opened, so that bad input shows before any run.
    pub fn plan(&self, inputs: &[Input], program: &Path) -> Result<Plan, SuiteError> {
        let options = self.options.clone();
        let mut plan = Plan::default();
        let conditions = &mut plan.conditions;
        conditions.timeout_seconds = options.timeout.unwrap_or(conditions.timeout_seconds);
        conditions.memory_bytes = options.memory.unwrap_or(conditions.memory_bytes);
        conditions.profile = options.profile.unwrap_or(conditions.profile);
        conditions.warmup = options.warmup.unwrap_or(conditions.warmup);
        conditions.jobs = options.jobs.unwrap_or(conditions.jobs);
        conditions.pin = options.pin.unwrap_or_default();
        conditions.instructions = (options.instructions == Some(true))
            .then(instruction_counter)
            .transpose()?;
        if let Some(fault) = conditions.fault() {
            return Err(SuiteError::Invalid(fault));
        }
        let mut hashes = Hashes::default();
        let traces = inputs
            .iter()
            .map(|input| describe_trace(input, &mut hashes));
        let mut traces = traces.collect::<Result<Vec<_>, _>>()?;
        let backends = self.backends.iter().map(|variant| {
            let mut variant = variant.clone();
            variant.reorder = variant.reorder.or(options.reorder);
            describe_backend(variant, program, conditions, &mut hashes)
        });
        let mut backends = backends.collect::<Result<Vec<_>, _>>()?;
        number_namesakes(traces.iter_mut().map(|trace| &mut trace.name));
        number_namesakes(backends.iter_mut().map(|backend| &mut backend.name));
        (plan.traces, plan.backends) = (traces, backends);
        (plan.label, plan.study) = (options.label, self.study.clone());
        plan.repeat = options.repeat.unwrap_or(plan.repeat);
        plan.check = options.check.unwrap_or(plan.check);
        plan.fault()
            .map_or(Ok(plan), |fault| Err(SuiteError::Invalid(fault)))
    }
}

/// A second `dfs` becomes `dfs#2`.
fn number_namesakes<'a>(names: impl Iterator<Item = &'a mut String>) {
    let mut taken = HashSet::new();
    for name in names {
        let (stem, mut number) = (name.clone(), 1);
        while !taken.insert(name.clone()) {
            number += 1;
            *name = format!("{stem}#{number}");
        }
    }
}

fn describe_trace(input: &Input, hashes: &mut Hashes) -> Result<TraceEntry, SuiteError> {
    let read = Reader::open(&input.path).and_then(|mut reader| reader.for_each(|_| Ok(())));
    read.map_err(|error: bddtrace_traces::Error| SuiteError::Invalid(error.to_string()))?;
    let sha256 = hashes.of(&input.path)?;
    let path = if input.temporary {
        Path::new("traces").join(format!("{}.bdt", &sha256[..16]))
    } else {
        fs::canonicalize(&input.path).map_err(SuiteError::at(&input.path))?
    };
    let mut entry = TraceEntry::default();
    (entry.name, entry.path, entry.sha256) = (input.name.clone(), path, sha256);
    Ok(entry)
}

fn describe_backend(
    variant: Variant,
    program: &Path,
    conditions: &Conditions,
    hashes: &mut Hashes,
) -> Result<BackendEntry, SuiteError> {
    let program = variant.program.as_deref().unwrap_or(program);
    let mut isolation = Isolation::new(fs::canonicalize(program).map_err(SuiteError::at(program))?);
    isolation.timeout = Some(Duration::from_secs_f64(conditions.timeout_seconds.max(2.0)));
    let mut job = Job::new(Path::new(""), variant.spec);
    (job.memory, job.profile) = (
        variant.memory.unwrap_or(conditions.memory_bytes),
        conditions.profile || variant.profile,
    );
    let opened = isolation.probe(&job).map_err(|error| match error {
        IsolateError::Rejected(why) => {
            SuiteError::Invalid(format!("backend {}: {why}", variant.name))
        }
        other => other.into(),
    })?;
    let mut entry = BackendEntry::default();
    (entry.name, entry.spec) = (variant.name, job.spec.to_string());
    entry.reorder = variant.reorder.map(|how| how.to_string());
    entry.perturb = variant.perturb.map(|(how, seed)| (how.to_string(), seed));
    (entry.memory_bytes, entry.profile) = (variant.memory, variant.profile);
    (entry.version, entry.settings) = (opened.backend_version, opened.settings);
    entry.program_sha256 = hashes.of(&isolation.program)?;
    entry.program = isolation.program;
    entry.library_sha256 = library(&entry).map(|path| hashes.of(&path)).transpose()?;
    for path in opened
        .environment
        .into_iter()
        .flat_map(|given| given.libraries)
    {
        let hash = hashes.of(&path)?;
        entry.libraries.insert(path, hash);
    }
    Ok(entry)
}

/// Why a run's backend was not the one that the plan describes, if it was not. A library that is
/// found through the environment may be another on another day or node.
pub(super) fn impostor(planned: &BackendEntry, run: &RunResult) -> Option<String> {
    let version = run.backend_version.as_ref()?;
    let [library, expected] =
        [&run.settings, &planned.settings].map(|settings| settings.get("lib"));
    let name = &planned.name;
    if planned
        .version
        .as_ref()
        .is_some_and(|known| known != version)
    {
        Some(format!(
            "{name} is now version {version}, which it was not when the benchmark began"
        ))
    } else {
        let library = library.filter(|_| expected.is_some() && library != expected)?;
        Some(format!(
            "{name} now loads {library}, which it did not when the benchmark began"
        ))
    }
}

/// The shared library that a backend says it loaded, or else was told to load.
fn library(backend: &BackendEntry) -> Option<PathBuf> {
    let asked = backend
        .spec
        .parse::<bddtrace_ddi::Spec>()
        .ok()?
        .options
        .remove("lib");
    let names = backend
        .settings
        .get("lib")
        .cloned()
        .into_iter()
        .chain(asked);
    names.map(PathBuf::from).find(|path| path.is_file())
}

/// The files that runs of a plan read, each with the hash that the plan has for it.
pub(super) fn files<'a>(
    plan: &'a Plan,
    dir: &Path,
    trace: usize,
    backend: usize,
) -> Vec<(PathBuf, &'a str)> {
    let (trace, backend) = (&plan.traces[trace], &plan.backends[backend]);
    let mut files = vec![
        (dir.join(&trace.path), trace.sha256.as_str()),
        (backend.program.clone(), backend.program_sha256.as_str()),
    ];
    files.extend(library(backend).zip(backend.library_sha256.as_deref()));
    files.extend(
        backend
            .libraries
            .iter()
            .map(|(path, hash)| (path.clone(), hash.as_str())),
    );
    files
}

/// The SHA-256 of files, computed anew only when a file's size or time has changed.
#[derive(Debug, Default)]
pub(super) struct Hashes(HashMap<PathBuf, (u64, Option<std::time::SystemTime>, String)>);

impl Hashes {
    pub(super) fn of(&mut self, path: &Path) -> Result<String, SuiteError> {
        let file = fs::metadata(path).map_err(SuiteError::at(path))?;
        let (length, modified) = (file.len(), file.modified().ok());
        if let Some(known) = self
            .0
            .get(path)
            .filter(|known| (known.0, known.1) == (length, modified))
        {
            return Ok(known.2.clone());
        }
        let mut hasher = Sha256::new();
        File::open(path)
            .and_then(|mut file| io::copy(&mut file, &mut hasher))
            .map_err(SuiteError::at(path))?;
        let hash = format!("{:x}", hasher.finalize());
        self.0
            .insert(path.to_owned(), (length, modified, hash.clone()));
        Ok(hash)
    }
}

pub(super) fn this_machine() -> Machine {
    let kernel = |name: &str| {
        Some(
            fs::read_to_string(format!("/proc/sys/kernel/{name}"))
                .ok()?
                .trim()
                .to_owned(),
        )
    };
    let listed = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    // What this process may use depends on pinning and on the batch system; the machine does not.
    let cores = match listed
        .lines()
        .filter(|line| line.starts_with("processor"))
        .count()
    {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        listed => listed,
    };
    let system = [Some(std::env::consts::OS.to_owned()), kernel("osrelease")];
    let mut machine = Machine::default();
    machine.host = kernel("hostname").unwrap_or_default();
    machine.cpu =
        os::proc_field("/proc/cpuinfo", "model name").unwrap_or(std::env::consts::ARCH.into());
    machine.cores = cores;
    machine.memory_bytes = os::proc_bytes("/proc/meminfo", "MemTotal");
    machine.system = Vec::from_iter(system.into_iter().flatten()).join(" ");
    machine
}
