//! Random programs: any operation on the results of earlier ones, with releases in between.

use super::call::Call;
use super::ordering::{allow_automatic, required};
use super::random::Random;
use super::random::Round;
use super::rig::{Rig, Slot};
use super::verdict::Checked;
use crate::{Backend, BinaryOp, Error, NaryOp, Operation, Renaming, ReorderMethod, Var};

/// The most functions that a program holds between steps.
const POOL: usize = 20;

pub(super) fn small<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let variables = 4 + round.random.below(4) as u32;
    Program::new(backend, round, variables, variables)?.run(300)
}

pub(super) fn large<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let variables = 10 + round.random.below(3) as u32;
    Program::new(backend, round, variables, variables)?.run(150)
}

pub(super) fn late_variables<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    Program::new(backend, round, 1, 9)?.run(250)
}

pub(super) fn reordered<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let mut program = Program::new(backend, round, 5, 8)?;
    let reversed: Vec<_> = program.rig.vars().into_iter().rev().collect();
    let able = program.rig.set_order(&reversed)? || program.rig.reorder(ReorderMethod::Sift)?;
    required(able, Operation::SetOrder)?;
    program.reorders = true;
    program.run(200)
}

pub(super) fn automatic<B: Backend>(backend: &mut B, round: &mut Round) -> Checked {
    let mut program = Program::new(backend, round, 9, 11)?;
    allow_automatic(program.rig.backend)?;
    program.rig.automatic = true;
    program.run(200)
}

struct Program<'a, B: Backend> {
    rig: Rig<'a, B>,
    random: &'a mut Random,
    /// Renamings made so far, which are used again after releases, reordering and new variables.
    renamings: Vec<Renaming>,
    reorders: bool,
}

impl<'a, B: Backend> Program<'a, B> {
    fn new(backend: &'a mut B, round: &'a mut Round, variables: u32, most: u32) -> Checked<Self> {
        Ok(Self {
            rig: Rig::new(backend, variables, most)?,
            random: &mut round.random,
            renamings: Vec::new(),
            reorders: false,
        })
    }

    fn run(mut self, steps: usize) -> Checked {
        for step in 0..steps {
            self.step()
                .map_err(|stop| stop.within(format_args!("step {step}")))?;
        }
        self.rig.audit()
    }

    fn step(&mut self) -> Checked {
        while self.rig.held.len() < 4 {
            self.fresh()?;
        }
        match self.random.below(100) {
            0..8 => drop(self.fresh()?),
            8..12 => {
                let (f, g) = (self.any(), self.any());
                self.rig.inspect(f)?;
                self.rig.compare(f, g)?;
            }
            12 => self.rig.audit()?,
            13 => self.shrink_to(1),
            14..18 => {
                let room = self.rig.projections.len() - self.rig.vars().len();
                let count = self.random.below(room.min(2) + 1);
                self.rig.add_variables(count as u32)?;
            }
            18..24 if self.reorders => self.change_order()?,
            _ => {
                let result = self.operation()?;
                // Results drift towards constants, which would soon be all that there is to test.
                if self.rig.table(result).support().len() < 3 && !self.random.one_in(4) {
                    self.rig.release(result);
                }
            }
        }
        self.shrink_to(POOL);
        Ok(())
    }

    fn shrink_to(&mut self, count: usize) {
        while self.rig.held.len() > count {
            let victim = self.any();
            self.rig.release(victim);
        }
    }

    fn any(&mut self) -> Slot {
        Slot(self.random.below(self.rig.held.len()))
    }

    /// A random function of up to five variables, mixed with a held one.
    fn fresh(&mut self) -> Checked<Slot> {
        let vars = self.random.sample(&self.rig.vars(), 5);
        let values = self.random.word();
        let f = self.rig.build(&self.rig.width.table(|row| {
            let pack = |index: usize, var: &Var| 2 * index + (row >> var.number() & 1);
            values >> vars.iter().fold(0, pack) & 1 == 1
        }))?;
        let other = self.any();
        self.rig.hold(Call::Apply(BinaryOp::Xor, f, other))
    }

    fn change_order(&mut self) -> Checked {
        let vars = self.rig.vars();
        if self.random.one_in(2) {
            self.rig.set_order(&self.random.sample(&vars, vars.len()))?;
        } else {
            use ReorderMethod::{Sift, SiftConverge, Window3};
            self.rig
                .reorder(self.random.pick(&[Sift, SiftConverge, Window3]))?;
        }
        Ok(())
    }

    /// Usually few variables, so that quantifying them leaves something.
    fn some_vars(&mut self) -> Vec<Var> {
        let mut vars = self.random.subset(&self.rig.vars());
        if !self.random.one_in(4) {
            vars.truncate(1 + self.random.below(3));
        }
        vars
    }

    fn operation(&mut self) -> Checked<Slot> {
        let (f, g, h) = (self.any(), self.any(), self.any());
        let vars = self.some_vars();
        let var = self.random.pick(&self.rig.vars());
        let (list, map, renaming): (Vec<_>, Vec<_>, _);
        let call = match self.random.below(24) {
            0 => Call::Variable(var),
            1 => Call::Not(f),
            2..7 => Call::Apply(self.random.pick(BinaryOp::ALL), f, g),
            7 => {
                list = (0..self.random.below(6)).map(|_| self.any()).collect();
                Call::Nary(self.random.pick(NaryOp::ALL), &list)
            }
            8..11 => Call::Ite(f, g, h),
            11 => Call::Exists(self.rig.variable_set(&vars)?, f),
            12 => Call::Forall(self.rig.variable_set(&vars)?, f),
            13..15 => Call::RelProd(self.rig.variable_set(&vars)?, f, g),
            15 => {
                let literals: Vec<_> = vars.iter().map(|&v| (v, self.random.one_in(2))).collect();
                Call::Cofactor(f, self.rig.cube(&literals)?)
            }
            16 => Call::Restrict(f, g),
            17 => Call::Constrain(f, g),
            18..21 => {
                renaming = self.renaming()?;
                Call::Rename(f, &renaming)
            }
            21 => Call::Compose(f, var, g),
            22 => {
                map = vars.iter().map(|&var| (var, self.any())).collect();
                Call::VectorCompose(f, &map)
            }
            _ => self
                .random
                .pick(&[Call::Support(f), Call::OneSat(f), Call::Duplicate(f)]),
        };
        self.rig.hold(call)
    }

    fn renaming(&mut self) -> Checked<Renaming> {
        if !self.renamings.is_empty() && self.random.one_in(2) {
            return Ok(self.renamings[self.random.below(self.renamings.len())].clone());
        }
        let order = self.rig.backend.order();
        let old = self.random.subset(&order);
        let neighbours = order.chunks_exact(2).map(|pair| (pair[0], pair[1]));
        let pairs: Vec<_> = match self.random.below(6) {
            0 => neighbours.collect(),
            1 => neighbours.map(|(upper, lower)| (lower, upper)).collect(),
            2 => neighbours.flat_map(|(a, b)| [(a, b), (b, a)]).collect(),
            3 => order.windows(2).map(|pair| (pair[0], pair[1])).collect(),
            4 => {
                let permuted = self.random.sample(&old, old.len());
                old.into_iter().zip(permuted).collect()
            }
            _ => old.iter().map(|&v| (v, self.random.pick(&order))).collect(),
        };
        let renaming = Renaming::new(pairs).map_err(Error::from)?;
        self.renamings.push(renaming.clone());
        Ok(renaming)
    }
}
