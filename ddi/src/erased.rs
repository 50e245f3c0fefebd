//! Any backend behind a trait object.

use crate::{
    Annotation, Backend, BigUint, BinaryOp, Convention, Counters, NaryOp, Node, NodeKey,
    OperationSet, Renaming, ReorderMethod, Result, Settings, Snapshot, Var,
};

/// Any backend as one type, so that a client whose speed does not matter is compiled once.
///
/// Each call costs an indirect call and a look-up of its handles. Make it inside
/// [`host`](Backend::host), which it cannot pass on.
pub struct Erased<'a>(Box<dyn Calls + 'a>);

/// A handle of [`Erased`].
#[derive(Debug)]
pub struct ErasedBdd(usize);

impl<'a> Erased<'a> {
    /// The backend, with its own operations and its own fallbacks.
    pub fn new<B: Backend>(backend: &'a mut B) -> Self {
        let handles = Handles {
            held: Vec::new(),
            free: Vec::new(),
        };
        Self(Box::new(Held { backend, handles }))
    }
}

struct Held<'a, B: Backend> {
    backend: &'a mut B,
    handles: Handles<B::Bdd>,
}

/// The backend's handles, each at the position that an [`ErasedBdd`] holds.
struct Handles<F> {
    held: Vec<Option<F>>,
    free: Vec<usize>,
}

const FOREIGN: &str = "a handle belongs to another manager";

impl<F> Handles<F> {
    #[inline(never)]
    fn put(&mut self, f: F) -> ErasedBdd {
        let at = self.free.pop().unwrap_or_else(|| {
            self.held.push(None);
            self.held.len() - 1
        });
        self.held[at] = Some(f);
        ErasedBdd(at)
    }

    fn keep(&mut self, result: Result<F>) -> Result<ErasedBdd> {
        result.map(|f| self.put(f))
    }

    fn get(&self, f: &ErasedBdd) -> &F {
        self.held.get(f.0).and_then(Option::as_ref).expect(FOREIGN)
    }

    fn all(&self, list: &[&ErasedBdd]) -> Vec<&F> {
        list.iter().map(|f| self.get(f)).collect()
    }

    fn take(&mut self, f: ErasedBdd) -> F {
        let taken = self.held.get_mut(f.0).and_then(Option::take);
        let taken = taken.expect(FOREIGN);
        self.free.push(f.0);
        taken
    }
}

/// Declares each method of [`Backend`] once: in the object-safe trait, with its body on the real
/// backend `$b` and its handles `$h`, and as the method of [`Erased`] that passes the call on.
macro_rules! calls {
    (
        |$b:ident, $h:ident|
        $(fn $query:ident(&self $(, $qa:ident: $qt:ty)*) -> $qr:ty;)*
        ---
        $(fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty $body:block)*
    ) => {
        trait Calls {
            $(fn $query(&self $(, $qa: $qt)*) -> $qr;)*
            $(fn $name(&mut self $(, $arg: $type)*) -> $result;)*
        }

        impl<B: Backend> Calls for Held<'_, B> {
            $(fn $query(&self $(, $qa: $qt)*) -> $qr {
                self.backend.$query($($qa),*)
            })*
            $(fn $name(&mut self $(, $arg: $type)*) -> $result {
                let Self { backend: $b, handles: $h } = self;
                let _ = &$h;
                $body
            })*
        }

        // A method that is left out here would silently use its fallback.
        #[deny(clippy::missing_trait_methods)]
        impl Backend for Erased<'_> {
            type Bdd = ErasedBdd;

            fn host<R: Send>(&mut self, client: impl FnOnce(&mut Self) -> R + Send) -> R {
                client(self)
            }

            $(fn $query(&self $(, $qa: $qt)*) -> $qr {
                self.0.$query($($qa),*)
            })*
            $(fn $name(&mut self $(, $arg: $type)*) -> $result {
                self.0.$name($($arg),*)
            })*
        }
    };
}

type Bdd = ErasedBdd;

