//! Seeded random programs, which make the same calls on every engine.

use bddtrace_ddi::{
    Backend, BinaryOp, Error, NaryOp, Renaming, ReorderMethod, Result, Var, fallback,
};
use fastrand::Rng;

/// The functions that a program keeps.
const POOL: usize = 8;

pub struct Program<'a, B: Backend> {
    pub bdds: &'a mut B,
    pub pool: Vec<B::Bdd>,
    random: Rng,
}

impl<'a, B: Backend> Program<'a, B> {
    pub fn new(bdds: &'a mut B, seed: u64) -> Self {
        Self {
            pool: (0..POOL).map(|_| bdds.constant(false)).collect(),
            bdds,
            random: Rng::with_seed(seed),
        }
    }

    fn vars(&mut self, count: usize) -> Vec<Var> {
        let mut vars = Vec::from_iter((0..self.bdds.variable_count()).map(Var::new));
        self.random.shuffle(&mut vars);
        vars.truncate(count);
        vars
    }

    /// Replaces a function of the pool. A limit that is met leaves the pool as it is.
    pub fn step(&mut self) {
        let [at, f, g, h] = [(); 4].map(|()| self.random.usize(..POOL));
        let result = self.compute([f, g, h]);
        if let Some(result) = unless_limited(result) {
            self.bdds
                .release(std::mem::replace(&mut self.pool[at], result));
        }
    }

    fn compute(&mut self, operands: [usize; 3]) -> Result<B::Bdd> {
        let (kind, vars) = (self.random.u32(..24), self.vars(8));
        let op = self.random.choice(BinaryOp::ALL).copied().unwrap();
        let few = &vars[..self.random.usize(1..=3)];
        let (b, [f, g, h]) = (&mut *self.bdds, operands.map(|at| &self.pool[at]));
        let set = |b: &mut B| fallback::cube(b, few.iter().map(|&var| (var, true)));
        let temporary = match kind {
            // Results drift towards constants, so new material is often mixed in.
            0..8 => pairs(b, &vars)?,
            8..13 => set(b)?,
            _ => b.constant(true),
        };
        let result = match kind {
            0..8 => b.apply(BinaryOp::Xor, f, &temporary),
            8 => b.exists(&temporary, f),
            9 => b.forall(&temporary, f),
            10..12 => b.rel_prod(&temporary, f, g),
            12 => b.cofactor(f, &temporary),
            13..16 => b.apply(op, f, g),
            16 => b.ite(f, g, h),
            17 => b.nary(NaryOp::Or, &[f, g, h]),
            18 => b.rename(f, &Renaming::new([(vars[0], vars[1]), (vars[1], vars[0])])?),
            19 => b.compose(f, vars[0], g),
            20 => b.vector_compose(f, &[(vars[0], g), (vars[1], h)]),
            21 => b.constrain(f, g),
            22 => b.implies(f, g).and_then(|_| b.not(f)),
            _ => b.support(f),
        };
        b.release(temporary);
        result
    }

    /// Imposes a random order, or has the engine search for one.
    pub fn change_order(&mut self) {
        let order = self.vars(usize::MAX);
        unless_limited(match self.random.bool() {
            true => self.bdds.set_order(&order),
            false => self.bdds.reorder(ReorderMethod::Sift),
        });
    }
}

fn unless_limited<T>(result: Result<T>) -> Option<T> {
    match result {
        Err(Error::Memory | Error::NodeLimit) => None,
        result => Some(result.unwrap()),
    }
}

/// `x0 x1 ∨ x2 x3 ∨ ...`
pub fn pairs<B: Backend>(b: &mut B, vars: &[Var]) -> Result<B::Bdd> {
    let none = b.constant(false);
    vars.chunks(2).try_fold(none, |sum, pair| {
        let next = fallback::cube(b, pair.iter().map(|&var| (var, true))).and_then(|term| {
            let next = b.apply(BinaryOp::Or, &sum, &term);
            b.release(term);
            next
        });
        b.release(sum);
        next
    })
}
