//! Hypotheses 8 to 11 of Yang's thesis, from section 4.3.3: perturbed initial orders, with and
//! without reordering.

use super::data::Data;
use super::thesis::LEAST_WORK;
use super::{Arm, Evidence, Figures, Observations, Plot, Remark, Shape, Study, Verdict};
use crate::Metric;
use crate::analysis::grid::{Axis, Datum, Grid, Scale};
use crate::statistics::{Estimate, Spread};
use bddtrace_results::Standing;

const BASE: &str = "base";
const ENGINE: &str = "dfs:sifting=classic";
/// Each way of reordering, and what it is called.
const MODES: [(&str, &str); 2] = [("none", "without reordering"), ("sift", "with sifting")];
/// The paper's time limits, as multiples of the base case.
const LIMITS: [f64; 8] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0];

pub const STUDY: Study = Study {
    name: "initial-order",
    source: "Yang's thesis, hypotheses 8 to 11",
    claim: "From perturbed orders, 10.1% of runs with reordering and 67.6% without did not finish in \
            128 times the base case (8). Reordering is wasted on a good order (9). The initial order \
            matters either way (10), and chaotically: deviations exceed the means (11).",
    evidence: Evidence::Survival,
    least_work: LEAST_WORK,
    arms,
    conclude,
};

fn arms(full: bool) -> Vec<Arm> {
    let (tenths, distances, seeds) = match full {
        true => (
            Vec::from_iter(1..=10),
            Vec::from_iter((10..=100).step_by(10)),
            10,
        ),
        false => (vec![1, 5, 10], vec![10, 30], 3),
    };
    let distances = distances.iter().map(u32::to_string).chain(["inf".into()]);
    let mut arms = vec![Arm::new(BASE, ENGINE)];
    for distance in distances {
        for how in tenths
            .iter()
            .map(|&tenths| format!("{},{distance}", f64::from(tenths) / 10.0))
        {
            for (seed, (mode, _)) in (1..=seeds).flat_map(|seed| MODES.map(|mode| (seed, mode))) {
                let mut arm = Arm::new(format!("{how} #{seed} {mode}"), ENGINE).reordering(mode);
                arm.perturb = Some((how.clone(), seed));
                arms.push(arm);
            }
        }
    }
    arms
}

/// One run from a perturbed order.
struct Case<'a> {
    trace: usize,
    probability: &'a str,
    distance: &'a str,
    mode: usize,
    /// Its time as a multiple of the base case's, if it finished.
    time: Option<f64>,
    /// The time limit, likewise.
    limit: f64,
}

impl Case<'_> {
    /// As in the paper, an unfinished run counts as if it took exactly the limit.
    fn censored(&self) -> f64 {
        self.time.unwrap_or(self.limit)
    }
}

fn cases<'a>(data: &Data<'a>) -> Vec<Case<'a>> {
    let bases = data
        .value(BASE, Metric::TIME)
        .figures
        .into_iter()
        .enumerate();
    let bases = bases.filter_map(|(trace, base)| Some((trace, base.ok()?.value)));
    let of_trace = |(trace, base): (usize, f64)| {
        let runs = data.plan.backends.iter().zip(&data.cells[trace]);
        runs.filter_map(move |(backend, cell)| {
            let (probability, distance) = backend.perturb.as_ref()?.0.split_once(',')?;
            let case = Case {
                trace,
                probability,
                distance,
                mode: (MODES
                    .iter()
                    .position(|mode| Some(mode.0) == backend.reorder.as_deref()))?,
                time: cell.datum(Metric::TIME).ok().map(|time| time.value / base),
                limit: data.plan.conditions.timeout_seconds / base,
            };
            (cell.standing != Standing::Missing).then_some(case)
        })
    };
    bases.flat_map(of_trace).collect()
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    Spread::of(&Vec::from_iter(values)).map(|spread| spread.median)
}

/// The percentage of cases that did not finish within a multiple of the base case.
fn unfinished<'a>(cases: impl Iterator<Item = &'a Case<'a>>, limit: f64) -> Datum {
    let late: Vec<_> = cases
        .map(|case| case.time.is_none_or(|time| time > limit))
        .collect();
    let share = late.iter().filter(|&&late| late).count() as f64 / late.len() as f64;
    (!late.is_empty())
        .then_some(Estimate::exact(100.0 * share))
        .ok_or("not run")
}

/// The standard deviation over the mean, of each trace, perturbation and mode in which some of
/// several runs finished.
fn variations(cases: &[Case<'_>]) -> Vec<f64> {
    let mut groups = std::collections::BTreeMap::<_, Vec<&Case<'_>>>::new();
    for case in cases {
        groups
            .entry((case.trace, case.probability, case.distance, case.mode))
            .or_default()
            .push(case);
    }
    groups.retain(|_, group| group.len() > 1 && group.iter().any(|case| case.time.is_some()));
    let variation = |group: &Vec<&Case<'_>>| {
        let count = group.len() as f64;
        let mean = group.iter().map(|case| case.censored()).sum::<f64>() / count;
        let squares: f64 = group
            .iter()
            .map(|case| (case.censored() - mean).powi(2))
            .sum();
        (squares / (count - 1.0)).sqrt() / mean
    };
    groups.values().map(variation).collect()
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    names
        .filter(|&name| seen.insert(name))
        .map(String::from)
        .collect()
}

