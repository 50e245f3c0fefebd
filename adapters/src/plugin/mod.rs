//! A package in any language, behind `adapters/plugin/bddtrace_plugin.h`.

mod abi;
mod backend;
mod manager;
mod open;
mod replica;
mod starter;
mod transfer;

pub use manager::Plugin;
pub use starter::PluginLanguage;
