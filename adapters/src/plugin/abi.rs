//! `bddtrace_plugin.h` in Rust.

use std::ffi::{CStr, c_char, c_void};

use bddtrace_ddi::BinaryOp;

pub(super) const VERSION: u32 = 1;

pub(super) type Manager = *mut c_void;
pub(super) type Raw = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Status(pub(super) i32);

impl Status {
    pub(super) const OK: Self = Self(0);
    pub(super) const MEMORY: Self = Self(1);
    pub(super) const NODE_LIMIT: Self = Self(2);
    pub(super) const UNSUPPORTED: Self = Self(3);
}

pub(super) const FALSE_VAR: u32 = u32::MAX - 1;
pub(super) const TRUE_VAR: u32 = u32::MAX;
pub(super) const NEGATED: u64 = 1 << 63;

/// An operator as its truth table.
pub(super) fn operator(op: BinaryOp) -> u32 {
    (0..4)
        .map(|row| u32::from(op.eval(row & 2 != 0, row & 1 != 0)) << row)
        .sum()
}

/// A `bddtrace_root`, or a `bddtrace_node`, whose children are links.
#[derive(Default)]
#[repr(C)]
pub(super) struct Node {
    pub(super) var: u32,
    pub(super) low: Raw,
    pub(super) high: Raw,
}

#[repr(C)]
pub(super) struct Config {
    pub(super) args: *const c_char,
    pub(super) memory: u64,
    pub(super) threads: u32,
    pub(super) profile: u32,
}

type Sink = unsafe extern "C" fn(*mut c_void, u32, u64, u64) -> u64;
type Report = unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char);
pub(super) type Reporter = unsafe extern "C" fn(Manager, Report, *mut c_void);

macro_rules! table {
    (required { $($core:ident($($a:ty),*) $(-> $r:ty)?;)* }
     optional { $($extra:ident($($b:ty),*) $(-> $s:ty)?;)* }) => {
        /// A `bddtrace_plugin`. All of it may be zero.
        #[repr(C)]
        pub(super) struct Table {
            pub(super) version: u32,
            pub(super) size: u32,
            pub(super) name: *const c_char,
            $(pub(super) $core: Option<unsafe extern "C" fn($($a),*) $(-> $r)?>,)*
            $(pub(super) $extra: Option<unsafe extern "C" fn($($b),*) $(-> $s)?>,)*
        }

        /// The required members.
        pub(super) struct Core {
            $(pub(super) $core: unsafe extern "C" fn($($a),*) $(-> $r)?,)*
        }

        impl Table {
            /// The required members, or the name of one that is missing.
            pub(super) fn core(&self) -> Result<Core, &'static str> {
                Ok(Core { $($core: self.$core.ok_or(stringify!($core))?,)* })
            }
        }
    };
}

table! {
    required {
        open(*const Config, *mut Manager) -> Status;
        close(Manager);
        add_variables(Manager, u32) -> Status;
        constant(Manager, u32) -> Raw;
        variable(Manager, u32, *mut Raw) -> Status;
        duplicate(Manager, Raw) -> Raw;
        release(Manager, Raw);
        ite(Manager, Raw, Raw, Raw, *mut Raw) -> Status;
    }
    optional {
        root(Manager, Raw, *mut Node) -> Status;
        last_error(Manager) -> *const c_char;
        key(Manager, Raw) -> u64;
        negate(Manager, Raw, *mut Raw) -> Status;
        apply(Manager, u32, Raw, Raw, *mut Raw) -> Status;
        nary(Manager, u32, usize, *const Raw, *mut Raw) -> Status;
        exists(Manager, Raw, Raw, *mut Raw) -> Status;
        forall(Manager, Raw, Raw, *mut Raw) -> Status;
        rel_prod(Manager, Raw, Raw, Raw, *mut Raw) -> Status;
        cofactor(Manager, Raw, Raw, *mut Raw) -> Status;
        simplify(Manager, Raw, Raw, *mut Raw) -> Status;
        constrain(Manager, Raw, Raw, *mut Raw) -> Status;
        rename(Manager, Raw, u64, usize, *const u32, *const u32, *mut Raw) -> Status;
        compose(Manager, Raw, usize, *const u32, *const Raw, *mut Raw) -> Status;
        support(Manager, Raw, *mut Raw) -> Status;
        one_sat(Manager, Raw, *mut Raw) -> Status;
        implies(Manager, Raw, Raw, *mut u32) -> Status;
        node_count(Manager, Raw, u32, *mut u64) -> Status;
        sat_count(Manager, Raw, usize, *mut u32) -> Status;
        level(Manager, u32) -> u32;
        group(Manager, usize, *const u32) -> Status;
        set_order(Manager, usize, *const u32) -> Status;
        reorder(Manager, *const c_char) -> Status;
        auto_reorder(Manager, *const c_char) -> Status;
        counters(Manager, Report, *mut c_void);
        settings(Manager, Report, *mut c_void);
        equal(Manager, Raw, Raw, *mut u32) -> Status;
        export_diagram(Manager, Raw, Sink, *mut c_void, *mut u64) -> Status;
        import_diagram(Manager, usize, *const Node, *mut Raw) -> Status;
    }
}

impl Table {
    /// Whether equal functions have equal references or keys.
    pub(super) fn is_canonical(&self) -> bool {
        self.equal.is_none() || self.key.is_some()
    }
}

/// A copy of a plug-in's string; empty for null.
///
/// # Safety
///
/// The pointer must be null or a C string.
pub(super) unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: the caller vouches for it.
    let text = (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) });
    text.unwrap_or_default().to_string_lossy().into_owned()
}

/// The names and values that `counters` or `settings` reports.
///
/// # Safety
///
/// The manager must be an open one of the reporter's plug-in.
pub(super) unsafe fn reported(
    reporter: Option<Reporter>,
    manager: Manager,
) -> Vec<(String, String)> {
    unsafe extern "C" fn push(to: *mut c_void, name: *const c_char, value: *const c_char) {
        // SAFETY: `to` is the list below, and the header asks for C strings.
        unsafe { (*to.cast::<Vec<(String, String)>>()).push((text(name), text(value))) }
    }
    let mut list = Vec::new();
    if let Some(reporter) = reporter {
        // SAFETY: the caller vouches for the manager, and the list outlives the call.
        unsafe { reporter(manager, push, (&raw mut list).cast()) };
    }
    list
}
