//! The options of `import --solve`.

use bddtrace_workloads::{Choice, Encoding, Kind, Macros, Model, Quantifying, Solve, Traversal};

use super::options::{Building, Clustering, Ordering, Properties, choice};
use crate::console::bad_input;
use crate::failure::Failure;

#[derive(Default, clap::Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// Run the model's usual analysis, and print its answers. Only netlists and CNF need the flag
    #[arg(long, group = "explores")]
    pub solve: bool,
    /// Also count the states of a Boolean network that can reach a fixed point
    #[arg(long)]
    basin: bool,
    /// When the variables of a formula or a network are quantified [default: early]
    #[arg(long, value_name = "WHEN", value_parser = choice::<Quantifying>())]
    quantify: Option<Quantifying>,
    /// Take clauses as they are, without first using the literals and equivalences that they imply
    #[arg(long)]
    no_simplify: bool,
    /// The variables of a Petri net [default: units]
    #[arg(long, value_name = "HOW", value_parser = choice::<Encoding>())]
    encoding: Option<Encoding>,
    /// How the states of a Petri net, a basin or interleaved SMV tasks are found [default: saturation]
    #[arg(long, value_name = "HOW", value_parser = choice::<Traversal>())]
    traversal: Option<Traversal>,
    /// Which SMV variables are replaced by what the invariants make of them [default: paying]
    #[arg(long, value_name = "WHICH", value_parser = choice::<Macros>())]
    macros: Option<Macros>,
    /// Sift while solving an SMV model, with state pairs kept together, and record that request
    #[arg(long)]
    reordering: bool,
}

/// An option of the solver, for one model.
struct Setting {
    flag: &'static str,
    value: String,
    is_given: bool,
    applies: bool,
}

impl Solving {
    /// `kind` is that of the model, if it is solved.
    fn settings(&self, solve: &Solve, kind: Kind, clustering: Clustering) -> [Setting; 9] {
        let (is_net, is_network) = (kind == Kind::PetriNet, kind == Kind::BooleanNetwork);
        let is_machine = kind == Kind::StateMachine;
        let has_steps = is_net || is_machine || is_network && self.basin;
        let is_formula = !(is_net || is_network || is_machine || kind == Kind::Netlist);
        let setting = |flag, value: &dyn ToString, is_given, applies| Setting {
            flag,
            value: value.to_string(),
            is_given,
            applies,
        };
        let quantifies = is_formula || is_network && !self.basin;
        let has_clauses = is_formula && kind != Kind::QuantifiedCircuit;
        [
            setting("basin", &self.basin, self.basin, is_network),
            setting(
                "quantify",
                &solve.quantifying.name(),
                self.quantify.is_some(),
                quantifies,
            ),
            setting(
                "no-simplify",
                &self.no_simplify,
                self.no_simplify,
                has_clauses,
            ),
            setting(
                "encoding",
                &solve.encoding.name(),
                self.encoding.is_some(),
                is_net,
            ),
            setting(
                "traversal",
                &solve.traversal.name(),
                self.traversal.is_some(),
                has_steps,
            ),
            setting(
                "cluster-limit",
                &solve.cluster_limit,
                clustering.limit.is_some(),
                has_steps,
            ),
            setting(
                "relation",
                &solve.partitioning.name(),
                clustering.relation.is_some(),
                is_machine,
            ),
            setting(
                "macros",
                &solve.macros.name(),
                self.macros.is_some(),
                is_machine,
            ),
            setting("reordering", &self.reordering, self.reordering, is_machine),
        ]
    }

    /// The first option that is given, and would do nothing in solving this kind of model.
    pub fn idle_flag(&self, kind: Kind, clustering: Clustering) -> Option<&'static str> {
        let mut settings = self
            .settings(&Solve::usual(kind), kind, clustering)
            .into_iter();
        settings.find(|s| s.is_given && !s.applies).map(|s| s.flag)
    }

    /// The usual way to solve the model but for the options, and that way for a trace's header.
    pub fn plan(
        &self,
        model: &Model,
        building: &Building,
        clustering: Clustering,
    ) -> Result<(Solve, Properties), Failure> {
        let mut solve = Solve::usual(model.kind());
        let mut properties = building.properties(solve.heuristic, solve.schedule);
        match building.ordering(solve.heuristic)? {
            Ordering::Heuristic(heuristic) => solve.heuristic = heuristic,
            Ordering::File(path) => {
                solve.order = Some(model.read_order(path).map_err(bad_input)?);
            }
        }
        if let (None, Some(own)) = (&building.order, model.own_order()) {
            solve.order = Some(own.clone());
            properties.retain(|property| property.0 != "order");
            properties.insert(0, ("order", "the model's own".to_owned()));
        }
        solve.seed = building.seed;
        solve.schedule = building.schedule.unwrap_or(solve.schedule);
        if solve.schedule.needs_netlist() {
            let (schedule, kind) = (solve.schedule.name(), model.kind().name());
            return Err(bad_input(format!(
                "--schedule {schedule} does not apply to solving a {kind}"
            )));
        }
        solve.quantifying = self.quantify.unwrap_or(solve.quantifying);
        solve.encoding = self.encoding.unwrap_or(solve.encoding);
        solve.traversal = self.traversal.unwrap_or(solve.traversal);
        solve.cluster_limit = clustering.limit.unwrap_or(solve.cluster_limit);
        solve.partitioning = clustering.relation.unwrap_or(solve.partitioning);
        solve.macros = self.macros.unwrap_or(solve.macros);
        solve.reordering = self.reordering;
        (solve.simplify, solve.basin) = (!self.no_simplify, self.basin);
        properties.push(("solved", model.kind().name().to_owned()));
        let settings = self.settings(&solve, model.kind(), clustering).into_iter();
        properties.extend(settings.filter(|s| s.applies).map(|s| (s.flag, s.value)));
        Ok((solve, properties))
    }
}
