//! Giving a plan its results folder.

use std::fs;
use std::path::{Path, PathBuf};

use bddtrace_results::{Folder, LATEST, Plan, Results};

use super::{Input, Shard, SuiteError};

/// Starts or resumes the results folder of a plan, and copies its temporary inputs there.
pub fn open(dir: &Path, plan: Plan, inputs: &[Input]) -> Result<Folder, SuiteError> {
    let folder = Folder::open(dir, plan)?;
    let pairs = inputs.iter().zip(&folder.results().plan().traces);
    for (input, trace) in pairs.filter(|(input, _)| input.temporary) {
        let kept = folder.path().join(&trace.path);
        if !kept.exists() {
            let partial = kept.with_extension("partial");
            fs::create_dir_all(kept.with_file_name(""))
                .and_then(|()| fs::copy(&input.path, &partial))
                .and_then(|_| fs::rename(&partial, &kept))
                .map_err(SuiteError::at(&kept))?;
        }
    }
    Ok(folder)
}

/// The numbered folder within `root` for a plan: one where it was left unfinished, or else a new
/// one. The link `latest` is pointed at it.
pub fn next_folder(root: &Path, plan: &Plan, shard: Shard) -> Result<PathBuf, SuiteError> {
    fs::create_dir_all(root).map_err(SuiteError::at(root))?;
    let entries = fs::read_dir(root).map_err(SuiteError::at(root))?.flatten();
    let numbers = entries.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok());
    let mut numbers: Vec<_> = numbers.map(u64::from).collect();
    numbers.sort_unstable();
    let name = |number: u64| format!("{number:04}");
    let is_unfinished = |number: &&u64| {
        let dir = root.join(name(**number));
        let is_ours =
            |stored: Plan| stored.repeat == plan.repeat && stored.difference(plan).is_none();
        Plan::load(&dir).is_ok_and(is_ours)
            && Results::load(&dir).is_ok_and(|results| !shard.missing(&results).is_empty())
    };
    let unfinished = numbers.iter().rev().find(is_unfinished).copied();
    let chosen = name(unfinished.unwrap_or(numbers.last().map_or(1, |last| last + 1)));
    let link = root.join(LATEST);
    if link.is_symlink() {
        fs::remove_file(&link).map_err(SuiteError::at(&link))?;
    }
    // The link is a convenience, which some file systems do not allow.
    let _ = std::os::unix::fs::symlink(&chosen, &link);
    Ok(root.join(chosen))
}
