//! Whether the runs of one trace on one backend may be used.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};

use crate::run::package;
use crate::{Plan, Results, RunResult, Status};

/// What the runs of one trace on one backend add up to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// Every run finished, and the checked one agreed with recorded values or another package.
    Verified,
    /// Every run finished, but there was no checked run, or nothing to hold it against.
    Unchecked,
    /// Some planned runs have not been made.
    Missing,
    /// The measured runs finished, but the checked one ended like this.
    Unverified(Status),
    /// Its outputs differ from another backend's, and no majority says which is right.
    Disputed,
    /// A run ended like this, the worst of them; or other backends outvoted its outputs.
    Failed(Status),
}

impl Standing {
    /// Whether its figures enter ratios, means and comparisons.
    pub const fn counts(self) -> bool {
        matches!(self, Self::Verified | Self::Unchecked)
    }

    /// Whether an answer is wrong or in doubt.
    pub const fn is_wrong(self) -> bool {
        matches!(self, Self::Disputed | Self::Failed(Status::Mismatch))
    }

    /// The word in every output.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Unchecked => "unchecked",
            Self::Missing => "missing",
            Self::Unverified(_) => "unverified",
            Self::Disputed => "disputed",
            Self::Failed(status) => status.name(),
        }
    }
}

impl Serialize for Standing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A standing, and its reason unless it counts.
type Judged = (Standing, Option<String>);

impl Results {
    /// The standing of each backend on one trace, with their outputs cross-checked, and the reason
    /// for each that does not count.
    pub fn standings(&self, trace: usize) -> Vec<(Standing, Option<String>)> {
        let backends = || 0..self.plan().backends.len();
        let mut row: Vec<_> = backends().map(|at| self.standing(trace, at)).collect();
        let checks = backends().filter_map(|at| Some((at, self.checked(trace, at)?)));
        let voters = checks.filter(|(_, check)| check.status == Status::Ok);
        cross_check(self.plan(), &mut row, &voters.collect::<Vec<_>>());
        row
    }

    fn standing(&self, trace: usize, backend: usize) -> Judged {
        let plan = self.plan();
        let (check, runs) = (self.checked(trace, backend), self.measured(trace, backend));
        let wrong = check.filter(|check| check.status == Status::Mismatch);
        let worst = runs
            .iter()
            .copied()
            .chain(wrong)
            .max_by_key(|run| run.status);
        let absent = plan.repeat as usize - runs.len() + usize::from(plan.check && check.is_none());
        let explain = |run: &RunResult| {
            let failure = run.failures.first().map(ToString::to_string);
            failure.or_else(|| run.message.clone()).unwrap_or_default()
        };
        match (worst, check) {
            (Some(run), _) if run.status != Status::Ok => {
                (Standing::Failed(run.status), Some(explain(run)))
            }
            _ if absent > 0 => (
                Standing::Missing,
                Some(format!("{absent} of its runs have not been made")),
            ),
            (_, Some(run)) if run.status != Status::Ok => (
                Standing::Unverified(run.status),
                Some(format!(
                    "the checked run ended with {}: {}",
                    run.status,
                    explain(run)
                )),
            ),
            (_, Some(run)) if run.checks.passed > 0 => (Standing::Verified, None),
            _ => (Standing::Unchecked, None),
        }
    }
}

/// Marks each backend whose outputs differ from another's, unless most packages are on its side.
/// Options of one package share one vote, since they share its faults.
fn cross_check(plan: &Plan, row: &mut [Judged], voters: &[(usize, &RunResult)]) {
    for &(at, own) in voters {
        let (mut allies, mut opponents, mut example) = (BTreeSet::new(), BTreeSet::new(), None);
        for &(other, check) in voters {
            let package = package(&check.backend);
            if let Some(output) = own.disagreement(check) {
                opponents.insert(package);
                example.get_or_insert((output, &plan.backends[other].name));
            } else {
                allies.insert(package);
            }
        }
        let (standing, reason) = &mut row[at];
        if let Some((output, other)) = example.filter(|_| allies.len() <= opponents.len()) {
            *reason = Some(format!("output {output} differs from that of {other}"));
            *standing = if allies.len() < opponents.len() {
                Standing::Failed(Status::Mismatch)
            } else {
                Standing::Disputed
            };
        } else if *standing == Standing::Unchecked
            && allies.len() > 1
            && own.outputs.iter().flatten().any(|output| output.comparable)
        {
            *standing = Standing::Verified;
        }
    }
}
