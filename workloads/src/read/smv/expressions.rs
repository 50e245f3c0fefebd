//! Parsing expressions, by precedence climbing.

use bddtrace_ddi::BigUint;

use super::lexer::{Class, Lexer, Token};
use super::syntax::{
    Constant, Expr, ExprId, Form, MOST_WIDTH, Modality, Op, Program, Temporal, deeper,
};
use crate::fault::{Fault, Place};

/// The infix operators, loosest first. `?:` has the level that is empty.
const LEVELS: [&[Op]; 13] = [
    &[Op::Implies],
    &[Op::Iff],
    &[],
    &[Op::Or, Op::Xor, Op::Xnor],
    &[Op::And],
    &[
        Op::Equal,
        Op::Unequal,
        Op::Less,
        Op::AtMost,
        Op::Greater,
        Op::AtLeast,
    ],
    &[Op::In],
    &[Op::Union],
    &[Op::Range],
    &[Op::ShiftLeft, Op::ShiftRight],
    &[Op::Add, Op::Subtract],
    &[Op::Multiply, Op::Divide, Op::Modulo],
    &[Op::Concatenate],
];
const CONDITIONAL: usize = 2;
/// That of the operand of a temporal operator.
const RELATIONAL: usize = 5;
/// That of the bounds of a range.
const BOUND: usize = 9;

const FUNCTIONS: [Op; 14] = [
    Op::Abs,
    Op::Min,
    Op::Max,
    Op::Count,
    Op::Extend,
    Op::Resize,
    Op::ToInt,
    Op::Bool,
    Op::Word1,
    Op::Signed,
    Op::Unsigned,
    Op::SizeOf,
    Op::UnsignedConstant,
    Op::SignedConstant,
];

/// The words that begin a part of a file.
const SECTIONS: &str = "MODULE VAR IVAR FROZENVAR DEFINE CONSTANTS ASSIGN INIT INVAR TRANS ISA \
    FAIRNESS JUSTICE COMPASSION SPEC CTLSPEC INVARSPEC LTLSPEC PSLSPEC COMPUTE";

pub(super) struct Parser<'t> {
    pub(super) lexer: Lexer<'t>,
    pub(super) program: Program<'t>,
    /// Whether words such as `AG` are operators here.
    pub(super) is_in_formula: bool,
}

pub(super) type Parsed<T = ExprId> = Result<T, Fault>;

impl<'t> Parser<'t> {
    pub(super) fn is_at_section_end(&self) -> bool {
        let Token { class, text, .. } = self.lexer.token;
        let is_capital = text.starts_with(|c: char| c.is_ascii_uppercase());
        class == Class::End || is_capital && SECTIONS.split(' ').any(|word| word == text)
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<&'t str> {
        let Token { class, text, .. } = self.lexer.token;
        let is_reserved = matches!(text, "case" | "esac" | "next" | "TRUE" | "FALSE");
        if class != Class::Name || is_reserved || self.is_at_section_end() {
            return Err(self.lexer.expected(what));
        }
        Ok(self.lexer.advance().text)
    }

    pub(super) fn integer(&mut self) -> Parsed<i64> {
        let sign = if self.lexer.eat("-") { -1 } else { 1 };
        match self.lexer.token.class {
            Class::Number => match number(self.lexer.token)? {
                Constant::Integer(integer) => Ok(sign * integer),
                _ => Err(self.lexer.expected("an integer")),
            },
            _ => Err(self.lexer.expected("an integer")),
        }
        .inspect(|_| _ = self.lexer.advance())
    }

