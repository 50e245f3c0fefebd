//! An open plug-in: its table, references and errors.

use bddtrace_ddi::{Error, NodeKey, Operation, OperationSet, ReorderMethod, Result, Settings};
use rustc_hash::FxHashMap;

use super::abi::{self, Core, Manager, Raw, Status, Table};
use crate::shared::{Handle, Loaded, Owner, Prepared};

/// Calls a member of the table on the manager.
macro_rules! call {
    ($plugin:expr, $function:expr, $($argument:expr),*) => {{
        // SAFETY: the manager is open as long as the adapter lives. Operands have been checked as
        // the header promises, and every pointer passed outlives the call.
        unsafe { $function($plugin.manager, $($argument),*) }
    }};
}

macro_rules! required {
    ($plugin:expr, $member:ident($($argument:expr),*)) => {
        call!($plugin, $plugin.core.$member, $($argument),*)
    };
}

/// Calls an optional member. One that is missing is unsupported.
macro_rules! optional {
    ($plugin:expr, $member:ident($($argument:expr),*)) => {
        match $plugin.table.$member {
            Some(function) => call!($plugin, function, $($argument),*),
            None => Status::UNSUPPORTED,
        }
    };
}

pub(super) use {call, optional, required};

pub(super) type Bdd = Handle<Raw>;

/// A shared library that implements `bddtrace_plugin.h`.
pub struct Plugin {
    pub(super) core: Core,
    pub(super) table: Table,
    pub(super) manager: Manager,
    pub(super) owner: Owner,
    pub(super) variables: u32,
    /// Whether its diagrams are read whole, because they cannot be walked node by node.
    pub(super) works_on_copies: bool,
    /// The keys worked out for references that are not canonical.
    pub(super) keys: FxHashMap<Raw, NodeKey>,
    pub(super) automatic: Option<ReorderMethod>,
    /// Each renaming as its old and its new variables.
    pub(super) renamings: Prepared<(Vec<u32>, Vec<u32>)>,
    pub(super) settings: Settings,
    pub(super) warnings: Vec<String>,
    pub(super) emulated: OperationSet,
    pub(super) _library: Loaded,
}

/// The plug-in's own words for a failure.
///
/// # Safety
///
/// The manager must be the one that failed.
pub(super) unsafe fn explain(table: &Table, manager: Manager, status: Status) -> String {
    // SAFETY: the caller vouches for the manager, and the header asks for a C string.
    let text = table
        .last_error
        .map(|last_error| unsafe { abi::text(last_error(manager)) });
    let text = text.filter(|text| !text.is_empty());
    text.unwrap_or_else(|| format!("the plug-in failed with status {}", status.0))
}

impl Plugin {
    pub(super) fn raw(&self, f: &Bdd) -> Raw {
        *self.owner.raw(f)
    }

    pub(super) fn check(&self, status: Status) -> Result<()> {
        match status {
            Status::OK => Ok(()),
            Status::MEMORY => Err(Error::Memory),
            Status::NODE_LIMIT => Err(Error::NodeLimit),
            // SAFETY: the manager is open.
            _ => Err(Error::Other(
                unsafe { explain(&self.table, self.manager, status) }.into(),
            )),
        }
    }

    /// Checks an operation for which there is no fallback.
    pub(super) fn supported(&self, status: Status, operation: Operation) -> Result<()> {
        match status {
            Status::UNSUPPORTED => Err(Error::Unsupported(operation)),
            _ => self.check(status),
        }
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        required!(self, close());
    }
}
