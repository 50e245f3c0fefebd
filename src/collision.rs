//! No command overwrites one of its inputs, or writes two outputs to one file.
//!
//! The check reads the parsed arguments, so it covers every command: a path is an output if its
//! argument has one of the names in [`OUTPUTS`], and otherwise an input.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bddtrace_ddi::Spec;
use bddtrace_results::Results;
use clap::ArgMatches;

use crate::console::bad_input;
use crate::failure::Failure;

const OUTPUTS: [&str; 4] = ["out", "output", "save_order", "trace_events"];
/// What is replaced within a results folder.
const FOLDER_FILES: [&str; 5] = [
    "plan.json",
    "samples.jsonl",
    "results.csv",
    "report.html",
    "writing.partial",
];

/// One file under any spelling, link or mount.
#[derive(Debug, PartialEq, Eq)]
enum Identity {
    /// Its device and inode.
    File(u64, u64),
    /// Those of its folder, and the name that it will have there.
    New(u64, u64, OsString),
}

impl Identity {
    /// Folders, pipes and devices have none, since writing to them replaces nothing.
    fn of_file(file: &Metadata) -> Option<Self> {
        file.is_file().then(|| Self::File(file.dev(), file.ino()))
    }

    fn of(path: &Path) -> Option<Self> {
        if let Ok(file) = fs::metadata(path) {
            return Self::of_file(&file);
        }
        // A link to a file that is not there yet. The system gives up on longer chains.
        let follow = |link: &PathBuf| Some(link.with_file_name("").join(fs::read_link(link).ok()?));
        let path = std::iter::successors(std::path::absolute(path).ok(), follow)
            .take(40)
            .last()?;
        let folder = fs::metadata(path.parent()?).ok()?;
        Some(Self::New(
            folder.dev(),
            folder.ino(),
            path.file_name()?.to_owned(),
        ))
    }
}

fn values<'a, T: Clone + Send + Sync + 'static>(
    arguments: &'a ArgMatches,
    id: &str,
) -> impl Iterator<Item = &'a T> + use<'a, T> {
    arguments
        .try_get_many(id)
        .ok()
        .flatten()
        .into_iter()
        .flatten()
}

fn inputs(arguments: &ArgMatches) -> Vec<PathBuf> {
    let mut inputs = Vec::new();
    for id in arguments
        .ids()
        .map(clap::Id::as_str)
        .filter(|id| !OUTPUTS.contains(id))
    {
        inputs.extend(values::<PathBuf>(arguments, id).cloned());
        // The words of a recorded program's command line, and options that may name files.
        let words = values::<OsString>(arguments, id).map(|word| word.to_string_lossy());
        let options = values::<Spec>(arguments, id).flat_map(|spec| spec.options.values());
        let texts = values::<String>(arguments, id).chain(options);
        for word in words.chain(texts.map(Into::into)) {
            let value = word.split_once('=').map(|(_, value)| value);
            inputs.extend([&*word].into_iter().chain(value).map(PathBuf::from));
        }
    }
    let variables =
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"BDDTRACE_"));
    inputs.extend(variables.map(|(_, value)| value.into()));
    inputs.retain(|input| input.is_file());
    inputs
}

/// The files that a command writes besides `out` itself.
fn companions(command: &str, out: &Path, inputs: &[PathBuf]) -> Vec<PathBuf> {
    match command {
        "bench" | "study" | "merge" => FOLDER_FILES.map(|name| out.join(name)).into(),
        "chart" if out.extension().is_some_and(|end| end != "csv") => {
            vec![out.with_extension("csv")]
        }
        // Further managers get OUT.2.bdt and so on.
        "record" => {
            let further = inputs.iter().filter_map(|input| {
                let number = Path::new(input.file_stem()?).extension()?.to_str()?;
                let ending = format!(
                    "{}.{}",
                    number.parse::<u32>().ok()?,
                    out.extension()?.to_str()?
                );
                Some(out.with_extension(ending))
            });
            Vec::from_iter(BTreeSet::from_iter(further))
        }
        _ => Vec::new(),
    }
}

/// Refuses a command line on which an output would replace something.
pub fn check(line: &ArgMatches) -> Result<(), Failure> {
    let Some((command, arguments)) = line.subcommand() else {
        return Ok(());
    };
    let inputs = inputs(arguments);
    let mut taken: Vec<_> = (inputs.iter())
        .filter_map(|input| {
            Some((
                Identity::of(input)?,
                format!("the input {}", input.display()),
            ))
        })
        .collect();
    let stdout = std::io::stdout().as_fd().try_clone_to_owned();
    let stdout = stdout.and_then(|handle| File::from(handle).metadata());
    taken.extend(
        stdout
            .ok()
            .and_then(|file| Identity::of_file(&file))
            .map(|file| (file, "standard output".into())),
    );
    for out in OUTPUTS
        .iter()
        .flat_map(|id| values::<PathBuf>(arguments, id))
    {
        let refuse = |path: &Path, what: &str| {
            Err(bad_input(format!(
                "{}: writing it would overwrite {what}; choose another name",
                path.display()
            )))
        };
        if out.canonicalize().is_ok_and(|out| Results::owns(&out)) {
            return refuse(out, "part of a results folder");
        }
        for path in [out.clone()]
            .into_iter()
            .chain(companions(command, out, &inputs))
        {
            let Some(identity) = Identity::of(&path) else {
                continue;
            };
            if let Some((_, what)) = taken.iter().find(|(other, _)| *other == identity) {
                return refuse(&path, what);
            }
            taken.push((identity, format!("the output {}", path.display())));
        }
    }
    Ok(())
}
