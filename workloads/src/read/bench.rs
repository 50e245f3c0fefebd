//! The ISCAS `.bench` format, with the gates that ABC adds.

use bddtrace_ddi::NaryOp;
use rustc_hash::FxHashMap;

use super::text;
use crate::fault::Fault;
use crate::netlist::{Draft, Latch, Role, Signal};

const MAX_LUT_INPUTS: usize = 16;

#[derive(Default)]
struct Reader<'t> {
    draft: Draft,
    nets: FxHashMap<&'t str, Signal>,
    /// The nets named like a supply rail, which are constants unless the file defines them.
    rails: Vec<(Signal, NaryOp)>,
}

pub(super) fn parse(text: &str) -> Result<Draft, Fault> {
    let mut reader = Reader::default();
    for (place, line) in text::lines(text).filter(|(_, line)| !line.is_empty()) {
        reader.draft.place = place;
        reader.statement(line)?;
    }
    let Reader {
        mut draft, rails, ..
    } = reader;
    for (net, constant) in rails {
        if !draft.is_driven(net) {
            draft.define_gate(net, constant, &[])?;
        }
    }
    Ok(draft)
}

/// The operator that gives the rail's value when it has no operand.
fn rail(name: &str) -> Option<NaryOp> {
    let rails = [("vdd", NaryOp::And), ("gnd", NaryOp::Or)].into_iter();
    let mut rails = rails.filter(|(rail, _)| name.eq_ignore_ascii_case(rail));
    rails.next().map(|(_, op)| op)
}

/// The bits of `0x...`, lowest first and without leading zeros.
fn truth_table(word: &str) -> Option<Vec<bool>> {
    let digits = word.strip_prefix("0x").filter(|rest| !rest.is_empty())?;
    let mut bits = Vec::new();
    for digit in digits.chars().rev() {
        let digit = digit.to_digit(16)?;
        bits.extend((0..4).map(|bit| digit >> bit & 1 == 1));
    }
    bits.truncate(bits.iter().rposition(|&bit| bit).map_or(0, |last| last + 1));
    Some(bits)
}

/// A function of a LUT's operands.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    Constant(bool),
    Net(Signal),
}

/// Shannon's expansion of a table, whose missing bits are 0. The first operand is its lowest bit.
fn expand(draft: &mut Draft, table: &[bool], operands: &[Signal]) -> Value {
    let Some((&select, rest)) = operands.split_last().filter(|_| !table.is_empty()) else {
        return Value::Constant(table.first() == Some(&true));
    };
    let (low, high) = table.split_at(table.len().min(1 << rest.len()));
    if low == high {
        return expand(draft, low, rest);
    }
    let mut sides = (expand(draft, high, rest), expand(draft, low, rest), select);
    if matches!(sides.1, Value::Constant(_)) {
        sides = (sides.1, sides.0, !select);
    }
    Value::Net(match sides {
        (high, low, _) if high == low => return low,
        (Value::Constant(true), Value::Net(low), select) => draft.gate(NaryOp::Or, &[select, low]),
        (Value::Constant(_), Value::Net(low), select) => draft.gate(NaryOp::And, &[!select, low]),
        (_, Value::Constant(low), select) => select.negated_if(low),
        (Value::Net(high), Value::Net(low), select) => draft.mux(select, high, low),
    })
}

impl<'t> Reader<'t> {
    fn net(&mut self, name: &'t str) -> Result<Signal, Fault> {
        if name.is_empty() || name.contains(char::is_whitespace) {
            let cause = format!("expected the name of a net, found {name:?}");
            return Err(self.draft.fault(cause));
        }
        Ok(*self.nets.entry(name).or_insert_with(|| {
            let net = self.draft.net(name);
            self.rails.extend(rail(name).map(|op| (net, op)));
            net
        }))
    }

