//! Yosys's one-bit cells, such as `$_MUX_` and `$_SDFFE_PN0P_`.
//!
//! What acts without a clock is read as Yosys's `async2sync` reads it: it shows at the output at
//! once, and in the state after the step. That includes a latch's set and reset, which the cell keeps
//! by its definition, and `async2sync` forgets.

use bddtrace_ddi::NaryOp::{self, And, Nand, Nor, Or, Xnor, Xor};

use super::clocks::Trigger;
use crate::fault::Fault;
use crate::netlist::{Draft, Latch, Signal};

/// The gates, each with its inputs.
const GATES: [(&str, &str, Gate); 19] = [
    ("BUF", "A", Gate::Plain(And)),
    ("NOT", "A", Gate::Plain(Nand)),
    ("AND", "AB", Gate::Plain(And)),
    ("NAND", "AB", Gate::Plain(Nand)),
    ("OR", "AB", Gate::Plain(Or)),
    ("NOR", "AB", Gate::Plain(Nor)),
    ("XOR", "AB", Gate::Plain(Xor)),
    ("XNOR", "AB", Gate::Plain(Xnor)),
    ("ANDNOT", "AB", Gate::SecondNegated(And)),
    ("ORNOT", "AB", Gate::SecondNegated(Or)),
    ("AOI3", "ABC", Gate::Pairs(And, Nor)),
    ("AOI4", "ABCD", Gate::Pairs(And, Nor)),
    ("OAI3", "ABC", Gate::Pairs(Or, Nand)),
    ("OAI4", "ABCD", Gate::Pairs(Or, Nand)),
    ("MUX", "ABS", Gate::Mux(And)),
    ("NMUX", "ABS", Gate::Mux(Nand)),
    ("MUX4", "ABCDST", Gate::Mux(And)),
    ("MUX8", "ABCDEFGHSTU", Gate::Mux(And)),
    ("MUX16", "ABCDEFGHIJKLMNOPSTUV", Gate::Mux(And)),
];

/// The storage cells. Each has what the letters at the end of its name stand for, which is a port's
/// polarity or with `v` the value after a reset, and its controls from the weakest to the strongest.
const STORES: [(&str, &str, &str); 16] = [
    ("FF", "", ""),
    ("DFF", "C", ""),
    ("DFFE", "CE", "E"),
    ("SDFF", "CRv", "R"),
    ("SDFFE", "CRvE", "ER"),
    ("SDFFCE", "CRvE", "RE"),
    ("DFF", "CRv", "|R"),
    ("DFFE", "CRvE", "E|R"),
    ("ALDFF", "CL", "|L"),
    ("ALDFFE", "CLE", "E|L"),
    ("DFFSR", "CSR", "|SR"),
    ("DFFSRE", "CSRE", "E|SR"),
    ("DLATCH", "E", "|E"),
    ("DLATCH", "ERv", "|ER"),
    ("DLATCHSR", "ESR", "|ESR"),
    ("SR", "SR", "|SR"),
];

#[derive(Clone, Copy)]
pub(super) enum Gate {
    Plain(NaryOp),
    SecondNegated(NaryOp),
    /// The first operator joins the inputs in pairs, and the second the pairs.
    Pairs(NaryOp, NaryOp),
    /// The data, then the selectors from the lowest. The operator passes on or negates the choice.
    Mux(NaryOp),
}

pub(super) struct Store<'t> {
    meanings: &'static str,
    letters: &'t str,
    /// Those after a `|` need no clock.
    controls: &'static str,
}

