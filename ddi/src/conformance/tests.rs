//! The suite passes the fallbacks, and finds planted bugs.

use std::cell::Cell;
use std::rc::Rc;

use super::*;
use crate::{
    BigUint, BinaryOp, Convention, NaryOp, Node, NodeKey, Operation, OperationSet, Reference,
    ReferenceBdd as Bdd, Renaming, ReorderMethod, Result, Var, fallback,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    LessIsDiff,
    NandFoldsNand,
    ExistsTakesAnyCube,
    RelProdCacheIgnoresVariables,
    RestrictIsConstrain,
    ConstrainIsRestrict,
    RenameIsSequential,
    SizeIgnoresConvention,
    SatCountIsADouble,
    OneSatIsIdentity,
    KeysCollide,
    SetOrderDoesNothing,
    ReorderOnlyRelabels,
    WrongOnlyWhenWide,
    Panics,
}

/// [`Reference`] with at most one bug. When dropped, it reports its leaks and what it emulated.
#[derive(Default)]
struct Planted {
    inner: Reference,
    bug: Option<Bug>,
    reversed: bool,
    last_product: Option<([NodeKey; 2], Bdd)>,
    totals: Rc<Cell<(u64, OperationSet)>>,
}

impl Planted {
    fn has(&self, bug: Bug) -> bool {
        self.bug == Some(bug)
    }
}

impl Drop for Planted {
    fn drop(&mut self) {
        let (leaks, emulated) = self.totals.get();
        let emulated = emulated.iter().chain(self.emulated().iter()).collect();
        self.totals.set((leaks + self.inner.handles(), emulated));
    }
}

impl Backend for Planted {
    type Bdd = Bdd;

    fn variable_count(&self) -> u32 {
        self.inner.variable_count()
    }
    fn add_variables(&mut self, count: u32) -> Result<()> {
        self.inner.add_variables(count)
    }
    fn constant(&mut self, value: bool) -> Bdd {
        self.inner.constant(value)
    }
    fn variable(&mut self, var: Var) -> Result<Bdd> {
        self.inner.variable(var)
    }
    fn duplicate(&mut self, f: &Bdd) -> Bdd {
        self.inner.duplicate(f)
    }
    fn release(&mut self, f: Bdd) {
        self.inner.release(f);
    }
    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        assert!(!self.has(Bug::Panics), "planted");
        self.inner.ite(f, g, h)
    }
    fn node(&mut self, f: &Bdd) -> Result<Node<Bdd>> {
        self.inner.node(f)
    }
    fn key(&mut self, f: &Bdd) -> NodeKey {
        let key = self.inner.key(f);
        if self.has(Bug::KeysCollide) && key.0 == 200 {
            NodeKey(199)
        } else {
            key
        }
    }
    fn emulated(&mut self) -> &mut OperationSet {
        self.inner.emulated()
    }
    fn apply(&mut self, op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        let swap = self.has(Bug::LessIsDiff) && op == BinaryOp::Less;
        fallback::apply(self, if swap { BinaryOp::Diff } else { op }, f, g)
    }
    fn nary(&mut self, op: NaryOp, operands: &[&Bdd]) -> Result<Bdd> {
        match operands {
            [f, g, h] if self.has(Bug::NandFoldsNand) => {
                let first = self.apply(op.binary(), f, g)?;
                self.apply(op.binary(), &first, h)
            }
            _ => fallback::nary(self, op, operands),
        }
    }
    fn exists(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        if self.has(Bug::ExistsTakesAnyCube) {
            let vars = self.support(vars)?;
            return fallback::exists(self, &vars, f);
        }
        fallback::exists(self, vars, f)
    }
    fn forall(&mut self, vars: &Bdd, f: &Bdd) -> Result<Bdd> {
        if self.has(Bug::WrongOnlyWhenWide) && self.size(f, Convention::Plain)? > 60 {
            return self.exists(vars, f);
        }
        fallback::forall(self, vars, f)
    }
    fn rel_prod(&mut self, vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        if !self.has(Bug::RelProdCacheIgnoresVariables) {
            return fallback::rel_prod(self, vars, f, g);
        }
        let keys = [self.key(f), self.key(g)];
        let result = match self.last_product.take() {
            Some((last, result)) if last == keys => result,
            _ => fallback::rel_prod(self, vars, f, g)?,
        };
        self.last_product = Some((keys, self.duplicate(&result)));
        Ok(result)
    }
    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        match self.bug {
            Some(Bug::RestrictIsConstrain) => fallback::constrain(self, f, care),
            _ => fallback::restrict(self, f, care),
        }
    }
    fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        match self.bug {
            Some(Bug::ConstrainIsRestrict) => fallback::restrict(self, f, care),
            _ => fallback::constrain(self, f, care),
        }
    }
    fn rename(&mut self, f: &Bdd, renaming: &Renaming) -> Result<Bdd> {
        if !self.has(Bug::RenameIsSequential) {
            return fallback::rename(self, f, renaming);
        }
        let start = self.duplicate(f);
        renaming.pairs().iter().try_fold(start, |f, &pair| {
            fallback::rename(self, &f, &Renaming::new([pair])?)
        })
    }
    fn size(&mut self, f: &Bdd, convention: Convention) -> Result<u64> {
        let plain = self.has(Bug::SizeIgnoresConvention);
        fallback::size(self, f, if plain { Convention::Plain } else { convention })
    }
    fn sat_count(&mut self, f: &Bdd) -> Result<BigUint> {
        let count = fallback::sat_count(self, f)?;
        let lost = count.bits().saturating_sub(53) * u64::from(self.has(Bug::SatCountIsADouble));
        Ok(count >> lost << lost)
    }
    fn one_sat(&mut self, f: &Bdd) -> Result<Bdd> {
        match self.bug {
            Some(Bug::OneSatIsIdentity) => Ok(self.duplicate(f)),
            _ => fallback::one_sat(self, f),
        }
    }
    fn level(&self, var: Var) -> u32 {
        if self.reversed {
            self.variable_count() - 1 - var.number()
        } else {
            var.number()
        }
    }
    fn set_order(&mut self, order: &[Var]) -> Result<()> {
        match self.bug {
            Some(Bug::SetOrderDoesNothing) => Ok(()),
            _ => self.inner.set_order(order),
        }
    }
    fn reorder(&mut self, method: ReorderMethod) -> Result<()> {
        self.reversed = self.has(Bug::ReorderOnlyRelabels);
        if self.reversed {
            Ok(())
        } else {
            self.inner.reorder(method)
        }
    }
}

