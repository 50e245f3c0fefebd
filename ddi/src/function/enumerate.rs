//! Walking a function's satisfying cubes and assignments.

use super::Function;
use crate::{Backend, Node, Result, Var};

/// The paths of a function that lead to true; see [`Function::cubes`].
pub struct Cubes<'b, B: Backend> {
    path: Vec<(Var, bool)>,
    /// Each branch that is still to be taken: the path's length before it, its literal, its target.
    pending: Vec<Branch<'b, B>>,
}

type Branch<'b, B> = (usize, Option<(Var, bool)>, Function<'b, B>);

/// The satisfying assignments of a function; see [`Function::models`].
pub struct Models<'b, B: Backend> {
    cubes: Cubes<'b, B>,
    values: Vec<bool>,
    /// The variables that the current cube leaves open.
    open: Vec<usize>,
}

impl<'b, B: Backend> Function<'b, B> {
    /// Disjoint cubes whose union is this function, one at a time, each as its literals from the
    /// top. The walk calls [`Backend::node`], so a recorder writes it down. An error ends it.
    pub fn cubes(&self) -> Cubes<'b, B> {
        Cubes {
            path: Vec::new(),
            pending: vec![(0, None, self.clone())],
        }
    }

    /// Each assignment to all of the manager's variables that satisfies it, one at a time, as the
    /// variables' values by number.
    pub fn models(&self) -> Models<'b, B> {
        Models {
            cubes: self.cubes(),
            values: vec![false; self.manager().backend().variable_count() as usize],
            open: Vec::new(),
        }
    }
}

impl<B: Backend> Iterator for Cubes<'_, B> {
    type Item = Result<Vec<(Var, bool)>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (length, literal, f) = self.pending.pop()?;
            self.path.truncate(length);
            self.path.extend(literal);
            match f.node() {
                Ok(Node::Constant(false)) => {}
                Ok(Node::Constant(true)) => return Some(Ok(self.path.clone())),
                Ok(Node::Branch { var, low, high }) => {
                    let branch = |(value, child)| (self.path.len(), Some((var, value)), child);
                    let branches = [(true, high), (false, low)].map(branch);
                    self.pending.extend(branches);
                }
                Err(error) => {
                    self.pending.clear();
                    return Some(Err(error));
                }
            }
        }
    }
}

impl<B: Backend> Iterator for Models<'_, B> {
    type Item = Result<Vec<bool>>;

    fn next(&mut self) -> Option<Self::Item> {
        // The open variables count upwards in binary. An overflow leaves them all false.
        for &at in self.open.iter().rev() {
            self.values[at] ^= true;
            if self.values[at] {
                return Some(Ok(self.values.clone()));
            }
        }
        self.open.clear();
        Some(self.cubes.next()?.map(|cube| {
            let mut fixed = vec![None; self.values.len()];
            for (var, value) in cube {
                fixed[var.index()] = Some(value);
            }
            self.open = (0..fixed.len()).filter(|&at| fixed[at].is_none()).collect();
            self.values = fixed.iter().map(|value| *value == Some(true)).collect();
            self.values.clone()
        }))
    }
}
