//! The functions of the text format, and the arguments that each takes.

use bddtrace_ddi::{BinaryOp, NaryOp};

use super::{quoted, syntax};
use crate::Cause;

/// A kind of argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The name of a function.
    Handle,
    /// The name of an input.
    Variable,
    /// The name of a registered substitution.
    Map,
    Number,
    Text,
}

/// The results and arguments of a function.
pub(super) struct Signature {
    pub results: usize,
    fixed: &'static [Kind],
    /// What may follow any number of times.
    repeated: &'static [Kind],
}

impl Signature {
    pub fn kind(&self, index: usize) -> Option<Kind> {
        match index.checked_sub(self.fixed.len()) {
            None => Some(self.fixed[index]),
            Some(index) => index
                .checked_rem(self.repeated.len())
                .map(|index| self.repeated[index]),
        }
    }

    pub fn takes(&self, count: usize) -> bool {
        count
            .checked_sub(self.fixed.len())
            .is_some_and(|rest| rest.is_multiple_of(self.repeated.len()))
    }
}

macro_rules! functions {
    ($($variant:ident = $name:literal ($($fixed:ident),* $(; $($repeated:ident),*)?) -> $results:literal,)*) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(super) enum Function {
            /// `a = b;`
            #[default]
            Copy,
            Nary(NaryOp),
            Binary(BinaryOp),
            $($variant,)*
        }

        impl Function {
            fn find(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => NaryOp::from_name(name).map(Self::Nary).or_else(|| BinaryOp::from_name(name).map(Self::Binary)),
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    Self::Copy => "a copy",
                    Self::Nary(op) => op.name(),
                    Self::Binary(op) => op.name(),
                    $(Self::$variant => $name,)*
                }
            }

            pub fn signature(self) -> Signature {
                let (results, fixed, repeated): (_, &[Kind], &[Kind]) = match self {
                    Self::Copy => (1, &[Kind::Handle], &[]),
                    Self::Nary(_) => (1, &[], &[Kind::Handle]),
                    Self::Binary(_) => (1, &[Kind::Handle, Kind::Handle], &[]),
                    $(Self::$variant => ($results, &[$(Kind::$fixed),*], &[$($(Kind::$repeated),*)?]),)*
                };
                Signature { results, fixed, repeated }
            }
        }
    };
}

functions! {
    Leaf = "new_int_leaf" (Number) -> 1,
    Not = "not" (Handle) -> 1,
    Ite = "ite" (Handle, Handle, Handle) -> 1,
    Exists = "exists" (Handle, Handle) -> 1,
    Forall = "forall" (Handle, Handle) -> 1,
    RelProd = "rel_prod" (Handle, Handle, Handle) -> 1,
    Restrict = "restrict" (Handle, Handle) -> 1,
    Support = "support_vars" (Handle) -> 1,
    ToNext = "vars_curr_to_next" (Handle) -> 1,
    ToCurrent = "vars_next_to_curr" (Handle) -> 1,
    Equal = "are_equal" (Handle, Handle) -> 0,
    Print = "trace_verbose_print" (Text) -> 0,
    Checkpoint = "check_point_for_force_reordering" (Number) -> 0,
    Group = "group_vars" (; Variable) -> 0,
    RegisterMap = "register_vars_to_fns_map" (; Variable, Handle) -> 1,
    FreeMap = "free_vars_to_fns_map" (Map) -> 0,
    Compose = "compose" (Handle, Map) -> 1,
    SetToBdd = "varset_to_bdd" (Handle) -> 1,
    SetDifference = "varset_diff" (Handle, Handle) -> 1,
    GraphSize = "graph_size" (Handle) -> 1,

    Cofactor = "cofactor" (Handle, Handle) -> 1,
    Constrain = "constrain" (Handle, Handle) -> 1,
    Rename = "rename" (Handle, Number) -> 1,
    Substitute = "substitute" (Handle, Variable, Handle) -> 1,
    SubstituteAll = "substitute_all" (Handle; Variable, Handle) -> 1,
    OneSat = "one_sat" (Handle) -> 1,
    Children = "children" (Handle, Variable) -> 2,
    NoChildren = "no_children" (Handle) -> 0,
    Implies = "implies" (Handle, Handle) -> 0,
    Size = "size" (Handle) -> 0,
    ComplementSize = "complement_size" (Handle) -> 0,
    SatCount = "sat_count" (Handle) -> 0,
    Release = "release" (Handle) -> 0,
    AddVariables = "add_variables" (Number) -> 0,
    NameVariable = "name_variable" (Variable, Text) -> 0,
    Renaming = "renaming" (Number; Variable, Variable) -> 0,
    FixedGroup = "fixed_group" (; Variable) -> 0,
    ClearGroups = "clear_groups" () -> 0,
    SetOrder = "set_order" (; Variable) -> 0,
    Reorder = "reorder" (Text) -> 0,
    AutoReorder = "auto_reorder" (Text) -> 0,
    Output = "output" (Text, Handle) -> 0,
    Comment = "comment" (Text) -> 0,

    Name = "name" (Text) -> 0,
    Recorder = "recorder" (Text) -> 0,
    Property = "property" (Text, Text) -> 0,
    Dialect = "dialect" (Text) -> 0,
    ExplicitReleases = "explicit_releases" () -> 0,
    CutShort = "cut_short" () -> 0,
}

/// The format's operations on diagrams with numbers as leaves.
const WORD_LEVEL: &[&str] = &[
    "apply_equal",
    "apply_gt",
    "apply_lt",
    "bdd_convert_to_add",
    "div",
    "get_leaf",
    "in_set",
    "integer_range",
    "minus",
    "mod",
    "new_floating_leaf",
    "new_floating_str",
    "plus",
    "times",
    "union",
];

impl Function {
    pub fn named(name: &str) -> Result<Self, Cause> {
        Self::find(name).ok_or_else(|| {
            if WORD_LEVEL.contains(&name) {
                Cause::WordLevel(name.into())
            } else {
                syntax(format!("unknown operation {}", quoted(name)))
            }
        })
    }
}
