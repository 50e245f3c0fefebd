//! Substitution, which the paper leaves out. A partial result stays at the depth of its top
//! variable, and its paths are completed only as far as its parent needs.

use bddtrace_ddi::{Result, Var};
use rustc_hash::FxHashMap;

use super::descend::descend;
use super::reduced::Placed;
use super::state::Complete;
use super::store::Id;

/// What takes the place of a variable.
#[derive(Clone, Copy, Debug)]
pub(super) enum Image {
    Variable(Var),
    Function(Placed),
}

struct Substitution<F> {
    image: F,
    done: FxHashMap<Id, Placed>,
}

impl Complete {
    /// `f` with `image(var)` in the place of each variable.
    pub(super) fn substitute(&mut self, f: Placed, image: impl Fn(Var) -> Image) -> Result<Placed> {
        let done = FxHashMap::default();
        self.visit(f.id, f.depth, &mut Substitution { image, done })
    }

    fn visit(
        &mut self,
        id: Id,
        depth: u32,
        substitution: &mut Substitution<impl Fn(Var) -> Image>,
    ) -> Result<Placed> {
        if self.store.constants(depth).contains(&id) {
            return Ok(self.skip_redundant(id, depth));
        }
        if let Some(&result) = substitution.done.get(&id) {
            return Ok(result);
        }
        let [low, high] = self.store.children(id);
        let result = descend(depth, || {
            let new_low = self.visit(low, depth + 1, substitution)?;
            if low == high {
                return Ok(new_low);
            }
            let new_high = self.visit(high, depth + 1, substitution)?;
            self.branch((substitution.image)(Var::new(depth)), new_low, new_high)
        })?;
        substitution.done.insert(id, result);
        Ok(result)
    }

    /// `if test then high else low`.
    fn branch(&mut self, test: Image, low: Placed, high: Placed) -> Result<Placed> {
        let top = low.depth.min(high.depth);
        let test = match test {
            Image::Variable(var) if var.number() < top => {
                let depth = var.number();
                let (low, high) = (self.lift(low, depth + 1)?, self.lift(high, depth + 1)?);
                let id = self.store.find_or_add(low, high)?;
                return Ok(Placed { id, depth });
            }
            Image::Variable(var) => self.cube(&[(var, true)])?,
            Image::Function(test) => test,
        };
        self.aligned([test, high, low], |complete, [f, g, h], depth| {
            complete.choose(f, g, h, depth)
        })
    }
}
