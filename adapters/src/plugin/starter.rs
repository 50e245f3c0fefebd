//! The files of a small working plug-in, to start a new one from.

/// A language in which there is a plug-in to start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PluginLanguage {
    /// C, on the header alone.
    C,
    /// C++17: a class, whose exceptions become errors.
    Cpp,
    /// Rust: a trait, whose panics become errors.
    Rust,
}

macro_rules! file {
    ($name:literal, $source:literal) => {
        ($name, include_str!(concat!("../../plugin/", $source)))
    };
}

impl PluginLanguage {
    /// The name and text of each file of a package that `make` builds as `plugin.so`.
    pub fn files(self) -> Vec<(&'static str, &'static str)> {
        let mut files = match self {
            Self::C => vec![
                file!("plugin.c", "example.c"),
                file!("Makefile", "starter/c.mk"),
            ],
            Self::Cpp => vec![
                file!("plugin.cpp", "example.cpp"),
                file!("Makefile", "starter/cpp.mk"),
                file!("bddtrace_plugin.hpp", "bddtrace_plugin.hpp"),
            ],
            Self::Rust => vec![
                file!("plugin.rs", "example.rs"),
                file!("Makefile", "starter/rust.mk"),
                file!("Cargo.toml", "starter/rust.toml"),
                file!("bddtrace_plugin.rs", "bddtrace_plugin.rs"),
            ],
        };
        files.push(file!("bddtrace_plugin.h", "bddtrace_plugin.h"));
        files.push(file!("README.md", "starter/README.md"));
        files
    }
}
