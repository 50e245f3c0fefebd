//! Every latch of a netlist takes its input in every step. This finds where a file means otherwise.

use crate::fault::Place;
use crate::netlist::{Draft, Signal};

/// When a latch takes its input.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trigger {
    Rising,
    Falling,
    Level,
}

impl Trigger {
    /// From the type of a `.latch`.
    pub(super) fn of_latch(kind: &str) -> Self {
        match kind {
            "re" => Self::Rising,
            "fe" => Self::Falling,
            _ => Self::Level,
        }
    }
}

struct Clock {
    place: Place,
    trigger: Trigger,
    name: String,
    /// `None` if only latches name it.
    net: Option<Signal>,
}

impl Clock {
    fn is(&self, other: &Self) -> bool {
        let is_same_wire = self.net == other.net && (self.net.is_some() || self.name == other.name);
        is_same_wire && self.trigger == other.trigger
    }
}

/// The clocks of the latches, without immediate repeats.
#[derive(Default)]
pub(super) struct Clocks(Vec<Clock>);

impl Clocks {
    pub(super) fn note(&mut self, place: Place, trigger: Trigger, name: &str, net: Option<Signal>) {
        let name = name.to_owned();
        let clock = Clock {
            place,
            trigger,
            name,
            net,
        };
        if !self.0.last().is_some_and(|last| last.is(&clock)) {
            self.0.push(clock);
        }
    }

    /// Warns unless all latches follow one edge of one input.
    pub(super) fn report(&self, draft: &mut Draft) {
        for clock in &self.0 {
            let (first, name) = (&self.0[0], &clock.name);
            let is_derived = |net| draft.is_driven(net) && !draft.is_input(net);
            let (kind, finding) = if clock.trigger == Trigger::Level {
                (
                    "level",
                    format!("a latch follows the level of the clock {name:?}"),
                )
            } else if !clock.is(first) && *name == first.name {
                (
                    "edges",
                    format!("latches differ in the edge or the wire of the clock {name:?}"),
                )
            } else if !clock.is(first) {
                (
                    "clocks",
                    format!("latches have the clocks {:?} and {name:?}", first.name),
                )
            } else if clock.net.is_some_and(is_derived) {
                (
                    "derived",
                    format!("the clock {name:?} is computed by the netlist"),
                )
            } else {
                continue;
            };
            let cause = || finding + ", but all latches are stepped together, in every step";
            draft.warnings.add(kind, clock.place, cause);
        }
    }
}
