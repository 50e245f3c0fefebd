//! A package in any language, behind `adapters/plugin/bddtrace_plugin.h`.

mod abi;
mod backend;
mod manager;
mod open;

pub use manager::Plugin;