    /// Items with commas between them, and then `close`.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.lexer.eat(",") {
            items.push(item(self)?);
        }
        self.lexer.expect(close).map(|()| items)
    }

    pub(super) fn expression(&mut self) -> Parsed {
        self.infix(0, 0)
    }

    /// `low..high`.
    pub(super) fn bounds(&mut self) -> Parsed<[ExprId; 2]> {
        let low = self.infix(BOUND, 0)?;
        self.lexer.expect("..")?;
        Ok([low, self.infix(BOUND, 0)?])
    }

    /// A name, with any members and subscripts.
    pub(super) fn path(&mut self) -> Parsed {
        let place = self.lexer.token.place;
        let name = self.name("a name")?;
        let name = self.push(Form::Name(name), place);
        self.suffixes(name, 0)
    }

    fn push(&mut self, form: Form<'t>, place: Place) -> ExprId {
        let is_temporal = match &form {
            Form::Apply(_, operands) => operands.iter().any(|&id| self.program[id].is_temporal),
            form => matches!(form, Form::Temporal(..)),
        };
        let expressions = &mut self.program.expressions;
        expressions.push(Expr {
            form,
            place,
            is_temporal,
        });
        ExprId(expressions.len() - 1)
    }

    /// An expression whose operators have at least this level.
    fn infix(&mut self, least: usize, depth: usize) -> Parsed {
        let mut left = self.unary(depth)?;
        loop {
            let Token { text, place, .. } = self.lexer.token;
            let found = (least..LEVELS.len()).find_map(|level| {
                let op = LEVELS[level].iter().find(|op| op.text() == text);
                op.map(|&op| (level, op))
            });
            let operand =
                |parser: &mut Self, level| deeper(depth, place, |depth| parser.infix(level, depth));
            let form = if least <= CONDITIONAL && self.lexer.eat("?") {
                let then = operand(self, 0)?;
                self.lexer.expect(":")?;
                let always = self.push(Form::Constant(Constant::Truth(true)), place);
                Form::Apply(
                    Op::Case,
                    vec![left, then, always, operand(self, CONDITIONAL)?],
                )
            } else if let Some((level, op)) = found {
                self.lexer.advance();
                let mut operands =
                    vec![left, operand(self, level + usize::from(op != Op::Implies))?];
                while matches!(op, Op::And | Op::Or | Op::Union) && self.lexer.eat(text) {
                    operands.push(operand(self, level + 1)?);
                }
                Form::Apply(op, operands)
            } else {
                return Ok(left);
            };
            left = self.push(form, place);
        }
    }

    fn unary(&mut self, depth: usize) -> Parsed {
        let place = self.lexer.token.place;
        deeper(depth, place, |depth| {
            for op in [Op::Not, Op::Negate] {
                if self.lexer.eat(op.text()) {
                    let operand = self.unary(depth)?;
                    return Ok(self.push(Form::Apply(op, vec![operand]), place));
                }
            }
            let primary = self.primary(depth)?;
            self.suffixes(primary, depth)
        })
    }

    fn suffixes(&mut self, mut base: ExprId, depth: usize) -> Parsed {
        loop {
            let place = self.lexer.token.place;
            let form = if self.lexer.eat(".") {
                match self.lexer.token.class {
                    Class::Number => Form::Member(base, self.lexer.advance().text),
                    _ => Form::Member(base, self.name("a name")?),
                }
            } else if self.lexer.eat("[") {
                let first = self.infix(0, depth)?;
                let form = match self.lexer.eat(":") {
                    true => Form::Apply(Op::Bits, vec![base, first, self.infix(0, depth)?]),
                    false => Form::Index(base, first),
                };
                self.lexer.expect("]").map(|()| form)?
            } else {
                return Ok(base);
            };
            base = self.push(form, place);
        }
    }

    fn primary(&mut self, depth: usize) -> Parsed {
        let token = self.lexer.token;
        let inner = |parser: &mut Self| parser.infix(0, depth);
        let form = if token.class == Class::Number {
            Form::Constant(number(self.lexer.advance())?)
        } else if self.lexer.eat("TRUE") || self.lexer.eat("FALSE") {
            Form::Constant(Constant::Truth(token.text == "TRUE"))
        } else if self.lexer.eat("(") {
            let enclosed = inner(self)?;
            return self.lexer.expect(")").map(|()| enclosed);
        } else if self.lexer.eat("{") {
            Form::Apply(Op::Union, self.list("}", inner)?)
        } else if self.lexer.eat("[") {
            Form::Array(self.list("]", inner)?)
        } else if self.lexer.eat("next") {
            self.lexer.expect("(")?;
            let operand = inner(self)?;
            self.lexer.expect(")").map(|()| Form::Next(operand))?
        } else if self.lexer.eat("case") {
            let mut operands = Vec::new();
            while operands.is_empty() || !self.lexer.eat("esac") {
                if self.is_at_section_end() {
                    return Err(self.lexer.expected("\"esac\""));
                }
                for separator in [":", ";"] {
                    operands.push(inner(self)?);
                    self.lexer.expect(separator)?;
                }
            }
            Form::Apply(Op::Case, operands)
        } else {
            let name = self.name("an expression")?;
            match FUNCTIONS.iter().find(|op| op.text() == name) {
                Some(&op) if self.lexer.eat("(") => Form::Apply(op, self.list(")", inner)?),
                _ => self.temporal(name, depth)?.unwrap_or(Form::Name(name)),
            }
        };
        Ok(self.push(form, token.place))
    }

    /// The rest of the temporal formula that this word begins, if it does.
    fn temporal(&mut self, word: &str, depth: usize) -> Parsed<Option<Form<'t>>> {
        let Some(rest) = word.strip_prefix(['A', 'E']).filter(|_| self.is_in_formula) else {
            return Ok(None);
        };
        let mut operands = Vec::new();
        let (modality, is_bounded) = match rest {
            "X" => (Modality::Next, false),
            "F" | "BF" => (Modality::Finally, rest == "BF"),
            "G" | "BG" => (Modality::Globally, rest == "BG"),
            "" if self.lexer.eat("[") => {
                operands.push(self.infix(0, depth)?);
                let is_bounded = self.lexer.eat("BU");
                if !is_bounded {
                    self.lexer.expect("U")?;
                }
                (Modality::Until, is_bounded)
            }
            _ => return Ok(None),
        };
        let bounds = is_bounded.then(|| self.steps()).transpose()?;
        if modality == Modality::Until {
            operands.push(self.infix(0, depth)?);
            self.lexer.expect("]")?;
        } else {
            operands.push(self.infix(RELATIONAL, depth)?);
        }
        let is_universal = word.starts_with('A');
        Ok(Some(Form::Temporal(
            Temporal {
                is_universal,
                modality,
                bounds,
            },
            operands,
        )))
    }

    fn steps(&mut self) -> Parsed<[u16; 2]> {
        let (place, first) = (self.lexer.token.place, self.integer()?);
        self.lexer.expect("..")?;
        match [first, self.integer()?].map(u16::try_from) {
            [Ok(first), Ok(last)] if first <= last => Ok([first, last]),
            _ => Err(Fault::new(
                place,
                "the steps must be a range within 0..65535",
            )),
        }
    }
}

