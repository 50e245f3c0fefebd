//! What has become of a job's tasks.

use std::collections::BTreeSet;
use std::process::Command;
use std::thread;
use std::time::Duration;

use super::cluster::call;
use crate::suite::SuiteError;

/// A busy controller drops a request now and then, which must not end a wait of days.
const QUERY_ATTEMPTS: u32 = 4;

/// The states in which a task has ended. One that is requeued goes back to `PENDING`.
const ENDED: [&str; 10] = [
    "COMPLETED",
    "BOOT_FAIL",
    "CANCELLED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];
/// The states in which Slurm itself holds a task until someone releases it.
const HELD: [&str; 3] = ["REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"];
/// Parts of the reasons for waiting that no other job's end will remove.
const HOPELESS: [&str; 15] = [
    "BadConstraints",
    "DependencyNeverSatisfied",
    "InvalidAccount",
    "InvalidQOS",
    "JobHoldMaxRequeue",
    "JobLaunchFailure",
    "MaxMemPerLimit",
    "NotAllowed",
    "PartitionConfig",
    "PartitionNodeLimit",
    "PartitionTimeLimit",
    "PerJob",
    "PerNode",
    "QOSMin",
    "requeued held",
];

/// A job's tasks, as the controller remembers them.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tasks {
    /// Whether any is running, suspended, or on its way in or out.
    pub is_active: bool,
    /// Why some wait that may yet start.
    pub waiting: BTreeSet<String>,
    /// Why some wait that never will.
    pub stuck: BTreeSet<String>,
    /// The states in which some ended other than by completing.
    pub lost: BTreeSet<String>,
}

/// A job by its name, on the cluster that `sbatch` named if it named one.
pub struct Queued<'a> {
    pub name: &'a str,
    pub cluster: Option<String>,
}

impl Queued<'_> {
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["--name", self.name]);
        command.args(self.cluster.iter().map(|name| format!("--clusters={name}")));
        // A user's default filters could hide the job.
        let prefix = program.to_uppercase() + "_";
        for (variable, _) in std::env::vars_os() {
            if variable.as_encoded_bytes().starts_with(prefix.as_bytes()) {
                command.env_remove(variable);
            }
        }
        command
    }

    pub fn tasks(&self) -> Result<Tasks, SuiteError> {
        let mut squeue = self.command("squeue");
        squeue.args(["--noheader", "--all", "--states=all", "--format=%T|%r"]);
        let mut attempt = 1;
        loop {
            match call(&mut squeue) {
                Err(_) if attempt < QUERY_ATTEMPTS => {
                    thread::sleep(Duration::from_secs(2) * attempt)
                }
                listed => return Ok(Tasks::parse(&listed?)),
            }
            attempt += 1;
        }
    }

    pub fn cancel(&self) -> Result<(), SuiteError> {
        call(&mut self.command("scancel")).map(drop)
    }
}

impl Tasks {
    fn parse(listing: &str) -> Self {
        let mut tasks = Self::default();
        for (state, reason) in listing
            .lines()
            .filter_map(|line| line.trim().split_once('|'))
        {
            let is_hopeless = HOPELESS
                .iter()
                .any(|part| reason.replace('_', " ").contains(part));
            match state {
                "COMPLETED" => {}
                "PENDING" if is_hopeless => _ = tasks.stuck.insert(reason.into()),
                "PENDING" => _ = tasks.waiting.insert(reason.into()),
                _ if HELD.contains(&state) => _ = tasks.stuck.insert(state.into()),
                _ if ENDED.contains(&state) => _ = tasks.lost.insert(state.into()),
                _ => tasks.is_active = true,
            }
        }
        tasks
    }

    /// Whether waiting can bring more results.
    pub fn may_go_on(&self) -> bool {
        self.is_active || !self.waiting.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_task_that_can_still_run_is_waited_for() {
        for alive in [
            "SUSPENDED|None",
            "REQUEUED|None",
            "PENDING|QOSMaxJobsPerUserLimit",
            "PENDING|JobHeldUser",
            "COMPLETING|None",
        ] {
            let tasks = Tasks::parse(&format!("CLUSTER: far\nCOMPLETED|None\n{alive}\n"));
            assert!(tasks.may_go_on() && tasks.stuck.is_empty(), "{alive}");
        }
        let over = Tasks::parse(
            "PREEMPTED|None\nPENDING|AssocMaxWallDurationPerJobLimit\n\
             PENDING|launch failed requeued held\nSPECIAL_EXIT|JobHeldUser\n",
        );
        assert!(!over.may_go_on());
        assert_eq!(
            (over.stuck.len(), Vec::from_iter(over.lost)),
            (3, vec!["PREEMPTED".into()])
        );
    }
}
