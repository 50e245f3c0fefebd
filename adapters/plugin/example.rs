//! A whole plug-in: a textbook BDD package that never frees a node.
//!
//! Put your own package in the place of the first half.
//!
//! SPDX-License-Identifier: MIT OR Apache-2.0

pub mod bddtrace_plugin;

use std::collections::HashMap;
use std::ffi::CStr;

use bddtrace_plugin::{Config, Error, Operator, Package, Report, Result, Root, Var};

/// A function is the index of its node: 0 is false and 1 is true.
type Id = u32;
/// A variable, and the low and the high child.
type Node = (Var, [Id; 2]);

/// A node, with its share of the unique table as that doubles, and of the cache.
const NODE_BYTES: u64 = 96;

struct Textbook {
    nodes: Vec<Node>,
    room: usize,
    unique: HashMap<Node, Id>,
    /// The operands of an if-then-else, and its result.
    cache: Vec<([Id; 3], Id)>,
    lookups: u64,
    hits: u64,
}

impl Textbook {
    fn make(&mut self, node @ (_, [low, high]): Node) -> Result<Id> {
        if low == high {
            return Ok(low);
        }
        if self.nodes.len() >= self.room {
            return Err(Error::Memory);
        }
        Ok(*self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        }))
    }

    fn choose(&mut self, operands: [Id; 3]) -> Result<Id> {
        match operands {
            [0, _, result] | [1, result, _] | [result, 1, 0] => return Ok(result),
            [_, g, h] if g == h => return Ok(g),
            _ => self.lookups += 1,
        }
        let mix = |hash: u64, &f| (hash ^ u64::from(f)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = (operands.iter().fold(0, mix) >> 32) as usize % self.cache.len();
        if self.cache[place].0 == operands {
            self.hits += 1;
            return Ok(self.cache[place].1);
        }
        let [f, g, h] = operands.map(|id| (id, self.nodes[id as usize]));
        let top = f.1.0.min(g.1.0).min(h.1.0);
        let [low, high] = [0, 1].map(|side| {
            [f, g, h].map(|(id, (var, children))| if var == top { children[side] } else { id })
        });
        let children = [self.choose(low)?, self.choose(high)?];
        let result = self.make((top, children))?;
        self.cache[place] = (operands, result);
        Ok(result)
    }
}

// The interface.

impl Package for Textbook {
    type Bdd = Id;

    const NAME: &'static CStr = c"example 1.0";

    fn open(config: &Config) -> Result<Self> {
        if !config.args.is_empty() {
            return Err(Error::Failed("this package takes no args".into()));
        }
        let room = (config.memory / NODE_BYTES).min(Id::MAX.into()) as usize;
        Ok(Self {
            nodes: vec![(Var::MAX, [0; 2]); 2],
            room,
            unique: HashMap::new(),
            cache: vec![([0; 3], 0); (room / 4).clamp(1, 1 << 18)],
            lookups: 0,
            hits: 0,
        })
    }

    fn add_variables(&mut self, _count: u32) -> Result<()> {
        Ok(())
    }

    fn constant(&mut self, value: bool) -> Id {
        value.into()
    }

    fn variable(&mut self, var: Var) -> Result<Id> {
        self.make((var, [0, 1]))
    }

    /// A package that collects garbage counts references here and in `release`.
    fn duplicate(&mut self, &f: &Id) -> Id {
        f
    }

    fn ite(&mut self, &f: &Id, &g: &Id, &h: &Id) -> Result<Id> {
        self.choose([f, g, h])
    }

    fn root(&mut self, &f: &Id) -> Result<Root<Id>> {
        Ok(match self.nodes[f as usize] {
            _ if f < 2 => Root::Constant(f == 1),
            (var, [low, high]) => Root::Branch { var, low, high },
        })
    }

    fn key(&mut self, &f: &Id) -> u64 {
        f.into()
    }

    /// An optional operation may take some cases and leave the rest to bddtrace.
    fn apply(&mut self, op: Operator, &f: &Id, &g: &Id) -> Result<Id> {
        match op {
            Operator::AND => self.choose([f, g, 0]),
            Operator::OR => self.choose([f, 1, g]),
            _ => Err(Error::Unsupported),
        }
    }

    fn counters(&mut self, report: &mut Report) {
        report.add("cache_lookups", self.lookups);
        report.add("cache_hits", self.hits);
        report.add("nodes_created", self.nodes.len() - 2);
    }

    fn settings(&mut self, report: &mut Report) {
        report.add("cache", self.cache.len());
    }
}

export_plugin!(Textbook);
