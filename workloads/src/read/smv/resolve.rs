//! What names mean, and from that the flat form of an expression.

use rustc_hash::FxHashMap;

use super::flat::{Flat, NodeId};
use super::syntax::{Constant, ExprId, Form, Op, Program, Storage, deeper};
use crate::fault::{Fault, Place};
use crate::model::Time;

/// A position in [`Resolver::scopes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ScopeId(usize);

/// An instance of a module, or an array.
pub(super) struct Scope {
    /// Empty for `main`.
    pub(super) path: String,
    pub(super) process: usize,
    /// Of an array.
    pub(super) bounds: Option<[i64; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key<'t> {
    Name(&'t str),
    Index(i64),
}

/// What an expression stands for.
#[derive(Clone, Copy)]
pub(super) enum Entity {
    Value(NodeId),
    Scope(ScopeId, Time),
    /// A position in [`Resolver::choices`].
    Choice(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Variable(usize),
    Scope(ScopeId),
    /// A position in [`Resolver::definitions`].
    Definition(usize),
    Known(Entity),
}

/// A `DEFINE` or a parameter.
struct Definition {
    path: String,
    value: ExprId,
    scope: ScopeId,
    /// For each [`Time`].
    entities: [Option<Entity>; 2],
    is_open: bool,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Context {
    scope: ScopeId,
    time: Time,
    depth: usize,
}

pub(super) struct Resolver<'p, 't> {
    pub(super) program: &'p Program<'t>,
    pub(super) flat: Flat,
    scopes: Vec<Scope>,
    meanings: FxHashMap<(ScopeId, Key<'t>), (Meaning, Place)>,
    definitions: Vec<Definition>,
    /// What a subscript that is no constant may pick, each with its condition.
    choices: Vec<Vec<(NodeId, Entity)>>,
}

type Resolved<T = Entity> = Result<T, Fault>;

impl<'p, 't> Resolver<'p, 't> {
    pub(super) fn new(program: &'p Program<'t>) -> Self {
        let (flat, scopes, meanings, definitions, choices) = Default::default();
        Self {
            program,
            flat,
            scopes,
            meanings,
            definitions,
            choices,
        }
    }

    pub(super) fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0]
    }

    pub(super) fn open(&mut self, scope: Scope) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() - 1)
    }

    pub(super) fn path(&self, (scope, key): (ScopeId, Key<'_>)) -> String {
        match (&*self.scope(scope).path, key) {
            ("", Key::Name(name)) => name.to_owned(),
            (path, Key::Name(name)) => format!("{path}.{name}"),
            (path, Key::Index(index)) => format!("{path}[{index}]"),
        }
    }

    pub(super) fn bind(
        &mut self,
        slot: (ScopeId, Key<'t>),
        meaning: Meaning,
        place: Place,
    ) -> Resolved<()> {
        let path = self.path(slot);
        self.flat.spend(16 + path.len() / 4, place)?;
        match self.meanings.insert(slot, (meaning, place)) {
            Some((_, first)) => Err(Fault::new(
                place,
                format!("{path:?} is declared twice, first at {first}"),
            )),
            None => Ok(()),
        }
    }

    /// Lets a slot stand for an expression of `scope`, which is looked at when it is first used.
    pub(super) fn define(
        &mut self,
        slot: (ScopeId, Key<'t>),
        value: ExprId,
        scope: ScopeId,
        place: Place,
    ) -> Resolved<()> {
        let (path, entities, is_open) = (self.path(slot), [None; 2], false);
        self.definitions.push(Definition {
            path,
            value,
            scope,
            entities,
            is_open,
        });
        self.bind(slot, Meaning::Definition(self.definitions.len() - 1), place)
    }

    /// The slot that a declaration names. What comes before a dot or a subscript need not exist.
    pub(super) fn slot(
        &mut self,
        name: ExprId,
        scope: ScopeId,
        depth: usize,
    ) -> Resolved<(ScopeId, Key<'t>)> {
        let place = self.program[name].place;
        let (base, key) = match self.program[name].form {
            Form::Name(name) => return Ok((scope, Key::Name(name))),
            Form::Member(base, name) => (base, Key::Name(name)),
            Form::Index(base, index) => (base, Key::Index(self.integer(index, scope)?)),
            _ => return Err(Fault::new(place, "only a name can be declared")),
        };
        let outer = deeper(depth, place, |depth| self.slot(base, scope, depth))?;
        if outer.1 != Key::Name("self") && !self.meanings.contains_key(&outer) {
            let (path, process) = (self.path(outer), self.scope(scope).process);
            let implied = self.open(Scope {
                path,
                process,
                bounds: None,
            });
            self.bind(outer, Meaning::Scope(implied), place)?;
        }
        match self.entity(base, scope)? {
            Entity::Scope(inner, _) => Ok((inner, key)),
            _ => Err(Fault::new(
                place,
                format!("{:?} has no parts", self.path(outer)),
            )),
        }
    }

    pub(super) fn entity(&mut self, id: ExprId, scope: ScopeId) -> Resolved {
        let (time, depth) = (Time::Present, 0);
        self.resolve(id, Context { scope, time, depth })
    }

    pub(super) fn value(&mut self, id: ExprId, scope: ScopeId) -> Resolved<NodeId> {
        let entity = self.entity(id, scope)?;
        self.as_value(entity, self.program[id].place)
    }

    pub(super) fn integer(&mut self, id: ExprId, scope: ScopeId) -> Resolved<i64> {
        let value = self.value(id, scope)?;
        let fault = || Fault::new(self.program[id].place, "expected a constant integer");
        self.flat.integer(value).ok_or_else(fault)
    }

    pub(super) fn as_value(&self, entity: Entity, place: Place) -> Resolved<NodeId> {
        let what = match entity {
            Entity::Value(node) => return Ok(node),
            Entity::Scope(scope, _) => format!("{:?}", self.scope(scope).path),
            Entity::Choice(_) => "the element".to_owned(),
        };
        Err(Fault::new(
            place,
            format!("type error: {what} is an instance or an array, not a value"),
        ))
    }

    /// The element of an array.
    pub(super) fn element(&mut self, array: Entity, index: i64, place: Place) -> Resolved {
        self.part(array, Key::Index(index), place, 0)
    }

    pub(super) fn bounds(&self, mut entity: Entity) -> Option<[i64; 2]> {
        loop {
            match entity {
                Entity::Value(_) => return None,
                Entity::Scope(scope, _) => return self.scope(scope).bounds,
                Entity::Choice(choice) => entity = self.choices[choice][0].1,
            }
        }
    }

    fn resolve(&mut self, id: ExprId, context: Context) -> Resolved {
        deeper(context.depth, self.program[id].place, |depth| {
            self.resolve_form(id, Context { depth, ..context })
        })
    }

    fn resolve_form(&mut self, id: ExprId, context: Context) -> Resolved {
        let (program, Context { scope, time, depth }) = (self.program, context);
        let place = program[id].place;
        let value = |resolver: &mut Self, id| {
            let entity = resolver.resolve(id, context)?;
            resolver.as_value(entity, program[id].place)
        };
        match program[id].form {
            Form::Constant(ref constant) => {
                Ok(Entity::Value(self.flat.constant(constant.clone(), place)))
            }
            Form::Name("self") => Ok(Entity::Scope(scope, time)),
            Form::Name(name) => {
                let is_own = self.meanings.contains_key(&(scope, Key::Name(name)));
                match !is_own && program.symbols.contains(name) {
                    true => Ok(Entity::Value(self.flat.symbol(name.into(), place))),
                    false => self.part(Entity::Scope(scope, time), Key::Name(name), place, depth),
                }
            }
            Form::Member(base, name) => {
                let base = self.resolve(base, context)?;
                self.part(base, Key::Name(name), place, depth)
            }
            Form::Index(base, index) => {
                let (base, index) = (self.resolve(base, context)?, value(self, index)?);
                self.subscript(base, index, place, depth)
            }
            Form::Next(_) if time == Time::Next => {
                Err(Fault::new(place, "next is within another next"))
            }
            Form::Next(inner) => self.resolve(
                inner,
                Context {
                    time: Time::Next,
                    ..context
                },
            ),
            Form::Array(ref elements) => {
                let (path, process) = ("[...]".to_owned(), self.scope(scope).process);
                let bounds = Some([0, elements.len() as i64 - 1]);
                let array = self.open(Scope {
                    path,
                    process,
                    bounds,
                });
                for (index, &element) in (0..).zip(elements) {
                    let known = Meaning::Known(self.resolve(element, context)?);
                    self.bind((array, Key::Index(index)), known, place)?;
                }
                Ok(Entity::Scope(array, time))
            }
            Form::Apply(op, ref operands) => {
                let operands = operands
                    .iter()
                    .map(|&id| value(self, id))
                    .collect::<Resolved<_>>()?;
                self.flat.apply(op, operands, place).map(Entity::Value)
            }
            Form::Temporal(..) => Err(Fault::new(
                place,
                "only logical operators apply to a temporal formula",
            )),
        }
    }

    fn subscript(
        &mut self,
        array: Entity,
        mut index: NodeId,
        place: Place,
        depth: usize,
    ) -> Resolved {
        if let Some(index) = self.flat.integer(index) {
            return self.part(array, Key::Index(index), place, depth);
        }
        let Some([low, high]) = self.bounds(array) else {
            return Err(Fault::new(
                place,
                "type error: only an array has subscripts",
            ));
        };
        if self.flat[index].of.is_truth() || !self.flat[index].of.is_integer() {
            index = self.flat.apply(Op::ToInt, vec![index], place)?;
        }
        let options = (low..=high).map(|at| {
            let constant = self.flat.constant(Constant::Integer(at), place);
            let condition = self.flat.apply(Op::Equal, vec![index, constant], place)?;
            Ok((condition, self.part(array, Key::Index(at), place, depth)?))
        });
        let options = options.collect::<Resolved<_>>()?;
        self.choose(options, place)
    }

    fn choose(&mut self, options: Vec<(NodeId, Entity)>, place: Place) -> Resolved {
        self.flat.spend(options.len(), place)?;
        let pairs = options.iter().map(|&(condition, entity)| match entity {
            Entity::Value(value) => Some([condition, value]),
            _ => None,
        });
        if let Some(pairs) = pairs.collect::<Option<Vec<_>>>() {
            return self
                .flat
                .apply(Op::Element, pairs.concat(), place)
                .map(Entity::Value);
        }
        self.choices.push(options);
        Ok(Entity::Choice(self.choices.len() - 1))
    }

    fn part(&mut self, whole: Entity, key: Key<'t>, place: Place, depth: usize) -> Resolved {
        let (scope, time) = match whole {
            Entity::Scope(scope, time) => (scope, time),
            Entity::Value(value) => {
                let cause = format!(
                    "type error: a value of type {} has no parts",
                    self.flat[value].of
                );
                return Err(Fault::new(place, cause));
            }
            Entity::Choice(choice) => {
                let mut options = self.choices[choice].clone();
                for (_, entity) in &mut options {
                    *entity = deeper(depth, place, |depth| self.part(*entity, key, place, depth))?;
                }
                return self.choose(options, place);
            }
        };
        let fault = |resolver: &Self, cause: &str| {
            Err(Fault::new(
                place,
                format!("{:?} {cause}", resolver.path((scope, key))),
            ))
        };
        let (is_next, process) = (time == Time::Next, self.scope(scope).process);
        match self.meanings.get(&(scope, key)).map(|known| known.0) {
            Some(Meaning::Variable(variable)) => match &self.flat.variables[variable] {
                input if is_next && input.storage == Storage::Input => {
                    fault(self, "is an input, and has no next value")
                }
                variable => Ok(Entity::Value(variable.nodes[time as usize])),
            },
            Some(Meaning::Scope(inner)) => Ok(Entity::Scope(inner, time)),
            Some(Meaning::Known(entity)) => Ok(entity),
            Some(Meaning::Definition(definition)) => self.expand(definition, time, depth),
            None => match (
                key,
                self.flat.processes.get(process),
                self.scope(scope).bounds,
            ) {
                (Key::Name("running"), Some(_), _) if is_next => fault(self, "has no next value"),
                (Key::Name("running"), Some(&running), _) => Ok(Entity::Value(running)),
                (Key::Index(_), _, Some([low, high])) => {
                    fault(self, &format!("is out of the range {low}..{high}"))
                }
                (Key::Name(name), ..) if name.contains('-') => fault(
                    self,
                    "is not declared; to subtract, put a space before the minus",
                ),
                _ => fault(self, "is not declared"),
            },
        }
    }

    fn expand(&mut self, at: usize, time: Time, depth: usize) -> Resolved {
        let definition = &mut self.definitions[at];
        let (value, scope) = (definition.value, definition.scope);
        if let Some(entity) = definition.entities[time as usize] {
            return Ok(entity);
        }
        if std::mem::replace(&mut definition.is_open, true) {
            let cause = format!("the definition of {:?} is circular", definition.path);
            return Err(Fault::new(self.program[value].place, cause));
        }
        let entity = self.resolve(value, Context { scope, time, depth })?;
        let definition = &mut self.definitions[at];
        (definition.entities[time as usize], definition.is_open) = (Some(entity), false);
        Ok(entity)
    }
}
