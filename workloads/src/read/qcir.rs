//! QCIR-G14, prenex or not.

use bddtrace_ddi::NaryOp;
use rustc_hash::FxHashMap;

use super::text;
use crate::fault::{Fault, Place};
use crate::model::{Binder, Depth, Formula, Quantifier, Question};
use crate::netlist::{Draft, Role, Signal};

#[derive(Default)]
struct Reader<'t> {
    draft: Draft,
    nets: FxHashMap<&'t str, Signal>,
    /// The leaf that each variable's net will be.
    leaves: FxHashMap<Signal, usize>,
    depths: Vec<Depth>,
    /// The depth of the last block of the prefix.
    depth: Option<Depth>,
    output: Option<Signal>,
    binders: Vec<Binder>,
}

pub(super) fn parse(text: &str) -> Result<Formula, Fault> {
    let mut reader = Reader::default();
    for (place, line) in text::lines(text).filter(|(_, line)| !line.is_empty()) {
        reader.draft.place = place;
        reader.statement(line)?;
    }
    let (mut draft, mut binders) = (reader.draft, reader.binders);
    let missing = || Fault::new(Place::File, "there is no output(...)");
    let output = reader.output.ok_or_else(missing)?;
    // Finishing renumbers the gates, and outputs follow theirs.
    for gate in binders.iter().map(|binder| binder.gate).chain([output]) {
        draft.output("", gate, Role::Plain);
    }
    let matrix = draft.finish()?;
    for (binder, output) in binders.iter_mut().zip(&matrix.outputs) {
        binder.gate = output.signal;
    }
    let output = matrix.outputs[binders.len()].signal;
    Ok(Formula {
        matrix: matrix.with_root("qbf", output),
        depths: reader.depths,
        binders,
        question: Question::Truth,
    })
}

fn quantifier(word: &str) -> Option<Quantifier> {
    match word {
        "exists" => Some(Quantifier::Exists),
        "forall" => Some(Quantifier::Forall),
        _ => None,
    }
}

impl<'t> Reader<'t> {
    fn net(&mut self, name: &'t str) -> Result<Signal, Fault> {
        let is_foreign = |c: char| c.is_whitespace() || "();=".contains(c);
        if name.is_empty() || name.starts_with('-') || name.contains(is_foreign) {
            return Err(self.draft.fault(format!("expected a name, found {name:?}")));
        }
        Ok(*self
            .nets
            .entry(name)
            .or_insert_with(|| self.draft.net(name)))
    }

    fn literal(&mut self, text: &'t str) -> Result<Signal, Fault> {
        match text.strip_prefix('-') {
            Some(name) => Ok(!self.net(name.trim_start())?),
            None => self.net(text),
        }
    }

    fn declare(&mut self, net: Signal, depth: Depth) -> Result<(), Fault> {
        self.draft.define_input(net)?;
        self.leaves.insert(net, self.depths.len());
        self.depths.push(depth);
        Ok(())
    }

    fn statement(&mut self, line: &'t str) -> Result<(), Fault> {
        let (target, right) = line.split_once('=').unzip();
        let call = text::call(right.unwrap_or(line)).filter(|_| line.ends_with(')'));
        let (word, list) = call.unwrap_or_default();
        let depth = match (target, word.as_str(), quantifier(&word)) {
            (Some(target), _, _) if !word.is_empty() => {
                return self.gate(target.trim(), &word, list);
            }
            (None, "output", _) => {
                let output = self.literal(list)?;
                return match self.output.replace(output) {
                    Some(_) => Err(self.draft.fault("there is a second output")),
                    None => Ok(()),
                };
            }
            (None, "free", _) => {
                let cause = "free variables are taken as existential, and outermost";
                self.draft.warn("free", || cause.to_owned());
                Depth::OUTERMOST
            }
            (None, _, Some(quantifier)) => {
                let depth = self.depth.unwrap_or(Depth::OUTERMOST).then(quantifier);
                *self.depth.insert(depth)
            }
            _ => {
                return Err(self.draft.fault(format!(
                    "expected exists(...), forall(...), output(...) or name = gate(...), found {line:?}"
                )));
            }
        };
        text::items(list).try_for_each(|name| {
            let net = self.net(name)?;
            self.declare(net, depth)
        })
    }

    fn gate(&mut self, target: &'t str, word: &str, list: &'t str) -> Result<(), Fault> {
        let gate = self.net(target)?;
        if let Some(quantifier) = quantifier(word) {
            return self.binder(gate, quantifier, list);
        }
        let operands = text::items(list).map(|item| self.literal(item));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let cause = match (word, NaryOp::from_name(word), &operands[..]) {
            (_, Some(op), _) => return self.draft.define_gate(gate, op, &operands),
            ("ite", _, &[select, high, low]) => {
                let chosen = self.draft.mux(select, high, low);
                return self.draft.define_gate(gate, NaryOp::And, &[chosen]);
            }
            ("ite", ..) => format!("ite takes three literals, not {}", operands.len()),
            _ => format!(
                "there is no gate {word:?}; the gates are and, or, xor, ite, exists and forall"
            ),
        };
        Err(self.draft.fault(cause))
    }

    fn binder(&mut self, gate: Signal, quantifier: Quantifier, list: &'t str) -> Result<(), Fault> {
        let Some((names, body)) = list.split_once(';') else {
            return Err(self
                .draft
                .fault("a quantified gate has the form exists(variables; literal)"));
        };
        let mut leaves = Vec::new();
        for name in text::items(names) {
            let net = self.net(name)?;
            if !self.leaves.contains_key(&net) {
                self.declare(net, Depth::FREE)?;
            }
            leaves.push(self.leaves[&net]);
        }
        self.binders.push(Binder {
            gate,
            quantifier,
            leaves,
        });
        let body = self.literal(body.trim())?;
        self.draft.define_gate(gate, NaryOp::And, &[body])
    }
}
