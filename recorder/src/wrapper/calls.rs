//! Each call of the interface, passed on and written down.

use bddtrace_ddi::{
    Annotation, Backend, BigUint, BinaryOp, Convention, Counters, NaryOp, Node, NodeKey, Operation,
    OperationSet, Renaming, ReorderMethod, Result, Settings, Snapshot, Var,
};
use bddtrace_traces::{Branch, Event, Op, Query};

use super::{Origin, Recorded, Recorder};

impl<B: Backend> Backend for Recorder<B> {
    type Bdd = Recorded<B::Bdd>;

    fn variable_count(&self) -> u32 {
        self.inner.variable_count()
    }

    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.inner.add_variables(count)?;
        self.write(&Event::AddVariables(count))
    }

    fn constant(&mut self, value: bool) -> Self::Bdd {
        let result = self.inner.constant(value);
        self.seen(result, Op::Constant(value))
    }

    fn variable(&mut self, var: Var) -> Result<Self::Bdd> {
        let result = self.inner.variable(var)?;
        Ok(self.seen(result, Op::Variable(var)))
    }

    fn duplicate(&mut self, f: &Self::Bdd) -> Self::Bdd {
        let inner = self.inner.duplicate(&f.inner);
        match f.origin {
            Origin::Seen(slot) => self.seen(inner, Op::Duplicate(slot)),
            origin @ Origin::Unseen(number) => {
                self.unseen
                    .entry(number)
                    .and_modify(|unseen| unseen.handles += 1);
                Recorded { inner, origin }
            }
        }
    }

    fn release(&mut self, f: Self::Bdd) {
        self.inner.release(f.inner);
        let slot = match f.origin {
            Origin::Seen(slot) => Some(slot),
            Origin::Unseen(number) => match self.unseen.get_mut(&number) {
                Some(unseen) if unseen.handles > 1 => {
                    unseen.handles -= 1;
                    None
                }
                _ => self
                    .unseen
                    .remove(&number)
                    .and_then(|unseen| unseen.rebuilt),
            },
        };
        if let Some(slot) = slot {
            self.tape.release(slot);
        }
    }

    fn node(&mut self, f: &Self::Bdd) -> Result<Node<Self::Bdd>> {
        let slot = self.wants_children().then(|| self.slot(f)).transpose()?;
        let (var, low, high) = match self.inner.node(&f.inner)? {
            Node::Branch { var, low, high } => (var, low, high),
            Node::Constant(value) => {
                slot.map_or(Ok(()), |slot| self.write(&Event::Children(slot, None)))?;
                return Ok(Node::Constant(value));
            }
        };
        let Some(slot) = slot else {
            return Ok(Node::Branch {
                var,
                low: self.unseen(low),
                high: self.unseen(high),
            });
        };
        let written = self.target(&low).and_then(|low| {
            let high = self.target(&high).inspect_err(|_| self.tape.abandon(low))?;
            self.write(&Event::Children(slot, Some(Branch { var, low, high })))?;
            Ok([low, high].map(|target| Origin::Seen(target.slot)))
        });
        match written {
            Ok(origins) => Ok(Node::Branch {
                var,
                low: Recorded {
                    inner: low,
                    origin: origins[0],
                },
                high: Recorded {
                    inner: high,
                    origin: origins[1],
                },
            }),
            Err(error) => {
                self.inner.release(low);
                self.inner.release(high);
                Err(error)
            }
        }
    }

    fn not(&mut self, f: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.not(&f.inner)?;
        self.computed(Operation::Not, result, |r| Ok(Op::Not(r.slot(f)?)))
    }

    fn ite(&mut self, f: &Self::Bdd, g: &Self::Bdd, h: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.ite(&f.inner, &g.inner, &h.inner)?;
        self.computed(Operation::Ite, result, |r| {
            Ok(Op::Ite(r.slot(f)?, r.slot(g)?, r.slot(h)?))
        })
    }

    fn exists(&mut self, vars: &Self::Bdd, f: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.exists(&vars.inner, &f.inner)?;
        self.computed(Operation::Exists, result, |r| {
            Ok(Op::Exists(r.slot(vars)?, r.slot(f)?))
        })
    }

    fn forall(&mut self, vars: &Self::Bdd, f: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.forall(&vars.inner, &f.inner)?;
        self.computed(Operation::Forall, result, |r| {
            Ok(Op::Forall(r.slot(vars)?, r.slot(f)?))
        })
    }

    fn rel_prod(&mut self, vars: &Self::Bdd, f: &Self::Bdd, g: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.rel_prod(&vars.inner, &f.inner, &g.inner)?;
        self.computed(Operation::RelProd, result, |r| {
            Ok(Op::RelProd(r.slot(vars)?, r.slot(f)?, r.slot(g)?))
        })
    }

    fn cofactor(&mut self, f: &Self::Bdd, cube: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.cofactor(&f.inner, &cube.inner)?;
        self.computed(Operation::Cofactor, result, |r| {
            Ok(Op::Cofactor(r.slot(f)?, r.slot(cube)?))
        })
    }

    fn restrict(&mut self, f: &Self::Bdd, care: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.restrict(&f.inner, &care.inner)?;
        self.computed(Operation::Restrict, result, |r| {
            Ok(Op::Restrict(r.slot(f)?, r.slot(care)?))
        })
    }

    fn constrain(&mut self, f: &Self::Bdd, care: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.constrain(&f.inner, &care.inner)?;
        self.computed(Operation::Constrain, result, |r| {
            Ok(Op::Constrain(r.slot(f)?, r.slot(care)?))
        })
    }

    fn support(&mut self, f: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.support(&f.inner)?;
        self.computed(Operation::Support, result, |r| Ok(Op::Support(r.slot(f)?)))
    }

    fn one_sat(&mut self, f: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.one_sat(&f.inner)?;
        self.computed(Operation::OneSat, result, |r| Ok(Op::OneSat(r.slot(f)?)))
    }

    fn apply(&mut self, op: BinaryOp, f: &Self::Bdd, g: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.apply(op, &f.inner, &g.inner)?;
        self.computed(Operation::Apply, result, |r| {
            Ok(Op::Apply(op, r.slot(f)?, r.slot(g)?))
        })
    }

    fn rename(&mut self, f: &Self::Bdd, renaming: &Renaming) -> Result<Self::Bdd> {
        let result = self.inner.rename(&f.inner, renaming)?;
        self.computed(Operation::Rename, result, |r| {
            Ok(Op::Rename(r.slot(f)?, r.tape.declare(renaming)))
        })
    }

    fn compose(&mut self, f: &Self::Bdd, var: Var, g: &Self::Bdd) -> Result<Self::Bdd> {
        let result = self.inner.compose(&f.inner, var, &g.inner)?;
        self.computed(Operation::Compose, result, |r| {
            Ok(Op::Compose(r.slot(f)?, var, r.slot(g)?))
        })
    }

    fn nary(&mut self, op: NaryOp, operands: &[&Self::Bdd]) -> Result<Self::Bdd> {
        let inner: Vec<_> = operands.iter().map(|f| &f.inner).collect();
        let result = self.inner.nary(op, &inner)?;
        let slots = &mut Vec::new();
        self.computed(Operation::Nary, result, move |r| {
            *slots = operands.iter().map(|f| r.slot(f)).collect::<Result<_>>()?;
            Ok(Op::Nary(op, slots))
        })
    }

    fn vector_compose(&mut self, f: &Self::Bdd, map: &[(Var, &Self::Bdd)]) -> Result<Self::Bdd> {
        let inner: Vec<_> = map.iter().map(|&(var, g)| (var, &g.inner)).collect();
        let result = self.inner.vector_compose(&f.inner, &inner)?;
        let vars = &map.iter().map(|&(var, _)| var).collect::<Vec<_>>();
        let slots = &mut Vec::new();
        self.computed(Operation::VectorCompose, result, move |r| {
            *slots = map.iter().map(|(_, g)| r.slot(g)).collect::<Result<_>>()?;
            Ok(Op::VectorCompose(r.slot(f)?, vars, slots))
        })
    }

    fn equal(&mut self, f: &Self::Bdd, g: &Self::Bdd) -> Result<bool> {
        let answer = self.inner.equal(&f.inner, &g.inner)?;
        self.asked(Operation::Equal, |r| {
            Ok(Query::Equal(r.slot(f)?, r.slot(g)?, Some(answer)))
        })?;
        Ok(answer)
    }

    fn implies(&mut self, f: &Self::Bdd, g: &Self::Bdd) -> Result<bool> {
        let answer = self.inner.implies(&f.inner, &g.inner)?;
        self.asked(Operation::Implies, |r| {
            Ok(Query::Implies(r.slot(f)?, r.slot(g)?, Some(answer)))
        })?;
        Ok(answer)
    }

    fn size(&mut self, f: &Self::Bdd, convention: Convention) -> Result<u64> {
        let answer = self.inner.size(&f.inner, convention)?;
        self.asked(Operation::Size, |r| {
            let holds =
                r.options.checks && r.tape.is_in_recorded_order(&r.inner.snapshot(&[&f.inner])?);
            Ok(Query::Size(r.slot(f)?, convention, holds.then_some(answer)))
        })?;
        Ok(answer)
    }

    fn sat_count(&mut self, f: &Self::Bdd) -> Result<BigUint> {
        let answer = self.inner.sat_count(&f.inner)?;
        let digits = self.options.checks.then(|| answer.to_string());
        self.asked(Operation::SatCount, |r| {
            Ok(Query::SatCount(r.slot(f)?, digits.as_deref()))
        })?;
        Ok(answer)
    }

    fn group(&mut self, vars: &[Var]) -> Result<()> {
        check_group(vars, self.variable_count())?;
        self.inner.group(vars)?;
        self.write_if_wanted(Operation::Group, &Event::Group(vars))
    }

    fn fix_group(&mut self, vars: &[Var]) -> Result<()> {
        check_group(vars, self.variable_count())?;
        self.inner.fix_group(vars)?;
        self.write_if_wanted(Operation::Group, &Event::FixedGroup(vars))
    }

    fn clear_groups(&mut self) -> Result<()> {
        self.inner.clear_groups()?;
        self.write_if_wanted(Operation::Group, &Event::ClearGroups)
    }

    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        self.inner.set_order(order)?;
        self.write_if_wanted(Operation::SetOrder, &Event::SetOrder(order))
    }

    fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        self.inner.reorder(method)?;
        self.write_if_wanted(Operation::Reorder, &Event::Reorder(method))
    }

    fn set_auto_reorder(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        self.inner.set_auto_reorder(method)?;
        self.write_if_wanted(Operation::Reorder, &Event::AutoReorder(method))
    }

    fn annotate(&mut self, annotation: Annotation<'_, Self::Bdd>) -> Result<()> {
        let (passed, event) = match annotation {
            Annotation::Phase(label) => (Annotation::Phase(label), Event::Phase(label)),
            Annotation::Checkpoint => (Annotation::Checkpoint, Event::Checkpoint(0)),
            Annotation::VariableName(var, name) => {
                let var = var.checked(self.variable_count())?;
                (
                    Annotation::VariableName(var, name),
                    Event::VariableName(var, name),
                )
            }
            Annotation::Output(name, f) => (
                Annotation::Output(name, &f.inner),
                Event::Output(name, self.slot(f)?),
            ),
            _ => {
                return Err(bddtrace_ddi::Error::Other(
                    "a trace cannot hold this annotation".into(),
                ));
            }
        };
        self.inner.annotate(passed)?;
        self.write(&event)
    }

    fn key(&mut self, f: &Self::Bdd) -> NodeKey {
        self.inner.key(&f.inner)
    }

    fn snapshot(&mut self, roots: &[&Self::Bdd]) -> Result<Snapshot> {
        let roots: Vec<_> = roots.iter().map(|f| &f.inner).collect();
        self.inner.snapshot(&roots)
    }

    fn level(&self, var: Var) -> u32 {
        self.inner.level(var)
    }

    fn order(&self) -> Vec<Var> {
        self.inner.order()
    }

    fn emulated(&mut self) -> &mut OperationSet {
        self.inner.emulated()
    }

    fn counters(&mut self) -> Counters {
        self.inner.counters()
    }

    fn settings(&self) -> Settings {
        self.inner.settings()
    }
}

/// A backend may ignore a group unread, but a trace holds only valid ones.
fn check_group(vars: &[Var], count: u32) -> Result<()> {
    let members: Vec<_> = vars.iter().map(|&var| (var, ())).collect();
    Ok(bddtrace_ddi::fallback::check_substitution(&members, count)?)
}
