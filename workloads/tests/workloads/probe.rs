//! A backend that keeps what a client says, can run out of memory, and finds leaks.

use bddtrace_ddi::{
    Annotation, Backend, Error, Link, Node, NodeKey, OperationSet, Reference, ReferenceBdd, Result,
    Snapshot, Var,
};
use bddtrace_workloads::{Facts, Format, Heuristic, Netlist, Order, Schedule, build};

#[derive(Default)]
pub struct Probe {
    inner: Reference,
    /// The calls of `ite` that may still succeed, if they are limited.
    pub fuel: Option<u64>,
    pub calls: u64,
    pub variables: Vec<String>,
    pub output_names: Vec<String>,
    outputs: Vec<ReferenceBdd>,
}

impl Probe {
    pub fn leaks(&self) -> u64 {
        self.inner.handles() - self.outputs.len() as u64
    }

    pub fn diagram(&mut self) -> Snapshot {
        assert_eq!(self.leaks(), 0);
        let roots: Vec<_> = self.outputs.iter().collect();
        self.inner.snapshot(&roots).unwrap()
    }

    /// Each output's truth table, with the first of `names` as the highest bit of the row.
    pub fn tables(&mut self, names: &[String]) -> Vec<String> {
        let diagram = self.diagram();
        let table = |&root: &Link| {
            let rows = (0..1u32 << names.len()).map(|row| {
                let mut link = root;
                while let Some(node) = link.node().map(|i| diagram.nodes()[i]) {
                    let name = &self.variables[node.var.index()];
                    let bit = names.iter().rev().position(|n| n == name).unwrap();
                    let child = [node.low, node.high][row as usize >> bit & 1];
                    link = child.negated_if(link.is_complemented());
                }
                if link.is_complemented() { '0' } else { '1' }
            });
            rows.collect()
        };
        diagram.roots().iter().map(table).collect()
    }
}

impl Backend for Probe {
    type Bdd = ReferenceBdd;

    fn variable_count(&self) -> u32 {
        self.inner.variable_count()
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.inner.add_variables(count)
    }

    fn constant(&mut self, value: bool) -> Self::Bdd {
        self.inner.constant(value)
    }

    fn variable(&mut self, var: Var) -> Result<Self::Bdd> {
        self.inner.variable(var)
    }

    fn duplicate(&mut self, f: &Self::Bdd) -> Self::Bdd {
        self.inner.duplicate(f)
    }

    fn release(&mut self, f: Self::Bdd) {
        self.inner.release(f);
    }

    fn ite(&mut self, f: &Self::Bdd, g: &Self::Bdd, h: &Self::Bdd) -> Result<Self::Bdd> {
        if self.fuel.is_some_and(|fuel| self.calls >= fuel) {
            return Err(Error::Memory);
        }
        self.calls += 1;
        self.inner.ite(f, g, h)
    }

    fn node(&mut self, f: &Self::Bdd) -> Result<Node<Self::Bdd>> {
        self.inner.node(f)
    }

    fn key(&mut self, f: &Self::Bdd) -> NodeKey {
        self.inner.key(f)
    }

    fn emulated(&mut self) -> &mut OperationSet {
        self.inner.emulated()
    }

    fn annotate(&mut self, annotation: Annotation<'_, Self::Bdd>) -> Result<()> {
        match annotation {
            Annotation::VariableName(var, name) => {
                assert_eq!(var.index(), self.variables.len());
                self.variables.push(name.to_owned());
            }
            Annotation::Output(name, f) => {
                self.output_names.push(name.to_owned());
                self.outputs.push(self.inner.duplicate(f));
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn parse(format: Format, text: impl AsRef<[u8]>) -> Netlist {
    format.parse(text.as_ref()).unwrap()
}

pub fn declared(netlist: &Netlist) -> Order {
    netlist.order(Heuristic::Declared, 0)
}

pub fn built(netlist: &Netlist, order: &Order, schedule: Schedule) -> Probe {
    let mut probe = Probe::default();
    build(&mut probe, netlist, order, schedule).unwrap();
    probe
}

/// The variables, then each output with its truth table: `a b: f=0001`.
pub fn meaning(netlist: &Netlist) -> String {
    let mut probe = built(netlist, &declared(netlist), Schedule::Linear);
    let variables = probe.variables.clone();
    let tables = probe.tables(&variables);
    let outputs = probe.output_names.iter().zip(tables);
    let outputs: Vec<_> = outputs.map(|(name, t)| format!("{name}={t}")).collect();
    format!("{}: {}", variables.join(" "), outputs.join(" "))
}

/// The values of these facts, separated by spaces. One that is missing is `-`.
pub fn facts(report: &Facts, names: &[&str]) -> String {
    let value = |name: &&str| report.get(name).map_or("-".to_owned(), |f| f.to_string());
    names.iter().map(value).collect::<Vec<_>>().join(" ")
}
