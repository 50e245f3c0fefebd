//! Compiles the C shim into the files that `src/program/shim.rs` embeds.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What turns calls into messages, from the bottom up.
const CORE: &[&str] = &[
    "stream", "clock", "manager", "handles", "walk", "checks", "operands", "order", "calls",
];
const PRELOADING: &[&str] = &["library", "imports", "interpose", "forks"];
const CUDD: &[&str] = &["cudd_manager", "cudd"];
const BUDDY: &[&str] = &["buddy_manager", "buddy"];

fn main() {
    println!("cargo::rerun-if-changed=shim");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let files = ["preload.so", "api.o", "cudd.o", "buddy.o"].map(|name| out.join(name));
    let is = |key, value| env::var(key).is_ok_and(|actual| actual == value);
    if !(is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_POINTER_WIDTH", "64")) {
        // The rest of the crate works anywhere. Empty files say that the shim does not.
        files
            .iter()
            .for_each(|file| fs::write(file, "").expect("OUT_DIR is writable"));
        return;
    }
    let [preload, api, cudd, buddy] = &files;
    let core = &out.join("core.o");
    combine(CORE, None, core);
    run(
        compiler()
            .args(["-DBDDT_PRELOAD", "-shared"])
            .args(sources(&[PRELOADING, CUDD, BUDDY].concat()))
            .arg(core)
            .args(["-pthread", "-ldl"]),
        preload,
    );
    combine(&["interpose", "api"], Some(core), api);
    combine(CUDD, Some(api), cudd);
    combine(BUDDY, Some(api), buddy);
}

fn sources(names: &[&str]) -> Vec<PathBuf> {
    let source = |name| Path::new("shim").join(name).with_extension("c");
    names.iter().map(source).collect()
}

/// Makes one object file of some sources and another object file.
fn combine(names: &[&str], object: Option<&Path>, output: &Path) {
    let mut command = compiler();
    command.args(["-r", "-nostdlib"]).args(sources(names));
    run(command.args(object), output);
}

/// The shim runs in other people's programs, so it is optimised whatever our own profile is. Each
/// stand-in has sections of its own, which the linker drops if the library lacks the function.
fn compiler() -> Command {
    let mut command = cc::Build::new()
        .opt_level(2)
        .debug(false)
        .pic(true)
        .get_compiler()
        .to_command();
    command.args([
        "-std=gnu11",
        // Stand-ins end in tail calls, which no CFLAGS may prevent.
        "-O2",
        "-foptimize-sibling-calls",
        "-fno-stack-protector",
        "-fno-sanitize=all",
        "-fexceptions",
        "-fvisibility=hidden",
        "-fno-lto",
        "-ffunction-sections",
        "-fdata-sections",
    ]);
    command
}

fn run(command: &mut Command, output: &Path) {
    let status = command
        .arg("-o")
        .arg(output)
        .status()
        .expect("the C compiler starts");
    assert!(status.success(), "{command:?} failed");
}
