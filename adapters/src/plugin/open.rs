//! Loading a plug-in, and checking its table.

use std::ffi::CString;

use bddtrace_ddi::{Config, Description, Open, OpenError, OperationSet, OptionDoc, Settings};

use super::abi::{self, Core, Status, Table};
use super::manager::{Plugin, explain};
use crate::shared::{Loaded, Owner, Prepared, Source, departures, settings};

static SOURCE: Source = Source {
    package: "the plug-in",
    variable: None,
    system_names: &[],
    advice: "Give plugin:lib=PATH, a shared library that implements bddtrace_plugin.h; \
             `bddtrace plugin new DIR` writes one to start from",
    // It may have threads, or a runtime that starts only once.
    stays_loaded: true,
};

fn load(config: &Config) -> Result<(Loaded, Table, Core), OpenError> {
    type Entry = unsafe extern "C" fn() -> *const Table;
    let library = SOURCE.load(config)?;
    let refuse = |cause: &str| OpenError::Unavailable(format!("{}: {cause}", library.name));
    // SAFETY: the header gives the entry's type. In every version its table begins with the
    // version and the size, and we read no further than the size. Zero is a valid `Table`.
    let table = unsafe {
        let theirs = library.symbol::<Entry>("bddtrace_plugin_entry")?();
        if theirs.is_null() {
            return Err(refuse("bddtrace_plugin_entry returns null"));
        }
        let [version, size] = theirs.cast::<[u32; 2]>().read();
        if version != abi::VERSION {
            let ours = abi::VERSION;
            return Err(refuse(&format!(
                "it has version {version} of the plug-in interface, and this bddtrace has {ours}; \
                 build it against the header that `bddtrace plugin new` writes"
            )));
        }
        let mut table: Table = std::mem::zeroed();
        let words = (size as usize).min(size_of::<Table>()) / size_of::<usize>();
        (&raw mut table)
            .cast::<usize>()
            .copy_from(theirs.cast(), words);
        table
    };
    let core = table.core();
    let core =
        core.map_err(|member| refuse(&format!("the required member {member} is missing")))?;
    if table.export_diagram.is_none() {
        if table.root.is_none() {
            return Err(refuse(
                "the member root is missing, and so is export_diagram, which could stand in",
            ));
        } else if !table.is_canonical() {
            return Err(refuse("a table with equal needs key or export_diagram too"));
        }
    }
    Ok((library, table, core))
}

impl Open for Plugin {
    const DESCRIPTION: Description = Description::new(
        "plugin",
        "any package behind bddtrace_plugin.h, loaded at run time",
        &[
            OptionDoc::new("lib", "the shared library (required)"),
            OptionDoc::new("args", "a text for the plug-in, without commas"),
            OptionDoc::new(
                "threads",
                "the threads that the plug-in may use (default 1)",
            ),
        ],
    );

    fn open(config: &Config) -> Result<Self, OpenError> {
        config.check_keys(&Self::DESCRIPTION)?;
        let args = config.parsed("args", "a text", |text| CString::new(text).ok())?;
        let args = args.unwrap_or_default();
        let threads = config.number("threads", 1..=1024)?.unwrap_or(1) as u32;
        let (library, mut table, core) = load(config)?;
        let mut warnings = Vec::new();
        if table.level.is_none() {
            let dropped = [
                table.group.take().is_some(),
                table.set_order.take().is_some(),
                table.reorder.take().is_some(),
                table.auto_reorder.take().is_some(),
            ];
            if dropped.contains(&true) {
                warnings.push(
                    "the plug-in has no level, so its members about the order are not used".into(),
                );
            }
        }
        let theirs = abi::Config {
            args: args.as_ptr(),
            memory: config.memory,
            threads,
            profile: config.profile.into(),
        };
        let mut manager = std::ptr::null_mut();
        // SAFETY: both pointers outlive the call.
        match unsafe { (core.open)(&raw const theirs, &raw mut manager) } {
            Status::OK => {}
            Status::MEMORY => return Err(OpenError::Memory),
            status => {
                // SAFETY: the header allows a null manager after a failed `open`.
                let cause = unsafe { explain(&table, std::ptr::null_mut(), status) };
                return Err(OpenError::Unavailable(format!("{}: {cause}", library.name)));
            }
        }
        // SAFETY: the manager is open.
        let reported = unsafe { abi::reported(table.settings, manager) };
        let used = Settings::from_iter(reported);
        if threads > 1 && !used.contains_key("threads") {
            warnings.push(format!(
                "threads={threads} may have no effect: the plug-in reports no setting \"threads\""
            ));
        }
        warnings.extend(departures(config, &used, "the plug-in says so"));
        Ok(Self {
            warnings,
            works_on_copies: table.root.is_none() || !table.is_canonical(),
            keys: Default::default(),
            core,
            table,
            manager,
            owner: Owner::new(),
            variables: 0,
            automatic: None,
            renamings: Prepared::default(),
            settings: settings([
                ("lib", library.name.clone()),
                ("args", args.to_string_lossy().into_owned()),
                ("threads", threads.to_string()),
            ]),
            emulated: OperationSet::default(),
            _library: library,
        })
    }

    fn version(config: &Config) -> Result<String, OpenError> {
        let (_library, table, _) = load(config)?;
        // SAFETY: the name is a C string of the library, which is still loaded.
        Ok(unsafe { abi::text(table.name) })
    }
}