fn run_planted(bug: Option<Bug>, options: &Options) -> (Verdicts, u64, OperationSet) {
    let totals = Rc::new(Cell::default());
    let open = || {
        let mut backend = Planted::default();
        (backend.bug, backend.totals) = (bug, Rc::clone(&totals));
        Ok(backend)
    };
    let report = run(open, options);
    let (leaks, emulated) = totals.get();
    (report, leaks, emulated)
}

#[test]
fn the_fallbacks_conform_leak_nothing_and_are_noted() {
    use Operation::{Children, Equal, Ite, Reorder, SetOrder};
    let (report, leaks, emulated) = run_planted(None, &Options::default());
    report.assert_passed();
    assert_eq!(leaks, 0);
    let native: Vec<_> = OperationSet::all()
        .iter()
        .filter(|&op| !emulated.contains(op))
        .collect();
    assert_eq!(native, [Ite, Equal, Children, SetOrder, Reorder]);
    let skipped = report
        .cases
        .iter()
        .filter(|case| case.verdict != Verdict::Passed);
    assert!(skipped.clone().all(|case| case.name.starts_with("order/")));
    assert_eq!(skipped.count(), 5);
}

#[test]
fn a_fallback_notes_itself_and_not_what_it_uses() {
    let mut b = Reference::default();
    b.add_variables(2).unwrap();
    let [x, y] = [0, 1].map(|v| b.variable(Var::new(v)).unwrap());
    b.rel_prod(&x, &x, &y).unwrap();
    assert_eq!(
        b.emulated().iter().collect::<Vec<_>>(),
        [Operation::RelProd]
    );
}

#[test]
fn every_planted_bug_is_found_and_named() {
    for (bug, case, words) in [
        (Bug::LessIsDiff, "exhaustive/apply", "less("),
        (Bug::NandFoldsNand, "exhaustive/nary", "nary(n"),
        (Bug::ExistsTakesAnyCube, "cube-faults", "NotAVariableSet"),
        (Bug::RelProdCacheIgnoresVariables, "quantify", "rel_prod("),
        (Bug::RestrictIsConstrain, "care-sets", "restrict("),
        (Bug::ConstrainIsRestrict, "care-sets", "constrain("),
        (Bug::RenameIsSequential, "exhaustive/rename", "rename("),
        (Bug::RenameIsSequential, "random/small", "rename("),
        (Bug::SizeIgnoresConvention, "queries", "size(f, Complement)"),
        (
            Bug::SatCountIsADouble,
            "sat-counts",
            "the or of 54 variables",
        ),
        (Bug::OneSatIsIdentity, "queries", "not a cube"),
        (Bug::KeysCollide, "exhaustive/nary", "same key"),
        (Bug::SetOrderDoesNothing, "every-order", "the order is"),
        (Bug::ReorderOnlyRelabels, "methods", "against the order"),
        (Bug::WrongOnlyWhenWide, "random/large", "forall("),
        (Bug::Panics, "queens", "panic: planted"),
    ] {
        let (report, ..) = run_planted(Some(bug), &Options::default().only(case));
        let text = report.to_string();
        assert!(!report.passed() && text.contains(words), "{bug:?}: {text}");
    }
}

#[test]
fn a_seed_repeats_its_failure() {
    let failure = |seed| {
        let options = Options::default().seed(seed).only("random/small");
        run_planted(Some(Bug::RenameIsSequential), &options).0.cases
    };
    assert_eq!(failure(7), failure(7));
    assert_ne!(failure(7), failure(8));
}

#[test]
fn running_nothing_is_not_passing() {
    assert!(
        !run_planted(None, &Options::default().only("no such case"))
            .0
            .passed()
    );
    let report = run::<Reference>(|| Err(OpenError::Memory), &Options::default());
    assert!(!report.passed());
    assert_eq!(report.open_error, Some(OpenError::Memory));
}

#[test]
fn a_name_selects_one_case() {
    for name in case_names() {
        assert_eq!(
            case_names()
                .iter()
                .filter(|other| other.contains(name))
                .count(),
            1
        );
    }
}
