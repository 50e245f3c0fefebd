//! Reading a model's file, and making a trace of it where one is expected.

use std::path::Path;
use std::time::Duration;

use bddtrace_ddi::Config;
use bddtrace_workloads::{
    Fact, Facts, Fault, Format, Heuristic, Kind, Model, Netlist, Progress, Schedule, Solve,
    SolveError,
};

use super::options::{Building, Clustering, Properties};
use super::recording::{Means, failure, header};
use super::solving::Solving;
use super::watch::watched;
use crate::console::{bad_input, tell};
use crate::failure::Failure;

/// What solving a model may take, where a trace is expected.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub memory: Option<u64>,
    pub timeout: Option<Duration>,
}

/// Whether the name is that of a file that `import` reads.
pub fn is_netlist(path: &Path) -> bool {
    Format::of(path).is_some()
}

fn warn(path: &Path, warnings: &[Fault]) {
    for warning in warnings {
        tell(format!("warning: {}: {warning}", path.display()));
    }
}

/// The model in a file. Its warnings are told when it is solved, or becomes a netlist.
pub fn read(path: &Path, format: Option<Format>) -> Result<Model, Failure> {
    let model = format.map_or_else(|| Model::read(path), |format| format.read_model(path));
    model.map_err(|error| match format.or(Format::of(path)) {
        Some(_) => bad_input(error),
        None => bad_input(format!("{error}; give the format with --from")),
    })
}

pub fn netlist(path: &Path, model: Model) -> Result<Netlist, Failure> {
    let netlist = model.into_netlist();
    let netlist = netlist.map_err(|fault| bad_input(format!("{}: {fault}", path.display())))?;
    warn(path, netlist.warnings());
    Ok(netlist)
}

/// Records the solving of the model from `path`.
pub fn record_solving(
    (path, model): (&Path, &Model),
    (solve, properties): (Solve, Properties),
    means: Means,
    out: &Path,
    progress: &Progress,
) -> Result<Facts, Failure> {
    warn(path, model.warnings());
    let header = header(&Format::stem(path), properties);
    let facts = means.record(out, &header, &|backend| {
        solve.run(backend, model, progress).map_err(|error| {
            let Failure { exit, message } = match error {
                SolveError::Backend(error) => failure(error),
                refusal => bad_input(refusal),
            };
            Failure::new(
                exit,
                format!("{}: {message}", bad_input(path.display()).message),
            )
        })
    })?;
    if let Some(Fact::Text(cause)) = facts.get("units_refuted") {
        tell(format!(
            "warning: {}: {cause}, so the units are not used",
            path.display()
        ));
    }
    if facts.get("vacuous") == Some(&Fact::Truth(true)) {
        let cause = "no initial state has a fair path that never ends, so every SPEC holds";
        tell(format!("warning: {}: {cause}", path.display()));
    }
    Ok(facts)
}

fn record_declared(
    path: &Path,
    model: Model,
    schedule: Schedule,
    out: &Path,
) -> Result<Facts, Failure> {
    let netlist = netlist(path, model)?;
    let order = netlist.order(Heuristic::Declared, 0);
    Means::Names.record(out, &header(&Format::stem(path), []), &|backend| {
        bddtrace_workloads::build(backend, &netlist, &order, schedule).map_err(failure)?;
        Ok(Facts::default())
    })
}

/// Imports a netlist in declared order, latches cut, and no checks.
pub fn import_declared(path: &Path, schedule: Schedule, out: &Path) -> Result<(), Failure> {
    record_declared(path, read(path, None)?, schedule, out).map(drop)
}

/// Makes the trace that stands for a file: a netlist or plain clauses in declared order, and any
/// other model as it is solved by default. It has no checks.
pub fn import_usual(file: &Path, limits: Limits, out: &Path) -> Result<(), Failure> {
    let (model, path) = (read(file, None)?, file.to_owned());
    if matches!(model.kind(), Kind::Netlist | Kind::Cnf) {
        return record_declared(file, model, Schedule::Linear, out).map(drop);
    }
    let plan = Solving::default().plan(&model, &Building::default(), Clustering::default())?;
    let memory = limits.memory.unwrap_or(Config::default().memory);
    let means = Means::Engine {
        memory,
        checks: false,
    };
    let work = move |out: &Path, progress: &Progress| {
        record_solving((&path, &model), plan, means, out, progress)
    };
    watched(file, out, limits.timeout, work).map(drop)
}
