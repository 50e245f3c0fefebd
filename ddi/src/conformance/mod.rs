//! The suite that every backend must pass.
//!
//! Results are compared with truth tables: exhaustively for two and three variables, and in seeded
//! random programs of up to twelve. Wider and larger functions are compared with closed forms.
//!
//! ```
//! use bddtrace_ddi::{Reference, conformance};
//!
//! let options = conformance::Options::default().only("faults");
//! conformance::run(|| Ok(Reference::default()), &options).assert_passed();
//! ```

mod call;
mod contract;
mod exhaustive;
mod large;
mod ordering;
mod program;
mod random;
mod rig;
mod table;
#[cfg(test)]
mod tests;
mod verdict;
mod wide;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use verdict::{Case, Verdict, Verdicts};

use crate::{Backend, Erased, OpenError};
use random::{Random, Round};
use verdict::{Checked, Stop};

/// The former name of [`Verdicts`].
#[deprecated(note = "renamed to `Verdicts`")]
pub type Report = Verdicts;

/// The former name of [`Case`].
#[deprecated(note = "renamed to `Case`")]
pub type CaseReport = Case;

/// How hard the suite tries, and with which random numbers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The seed of every random choice. A case makes the same calls whichever others run.
    pub seed: u64,
    /// A multiplier of the random work. At 1 the suite takes about a second; from 32 on, every pair
    /// of functions of three variables is tried.
    pub effort: u32,
    /// Only the cases whose names contain this text run.
    pub filter: String,
    /// About how many nodes the `large/` cases hold; they make six times as many. The default,
    /// 2^12, suits a unit test with tiny tables. A package's own defaults need 2^20 or so.
    pub nodes: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            effort: 1,
            filter: String::new(),
            nodes: 1 << 12,
        }
    }
}

impl Options {
    /// These options with another seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// These options with another effort.
    #[must_use]
    pub fn effort(self, effort: u32) -> Self {
        Self { effort, ..self }
    }

    /// These options with another number of nodes.
    #[must_use]
    pub fn nodes(self, nodes: u64) -> Self {
        Self { nodes, ..self }
    }

    /// These options for the cases whose names contain `text`.
    #[must_use]
    pub fn only(self, text: &str) -> Self {
        let filter = text.to_owned();
        Self { filter, ..self }
    }
}

/// How often a case runs, and where.
#[derive(Clone, Copy)]
enum Plan {
    /// Once, inside [`Backend::host`].
    Once,
    /// This many times for each unit of effort, in turn inside and outside [`Backend::host`].
    Repeated(u32),
}

