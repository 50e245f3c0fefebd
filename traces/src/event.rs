//! The events of a trace.

use std::fmt;

use bddtrace_ddi::{BinaryOp, Convention, Fingerprint, NaryOp, Operation, ReorderMethod, Var};

/// Where a handle is kept between the event that makes it and its release.
///
/// Slots are dense: a result goes to an empty slot, or to the first that was never used. A table
/// indexed by slot is therefore as long as the most handles that are live at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);

impl Slot {
    /// The slot with this number.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// The slot's number.
    pub const fn number(self) -> u32 {
        self.0
    }

    /// The slot's number, for indexing.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Hands out dense [`Slot`]s, the most recently freed first.
#[derive(Clone, Debug, Default)]
pub struct SlotPool {
    free: Vec<Slot>,
    used: u32,
}

impl SlotPool {
    /// An empty slot.
    #[inline]
    pub fn take(&mut self) -> Slot {
        self.free.pop().unwrap_or_else(|| {
            self.used += 1;
            Slot(self.used - 1)
        })
    }

    /// Takes back a slot that has been released.
    #[inline]
    pub fn give(&mut self, slot: Slot) {
        self.free.push(slot);
    }
}

/// The number under which a renaming is declared. Numbers are dense, and may be declared anew.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RenamingId(pub u32);

/// A node count and how it was counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The count.
    pub nodes: u64,
    /// What counts as a node.
    pub convention: Convention,
}

/// What the recorder saw of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Expected {
    /// Its size in the recorded order.
    pub size: Option<Size>,
    /// Its fingerprint, which holds in every order.
    pub fingerprint: Option<Fingerprint>,
}

/// Where a result goes, and what is known of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target<'a> {
    /// An empty slot, so never that of an operand.
    pub slot: Slot,
    /// The checks on the result.
    pub expected: Expected,
    /// Its name in a text trace: letters, digits and underscores.
    pub name: Option<&'a str>,
}

impl From<Slot> for Target<'_> {
    fn from(slot: Slot) -> Self {
        Self {
            slot,
            expected: Expected::default(),
            name: None,
        }
    }
}

/// A call that gives one handle. Operands are in the order of the [`Backend`] method.
///
/// [`Backend`]: bddtrace_ddi::Backend
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Op<'a> {
    /// A constant.
    Constant(bool),
    /// A variable.
    Variable(Var),
    /// Another handle to the same function.
    Duplicate(Slot),
    /// Negation.
    Not(Slot),
    /// A binary operator.
    Apply(BinaryOp, Slot, Slot),
    /// An operator over any number of operands.
    Nary(NaryOp, &'a [Slot]),
    /// `(f, g, h)`: if `f` then `g` else `h`.
    Ite(Slot, Slot, Slot),
    /// `(vars, f)`
    Exists(Slot, Slot),
    /// `(vars, f)`
    Forall(Slot, Slot),
    /// `(vars, f, g)`
    RelProd(Slot, Slot, Slot),
    /// `(f, cube)`
    Cofactor(Slot, Slot),
    /// `(f, care)`
    Restrict(Slot, Slot),
    /// `(f, care)`
    Constrain(Slot, Slot),
    /// `(f, renaming)`
    Rename(Slot, RenamingId),
    /// `(f, var, g)`
    Compose(Slot, Var, Slot),
    /// `(f, vars, functions)`: two lists of one length.
    VectorCompose(Slot, &'a [Var], &'a [Slot]),
    /// The conjunction of the variables of a function.
    Support(Slot),
    /// One satisfying cube.
    OneSat(Slot),
}

impl Op<'_> {
    /// The kind of operation. Constants, variables and duplicates are none.
    #[inline]
    pub fn operation(&self) -> Option<Operation> {
        Some(match self {
            Self::Constant(_) | Self::Variable(_) | Self::Duplicate(_) => return None,
            Self::Not(_) => Operation::Not,
            Self::Apply(..) => Operation::Apply,
            Self::Nary(..) => Operation::Nary,
            Self::Ite(..) => Operation::Ite,
            Self::Exists(..) => Operation::Exists,
            Self::Forall(..) => Operation::Forall,
            Self::RelProd(..) => Operation::RelProd,
            Self::Cofactor(..) => Operation::Cofactor,
            Self::Restrict(..) => Operation::Restrict,
            Self::Constrain(..) => Operation::Constrain,
            Self::Rename(..) => Operation::Rename,
            Self::Compose(..) => Operation::Compose,
            Self::VectorCompose(..) => Operation::VectorCompose,
            Self::Support(_) => Operation::Support,
            Self::OneSat(_) => Operation::OneSat,
        })
    }

    /// Calls `visit` on each handle that the call reads, in order.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Slot)) {
        match *self {
            Self::Constant(_) | Self::Variable(_) => {}
            Self::Duplicate(f)
            | Self::Not(f)
            | Self::Rename(f, _)
            | Self::Support(f)
            | Self::OneSat(f) => visit(f),
            Self::Apply(_, f, g)
            | Self::Exists(f, g)
            | Self::Forall(f, g)
            | Self::Cofactor(f, g)
            | Self::Restrict(f, g)
            | Self::Constrain(f, g)
            | Self::Compose(f, _, g) => [f, g].into_iter().for_each(visit),
            Self::Ite(f, g, h) | Self::RelProd(f, g, h) => [f, g, h].into_iter().for_each(visit),
            Self::Nary(_, operands) => operands.iter().copied().for_each(visit),
            Self::VectorCompose(f, _, functions) => {
                visit(f);
                functions.iter().copied().for_each(visit);
            }
        }
    }
}

