//! Holding results against what was recorded. All that is costly here runs with the clock stopped.

use std::fmt::Display;
use std::time::{Duration, Instant};

use bddtrace_ddi::{BigUint, Convention, Result, Var};
use bddtrace_results::{Checks, FailedCheck, Output, RunResult};
use bddtrace_traces::{Block, Event, Expected, Op, RecordedOrder, Target};

use super::choice;
use super::stage::View;

/// One wrong result spoils most of what follows, so only the first failures are of interest.
const FAILURES_KEPT: usize = 20;

/// A block, and the index of an event in it.
pub type Site<'a> = (&'a Block, usize);

/// The tally of checks, and what decides whether one can be made.
#[derive(Debug, Default)]
pub struct Checker {
    /// Whether sizes and fingerprints are checked.
    pub thorough: bool,
    pub tally: Checks,
    pub failures: Vec<FailedCheck>,
    pub time: Duration,
    /// By slot, whether the function stems from a choice not known to be the recorded one.
    pub divergent: Vec<bool>,
    pub has_diverged: bool,
    /// The last order that the trace stated, top first.
    pub order: Vec<Var>,
    /// The name of each output, and whether it is divergent.
    outputs: Vec<(String, bool)>,
    recorded: RecordedOrder,
}

impl Checker {
    pub fn new(thorough: bool) -> Self {
        Self {
            thorough,
            ..Self::default()
        }
    }

    /// Takes note of the order and the outputs that an event states.
    #[inline]
    pub fn follow(&mut self, event: &Event<'_>) {
        self.recorded.observe(event);
        match *event {
            Event::AddVariables(count) => {
                let first = self.order.len() as u32;
                self.order.extend((first..first + count).map(Var::new));
            }
            Event::SetOrder(order) => order.clone_into(&mut self.order),
            Event::Output(name, slot) => {
                let is_divergent = self.divergent[slot.index()];
                self.outputs.push((name.to_owned(), is_divergent));
            }
            _ => {}
        }
    }

    /// Counts the check of a test's answer, which is cheap enough to make on the clock.
    pub fn compare_answer(
        &mut self,
        expected: bool,
        actual: bool,
        site: Site<'_>,
        event: &Event<'_>,
    ) {
        let actual = (!self.reads_divergent(event)).then_some(actual);
        self.compare("answer", expected, actual, site, event);
    }

    pub fn compare_size(
        &mut self,
        view: &dyn View,
        [expected, actual]: [u64; 2],
        site: Site<'_>,
        event: &Event<'_>,
    ) {
        let is_comparable = !self.reads_divergent(event) && self.is_in_recorded_order(view);
        self.compare(
            "size",
            expected,
            is_comparable.then_some(actual),
            site,
            event,
        );
    }

    pub fn compare_count(
        &mut self,
        expected: &str,
        actual: &BigUint,
        site: Site<'_>,
        event: &Event<'_>,
    ) {
        let actual = (!self.reads_divergent(event)).then(|| actual.to_string());
        self.compare("count", expected, actual.as_deref(), site, event);
    }

    /// Counts a check. `actual` is `None` where it may rightly differ.
    fn compare<T: PartialEq + Display>(
        &mut self,
        property: &str,
        expected: T,
        actual: Option<T>,
        (block, index): Site<'_>,
        event: &Event<'_>,
    ) {
        match actual {
            None => self.tally.not_comparable += 1,
            Some(actual) if actual == expected => self.tally.passed += 1,
            Some(actual) => {
                self.tally.failed += 1;
                if self.failures.len() < FAILURES_KEPT {
                    self.failures.push(FailedCheck {
                        place: block.position(index).to_string(),
                        operation: operation_name(event).to_owned(),
                        property: property.to_owned(),
                        expected: expected.to_string(),
                        actual: actual.to_string(),
                    });
                }
            }
        }
    }
}

