//! Who holds the backend, and who releases a handle.

use std::cell::{RefCell, RefMut};
use std::fmt;
use std::rc::Rc;

use crate::{Backend, OperandFault, Result};

/// A backend, shared by the [`Function`]s made in it. The backend is free again once the manager,
/// its clones and all its functions are dropped.
pub struct Manager<'b, B>(Rc<RefCell<&'b mut B>>);

/// A Boolean function. Cloning it is free, and its handle is released with its last clone.
///
/// Methods give a [`Result`]. The operators `&`, `|`, `^` and `!` cannot, so where one fails it
/// gives a *failed* function, as arithmetic gives NaN: all that is computed from it fails too, and
/// the first method that is called on it, such as [`checked`](Self::checked), gives the error.
pub struct Function<'b, B: Backend>(Rc<Held<'b, B>>);

struct Held<'b, B: Backend> {
    manager: Manager<'b, B>,
    handle: Result<B::Bdd>,
}

impl<B> Clone for Manager<'_, B> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<B: Backend> Clone for Function<'_, B> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<B> fmt::Debug for Manager<'_, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Manager").finish_non_exhaustive()
    }
}

impl<B: Backend> fmt::Debug for Function<'_, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.handle {
            Ok(_) => f.debug_struct("Function").finish_non_exhaustive(),
            Err(error) => f.debug_tuple("Function").field(error).finish(),
        }
    }
}

impl<B: Backend> Drop for Held<'_, B> {
    fn drop(&mut self) {
        let handle = std::mem::replace(&mut self.handle, Err(OperandFault::Foreign.into()));
        // A backend that has just panicked may well panic again, which would abort the process.
        if let (Ok(handle), false) = (handle, std::thread::panicking()) {
            self.manager.backend().release(handle);
        }
    }
}

impl<'b, B: Backend> Manager<'b, B> {
    /// A manager of any backend, or of a recorder around one.
    pub fn new(backend: &'b mut B) -> Self {
        Self(Rc::new(RefCell::new(backend)))
    }

    /// The backend itself, for its order, groups and counters.
    ///
    /// # Panics
    /// While this is held, using or dropping a function of this manager panics.
    pub fn backend(&self) -> RefMut<'_, B> {
        RefMut::map(self.0.borrow_mut(), |backend| &mut **backend)
    }

    /// The function of a handle that this manager's backend gave out.
    pub fn adopt(&self, handle: B::Bdd) -> Function<'b, B> {
        self.hold(Ok(handle))
    }

    pub(super) fn hold(&self, handle: Result<B::Bdd>) -> Function<'b, B> {
        let manager = self.clone();
        Function(Rc::new(Held { manager, handle }))
    }

    /// The result of one call to the backend.
    pub(super) fn call(
        &self,
        operation: impl FnOnce(&mut B) -> Result<B::Bdd>,
    ) -> Result<Function<'b, B>> {
        let handle = operation(&mut self.backend())?;
        Ok(self.adopt(handle))
    }

    /// The handle of an operand, which must be one of this manager's functions.
    pub(super) fn own<'f>(&self, f: &'f Function<'b, B>) -> Result<&'f B::Bdd> {
        match Rc::ptr_eq(&self.0, &f.manager().0) {
            true => f.handle(),
            false => Err(OperandFault::Foreign.into()),
        }
    }
}

impl<'b, B: Backend> Function<'b, B> {
    /// The manager that it was made in.
    pub fn manager(&self) -> &Manager<'b, B> {
        &self.0.manager
    }

    /// Its handle, for a call to [`Manager::backend`].
    pub fn handle(&self) -> Result<&B::Bdd> {
        self.0.handle.as_ref().map_err(Clone::clone)
    }

    /// This function, or the error of the operator that failed to make it.
    pub fn checked(self) -> Result<Self> {
        self.handle()?;
        Ok(self)
    }
}
