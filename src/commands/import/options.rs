//! The options that `import`, `generate` and `equiv` share.

use std::path::Path;

use bddtrace_workloads::{
    Choice, Format, Frontier, Heuristic, Netlist, Order, Partitioning, Reach, Schedule,
};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::print::Printing;
use super::recording::Means;
use crate::console::bad_input;
use crate::failure::Failure;

/// Reads a [`Choice`], and lists its alternatives in the help.
pub fn choice<C: Choice + Send + Sync>() -> impl TypedValueParser<Value = C> {
    let values = C::ALL.iter();
    let values = values.map(|choice| PossibleValue::new(choice.name()).help(choice.summary()));
    PossibleValuesParser::new(values).try_map(|name| C::from_name(&name))
}

/// The options that shaped a trace, for its header.
pub type Properties = Vec<(&'static str, String)>;

/// What every command has that runs a workload.
#[derive(clap::Args)]
pub struct Common {
    /// Record no sizes and fingerprints, which may take far longer than the work itself
    #[arg(long, requires = "out")]
    pub no_checks: bool,
    /// The memory for building BDDs, such as 512M or 16G
    #[arg(long, value_name = "SIZE", default_value = "8G", value_parser = crate::values::size)]
    memory: u64,
    #[command(flatten)]
    pub printing: Printing,
}

impl Common {
    pub fn means(&self) -> Means {
        let (memory, checks) = (self.memory, !self.no_checks);
        Means::Engine { memory, checks }
    }
}

/// What every command has that reads models.
#[derive(clap::Args)]
pub struct Modelling {
    /// The format, if the name of a file does not tell
    #[arg(long, value_name = "FORMAT", value_parser = choice::<Format>())]
    pub from: Option<Format>,
    #[command(flatten)]
    pub building: Building,
    #[command(flatten)]
    pub exploring: Exploring,
}

impl Modelling {
    /// Those for a netlist.
    pub fn properties(&self, explores: bool) -> Properties {
        let mut all = self
            .building
            .properties(Heuristic::Declared, Schedule::Linear);
        let reach = self.exploring.options();
        if explores {
            all.push(("relation", reach.partitioning.name().to_owned()));
            all.push(("cluster-limit", reach.cluster_limit.to_string()));
            all.push(("frontier", reach.frontier.name().to_owned()));
            all.extend(reach.steps.map(|steps| ("steps", steps.to_string())));
        }
        all
    }
}

/// How the functions of a model are built.
#[derive(Default, clap::Args)]
#[command(next_help_heading = "Building")]
pub struct Building {
    /// The variable order: declared, depth-first, fan-in, interleaved, force, random, sloan,
    /// elimination, span, first-use, or a file of names [default: declared; in solving, by the kind of model]
    #[arg(long, value_name = "HOW")]
    pub order: Option<String>,
    /// How sums and products of many terms are built [default: linear; in solving, bisect]
    #[arg(long, value_name = "HOW", value_parser = choice::<Schedule>())]
    pub schedule: Option<Schedule>,
    /// The seed of random choices
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

/// What `--order` asks for.
pub enum Ordering<'a> {
    Heuristic(Heuristic),
    File(&'a Path),
}

impl Building {
    pub fn ordering(&self, usual: Heuristic) -> Result<Ordering<'_>, Failure> {
        let name = self.order.as_deref().unwrap_or(usual.name());
        match Heuristic::from_name(name) {
            Ok(heuristic) => Ok(Ordering::Heuristic(heuristic)),
            Err(_) if Path::new(name).exists() => Ok(Ordering::File(Path::new(name))),
            Err(unknown) => Err(bad_input(format!(
                "--order: {unknown}, and there is no such file"
            ))),
        }
    }

    pub fn arrange(&self, netlist: &Netlist) -> Result<(Order, Schedule), Failure> {
        let order = match self.ordering(Heuristic::Declared)? {
            Ordering::Heuristic(heuristic) => netlist.order(heuristic, self.seed),
            Ordering::File(path) => netlist.read_order(path).map_err(bad_input)?,
        };
        Ok((order, self.schedule.unwrap_or(Schedule::Linear)))
    }

    /// The options, or these where none is given.
    pub fn properties(&self, order: Heuristic, schedule: Schedule) -> Properties {
        vec![
            (
                "order",
                self.order.as_deref().unwrap_or(order.name()).to_owned(),
            ),
            (
                "schedule",
                self.schedule.unwrap_or(schedule).name().to_owned(),
            ),
            ("seed", self.seed.to_string()),
        ]
    }
}

/// How the states of a netlist are explored.
#[derive(clap::Args)]
#[command(next_help_heading = "Reachability")]
#[command(group(clap::ArgGroup::new("explores").multiple(true)))]
pub struct Exploring {
    /// Explore the reachable states, instead of cutting the latches
    #[arg(long, group = "explores")]
    pub reach: bool,
    /// Stop after this many images
    #[arg(long, value_name = "N", requires = "reach")]
    steps: Option<u64>,
    /// The form of the transition relation, also in solving an SMV model [default: greedy]
    #[arg(long, value_name = "HOW", requires = "explores", value_parser = choice::<Partitioning>())]
    relation: Option<Partitioning>,
    /// The most nodes that merging may give a cluster of the relation, also in solving [default: 5000]
    #[arg(long, value_name = "NODES")]
    pub cluster_limit: Option<u64>,
    /// The set whose image is taken in each step
    #[arg(long, value_name = "HOW", requires = "reach", value_parser = choice::<Frontier>())]
    #[arg(default_value = Reach::default().frontier.name())]
    frontier: Frontier,
}

/// The options for a transition relation that were given.
#[derive(Clone, Copy, Default)]
pub struct Clustering {
    pub relation: Option<Partitioning>,
    pub limit: Option<u64>,
}

impl Exploring {
    pub fn clustering(&self) -> Clustering {
        let (relation, limit) = (self.relation, self.cluster_limit);
        Clustering { relation, limit }
    }

    pub fn options(&self) -> Reach {
        let mut reach = Reach::default();
        reach.partitioning = self.relation.unwrap_or(reach.partitioning);
        reach.cluster_limit = self.cluster_limit.unwrap_or(reach.cluster_limit);
        reach.frontier = self.frontier;
        reach.steps = self.steps;
        reach
    }
}