/// A case sees every backend as [`Erased`], so the suite is compiled once.
type Body = fn(&mut Erased<'_>, &mut Round) -> Checked;

/// Opens a manager, and runs a round on it, inside [`Backend::host`] if that is asked for.
type Stage<'a> = &'a mut dyn FnMut(bool, Body, &mut Round) -> Result<Ending, OpenError>;

/// How a round ended, or its panic.
type Ending = std::thread::Result<Checked>;

fn cases() -> Vec<(&'static str, Plan, Body)> {
    use Plan::{Once, Repeated};
    vec![
        ("contract/no-variables", Once, |b, r| {
            contract::no_variables(b, r)
        }),
        ("contract/handles", Once, |b, r| contract::handles(b, r)),
        ("contract/variable-faults", Once, |b, r| {
            contract::variable_faults(b, r)
        }),
        ("contract/cube-faults", Once, |b, r| {
            contract::cube_faults(b, r)
        }),
        ("contract/counters", Once, |b, r| contract::counters(b, r)),
        ("exhaustive/queries", Once, |b, r| exhaustive::queries(b, r)),
        ("exhaustive/apply", Once, |b, r| exhaustive::apply(b, r)),
        ("exhaustive/ite", Once, |b, r| exhaustive::ite(b, r)),
        ("exhaustive/nary", Once, |b, r| exhaustive::nary(b, r)),
        ("exhaustive/quantify", Once, |b, r| {
            exhaustive::quantify(b, r)
        }),
        ("exhaustive/care-sets", Once, |b, r| {
            exhaustive::care_sets(b, r)
        }),
        ("exhaustive/rename", Once, |b, r| exhaustive::rename(b, r)),
        ("exhaustive/compose", Once, |b, r| exhaustive::compose(b, r)),
        ("random/small", Repeated(12), |b, r| program::small(b, r)),
        ("random/large", Repeated(2), |b, r| program::large(b, r)),
        ("random/late-variables", Repeated(4), |b, r| {
            program::late_variables(b, r)
        }),
        ("order/every-order", Once, |b, r| {
            ordering::every_order(b, r)
        }),
        ("order/methods", Once, |b, r| ordering::methods(b, r)),
        ("order/groups", Once, |b, r| ordering::groups(b, r)),
        ("order/random", Repeated(6), |b, r| program::reordered(b, r)),
        ("order/automatic", Repeated(2), |b, r| {
            program::automatic(b, r)
        }),
        ("order/growth", Once, |b, r| wide::automatic_growth(b, r)),
        ("wide/sat-counts", Once, |b, r| wide::sat_counts(b, r)),
        ("wide/chains", Once, |b, r| wide::chains(b, r)),
        ("wide/queens", Once, |b, r| wide::queens(b, r)),
        ("large/growth", Once, |b, r| large::growth(b, r)),
        ("large/collection", Once, |b, r| large::collection(b, r)),
    ]
}

/// The names of the cases. None contains another, so each is a filter for just its case.
pub fn case_names() -> Vec<&'static str> {
    let cases = cases().into_iter();
    cases.map(|(name, ..)| name).collect()
}

/// Runs the suite. `open` makes a manager with no variables; each is dropped before the next is made.
///
/// A panic in the backend fails its case. A failure of `open` ends the run.
pub fn run<B: Backend>(
    mut open: impl FnMut() -> Result<B, OpenError>,
    options: &Options,
) -> Verdicts {
    let mut stage = |is_hosted: bool, body: Body, round: &mut Round| {
        let mut backend = open()?;
        let mut play = |backend: &mut B| body(&mut Erased::new(backend), round);
        Ok(catch_unwind(AssertUnwindSafe(move || match is_hosted {
            true => backend.host(play),
            false => play(&mut backend),
        })))
    };
    run_cases(&mut stage, options)
}

fn run_cases(stage: Stage<'_>, options: &Options) -> Verdicts {
    let mut report = Verdicts::new(options.seed);
    for (name, plan, body) in cases() {
        if !name.contains(&options.filter) {
            continue;
        }
        match run_case(stage, options, name, plan, body) {
            Ok((verdict, note)) => report.cases.push(Case {
                name,
                verdict,
                note,
            }),
            Err(error) => {
                report.open_error = Some(error);
                break;
            }
        }
    }
    report
}

fn run_case(
    stage: Stage<'_>,
    options: &Options,
    name: &str,
    plan: Plan,
    body: Body,
) -> Result<(Verdict, Option<String>), OpenError> {
    let effort = options.effort.max(1);
    let rounds = match plan {
        Plan::Once => 1,
        Plan::Repeated(rounds) => rounds.saturating_mul(effort),
    };
    let mut note = None;
    for number in 0..rounds {
        let mut round = Round {
            random: Random::new(options.seed, name, number),
            effort: effort as usize,
            nodes: options.nodes,
            note: None,
        };
        let failure = match stage(number % 2 == 0, body, &mut round)? {
            Ok(Ok(())) => {
                note = round.note;
                continue;
            }
            Ok(Err(Stop::Unsupported(operation))) => {
                return Ok((Verdict::Unsupported(operation), None));
            }
            Ok(Err(Stop::Wrong(text))) => text,
            Err(panic) => format!("panic: {}", crate::panic_message(&*panic)),
        };
        let failure = match plan {
            Plan::Once => failure,
            Plan::Repeated(_) => format!("round {number}: {failure}"),
        };
        return Ok((Verdict::Failed(failure), None));
    }
    Ok((Verdict::Passed, note))
}
