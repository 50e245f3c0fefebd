//! Scalable workloads that need no input file.

mod andersen;
mod arithmetic;
mod clique;
mod commands;
mod cover;
mod dense;
mod formulas;
mod hu;
mod implicit;
mod mines;
mod models;
mod philosophers;
mod queens;
mod random;
mod reordered;

use std::ops::RangeInclusive;

use bddtrace_ddi::{Backend, Error, Operation, OperationSet, Result};

use dense::Subsetting::{HeavyBranch, ShortPath};
use hu::Method;
pub use queens::queens;
pub use random::random;

use crate::choice::choice;
use crate::netlist::Arranged;
use crate::{Choice, Fact, Facts, Heuristic, Netlist, Schedule, build};
use crate::{Format, Progress, Solve, SolveError};

choice! {
    /// A family of workloads, one for each size.
    Generator {
        /// The placements of SIZE queens
        Queens = "queens",
        /// The cliques of a seeded random graph of SIZE vertices, and the largest
        Clique = "clique",
        /// A ripple-carry adder of SIZE bits
        Adder = "adder",
        /// A Kogge-Stone adder of SIZE bits
        PrefixAdder = "prefix-adder",
        /// A multiplier of SIZE bits, built like C6288
        Multiplier = "multiplier",
        /// A multiplier of SIZE bits from ripple-carry adders
        RippleMultiplier = "ripple-multiplier",
        /// Milner's scheduler with SIZE cyclers
        Milner = "milner",
        /// The squares that a knight reaches on a board of side SIZE
        Knight = "knight",
        /// SIZE dining philosophers, with three CTL properties
        Philosophers = "philosophers",
        /// Hu's typed FIFO of SIZE words, traversed forwards
        Fifo = "fifo",
        /// The FIFO, traversed backwards with implicit conjunctions
        FifoImplicit = "fifo-implicit",
        /// Hu's network of SIZE clients, traversed forwards
        Network = "network",
        /// The network, traversed backwards with implicit conjunctions
        NetworkImplicit = "network-implicit",
        /// The network without its functionally dependent variables
        NetworkDependent = "network-dependent",
        /// SIZE seeded random calls of every operation but those that change the order
        Random = "random",
        /// SIZE seeded random calls of every operation
        RandomReorder = "random-reorder",
        /// A quantified formula: who wins Node Kayles on a row of SIZE cells
        Kayles = "kayles",
        /// A Petri net of SIZE philosophers, who take either fork first
        Diners = "diners",
        /// A seeded random Boolean network of SIZE genes, with its basin
        Regulation = "regulation",
        /// A seeded random feature model of SIZE features
        ProductLine = "product-line",
        /// The layouts of a seeded Minesweeper board of side SIZE, with its clues strengthened first
        Mines = "mines",
        /// The cheapest solution of a seeded binate covering problem with SIZE columns
        Cover = "cover",
        /// Hu's network of SIZE clients, traversed by heavy-branch subsets of the images
        NetworkHeavyBranch = "network-heavy-branch",
        /// The network, traversed by short-path subsets of the images
        NetworkShortPath = "network-short-path",
        /// SIZE seeded random formulas of ten literals, each tested for satisfiability
        Formulas = "formulas",
        /// An adder of SIZE bits, built with one operand above the other and then reordered to interleave them
        ReorderedAdder = "reordered-adder",
    }
}

/// Which member of a family to generate, and how.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameters {
    /// The size; see [`Generator::sizes`].
    pub size: u32,
    /// The seed of all random choices.
    pub seed: u64,
    /// The order, for a generator that [is a netlist](Generator::is_netlist).
    pub order: Heuristic,
    /// How long sums and products are built.
    pub schedule: Schedule,
}

impl Parameters {
    /// This size, with seed 0, the declared order and the linear schedule.
    pub fn new(size: u32) -> Self {
        Self {
            size,
            seed: 0,
            order: Heuristic::Declared,
            schedule: Schedule::Linear,
        }
    }
}

impl Generator {
    /// The sizes that can be asked for. The upper end bounds the model, not its diagrams.
    pub fn sizes(self) -> RangeInclusive<u32> {
        match self {
            Self::Queens | Self::Knight | Self::Kayles | Self::Mines => 1..=128,
            Self::NetworkHeavyBranch | Self::NetworkShortPath => 1..=128,
            Self::Network | Self::NetworkImplicit | Self::NetworkDependent => 1..=128,
            Self::Multiplier | Self::RippleMultiplier | Self::ReorderedAdder => 2..=1024,
            Self::Clique | Self::Cover | Self::Fifo | Self::FifoImplicit => 1..=4096,
            Self::Milner | Self::Philosophers | Self::Diners => 2..=65536,
            Self::Adder | Self::PrefixAdder | Self::Regulation | Self::ProductLine => 1..=65536,
            Self::Random | Self::RandomReorder | Self::Formulas => 1..=u32::MAX,
        }
    }

