//! The bddtrace plug-in interface for Rust. `bddtrace_plugin.h` says what each member must do.
//!
//! Declare this module as `bddtrace_plugin` in the root of a `cdylib`, implement [`Package`], and
//! name the type in [`export_plugin!`](crate::export_plugin). A panic becomes a failure with its
//! message.
//!
//! SPDX-License-Identifier: MIT OR Apache-2.0

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Makes a [`Package`] the library's plug-in.
#[macro_export]
macro_rules! export_plugin {
    ($package:ty) => {
        /// The entry that bddtrace looks for.
        #[unsafe(no_mangle)]
        pub extern "C" fn bddtrace_plugin_entry() -> &'static $crate::bddtrace_plugin::Table {
            use $crate::bddtrace_plugin::Table;
            static TABLE: ::std::sync::LazyLock<Table> =
                ::std::sync::LazyLock::new(Table::of::<$package>);
            &TABLE
        }
    };
}

/// A variable, numbered from 0 in the order of creation, whatever its level.
pub type Var = u32;

/// Why there is no result. Earlier functions must still be good.
#[derive(Debug)]
pub enum Error {
    /// The memory budget is used up.
    Memory,
    /// A limit on nodes is reached.
    NodeLimit,
    /// This call is left to bddtrace.
    Unsupported,
    /// Anything else, in your words.
    Failed(String),
}

/// The outcome of a member.
pub type Result<T> = std::result::Result<T, Error>;

/// What a package is opened with.
pub struct Config {
    /// The text of the option `args`.
    pub args: String,
    /// The budget in bytes.
    pub memory: u64,
    /// The threads that it may use.
    pub threads: u32,
    /// Whether costly counters are wanted.
    pub profile: bool,
}

/// A binary operator as its truth table: bit `2f + g` is its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Operator(pub u32);

#[allow(missing_docs)]
impl Operator {
    pub const NOR: Self = Self(1);
    pub const LESS: Self = Self(2);
    pub const DIFF: Self = Self(4);
    pub const XOR: Self = Self(6);
    pub const NAND: Self = Self(7);
    pub const AND: Self = Self(8);
    pub const XNOR: Self = Self(9);
    pub const IMP: Self = Self(11);
    pub const INVIMP: Self = Self(13);
    pub const OR: Self = Self(14);
}

/// What a function is at its root.
#[allow(missing_docs)]
pub enum Root<F> {
    Constant(bool),
    Branch { var: Var, low: F, high: F },
}

/// An edge within a whole diagram: 0 is false, 1 is true, and the nodes follow from 2.
pub type Link = u64;
/// Toggle it in an exported link to negate the function.
pub const NEGATED: Link = 1 << 63;

/// A node of a whole diagram.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Node {
    pub var: Var,
    pub low: Link,
    pub high: Link,
}

/// Takes counters or settings.
pub struct Report(ReportFn, *mut c_void);

impl Report {
    /// Reports one value.
    pub fn add(&mut self, name: &str, value: impl Display) {
        let (name, value) = (c_string(name), c_string(&value.to_string()));
        // SAFETY: a report exists only during the call that it came with.
        unsafe { self.0(self.1, name.as_ptr(), value.as_ptr()) }
    }
}

