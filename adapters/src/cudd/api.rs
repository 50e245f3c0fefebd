//! The part of `cudd.h`, version 3.0, that we use.

use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_void};

use bddtrace_ddi::ReorderMethod;

use crate::shared::{Loaded, Source, foreign_functions};

static SOURCE: Source = Source {
    package: "CUDD",
    variable: Some("BDDTRACE_CUDD_LIB"),
    system_names: &["libcudd.so", "libcudd-3.0.0.so.0", "libcudd.dylib"],
    advice: "Build CUDD 3.0 with `./configure --enable-shared && make`, then give \
             cudd:lib=cudd/.libs/libcudd.so or set BDDTRACE_CUDD_LIB",
    stays_loaded: false,
};

/// A `DdManager *`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Manager(pub(super) usize);

/// A `DdNode *`, whose lowest bit is the complement mark. It is 0 after a failure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Edge(pub(super) usize);

impl Edge {
    /// `Cudd_NotCond`, which is a macro. A failure stays a failure.
    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ usize::from(negate && self.0 != 0))
    }
}

pub(super) type Hook = extern "C" fn(Manager, *const c_char, *mut c_void) -> c_int;
type OutOfMemory = unsafe extern "C" fn(usize);

pub(super) const UNIQUE_SLOTS: c_uint = 256;
pub(super) const CACHE_SLOTS: u64 = 262_144;
pub(super) const MTR_DEFAULT: c_uint = 0;
pub(super) const MTR_FIXED: c_uint = 4;

pub(super) const MEMORY_OUT: c_int = 1;
pub(super) const TOO_MANY_NODES: c_int = 2;
pub(super) const MAX_MEM_EXCEEDED: c_int = 3;

/// The `Cudd_ReorderingType` of a method.
pub(super) fn reordering_type(method: ReorderMethod) -> Option<c_int> {
    Some(match method {
        ReorderMethod::Sift => 4,
        ReorderMethod::SiftConverge => 5,
        ReorderMethod::SymmetricSift => 6,
        ReorderMethod::Window2 => 8,
        ReorderMethod::Window3 => 9,
        ReorderMethod::Window4 => 10,
        ReorderMethod::GroupSift => 14,
        ReorderMethod::Annealing => 16,
        ReorderMethod::Exact => 21,
        _ => return None,
    })
}

foreign_functions! {
    extern "C";
    fn Cudd_Init(c_uint, c_uint, c_uint, c_uint, usize) -> Manager;
    fn Cudd_Quit(Manager);
    fn Cudd_PrintVersion(*mut libc::FILE);
    fn Cudd_InstallOutOfMemoryHandler(OutOfMemory) -> Option<OutOfMemory>;
    fn Cudd_OutOfMemSilent(usize);
    fn Cudd_SetMaxMemory(Manager, usize) -> usize;
    fn Cudd_SetMaxLive(Manager, c_uint);
    fn Cudd_SetMaxCacheHard(Manager, c_uint);
    fn Cudd_ReadMaxCacheHard(Manager) -> c_uint;
    fn Cudd_SetMinHit(Manager, c_uint);
    fn Cudd_ReadMinHit(Manager) -> c_uint;
    fn Cudd_AddHook(Manager, Hook, c_int) -> c_int;
    fn Cudd_ReadErrorCode(Manager) -> c_int;
    fn Cudd_ClearErrorCode(Manager);

    fn Cudd_ReadOne(Manager) -> Edge;
    fn Cudd_bddIthVar(Manager, c_int) -> Edge;
    fn Cudd_Ref(Edge);
    fn Cudd_IterDerefBdd(Manager, Edge);
    fn Cudd_T(Edge) -> Edge;
    fn Cudd_E(Edge) -> Edge;
    fn Cudd_NodeReadIndex(Edge) -> c_uint;

    fn Cudd_bddIte(Manager, Edge, Edge, Edge) -> Edge;
    fn Cudd_bddAnd(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddXor(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddExistAbstract(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddUnivAbstract(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddAndAbstract(Manager, Edge, Edge, Edge) -> Edge;
    fn Cudd_Cofactor(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddRestrict(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddConstrain(Manager, Edge, Edge) -> Edge;
    fn Cudd_bddPermute(Manager, Edge, *const c_int) -> Edge;
    fn Cudd_bddCompose(Manager, Edge, Edge, c_int) -> Edge;
    fn Cudd_bddVectorCompose(Manager, Edge, *const Edge) -> Edge;
    fn Cudd_Support(Manager, Edge) -> Edge;
    fn Cudd_bddLeq(Manager, Edge, Edge) -> c_int;
    fn Cudd_DagSize(Edge) -> c_int;
    fn Cudd_ApaCountMinterm(Manager, Edge, c_int, *mut c_int) -> *mut u32;
    fn Cudd_FreeApaNumber(*mut u32);
    fn Cudd_bddPickOneCube(Manager, Edge, *mut c_char) -> c_int;
    fn Cudd_CubeArrayToBdd(Manager, *const c_int) -> Edge;

    fn Cudd_ReadPerm(Manager, c_int) -> c_int;
    fn Cudd_MakeTreeNode(Manager, c_uint, c_uint, c_uint) -> *mut c_void;
    fn Cudd_FreeTree(Manager);
    fn Cudd_ShuffleHeap(Manager, *const c_int) -> c_int;
    fn Cudd_ReduceHeap(Manager, c_int, c_int) -> c_int;
    fn Cudd_AutodynEnable(Manager, c_int);
    fn Cudd_AutodynDisable(Manager);

    fn Cudd_ReadKeys(Manager) -> c_uint;
    fn Cudd_ReadNodeCount(Manager) -> c_long;
    fn Cudd_ReadPeakLiveNodeCount(Manager) -> c_int;
    fn Cudd_ReadCacheSlots(Manager) -> c_uint;
    fn Cudd_ReadCacheLookUps(Manager) -> f64;
    fn Cudd_ReadCacheHits(Manager) -> f64;
    fn Cudd_ReadSwapSteps(Manager) -> f64;
}

impl Api {
    pub(super) fn version(&self) -> String {
        let mut text = [0u8; 64];
        // SAFETY: the stream writes within the buffer, less its last byte, and is closed before
        // the buffer is read.
        unsafe {
            let stream = libc::fmemopen(text.as_mut_ptr().cast(), text.len() - 1, c"w".as_ptr());
            if !stream.is_null() {
                (self.Cudd_PrintVersion)(stream);
                libc::fclose(stream);
            }
        }
        let text = CStr::from_bytes_until_nul(&text).unwrap_or_default();
        text.to_string_lossy().trim().to_owned()
    }
}
