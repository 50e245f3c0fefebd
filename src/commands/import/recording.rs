//! Running a workload under the recorder.

use std::path::Path;

use bddtrace_ddi::{Config, Erased, Error, Open};
use bddtrace_recorder::{Header, Options, RECORDER, Recorder, Writer};
use bddtrace_workloads::{Fact, Facts, Names};

use crate::console::bad_input;
use crate::failure::{Exit, Failure};

/// What a workload runs on.
#[derive(Clone, Copy)]
pub enum Means {
    /// No BDD is built, so the workload cannot look at one.
    Names,
    /// An engine with so many bytes, and perhaps the recorder takes checks from it.
    Engine { memory: u64, checks: bool },
}

/// A workload, compiled for one type of backend.
pub type Client<'c> = &'c dyn Fn(&mut Erased<'_>) -> Result<Facts, Failure>;

impl Means {
    pub fn run(self, client: Client<'_>) -> Result<Facts, Failure> {
        let Self::Engine { memory, .. } = self else {
            return client(&mut Erased::new(&mut Names::default()));
        };
        let mut config = Config::default();
        config.memory = memory;
        let mut engine = bddtrace_engines::Dfs::open(&config).map_err(bad_input)?;
        client(&mut Erased::new(&mut engine))
    }

    /// Records the client, and adds the trace's counts to its facts. If it fails, `out` is untouched.
    pub fn record(self, out: &Path, header: &Header, client: Client<'_>) -> Result<Facts, Failure> {
        let checks = matches!(self, Self::Engine { checks: true, .. });
        self.run(&|backend| {
            let writer = Writer::create(out, header).map_err(bad_input)?;
            let options = Options::default().with_checks(checks);
            let mut recorder = Recorder::new(Erased::new(backend), writer, options);
            let facts = client(&mut Erased::new(&mut recorder))?;
            let totals = recorder.finish().map_err(bad_input)?.totals;
            Ok(facts
                .with("variables", Fact::Number(totals.variables.into()))
                .with("operations", Fact::Number(totals.operations)))
        })
    }
}

/// The header of a workload's trace.
pub fn header(name: &str, properties: impl IntoIterator<Item = (&'static str, String)>) -> Header {
    let with = |header: Header, (key, value)| header.with(key, value);
    properties
        .into_iter()
        .fold(Header::new(name, RECORDER), with)
}

/// Why a workload stopped.
pub fn failure(error: Error) -> Failure {
    match error {
        Error::NodeLimit => Failure::new(
            Exit::Limit,
            format!("{error} while building the BDDs; try another --order or --schedule"),
        ),
        Error::Memory => Failure::new(
            Exit::Limit,
            format!("{error} while building the BDDs; try a larger --memory or another --order"),
        ),
        _ => bad_input(error),
    }
}
