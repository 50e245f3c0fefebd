//! The level exchange: swapping two adjacent variables in place (Somenzi, section 6.3).

use bddtrace_ddi::{Result, Var};

use super::interaction::Interaction;
use super::member::Member;
use super::node_set::NodeSet;
use super::nodes::{Edge, Label, NodeId, Nodes};
use super::table::hash_pair;

/// How many nodes ahead of its work a loop prefetches, for each pointer that it has to follow.
pub(crate) const LOOKAHEAD: usize = 4;

/// A diagram whose order is being changed. Every function that is held keeps its edge.
///
/// An exchange searches only among the nodes of the variable that goes down. So each level is a
/// plain list, and one small table, which stays in the cache, is filled for that variable. A
/// node that the exchange does not change is read only from its list, in sequence.
#[derive(Debug)]
pub(crate) struct Levels<'a> {
    nodes: &'a mut Nodes,
    order: Vec<Var>,
    /// By label. The reserved labels are below all others.
    level_of: Vec<u32>,
    lists: Vec<Vec<Member>>,
    interaction: Interaction,
    /// For each variable, the references to its literal that come from no node.
    held_literal: Vec<u32>,
    subtable: Subtable,
    /// Empty between exchanges.
    old_ys: NodeSet,
    moving: Vec<Member>,
    dead: Vec<Member>,
    nodes_sifted: u64,
    exchanges: u64,
}

impl<'a> Levels<'a> {
    /// `lists` has the nodes of each variable of `order`, all of them live.
    pub(crate) fn new(nodes: &'a mut Nodes, order: Vec<Var>, lists: Vec<Vec<Member>>) -> Self {
        let mut parents = vec![0u32; nodes.extent()];
        let mut level_of = vec![u32::MAX; Label::RESERVED + order.len()];
        let mut held_literal = vec![0; order.len()];
        let mut roots = Vec::new();
        for (level, (var, list)) in (0..).zip(order.iter().zip(&lists)) {
            level_of[Label::of(*var).index()] = level;
            for &Member { id, .. } in list {
                let node = nodes[id];
                if node.is_literal() {
                    held_literal[var.index()] = node.references - parents[id.index()];
                } else if parents[id.index()] == 0 {
                    roots.push(id);
                }
                parents[node.low.node().index()] += 1;
                parents[node.high.node().index()] += 1;
            }
        }
        drop(parents);
        Self {
            interaction: Interaction::new(nodes, &order, &lists, &roots),
            nodes,
            order,
            level_of,
            lists,
            held_literal,
            subtable: Subtable::default(),
            old_ys: NodeSet::default(),
            moving: Vec::new(),
            dead: Vec::new(),
            nodes_sifted: 0,
            exchanges: 0,
        }
    }

    /// The order, and the nodes of each of its variables.
    pub(crate) fn finish(self) -> (Vec<Var>, Vec<Vec<Member>>) {
        (self.order, self.lists)
    }

    pub(crate) fn nodes(&self) -> &Nodes {
        self.nodes
    }

    /// The number of inner nodes.
    pub(crate) fn size(&self) -> usize {
        self.nodes.live()
    }

    pub(crate) fn order(&self) -> &[Var] {
        &self.order
    }

    pub(crate) fn level_of(&self, var: Var) -> usize {
        self.level_of[Label::of(var).index()] as usize
    }

    /// Each label's level.
    pub(super) fn by_label(&self) -> &[u32] {
        &self.level_of
    }

    /// The nodes of a level.
    pub(crate) fn at(&self, level: usize) -> &[Member] {
        &self.lists[level]
    }

    /// False only if no function depends on the variables of both levels.
    pub(crate) fn interact(&self, a: usize, b: usize) -> bool {
        self.interaction.between(self.order[a], self.order[b])
    }

    /// How often the variable of this level is held as a function of its own.
    pub(crate) fn held_literal(&self, level: usize) -> u32 {
        self.held_literal[self.order[level].index()]
    }

    /// The nodes that exchanges have rewritten.
    pub(crate) fn nodes_sifted(&self) -> u64 {
        self.nodes_sifted
    }

    pub(crate) fn exchanges(&self) -> u64 {
        self.exchanges
    }

    /// Exchanges `level` with the one below it. On an error nothing has changed.
    pub(crate) fn exchange(&mut self, level: usize) -> Result<()> {
        if self.interact(level, level + 1) {
            self.rewrite(level)?;
        }
        self.exchanges += 1;
        self.lists.swap(level, level + 1);
        self.order.swap(level, level + 1);
        for level in [level, level + 1] {
            self.level_of[Label::of(self.order[level]).index()] = level as u32;
        }
        Ok(())
    }

    /// Moves the variable of level `from` to level `to`.
    pub(crate) fn shift(&mut self, from: usize, to: usize) -> Result<()> {
        (from..to).try_for_each(|level| self.exchange(level))?;
        (to..from).rev().try_for_each(|level| self.exchange(level))
    }

    /// Puts these variables, none of which is above `top`, on the levels from `top` down.
    pub(crate) fn arrange(&mut self, top: usize, vars: &[Var]) -> Result<()> {
        (top..)
            .zip(vars)
            .try_for_each(|(level, &var)| self.shift(self.level_of(var), level))
    }

