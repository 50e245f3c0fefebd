//! Whole diagrams out of a plug-in and into it, and emulation on such copies.
//!
//! The general fallbacks look at a node's children and key for each node. A package that has no
//! canonical handles pays for a whole diagram at each such look.

use std::ffi::c_void;

use bddtrace_ddi::{
    Backend, Error, Link, Node, NodeKey, Operation, ReferenceBdd, Result, Snapshot,
    SnapshotBuilder, Var,
};

use super::abi::{self, Status};
use super::manager::{Bdd, Plugin, call, optional};
use super::replica::Replica;
use crate::shared::{Diagram, Plain};

/// What `export_diagram` gives its nodes to.
struct Sink {
    builder: SnapshotBuilder,
    /// The level of each variable, unless it is its number.
    levels: Option<Vec<u32>>,
    variables: u32,
    /// The edge and the level of each link of the present diagram.
    links: Vec<(Link, u32)>,
    /// The first thing that was wrong with a node.
    fault: Option<String>,
}

impl Sink {
    fn find(&self, link: u64) -> Result<(Link, u32), String> {
        let found = self.links.get((link & !abi::NEGATED) as usize);
        let &(edge, level) = found.ok_or_else(|| format!("the link {link}, which no node has"))?;
        Ok((edge.negated_if(link & abi::NEGATED != 0), level))
    }

    fn add(&mut self, var: u32, low: u64, high: u64) -> Result<u64, String> {
        if var >= self.variables {
            return Err(format!("variable {var}, which does not exist"));
        }
        let level = self
            .levels
            .as_ref()
            .map_or(var, |levels| levels[var as usize]);
        let ((low, low_level), (high, high_level)) = (self.find(low)?, self.find(high)?);
        if level >= low_level.min(high_level) {
            return Err(format!(
                "a node of variable {var} that is not above its children"
            ));
        }
        self.links
            .push((self.builder.node(Var::new(var), low, high), level));
        Ok(self.links.len() as u64 - 1)
    }
}

unsafe extern "C" fn add(to: *mut c_void, var: u32, low: u64, high: u64) -> u64 {
    // SAFETY: the header asks for the pointer that came with this function.
    let sink = unsafe { &mut *to.cast::<Sink>() };
    sink.add(var, low, high).unwrap_or_else(|fault| {
        sink.fault.get_or_insert(fault);
        0
    })
}

impl Plugin {
    /// The shared diagram of the roots, unless the plug-in does not export.
    pub(super) fn export(&mut self, roots: &[&Bdd]) -> Result<Option<Snapshot>> {
        if self.table.export_diagram.is_none() {
            return Ok(None);
        }
        let levels = || Vec::from_iter((0..self.variables).map(|var| self.level(Var::new(var))));
        let mut sink = Sink {
            builder: SnapshotBuilder::default(),
            levels: self.table.level.map(|_| levels()),
            variables: self.variables,
            links: [false, true]
                .map(|value| (Link::constant(value), u32::MAX))
                .into(),
            fault: None,
        };
        let mut links = Vec::new();
        for f in roots {
            sink.links.truncate(2);
            let (f, to, mut root) = (self.raw(f), (&raw mut sink).cast(), 0);
            match optional!(self, export_diagram(f, add, to, &raw mut root)) {
                Status::UNSUPPORTED if !self.works_on_copies => return Ok(None),
                status => self.check(status)?,
            }
            let root = sink.fault.take().map_or_else(|| sink.find(root), Err);
            let explain = |fault| format!("the plug-in's export_diagram gives {fault}").into();
            links.push(root.map_err(|fault| Error::Other(explain(fault)))?.0);
        }
        Ok(Some(sink.builder.finish(links)))
    }

    fn import(&mut self, snapshot: &Snapshot, root: Link) -> Result<Bdd> {
        let mut plain = Plain::of(snapshot, root);
        if self.table.import_diagram.is_some() && !plain.nodes.is_empty() {
            plain.sort(|var| self.level(var));
            let nodes = plain.nodes.iter().map(|&(var, [low, high])| abi::Node {
                var: var.number(),
                low: low as u64,
                high: high as u64,
            });
            let (nodes, mut result) = (Vec::from_iter(nodes), 0);
            let status = optional!(
                self,
                import_diagram(nodes.len(), nodes.as_ptr(), &raw mut result)
            );
            if status != Status::UNSUPPORTED {
                return self.check(status).map(|()| self.owner.wrap(result));
            }
        }
        plain.build(self)
    }

    /// Emulates an operation on copies of its operands.
    pub(super) fn on_copies(
        &mut self,
        name: Operation,
        operands: &[&Bdd],
        operation: impl FnOnce(&mut Replica, &[&ReferenceBdd]) -> Result<ReferenceBdd>,
    ) -> Result<Bdd> {
        self.emulated.insert(name);
        let (snapshot, mut replica) = (self.snapshot(operands)?, Replica::new(self.order())?);
        let copy = |&root| Plain::of(&snapshot, root).build(&mut replica);
        let copies = snapshot
            .roots()
            .iter()
            .map(copy)
            .collect::<Result<Vec<_>>>()?;
        let result = operation(&mut replica, &Vec::from_iter(&copies))?;
        let result = replica.snapshot(&[&result])?;
        self.import(&result, result.roots()[0])
    }

    /// The root, for a plug-in that gives none.
    pub(super) fn root_of_copy(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        self.emulated.insert(Operation::Children);
        let copy = self.snapshot(&[f])?;
        let (var, low, high) = match copy.root(copy.roots()[0]) {
            Node::Constant(value) => return Ok(Node::Constant(value)),
            Node::Branch { var, low, high } => (var, self.import(&copy, low)?, high),
        };
        match self.import(&copy, high) {
            Ok(high) => Ok(Node::Branch { var, low, high }),
            Err(error) => {
                self.release(low);
                Err(error)
            }
        }
    }

    /// The key of a function without a canonical handle is its 61-bit fingerprint.
    pub(super) fn key_of_copy(&mut self, f: &Bdd) -> NodeKey {
        if let Some(&key) = self.keys.get(&self.raw(f)) {
            return key;
        }
        let copy = self.snapshot(&[f]);
        let copy = copy.unwrap_or_else(|error| panic!("a function has no key: {error}"));
        let key = NodeKey(copy.fingerprints()[0].bits());
        self.keys.insert(self.raw(f), key);
        key
    }
}
