//! What each operator makes of the values of its operands.

use super::arithmetic::{Bits, inverted};
use super::gates::Gates;
use super::syntax::Op;
use super::typing::{Base, Type};
use super::value::{Number, Scalar, Value, width_for};
use crate::netlist::Signal;

/// Integers keep within this many bits, so that their bounds can be computed.
const INTEGER_WIDTH: usize = 120;

pub(super) type Operand<'v> = (&'v Value, Type);

/// A value, and perhaps where there is none and why.
pub(super) type Outcome = (Value, Option<(Signal, &'static str)>);

/// The result might not fit [`INTEGER_WIDTH`].
pub(super) struct Overflow;

impl Gates {
    /// Any operator but `case`, on operands that typing has accepted with a result of type `of`.
    pub(super) fn operate(
        &mut self,
        op: Op,
        operands: &[Operand<'_>],
        of: Type,
    ) -> Result<Outcome, Overflow> {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let mut hazard = None;
        let scalar = match (op, first.1.base) {
            (Op::Union, _) => {
                let options = operands
                    .iter()
                    .flat_map(|operand| operand.0.iter().cloned());
                return Ok((self.merged(options.collect()), None));
            }
            (Op::Range, _) => {
                Scalar::Range(self.collapsed(first.0).low, self.collapsed(last.0).low)
            }
            (Op::In, _) if first.1.is_set => Scalar::Truth(!self.exceeds(first.0, last.0)),
            (Op::In | Op::Equal | Op::Unequal, _) => {
                Scalar::Truth(self.is_among(first.0, last.0).negated_if(op == Op::Unequal))
            }
            (Op::Not | Op::And | Op::Or | Op::Xor | Op::Xnor | Op::Iff | Op::Implies, base) => {
                let width = if let Base::Word { width, .. } = base {
                    width
                } else {
                    1
                };
                let rows: Vec<_> = operands
                    .iter()
                    .map(|operand| self.bits(operand.0, width))
                    .collect();
                let column = |bit: usize| -> Bits { rows.iter().map(|row| row[bit]).collect() };
                let bits: Bits = (0..width)
                    .map(|bit| self.logical(op, column(bit)))
                    .collect();
                match base {
                    Base::Word { .. } => Scalar::Word(bits),
                    _ => Scalar::Truth(bits[0]),
                }
            }
            (_, Base::Word { width, is_signed }) => {
                let word = self.bits(first.0, width);
                self.on_word(op, (&word, is_signed), operands, of, &mut hazard)?
            }
            (Op::Word1, _) => Scalar::Word(self.bits(first.0, 1)),
            (Op::Count, _) | (Op::ToInt, Base::Boolean) => {
                let mut sum = self.integer(0);
                for operand in operands {
                    let bit = self.truth(operand.0);
                    sum =
                        self.on_integers(Op::Add, &sum, &self.number(&[bit], 0, 1), &mut hazard)?;
                }
                Scalar::Number(sum)
            }
            (Op::Bool, Base::Boolean) => Scalar::Truth(self.truth(first.0)),
            _ => {
                let [a, b] = [first, last].map(|operand| self.collapsed(operand.0));
                match (op, of.base) {
                    (Op::Bool, _) => Scalar::Truth(self.any(a.bits)),
                    (_, Base::Word { width, .. }) => Scalar::Word(self.bits_of(a.low, width)),
                    (_, Base::Boolean) => {
                        Scalar::Truth(compare(op, &a, &b, |a, b| self.is_below(a, b)))
                    }
                    _ => Scalar::Number(self.on_integers(op, &a, &b, &mut hazard)?),
                }
            }
        };
        Ok((vec![(self.yes, scalar)], hazard))
    }

    fn logical(&mut self, op: Op, bits: Bits) -> Signal {
        match op {
            Op::And => self.all(bits),
            Op::Or => self.any(bits),
            Op::Not => !bits[0],
            Op::Implies => self.any([!bits[0], bits[1]]),
            _ => self.xor(bits[0], bits[1]).negated_if(op != Op::Xor),
        }
    }

    /// The operators that integers and words share, on bits that are enough for the result.
    fn on_bits(
        &mut self,
        op: Op,
        [a, b]: [&[Signal]; 2],
        is_signed: bool,
        hazard: &mut Option<(Signal, &'static str)>,
    ) -> Bits {
        match op {
            Op::Add => self.add(a, b),
            Op::Subtract => self.subtract(a, b),
            Op::Multiply => self.multiply(a, b),
            Op::Negate => self.negated_if(self.yes, a),
            Op::Abs => self.negated_if(self.sign(a, is_signed), a),
            Op::Min | Op::Max => {
                let less = self.less(a, b, is_signed);
                self.select(less.negated_if(op == Op::Max), a, b)
            }
            Op::Divide | Op::Modulo => {
                *hazard = Some((self.all(inverted(b)), "the divisor can be 0"));
                let [quotient, remainder] = self.divide(a, b, is_signed);
                if op == Op::Divide {
                    quotient
                } else {
                    remainder
                }
            }
            _ => a.to_vec(),
        }
    }

    fn on_integers(
        &mut self,
        op: Op,
        a: &Number,
        b: &Number,
        hazard: &mut Option<(Signal, &'static str)>,
    ) -> Result<Number, Overflow> {
        let magnitude = |number: &Number| number.high.max(-number.low);
        let (low, high) = match op {
            Op::Add => (a.low + b.low, a.high + b.high),
            Op::Subtract => (a.low - b.high, a.high - b.low),
            Op::Multiply => {
                let corners = [a.low, a.high].map(|a| [b.low, b.high].map(|b| a.saturating_mul(b)));
                let corners = corners.as_flattened().iter();
                corners.fold((i128::MAX, i128::MIN), |(l, h), &c| (l.min(c), h.max(c)))
            }
            Op::Negate => (-a.high, -a.low),
            Op::Abs => (0, magnitude(a)),
            Op::Min => (a.low.min(b.low), a.high.min(b.high)),
            Op::Max => (a.low.max(b.low), a.high.max(b.high)),
            Op::Divide if a.low >= 0 && b.low >= 0 => (0, a.high / b.low.max(1)),
            Op::Divide => (-magnitude(a), magnitude(a)),
            Op::Modulo => {
                let most = (magnitude(b) - 1).max(0);
                (a.low.clamp(-most, 0), a.high.clamp(0, most))
            }
            _ => (a.low, a.high),
        };
        let width = Some(width_for([low, high])).filter(|&width| width <= INTEGER_WIDTH);
        let [a, b] = self.aligned(a, b, width.ok_or(Overflow)?);
        let bits = self.on_bits(op, [&a, &b], true, hazard);
        Ok(self.number(&bits, low, high))
    }

    fn on_word(
        &mut self,
        op: Op,
        (word, is_signed): (&[Signal], bool),
        operands: &[Operand<'_>],
        of: Type,
        hazard: &mut Option<(Signal, &'static str)>,
    ) -> Result<Scalar, Overflow> {
        let (last, last_type) = operands[operands.len() - 1];
        let other = match last_type.base {
            Base::Word { width, .. } => self.bits(last, width),
            _ => self.collapsed(last).bits,
        };
        let width = match (op, of.base) {
            (_, Base::Word { width, .. }) => width,
            (Op::Bool, _) => return Ok(Scalar::Truth(word[0])),
            (_, Base::Boolean) => {
                return Ok(Scalar::Truth(compare(op, word, &other, |a, b| {
                    self.less(a, b, is_signed)
                })));
            }
            _ if word.len() >= INTEGER_WIDTH => return Err(Overflow),
            _ => {
                let low = if is_signed { -1 << (word.len() - 1) } else { 0 };
                let bits = self.resized(word, word.len() + 1, is_signed);
                return Ok(Scalar::Number(self.number(
                    &bits,
                    low,
                    low + (1 << word.len()) - 1,
                )));
            }
        };
        Ok(Scalar::Word(match op {
            Op::Concatenate => [&other, word].concat(),
            Op::Bits => word[self.collapsed(last).low as usize..][..width].to_vec(),
            Op::Extend | Op::Resize => {
                let mut bits = self.resized(word, width, is_signed);
                if is_signed {
                    bits[width - 1] = self.sign(word, true);
                }
                bits
            }
            Op::ShiftLeft | Op::ShiftRight => {
                // A negative amount is a large one without its sign.
                let wide = other.len().max(width_for([width as i128])) + 1;
                let amount = self.resized(&other, wide, last_type.is_integer());
                let beyond = self.less(&self.bits_of(width as i128, wide), &amount, false);
                *hazard = Some((beyond, "the amount of the shift can be out of range"));
                if op == Op::ShiftRight {
                    self.shift_down(word, &other, self.sign(word, is_signed))
                } else {
                    let reversed: Bits = word.iter().rev().copied().collect();
                    self.shift_down(&reversed, &other, !self.yes)
                        .into_iter()
                        .rev()
                        .collect()
                }
            }
            _ => self.on_bits(op, [word, &other], is_signed, hazard),
        }))
    }
}

fn compare<T: ?Sized>(op: Op, a: &T, b: &T, less: impl FnOnce(&T, &T) -> Signal) -> Signal {
    match op {
        Op::Less => less(a, b),
        Op::Greater => less(b, a),
        Op::AtLeast => !less(a, b),
        _ => !less(b, a),
    }
}
