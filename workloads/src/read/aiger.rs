//! AIGER 1.9, in ASCII and in binary.

use bddtrace_ddi::{MAX_VARIABLES, NaryOp};
use rustc_hash::FxHashMap;

use super::text;
use crate::fault::{Fault, Place};
use crate::netlist::{Draft, Latch, Role, Signal};

/// What the header counts after the highest variable, each with its letter in the symbol table.
const SECTIONS: [(&str, char); 8] = [
    ("inputs", 'i'),
    ("latches", 'l'),
    ("outputs", 'o'),
    ("and gates", 'a'),
    ("bad-state properties", 'b'),
    ("constraints", 'c'),
    ("justice properties", 'j'),
    ("fairness constraints", 'f'),
];

/// Something that the symbol table can name, with the signals that it stands for.
struct Item {
    name: String,
    signals: Vec<Signal>,
}

struct Reader<'t> {
    bytes: &'t [u8],
    offset: usize,
    /// The number of lines read, until binary data makes it meaningless.
    line: Option<u32>,
    highest: u64,
    nets: FxHashMap<u64, Signal>,
    items: FxHashMap<char, Vec<Item>>,
    draft: Draft,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Draft, Fault> {
    match bytes.starts_with(b"aig") {
        true => parse_decoded(bytes),
        false => parse_decoded(text::decode(bytes)?.as_bytes()),
    }
}

fn parse_decoded(bytes: &[u8]) -> Result<Draft, Fault> {
    let mut reader = Reader {
        bytes,
        offset: 0,
        line: Some(0),
        highest: 0,
        nets: FxHashMap::default(),
        items: FxHashMap::default(),
        draft: Draft::default(),
    };
    let (is_binary, counts) = reader.header()?;
    let [
        inputs,
        latches,
        outputs,
        gates,
        bad,
        constraints,
        justice,
        fairness,
    ] = counts;
    // In a binary file, what is defined is numbered in sequence.
    let implicit = |position: usize| is_binary.then_some(2 * (position as u64 + 1));
    for position in 0..inputs {
        let literal = match implicit(position) {
            Some(literal) => literal,
            None => reader.numbers("an input", None, 1, 1)?[0],
        };
        let net = reader.defined(literal)?;
        reader.draft.define_input(net)?;
        reader.note('i', vec![net]);
    }
    for position in inputs..inputs + latches {
        reader.latch(implicit(position))?;
    }
    reader.properties('o', vec![1; outputs])?;
    reader.properties('b', vec![1; bad])?;
    reader.properties('c', vec![1; constraints])?;
    let sizes =
        (0..justice).map(|_| Ok(reader.numbers("a justice property's size", None, 1, 1)?[0]));
    let sizes = sizes.collect::<Result<_, Fault>>()?;
    reader.properties('j', sizes)?;
    reader.properties('f', vec![1; fairness])?;
    for position in (inputs + latches..).take(gates) {
        reader.gate(implicit(position))?;
    }
    reader.symbols()?;
    Ok(reader.finish())
}

