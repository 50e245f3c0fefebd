//! Time against the memory budget, down to where each backend fails.

use bddtrace_results::Standing;

use super::data::{Column, Data};
use super::thesis::LEAST_WORK;
use super::{Arm, Evidence, Observations, Plot, Remark, Shape, Study, Verdict};
use crate::analysis::cell::Cell;
use crate::analysis::grid::{Axis, Datum, Grid, Scale};
use crate::statistics::{CONFIDENCE, Estimate, Ratio};
use crate::{Metric, Status};

const MEBIBYTE: u64 = 1 << 20;
/// A ratio from here on is an effect.
const EFFECT: f64 = 1.25;
/// Between a backend's name and its budget.
const AT: &str = " @ ";

pub const STUDY: Study = Study {
    name: "memory",
    source: "Yang's thesis, section 4.5",
    claim: "A large cache and late collection buy time with memory. So a package that is given less \
            memory takes less, and more time.",
    evidence: Evidence::Budgets,
    least_work: LEAST_WORK,
    arms: |_| Vec::from(["dfs", "bfs", "oxidd"].map(|name| Arm::new(name, name))),
    conclude,
};

/// The name and the bytes of each budget that a backend is tried with: `most`, and then the powers
/// of two below it down to 1 MiB. If `fine`, those half way between them too.
pub fn budgets(backend: &str, most: u64, fine: bool) -> Vec<(String, u64)> {
    let powers = (MEBIBYTE.ilog2()..u64::BITS).rev().map(|bits| 1u64 << bits);
    let steps = powers.flat_map(|power| [fine.then_some(power + power / 2), Some(power)]);
    let below = steps.flatten().filter(|&bytes| bytes < most);
    let named = |bytes| (format!("{backend}{AT}{}", written(bytes)), bytes);
    [most].into_iter().chain(below).map(named).collect()
}

/// A size as `--memory` takes it.
fn written(bytes: u64) -> String {
    let units = [(30, "G"), (20, "M"), (10, "K"), (0, "")];
    let whole = units.iter().find(|unit| bytes.trailing_zeros() >= unit.0);
    whole.map_or(String::new(), |(bits, unit)| {
        format!("{}{unit}", bytes >> bits)
    })
}

/// One backend's runs on one trace, the largest budget first.
struct Ladder<'a>(Vec<(u64, &'a Cell<'a>)>);

/// A checked run needs memory and time of its own, so its meeting a limit is not the backend's.
fn has_finished(cell: &Cell<'_>) -> bool {
    use Status::{Memory, Timeout};
    cell.standing.counts() || matches!(cell.standing, Standing::Unverified(Memory | Timeout))
}

fn figure(cell: &Cell<'_>, metric: Metric) -> Datum {
    match has_finished(cell) {
        true => cell.range(metric),
        false => Err(cell.standing.name()),
    }
}

impl Ladder<'_> {
    /// The places of the largest and of the least budget with which it finished.
    fn ends(&self) -> Result<[usize; 2], &'static str> {
        let cells = || self.0.iter().map(|rung| rung.1);
        let is_open =
            |cell: &&Cell<'_>| cell.standing == Standing::Missing || cell.standing.is_wrong();
        if let Some(cell) = cells().find(is_open) {
            return Err(cell.standing.name());
        }
        let ends = cells()
            .position(has_finished)
            .zip(cells().rposition(has_finished));
        ends.map(Into::into).ok_or(self.0[0].1.standing.name())
    }

    fn least_budget(&self) -> Datum {
        let [_, least] = self.ends()?;
        Ok(Estimate::exact(self.0[least].0 as f64 / MEBIBYTE as f64))
    }

    fn peak(&self, end: usize) -> Datum {
        let peak = figure(self.0[self.ends()?[end]].1, Metric::MEMORY)?;
        Ok(peak.scaled((MEBIBYTE as f64).recip()))
    }

    /// A metric with the least budget, over the same with the largest.
    fn squeezed(&self, metric: Metric) -> Datum {
        let [roomy, tight] = self.ends()?.map(|at| self.0[at].1.values(metric));
        let ratio = Ratio::paired(&Vec::from_iter(roomy.into_iter().zip(tight)));
        Ok(ratio.ok_or("zero")?.estimate(CONFIDENCE))
    }

    fn never_failed(&self) -> bool {
        self.ends()
            .is_ok_and(|[_, least]| least + 1 == self.0.len())
    }
}

