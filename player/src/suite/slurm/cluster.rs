//! Slurm's own commands.

use std::process::{Command, Stdio};

use crate::suite::SuiteError;

/// Runs a Slurm command, and gives what it printed.
pub fn call(command: &mut Command) -> Result<String, SuiteError> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output();
    let output =
        output.map_err(|error| SuiteError::Slurm(format!("cannot run {name}: {error}")))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(SuiteError::Slurm(format!(
        "{name} failed: {}",
        Vec::from_iter(complaint.lines()).join("; ")
    )))
}

/// Whether `sbatch` refused an array for holding more jobs than a user may have in the queue.
/// Those limits live in the accounting database, and count the user's other jobs too.
pub fn is_too_many(refusal: &SuiteError) -> bool {
    let text = refusal.to_string();
    ["MaxSubmitJob", "GrpSubmitJob"]
        .iter()
        .any(|limit| text.contains(limit))
}

/// What the cluster's configuration means for a job array.
#[derive(Debug, PartialEq, Eq)]
pub struct Limits {
    /// The most tasks in an array.
    pub tasks: usize,
    /// Whether jobs must ask for their memory.
    pub allots_memory: bool,
}

impl Limits {
    pub fn ask() -> Result<Self, SuiteError> {
        let limits = Self::parse(&call(Command::new("scontrol").args(["show", "config"]))?);
        limits.ok_or_else(|| {
            SuiteError::Slurm("this cluster allows no job arrays (MaxArraySize)".into())
        })
    }

    fn parse(config: &str) -> Option<Self> {
        let setting = |key: &str| {
            let mut lines = config.lines().filter_map(|line| line.split_once('='));
            lines
                .find(|(name, _)| name.trim() == key)
                .map(|(_, value)| value.trim())
        };
        let size: usize = setting("MaxArraySize")?.parse().ok()?;
        let mut scheduler = setting("SchedulerParameters")
            .unwrap_or_default()
            .split(',');
        let count = scheduler.find_map(|item| item.strip_prefix("max_array_tasks=")?.parse().ok());
        // Each task counts as a job, so an array must leave room for other people's.
        let jobs = setting("MaxJobCount").and_then(|text| text.parse().ok());
        let bounds = [count, jobs.map(|jobs: usize| jobs.div_ceil(2))];
        let tasks = bounds.into_iter().flatten().fold(size, usize::min);
        let allots_memory =
            setting("SelectTypeParameters").is_some_and(|value| value.contains("MEMORY"));
        (tasks > 0).then_some(Self {
            tasks,
            allots_memory,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_array_limit_holds() {
        let config = "MaxArraySize  = 1001\nSchedulerParameters = defer,max_array_tasks=50\n\
                      SelectTypeParameters = CR_CORE_MEMORY\n";
        assert_eq!(
            Limits::parse(config),
            Some(Limits {
                tasks: 50,
                allots_memory: true
            })
        );
        let crowded = Limits::parse("MaxArraySize = 1001\nMaxJobCount = 100\n");
        assert_eq!(crowded.unwrap().tasks, 50);
        assert_eq!(Limits::parse("MaxArraySize = 0\n"), None);
    }
}
