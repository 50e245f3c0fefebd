//! A finite state machine with its specifications, as constraints on bits.

use std::ops::Range;

use crate::fault::Fault;
use crate::netlist::{Netlist, Order, Signal};
use crate::system::Ctl;

/// A value of an enumeration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Integer(i64),
    Symbol(std::sync::Arc<str>),
}

/// The values of a variable. Each has a code, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Boolean,
    Range { low: i64, high: i64 },
    Enumeration(std::sync::Arc<[Literal]>),
    Word { width: usize, is_signed: bool },
}

impl Domain {
    /// The highest code, unless all codes of its width are in use.
    pub(crate) fn last_code(&self) -> Option<u64> {
        match self {
            Self::Boolean | Self::Word { .. } => None,
            Self::Range { low, high } => Some(high.abs_diff(*low)),
            Self::Enumeration(values) => Some(values.len() as u64 - 1),
        }
    }

    pub(crate) fn width(&self) -> usize {
        match (self, self.last_code()) {
            (Self::Word { width, .. }, _) => *width,
            (_, Some(last)) => (u64::BITS - last.leading_zeros()) as usize,
            (_, None) => 1,
        }
    }

    /// The value with this code, lowest bit first, as a model would spell it.
    pub(crate) fn spell(&self, code: &[bool]) -> String {
        let highest_first = code.iter().rev().map(|&bit| u8::from(bit));
        let number = || (highest_first.clone()).fold(0, |sum, bit| 2 * sum + i128::from(bit));
        match self {
            Self::Boolean => if code[0] { "TRUE" } else { "FALSE" }.to_owned(),
            Self::Range { low, .. } => (i128::from(*low) + number()).to_string(),
            Self::Enumeration(values) => match &values[number() as usize] {
                Literal::Integer(integer) => integer.to_string(),
                Literal::Symbol(symbol) => symbol.to_string(),
            },
            Self::Word { width, is_signed } => {
                let digits: String = highest_first.map(|bit| char::from(b'0' + bit)).collect();
                format!("0{}b{width}_{digits}", if *is_signed { 's' } else { 'u' })
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) domain: Domain,
    /// Whether it belongs to a step, and not to a state.
    pub(crate) is_input: bool,
    /// Its bits among all of the machine, lowest first.
    pub(crate) bits: Range<usize>,
}

impl Variable {
    /// The name of one of its `bits`.
    pub(crate) fn bit_name(&self, bit: usize) -> String {
        match self.bits.len() {
            1 => self.name.clone(),
            _ => format!("{}.{}", self.name, bit - self.bits.start),
        }
    }
}

/// Before or after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Time {
    Present,
    Next,
}

impl Time {
    /// The leaf of a machine's gates that has a bit's value at this time.
    pub(crate) fn leaf(self, bit: usize) -> Signal {
        Signal::of(2 * bit + self as usize)
    }
}

/// What a specification says of its conditions, which are numbered within it.
#[derive(Clone, Debug)]
pub(crate) enum Claim {
    /// This holds in each initial state that has a fair path.
    Fair(Ctl),
    /// The one condition holds in each reachable state, fair or not.
    EachState,
    /// The one condition, which has inputs or next values, holds in each step from such a state.
    EachStep,
}

#[derive(Clone, Debug)]
pub(crate) struct Specification {
    pub(crate) text: String,
    pub(crate) claim: Claim,
    pub(crate) conditions: Vec<Signal>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Machine {
    pub(crate) variables: Vec<Variable>,
    /// Over two leaves for each bit; see [`Time::leaf`].
    pub(crate) gates: Netlist,
    /// For each variable, that its code is in use.
    pub(crate) valid: Vec<Signal>,
    pub(crate) initial: Vec<Signal>,
    /// What holds in each state.
    pub(crate) invariants: Vec<Signal>,
    /// What holds in each step.
    pub(crate) transitions: Vec<Signal>,
    /// If there are any, one of them holds in each step too.
    pub(crate) processes: Vec<Signal>,
    /// What holds in infinitely many steps of a fair path.
    pub(crate) fairness: Vec<Signal>,
    pub(crate) specifications: Vec<Specification>,
    /// Where an expression has no value, and why. No valid codes may satisfy any of them.
    pub(crate) hazards: Vec<(Signal, Fault)>,
    /// Of the bits, from the file beside the model's.
    pub(crate) order: Option<Order>,
    pub(crate) warnings: Vec<Fault>,
}

impl Machine {
    /// The input that says which process takes a step.
    pub(crate) const SELECTOR: &str = "_process_selector_";

    pub(crate) fn bit_count(&self) -> usize {
        self.gates.leaves.len() / 2
    }

    /// For each bit, the position of its variable.
    pub(crate) fn owners(&self) -> Vec<usize> {
        let variables = self.variables.iter().enumerate();
        let owners = variables.flat_map(|(at, variable)| variable.bits.clone().map(move |_| at));
        owners.collect()
    }
}
