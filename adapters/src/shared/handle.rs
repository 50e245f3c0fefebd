//! A handle that knows its manager, and remembers whether its function is a cube.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use bddtrace_ddi::OperandFault;

/// What a function is good for as an operand. No order changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A conjunction of variables.
    VariableSet = 1,
    /// A conjunction of literals, some of them negative.
    Cube,
    Other,
}

/// An owned reference to a function of a wrapped package.
///
/// The package's own reference is reached only through the [`Owner`] that wrapped it. A handle
/// cannot be copied and is released by value, so none outlives its reference.
///
/// A cube is walked for validation at its first use only, so that the packages are not charged for
/// a check that their own clients would not make.
pub struct Handle<T> {
    raw: T,
    owner: Owner,
    /// A [`Shape`], or 0 until it is known.
    shape: AtomicU8,
}

impl<T> Handle<T> {
    /// A handle for another reference to the same function.
    pub(crate) fn twin(&self, raw: T) -> Self {
        let (owner, shape) = (self.owner, AtomicU8::new(self.shape.load(Relaxed)));
        Self { raw, owner, shape }
    }

    pub(crate) fn known_shape(&self) -> Option<Shape> {
        let code = self.shape.load(Relaxed);
        [Shape::VariableSet, Shape::Cube, Shape::Other]
            .into_iter()
            .find(|&shape| shape as u8 == code)
    }

    fn shape(&self, walk: impl FnOnce() -> Shape) -> Shape {
        let shape = self.known_shape().unwrap_or_else(walk);
        self.shape.store(shape as u8, Relaxed);
        shape
    }

    pub(crate) fn check_set(&self, walk: impl FnOnce() -> Shape) -> Result<(), OperandFault> {
        let valid = self.shape(walk) == Shape::VariableSet;
        valid.then_some(()).ok_or(OperandFault::NotAVariableSet)
    }

    pub(crate) fn check_cube(&self, walk: impl FnOnce() -> Shape) -> Result<(), OperandFault> {
        let valid = self.shape(walk) != Shape::Other;
        valid.then_some(()).ok_or(OperandFault::NotACube)
    }
}

/// The identity of a manager, which no later one has. A C library cannot tell another manager's
/// handle from its own, and would corrupt memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Owner(u32);

impl Owner {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let number = NEXT.fetch_update(Relaxed, Relaxed, |number| number.checked_add(1));
        Self(number.expect("a process opens fewer than 2^32 managers"))
    }

    pub(crate) fn wrap<T>(self, raw: T) -> Handle<T> {
        let (owner, shape) = (self, AtomicU8::new(0));
        Handle { raw, owner, shape }
    }

    pub(crate) fn raw<T>(self, f: &Handle<T>) -> &T {
        assert!(f.owner == self, "the handle belongs to another manager");
        &f.raw
    }

    pub(crate) fn unwrap<T>(self, f: Handle<T>) -> T {
        self.raw(&f);
        f.raw
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_is_walked_once() {
        let cube = Owner::new().wrap(());
        assert_eq!(cube.check_cube(|| Shape::Cube), Ok(()));
        let again = cube.twin(()).check_set(|| panic!("walked again"));
        assert_eq!(again, Err(OperandFault::NotAVariableSet));
    }
}
