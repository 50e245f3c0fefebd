//! From a hierarchy of BLIF models to one netlist.

use bddtrace_ddi::NaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cell;
use super::clocks::{Clocks, Trigger};
use super::syntax::{Cover, Model, Ports, Statement};
use crate::fault::{Fault, Place};
use crate::netlist::{Draft, Latch, Role, Signal};

const MAX_DEPTH: usize = 100;
/// The most connections after flattening. A few nested models can ask for any number.
const MAX_SIZE: usize = 1 << 28;

/// The nets of one instance, by their names in its model.
struct Scope<'t> {
    prefix: String,
    nets: FxHashMap<&'t str, Signal>,
}

struct Flattener<'m, 't> {
    models: FxHashMap<&'t str, &'m Model<'t>>,
    /// The flattened size and the depth of each model; `None` while they are being found.
    extents: FxHashMap<&'t str, Option<(usize, usize)>>,
    clocks: Clocks,
    draft: Draft,
}

pub(super) fn flatten(models: &[Model<'_>], draft: Draft) -> Result<Draft, Fault> {
    let mut flattener = Flattener {
        models: FxHashMap::default(),
        extents: FxHashMap::default(),
        clocks: Clocks::default(),
        draft,
    };
    for model in models {
        if let Some(twin) = flattener.models.insert(model.name, model) {
            let cause = format!("model {:?} is already defined at {}", twin.name, twin.place);
            return Err(Fault::new(model.place, cause));
        }
    }
    // A file may declare the cells that it uses.
    let is_cell = |model: &Model<'_>| model.is_black_box && Cell::named(model.name).is_some();
    flattener.models.retain(|_, model| !is_cell(model));
    if let Some(top) = top(models, &mut flattener.draft) {
        flattener.measure(top.name, top.place, 0)?;
        let (prefix, nets) = Default::default();
        flattener.instantiate(top, Scope { prefix, nets })?;
    }
    flattener.clocks.report(&mut flattener.draft);
    Ok(flattener.draft)
}

/// The first model that no other instantiates. Without one there is a cycle, which is found later.
fn top<'m, 't>(models: &'m [Model<'t>], draft: &mut Draft) -> Option<&'m Model<'t>> {
    let statements = models.iter().flat_map(|model| &model.statements);
    let used = statements.filter_map(|(_, statement)| match statement {
        Statement::Instance { model, .. } => Some(*model),
        _ => None,
    });
    let used: FxHashSet<_> = used.collect();
    let is_root = |model: &&Model<'_>| !model.is_black_box && !used.contains(model.name);
    let mut roots = models.iter().filter(is_root);
    let top = roots.next().or(models.first())?;
    for other in roots {
        draft.warnings.add("top", other.place, || {
            let (top, other) = (top.name, other.name);
            format!("model {top:?} is taken as the top, though nothing uses model {other:?} either")
        });
    }
    Some(top)
}

