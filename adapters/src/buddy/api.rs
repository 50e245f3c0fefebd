//! The part of `bdd.h`, version 2.4, that we use.

use std::ffi::{c_char, c_int, c_ulong, c_void};

use bddtrace_ddi::{BinaryOp, ReorderMethod};

use crate::shared::{Loaded, Source, foreign_functions};

static SOURCE: Source = Source {
    package: "BuDDy",
    variable: Some("BDDTRACE_BUDDY_LIB"),
    system_names: &["libbdd.so.0", "libbdd.so", "libbdd.dylib"],
    advice: "Install it (libbdd-dev on Debian and Ubuntu), or give buddy:lib=PATH, or set \
             BDDTRACE_BUDDY_LIB",
    stays_loaded: false,
};

/// A `BDD`: the number of a node. False is 0 and true is 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Id(pub(super) c_int);

impl Id {
    pub(super) fn is_constant(self) -> bool {
        self.0 < 2
    }
}

/// `bdd_implies`, which only Spot's fork has.
pub(super) type Implies = unsafe extern "C" fn(Id, Id) -> c_int;

/// A `bddPair *`.
pub(super) type Pair = *mut c_void;

/// A `bddCacheStat`, which stays 0 unless BuDDy was compiled with CACHESTATS.
#[derive(Default)]
#[repr(C)]
pub(super) struct CacheStatistics {
    pub(super) unique_accesses: c_ulong,
    _unique: [c_ulong; 3],
    pub(super) hits: c_ulong,
    pub(super) misses: c_ulong,
    _swaps: c_ulong,
}

pub(super) const MAX_VARIABLES: u32 = 0x1f_ffff;
pub(super) const REORDER_NONE: c_int = 0;
pub(super) const REORDER_FREE: c_int = 0;
pub(super) const REORDER_FIXED: c_int = 1;

pub(super) const MEMORY: c_int = -1;
pub(super) const REPLACE: c_int = -16;
pub(super) const NODENUM: c_int = -17;

pub(super) fn operator(op: BinaryOp) -> c_int {
    match op {
        BinaryOp::And => 0,
        BinaryOp::Xor => 1,
        BinaryOp::Or => 2,
        BinaryOp::Nand => 3,
        BinaryOp::Nor => 4,
        BinaryOp::Imp => 5,
        BinaryOp::Xnor => 6,
        BinaryOp::Diff => 7,
        BinaryOp::Less => 8,
        BinaryOp::InvImp => 9,
    }
}

pub(super) fn reorder_method(method: ReorderMethod) -> Option<c_int> {
    match method {
        ReorderMethod::Window2 => Some(1),
        // Every method of BuDDy moves whole blocks.
        ReorderMethod::Sift | ReorderMethod::GroupSift => Some(3),
        ReorderMethod::SiftConverge => Some(4),
        ReorderMethod::Window3 => Some(5),
        _ => None,
    }
}

foreign_functions! {
    extern "C";
    fn bdd_init(c_int, c_int) -> c_int;
    fn bdd_done();
    fn bdd_isrunning() -> c_int;
    fn bdd_versionnum() -> c_int;
    fn bdd_errstring(c_int) -> *const c_char;
    fn bdd_clear_error();
    fn bdd_error_hook(extern "C" fn(c_int)) -> *mut c_void;
    fn bdd_gbc_hook(extern "C" fn(c_int, *const c_void)) -> *mut c_void;
    fn bdd_reorder_hook(extern "C" fn(c_int)) -> *mut c_void;
    fn bdd_setmaxnodenum(c_int) -> c_int;
    fn bdd_setmaxincrease(c_int) -> c_int;
    fn bdd_setminfreenodes(c_int) -> c_int;
    fn bdd_setcacheratio(c_int) -> c_int;
    fn bdd_getnodenum() -> c_int;
    fn bdd_getallocnum() -> c_int;
    fn bdd_cachestats(*mut CacheStatistics);

    fn bdd_setvarnum(c_int) -> c_int;
    fn bdd_varnum() -> c_int;
    fn bdd_ithvar(c_int) -> Id;
    fn bdd_addref(Id) -> Id;
    fn bdd_delref(Id) -> Id;
    fn bdd_var(Id) -> c_int;
    fn bdd_low(Id) -> Id;
    fn bdd_high(Id) -> Id;

    fn bdd_not(Id) -> Id;
    fn bdd_apply(Id, Id, c_int) -> Id;
    fn bdd_ite(Id, Id, Id) -> Id;
    fn bdd_exist(Id, Id) -> Id;
    fn bdd_forall(Id, Id) -> Id;
    fn bdd_appex(Id, Id, c_int, Id) -> Id;
    fn bdd_restrict(Id, Id) -> Id;
    fn bdd_simplify(Id, Id) -> Id;
    fn bdd_constrain(Id, Id) -> Id;
    fn bdd_newpair() -> Pair;
    fn bdd_setpair(Pair, c_int, c_int) -> c_int;
    fn bdd_setbddpair(Pair, c_int, Id) -> c_int;
    fn bdd_freepair(Pair);
    fn bdd_replace(Id, Pair) -> Id;
    fn bdd_compose(Id, Id, c_int) -> Id;
    fn bdd_veccompose(Id, Pair) -> Id;
    fn bdd_support(Id) -> Id;
    fn bdd_satone(Id) -> Id;
    fn bdd_nodecount(Id) -> c_int;

    fn bdd_var2level(c_int) -> c_int;
    fn bdd_setvarorder(*const c_int);
    fn bdd_intaddvarblock(c_int, c_int, c_int) -> c_int;
    fn bdd_clrvarblocks();
    fn bdd_reorder(c_int);
    fn bdd_autoreorder(c_int) -> c_int;
    fn bdd_enable_reorder();
}

impl Api {
    /// Replaces the stack of intermediate results, which `bdd_setvarnum` has just made.
    ///
    /// BuDDy's has two entries a variable, but a composition runs one recursion inside another and
    /// needs four. It is also uninitialised, and a collection may read an entry that has been
    /// claimed but not yet written.
    ///
    /// # Safety
    ///
    /// BuDDy must be running, and between operations.
    pub(super) unsafe fn widen_stack(&self, variables: u32) {
        type Variable = *mut *mut c_int;
        // SAFETY: both are `int *` in `kernel.h`, and BuDDy frees the stack with `free`.
        unsafe {
            let bottom = self.library.symbol::<Variable>("bddrefstack");
            let top = self.library.symbol::<Variable>("bddrefstacktop");
            let (Ok(bottom), Ok(top)) = (bottom, top) else {
                return;
            };
            let stack = libc::calloc(4 * variables as usize + 16, size_of::<c_int>());
            if !stack.is_null() {
                libc::free((*bottom).cast());
                (*bottom, *top) = (stack.cast(), stack.cast());
            }
        }
    }
}
