//! An SMV file as it is written. Expressions lie in one list, so that none is deep to drop.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fault::{Fault, Place};

/// The most that expressions, definitions and modules may be nested.
const MOST_DEPTH: usize = 20_000;
/// The most bits of a word.
pub(super) const MOST_WIDTH: usize = 1024;

/// Runs one more level of a recursion on the input, with room on the stack for it.
pub(super) fn deeper<T>(
    depth: usize,
    place: Place,
    level: impl FnOnce(usize) -> Result<T, Fault>,
) -> Result<T, Fault> {
    if depth > MOST_DEPTH {
        let cause = format!("it is nested more than {MOST_DEPTH} deep");
        return Err(Fault::new(place, cause));
    }
    stacker::maybe_grow(128 << 10, 4 << 20, || level(depth + 1))
}

macro_rules! operators {
    ($($(#[$doc:meta])* $op:ident $text:literal)*) => {
        /// An operator on values.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Op { $($(#[$doc])* $op,)* }

        impl Op {
            pub(super) fn text(self) -> &'static str {
                match self { $(Self::$op => $text,)* }
            }
        }
    };
}

operators! {
    Not "!" And "&" Or "|" Xor "xor" Xnor "xnor" Iff "<->" Implies "->"
    Equal "=" Unequal "!=" Less "<" AtMost "<=" Greater ">" AtLeast ">="
    Negate "-" Add "+" Subtract "-" Multiply "*" Divide "/" Modulo "mod"
    Abs "abs" Min "min" Max "max" Count "count"
    ShiftLeft "<<" ShiftRight ">>" Concatenate "::" Bits "[:]" Extend "extend" Resize "resize"
    ToInt "toint" Bool "bool" Word1 "word1" Signed "signed" Unsigned "unsigned" SizeOf "sizeof"
    UnsignedConstant "uwconst" SignedConstant "swconst"
    Union "union" In "in" Range ".."
    /// Conditions and values in turn.
    Case "case"
    /// A `case` among the elements of an array.
    Element "[]"
}

/// What a temporal operator says of one path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Modality {
    Next,
    Finally,
    Globally,
    Until,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Temporal {
    pub(super) is_universal: bool,
    pub(super) modality: Modality,
    /// The first and the last step that it speaks of.
    pub(super) bounds: Option<[u16; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Constant {
    Truth(bool),
    Integer(i64),
    /// Lowest bit first.
    Word {
        bits: Box<[bool]>,
        is_signed: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ExprId(pub(super) usize);

pub(super) enum Form<'t> {
    Constant(Constant),
    Name(&'t str),
    Member(ExprId, &'t str),
    Index(ExprId, ExprId),
    Next(ExprId),
    Array(Vec<ExprId>),
    Apply(Op, Vec<ExprId>),
    Temporal(Temporal, Vec<ExprId>),
}

pub(super) struct Expr<'t> {
    pub(super) form: Form<'t>,
    pub(super) place: Place,
    /// Whether it is a temporal formula, or an operator on one.
    pub(super) is_temporal: bool,
}

pub(super) enum Member<'t> {
    Integer(i64),
    Symbol(&'t str),
}

pub(super) enum Element<'t> {
    Boolean,
    Range([ExprId; 2]),
    Enumeration(Vec<Member<'t>>),
    Word {
        width: ExprId,
        is_signed: bool,
    },
    Instance {
        module: &'t str,
        arguments: Vec<ExprId>,
        is_process: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    State,
    Frozen,
    Input,
}

pub(super) struct Declaration<'t> {
    pub(super) name: ExprId,
    pub(super) storage: Storage,
    /// The bounds of each dimension, if it is an array.
    pub(super) dimensions: Vec<[ExprId; 2]>,
    pub(super) element: Element<'t>,
}

/// The states or steps that an assignment or a constraint speaks of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum When {
    Initially,
    Always,
    InEachStep,
}

pub(super) enum Item<'t> {
    Variable(Declaration<'t>),
    Define {
        name: ExprId,
        value: ExprId,
    },
    Assign {
        when: When,
        target: ExprId,
        value: ExprId,
    },
    Constraint(When, ExprId),
    Fairness(ExprId),
    Specification {
        text: String,
        formula: ExprId,
        is_invariant: bool,
    },
    Isa(&'t str, Place),
}

pub(super) struct Module<'t> {
    pub(super) place: Place,
    pub(super) parameters: Vec<&'t str>,
    pub(super) items: Vec<Item<'t>>,
}

#[derive(Default)]
pub(super) struct Program<'t> {
    pub(super) expressions: Vec<Expr<'t>>,
    pub(super) modules: FxHashMap<&'t str, Module<'t>>,
    /// Of all enumerations.
    pub(super) symbols: FxHashSet<&'t str>,
}

impl<'t> std::ops::Index<ExprId> for Program<'t> {
    type Output = Expr<'t>;

    fn index(&self, id: ExprId) -> &Expr<'t> {
        &self.expressions[id.0]
    }
}
