//! BoolNet's format for Boolean networks. A variable with a rule is a latch, and any other an input.
//!
//! Exported rules nest thousands of parentheses, so the parser keeps a stack of its own.

use std::mem::take;

use bddtrace_ddi::NaryOp::{And, Or};
use rustc_hash::FxHashMap;

use super::text;
use crate::fault::{Fault, Place};
use crate::netlist::{Draft, Latch, Netlist, Signal};

/// The most operands of `maj`, `sumgt`, `sumlt` and `sumis`, whose gates grow with the square.
const MAX_COUNTED: usize = 64;

#[derive(Default)]
struct Reader<'t> {
    draft: Draft,
    nets: FxHashMap<&'t str, Signal>,
    /// The nets, as they first occur.
    met: Vec<Signal>,
}

/// A rule or a parenthesis that is open.
#[derive(Default)]
struct Group<'t> {
    /// The name before the parenthesis.
    function: Option<&'t str>,
    arguments: Vec<Signal>,
    terms: Vec<Signal>,
    factors: Vec<Signal>,
    /// Whether the next factor is negated.
    negates: bool,
    /// The number that ends the arguments of a sum.
    bound: Option<usize>,
}

pub(super) fn parse(text: &str) -> Result<Netlist, Fault> {
    let mut reader = Reader::default();
    let lines = text::lines(text).filter(|(_, line)| !line.is_empty());
    for (place, line) in lines {
        reader.draft.place = place;
        let parts = line
            .split_once(',')
            .map(|(target, rule)| (target.trim(), rule.trim()));
        let Some((target, rule)) = parts.filter(|(target, _)| is_name(target)) else {
            return Err(reader
                .draft
                .fault(format!("expected \"name, rule\", found {line:?}")));
        };
        let is_one_of =
            |word: &str, all: [&str; 2]| all.iter().any(|w| word.eq_ignore_ascii_case(w));
        let column = text::items(rule).next().unwrap_or_default();
        if is_one_of(target, ["targets", "target"]) && is_one_of(column, ["factors", "functions"]) {
            continue;
        }
        let (net, next) = (reader.net(target), reader.rule(certain(rule))?);
        reader.draft.define_latch(
            net,
            Latch {
                next,
                initial: None,
            },
        )?;
    }
    let Reader { mut draft, met, .. } = reader;
    if met.is_empty() {
        return Err(Fault::new(Place::File, "there is no rule"));
    }
    for net in met {
        if !draft.is_driven(net) {
            draft.define_input(net)?;
        }
    }
    draft.finish()
}

