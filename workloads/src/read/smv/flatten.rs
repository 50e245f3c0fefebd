//! From modules to one flat model: instances, their variables, and then what is said of those.

use std::sync::Arc;

use bddtrace_ddi::MAX_VARIABLES;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{Assignment, Flat, NodeId, Term};
use super::resolve::{Entity, Key, Meaning, Resolver, Scope, ScopeId};
use super::syntax::{
    Declaration, Element, ExprId, Form, Item, MOST_WIDTH, Member, Modality, Module, Op, Program,
    Storage, Temporal, When, deeper,
};
use crate::fault::{Fault, Place};
use crate::model::{Claim, Domain, Literal, Machine, Time};
use crate::system::Ctl;

struct Flattener<'p, 't> {
    names: Resolver<'p, 't>,
    /// All but the variables of each instance.
    items: Vec<(ScopeId, &'p Item<'t>)>,
    /// The modules that are being instantiated.
    open: FxHashSet<&'t str>,
    processes: Vec<Arc<str>>,
    bits: usize,
    /// Where a variable is assigned, and for the next value in which process.
    assigned: FxHashMap<(usize, When), Vec<(usize, Place)>>,
}

type Done<T = ()> = Result<T, Fault>;

pub(super) fn flatten(program: &Program<'_>) -> Done<Flat> {
    let mut flattener = Flattener {
        names: Resolver::new(program),
        items: Vec::new(),
        open: FxHashSet::default(),
        processes: vec!["main".into()],
        bits: 0,
        assigned: FxHashMap::default(),
    };
    let (path, process, bounds) = Default::default();
    let main = flattener.names.open(Scope {
        path,
        process,
        bounds,
    });
    flattener.instantiate("main", &[], [main; 2], Place::File, 0)?;
    flattener.schedule()?;
    let items = std::mem::take(&mut flattener.items);
    // One module may define a name within another, which exists only now.
    for &(scope, item) in &items {
        if let Item::Define { name, value } = *item
            && !matches!(program[name].form, Form::Name(_))
        {
            flattener.define(name, value, scope)?;
        }
    }
    // In the order of the file, a long chain of definitions is seldom a deep one.
    for &(scope, item) in &items {
        if let Item::Define { name, .. } = *item {
            flattener.names.entity(name, scope)?;
        }
    }
    for (scope, item) in items {
        flattener.state(item, scope)?;
    }
    Ok(flattener.names.flat)
}

