//! The interface's operations, and what is counted around each.

use bddtrace_ddi::{
    Backend, BigUint, BinaryOp, Config, Convention, Counter, Counters, Description, NaryOp, Node,
    NodeKey, Open, OpenError, OperationSet, OptionDoc, Renaming, ReorderMethod, Result, Settings,
    Snapshot, Var, check_order, fallback,
};
use rustc_hash::FxHashMap;

use super::shift::{Shift, TerminalCases};
use super::state::{More, Statistics};
use crate::common;
use crate::exchange::{Edge, Pool};
use crate::owner::{Owned, Owner};
use crate::reorder::{Goal, Group, Sifting, Trigger};

/// A handle of [`More`].
#[derive(Debug)]
pub struct MoreBdd(Owned<Edge>);

impl More {
    fn edge(&self, f: &MoreBdd) -> Edge {
        self.owner.read(&f.0)
    }

    /// A handle for an edge that comes with a hold.
    fn adopt(&self, edge: Edge) -> MoreBdd {
        MoreBdd(self.owner.issue(edge))
    }

    fn handle(&mut self, edge: Edge) -> MoreBdd {
        self.pool.nodes.hold(edge);
        self.adopt(edge)
    }

    /// Runs one operation of the client.
    fn operation<R>(&mut self, body: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        self.reorder_if_due()?;
        let before = self.pool.nodes.live();
        // An inherited operation calls others, and its own peak must cover theirs.
        let outer_peak = std::mem::replace(&mut self.pool.peak, before);
        let result = body(self);
        let (peak, statistics) = (self.pool.peak, &mut self.statistics);
        statistics.peak_live_nodes = statistics.peak_live_nodes.max(peak);
        statistics.peak_additional_nodes = statistics.peak_additional_nodes.max(peak - before);
        self.pool.peak = peak.max(outer_peak);
        result
    }

    fn function(&mut self, body: impl FnOnce(&mut Self) -> Result<Edge>) -> Result<MoreBdd> {
        self.operation(body).map(|edge| self.adopt(edge))
    }

    /// Runs an inherited operation, which needs the order to stay as it is.
    fn inherited(&mut self, body: impl FnOnce(&mut Self) -> Result<MoreBdd>) -> Result<MoreBdd> {
        self.operation(|more| {
            let automatic = more.automatic.take();
            let result = body(more);
            more.automatic = automatic;
            result
        })
    }
}

const TERMINALS: [(&str, TerminalCases); 2] = [
    ("on", TerminalCases::Everywhere),
    ("off", TerminalCases::AtBottom),
];

impl Open for More {
    const DESCRIPTION: Description = Description::new(
        "more",
        "n-ary OR by coding variables and level exchanges, with no computed table",
        &[
            OptionDoc::new(
                "nodes",
                "the most live nodes that synthesis may need (default: no limit)",
            ),
            OptionDoc::new(
                "terminals",
                "on (default) quantifies terminal cases where they arise; off shifts them to the bottom",
            ),
            Sifting::OPTION,
        ],
    );

    fn open(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&Self::DESCRIPTION)?;
        let node_limit = config.number("nodes", 1..=u64::from(u32::MAX))?;
        let terminal_cases = config.choice("terminals", &TERMINALS)?;
        Ok(Self {
            owner: Owner::default(),
            pool: Pool::new(config.memory, node_limit.map_or(usize::MAX, |n| n as usize)),
            shift: Shift::new(terminal_cases.unwrap_or(TerminalCases::Everywhere)),
            groups: Vec::new(),
            sifts_classically: Sifting::is_classic_in(config)?,
            automatic: None,
            trigger: Trigger::new(),
            size_after_interruption: 0,
            statistics: Statistics::default(),
            emulated: OperationSet::default(),
        })
    }

    fn version(_: &Config) -> Result<String, OpenError> {
        common::version()
    }
}

impl Backend for More {
    type Bdd = MoreBdd;

    fn variable_count(&self) -> u32 {
        self.pool.order().len() as u32
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.pool.add_variables(count)
    }

    fn constant(&mut self, value: bool) -> MoreBdd {
        self.adopt(Edge::constant(value))
    }

