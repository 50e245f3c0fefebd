//! The binary operators of a package with complement edges.

use bddtrace_ddi::BinaryOp::{self, Diff, Imp, InvImp, Less, Nand, Nor, Or, Xnor, Xor};

/// An operator as and or xor between complement marks, which is how CUDD and Sylvan make their own:
/// whether it is xor, and whether to negate the two operands and the result.
#[inline]
pub(crate) fn and_or_xor(op: BinaryOp) -> (bool, [bool; 3]) {
    let negations = [
        matches!(op, Or | Nor | InvImp | Less),
        matches!(op, Or | Nor | Imp | Diff | Xnor),
        matches!(op, Or | Nand | Imp | InvImp),
    ];
    (matches!(op, Xor | Xnor), negations)
}