/// Each backend's name, and its ladder on each trace.
fn ladders<'a>(data: &'a Data<'_>) -> Vec<(&'a str, Vec<Ladder<'a>>)> {
    let mut all = Vec::<(&str, Vec<Ladder<'_>>)>::new();
    for (at, arm) in data.plan.backends.iter().enumerate() {
        let name = arm.name.rsplit_once(AT).map_or(&*arm.name, |parts| parts.0);
        let budget = arm
            .memory_bytes
            .unwrap_or(data.plan.conditions.memory_bytes);
        // A backend's arms follow each other.
        if all.last().is_none_or(|(last, _)| *last != name) {
            all.push((
                name,
                data.cells.iter().map(|_| Ladder(Vec::new())).collect(),
            ));
        }
        let ladders = all.last_mut().into_iter().flat_map(|last| &mut last.1);
        for (ladder, row) in ladders.zip(&data.cells) {
            ladder.0.push((budget, &row[at]));
        }
    }
    all
}

/// Time over the budgets, from the first with which no backend finished.
fn plot(trace: (usize, &str), backends: &[(&str, Vec<Ladder<'_>>)]) -> Plot {
    let rungs = || backends.iter().flat_map(|backend| &backend.1[trace.0].0);
    let mut budgets = Vec::from_iter(rungs().map(|rung| rung.0));
    budgets.sort_unstable();
    budgets.dedup();
    let least = rungs()
        .filter(|rung| has_finished(rung.1))
        .map(|rung| rung.0)
        .min();
    let failed = budgets.partition_point(|&budget| Some(budget) < least);
    budgets.drain(..failed.saturating_sub(1));
    let grid = Grid::new(
        ("backend", backends.iter().map(|b| b.0.to_owned()).collect()),
        (
            "memory budget",
            budgets.iter().copied().map(written).collect(),
        ),
        Axis::new(format!("replay time (s) on {}", trace.1), Scale::Fitting),
        |backend, budget| {
            let mut rungs = backends[backend].1[trace.0].0.iter();
            let rung = rungs.find(|rung| rung.0 == budgets[budget]);
            figure(rung.ok_or("not run")?.1, Metric::TIME)
        },
    );
    let subject = format!(
        "replay time of {} for each memory budget. A line ends where its backend fails",
        trace.1
    );
    Plot::new(
        &format!("budget-{}", trace.0 + 1),
        subject,
        Shape::Sweep,
        grid,
    )
}

fn conclude(data: &Data<'_>) -> Observations {
    type Quantity = (&'static str, fn(&Ladder<'_>) -> Datum);
    const QUANTITIES: [Quantity; 5] = [
        ("least budget, MiB", |ladder| ladder.least_budget()),
        ("peak memory with it, MiB", |ladder| ladder.peak(1)),
        ("with the largest, MiB", |ladder| ladder.peak(0)),
        ("memory, least / largest", |ladder| {
            ladder.squeezed(Metric::MEMORY)
        }),
        ("time, least / largest", |ladder| {
            ladder.squeezed(Metric::TIME)
        }),
    ];
    let (backends, traces) = (ladders(data), &data.plan.traces);
    let rows = traces.iter().flat_map(|trace| {
        (backends.iter()).map(|(backend, _)| format!("{}, {backend}", trace.name))
    });
    let table = Grid::new(
        ("trace and backend", rows.collect()),
        ("quantity", QUANTITIES.map(|q| q.0.to_owned()).into()),
        Axis::new("value", Scale::Fitting),
        |row, at| QUANTITIES[at].1(&backends[row % backends.len()].1[row / backends.len()]),
    );
    let (mut remarks, mut medians) = (Vec::new(), Vec::new());
    for (backend, ladders) in &backends {
        let [memory, time] = [Metric::MEMORY, Metric::TIME].map(|metric| Column {
            name: metric.name().into(),
            figures: ladders
                .iter()
                .map(|ladder| ladder.squeezed(metric))
                .collect(),
        });
        medians.extend(data.median(&memory).zip(data.median(&time)));
        remarks.push(Remark::Parts(
            format!("{backend} with its least budget, over the largest"),
            vec![("Peak memory", memory.spread()), ("Time", time.spread())],
        ));
        if let traces @ 1.. = ladders
            .iter()
            .filter(|ladder| ladder.never_failed())
            .count()
        {
            remarks.push(Remark::NeverFailed((*backend).to_owned(), traces));
        }
    }
    let some =
        |holds: fn(&(f64, f64)) -> bool| (!medians.is_empty()).then(|| medians.iter().any(holds));
    Observations {
        verdict: Verdict::of(&[
            some(|&(memory, _)| memory * EFFECT <= 1.0),
            some(|&(memory, time)| memory * EFFECT <= 1.0 && time >= EFFECT),
        ]),
        remarks,
        table,
        plots: (traces.iter().enumerate())
            .map(|(at, trace)| plot((at, &trace.name), &backends))
            .collect(),
    }
}