    /// Whether it never looks at a result, and so runs on [`Names`](crate::Names).
    pub fn is_circuit(self) -> bool {
        use Generator::{Adder, Multiplier, PrefixAdder, RippleMultiplier};
        matches!(self, Adder | PrefixAdder | Multiplier | RippleMultiplier)
    }

    /// Whether it builds a netlist, whose order can be chosen.
    pub fn is_netlist(self) -> bool {
        self.is_circuit() || self == Self::Clique
    }

    /// Whether [`Parameters::schedule`] makes a difference to it.
    pub fn takes(self, schedule: Schedule) -> bool {
        use Generator::{FifoImplicit, Formulas, NetworkImplicit, Random, RandomReorder};
        match schedule {
            Schedule::Linear => true,
            _ if schedule.needs_netlist() => self.is_netlist(),
            Schedule::Sortify => self.is_netlist() || self == Self::Queens,
            _ => !matches!(
                self,
                FifoImplicit | NetworkImplicit | Random | RandomReorder | Formulas
            ),
        }
    }

    /// Runs the workload.
    pub fn run<B: Backend>(self, backend: &mut B, parameters: &Parameters) -> Result<Facts> {
        let &Parameters {
            size,
            seed,
            order,
            schedule,
        } = parameters;
        if !self.sizes().contains(&size) {
            let message = format!("{} has no size {size}", self.name());
            return Err(Error::Other(message.into()));
        }
        let n = size as usize;
        let mut solved = |format: Format, text: String| {
            let model = format.parse_model(text.as_bytes());
            let model = model.expect("a generated model is well formed");
            let mut solve = Solve::usual(model.kind());
            (solve.schedule, solve.basin) = (schedule, self == Self::Regulation);
            solve
                .run(backend, &model, &Progress::default())
                .map_err(|error| match error {
                    SolveError::Backend(error) => error,
                    SolveError::Refused(fault) => Error::Other(fault.to_string().into()),
                })
        };
        let draft = match self {
            Self::Kayles => return solved(Format::Qcir, models::kayles(n)),
            Self::Diners => return solved(Format::Pnml, models::diners(n)),
            Self::Regulation => return solved(Format::Bnet, models::regulation(n, seed)),
            Self::ProductLine => return solved(Format::Cnf, models::product_line(n, seed)),
            Self::ReorderedAdder => return reordered::adder(backend, n, schedule),
            Self::Adder => arithmetic::ripple_adder(n),
            Self::PrefixAdder => arithmetic::prefix_adder(n),
            Self::Multiplier => arithmetic::array_multiplier(n),
            Self::RippleMultiplier => arithmetic::ripple_multiplier(n),
            Self::Clique => clique::formula(n, seed),
            Self::Queens => {
                let solutions = queens(backend, size as u16, schedule)?;
                return Ok(Facts::default().with("solutions", Fact::Count(solutions)));
            }
            Self::Milner => return andersen::milner(backend, n, schedule),
            Self::Knight => return andersen::knight(backend, n, schedule),
            Self::Philosophers => return philosophers::run(backend, n, schedule),
            Self::Fifo => return hu::fifo(backend, n, Method::Forward(schedule)),
            Self::FifoImplicit => return hu::fifo(backend, n, Method::Implicit),
            Self::Network => return hu::network(backend, n, Method::Forward(schedule)),
            Self::NetworkImplicit => return hu::network(backend, n, Method::Implicit),
            Self::NetworkDependent => return hu::dependent_network(backend, n, schedule),
            Self::NetworkHeavyBranch => {
                return hu::network(backend, n, Method::Dense(schedule, HeavyBranch));
            }
            Self::NetworkShortPath => {
                return hu::network(backend, n, Method::Dense(schedule, ShortPath));
            }
            Self::Formulas => return formulas::run(backend, n, seed),
            Self::Mines => return mines::run(backend, n, seed, schedule),
            Self::Cover => return cover::run(backend, n, seed, schedule),
            Self::Random | Self::RandomReorder => {
                let moves = |op: &_| matches!(op, Operation::SetOrder | Operation::Reorder);
                let all = OperationSet::all().iter();
                let operations = all.filter(|op| self == Self::RandomReorder || !moves(op));
                random(backend, seed, size, operations.collect())?;
                return Ok(Facts::default());
            }
        };
        let netlist: Netlist = draft.finish().expect("a generated circuit is well formed");
        let order = netlist.order(order, seed);
        if self == Self::Clique {
            return clique::run(backend, &Arranged::new(&netlist, &order, schedule)?);
        }
        build(backend, &netlist, &order, schedule)?;
        Ok(netlist.report())
    }
}
