//! Why an operation gave no result.

use crate::{MAX_VARIABLES, Operation, Var};

/// The result of an operation of the interface.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failed operation. Every handle that was valid before it is still valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The memory budget is used up.
    #[error("out of memory")]
    Memory,
    /// The limit on nodes is reached.
    #[error("the node limit is reached")]
    NodeLimit,
    /// The backend cannot do this, and no fallback can do it in its place.
    #[error("the backend does not support {0}")]
    Unsupported(Operation),
    /// The caller broke the operation's contract.
    #[error(transparent)]
    Operand(#[from] OperandFault),
    /// Any other failure, in the backend's own words.
    #[error("{0}")]
    Other(Box<str>),
}

/// What is wrong with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OperandFault {
    /// The variable has not been added.
    #[error("variable {0} does not exist")]
    UnknownVariable(Var),
    /// A substitution, order or group lists the variable twice.
    #[error("variable {0} is listed twice")]
    RepeatedVariable(Var),
    /// An order leaves out some variable.
    #[error("the order does not list every variable")]
    IncompleteOrder,
    /// A variable set is not a conjunction of plain variables.
    #[error("the variable set is not a conjunction of variables")]
    NotAVariableSet,
    /// A cube is not a conjunction of literals.
    #[error("the cube is not a conjunction of literals")]
    NotACube,
    /// There would be more than [`MAX_VARIABLES`].
    #[error("more than {MAX_VARIABLES} variables")]
    TooManyVariables,
    /// A function belongs to another manager.
    #[error("an operand belongs to another manager")]
    Foreign,
}