/// What messages call an event.
pub fn operation_name(event: &Event<'_>) -> &'static str {
    match event {
        Event::Compute(_, Op::Apply(op, ..)) => op.name(),
        Event::Compute(_, Op::Nary(op, _)) => op.name(),
        Event::Compute(_, Op::Constant(_)) => "constant",
        Event::Compute(_, Op::Variable(_)) => "variable",
        Event::Compute(_, Op::Duplicate(_)) => "copy",
        Event::Release(_) => "release",
        Event::Checkpoint(_) => "checkpoint",
        _ => event.operation().map_or("declaration", |kind| kind.name()),
    }
}

impl Checker {
    #[inline]
    pub fn reads_divergent(&self, event: &Event<'_>) -> bool {
        let mut any = false;
        event.for_each_operand(|slot| any |= self.divergent[slot.index()]);
        any
    }

    /// The backend is asked each time, since it may reorder by itself.
    fn is_in_recorded_order(&self, view: &dyn View) -> bool {
        let mut levels = (0..).zip(&self.order);
        self.recorded.is_known() && levels.all(|(level, &var)| view.level(var) == level)
    }

    pub fn check_target(
        &mut self,
        view: &mut dyn View,
        target: &Target<'_>,
        site: Site<'_>,
        event: &Event<'_>,
    ) -> Result<()> {
        let Expected { size, fingerprint } = target.expected;
        let comparable = !self.divergent[target.slot.index()];
        let sized = comparable && size.is_some() && self.is_in_recorded_order(view);
        let needed = sized || comparable && fingerprint.is_some();
        let copy = needed.then(|| view.snapshot(&[target.slot])).transpose()?;
        if let Some(size) = size {
            let actual = copy
                .as_ref()
                .filter(|_| sized)
                .map(|copy| copy.size(size.convention));
            self.compare("size", size.nodes, actual, site, event);
        }
        if let Some(fingerprint) = fingerprint {
            let actual = copy.map(|copy| copy.fingerprints()[0]);
            self.compare("fingerprint", fingerprint, actual, site, event);
        }
        Ok(())
    }

    /// Finds out whether a restrict, constrain or one-sat gave the recorded function. If that cannot
    /// be shown, nothing computed from it is comparable, and its defining property is checked instead.
    pub fn judge_choice(
        &mut self,
        view: &mut dyn View,
        target: &Target<'_>,
        op: &Op<'_>,
        site: Site<'_>,
        event: &Event<'_>,
    ) -> Result<()> {
        let (f, care) = match *op {
            Op::Restrict(f, care) | Op::Constrain(f, care) => (f, Some(care)),
            Op::OneSat(f) => (f, None),
            _ => return Ok(()),
        };
        // There is no choice with a care set of true, nor in the one-sat of false.
        if view.is_constant(care.unwrap_or(f), care.is_some())? {
            return Ok(());
        }
        let agrees = !self.divergent[target.slot.index()]
            && self.is_recorded(view, target, care.is_some())?;
        if !agrees {
            self.divergent[target.slot.index()] = true;
            self.has_diverged = true;
        }
        if self.thorough && !(agrees && target.expected.fingerprint.is_some()) {
            let roots = [target.slot, f].into_iter().chain(care);
            let copy = view.snapshot(&roots.collect::<Vec<_>>())?;
            let level = |var| view.level(var);
            let (property, holds) = match care {
                Some(_) => (
                    "agreement on the care set",
                    choice::agrees_on_care_set(&copy, level),
                ),
                None => ("satisfying cube", choice::is_satisfying_cube(&copy, level)),
            };
            if !(agrees && holds) {
                self.compare(property, true, Some(holds), site, event);
            }
        }
        Ok(())
    }

    /// Without a fingerprint the size has to tell, but many cubes of a function have one size.
    fn is_recorded(
        &self,
        view: &mut dyn View,
        target: &Target<'_>,
        size_tells: bool,
    ) -> Result<bool> {
        let in_order = size_tells && self.is_in_recorded_order(view);
        let mut copy = || view.snapshot(&[target.slot]);
        Ok(match target.expected {
            Expected {
                fingerprint: Some(fingerprint),
                ..
            } => copy()?.fingerprints()[0] == fingerprint,
            Expected {
                size: Some(size), ..
            } if in_order => copy()?.size(size.convention) == size.nodes,
            _ => false,
        })
    }

    /// A root other than the recorded one is wrong, unless the order or a choice explains it.
    pub fn judge_top(
        &mut self,
        view: &dyn View,
        recorded: Option<Var>,
        actual: Option<Var>,
        site: Site<'_>,
        event: &Event<'_>,
    ) {
        let by_order = recorded.is_some() && actual.is_some() && !self.is_in_recorded_order(view);
        if !by_order && !self.reads_divergent(event) {
            let [recorded, actual] =
                [recorded, actual].map(|top| top.map_or("none".into(), |var| var.to_string()));
            self.compare("top variable", recorded, Some(actual), site, event);
        }
    }

    pub fn describe_outputs(&mut self, view: &mut dyn View, result: &mut RunResult) -> Result<()> {
        let start = Instant::now();
        let copy = view.snapshot_outputs()?;
        result.output_nodes = Some(copy.size(Convention::Plain));
        result.output_nodes_complement = Some(copy.size(Convention::Complement));
        let (sizes, fingerprints) = (copy.sizes(Convention::Plain), copy.fingerprints());
        let counts = copy.sat_counts(view.variable_count());
        let outputs = self
            .outputs
            .iter()
            .enumerate()
            .map(|(at, (name, is_divergent))| Output {
                name: name.clone(),
                nodes: sizes[at],
                sat_count: counts[at].to_string(),
                fingerprint: fingerprints[at].to_string(),
                comparable: !is_divergent,
            });
        result.outputs = Some(outputs.collect());
        self.time += start.elapsed();
        Ok(())
    }
}
