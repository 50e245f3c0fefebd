//! `bddtrace plugin`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bddtrace_adapters::PluginLanguage;

use crate::console::{self, bad_input};
use crate::failure::{Exit, Outcome};

/// Bring a BDD package of your own.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write a small working plug-in to start from, which `make` builds as plugin.so.
    New {
        /// The folder, which must be new or empty.
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// The language of your package.
        #[arg(long, value_enum, default_value = "c")]
        language: Language,
    },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    C,
    #[value(alias = "c++")]
    Cpp,
    Rust,
}

pub fn run(args: Args) -> Outcome {
    let Action::New { folder, language } = args.action;
    let language = match language {
        Language::C => PluginLanguage::C,
        Language::Cpp => PluginLanguage::Cpp,
        Language::Rust => PluginLanguage::Rust,
    };
    let at = |path: &Path, error: io::Error| bad_input(format!("{}: {error}", path.display()));
    let entries = fs::create_dir_all(&folder).and_then(|()| fs::read_dir(&folder));
    if entries
        .map_err(|error| at(&folder, error))?
        .next()
        .is_some()
    {
        let folder = folder.display();
        return Err(bad_input(format!(
            "{folder} has files already; name a new or empty folder"
        )));
    }
    for (name, text) in language.files() {
        let path = folder.join(name);
        let written = File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| at(&path, error))?;
    }
    console::print(|out| {
        writeln!(
            out,
            "Wrote a working plug-in to {}. In that folder, run:\n\n  make\n  \
             bddtrace conform --backend plugin:lib=plugin.so\n  \
             bddtrace bench --backend plugin:lib=plugin.so --backend dfs\n\n\
             Its README.md says how to put your own package in.",
            folder.display()
        )
    })?;
    Ok(Exit::Fine.into())
}
