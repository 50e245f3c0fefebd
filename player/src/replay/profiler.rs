//! Builds a [`Profile`] from the backend's counters after each operation, in bounded memory.

use std::time::Duration;

use bddtrace_ddi::{Counter, Counters, Value};
use bddtrace_results::profile::{Cost, Interval, Pause, PauseKind, Profile, Span, Total, sum};
use bddtrace_traces::Position;
use rustc_hash::FxHashMap;

use crate::os;

/// The most intervals, pauses of each kind, and phase labels. An even number.
const MOST_ENTRIES: usize = 512;
/// The most single operations and phases.
const MOST_SPANS: usize = 100;
/// Where the phases go whose labels find no room.
const OTHER_PHASES: &str = "(other phases)";

/// A list that stays short by merging neighbours, so that each entry covers equally many additions.
struct Thinned<T> {
    entries: Vec<T>,
    /// The additions in a full entry, and in the last one.
    stride: u64,
    in_last: u64,
    merge: fn(&mut T, T),
}

impl<T> Thinned<T> {
    fn new(merge: fn(&mut T, T)) -> Self {
        Self {
            entries: Vec::new(),
            stride: 1,
            in_last: 0,
            merge,
        }
    }

    /// Whether the next addition fills an entry.
    fn is_closing(&self) -> bool {
        (self.in_last + 1).is_multiple_of(self.stride)
    }

    fn add(&mut self, entry: T) {
        match self.entries.last_mut() {
            Some(last) if self.in_last > 0 => (self.merge)(last, entry),
            _ => self.entries.push(entry),
        }
        self.in_last = (self.in_last + 1) % self.stride;
        if self.in_last == 0 && self.entries.len() == MOST_ENTRIES {
            let mut old = std::mem::take(&mut self.entries).into_iter();
            while let (Some(mut first), Some(second)) = (old.next(), old.next()) {
                (self.merge)(&mut first, second);
                self.entries.push(first);
            }
            self.stride *= 2;
        }
    }
}

fn merge_intervals(first: &mut Interval, second: Interval) {
    (first.seconds, first.operations) = (second.seconds, second.operations);
    first.live_nodes = first.live_nodes.max(second.live_nodes);
    first.held_nodes = first.held_nodes.max(second.held_nodes);
    first.rss_bytes = first.rss_bytes.max(second.rss_bytes);
    first.cache_lookups = sum(first.cache_lookups, second.cache_lookups);
    first.cache_hits = sum(first.cache_hits, second.cache_hits);
}

fn merge_pauses(first: &mut Pause, second: Pause) {
    first.count += second.count;
    first.seconds = sum(first.seconds, second.seconds);
}

/// Adds a span, if it is among the longest. The list is longest first.
fn keep_longest(spans: &mut Vec<Span>, seconds: f64, span: impl FnOnce() -> Span) {
    let rank = spans.partition_point(|kept| kept.cost.seconds >= seconds);
    if rank < MOST_SPANS {
        spans.truncate(MOST_SPANS - 1);
        spans.insert(rank, span());
    }
}

fn longest_first(totals: impl Iterator<Item = (String, Cost)>) -> Vec<Total> {
    let mut totals: Vec<_> = totals.map(|(name, cost)| Total { name, cost }).collect();
    totals.sort_by(|a, b| b.cost.seconds.total_cmp(&a.cost.seconds));
    totals
}

pub struct Profiler {
    /// The replay time, operations and counters at the last observation.
    time: Duration,
    operations: u64,
    counters: Counters,
    series: Thinned<Interval>,
    pauses: [Thinned<Pause>; 2],
    costliest: Vec<Span>,
    operators: FxHashMap<&'static str, Cost>,
    phase: Option<Span>,
    phases: FxHashMap<String, Cost>,
    phase_spans: Vec<Span>,
}

impl Profiler {
    pub fn new() -> Self {
        Self {
            time: Duration::ZERO,
            operations: 0,
            counters: Counters::default(),
            series: Thinned::new(merge_intervals),
            pauses: [Thinned::new(merge_pauses), Thinned::new(merge_pauses)],
            costliest: Vec::new(),
            operators: FxHashMap::default(),
            phase: None,
            phases: FxHashMap::default(),
            phase_spans: Vec::new(),
        }
    }

    /// Ends the running phase, and begins one at the last observation.
    pub fn begin_phase(&mut self, label: &str, place: Position) {
        self.end_phase();
        let (name, start) = (label.to_owned(), self.time.as_secs_f64());
        self.phase = Some(Span {
            name,
            place: place.to_string(),
            start,
            cost: Cost::default(),
        });
    }

    fn end_phase(&mut self) {
        let Some(span) = self.phase.take().filter(|span| span.cost.seconds > 0.0) else {
            return;
        };
        let has_room = self.phases.len() < MOST_ENTRIES || self.phases.contains_key(&span.name);
        let label = if has_room { &span.name } else { OTHER_PHASES };
        *self.phases.entry(label.to_owned()).or_default() += span.cost;
        keep_longest(&mut self.phase_spans, span.cost.seconds, || span);
    }

