//! The types of expressions, and what each operator takes and gives.

use std::fmt;

use super::syntax::{Constant, MOST_WIDTH, Op};
use crate::model::{Domain, Literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Base {
    Boolean,
    /// The integers 0 and 1 as they are written, which older models use for truth values.
    Bit,
    Integer,
    Symbol,
    /// An integer or a symbol.
    Mixed,
    Word {
        width: usize,
        is_signed: bool,
    },
}

use Base::{Bit, Boolean, Integer, Mixed, Symbol, Word};

impl Base {
    pub(super) fn of_constant(constant: &Constant) -> Self {
        match *constant {
            Constant::Truth(_) => Boolean,
            Constant::Integer(0 | 1) => Bit,
            Constant::Integer(_) => Integer,
            Constant::Word {
                ref bits,
                is_signed,
            } => Word {
                width: bits.len(),
                is_signed,
            },
        }
    }

    pub(super) fn of_domain(domain: &Domain) -> Self {
        let is_symbol = |value: &Literal| matches!(value, Literal::Symbol(_));
        match *domain {
            Domain::Boolean => Boolean,
            Domain::Enumeration(ref values) if values.iter().all(is_symbol) => Symbol,
            Domain::Enumeration(ref values) if values.iter().any(is_symbol) => Mixed,
            Domain::Enumeration(_) | Domain::Range { .. } => Integer,
            Domain::Word { width, is_signed } => Word { width, is_signed },
        }
    }

    /// The least type that has the values of both.
    fn join(self, other: Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self),
            (Bit, wider @ (Boolean | Integer)) | (wider @ (Boolean | Integer), Bit) => Some(wider),
            (Bit | Integer | Symbol | Mixed, Bit | Integer | Symbol | Mixed) => Some(Mixed),
            _ => None,
        }
    }

    /// Whether the two can have the same value.
    pub(super) fn meets(self, other: Self) -> bool {
        let joined = self.join(other);
        joined == Some(self) || joined == Some(other)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Type {
    pub(super) base: Base,
    /// Whether it may have several values at once.
    pub(super) is_set: bool,
}

impl From<Base> for Type {
    fn from(base: Base) -> Self {
        let is_set = false;
        Self { base, is_set }
    }
}

impl Type {
    pub(super) fn is_truth(self) -> bool {
        matches!(self.base, Boolean | Bit) && !self.is_set
    }

    pub(super) fn is_integer(self) -> bool {
        matches!(self.base, Integer | Bit) && !self.is_set
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_set { "set of " } else { "" })?;
        match self.base {
            Boolean => f.write_str("boolean"),
            Bit | Integer => f.write_str("integer"),
            Symbol => f.write_str("symbol"),
            Mixed => f.write_str("integer or symbol"),
            Word {
                width,
                is_signed: true,
            } => write!(f, "signed word[{width}]"),
            Word { width, .. } => write!(f, "unsigned word[{width}]"),
        }
    }
}

/// An operand's type, and its value if it is a constant integer.
pub(super) type Operand = (Type, Option<i64>);

/// The type of the result, or why there is none.
pub(super) fn result(op: Op, operands: &[Operand]) -> Result<Type, String> {
    let types = || operands.iter().map(|operand| operand.0);
    let misfit = |types: &mut dyn Iterator<Item = Type>| {
        let mut names: Vec<_> = types.map(|of| of.to_string()).collect();
        if operands.len() > 2 {
            names.dedup();
        }
        format!(
            "type error: {:?} does not apply to {}",
            op.text(),
            names.join(" and ")
        )
    };
    match op {
        Op::Case | Op::Element => {
            if let Some(condition) = types().step_by(2).find(|of| !of.is_truth()) {
                return Err(format!(
                    "type error: a condition must be boolean, not {condition}"
                ));
            }
            let values = || types().skip(1).step_by(2);
            let is_set = values().any(|of| of.is_set);
            let base = joined(values()).ok_or_else(|| misfit(&mut values()))?;
            Ok(Type { base, is_set })
        }
        Op::Union => {
            let base = joined(types()).ok_or_else(|| misfit(&mut types()))?;
            let is_set = operands.len() > 1 || operands[0].0.is_set;
            Ok(Type { base, is_set })
        }
        Op::Range => match *operands {
            [(_, Some(low)), (_, Some(high))] if low <= high => {
                let base = if (low, high) == (0, 1) { Bit } else { Integer };
                Ok(Type { base, is_set: true })
            }
            _ => Err("a range needs two constant integers, the lower first".to_owned()),
        },
        _ if op != Op::In && types().any(|of| of.is_set) => Err(misfit(&mut types())),
        _ => match scalar(op, operands)? {
            Some(base) => Ok(base.into()),
            None => Err(misfit(&mut types())),
        },
    }
}

