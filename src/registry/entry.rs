//! A backend without its type.

use std::path::Path;

use bddtrace_ddi::conformance::{self, Options, Verdicts};
use bddtrace_ddi::{Config, Description, Erased, Open, OpenError};
use bddtrace_player::Job;
use bddtrace_player::isolate::Assignment;
use bddtrace_player::shrink::{ShrinkError, Shrinker, Shrunk};

type Client<'a> = &'a mut (dyn FnMut(&mut Erased<'_>) + Send);
type Progress<'a> = &'a mut (dyn FnMut(usize) + Send);
type Search = Result<Option<Shrunk>, ShrinkError>;

/// All that the command does with a backend. Nothing else in it is compiled for each.
#[derive(Clone, Copy)]
pub struct Entry {
    pub description: Description,
    pub version: fn(&Config) -> Result<String, OpenError>,
    /// Opens it, and lends it to a client.
    pub lend: fn(&Config, Client<'_>) -> Result<(), OpenError>,
    /// Replays on it for a parent process.
    pub serve: fn(&Assignment) -> !,
    pub conform: fn(&Config, &Options) -> Verdicts,
    /// Shrinks a trace with it as the reference.
    pub shrink: fn(&Shrinker, &Job, &Path, Progress<'_>) -> Search,
}

impl Entry {
    pub const fn of<B: Open>() -> Self {
        Self {
            description: B::DESCRIPTION,
            version: B::version,
            lend: |config, client| {
                B::open(config)?.host(|backend| client(&mut Erased::new(backend)));
                Ok(())
            },
            serve: Assignment::serve::<B>,
            conform: |config, options| conformance::run(|| B::open(config), options),
            shrink: Shrinker::run::<B>,
        }
    }
}