    /// Turns the x nodes that have a y child into y nodes, where x is on `level` and y below it.
    fn rewrite(&mut self, level: usize) -> Result<()> {
        let [x, y] = [level, level + 1].map(|level| Label::of(self.order[level]));
        let (above, below) = self.lists.split_at_mut(level + 1);
        let (xs, ys) = (&mut above[level], &mut below[0]);
        let (nodes, old_ys, moving) = (&mut *self.nodes, &mut self.old_ys, &mut self.moving);

        old_ys.cover(nodes.extent() + 2 * xs.len());
        ys.iter().for_each(|member| old_ys.insert(member.id));
        split_off(xs, moving, |member| {
            old_ys.contains(member.low.node()) | old_ys.contains(member.high.node())
        });
        let outcome = nodes.reserve(2 * moving.len());
        if outcome.is_err() {
            xs.append(moving);
        }
        if !moving.is_empty() {
            self.subtable.fill(xs, xs.len() + 2 * moving.len());
        }
        for i in 0..moving.len() {
            if let Some(far) = moving.get(i + 2 * LOOKAHEAD) {
                for id in [far.id, far.low.node(), far.high.node()] {
                    nodes.prefetch(id);
                }
            }
            if let Some(near) = moving.get(i + LOOKAHEAD) {
                for child in [near.low.node(), near.high.node()] {
                    nodes.prefetch_children(if old_ys.contains(child) {
                        child
                    } else {
                        NodeId::TERMINAL
                    });
                }
            }
            let member = &mut moving[i];
            let old = [member.low, member.high];
            let by_y = |child: Edge| match old_ys.contains(child.node()) {
                true => nodes.children(child),
                false => [child; 2],
            };
            let cofactors = [by_y(member.low), by_y(member.high)];
            [member.low, member.high] = nodes.exchange(
                member.id,
                y,
                cofactors,
                #[inline(always)]
                |nodes, low, high| self.subtable.node(nodes, x, xs, low, high),
            );
            for child in old {
                // Only a y node can die: the new x nodes hold all that was below it.
                if nodes.let_go(child) {
                    for grandchild in nodes.children(child) {
                        nodes.let_go(grandchild);
                    }
                    nodes.remove(child.node());
                    old_ys.remove(child.node());
                }
            }
        }

        self.nodes_sifted += moving.len() as u64;
        split_off(ys, &mut self.dead, |member| !old_ys.remove(member.id));
        ys.append(moving);
        for list in [xs, ys] {
            if list.capacity() > 3 * list.len() + 16 {
                list.shrink_to(2 * list.len());
            }
        }
        outcome
    }
}

/// Makes `leavers` the members for which `leaves` holds, and keeps the others in `list`.
///
/// The outcome is unpredictable, so each member is written to both sides in place of a branch.
#[inline]
fn split_off(
    list: &mut Vec<Member>,
    leavers: &mut Vec<Member>,
    mut leaves: impl FnMut(Member) -> bool,
) {
    leavers.clear();
    leavers.extend_from_slice(list);
    let (mut kept, mut left) = (0, 0);
    for i in 0..list.len() {
        let member = list[i];
        let is_leaver = leaves(member);
        (list[kept], leavers[left]) = (member, member);
        kept += usize::from(!is_leaver);
        left += usize::from(is_leaver);
    }
    list.truncate(kept);
    leavers.truncate(left);
}

/// The unique table of the variable that is going down, for the length of one exchange.
#[derive(Debug, Default)]
struct Subtable {
    /// Positions in the variable's list.
    slots: Vec<u32>,
}

impl Subtable {
    const EMPTY: u32 = u32::MAX;

    /// Starts over with the nodes of `list`, and room for `most` nodes in all.
    fn fill(&mut self, list: &[Member], most: usize) {
        self.slots.clear();
        self.slots
            .resize((4 * most).next_power_of_two(), Self::EMPTY);
        let mask = self.slots.len() - 1;
        for (position, member) in (0..).zip(list) {
            let mut at = hash_pair(member.low.bits(), member.high.bits()) as usize & mask;
            while self.slots[at] != Self::EMPTY {
                at = (at + 1) & mask;
            }
            self.slots[at] = position;
        }
    }

    /// A held edge to `if label then high else low`. A new node is added to `list`.
    #[inline(always)]
    fn node(
        &mut self,
        nodes: &mut Nodes,
        label: Label,
        list: &mut Vec<Member>,
        low: Edge,
        high: Edge,
    ) -> Edge {
        if low == high {
            return nodes.hold(low);
        }
        let negate = high.is_complemented();
        let (low, high) = (low.negated_if(negate), high.negated_if(negate));
        let mask = self.slots.len() - 1;
        let mut at = hash_pair(low.bits(), high.bits()) as usize & mask;
        while let Some(member) = list.get(self.slots[at] as usize) {
            if (member.low, member.high) == (low, high) {
                return nodes.hold(member.id.edge().negated_if(negate));
            }
            at = (at + 1) & mask;
        }
        let id = nodes.add(label, low, high);
        self.slots[at] = list.len() as u32;
        list.push(Member { id, low, high });
        id.edge().negated_if(negate)
    }
}