    fn variable(&mut self, var: Var) -> Result<MoreBdd> {
        let var = var.checked(self.variable_count())?;
        self.function(|more| more.literal(var))
    }

    fn duplicate(&mut self, f: &MoreBdd) -> MoreBdd {
        self.handle(self.edge(f))
    }

    fn release(&mut self, f: MoreBdd) {
        self.pool.release(self.edge(&f));
    }

    fn ite(&mut self, f: &MoreBdd, g: &MoreBdd, h: &MoreBdd) -> Result<MoreBdd> {
        self.function(|more| more.choose(more.edge(f), more.edge(g), more.edge(h)))
    }

    fn node(&mut self, f: &MoreBdd) -> Result<Node<MoreBdd>> {
        let f = self.edge(f);
        let Some(var) = self.pool.nodes[f.node()].label().var() else {
            return Ok(Node::Constant(f == Edge::TRUE));
        };
        let [low, high] = self.pool.nodes.children(f).map(|child| self.handle(child));
        Ok(Node::Branch { var, low, high })
    }

    fn key(&mut self, f: &MoreBdd) -> NodeKey {
        NodeKey(self.edge(f).bits().into())
    }

    fn emulated(&mut self) -> &mut OperationSet {
        &mut self.emulated
    }

    fn not(&mut self, f: &MoreBdd) -> Result<MoreBdd> {
        Ok(self.handle(!self.edge(f)))
    }

    fn apply(&mut self, op: BinaryOp, f: &MoreBdd, g: &MoreBdd) -> Result<MoreBdd> {
        self.function(|more| more.binary(op, more.edge(f), more.edge(g)))
    }

    fn nary(&mut self, op: NaryOp, operands: &[&MoreBdd]) -> Result<MoreBdd> {
        self.function(|more| more.fold(op, operands.iter().map(|f| more.edge(f)).collect()))
    }

    fn exists(&mut self, vars: &MoreBdd, f: &MoreBdd) -> Result<MoreBdd> {
        self.function(|more| more.exists_in(more.edge(vars), more.edge(f)))
    }

    fn forall(&mut self, vars: &MoreBdd, f: &MoreBdd) -> Result<MoreBdd> {
        self.function(|more| Ok(!more.exists_in(more.edge(vars), !more.edge(f))?))
    }

    fn rel_prod(&mut self, vars: &MoreBdd, f: &MoreBdd, g: &MoreBdd) -> Result<MoreBdd> {
        self.levels_of_set(self.edge(vars))?;
        self.function(|more| {
            let both = more.binary(BinaryOp::And, more.edge(f), more.edge(g))?;
            let result = more.exists_in(more.edge(vars), both);
            more.pool.release(both);
            result
        })
    }

    fn cofactor(&mut self, f: &MoreBdd, cube: &MoreBdd) -> Result<MoreBdd> {
        self.inherited(|more| fallback::cofactor(more, f, cube))
    }

    fn restrict(&mut self, f: &MoreBdd, care: &MoreBdd) -> Result<MoreBdd> {
        self.inherited(|more| fallback::restrict(more, f, care))
    }

    fn constrain(&mut self, f: &MoreBdd, care: &MoreBdd) -> Result<MoreBdd> {
        self.inherited(|more| fallback::constrain(more, f, care))
    }

    fn one_sat(&mut self, f: &MoreBdd) -> Result<MoreBdd> {
        self.inherited(|more| fallback::one_sat(more, f))
    }

    fn rename(&mut self, f: &MoreBdd, renaming: &Renaming) -> Result<MoreBdd> {
        renaming.check(self.variable_count())?;
        self.function(|more| {
            more.substitute(more.edge(f), |more, var| {
                more.literal(common::renamed(renaming, var))
            })
        })
    }

    fn compose(&mut self, f: &MoreBdd, var: Var, g: &MoreBdd) -> Result<MoreBdd> {
        self.vector_compose(f, &[(var, g)])
    }

    fn vector_compose(&mut self, f: &MoreBdd, map: &[(Var, &MoreBdd)]) -> Result<MoreBdd> {
        fallback::check_substitution(map, self.variable_count())?;
        let images: FxHashMap<_, _> = map.iter().map(|&(var, g)| (var, self.edge(g))).collect();
        self.function(|more| {
            more.substitute(more.edge(f), |more, var| match images.get(&var) {
                Some(&image) => Ok(more.pool.nodes.hold(image)),
                None => more.literal(var),
            })
        })
    }

