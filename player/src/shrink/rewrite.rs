//! Ways of making a program smaller. None need keep its meaning, or even leave it valid.

use std::ops::Range;

use bddtrace_ddi::{Link, NaryOp, Snapshot, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::oracle::Facts;
use super::program::{Action, Name, Program, Step};

/// What takes the place of a step's result when the step goes.
#[derive(Clone, Copy, Debug)]
pub enum Substitute {
    /// Nothing: all that depends on it goes too.
    Nothing,
    /// The earliest result that is the same function. Other steps stay.
    Equal,
    /// This operand, counted from the last.
    Operand(usize),
    Constant(bool),
    /// The same function, built node by node. Steps with large results stay.
    Diagram,
}

impl Program {
    fn with_steps(&self, steps: Vec<Step>) -> Self {
        Self {
            steps,
            names: self.names,
        }
    }

    pub fn prefix(&self, steps: usize) -> Self {
        self.with_steps(self.steps[..steps].to_vec())
    }

    /// Only what the last step depends on.
    pub fn cone(&self) -> Self {
        let last = self.steps.len().saturating_sub(1);
        self.pruned(|at, step| at == last || step.action == Action::AddVariables)
    }

    /// The steps that are wanted for themselves, and those that they depend on.
    fn pruned(&self, is_wanted: impl Fn(usize, &Step) -> bool) -> Self {
        let (mut needed, mut steps) = (FxHashSet::<Name>::default(), Vec::new());
        for (at, step) in self.steps.iter().enumerate().rev() {
            let is_needed = step.results.iter().any(|name| needed.contains(name));
            if is_needed || is_wanted(at, step) || step.action == Action::Release {
                needed.extend(step.needs());
                steps.push(step.clone());
            }
        }
        steps.reverse();
        self.with_steps(steps).mended()
    }

    /// Drops the steps whose operands are never made, and releases nothing before its last use.
    fn mended(mut self) -> Self {
        let mut made = FxHashSet::default();
        self.steps.retain(|step| {
            let is_sound = step.operands.iter().all(|name| made.contains(name));
            made.extend(step.results.iter().copied().filter(|_| is_sound));
            is_sound
        });
        let mut used_later = FxHashSet::<Name>::default();
        self.steps.reverse();
        self.steps.retain(|step| {
            let is_early = step.action == Action::Release && used_later.contains(&step.operands[0]);
            used_later.extend(&step.operands);
            !is_early
        });
        self.steps.reverse();
        self
    }

    /// Without a range of steps, and without those that only they needed.
    pub fn without(&self, range: Range<usize>, substitute: Substitute, facts: &Facts) -> Self {
        let (mut new, variables) = (self.with_steps(Vec::new()), self.variables());
        let (mut stand_ins, mut earliest) =
            (FxHashMap::<Name, Name>::default(), FxHashMap::default());
        for (at, step) in self.steps.iter().enumerate() {
            let mut step = step.clone();
            if step.action == Action::Release && stand_ins.contains_key(&step.operands[0]) {
                continue;
            }
            for name in &mut step.operands {
                *name = *stand_ins.get(name).unwrap_or(name);
            }
            let result = step
                .results
                .first()
                .copied()
                .filter(|_| step.results.len() == 1);
            let twin = result.and_then(|name| {
                Some(
                    *earliest
                        .entry(facts.fingerprints.get(&name)?)
                        .or_insert(name),
                )
            });
            let is_chosen = range.contains(&at) && step.action != Action::AddVariables;
            let stand_in = match substitute {
                _ if !is_chosen => None,
                Substitute::Nothing => continue,
                _ if result.is_none() || at + 1 == self.steps.len() => None,
                Substitute::Equal => twin.filter(|&twin| Some(twin) != result),
                Substitute::Operand(back) => step.operands.iter().rev().nth(back).copied(),
                Substitute::Constant(value) => Some(new.push(Action::Constant(value), &[], &[])),
                Substitute::Diagram => (result.and_then(|name| facts.diagrams.get(&name)))
                    .filter(|_| step.action.is_operation())
                    .map(|diagram| new.build(diagram, &variables)),
            };
            match result.zip(stand_in) {
                Some((result, stand_in)) => _ = stand_ins.insert(result, stand_in),
                None => new.steps.push(step),
            }
        }
        // A result that nothing needed before may be there for its effect on the backend.
        let was_needed: FxHashSet<_> = self.steps.iter().flat_map(Step::needs).collect();
        let is_for_effect = |name: &Name| name.0 < self.names && !was_needed.contains(name);
        let is_wanted =
            |_, step: &Step| step.results.is_empty() || step.results.iter().any(is_for_effect);
        match substitute {
            Substitute::Nothing => new.mended(),
            _ => new.mended().pruned(is_wanted),
        }
    }

    fn push(&mut self, action: Action, operands: &[Name], vars: &[Var]) -> Name {
        let (name, operands, vars) = (self.fresh(), operands.to_vec(), vars.to_vec());
        self.steps.push(Step {
            action,
            operands,
            vars,
            results: vec![name],
        });
        name
    }

    /// Adds steps that build a diagram, whose variables are positions in `variables`.
    fn build(&mut self, diagram: &Snapshot, variables: &[Var]) -> Name {
        self.build_link(
            diagram,
            variables,
            diagram.roots()[0],
            &mut FxHashMap::default(),
        )
    }

    fn build_link(
        &mut self,
        diagram: &Snapshot,
        variables: &[Var],
        link: Link,
        built: &mut FxHashMap<Link, Name>,
    ) -> Name {
        if let Some(&name) = built.get(&link) {
            return name;
        }
        let branch = |link: Link| {
            let node = diagram.nodes()[link.node()?];
            let [low, high] =
                [node.low, node.high].map(|child| child.negated_if(link.is_complemented()));
            Some((variables[node.var.index()], low, high))
        };
        // A chain of variables that must all be true is one conjunction.
        let (mut conjuncts, mut rest) = (Vec::new(), link);
        while let Some((var, _, high)) = branch(rest).filter(|node| node.1 == Link::constant(false))
        {
            conjuncts.push(self.push(Action::Variable, &[], &[var]));
            rest = high;
        }
        match branch(rest) {
            Some((var, low, high)) => {
                let [low, high] =
                    [low, high].map(|child| self.build_link(diagram, variables, child, built));
                let test = self.push(Action::Variable, &[], &[var]);
                conjuncts.push(self.push(Action::Ite, &[test, high, low], &[]));
            }
            None if conjuncts.is_empty() => {
                conjuncts.push(self.push(Action::Constant(rest == Link::constant(true)), &[], &[]));
            }
            None => {}
        }
        let name = match conjuncts[..] {
            [only] => only,
            _ => self.push(Action::Nary(NaryOp::And), &conjuncts, &[]),
        };
        built.insert(link, name);
        name
    }

    /// With a constant in the place of a range of the variables.
    pub fn without_variables(&self, range: Range<usize>, value: bool) -> Self {
        let gone: FxHashSet<_> = self.variables().drain(range).collect();
        let stays = |var: &Var| !gone.contains(var);
        let mut new = self.clone();
        for step in new
            .steps
            .iter_mut()
            .filter(|step| !step.vars.iter().all(stays))
        {
            match step.action {
                Action::Variable => step.action = Action::Constant(value),
                Action::Rename => {
                    let pairs = step.vars.chunks(2).filter(|pair| pair.iter().all(stays));
                    step.vars = pairs.flatten().copied().collect();
                }
                Action::Compose => {
                    step.action = Action::Duplicate;
                    step.operands.truncate(1);
                }
                Action::VectorCompose => {
                    let mut keeps = [true].into_iter().chain(step.vars.iter().map(stays));
                    step.operands.retain(|_| keeps.next() == Some(true));
                }
                _ => {}
            }
            step.vars.retain(stays);
        }
        let may_be_empty = |step: &Step| {
            !matches!(
                step.action,
                Action::AddVariables | Action::Group | Action::FixedGroup | Action::SetOrder
            )
        };
        new.steps
            .retain(|step| may_be_empty(step) || !step.vars.is_empty());
        new
    }

    /// The operands of all n-ary operations.
    pub fn nary_operands(&self) -> usize {
        let nary = self
            .steps
            .iter()
            .filter(|step| matches!(step.action, Action::Nary(_)));
        nary.map(|step| step.operands.len()).sum()
    }

    /// Without a range of the [`nary_operands`](Self::nary_operands).
    pub fn without_operands(&self, range: Range<usize>) -> Self {
        let (mut new, mut positions) = (self.clone(), 0..);
        for step in new
            .steps
            .iter_mut()
            .filter(|step| matches!(step.action, Action::Nary(_)))
        {
            step.operands
                .retain(|_| positions.next().is_some_and(|at| !range.contains(&at)));
        }
        new
    }
}