/// Declares members that are left to bddtrace until a package has them.
macro_rules! optional {
    ($($(#[$doc:meta])* fn $name:ident($($parameter:ident: $type:ty),*) -> $result:ty;)*) => {
        $($(#[$doc])* fn $name(&mut self, $($parameter: $type),*) -> Result<$result> {
            let _ = ($($parameter,)*);
            Err(Error::Unsupported)
        })*
    };
}

/// A BDD package. Operands have been checked, and all functions are released before it is dropped.
#[allow(missing_docs)]
pub trait Package: Sized + 'static {
    /// A reference to a function.
    type Bdd;

    /// The package's name and version.
    const NAME: &'static CStr;

    /// A package without canonical references makes it false, and has `equal` and `export_diagram`.
    /// Its `key` is then never called, and its `root` may be [`Error::Unsupported`].
    const CANONICAL: bool = true;

    fn open(config: &Config) -> Result<Self>;
    /// Adds variables below all others, at any time.
    fn add_variables(&mut self, count: u32) -> Result<()>;
    fn constant(&mut self, value: bool) -> Self::Bdd;
    fn variable(&mut self, var: Var) -> Result<Self::Bdd>;
    fn duplicate(&mut self, f: &Self::Bdd) -> Self::Bdd;
    fn ite(&mut self, f: &Self::Bdd, g: &Self::Bdd, h: &Self::Bdd) -> Result<Self::Bdd>;
    fn root(&mut self, f: &Self::Bdd) -> Result<Root<Self::Bdd>>;
    /// A number that is equal exactly for equal functions.
    fn key(&mut self, f: &Self::Bdd) -> u64;

    fn release(&mut self, f: Self::Bdd) {
        drop(f);
    }

    fn equal(&mut self, f: &Self::Bdd, g: &Self::Bdd) -> Result<bool> {
        match Self::CANONICAL {
            true => Ok(self.key(f) == self.key(g)),
            false => Err(Error::Unsupported),
        }
    }

    optional! {
        fn negate(f: &Self::Bdd) -> Self::Bdd;
        fn apply(op: Operator, f: &Self::Bdd, g: &Self::Bdd) -> Self::Bdd;
        fn nary(op: Operator, operands: &[&Self::Bdd]) -> Self::Bdd;
        fn exists(vars: &Self::Bdd, f: &Self::Bdd) -> Self::Bdd;
        fn forall(vars: &Self::Bdd, f: &Self::Bdd) -> Self::Bdd;
        fn rel_prod(vars: &Self::Bdd, f: &Self::Bdd, g: &Self::Bdd) -> Self::Bdd;
        fn cofactor(f: &Self::Bdd, cube: &Self::Bdd) -> Self::Bdd;
        fn simplify(f: &Self::Bdd, care: &Self::Bdd) -> Self::Bdd;
        fn constrain(f: &Self::Bdd, care: &Self::Bdd) -> Self::Bdd;
        fn rename(f: &Self::Bdd, id: u64, from: &[Var], to: &[Var]) -> Self::Bdd;
        fn compose(f: &Self::Bdd, vars: &[Var], images: &[&Self::Bdd]) -> Self::Bdd;
        fn support(f: &Self::Bdd) -> Self::Bdd;
        fn one_sat(f: &Self::Bdd) -> Self::Bdd;
        fn implies(f: &Self::Bdd, g: &Self::Bdd) -> bool;
        fn node_count(f: &Self::Bdd, complement_edges: bool) -> u64;
        /// Into zeroed digits of base 2^32, the least significant first.
        fn sat_count(f: &Self::Bdd, digits: &mut [u32]) -> ();
        /// Gives `add` each node after its children, and returns the link to `f`.
        fn export_diagram(f: &Self::Bdd, add: &mut dyn FnMut(Node) -> Link) -> Link;
        fn import_diagram(nodes: &[Node]) -> Self::Bdd;
        fn group(vars: &[Var]) -> ();
        fn set_order(top_first: &[Var]) -> ();
        fn reorder(method: &str) -> ();
        fn auto_reorder(method: Option<&str>) -> ();
    }

    fn level(&mut self, var: Var) -> u32 {
        var
    }

    fn counters(&mut self, _report: &mut Report) {}

    fn settings(&mut self, _report: &mut Report) {}
}

// What follows turns the trait into the header's table.

type Status = i32;
type Raw = u64;
type ReportFn = unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char);
type SinkFn = unsafe extern "C" fn(*mut c_void, Var, Link, Link) -> Link;

/// The reference that a member without a status gives after a panic.
const NONE: Raw = Raw::MAX;

#[repr(C)]
struct RawConfig {
    args: *const c_char,
    memory: u64,
    threads: u32,
    profile: u32,
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

fn caught<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(Error::Failed(format!(
            "panic: {}",
            text.unwrap_or("no message")
        )))
    })
}

fn status(outcome: Result<()>) -> Status {
    match outcome {
        Ok(()) => 0,
        Err(Error::Memory) => 1,
        Err(Error::NodeLimit) => 2,
        Err(Error::Unsupported) => 3,
        Err(Error::Failed(text)) => {
            LAST_ERROR.set(c_string(&text));
            4
        }
    }
}

/// The held functions. A reference is a place here.
struct Held<F> {
    places: Vec<Option<F>>,
    vacant: Vec<Raw>,
}

impl<F> Held<F> {
    fn put(&mut self, f: F) -> Raw {
        let place = self.vacant.pop().unwrap_or_else(|| {
            self.places.push(None);
            self.places.len() as Raw - 1
        });
        self.places[place as usize] = Some(f);
        place
    }

    fn get(&self, f: Raw) -> &F {
        let value = self.places.get(f as usize).and_then(Option::as_ref);
        value.expect("an operand was never made, because of an earlier panic")
    }

    fn all(&self, fs: &[Raw]) -> Vec<&F> {
        fs.iter().map(|&f| self.get(f)).collect()
    }

    fn take(&mut self, f: Raw) -> Option<F> {
        let value = self.places.get_mut(f as usize)?.take();
        value.inspect(|_| self.vacant.push(f))
    }
}