impl<'p, 't> Flattener<'p, 't> {
    /// Fills `scope` from a module, with arguments from `outer`.
    fn instantiate(
        &mut self,
        name: &'t str,
        arguments: &[ExprId],
        [scope, outer]: [ScopeId; 2],
        place: Place,
        depth: usize,
    ) -> Done {
        let program = self.names.program;
        let fault = |cause: &str| Err(Fault::new(place, format!("module {name:?} {cause}")));
        let Some(Module {
            parameters,
            items,
            place: header,
        }) = program.modules.get(name)
        else {
            return fault("is not declared");
        };
        if parameters.len() != arguments.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            return fault(&format!("has {wanted} parameters, but is given {given}"));
        }
        if !self.open.insert(name) {
            return fault("is circular: it contains itself");
        }
        self.names.flat.spend(1 + items.len(), place)?;
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            self.names
                .define((scope, Key::Name(parameter)), argument, outer, *header)?;
        }
        for item in items {
            if let Item::Define { name, value } = *item
                && matches!(program[name].form, Form::Name(_))
            {
                self.define(name, value, scope)?;
            }
        }
        let own = items
            .iter()
            .filter(|item| !matches!(item, Item::Variable(_) | Item::Isa(..)));
        self.items.extend(own.map(|item| (scope, item)));
        for item in items {
            deeper(depth, place, |depth| match item {
                Item::Variable(declaration) => {
                    let slot = self.names.slot(declaration.name, scope, depth)?;
                    self.declare(slot, declaration, &declaration.dimensions, scope, depth)
                }
                &Item::Isa(other, place) => self.instantiate(other, &[], [scope; 2], place, depth),
                _ => Ok(()),
            })?;
        }
        self.open.remove(name);
        Ok(())
    }

    fn define(&mut self, name: ExprId, value: ExprId, scope: ScopeId) -> Done {
        let slot = self.names.slot(name, scope, 0)?;
        self.names
            .define(slot, value, scope, self.names.program[name].place)
    }

    fn bounds(&mut self, [low, high]: [ExprId; 2], scope: ScopeId) -> Done<[i64; 2]> {
        let place = self.names.program[low].place;
        match [
            self.names.integer(low, scope)?,
            self.names.integer(high, scope)?,
        ] {
            [low, high] if low > high => Err(Fault::new(
                place,
                format!("the range {low}..{high} is empty"),
            )),
            bounds => Ok(bounds),
        }
    }

    /// Declares the part of a declaration that has these dimensions left.
    fn declare(
        &mut self,
        slot: (ScopeId, Key<'t>),
        declaration: &Declaration<'t>,
        dimensions: &[[ExprId; 2]],
        scope: ScopeId,
        depth: usize,
    ) -> Done {
        let place = self.names.program[declaration.name].place;
        let (path, mut process) = (self.names.path(slot), self.names.scope(scope).process);
        if let Some((&bounds, inner)) = dimensions.split_first() {
            let [low, high] = self.bounds(bounds, scope)?;
            self.names
                .flat
                .spend(high.abs_diff(low).saturating_mul(16) as usize, place)?;
            let array = self.names.open(Scope {
                path,
                process,
                bounds: Some([low, high]),
            });
            self.names.bind(slot, Meaning::Scope(array), place)?;
            return (low..=high).try_for_each(|index| {
                let slot = (array, Key::Index(index));
                deeper(depth, place, |depth| {
                    self.declare(slot, declaration, inner, scope, depth)
                })
            });
        }
        let domain = match declaration.element {
            Element::Boolean => Domain::Boolean,
            Element::Range(bounds) => {
                let [low, high] = self.bounds(bounds, scope)?;
                Domain::Range { low, high }
            }
            Element::Enumeration(ref members) => {
                self.names.flat.spend(members.len(), place)?;
                let literals = members.iter().map(|member| match *member {
                    Member::Integer(integer) => Literal::Integer(integer),
                    Member::Symbol(symbol) => Literal::Symbol(symbol.into()),
                });
                let mut seen = FxHashSet::default();
                Domain::Enumeration(
                    literals
                        .filter(|value| seen.insert(value.clone()))
                        .collect(),
                )
            }
            Element::Word { width, is_signed } => {
                match self.names.integer(width, scope)?.try_into() {
                    Ok(width @ 1..=MOST_WIDTH) => Domain::Word { width, is_signed },
                    _ => {
                        return Err(Fault::new(
                            place,
                            format!("a word has from 1 to {MOST_WIDTH} bits"),
                        ));
                    }
                }
            }
            Element::Instance { .. } if declaration.storage != Storage::State => {
                return Err(Fault::new(
                    place,
                    "an instance of a module belongs under VAR",
                ));
            }
            Element::Instance {
                module,
                ref arguments,
                is_process,
            } => {
                if is_process {
                    process = self.processes.len();
                    self.processes.push(path.as_str().into());
                }
                let instance = self.names.open(Scope {
                    path,
                    process,
                    bounds: None,
                });
                self.names.bind(slot, Meaning::Scope(instance), place)?;
                return self.instantiate(module, arguments, [instance, scope], place, depth);
            }
        };
        let variable = self.variable(path, domain, declaration.storage, place)?;
        self.names.bind(slot, Meaning::Variable(variable), place)
    }

    fn variable(
        &mut self,
        name: String,
        domain: Domain,
        storage: Storage,
        place: Place,
    ) -> Done<usize> {
        self.bits += domain.width();
        if self.bits > MAX_VARIABLES as usize / 2 {
            let cause = format!("the variables have more than {} bits", MAX_VARIABLES / 2);
            return Err(Fault::new(place, cause));
        }
        Ok(self.names.flat.declare(name, domain, storage, place))
    }

    /// Declares the input that picks a process, if there are several.
    fn schedule(&mut self) -> Done {
        if self.processes.len() == 1 {
            return Ok(());
        }
        let (names, place) = (std::mem::take(&mut self.processes), Place::File);
        if names[1..].contains(&names[0]) {
            return Err(Fault::new(place, "a process may not be called main"));
        }
        let domain = Domain::Enumeration(names.iter().cloned().map(Literal::Symbol).collect());
        let selector =
            self.variable(Machine::SELECTOR.to_owned(), domain, Storage::Input, place)?;
        let flat = &mut self.names.flat;
        for name in names {
            let operands = vec![flat.variables[selector].nodes[0], flat.symbol(name, place)];
            let running = flat.apply(Op::Equal, operands, place)?;
            flat.processes.push(running);
        }
        Ok(())
    }

    fn state(&mut self, item: &Item<'t>, scope: ScopeId) -> Done {
        match *item {
            Item::Assign {
                when,
                target,
                value,
            } => {
                let place = self.names.program[target].place;
                let sides = [
                    self.names.entity(target, scope)?,
                    self.names.entity(value, scope)?,
                ];
                self.assign(when, sides, self.names.scope(scope).process, place, 0)?;
            }
            Item::Constraint(when, condition) => {
                let node = self.condition(condition, scope, when == When::InEachStep)?;
                self.names.flat.constraints.push((when, node));
            }
            Item::Fairness(condition) => {
                let node = self.condition(condition, scope, true)?;
                if self.names.flat[node].has_next {
                    let place = self.names.program[condition].place;
                    return Err(Fault::new(
                        place,
                        "next is not allowed in a fairness constraint",
                    ));
                }
                self.names.flat.fairness.push(node);
            }
            Item::Specification {
                ref text,
                formula,
                is_invariant,
            } => {
                let mut conditions = Vec::new();
                let claim = if is_invariant {
                    conditions.push(self.condition(formula, scope, true)?);
                    let node = &self.names.flat[conditions[0]];
                    match node.has_next || node.input.is_some() {
                        true => Claim::EachStep,
                        false => Claim::EachState,
                    }
                } else {
                    Claim::Fair(self.formula(formula, scope, &mut conditions, 0)?)
                };
                let text = match &*self.names.scope(scope).path {
                    "" => text.clone(),
                    path => format!("{text} IN {path}"),
                };
                self.names
                    .flat
                    .specifications
                    .push((text, claim, conditions));
            }
            Item::Variable(_) | Item::Define { .. } | Item::Isa(..) => {}
        }
        Ok(())
    }

    /// Refuses what belongs to a step, where there is only a state.
    fn require_state(&self, id: NodeId, place: Place) -> Done {
        let flat = &self.names.flat;
        let what = match flat[id].input.map(|input| &*flat.variables[input].name) {
            Some(Machine::SELECTOR) => "running".to_owned(),
            Some(input) => format!("the input {input:?}"),
            None if flat[id].has_next => "next".to_owned(),
            None => return Ok(()),
        };
        Err(Fault::new(
            place,
            format!("{what} belongs to a step, and is not allowed here"),
        ))
    }

    fn condition(&mut self, id: ExprId, scope: ScopeId, is_of_step: bool) -> Done<NodeId> {
        let (node, place) = (self.names.value(id, scope)?, self.names.program[id].place);
        let of = self.names.flat[node].of;
        if !of.is_truth() {
            return Err(Fault::new(
                place,
                format!("type error: expected boolean, found {of}"),
            ));
        }
        if !is_of_step {
            self.require_state(node, place)?;
        }
        Ok(node)
    }

    fn assign(
        &mut self,
        when: When,
        [target, value]: [Entity; 2],
        process: usize,
        place: Place,
        depth: usize,
    ) -> Done {
        if let Some([low, high]) = self.names.bounds(target)
            && self.names.bounds(value) == Some([low, high])
        {
            return (low..=high).try_for_each(|index| {
                let [target, value] =
                    [target, value].map(|side| self.names.element(side, index, place));
                deeper(depth, place, |depth| {
                    self.assign(when, [target?, value?], process, place, depth)
                })
            });
        }
        let (target, value) = (
            self.names.as_value(target, place)?,
            self.names.as_value(value, place)?,
        );
        let flat = &self.names.flat;
        let Term::Variable(variable, Time::Present) = flat[target].term else {
            return Err(Fault::new(place, "only a variable can be assigned"));
        };
        let declared = &flat.variables[variable];
        let fault = |cause: &str| Err(Fault::new(place, format!("{:?} {cause}", declared.name)));
        match (declared.storage, when) {
            (Storage::Input, _) => return fault("is an input, and cannot be assigned"),
            (Storage::Frozen, When::Always | When::InEachStep) => {
                return fault("is frozen, so only init can assign it");
            }
            (_, When::InEachStep) => {}
            _ => self.require_state(value, place)?,
        }
        let (wanted, given) = (flat[target].of, flat[value].of);
        if !wanted.base.meets(given.base) {
            let cause = format!(
                "type error: {:?} is {wanted}, but is assigned {given}",
                declared.name
            );
            return Err(Fault::new(place, cause));
        }
        let process = if when == When::InEachStep { process } else { 0 };
        for other in [When::Initially, When::Always, When::InEachStep] {
            let excludes = other != when && (other == When::Always || when == When::Always);
            let mut earlier = self.assigned.get(&(variable, other)).into_iter().flatten();
            if let Some((_, first)) =
                earlier.find(|by| excludes || (other, by.0) == (when, process))
            {
                return fault(&format!("is assigned twice, first at {first}"));
            }
        }
        self.assigned
            .entry((variable, when))
            .or_default()
            .push((process, place));
        self.names.flat.assignments.push(Assignment {
            when,
            variable,
            value,
            process,
            place,
        });
        Ok(())
    }

    /// A CTL formula, whose largest parts without a temporal operator are added to `atoms`.
    fn formula(
        &mut self,
        id: ExprId,
        scope: ScopeId,
        atoms: &mut Vec<NodeId>,
        depth: usize,
    ) -> Done<Ctl> {
        let expression = &self.names.program[id];
        if depth > Ctl::MAX_DEPTH {
            let cause = format!("the formula is nested more than {} deep", Ctl::MAX_DEPTH);
            return Err(Fault::new(expression.place, cause));
        }
        self.names.flat.spend(1, expression.place)?;
        let mut parts = |operands: &[ExprId]| -> Done<Vec<Ctl>> {
            operands
                .iter()
                .map(|&id| self.formula(id, scope, atoms, depth + 1))
                .collect()
        };
        Ok(match expression.form {
            Form::Temporal(temporal, ref operands) => temporal_formula(temporal, parts(operands)?),
            Form::Apply(op, ref operands) if expression.is_temporal => match op {
                Op::Not => !Ctl::all(parts(operands)?),
                Op::And => Ctl::all(parts(operands)?),
                Op::Or => !Ctl::all(parts(operands)?.into_iter().map(|p| !p).collect()),
                Op::Xor | Op::Unequal => Ctl::Odd(parts(operands)?),
                Op::Xnor | Op::Iff | Op::Equal => !Ctl::Odd(parts(operands)?),
                Op::Implies => {
                    let [premise, conclusion] = pair(parts(operands)?);
                    !Ctl::All(vec![premise, !conclusion])
                }
                _ => {
                    let cause = format!("{:?} does not apply to a temporal formula", op.text());
                    return Err(Fault::new(expression.place, cause));
                }
            },
            _ => {
                atoms.push(self.condition(id, scope, false)?);
                Ctl::Atom(atoms.len() - 1)
            }
        })
    }
}