calls! {
    |b, h|
    fn variable_count(&self) -> u32;
    fn level(&self, var: Var) -> u32;
    fn order(&self) -> Vec<Var>;
    fn settings(&self) -> Settings;
    fn warnings(&self) -> Vec<String>;
    ---
    fn add_variables(count: u32) -> Result<()> { b.add_variables(count) }
    fn constant(value: bool) -> Bdd { h.put(b.constant(value)) }
    fn variable(var: Var) -> Result<Bdd> { h.keep(b.variable(var)) }
    fn duplicate(f: &Bdd) -> Bdd { h.put(b.duplicate(h.get(f))) }
    fn release(f: Bdd) -> () { b.release(h.take(f)) }
    fn key(f: &Bdd) -> NodeKey { b.key(h.get(f)) }
    fn emulated() -> &mut OperationSet { b.emulated() }
    fn node(f: &Bdd) -> Result<Node<Bdd>> {
        Ok(match b.node(h.get(f))? {
            Node::Constant(value) => Node::Constant(value),
            Node::Branch { var, low, high } => Node::Branch { var, low: h.put(low), high: h.put(high) },
        })
    }
    fn ite(f: &Bdd, g: &Bdd, e: &Bdd) -> Result<Bdd> { h.keep(b.ite(h.get(f), h.get(g), h.get(e))) }
    fn not(f: &Bdd) -> Result<Bdd> { h.keep(b.not(h.get(f))) }
    fn apply(op: BinaryOp, f: &Bdd, g: &Bdd) -> Result<Bdd> { h.keep(b.apply(op, h.get(f), h.get(g))) }
    fn nary(op: NaryOp, operands: &[&Bdd]) -> Result<Bdd> { h.keep(b.nary(op, &h.all(operands))) }
    fn exists(vars: &Bdd, f: &Bdd) -> Result<Bdd> { h.keep(b.exists(h.get(vars), h.get(f))) }
    fn forall(vars: &Bdd, f: &Bdd) -> Result<Bdd> { h.keep(b.forall(h.get(vars), h.get(f))) }
    fn rel_prod(vars: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        h.keep(b.rel_prod(h.get(vars), h.get(f), h.get(g)))
    }
    fn cofactor(f: &Bdd, cube: &Bdd) -> Result<Bdd> { h.keep(b.cofactor(h.get(f), h.get(cube))) }
    fn restrict(f: &Bdd, care: &Bdd) -> Result<Bdd> { h.keep(b.restrict(h.get(f), h.get(care))) }
    fn constrain(f: &Bdd, care: &Bdd) -> Result<Bdd> { h.keep(b.constrain(h.get(f), h.get(care))) }
    fn rename(f: &Bdd, renaming: &Renaming) -> Result<Bdd> { h.keep(b.rename(h.get(f), renaming)) }
    fn compose(f: &Bdd, var: Var, g: &Bdd) -> Result<Bdd> { h.keep(b.compose(h.get(f), var, h.get(g))) }
    fn vector_compose(f: &Bdd, map: &[(Var, &Bdd)]) -> Result<Bdd> {
        let map: Vec<_> = map.iter().map(|&(var, g)| (var, h.get(g))).collect();
        let result = b.vector_compose(h.get(f), &map);
        h.keep(result)
    }
    fn support(f: &Bdd) -> Result<Bdd> { h.keep(b.support(h.get(f))) }
    fn one_sat(f: &Bdd) -> Result<Bdd> { h.keep(b.one_sat(h.get(f))) }
    fn equal(f: &Bdd, g: &Bdd) -> Result<bool> { b.equal(h.get(f), h.get(g)) }
    fn implies(f: &Bdd, g: &Bdd) -> Result<bool> { b.implies(h.get(f), h.get(g)) }
    fn size(f: &Bdd, convention: Convention) -> Result<u64> { b.size(h.get(f), convention) }
    fn sat_count(f: &Bdd) -> Result<BigUint> { b.sat_count(h.get(f)) }
    fn snapshot(roots: &[&Bdd]) -> Result<Snapshot> { b.snapshot(&h.all(roots)) }
    fn group(vars: &[Var]) -> Result<()> { b.group(vars) }
    fn fix_group(vars: &[Var]) -> Result<()> { b.fix_group(vars) }
    fn clear_groups() -> Result<()> { b.clear_groups() }
    fn set_order(order: &[Var]) -> Result<()> { b.set_order(order) }
    fn reorder(method: ReorderMethod) -> Result<()> { b.reorder(method) }
    fn set_auto_reorder(method: Option<ReorderMethod>) -> Result<()> { b.set_auto_reorder(method) }
    fn annotate(annotation: Annotation<'_, Bdd>) -> Result<()> {
        b.annotate(match annotation {
            Annotation::Phase(label) => Annotation::Phase(label),
            Annotation::Checkpoint => Annotation::Checkpoint,
            Annotation::VariableName(var, name) => Annotation::VariableName(var, name),
            Annotation::Output(name, f) => Annotation::Output(name, h.get(f)),
        })
    }
    fn counters() -> Counters { b.counters() }
}