struct Manager<P: Package> {
    package: P,
    held: Held<P::Bdd>,
    /// A panic in a member that has no status waits here for the next one that has.
    failure: Option<Error>,
}

impl<P: Package> Manager<P> {
    fn quietly<T>(&mut self, otherwise: T, body: impl FnOnce(&mut P, &mut Held<P::Bdd>) -> T) -> T {
        caught(|| Ok(body(&mut self.package, &mut self.held))).unwrap_or_else(|error| {
            self.failure.get_or_insert(error);
            otherwise
        })
    }

    fn attempt(&mut self, body: impl FnOnce(&mut P, &mut Held<P::Bdd>) -> Result<()>) -> Status {
        let earlier = self.failure.take();
        status(earlier.map_or_else(|| caught(|| body(&mut self.package, &mut self.held)), Err))
    }
}

/// Declares the table, whose members are in the header's order. In a body `$p` is the package and
/// `$h` its functions. The body of a member with a result gives its value.
macro_rules! table {
    (|$p:ident, $h:ident| $($name:ident($($argument:ident: $type:ty),*) $kind:ident $($result:ty)? => $body:expr;)*) => {
        /// A `bddtrace_plugin`.
        #[repr(C)]
        pub struct Table {
            version: u32,
            size: u32,
            name: usize,
            open: usize,
            close: usize,
            $($name: usize,)*
        }

        impl Table {
            /// The table of a package.
            pub fn of<P: Package>() -> Self {
                $(table!(@$kind $name($($argument: $type),*) $($result)?, $p, $h, $body);)*
                let mut table = Self {
                    version: 1,
                    size: size_of::<Self>() as u32,
                    name: P::NAME.as_ptr() as usize,
                    open: open::<P> as *const () as usize,
                    close: close::<P> as *const () as usize,
                    $($name: $name::<P> as *const () as usize,)*
                };
                if !P::CANONICAL {
                    table.key = 0;
                }
                table
            }
        }
    };
    (@gives $name:ident($($argument:ident: $type:ty),*) $result:ty, $p:ident, $h:ident, $body:expr) => {
        extern "C" fn $name<P: Package>(m: &mut Manager<P>, $($argument: $type,)* result: *mut $result) -> Status {
            // SAFETY: bddtrace passes a place for the result.
            m.attempt(|$p, $h| $body.map(|value| unsafe { result.write(value) }))
        }
    };
    (@makes $name:ident($($argument:ident: $type:ty),*), $p:ident, $h:ident, $body:expr) => {
        table!(@gives $name($($argument: $type),*) Raw, $p, $h, $body.map(|f| $h.put(f)));
    };
    (@tries $name:ident($($argument:ident: $type:ty),*), $p:ident, $h:ident, $body:expr) => {
        #[allow(unused_variables)]
        extern "C" fn $name<P: Package>(m: &mut Manager<P>, $($argument: $type),*) -> Status {
            m.attempt(|$p, $h| $body)
        }
    };
    (@returns $name:ident($($argument:ident: $type:ty),*) $result:ty, $p:ident, $h:ident, $body:expr) => {
        #[allow(unused_variables)]
        extern "C" fn $name<P: Package>(m: &mut Manager<P>, $($argument: $type),*) -> $result {
            m.quietly(NONE as $result, |$p, $h| $body)
        }
    };
    (@does $name:ident($($argument:ident: $type:ty),*), $p:ident, $h:ident, $body:expr) => {
        #[allow(unused_variables)]
        extern "C" fn $name<P: Package>(m: &mut Manager<P>, $($argument: $type),*) {
            m.quietly((), |$p, $h| $body)
        }
    };
    (@explains $name:ident(), $p:ident, $h:ident, $body:expr) => {
        extern "C" fn $name<P: Package>(_: *mut Manager<P>) -> *const c_char {
            $body
        }
    };
}

/// An array that bddtrace has passed with its length.
macro_rules! array {
    ($pointer:expr, $count:expr) => {
        // SAFETY: it has that length, and lasts for the call.
        unsafe { std::slice::from_raw_parts($pointer, $count) }
    };
}

/// A string that bddtrace has passed, unless it is null.
macro_rules! text {
    ($pointer:expr) => {
        // SAFETY: it is a C string, and lasts for the call.
        (!$pointer.is_null()).then(|| unsafe { CStr::from_ptr($pointer) }.to_string_lossy())
    };
}

