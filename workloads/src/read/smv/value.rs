//! The value of an expression, as gates.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arithmetic::Bits;
use super::gates::Gates;
use crate::model::{Domain, Literal};
use crate::netlist::Signal;

/// An integer in two's complement, with just the bits that its bounds need.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Number {
    pub(super) bits: Bits,
    pub(super) low: i128,
    pub(super) high: i128,
}

/// The bits that hold all integers between these.
pub(super) fn width_for(bounds: impl IntoIterator<Item = i128>) -> usize {
    let width = |bound: i128| 129 - bound.max(!bound).leading_zeros() as usize;
    bounds.into_iter().map(width).max().unwrap_or(1)
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Scalar {
    Truth(Signal),
    Number(Number),
    Symbol(Arc<str>),
    Word(Bits),
    /// Each integer from the first to the second, in a set.
    Range(i128, i128),
}

/// Each scalar that it may be, and where. Those conditions overlap only in a set.
pub(super) type Value = Vec<(Signal, Scalar)>;

impl Gates {
    /// The number with these bits, which are signed, and which the caller knows to be within bounds.
    pub(super) fn number(&self, bits: &[Signal], low: i128, high: i128) -> Number {
        let width = width_for([low, high]);
        let mut bits = match low == high {
            true => self.bits_of(low, width),
            false => self.resized(bits, width, true),
        };
        if low >= 0 {
            bits[width - 1] = !self.yes;
        }
        Number { bits, low, high }
    }

    pub(super) fn integer(&self, value: impl Into<i128>) -> Number {
        let value = value.into();
        self.number(&[], value, value)
    }

    /// Both with the same width, which is at least `least`.
    pub(super) fn aligned(&self, a: &Number, b: &Number, least: usize) -> [Bits; 2] {
        let width = least.max(a.bits.len()).max(b.bits.len());
        [a, b].map(|number| self.resized(&number.bits, width, true))
    }

    pub(super) fn is_below(&mut self, a: &Number, b: &Number) -> Signal {
        if a.high < b.low || a.low >= b.high {
            return self.constant(a.high < b.low);
        }
        let [a, b] = self.aligned(a, b, 0);
        self.less(&a, &b, true)
    }

    pub(super) fn is_between(&mut self, number: &Number, low: i128, high: i128) -> Signal {
        let (low, high) = (self.integer(low), self.integer(high));
        let outside = [self.is_below(number, &low), self.is_below(&high, number)];
        !self.any(outside)
    }

    /// The value of a variable whose code has these bits.
    pub(super) fn decode(&mut self, domain: &Domain, code: Bits) -> Value {
        let scalar = match *domain {
            Domain::Boolean => Scalar::Truth(code[0]),
            Domain::Word { .. } => Scalar::Word(code),
            Domain::Range { low, high } => {
                let (low, high) = (low.into(), high.into());
                let width = width_for([low, high]);
                let sum = self.add(
                    &self.resized(&code, width, false),
                    &self.bits_of(low, width),
                );
                Scalar::Number(self.number(&sum, low, high))
            }
            Domain::Enumeration(ref values) => {
                let options = (0..).zip(values.iter()).map(|(at, value)| {
                    let is_it = self.equal(&code, &self.bits_of(at, code.len()));
                    match value {
                        Literal::Integer(integer) => {
                            (is_it, Scalar::Number(self.integer(*integer)))
                        }
                        Literal::Symbol(symbol) => (is_it, Scalar::Symbol(symbol.clone())),
                    }
                });
                return options.collect();
            }
        };
        vec![(self.yes, scalar)]
    }

    /// With each scalar once, and none that cannot occur.
    pub(super) fn merged(&mut self, options: Value) -> Value {
        let mut positions = FxHashMap::default();
        let mut groups: Vec<(Bits, &Scalar)> = Vec::new();
        for (guard, scalar) in options.iter().filter(|option| option.0 != !self.yes) {
            let at = *positions.entry(scalar).or_insert(groups.len());
            if at == groups.len() {
                groups.push((Vec::new(), scalar));
            }
            groups[at].0.push(*guard);
        }
        let merged = groups
            .into_iter()
            .map(|(guards, scalar)| (self.any(guards), scalar.clone()));
        merged.collect()
    }

    /// The bits of a value that is no set: a truth value has one, and a number has its sign.
    pub(super) fn bits(&mut self, value: &Value, width: usize) -> Bits {
        let bit = |scalar: &Scalar, at: usize| match scalar {
            Scalar::Truth(truth) => Some(*truth),
            Scalar::Number(Number { bits, .. }) | Scalar::Word(bits) => {
                bits.get(at).or(bits.last()).copied()
            }
            Scalar::Symbol(_) | Scalar::Range(..) => None,
        };
        let bits = (0..width).map(|at| {
            let options = value
                .iter()
                .filter_map(|(guard, scalar)| Some([*guard, bit(scalar, at)?]));
            let options: Bits = options.map(|both| self.all(both)).collect();
            self.any(options)
        });
        bits.collect()
    }

    pub(super) fn truth(&mut self, value: &Value) -> Signal {
        self.bits(value, 1)[0]
    }

    /// The one number that an integer value is.
    pub(super) fn collapsed(&mut self, value: &Value) -> Number {
        let bounds = value.iter().flat_map(|(_, scalar)| match scalar {
            Scalar::Number(number) => [number.low, number.high],
            _ => [0; 2],
        });
        let [low, high] = [bounds.clone().min(), bounds.max()].map(Option::unwrap_or_default);
        let bits = self.bits(value, width_for([low, high]));
        self.number(&bits, low, high)
    }

    /// That two scalars have a value in common.
    fn meet(&mut self, a: &Scalar, b: &Scalar) -> Signal {
        use Scalar::{Number, Range, Symbol, Truth, Word};
        match (a, b) {
            (Truth(a), Truth(b)) => !self.xor(*a, *b),
            (Truth(a), Number(b)) | (Number(b), Truth(a)) => !self.xor(*a, b.bits[0]),
            // Only `0..1` has a type that meets boolean.
            (Truth(_), Range(..)) | (Range(..), Truth(_)) => self.yes,
            (Number(a), Number(b)) if a.low <= b.high && b.low <= a.high => {
                let [a, b] = self.aligned(a, b, 0);
                self.equal(&a, &b)
            }
            (Number(a), &Range(low, high)) | (&Range(low, high), Number(a)) => {
                self.is_between(a, low, high)
            }
            (Symbol(a), Symbol(b)) => self.constant(a == b),
            (Word(a), Word(b)) => self.equal(a, b),
            _ => !self.yes,
        }
    }

    /// That a scalar, which is no range, is among the values.
    fn has(&mut self, value: &Value, scalar: &Scalar) -> Signal {
        let mut options = Vec::new();
        if self.afford(1 + value.len() / 8) {
            for (guard, other) in value {
                let meet = self.meet(scalar, other);
                options.extend((meet != !self.yes).then(|| self.all([*guard, meet])));
            }
        }
        self.any(options)
    }

    /// That a value, which is no set, is among the others.
    pub(super) fn is_among(&mut self, value: &Value, others: &Value) -> Signal {
        let options = value.iter().map(|(guard, scalar)| {
            let has = self.has(others, scalar);
            self.all([*guard, has])
        });
        let options: Bits = options.collect();
        self.any(options)
    }

    /// That some of the values is not among the others.
    pub(super) fn exceeds(&mut self, value: &Value, others: &Value) -> Signal {
        let options = value.iter().map(|(guard, scalar)| {
            let has = match (scalar, &others[..]) {
                (&Scalar::Range(low, high), &[(always, Scalar::Range(least, most))]) => {
                    self.all([always, self.constant(least <= low && high <= most)])
                }
                (&Scalar::Range(low, high), _) => {
                    let count = usize::try_from(high - low).unwrap_or(usize::MAX);
                    let last = if self.afford(count) { high } else { low };
                    let each =
                        (low..=last).map(|at| self.has(others, &Scalar::Number(self.integer(at))));
                    let each: Bits = each.collect();
                    self.all(each)
                }
                _ => self.has(others, scalar),
            };
            self.all([*guard, !has])
        });
        let options: Bits = options.collect();
        self.any(options)
    }
}
