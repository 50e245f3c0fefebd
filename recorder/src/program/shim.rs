//! The compiled shim, which is embedded so that an installed binary needs no other file.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use super::error::Error;
use super::options::{Options, ReorderingCapture};

macro_rules! built {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}

const PRELOAD: &[u8] = built!("preload.so");

/// What a program is relinked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// Its calls of CUDD, through the linker's `--wrap`.
    Cudd,
    /// Its calls of BuDDy, likewise.
    Buddy,
    /// The calls that it reports itself through `bddtrace.h`.
    Api,
}

/// Puts the files for relinking into `folder`, and gives the flags for the compiler driver. They
/// go before the BDD library.
pub fn link_flags(linkage: Linkage, folder: &Path) -> Result<Vec<OsString>, Error> {
    let (name, object, functions): (_, &[u8], _) = match linkage {
        Linkage::Cudd => (
            "bddtrace-cudd.o",
            built!("cudd.o"),
            include_str!("../../shim/cudd.def"),
        ),
        Linkage::Buddy => (
            "bddtrace-buddy.o",
            built!("buddy.o"),
            include_str!("../../shim/buddy.def"),
        ),
        Linkage::Api => ("bddtrace-api.o", built!("api.o"), ""),
    };
    if object.is_empty() {
        return Err(Error::Unsupported);
    }
    let folder = &fs::create_dir_all(folder)
        .and_then(|()| folder.canonicalize())
        .map_err(Error::at(folder))?;
    install(folder, name, object)?;
    let last = if linkage == Linkage::Api {
        install(
            folder,
            "bddtrace.h",
            include_bytes!("../../shim/bddtrace.h"),
        )?;
        [OsString::from("-I"), folder.into()].into_iter().collect()
    } else {
        // The linker drops the stand-ins of functions that this version of the library lacks.
        let wraps = wrapped(functions).flat_map(|function| [",--wrap=", function]);
        OsString::from(format!("-Wl,--gc-sections{}", wraps.collect::<String>()))
    };
    Ok(vec![folder.join(name).into(), "-pthread".into(), last])
}

/// The functions of a `.def` file that have a stand-in when a program is relinked.
fn wrapped(definitions: &str) -> impl Iterator<Item = &str> {
    let lines = definitions.lines().filter(|line| !line.starts_with("/*"));
    lines
        .flat_map(|line| line.split_inclusive(") "))
        .filter_map(|entry| {
            let (treatment, arguments) = entry.split_once('(')?;
            let function = arguments.split([',', ')']).next();
            function.filter(|_| !["INERT", "LAYER"].contains(&treatment))
        })
}

/// Writes a file at one stroke, since a parallel build may be linking with it.
fn install(folder: &Path, name: &str, contents: &[u8]) -> Result<(), Error> {
    let path = folder.join(name);
    let staged = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name));
    let written = staged.and_then(|mut staged| {
        staged.write_all(contents)?;
        Ok(staged.persist(&path)?)
    });
    written.map(drop).map_err(Error::at(&path))
}

/// Has the command preload the shim, and send to the `spool` folder.
pub(super) fn inject(command: &mut Command, spool: &Path, options: Options) -> Result<(), Error> {
    if PRELOAD.is_empty() {
        return Err(Error::Unsupported);
    }
    let library = spool.join("libbddtrace.so");
    fs::write(&library, PRELOAD).map_err(Error::at(&library))?;
    // Ours goes last, since a sanitiser's run-time library insists on being first.
    let mut libraries = env::var_os("LD_PRELOAD").unwrap_or_default();
    if !libraries.is_empty() {
        libraries.push(":");
    }
    libraries.push(library);
    command
        .env("LD_PRELOAD", libraries)
        .env("BDDTRACE_SPOOL", spool);
    let sample = if options.all_checks { "all" } else { "sample" };
    let requests = options.reordering == ReorderingCapture::Requests;
    for (variable, value) in [
        ("BDDTRACE_CHECKS", options.checks.then_some(sample)),
        ("BDDTRACE_REQUESTS", requests.then_some("1")),
    ] {
        match value {
            Some(value) => command.env(variable, value),
            None => command.env_remove(variable),
        };
    }
    Ok(())
}