/// The rule without a probability of 1.
fn certain(rule: &str) -> &str {
    match rule.rsplit_once(',') {
        Some((rule, probability)) if probability.trim().parse() == Ok(1.0) => rule,
        _ => rule,
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

fn constant(word: &str) -> Option<bool> {
    let is = |digit, name| word == digit || word.eq_ignore_ascii_case(name);
    (is("1", "true") || is("0", "false")).then(|| is("1", "true"))
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(is_in_name) && constant(word).is_none()
}

/// The first word or sign, which is empty at the end, and the rest.
fn token(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let word = text.find(|c| !is_in_name(c)).unwrap_or(text.len());
    let (token, rest) = text.split_at(text.ceil_char_boundary(word.max(1)));
    (token, rest.trim_start())
}

impl<'t> Reader<'t> {
    fn net(&mut self, name: &'t str) -> Signal {
        *self.nets.entry(name).or_insert_with(|| {
            self.met.push(self.draft.net(name));
            self.met[self.met.len() - 1]
        })
    }

    fn unexpected(&self, wanted: &str, found: &str) -> Fault {
        self.draft.fault(match found {
            "" => format!("expected {wanted}, but the line ends"),
            _ => format!("expected {wanted}, found {found:?}"),
        })
    }

    fn rule(&mut self, mut rest: &'t str) -> Result<Signal, Fault> {
        let (mut group, mut outer) = (Group::default(), Vec::new());
        // A factor that has been read, and not yet what follows it.
        let mut factor: Option<Signal> = None;
        loop {
            let word;
            (word, rest) = token(rest);
            let Some(read) = factor.take() else {
                let is_sum = group.function.is_some_and(|name| name.starts_with("sum"));
                let is_last = is_sum && rest.starts_with(')') && !group.is_begun();
                match (word, constant(word), word.parse()) {
                    (_, _, Ok(bound)) if is_last => {
                        (group.bound, factor) = (Some(bound), Some(self.draft.constant(false)));
                    }
                    ("!", ..) => group.negates ^= true,
                    ("(", ..) => outer.push(take(&mut group)),
                    (_, Some(value), _) => factor = Some(self.draft.constant(value)),
                    _ if !is_name(word) => return Err(self.unexpected("a name, ! or (", word)),
                    _ if rest.starts_with('(') => {
                        outer.push(take(&mut group));
                        (group.function, rest) = (Some(word), &rest[1..]);
                    }
                    _ => factor = Some(self.net(word)),
                }
                continue;
            };
            group
                .factors
                .push(read.negated_if(take(&mut group.negates)));
            if word == "&" {
                continue;
            }
            group
                .terms
                .push(self.draft.term(And, &take(&mut group.factors)));
            if word == "|" {
                continue;
            }
            let sum = self.draft.term(Or, &take(&mut group.terms));
            group.arguments.push(sum);
            match (word, outer.last_mut()) {
                ("", None) => return Ok(sum),
                (",", None) => {
                    return Err(self.draft.fault(
                        "a third column is for probabilistic networks, which are not read",
                    ));
                }
                (",", _) if group.function.is_some() => {}
                (")", Some(around)) => {
                    factor = Some(self.close(std::mem::replace(&mut group, take(around)))?);
                    outer.pop();
                }
                (_, None) => return Err(self.unexpected("& or |", word)),
                (_, Some(_)) => return Err(self.unexpected("&, | or )", word)),
            }
        }
    }

    fn close(&mut self, group: Group<'t>) -> Result<Signal, Fault> {
        let operands =
            &group.arguments[..group.arguments.len() - usize::from(group.bound.is_some())];
        // The least and the most operands that may hold.
        let (least, most) = match (group.function, group.bound) {
            (None | Some("all"), _) => return Ok(self.draft.term(And, operands)),
            (Some("any"), _) => return Ok(self.draft.term(Or, operands)),
            (Some("maj"), _) => (operands.len() / 2 + 1, usize::MAX),
            (Some("sumgt"), Some(bound)) => (bound.saturating_add(1), usize::MAX),
            (Some("sumlt"), Some(0)) => return Ok(self.draft.constant(false)),
            (Some("sumlt"), Some(bound)) => (0, bound - 1),
            (Some("sumis"), Some(bound)) => (bound, bound),
            (Some(name), _) => {
                return Err(self.draft.fault(format!(
                    "{name}(...) is none of all, any and maj, nor sumgt, sumlt or sumis with a number last"
                )));
            }
        };
        if operands.len() > MAX_COUNTED {
            return Err(self
                .draft
                .fault(format!("at most {MAX_COUNTED} operands can be counted")));
        }
        // Whether at least so many of the operands so far hold.
        let never = self.draft.constant(false);
        let mut at_least = vec![!never];
        for &operand in operands {
            at_least.push(never);
            for k in (1..at_least.len()).rev() {
                let by_this = self.draft.gate(And, &[operand, at_least[k - 1]]);
                at_least[k] = self.draft.gate(Or, &[at_least[k], by_this]);
            }
        }
        let reaches = |k: usize| at_least.get(k).copied().unwrap_or(never);
        Ok(self
            .draft
            .gate(And, &[reaches(least), !reaches(most.saturating_add(1))]))
    }
}

impl Group<'_> {
    /// Whether part of an argument has been read.
    fn is_begun(&self) -> bool {
        self.negates || !self.terms.is_empty() || !self.factors.is_empty()
    }
}