    fn support(&mut self, f: &MoreBdd) -> Result<MoreBdd> {
        self.function(|more| more.support_of(more.edge(f)))
    }

    fn implies(&mut self, f: &MoreBdd, g: &MoreBdd) -> Result<bool> {
        let implication =
            self.operation(|more| more.binary(BinaryOp::Imp, more.edge(f), more.edge(g)))?;
        self.pool.release(implication);
        Ok(implication == Edge::TRUE)
    }

    fn size(&mut self, f: &MoreBdd, convention: Convention) -> Result<u64> {
        Ok(self.snapshot(&[f])?.size(convention))
    }

    fn sat_count(&mut self, f: &MoreBdd) -> Result<BigUint> {
        common::sat_count(self, f)
    }

    fn snapshot(&mut self, roots: &[&MoreBdd]) -> Result<Snapshot> {
        let roots: Vec<_> = roots.iter().map(|f| self.edge(f)).collect();
        Ok(self.pool.nodes.snapshot(&roots))
    }

    fn level(&self, var: Var) -> u32 {
        self.pool.level_of(var)
    }

    fn order(&self) -> Vec<Var> {
        self.pool.order().to_vec()
    }

    fn group(&mut self, vars: &[Var]) -> Result<()> {
        self.groups
            .push(Group::checked(vars, false, self.variable_count())?);
        Ok(())
    }

    fn fix_group(&mut self, vars: &[Var]) -> Result<()> {
        self.groups
            .push(Group::checked(vars, true, self.variable_count())?);
        Ok(())
    }

    fn clear_groups(&mut self) -> Result<()> {
        self.groups.clear();
        Ok(())
    }

    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        check_order(order, self.variable_count())?;
        if order == self.pool.order() {
            return Ok(());
        }
        self.pursue(Goal::Order(order))
    }

    fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        self.pursue(Goal::Search(method))
    }

    fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        self.automatic = method;
        Ok(())
    }

    fn counters(&mut self) -> Counters {
        let (pool, statistics) = (&self.pool, &self.statistics);
        let peak_live_nodes = statistics.peak_live_nodes.max(pool.nodes.live());
        let mut counters = Counters::default();
        for (counter, count) in [
            (Counter::LevelExchanges, statistics.level_exchanges),
            (Counter::NodesCreated, pool.created),
            (Counter::NodesFreed, pool.freed),
            // A node is freed when it dies, so none is dead and none is reborn.
            (Counter::Deaths, pool.freed),
            (Counter::Rebirths, 0),
            (Counter::PeakNodes, peak_live_nodes as u64),
            (Counter::LiveNodes, pool.nodes.live() as u64),
            (Counter::PeakLiveNodes, peak_live_nodes as u64),
            (
                Counter::PeakAdditionalNodes,
                statistics.peak_additional_nodes as u64,
            ),
            (Counter::Reorderings, statistics.reorderings),
            (
                Counter::NodesBeforeReordering,
                statistics.nodes_before_reordering,
            ),
            (
                Counter::NodesAfterReordering,
                statistics.nodes_after_reordering,
            ),
            (Counter::HeldNodes, pool.nodes.live() as u64),
            (Counter::DeadNodes, 0),
            (Counter::NodesSifted, statistics.nodes_sifted),
        ] {
            counters.set(counter, count);
        }
        counters.set(Counter::ReorderSeconds, statistics.reorder_time);
        counters
    }

    fn settings(&self) -> Settings {
        let terminals = TERMINALS
            .iter()
            .filter(|(_, cases)| *cases == self.shift.terminal_cases)
            .map(|(word, _)| ("terminals".to_owned(), (*word).to_owned()));
        let limit = Some(self.pool.node_limit).filter(|&limit| limit != usize::MAX);
        let nodes = limit.map(|limit| ("nodes".to_owned(), limit.to_string()));
        let sifting = (
            "sifting".to_owned(),
            Sifting::word(self.sifts_classically).to_owned(),
        );
        terminals.chain(nodes).chain([sifting]).collect()
    }
}