impl Reader<'_> {
    fn next_line(&mut self) -> Option<String> {
        self.line = self.line.map(|line| line + 1);
        let byte = Place::Byte(self.offset as u32);
        self.draft.place = self.line.map_or(byte, Place::Line);
        let rest = &self.bytes[self.offset..];
        let line = rest.split_inclusive(|&byte| byte == b'\n').next()?;
        self.offset += line.len();
        Some(text::utf8_or_latin1(line).trim().to_owned())
    }

    fn header(&mut self) -> Result<(bool, [usize; 8]), Fault> {
        let mut lines = std::iter::from_fn(|| self.next_line());
        let line = lines.find(|line| !line.is_empty()).unwrap_or_default();
        let words: Vec<_> = line.split_whitespace().collect();
        let ([magic @ ("aag" | "aig"), highest, claims @ ..], 6..=10) = (&words[..], words.len())
        else {
            let cause = format!("expected \"aag M I L O A\" or \"aig M I L O A\", found {line:?}");
            return Err(self.draft.fault(cause));
        };
        let place = self.draft.place;
        let highest = text::count(highest, "variables", i32::MAX as usize, place)?;
        let mut counts = [0; 8];
        for ((count, claim), (what, letter)) in counts.iter_mut().zip(claims).zip(SECTIONS) {
            // All but the inputs of a binary file take up bytes.
            let most = match letter {
                'i' => MAX_VARIABLES as usize,
                _ => self.bytes.len(),
            };
            *count = text::count(claim, what, most, place)?;
        }
        let defined = counts[0] + counts[1] + counts[3];
        if defined > highest || *magic == "aig" && defined != highest {
            return Err(self.draft.fault(format!(
                "it claims {highest} variables, but {defined} inputs, latches and gates"
            )));
        }
        self.highest = highest as u64;
        Ok((*magic == "aig", counts))
    }

    /// The numbers of the next line, after `first` if that is implicit.
    fn numbers(
        &mut self,
        what: &str,
        first: Option<u64>,
        least: usize,
        most: usize,
    ) -> Result<Vec<u64>, Fault> {
        let Some(line) = self.next_line() else {
            let cause = format!("the file ends where the header promises {what}");
            return Err(self.draft.fault(cause));
        };
        let words = line.split_whitespace().map(|word| word.parse().ok());
        let numbers: Option<Vec<u64>> = first.map(Some).into_iter().chain(words).collect();
        let numbers = numbers.filter(|numbers| (least..=most).contains(&numbers.len()));
        numbers.ok_or_else(|| self.draft.fault(format!("expected {what}, found {line:?}")))
    }

    fn signal(&mut self, literal: u64) -> Result<Signal, Fault> {
        let (variable, highest) = (literal / 2, self.highest);
        if variable > highest {
            let cause = format!("literal {literal} is beyond the header's {highest} variables");
            return Err(self.draft.fault(cause));
        }
        let net = self.nets.entry(variable).or_insert_with(|| match variable {
            0 => self.draft.gate(NaryOp::Or, &[]),
            _ => self.draft.net(format!("literal {}", 2 * variable)),
        });
        Ok(net.negated_if(literal % 2 == 1))
    }

    fn defined(&mut self, literal: u64) -> Result<Signal, Fault> {
        if literal == 0 || literal % 2 == 1 {
            let cause = format!("literal {literal} is constant or negated, and cannot be defined");
            return Err(self.draft.fault(cause));
        }
        self.signal(literal)
    }

    fn note(&mut self, letter: char, signals: Vec<Signal>) {
        let items = self.items.entry(letter).or_default();
        let name = format!("{letter}{}", items.len());
        items.push(Item { name, signals });
    }

    fn latch(&mut self, implicit: Option<u64>) -> Result<(), Fault> {
        let numbers = self.numbers("a latch", implicit, 2, 3)?;
        let initial = match numbers.get(2) {
            None | Some(0) => Some(false),
            Some(1) => Some(true),
            Some(&own) if own == numbers[0] => None,
            Some(other) => {
                let cause = format!("a latch resets to 0, 1 or itself, not to {other}");
                return Err(self.draft.fault(cause));
            }
        };
        let (net, next) = (self.defined(numbers[0])?, self.signal(numbers[1])?);
        self.note('l', vec![net]);
        self.draft.define_latch(net, Latch { next, initial })
    }

    /// Reads outputs or properties, of so many literals each.
    fn properties(&mut self, letter: char, sizes: Vec<u64>) -> Result<(), Fault> {
        for size in sizes {
            let signals = (0..size).map(|_| {
                let literal = self.numbers("an output or a property", None, 1, 1)?[0];
                self.signal(literal)
            });
            let signals = signals.collect::<Result<_, _>>()?;
            self.note(letter, signals);
        }
        Ok(())
    }

    fn gate(&mut self, implicit: Option<u64>) -> Result<(), Fault> {
        let numbers = match implicit {
            None => self.numbers("an and gate", None, 3, 3)?,
            Some(literal) => {
                self.line = None;
                self.draft.place = Place::Byte(self.offset as u32);
                let larger = self.lowered(literal)?;
                vec![literal, larger, self.lowered(larger)?]
            }
        };
        let net = self.defined(numbers[0])?;
        let operands = [self.signal(numbers[1])?, self.signal(numbers[2])?];
        self.draft.define_gate(net, NaryOp::And, &operands)
    }

    /// `literal` less the next difference, which is coded in groups of seven bits, lowest first.
    fn lowered(&mut self, literal: u64) -> Result<u64, Fault> {
        let mut difference = 0;
        for shift in (0..35).step_by(7) {
            let Some(&byte) = self.bytes.get(self.offset) else {
                return Err(self.draft.fault("the file ends within the and gates"));
            };
            self.offset += 1;
            difference |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                let cause = || {
                    self.draft
                        .fault("an and gate has an operand below literal 0")
                };
                return literal.checked_sub(difference).ok_or_else(cause);
            }
        }
        Err(self.draft.fault("a number runs over more than five bytes"))
    }

    fn symbols(&mut self) -> Result<(), Fault> {
        while let Some(line) = self.next_line() {
            let (key, name) = line.split_once([' ', '\t']).unwrap_or((&line, ""));
            let mut letters = key.chars();
            let (letter, position) = (letters.next(), letters.as_str().parse::<usize>());
            let item = match (letter, position) {
                (None, _) => continue,
                // Some writers go on with binary data right after the letter.
                (Some('c'), Err(_)) => break,
                (Some(letter), Ok(position)) if !name.is_empty() => self
                    .items
                    .get_mut(&letter)
                    .and_then(|items| items.get_mut(position)),
                _ => None,
            };
            let Some(item) = item else {
                return Err(self.draft.fault(format!(
                    "{line:?} is neither counted in the header nor the symbol of something that is"
                )));
            };
            name.trim().clone_into(&mut item.name);
        }
        Ok(())
    }

    fn finish(mut self) -> Draft {
        for (_, letter) in SECTIONS {
            let items = self.items.remove(&letter).unwrap_or_default();
            for (at, Item { name, mut signals }) in items.into_iter().enumerate() {
                if signals.is_empty() {
                    signals.push(self.draft.gate(NaryOp::And, &[]));
                }
                for (i, signal) in signals.into_iter().enumerate() {
                    match letter {
                        'i' | 'l' => self.draft.rename(signal, &name),
                        'b' => self.draft.output(&*name, signal, Role::Bad),
                        'c' => self.draft.output(&*name, signal, Role::Constraint),
                        'j' => self
                            .draft
                            .output(format!("{name}.{i}"), signal, Role::Justice(at)),
                        'f' => self.draft.output(&*name, signal, Role::Fairness),
                        _ => self.draft.output(&*name, signal, Role::Plain),
                    }
                }
            }
        }
        self.draft
    }
}
