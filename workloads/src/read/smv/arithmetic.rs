//! Circuits for arithmetic. Bits come lowest first, and two operands have the same width.

use super::gates::Gates;
use crate::netlist::Signal;

pub(super) type Bits = Vec<Signal>;

pub(super) fn inverted(bits: &[Signal]) -> Bits {
    bits.iter().map(|&bit| !bit).collect()
}

impl Gates {
    /// In two's complement.
    pub(super) fn bits_of(&self, value: i128, width: usize) -> Bits {
        let bits = (0..width).map(|bit| self.constant(value >> bit.min(127) & 1 == 1));
        bits.collect()
    }

    /// The highest bit if it is signed, and else false.
    pub(super) fn sign(&self, bits: &[Signal], is_signed: bool) -> Signal {
        let highest = bits.last().filter(|_| is_signed);
        highest.map_or(!self.yes, |&bit| bit)
    }

    /// Extended or cut.
    pub(super) fn resized(&self, bits: &[Signal], width: usize, is_signed: bool) -> Bits {
        let mut resized = bits.to_vec();
        resized.resize(width, self.sign(bits, is_signed));
        resized
    }

    pub(super) fn select(&mut self, condition: Signal, a: &[Signal], b: &[Signal]) -> Bits {
        a.iter()
            .zip(b)
            .map(|(&a, &b)| self.ite(condition, a, b))
            .collect()
    }

    pub(super) fn equal(&mut self, a: &[Signal], b: &[Signal]) -> Signal {
        let same: Bits = a.iter().zip(b).map(|(&a, &b)| !self.xor(a, b)).collect();
        self.all(same)
    }

    pub(super) fn less(&mut self, a: &[Signal], b: &[Signal], is_signed: bool) -> Signal {
        (0..a.len()).fold(!self.yes, |below, bit| {
            let differ = self.xor(a[bit], b[bit]);
            let is_sign = is_signed && bit + 1 == a.len();
            self.ite(differ, if is_sign { a[bit] } else { b[bit] }, below)
        })
    }

    fn add_with(&mut self, a: &[Signal], b: &[Signal], mut carry: Signal) -> Bits {
        let sums = a.iter().zip(b).map(|(&a, &b)| {
            let differ = self.xor(a, b);
            let sum = self.xor(differ, carry);
            let carries = [self.all([a, b]), self.all([differ, carry])];
            carry = self.any(carries);
            sum
        });
        sums.collect()
    }

    pub(super) fn add(&mut self, a: &[Signal], b: &[Signal]) -> Bits {
        self.add_with(a, b, !self.yes)
    }

    pub(super) fn subtract(&mut self, a: &[Signal], b: &[Signal]) -> Bits {
        self.add_with(a, &inverted(b), self.yes)
    }

    pub(super) fn negated_if(&mut self, condition: Signal, bits: &[Signal]) -> Bits {
        let flipped: Bits = bits.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.add_with(&flipped, &self.bits_of(0, bits.len()), condition)
    }

    pub(super) fn multiply(&mut self, a: &[Signal], b: &[Signal]) -> Bits {
        let mut product = self.bits_of(0, a.len());
        for (shift, &factor) in b.iter().enumerate() {
            let row: Bits = a[..a.len() - shift]
                .iter()
                .map(|&bit| self.all([bit, factor]))
                .collect();
            let sum = self.add(&product[shift..], &row);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The quotient, rounded towards 0, and the remainder.
    pub(super) fn divide(&mut self, a: &[Signal], b: &[Signal], is_signed: bool) -> [Bits; 2] {
        let (width, signs) = (a.len(), [a, b].map(|bits| self.sign(bits, is_signed)));
        let (mut quotient, divisor) = (self.negated_if(signs[0], a), self.negated_if(signs[1], b));
        let (divisor, mut rest) = (
            self.resized(&divisor, width + 1, false),
            self.bits_of(0, width),
        );
        for bit in quotient.iter_mut().rev() {
            rest.insert(0, *bit);
            *bit = !self.less(&rest, &divisor, false);
            let reduced = self.subtract(&rest[..width], &divisor);
            rest = self.select(*bit, &reduced, &rest);
        }
        let differ = self.xor(signs[0], signs[1]);
        [
            self.negated_if(differ, &quotient),
            self.negated_if(signs[0], &rest),
        ]
    }

    /// Towards the lowest bit, by an amount without a sign.
    pub(super) fn shift_down(&mut self, bits: &[Signal], amount: &[Signal], fill: Signal) -> Bits {
        let mut bits = bits.to_vec();
        for (power, &is_shifted) in amount.iter().enumerate() {
            let mut shifted = bits.get(1 << power.min(31)..).unwrap_or_default().to_vec();
            shifted.resize(bits.len(), fill);
            bits = self.select(is_shifted, &shifted, &bits);
        }
        bits
    }
}