/// The last two formulas, with true for one that is missing.
fn pair(mut formulas: Vec<Ctl>) -> [Ctl; 2] {
    let [second, first] = [(); 2].map(|()| formulas.pop().unwrap_or(Ctl::TRUE));
    [first, second]
}

fn temporal_formula(temporal: Temporal, operands: Vec<Ctl>) -> Ctl {
    let Temporal {
        is_universal,
        modality,
        bounds,
    } = temporal;
    let [holding, goal] = pair(operands);
    let some_path = |modality, holding, goal| match (modality, bounds) {
        (Modality::Next, _) => Ctl::Ex(Box::new(goal)),
        (Modality::Globally, None) => Ctl::Eg(Box::new(goal)),
        (Modality::Globally, Some(steps)) => Ctl::Ebg(steps, Box::new(goal)),
        (_, None) => Ctl::Eu(Box::new([holding, goal])),
        (_, Some(steps)) => Ctl::Ebu(steps, Box::new([holding, goal])),
    };
    match (is_universal, modality, bounds) {
        (false, ..) => some_path(modality, holding, goal),
        (true, Modality::Next, _) => !some_path(Modality::Next, holding, !goal),
        (true, Modality::Finally, _) => !some_path(Modality::Globally, holding, !goal),
        (true, Modality::Globally, _) => !some_path(Modality::Finally, holding, !goal),
        (true, Modality::Until, None) => Ctl::Au(Box::new([holding, goal])),
        (true, Modality::Until, Some(steps)) => Ctl::Abu(steps, Box::new([holding, goal])),
    }
}