fn conclude(data: &Data<'_>) -> Observations {
    let mut cases = cases(data);
    let can_tell = data.evidence(&data.value(BASE, Metric::TIME)).is_some();
    cases.retain(|case| !can_tell || data.is_large[case.trace]);
    let of_mode = |mode: usize| cases.iter().filter(move |case| case.mode == mode);
    // A multiple beyond some trace's time limit cannot be told.
    let is_known =
        |&limit: &f64| limit == LIMITS[0] || cases.iter().all(|case| limit <= case.limit);
    let limits: Vec<_> = LIMITS.into_iter().filter(is_known).collect();
    let longest = limits[limits.len() - 1];
    let table = Grid::new(
        ("% unfinished", MODES.map(|mode| mode.1.to_owned()).to_vec()),
        (
            "time limit over the base case",
            limits.iter().map(|limit| format!("{limit}×")).collect(),
        ),
        Axis::new("unfinished runs (%)", Scale::Linear),
        |mode, limit| unfinished(of_mode(mode), limits[limit]),
    );
    let probabilities = distinct(cases.iter().map(|case| case.probability));
    let distances = distinct(cases.iter().map(|case| case.distance));
    let at = |mode, probability: Option<&String>, distance: Option<&String>| {
        let place = probability
            .cloned()
            .zip(distance.cloned())
            .unwrap_or_default();
        of_mode(mode).filter(move |case| case.probability == place.0 && case.distance == place.1)
    };
    let mut plots = vec![Plot::new(
        "limits",
        "runs from perturbed orders that do not finish within each time limit",
        Shape::Sweep,
        table.clone(),
    )];
    for (mode, (name, words)) in MODES.into_iter().enumerate().filter(|_| !cases.is_empty()) {
        let grid = Grid::new(
            (
                "probability",
                probabilities.iter().map(|p| format!("p = {p}")).collect(),
            ),
            ("distance", distances.clone()),
            Axis::new(
                format!("unfinished in {longest}× the base case, {words} (%)"),
                Scale::Linear,
            ),
            |p, d| unfinished(at(mode, probabilities.get(p), distances.get(d)), longest),
        );
        let subject = format!("runs {words} that do not finish, by perturbation");
        plots.push(Plot::new(
            &format!("unfinished-{name}"),
            subject,
            Shape::Heat,
            grid,
        ));
    }

    let late = [0, 1].map(|mode| Some(unfinished(of_mode(mode), longest).ok()?.value));
    let times = |p, d| [0, 1].map(|mode| median(at(mode, p, d).map(Case::censored)));
    let mild = times(probabilities.first(), distances.first());
    let wild = times(probabilities.last(), distances.last());
    let variation = median(variations(&cases).into_iter());
    // A shorter limit than the paper's cuts off the very runs that most of the claims are about.
    let shortest = cases
        .iter()
        .map(|case| case.limit)
        .fold(f64::INFINITY, f64::min);
    let lacking = LIMITS[LIMITS.len() - 1] / shortest;
    let is_less =
        |a: Option<f64>, b: Option<f64>| Some(a? < b?).filter(|_| can_tell && lacking <= 1.0);
    let is_wasted = mild[0]
        .zip(mild[1])
        .filter(|&(without, _)| can_tell && without < shortest);
    let doubles = |mode: usize| is_less(mild[mode].map(|time| 2.0 * time), wild[mode]);
    let hypotheses = [
        (
            is_less(late[1], late[0]),
            format!("Percent unfinished in {longest} times the base case"),
            Figures::ByMode(late),
        ),
        (
            is_wasted.map(|(without, with)| without < with),
            "Median time over the base case, least perturbed".into(),
            Figures::ByMode(mild),
        ),
        (
            doubles(0).zip(doubles(1)).map(|(a, b)| a && b),
            "The same, most perturbed, with the limit for unfinished runs".into(),
            Figures::ByMode(wild),
        ),
        (
            is_less(Some(1.0), variation),
            "Standard deviation over mean, in the median".into(),
            Figures::One(variation),
        ),
    ];
    let remark =
        |(number, (holds, subject, figures))| Remark::Hypothesis(number, holds, subject, figures);
    Observations {
        verdict: Verdict::of(&hypotheses.each_ref().map(|hypothesis| hypothesis.0)),
        remarks: ((8..).zip(hypotheses).map(remark))
            .chain((lacking > 1.0).then_some(Remark::ShortLimit(
                lacking * data.plan.conditions.timeout_seconds,
            )))
            .collect(),
        table,
        plots,
    }
}