fn joined(mut types: impl Iterator<Item = Type>) -> Option<Base> {
    let first = types.next()?.base;
    types.try_fold(first, |all, of| all.join(of.base))
}

/// `None` if the operands have the wrong types, and an error if a constant among them is wrong.
fn scalar(op: Op, operands: &[Operand]) -> Result<Option<Base>, String> {
    let bases: Vec<_> = operands.iter().map(|operand| operand.0.base).collect();
    let common = joined(operands.iter().map(|operand| operand.0));
    let numeric = match common {
        Some(Bit | Integer) => Some(Integer),
        other => other.filter(|base| matches!(base, Word { .. })),
    };
    let constant = |at: usize, least: usize, most: usize| {
        let value = operands[at].1.and_then(|value| usize::try_from(value).ok());
        let cause = || {
            format!(
                "{:?} needs a constant from {least} to {most} here",
                op.text()
            )
        };
        value
            .filter(|value| (least..=most).contains(value))
            .ok_or_else(cause)
    };
    let word = |width, is_signed| Some(Word { width, is_signed });
    Ok(match (op, &bases[..]) {
        (Op::Not | Op::And | Op::Or | Op::Xor | Op::Xnor | Op::Iff | Op::Implies, _) => {
            match common {
                Some(Boolean | Bit) => Some(Boolean),
                other => other.filter(|base| matches!(base, Word { .. })),
            }
        }
        (Op::Equal | Op::Unequal | Op::In, &[a, b]) => a.meets(b).then_some(Boolean),
        (Op::Less | Op::AtMost | Op::Greater | Op::AtLeast, _) => numeric.map(|_| Boolean),
        (Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Modulo, _)
        | (Op::Negate | Op::Abs, [_])
        | (Op::Min | Op::Max, [_, _]) => numeric,
        (Op::Count, _) => matches!(common, Some(Boolean | Bit)).then_some(Integer),
        (
            Op::ShiftLeft | Op::ShiftRight,
            &[
                shifted @ Word { .. },
                Bit
                | Integer
                | Word {
                    is_signed: false, ..
                },
            ],
        ) => Some(shifted),
        (Op::Concatenate, &[Word { width: high, .. }, Word { width: low, .. }]) => {
            if high + low > MOST_WIDTH {
                return Err(format!("a word has at most {MOST_WIDTH} bits"));
            }
            word(high + low, false)
        }
        (Op::Bits, &[Word { width, .. }, _, _]) => {
            let high = constant(1, 0, width - 1)?;
            word(high - constant(2, 0, high)? + 1, false)
        }
        (Op::Extend, &[Word { width, is_signed }, _]) => {
            word(width + constant(1, 0, MOST_WIDTH - width)?, is_signed)
        }
        (Op::Resize, &[Word { is_signed, .. }, _]) => word(constant(1, 1, MOST_WIDTH)?, is_signed),
        (Op::UnsignedConstant | Op::SignedConstant, [_, _]) => {
            let (width, is_signed) = (constant(1, 1, MOST_WIDTH)?, op == Op::SignedConstant);
            let excess = |value: i64| value >> (width - usize::from(is_signed)).min(63);
            match operands[0].1.map(excess) {
                Some(0) => word(width, is_signed),
                Some(-1) if is_signed => word(width, is_signed),
                _ => {
                    return Err(format!(
                        "{:?} needs a constant that fits {width} bits",
                        op.text()
                    ));
                }
            }
        }
        (Op::ToInt, [Boolean | Bit | Integer | Word { .. }]) | (Op::SizeOf, [Word { .. }]) => {
            Some(Integer)
        }
        (Op::Bool, [Boolean | Bit | Integer | Word { width: 1, .. }]) => Some(Boolean),
        (Op::Word1, [Boolean | Bit]) => word(1, false),
        (Op::Signed | Op::Unsigned, &[Word { width, .. }]) => word(width, op == Op::Signed),
        _ => None,
    })
}
