//! Which runs are held against which, and what makes that unfair.

use std::collections::BTreeSet;

use super::CompareError;
use crate::Metric;
use crate::results::{Plan, Results};

/// One side of a comparison.
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    /// The results. Give both sides the same reference to compare within one interleaved run.
    pub results: &'a Results,
    /// The one backend to take from them, by name.
    pub backend: Option<&'a str>,
}

impl Side<'_> {
    fn chosen(self) -> Result<Vec<usize>, CompareError> {
        let names: Vec<_> = self
            .results
            .plan()
            .backends
            .iter()
            .map(|b| b.name.as_str())
            .collect();
        let Some(name) = self.backend else {
            return Ok((0..names.len()).collect());
        };
        let found = names.iter().position(|&known| known == name);
        found
            .map(|at| vec![at])
            .ok_or_else(|| CompareError::UnknownBackend {
                name: name.to_owned(),
                known: names.join(", "),
            })
    }
}

/// A position in the base's plan, and its partner in the new one.
pub(super) type Pair = (usize, Option<usize>);

/// A lone backend on each side is paired whatever its name; others are paired by name.
pub(super) fn backends(base: Side<'_>, new: Side<'_>) -> Result<Vec<Pair>, CompareError> {
    let (mut olds, mut news) = (base.chosen()?, new.chosen()?);
    if std::ptr::eq(base.results, new.results) {
        match (base.backend, new.backend) {
            (None, None) => news = olds.split_off(olds.len().min(1)),
            (None, Some(_)) => olds.retain(|at| !news.contains(at)),
            (Some(_), _) => news.retain(|at| !olds.contains(at)),
        }
        if olds.len() != 1 || news.len() != 1 {
            return Err(CompareError::Ambiguous);
        }
    }
    if let ([old], [new]) = (&olds[..], &news[..]) {
        return Ok(vec![(*old, Some(*new))]);
    }
    let partner = |old: usize| {
        let name = &base.results.plan().backends[old].name;
        news.iter()
            .copied()
            .find(|&at| new.results.plan().backends[at].name == *name)
    };
    let mut pairs: Vec<_> = olds.iter().map(|&old| (old, partner(old))).collect();
    if new.backend.is_some() {
        pairs.retain(|pair| pair.1.is_some());
    }
    if pairs.iter().all(|pair| pair.1.is_none()) {
        return Err(CompareError::NoCommonBackend);
    }
    Ok(pairs)
}

/// Traces are paired by content, so a file may move or be renamed.
pub(super) fn traces(base: &Plan, new: &Plan) -> Result<Vec<Pair>, CompareError> {
    let mut pairs = Vec::new();
    for (at, trace) in base.traces.iter().enumerate() {
        let namesake = new.traces.iter().position(|other| other.name == trace.name);
        let twin = new
            .traces
            .iter()
            .position(|other| other.sha256 == trace.sha256);
        let faithful = namesake.filter(|&other| new.traces[other].sha256 == trace.sha256);
        if namesake.is_some() && twin.is_none() {
            return Err(CompareError::DifferentTrace(trace.name.clone()));
        }
        pairs.push((at, faithful.or(twin)));
    }
    if pairs.iter().all(|pair| pair.1.is_none()) {
        return Err(CompareError::NoCommonTrace);
    }
    Ok(pairs)
}

/// What may make a comparison unfair.
#[derive(Debug)]
pub enum Caveat {
    /// The kinds of machine on each side.
    Hardware([Vec<String>; 2]),
    Hosts,
    Conditions,
    /// Two backends that used different numbers of threads.
    Threads([String; 2]),
    /// A new trace that the base lacks.
    NoBase(String),
    MeasuredApart,
    /// A metric was left out, since the instructions tell more.
    Replaced(Metric),
}

pub(super) fn caveats(
    base: &Results,
    new: &Results,
    traces: &[Pair],
    backends: &[Pair],
) -> Vec<Caveat> {
    let mut caveats = Vec::new();
    let hardware = [base, new].map(|side| Vec::from_iter(side.hardware()));
    let hosts =
        [base, new].map(|side| BTreeSet::from_iter(side.samples().iter().map(|s| &s.machine.host)));
    if hardware[0] != hardware[1] || hardware[0].len() > 1 {
        caveats.push(Caveat::Hardware(hardware));
    } else if hosts[0] != hosts[1] {
        caveats.push(Caveat::Hosts);
    }
    let (base, new) = (base.plan(), new.plan());
    if base.conditions != new.conditions {
        caveats.push(Caveat::Conditions);
    }
    for (old, partner) in backends.iter().filter_map(|&(old, at)| Some((old, at?))) {
        let (old, partner) = (&base.backends[old], &new.backends[partner]);
        if old.threads() != partner.threads() {
            caveats.push(Caveat::Threads([old.name.clone(), partner.name.clone()]));
        }
    }
    for (at, trace) in new.traces.iter().enumerate() {
        if !traces.iter().any(|pair| pair.1 == Some(at)) {
            caveats.push(Caveat::NoBase(trace.name.clone()));
        }
    }
    caveats
}