/// A call that gives an answer. The last field is the recorded answer, if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query<'a> {
    /// Whether two functions are the same.
    Equal(Slot, Slot, Option<bool>),
    /// Whether the first function implies the second.
    Implies(Slot, Slot, Option<bool>),
    /// The number of nodes, which depends on the order.
    Size(Slot, Convention, Option<u64>),
    /// The number of satisfying assignments to all variables so far, in decimal without leading
    /// zeros.
    SatCount(Slot, Option<&'a str>),
}

impl Query<'_> {
    /// The kind of operation.
    #[inline]
    pub fn operation(&self) -> Operation {
        match self {
            Self::Equal(..) => Operation::Equal,
            Self::Implies(..) => Operation::Implies,
            Self::Size(..) => Operation::Size,
            Self::SatCount(..) => Operation::SatCount,
        }
    }

    /// Whether the answer was recorded.
    pub fn has_answer(&self) -> bool {
        match self {
            Self::Equal(.., answer) | Self::Implies(.., answer) => answer.is_some(),
            Self::Size(.., answer) => answer.is_some(),
            Self::SatCount(_, answer) => answer.is_some(),
        }
    }
}

/// The root of a function as the recorder saw it.
///
/// In another order the top variable may differ; the results are still the cofactors by `var`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch<'a> {
    /// The top variable in the recorded order.
    pub var: Var,
    /// The cofactor where `var` is false.
    pub low: Target<'a>,
    /// The cofactor where `var` is true.
    pub high: Target<'a>,
}

/// One step of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Adds this many variables below all others.
    AddVariables(u32),
    /// Makes a handle.
    Compute(Target<'a>, Op<'a>),
    /// Reads the root of a function, which has no branch if it is a constant.
    Children(Slot, Option<Branch<'a>>),
    /// Asks a question.
    Query(Query<'a>),
    /// Gives a handle back and empties its slot.
    Release(Slot),
    /// `(id, old, new)`: declares a renaming by two lists of one length.
    Renaming(RenamingId, &'a [Var], &'a [Var]),
    /// Asks that these variables stay together.
    Group(&'a [Var]),
    /// Asks that these variables stay together, and that the group's parts keep their order.
    FixedGroup(&'a [Var]),
    /// Dissolves every group.
    ClearGroups,
    /// Imposes an order: every variable once, top first.
    SetOrder(&'a [Var]),
    /// Searches for a better order now.
    Reorder(ReorderMethod),
    /// Allows or forbids reordering at any time.
    AutoReorder(Option<ReorderMethod>),
    /// A phase with this label begins.
    Phase(&'a str),
    /// A good place to reorder, with the number that the client gave it.
    Checkpoint(i64),
    /// Names a variable.
    VariableName(Var, &'a str),
    /// Names a result of the whole computation. The slot may be released afterwards.
    Output(&'a str, Slot),
    /// A comment of a text trace, without its `#`.
    Comment(&'a str),
}

impl<'a> Event<'a> {
    /// The kind of operation, if the event counts as one.
    #[inline]
    pub fn operation(&self) -> Option<Operation> {
        match self {
            Self::Compute(_, op) => op.operation(),
            Self::Children(..) => Some(Operation::Children),
            Self::Query(query) => Some(query.operation()),
            Self::Group(_) | Self::FixedGroup(_) | Self::ClearGroups => Some(Operation::Group),
            Self::SetOrder(_) => Some(Operation::SetOrder),
            Self::Reorder(_) => Some(Operation::Reorder),
            _ => None,
        }
    }

    /// Calls `visit` on each handle that the event reads or releases, in order.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Slot)) {
        match *self {
            Self::Compute(_, op) => op.for_each_operand(visit),
            Self::Query(Query::Equal(f, g, _) | Query::Implies(f, g, _)) => {
                [f, g].into_iter().for_each(visit)
            }
            Self::Query(Query::Size(f, ..) | Query::SatCount(f, _))
            | Self::Children(f, _)
            | Self::Release(f)
            | Self::Output(_, f) => visit(f),
            _ => {}
        }
    }

    /// Calls `visit` on each result of the event, in order.
    #[inline]
    pub fn for_each_target(&self, mut visit: impl FnMut(&Target<'a>)) {
        match self {
            Self::Compute(target, _) => visit(target),
            Self::Children(_, Some(Branch { low, high, .. })) => {
                [low, high].into_iter().for_each(visit)
            }
            _ => {}
        }
    }
}

/// Follows whether a trace says which order the recorded package was in.
///
/// It does at the start. After a `Reorder` it does not until a `SetOrder`, and while automatic
/// reordering is on it never does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RecordedOrder {
    lost: bool,
    automatic: bool,
}

impl RecordedOrder {
    /// Takes the next event into account.
    #[inline]
    pub fn observe(&mut self, event: &Event<'_>) {
        match event {
            Event::Reorder(_) => self.lost = true,
            Event::SetOrder(_) => self.lost = self.automatic,
            Event::AutoReorder(method) => {
                self.automatic = method.is_some();
                self.lost |= self.automatic;
            }
            _ => {}
        }
    }

    /// Whether recorded sizes refer to an order that a replay can reproduce.
    pub fn is_known(self) -> bool {
        !self.lost
    }
}