    fn statement(&mut self, line: &'t str) -> Result<(), Fault> {
        let (target, right) = match line.split_once('=') {
            Some((target, right)) => (Some(target.trim()), right.trim()),
            None => (None, line),
        };
        let call = text::call(right).map(|(word, list)| (word, Vec::from_iter(text::items(list))));
        match (target, call) {
            (Some(target), Some((word, names))) => self.gate(target, &word, &names),
            (None, Some((word, names))) if word == "input" && !names.is_empty() => {
                names.into_iter().try_for_each(|name| {
                    let net = self.net(name)?;
                    self.draft.define_input(net)
                })
            }
            (None, Some((word, names))) if word == "output" && !names.is_empty() => {
                names.into_iter().try_for_each(|name| {
                    let net = self.net(name)?;
                    self.draft.output(name, net, Role::Plain);
                    Ok(())
                })
            }
            _ => Err(self.draft.fault(format!(
                "expected INPUT(net), OUTPUT(net) or net = GATE(nets), found {line:?}"
            ))),
        }
    }

    fn gate(&mut self, target: &'t str, word: &str, names: &[&'t str]) -> Result<(), Fault> {
        let net = self.net(target)?;
        let operands = names.iter().map(|name| self.net(name));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let is = |family| word.starts_with(family);
        let (op, takes, fits) = match (word, rail(word), NaryOp::from_name(word)) {
            _ if is("lut") => return self.lut(net, word["lut".len()..].trim(), &operands),
            _ if is("dff") && !operands.is_empty() => return self.flip_flop(net, word, &operands),
            _ if is("buf") || is("dff") => (NaryOp::And, "one input", operands.len() == 1),
            _ if is("mux") => (NaryOp::And, "three inputs", operands.len() == 3),
            ("not" | "inv", ..) => (NaryOp::Nand, "one input", operands.len() == 1),
            ("nxor", ..) => (NaryOp::Xnor, "at least one input", !operands.is_empty()),
            (_, Some(op), _) => (op, "no input", operands.is_empty()),
            (.., Some(op)) => (op, "at least one input", !operands.is_empty()),
            _ => {
                return Err(self.draft.fault(format!(
                    "there is no gate {word:?}; the gates are AND, OR, XOR, NAND, NOR, XNOR, NXOR, \
                     NOT, INV, BUF, MUX, LUT, DFF, VDD and GND"
                )));
            }
        };
        if !fits {
            let cause = format!("{word} takes {takes}, not {}", operands.len());
            Err(self.draft.fault(cause))
        } else if is("mux") {
            let chosen = self.draft.mux(operands[0], operands[1], operands[2]);
            self.draft.define_gate(net, op, &[chosen])
        } else {
            self.draft.define_gate(net, op, &operands)
        }
    }

    fn lut(&mut self, net: Signal, table: &str, operands: &[Signal]) -> Result<(), Fault> {
        let inputs = operands.len();
        if inputs > MAX_LUT_INPUTS {
            let cause = format!("a LUT has at most {MAX_LUT_INPUTS} inputs, not {inputs}");
            return Err(self.draft.fault(cause));
        }
        let Some(bits) = truth_table(table).filter(|bits| bits.len() <= 1 << inputs) else {
            let cause = format!(
                "expected 0x and a table of {} bits, found {table:?}",
                1 << inputs
            );
            return Err(self.draft.fault(cause));
        };
        let function = match expand(&mut self.draft, &bits, operands) {
            Value::Constant(value) => self.draft.constant(value),
            Value::Net(function) => function,
        };
        self.draft.define_gate(net, NaryOp::And, &[function])
    }

    /// As in ABC, the first operand is the data, and a flip-flop with four is no latch at all.
    fn flip_flop(&mut self, net: Signal, word: &str, operands: &[Signal]) -> Result<(), Fault> {
        let draft = &mut self.draft;
        if operands.len() == 4 {
            draft.warn("cut", || {
                format!("a {word} with four operands is cut into an input and four outputs")
            });
            for &operand in operands {
                let name = format!("{}_{}", draft.name(net), draft.name(operand));
                draft.output(name, operand, Role::Plain);
            }
            return draft.define_input(net);
        }
        let mut controls = operands[1..].iter();
        if controls.any(|&control| rail(draft.name(control)) != Some(NaryOp::Or)) {
            draft.warn("controls", || {
                format!("{word} takes its first operand in every step; the others are not applied")
            });
        }
        let (next, initial) = (operands[0], Some(word.starts_with("dff1")));
        draft.define_latch(net, Latch { next, initial })
    }
}
