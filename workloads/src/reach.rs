//! Reachability and CTL for sequential netlists.

use bddtrace_ddi::{Backend, BigUint, Error, Manager, NaryOp, Result};

use crate::netlist::{Arranged, Role};
use crate::system::{
    Checker, Direction, Frontier, Partitioning, Property, Space, System, conjuncts,
};
use crate::{Fact, Facts, Netlist, Order, Schedule};

/// How to explore the states of a netlist.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reach {
    /// The form of the transition relation.
    pub partitioning: Partitioning,
    /// The most nodes, with complement edges, that merging may give a cluster.
    pub cluster_limit: u64,
    /// The set whose image is taken in each step.
    pub frontier: Frontier,
    /// The most images to take.
    pub steps: Option<u64>,
    /// Properties to check in the initial states.
    pub properties: Vec<Property>,
}

impl Default for Reach {
    fn default() -> Self {
        Self {
            partitioning: Partitioning::Greedy,
            cluster_limit: 5000,
            frontier: Frontier::New,
            steps: None,
            properties: Vec::new(),
        }
    }
}

/// What an exploration found.
pub(crate) struct Explored {
    pub(crate) states: BigUint,
    pub(crate) images: u64,
    pub(crate) is_complete: bool,
    /// For each bad-state property, whether some reached state has it.
    pub(crate) bad: Vec<bool>,
    clusters: usize,
    nodes: u64,
    /// The name of each justice property, and whether a fair path meets it.
    justice: Vec<(String, bool)>,
    verdicts: Vec<bool>,
}

impl Reach {
    /// Computes the reached states as the one output, `reached`.
    pub fn run<B: Backend>(
        &self,
        backend: &mut B,
        netlist: &Netlist,
        order: &Order,
        schedule: Schedule,
    ) -> Result<Facts> {
        let found = self.explore(backend, netlist, order, schedule)?;
        let free = netlist.latches.iter().filter(|l| l.initial.is_none());
        let mut report = Facts::default()
            .with("uninitialised_latches", Fact::Number(free.count() as u64))
            .with("clusters", Fact::Number(found.clusters as u64))
            .with("images", Fact::Number(found.images))
            .with("complete", Fact::Truth(found.is_complete))
            .with("states", Fact::Count(found.states))
            .with("reached_nodes_complement", Fact::Number(found.nodes));
        let bad = netlist.outputs.iter().filter(|o| o.role == Role::Bad);
        for (output, is_reached) in bad.zip(found.bad) {
            report = report.with(format!("reaches {}", output.name), Fact::Truth(is_reached));
        }
        for (name, is_met) in found.justice {
            report = report.with(format!("recurs {name}"), Fact::Truth(is_met));
        }
        for (property, holds) in self.properties.iter().zip(found.verdicts) {
            report = report.with(format!("holds {}", property.text), Fact::Truth(holds));
        }
        Ok(report)
    }

    pub(crate) fn explore<B: Backend>(
        &self,
        backend: &mut B,
        netlist: &Netlist,
        order: &Order,
        schedule: Schedule,
    ) -> Result<Explored> {
        let arranged = Arranged::new(netlist, order, schedule)?;
        let netlist = &*arranged.netlist;
        let manager = Manager::new(backend);
        let inputs = netlist.input_count();
        let leaves = arranged.order.iter();
        let leaves = leaves.map(|&leaf| (netlist.leaves[leaf].to_string(), leaf >= inputs));
        let (space, placed) = Space::declare(&manager, leaves)?;
        let vars = arranged.by_leaf(placed);
        let build = |signals: Vec<_>| arranged.build(&manager, &vars, &signals);
        let with_role = |role| {
            let outputs = netlist.outputs.iter().filter(|output| output.role == role);
            build(outputs.map(|output| output.signal).collect())
        };

        manager.phase("next-state functions")?;
        let constraints = with_role(Role::Constraint)?;
        let functions = build(netlist.latches.iter().map(|latch| latch.next).collect())?;
        let parts = functions.into_iter().zip(&vars[inputs..]);
        let parts = parts.map(|(function, &var)| space.next(var)?.iff(&function));
        let mut parts = parts.collect::<Result<Vec<_>>>()?;
        parts.extend(constraints.iter().cloned());
        manager.phase("transition relation")?;
        let clusters = conjuncts(
            &space,
            parts,
            self.partitioning,
            self.cluster_limit,
            schedule,
        )?;
        let cluster_count = clusters.len();
        let system = System::synchronous(space, clusters)?;

        let resets = netlist.latches.iter().zip(&vars[inputs..]);
        let initial = manager.cube(resets.filter_map(|(l, &var)| Some((var, l.initial?))))?;
        let reached = system.traverse(
            &initial,
            Direction::Forward,
            self.frontier,
            self.steps,
            |_| Ok(()),
        )?;

        let mut bad = Vec::new();
        if netlist.outputs.iter().any(|o| o.role == Role::Bad) {
            manager.phase("bad states")?;
            let allowed = schedule.fold(&manager, NaryOp::And, constraints)?;
            let possible = reached.states.and(&allowed)?;
            for property in with_role(Role::Bad)? {
                bad.push(!possible.and(&property)?.is(false)?);
            }
        }
        // The reached states may stand for all states only if no transition leaves them.
        let within = match reached.is_complete {
            true => reached.states.clone(),
            false => manager.constant(true),
        };
        let fair = |conditions| {
            Checker::new(&system, within.clone()).with_fairness(conditions, within.clone())
        };
        let mut justice = Vec::new();
        for outputs in netlist.outputs.chunk_by(|a, b| a.role == b.role) {
            if let (Role::Justice(_), true) = (outputs[0].role, reached.is_complete) {
                let name = outputs[0].name.trim_end_matches(char::is_numeric);
                let name = name.strip_suffix('.').unwrap_or(name);
                manager.phase(name)?;
                let checker =
                    fair([with_role(outputs[0].role)?, with_role(Role::Fairness)?].concat())?;
                justice.push((name.to_owned(), !checker.fair(initial.clone())?.is(false)?));
            }
        }
        let has_fairness = netlist.outputs.iter().any(|o| o.role == Role::Fairness);
        let checker = match has_fairness && !self.properties.is_empty() {
            true => fair(with_role(Role::Fairness)?)?,
            false => Checker::new(&system, within.clone()),
        };
        let mut verdicts = Vec::new();
        for property in &self.properties {
            manager.phase(&property.text)?;
            let signals = property.atoms.iter().map(|name| {
                let foreign = || Error::Other(format!("the netlist has no {name:?}").into());
                netlist.find(name).ok_or_else(foreign)
            });
            let atoms = build(signals.collect::<Result<_>>()?)?;
            let some_input = manager.variable_set(vars[..inputs].iter().copied())?;
            let atoms = atoms.into_iter().map(|atom| atom.exists(&some_input));
            let atoms = atoms.collect::<Result<Vec<_>>>()?;
            verdicts.push(checker.check(&property.formula, &atoms, &initial)?);
        }
        reached.states.output("reached")?;
        Ok(Explored {
            states: system.space.count(&reached.states)?,
            images: reached.images,
            is_complete: reached.is_complete,
            bad,
            clusters: cluster_count,
            nodes: reached.states.nodes()?,
            justice,
            verdicts,
        })
    }
}