    /// Charges all that has happened since the last observation to the named event.
    pub fn observe(
        &mut self,
        name: &'static str,
        place: impl Fn() -> String,
        time: Duration,
        operations: u64,
        counters: Counters,
    ) {
        let (old, start) = (
            std::mem::replace(&mut self.counters, counters),
            self.time.as_secs_f64(),
        );
        let new = &self.counters;
        let rise = |counter| {
            Some(
                new.count(counter)?
                    .saturating_sub(old.count(counter).unwrap_or(0)),
            )
        };
        let mut cost = Cost::default();
        cost.operations = operations - self.operations;
        cost.seconds = (time - self.time).as_secs_f64();
        cost.sub_operations = rise(Counter::SubOperations);
        cost.nodes_created = rise(Counter::NodesCreated);
        (self.time, self.operations) = (time, operations);

        *self.operators.entry(name).or_default() += cost;
        self.phase.iter_mut().for_each(|phase| phase.cost += cost);
        keep_longest(&mut self.costliest, cost.seconds, || Span {
            name: name.into(),
            place: place(),
            start,
            cost,
        });

        let kinds = [
            (PauseKind::Collection, Counter::GcRuns, Counter::GcSeconds),
            (
                PauseKind::Reordering,
                Counter::Reorderings,
                Counter::ReorderSeconds,
            ),
        ];
        for (pauses, (kind, runs, clock)) in self.pauses.iter_mut().zip(kinds) {
            if let Some(count @ 1..) = rise(runs) {
                let read = |counters: &Counters| match counters.get(clock)? {
                    Value::Real(seconds) => Some(seconds),
                    Value::Integer(_) => None,
                };
                let seconds = read(new).map(|total| total - read(&old).unwrap_or(0.0));
                pauses.add(Pause {
                    kind,
                    place: place(),
                    start,
                    count,
                    seconds,
                });
            }
        }

        let mut interval = Interval::default();
        (interval.seconds, interval.operations) = (time.as_secs_f64(), operations);
        interval.live_nodes = new.count(Counter::LiveNodes);
        interval.held_nodes = new.count(Counter::HeldNodes);
        interval.cache_lookups = rise(Counter::CacheLookups);
        interval.cache_hits = rise(Counter::CacheHits);
        if self.series.is_closing() {
            interval.rss_bytes = os::proc_bytes("/proc/self/status", "VmRSS");
        }
        self.series.add(interval);
    }

    pub fn finish(mut self) -> Profile {
        self.end_phase();
        let mut profile = Profile::default();
        profile.series = self.series.entries;
        for interval in &mut profile.series {
            let counts = interval
                .cache_hits
                .zip(interval.cache_lookups.filter(|&lookups| lookups > 0));
            interval.cache_hit_rate = counts.map(|(hits, lookups)| hits as f64 / lookups as f64);
        }
        profile.events = self
            .pauses
            .into_iter()
            .flat_map(|pauses| pauses.entries)
            .collect();
        profile.events.sort_by(|a, b| a.start.total_cmp(&b.start));
        profile.costliest = self.costliest;
        profile.operators = longest_first(
            self.operators
                .into_iter()
                .map(|(name, cost)| (name.into(), cost)),
        );
        profile.phases = longest_first(self.phases.into_iter());
        profile.phase_spans = self.phase_spans;
        profile
            .phase_spans
            .sort_by(|a, b| a.start.total_cmp(&b.start));
        profile
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_its_totals_and_its_peak_in_bounded_lists() {
        const OPERATIONS: u64 = 5001;
        const SLOW: u64 = 777;
        let mut profiler = Profiler::new();
        for done in 1..=OPERATIONS {
            let mut counters = Counters::default();
            counters.set(Counter::CacheLookups, 4 * done);
            counters.set(Counter::CacheHits, done);
            counters.set(Counter::GcRuns, done);
            counters.set(Counter::LiveNodes, if done == SLOW { 900 } else { 9u64 });
            let time = Duration::from_secs(done + if done >= SLOW { 100 } else { 0 });
            profiler.begin_phase(&done.to_string(), Position::Line(done));
            profiler.observe("and", || done.to_string(), time, done, counters);
        }
        let profile = profiler.finish();
        assert!(profile.series.len() <= MOST_ENTRIES && profile.events.len() <= MOST_ENTRIES);
        assert_eq!(
            profile.series.iter().filter_map(|s| s.live_nodes).max(),
            Some(900)
        );
        assert_eq!(
            profile
                .series
                .iter()
                .filter_map(|s| s.cache_hits)
                .sum::<u64>(),
            OPERATIONS
        );
        assert!(
            profile
                .series
                .iter()
                .all(|s| s.cache_hit_rate == Some(0.25) && s.held_nodes.is_none())
        );
        assert_eq!(
            profile.events.iter().map(|pause| pause.count).sum::<u64>(),
            OPERATIONS
        );
        assert_eq!(
            (profile.costliest.len(), &profile.costliest[0].place),
            (MOST_SPANS, &SLOW.to_string())
        );
        assert_eq!(profile.operators[0].cost.seconds, 5101.0);
        assert_eq!(profile.operators[0].cost.sub_operations, None);
        assert_eq!(profile.phases.len(), MOST_ENTRIES + 1);
        assert_eq!(
            profile
                .phases
                .iter()
                .map(|total| total.cost.operations)
                .sum::<u64>(),
            OPERATIONS
        );
    }
}