fn number(token: Token<'_>) -> Parsed<Constant> {
    let fault = |cause| Fault::new(token.place, format!("{:?} {cause}", token.text));
    if token.text.bytes().all(|byte| byte.is_ascii_digit()) {
        let integer = token.text.parse().map(Constant::Integer);
        return integer.map_err(|_| fault("is out of range: an integer has 64 bits"));
    }
    let parts = word_parts(token.text);
    let (is_signed, radix, width, value) =
        parts.ok_or_else(|| fault("is neither an integer nor a word such as 0ud8_12"))?;
    if !(1..=MOST_WIDTH).contains(&width) {
        return Err(fault(&format!("must have from 1 to {MOST_WIDTH} bits")));
    }
    // The least signed word is written as the negation of its magnitude.
    let is_too_positive = is_signed && radix == 10 && value > BigUint::from(1u8) << (width - 1);
    if value.bits() > width as u64 || is_too_positive {
        return Err(fault("is out of the range of its width"));
    }
    let bits = (0..width as u64).map(|bit| value.bit(bit)).collect();
    Ok(Constant::Word { bits, is_signed })
}

/// The sign, the radix, the width and the value of a word such as `0sh8_7f`.
fn word_parts(text: &str) -> Option<(bool, u32, usize, BigUint)> {
    let (head, digits) = text.strip_prefix('0')?.split_once('_')?;
    let (base, width) = head
        .strip_prefix(['u', 's'])
        .unwrap_or(head)
        .split_at_checked(1)?;
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        "h" | "H" => 16,
        _ => return None,
    };
    let digits = Some(digits.replace('_', "")).filter(|digits| digits.len() <= 2 * MOST_WIDTH)?;
    let width = match width {
        "" if radix != 10 => digits.len() * radix.ilog2() as usize,
        given => given.parse().ok()?,
    };
    let value = BigUint::parse_bytes(digits.as_bytes(), radix)?;
    Some((head.starts_with('s'), radix, width, value))
}