extern "C" fn open<P: Package>(config: &RawConfig, result: &mut *mut Manager<P>) -> Status {
    let config = Config {
        args: text!(config.args).unwrap_or_default().into(),
        memory: config.memory,
        threads: config.threads,
        profile: config.profile != 0,
    };
    status(caught(|| P::open(&config)).map(|package| {
        let (places, vacant) = (Vec::new(), Vec::new());
        *result = Box::into_raw(Box::new(Manager {
            package,
            held: Held { places, vacant },
            failure: None,
        }));
    }))
}

extern "C" fn close<P: Package>(mut manager: Box<Manager<P>>) {
    drop(caught(move || {
        for f in std::mem::take(&mut manager.held.places)
            .into_iter()
            .flatten()
        {
            manager.package.release(f);
        }
        drop(manager);
        Ok(())
    }));
}

table! { |p, h|
    add_variables(count: u32) tries => p.add_variables(count);
    constant(value: u32) returns Raw => h.put(p.constant(value != 0));
    variable(var: Var) makes => p.variable(var);
    duplicate(f: Raw) returns Raw => h.put(p.duplicate(h.get(f)));
    release(f: Raw) does => h.take(f).into_iter().for_each(|f| p.release(f));
    ite(f: Raw, g: Raw, e: Raw) makes => p.ite(h.get(f), h.get(g), h.get(e));
    root(f: Raw) gives Node => p.root(h.get(f)).map(|root| match root {
        Root::Constant(value) => Node { var: Var::MAX - u32::from(!value), low: 0, high: 0 },
        Root::Branch { var, low, high } => Node { var, low: h.put(low), high: h.put(high) },
    });
    last_error() explains => LAST_ERROR.with_borrow(|text| text.as_ptr());
    key(f: Raw) returns u64 => p.key(h.get(f));
    negate(f: Raw) makes => p.negate(h.get(f));
    apply(op: Operator, f: Raw, g: Raw) makes => p.apply(op, h.get(f), h.get(g));
    nary(op: Operator, count: usize, fs: *const Raw) makes => {
        let operands = h.all(array!(fs, count));
        p.nary(op, &operands)
    };
    exists(vars: Raw, f: Raw) makes => p.exists(h.get(vars), h.get(f));
    forall(vars: Raw, f: Raw) makes => p.forall(h.get(vars), h.get(f));
    rel_prod(vars: Raw, f: Raw, g: Raw) makes => p.rel_prod(h.get(vars), h.get(f), h.get(g));
    cofactor(f: Raw, cube: Raw) makes => p.cofactor(h.get(f), h.get(cube));
    simplify(f: Raw, care: Raw) makes => p.simplify(h.get(f), h.get(care));
    constrain(f: Raw, care: Raw) makes => p.constrain(h.get(f), h.get(care));
    rename(f: Raw, id: u64, count: usize, from: *const Var, to: *const Var) makes =>
        p.rename(h.get(f), id, array!(from, count), array!(to, count));
    compose(f: Raw, count: usize, vars: *const Var, images: *const Raw) makes => {
        let images = h.all(array!(images, count));
        p.compose(h.get(f), array!(vars, count), &images)
    };
    support(f: Raw) makes => p.support(h.get(f));
    one_sat(f: Raw) makes => p.one_sat(h.get(f));
    implies(f: Raw, g: Raw) gives u32 => p.implies(h.get(f), h.get(g)).map(u32::from);
    node_count(f: Raw, complement: u32) gives u64 => p.node_count(h.get(f), complement != 0);
    sat_count(f: Raw, count: usize, digits: *mut u32) tries => {
        // SAFETY: there are that many digits, and they last for the call.
        p.sat_count(h.get(f), unsafe { std::slice::from_raw_parts_mut(digits, count) })
    };
    level(var: Var) returns u32 => p.level(var);
    group(count: usize, vars: *const Var) tries => p.group(array!(vars, count));
    set_order(count: usize, vars: *const Var) tries => p.set_order(array!(vars, count));
    reorder(method: *const c_char) tries => p.reorder(&text!(method).unwrap_or_default());
    auto_reorder(method: *const c_char) tries => p.auto_reorder(text!(method).as_deref());
    counters(report: ReportFn, to: *mut c_void) does => p.counters(&mut Report(report, to));
    settings(report: ReportFn, to: *mut c_void) does => p.settings(&mut Report(report, to));
    equal(f: Raw, g: Raw) gives u32 => p.equal(h.get(f), h.get(g)).map(u32::from);
    export_diagram(f: Raw, add: SinkFn, to: *mut c_void) gives Link => {
        // SAFETY: the sink lasts for the call.
        let mut add = |node: Node| unsafe { add(to, node.var, node.low, node.high) };
        p.export_diagram(h.get(f), &mut add)
    };
    import_diagram(count: usize, nodes: *const Node) makes => p.import_diagram(array!(nodes, count));
}