impl<'t> Flattener<'_, 't> {
    /// Checks that a model can be flattened, and gives its size and depth.
    fn measure(&mut self, name: &'t str, at: Place, above: usize) -> Result<(usize, usize), Fault> {
        let fault = |cause: &str| Err(Fault::new(at, format!("model {name:?} {cause}")));
        let too_deep = format!("is nested more than {MAX_DEPTH} deep");
        let model = match (self.extents.get(name), self.models.get(name)) {
            (Some(&Some((_, depth))), _) if above + depth > MAX_DEPTH => return fault(&too_deep),
            (Some(&Some(extent)), _) => return Ok(extent),
            (Some(None), _) => return fault("contains itself"),
            (None, None) if Cell::named(name).is_some() => return Ok((1, 0)),
            (None, None) if name.starts_with('$') => {
                return fault(
                    "is none of Yosys's two-valued one-bit cells; run synth or techmap first",
                );
            }
            (None, Some(model)) if model.is_black_box => {
                return fault("is a black box, so its function is unknown");
            }
            (None, None) => return fault("is not defined in this file"),
            (None, Some(_)) if above > MAX_DEPTH => return fault(&too_deep),
            (None, Some(&model)) => model,
        };
        self.extents.insert(name, None);
        let (mut size, mut depth) = (1usize, 0);
        for (place, statement) in &model.statements {
            size += match statement {
                Statement::Inputs(names) | Statement::Outputs(names) | Statement::Clocks(names) => {
                    names.len()
                }
                Statement::Cover(cover) => (1 + cover.rows.len()) * (1 + cover.inputs.len()),
                Statement::Latch { .. } => 2,
                Statement::Instance { model, ports } => {
                    let (inner_size, inner_depth) = self.measure(model, *place, above + 1)?;
                    depth = depth.max(inner_depth + 1);
                    ports.len() + inner_size
                }
            };
            if size > MAX_SIZE {
                return fault(&format!("flattens to more than {MAX_SIZE} connections"));
            }
        }
        self.extents.insert(name, Some((size, depth)));
        Ok((size, depth))
    }

    fn net(&mut self, scope: &mut Scope<'t>, name: &'t str) -> Signal {
        let new = || self.draft.net(format!("{}{name}", scope.prefix));
        *scope.nets.entry(name).or_insert_with(new)
    }

    fn instantiate(&mut self, model: &Model<'t>, mut scope: Scope<'t>) -> Result<(), Fault> {
        let (is_top, scope) = (scope.prefix.is_empty(), &mut scope);
        let (mut instances, mut controls) = (0, Vec::new());
        for (place, statement) in &model.statements {
            self.draft.place = *place;
            match statement {
                Statement::Inputs(names) if is_top => names.iter().try_for_each(|name| {
                    let net = self.net(scope, name);
                    self.draft.define_input(net)
                })?,
                Statement::Outputs(names) if is_top => names.iter().for_each(|&name| {
                    let net = self.net(scope, name);
                    self.draft.output(name, net, Role::Plain);
                }),
                Statement::Inputs(_) | Statement::Outputs(_) | Statement::Clocks(_) => {}
                Statement::Cover(cover) => self.cover(scope, cover)?,
                &Statement::Latch {
                    input,
                    output,
                    ref clock,
                    initial,
                } => {
                    let (next, net) = (self.net(scope, input), self.net(scope, output));
                    self.draft.define_latch(net, Latch { next, initial })?;
                    if let Some(&(kind, control)) = clock.as_deref() {
                        // A control that the logic does not know is no net of the netlist.
                        controls.push((*place, Trigger::of_latch(kind), control));
                    }
                }
                Statement::Instance { model, ports } if !self.models.contains_key(model) => {
                    controls.extend(self.cell(scope, model, ports)?);
                }
                Statement::Instance { model, ports } => {
                    let model = self.models[model];
                    let prefix = format!("{}{}_{instances}.", scope.prefix, model.name);
                    let nets = self.connect(scope, model, ports)?;
                    self.instantiate(model, Scope { prefix, nets })?;
                    instances += 1;
                }
            }
        }
        self.define_implicit(model, scope)?;
        for (place, trigger, name) in controls {
            self.clocks
                .note(place, trigger, name, scope.nets.get(name).copied());
        }
        Ok(())
    }

    /// Drives the nets in use that need no definition: Yosys's constants, and the top's clocks.
    fn define_implicit(&mut self, model: &Model<'t>, scope: &Scope<'t>) -> Result<(), Fault> {
        let open = |draft: &Draft, name| scope.nets.get(name).filter(|&&n| !draft.is_driven(n));
        for (name, op) in [
            ("$true", NaryOp::And),
            ("$false", NaryOp::Or),
            ("$undef", NaryOp::Or),
        ] {
            if let Some(&net) = open(&self.draft, name) {
                self.draft.define_gate(net, op, &[])?;
            }
        }
        for (_, statement) in model.statements.iter().filter(|_| scope.prefix.is_empty()) {
            if let Statement::Clocks(names) = statement {
                for name in names {
                    if let Some(&net) = open(&self.draft, name) {
                        self.draft.define_input(net)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds one of Yosys's cells, and returns its clock if it has one.
    fn cell(
        &mut self,
        scope: &mut Scope<'t>,
        name: &str,
        ports: &Ports<'t>,
    ) -> Result<Option<(Place, Trigger, &'t str)>, Fault> {
        let cell = Cell::named(name).expect("measuring has found every model");
        let formals = cell.ports();
        let actual = |formal: &&str| ports.iter().find(|port| port.0 == *formal);
        let actuals: Option<Vec<_>> = formals.iter().map(actual).collect();
        let Some(actuals) = actuals.filter(|actuals| actuals.len() == ports.len()) else {
            let formals = formals.join(" ");
            let cause = format!("{name} needs each of its ports, {formals}, connected once");
            return Err(self.draft.fault(cause));
        };
        let (clock, wired) = actuals.split_at(usize::from(cell.trigger().is_some()));
        let nets: Vec<_> = wired.iter().map(|port| self.net(scope, port.1)).collect();
        cell.build(&mut self.draft, &nets)?;
        Ok(cell
            .trigger()
            .map(|trigger| (self.draft.place, trigger, clock[0].1)))
    }

    /// The nets of `scope` under the names that they have within `model`.
    fn connect(
        &mut self,
        scope: &mut Scope<'t>,
        model: &Model<'t>,
        ports: &Ports<'t>,
    ) -> Result<FxHashMap<&'t str, Signal>, Fault> {
        let declared = model.statements.iter().flat_map(|(_, s)| match s {
            Statement::Inputs(names) | Statement::Outputs(names) | Statement::Clocks(names) => {
                &names[..]
            }
            _ => &[],
        });
        let declared: FxHashSet<_> = declared.collect();
        let mut nets = FxHashMap::default();
        for &(formal, actual) in ports {
            let cause = if !declared.contains(&formal) {
                format!("model {:?} has no port {formal:?}", model.name)
            } else if nets.insert(formal, self.net(scope, actual)).is_some() {
                format!("port {formal:?} is connected twice")
            } else {
                continue;
            };
            return Err(self.draft.fault(cause));
        }
        Ok(nets)
    }

    fn cover(&mut self, scope: &mut Scope<'t>, cover: &Cover<'t>) -> Result<(), Fault> {
        let inputs: Vec<_> = cover.inputs.iter().map(|n| self.net(scope, n)).collect();
        let net = self.net(scope, cover.output);
        let literals = |row: &str| -> Vec<_> {
            let columns = row.bytes().zip(&inputs).filter(|&(c, _)| c != b'-');
            columns.map(|(c, net)| net.negated_if(c == b'0')).collect()
        };
        let (product, sum) = match cover.value {
            true => (NaryOp::And, NaryOp::Or),
            false => (NaryOp::Nand, NaryOp::Nor),
        };
        if let [row] = &cover.rows[..] {
            return self.draft.define_gate(net, product, &literals(row));
        }
        let rows = cover.rows.iter();
        let cubes = rows.map(|row| self.draft.term(NaryOp::And, &literals(row)));
        let cubes: Vec<_> = cubes.collect();
        self.draft.define_gate(net, sum, &cubes)
    }
}