pub(super) enum Cell<'t> {
    Gate(&'static str, Gate),
    Store(Store<'t>),
}

impl<'t> Cell<'t> {
    pub(super) fn named(name: &'t str) -> Option<Self> {
        let name = name.strip_prefix("$_")?.strip_suffix('_')?;
        if let Some(&(_, inputs, gate)) = GATES.iter().find(|gate| gate.0 == name) {
            return Some(Self::Gate(inputs, gate));
        }
        let (family, letters) = name.split_once('_').unwrap_or((name, ""));
        let fits = |(meaning, letter): (char, char)| {
            if meaning == 'v' { "01" } else { "NP" }.contains(letter)
        };
        let &(_, meanings, controls) = STORES.iter().find(|(known, meanings, _)| {
            let mut pairs = meanings.chars().zip(letters.chars());
            *known == family && meanings.len() == letters.len() && pairs.all(fits)
        })?;
        Some(Self::Store(Store {
            meanings,
            letters,
            controls,
        }))
    }

    /// The names of its ports: first any clock, and last the output.
    pub(super) fn ports(&self) -> Vec<&'static str> {
        let letters = |text: &'static str| (0..text.len()).map(move |i| &text[i..=i]);
        match self {
            Self::Gate(inputs, _) => letters(inputs).chain(["Y"]).collect(),
            Self::Store(store) => {
                let controls = letters(store.meanings).filter(|&port| port != "v");
                let data = (store.meanings != "SR").then_some("D");
                let loaded = store.meanings.contains('L').then_some("AD");
                controls.chain(data).chain(loaded).chain(["Q"]).collect()
            }
        }
    }

    pub(super) fn trigger(&self) -> Option<Trigger> {
        let Self::Store(store) = self else {
            return None;
        };
        let edge = |letter| {
            if letter == 'P' {
                Trigger::Rising
            } else {
                Trigger::Falling
            }
        };
        store.letter('C').map(edge)
    }

    /// Adds it on the nets of its [ports](Self::ports), without the clock.
    pub(super) fn build(&self, draft: &mut Draft, nets: &[Signal]) -> Result<(), Fault> {
        let (&output, inputs) = nets.split_last().expect("every cell has an output");
        let (op, operands) = match *self {
            Self::Gate(_, Gate::Plain(op)) => (op, inputs.to_vec()),
            Self::Gate(_, Gate::SecondNegated(op)) => (op, vec![inputs[0], !inputs[1]]),
            Self::Gate(_, Gate::Pairs(inner, op)) => (
                op,
                inputs
                    .chunks(2)
                    .map(|pair| draft.term(inner, pair))
                    .collect(),
            ),
            Self::Gate(_, Gate::Mux(op)) => {
                let (data, selectors) = inputs.split_at(1 << inputs.len().ilog2());
                let halve = |data: Vec<_>, &select| {
                    let pairs = data.chunks(2);
                    pairs
                        .map(|pair| draft.mux(select, pair[1], pair[0]))
                        .collect()
                };
                (op, selectors.iter().fold(data.to_vec(), halve))
            }
            Self::Store(ref store) => {
                let ports = self.ports().into_iter().filter(|&port| port != "C");
                let wires: Vec<_> = ports.zip(nets.iter().copied()).collect();
                return store.build(draft, &wires, output);
            }
        };
        draft.define_gate(output, op, &operands)
    }
}

impl Store<'_> {
    fn letter(&self, meaning: char) -> Option<char> {
        self.letters.chars().nth(self.meanings.find(meaning)?)
    }

    fn build(
        &self,
        draft: &mut Draft,
        wires: &[(&str, Signal)],
        output: Signal,
    ) -> Result<(), Fault> {
        let wire = |port: &str| {
            let found = wires.iter().find(|wire| wire.0 == port);
            found.expect("a cell uses only its own ports").1
        };
        let (clocked, free) = self.controls.split_once('|').unwrap_or((self.controls, ""));
        let is_level = self.letter('C').is_none() && !free.is_empty();
        let state = match free {
            "" => output,
            _ => draft.net(draft.name(output).to_owned()),
        };
        let apply = |draft: &mut Draft, value: Signal, controls: &str| {
            controls.chars().fold(value, |value, port| {
                let is_low = self.letter(port) == Some('N');
                let active = wire(&port.to_string()).negated_if(is_low);
                match port {
                    'E' if is_level => draft.mux(active, wire("D"), value),
                    'E' => draft.mux(active, value, state),
                    'L' => draft.mux(active, wire("AD"), value),
                    'R' if self.letter('v') != Some('1') => draft.gate(And, &[!active, value]),
                    _ => draft.gate(Or, &[active, value]),
                }
            })
        };
        let mut next = output;
        if !is_level {
            let sampled = apply(draft, wire("D"), clocked);
            next = apply(draft, sampled, free);
        }
        if !free.is_empty() {
            let shown = apply(draft, state, free);
            draft.define_gate(output, And, &[shown])?;
            draft.warn("asynchronous", || {
                "a cell acts without a clock: its output follows at once, and its state in the next step"
                    .to_owned()
            });
        }
        draft.warn("initial", || {
            "Yosys writes no initial value for a storage cell, so it starts with either; \
             async2sync and dffunmap before write_blif keep the values"
                .to_owned()
        });
        draft.define_latch(
            state,
            Latch {
                next,
                initial: None,
            },
        )
    }
}
