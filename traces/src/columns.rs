//! Events packed into columns: their form in memory, and in a block of a binary file.

use bddtrace_ddi::{BinaryOp, Convention, Fingerprint, NaryOp, ReorderMethod, Var};

use crate::{Branch, Event, Expected, Op, Query, RenamingId, Size, Slot, Target};

/// The first byte of each kind of event. Files store these, so they never change.
mod code {
    pub const RELEASE: u8 = 0;
    pub const CONSTANT: u8 = 1;
    pub const VARIABLE: u8 = 2;
    pub const DUPLICATE: u8 = 3;
    pub const NOT: u8 = 4;
    pub const APPLY: u8 = 5;
    pub const NARY: u8 = 6;
    pub const ITE: u8 = 7;
    pub const EXISTS: u8 = 8;
    pub const FORALL: u8 = 9;
    pub const REL_PROD: u8 = 10;
    pub const COFACTOR: u8 = 11;
    pub const RESTRICT: u8 = 12;
    pub const CONSTRAIN: u8 = 13;
    pub const RENAME: u8 = 14;
    pub const COMPOSE: u8 = 15;
    pub const VECTOR_COMPOSE: u8 = 16;
    pub const SUPPORT: u8 = 17;
    pub const ONE_SAT: u8 = 18;
    pub const CHILDREN: u8 = 32;
    pub const EQUAL: u8 = 33;
    pub const IMPLIES: u8 = 34;
    pub const SIZE: u8 = 35;
    pub const SAT_COUNT: u8 = 36;
    pub const ADD_VARIABLES: u8 = 37;
    pub const RENAMING: u8 = 38;
    pub const GROUP: u8 = 39;
    pub const SET_ORDER: u8 = 40;
    pub const REORDER: u8 = 41;
    pub const AUTO_REORDER: u8 = 42;
    pub const PHASE: u8 = 43;
    pub const CHECKPOINT: u8 = 44;
    pub const VARIABLE_NAME: u8 = 45;
    pub const OUTPUT: u8 = 46;
    pub const COMMENT: u8 = 47;
    pub const FIXED_GROUP: u8 = 48;
    pub const CLEAR_GROUPS: u8 = 49;
}

/// The bits that say what a target carries.
mod has {
    pub const SIZE: u8 = 1;
    pub const COMPLEMENT: u8 = 2;
    pub const FINGERPRINT: u8 = 4;
    pub const NAME: u8 = 8;
    pub const ANY: u8 = 15;
}

/// A sequence of events, each spread over the columns that its fields belong in.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Columns {
    pub codes: Vec<u8>,
    pub slots: Vec<Slot>,
    pub vars: Vec<Var>,
    pub numbers: Vec<u64>,
    pub fingerprints: Vec<u64>,
    pub text: String,
}

impl Columns {
    pub fn clear(&mut self) {
        self.codes.clear();
        self.slots.clear();
        self.vars.clear();
        self.numbers.clear();
        self.fingerprints.clear();
        self.text.clear();
    }

    /// Whether a block should end here.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.codes.len() + self.slots.len() + self.vars.len() + self.text.len() >= 1 << 17
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor {
            codes: &self.codes,
            slots: &self.slots,
            vars: &self.vars,
            numbers: &self.numbers,
            fingerprints: &self.fingerprints,
            text: &self.text,
        }
    }

    #[inline]
    pub fn push(&mut self, event: &Event<'_>) {
        match *event {
            Event::Release(f) => self.put(&[code::RELEASE], &[f]),
            Event::Compute(ref target, op) => self.compute(target, op),
            Event::Children(f, branch) => {
                self.put(&[code::CHILDREN, branch.is_some().into()], &[f]);
                if let Some(Branch { var, low, high }) = branch {
                    self.vars.push(var);
                    self.target(&low);
                    self.target(&high);
                }
            }
            Event::Query(query) => self.query(query),
            Event::AddVariables(count) => {
                self.codes.push(code::ADD_VARIABLES);
                self.numbers.push(count.into());
            }
            Event::Renaming(id, old, new) => {
                self.codes.push(code::RENAMING);
                self.numbers.push(id.0.into());
                self.var_list(old);
                self.vars.extend(new);
            }
            Event::Group(vars) => {
                self.codes.push(code::GROUP);
                self.var_list(vars);
            }
            Event::FixedGroup(vars) => {
                self.codes.push(code::FIXED_GROUP);
                self.var_list(vars);
            }
            Event::ClearGroups => self.codes.push(code::CLEAR_GROUPS),
            Event::SetOrder(vars) => {
                self.codes.push(code::SET_ORDER);
                self.var_list(vars);
            }
            Event::Reorder(method) => self.labelled(code::REORDER, method.name()),
            Event::AutoReorder(method) => {
                self.labelled(code::AUTO_REORDER, method.map_or("", ReorderMethod::name))
            }
            Event::Phase(label) => self.labelled(code::PHASE, label),
            Event::Checkpoint(number) => {
                self.codes.push(code::CHECKPOINT);
                self.numbers.push(number.cast_unsigned());
            }
            Event::VariableName(var, name) => {
                self.labelled(code::VARIABLE_NAME, name);
                self.vars.push(var);
            }
            Event::Output(name, f) => {
                self.labelled(code::OUTPUT, name);
                self.slots.push(f);
            }
            Event::Comment(text) => self.labelled(code::COMMENT, text),
        }
    }

    #[inline]
    fn compute(&mut self, target: &Target<'_>, op: Op<'_>) {
        let at = self.codes.len();
        self.codes.push(0);
        self.target(target);
        op.for_each_operand(|slot| self.slots.push(slot));
        self.codes[at] = match op {
            Op::Constant(value) => {
                self.codes.push(value.into());
                code::CONSTANT
            }
            Op::Variable(var) => {
                self.vars.push(var);
                code::VARIABLE
            }
            Op::Duplicate(_) => code::DUPLICATE,
            Op::Not(_) => code::NOT,
            Op::Apply(op, ..) => {
                self.codes.push(op as u8);
                code::APPLY
            }
            Op::Nary(op, operands) => {
                self.codes.push(op as u8);
                self.numbers.push(operands.len() as u64);
                code::NARY
            }
            Op::Ite(..) => code::ITE,
            Op::Exists(..) => code::EXISTS,
            Op::Forall(..) => code::FORALL,
            Op::RelProd(..) => code::REL_PROD,
            Op::Cofactor(..) => code::COFACTOR,
            Op::Restrict(..) => code::RESTRICT,
            Op::Constrain(..) => code::CONSTRAIN,
            Op::Rename(_, id) => {
                self.numbers.push(id.0.into());
                code::RENAME
            }
            Op::Compose(_, var, _) => {
                self.vars.push(var);
                code::COMPOSE
            }
            Op::VectorCompose(_, vars, _) => {
                self.var_list(vars);
                code::VECTOR_COMPOSE
            }
            Op::Support(_) => code::SUPPORT,
            Op::OneSat(_) => code::ONE_SAT,
        };
    }

    fn query(&mut self, query: Query<'_>) {
        let truth = |answer: Option<bool>| answer.map_or(2, u8::from);
        match query {
            Query::Equal(f, g, answer) => self.put(&[code::EQUAL, truth(answer)], &[f, g]),
            Query::Implies(f, g, answer) => self.put(&[code::IMPLIES, truth(answer)], &[f, g]),
            Query::Size(f, convention, answer) => {
                let complement = convention == Convention::Complement;
                self.put(
                    &[code::SIZE, complement.into(), answer.is_some().into()],
                    &[f],
                );
                self.numbers.extend(answer);
            }
            Query::SatCount(f, answer) => {
                self.labelled(code::SAT_COUNT, answer.unwrap_or(""));
                self.slots.push(f);
            }
        }
    }

    #[inline]
    fn target(&mut self, target: &Target<'_>) {
        let mut flags = 0;
        if let Some(size) = target.expected.size {
            flags |= has::SIZE;
            if size.convention == Convention::Complement {
                flags |= has::COMPLEMENT;
            }
            self.numbers.push(size.nodes);
        }
        if let Some(fingerprint) = target.expected.fingerprint {
            flags |= has::FINGERPRINT;
            self.fingerprints.push(fingerprint.bits());
        }
        if let Some(name) = target.name {
            flags |= has::NAME;
            self.string(name);
        }
        self.put(&[flags], &[target.slot]);
    }

    #[inline]
    fn put(&mut self, codes: &[u8], slots: &[Slot]) {
        self.codes.extend_from_slice(codes);
        self.slots.extend_from_slice(slots);
    }

    fn labelled(&mut self, code: u8, text: &str) {
        self.codes.push(code);
        self.string(text);
    }

    fn string(&mut self, text: &str) {
        self.numbers.push(text.len() as u64);
        self.text.push_str(text);
    }

    fn var_list(&mut self, vars: &[Var]) {
        self.numbers.push(vars.len() as u64);
        self.vars.extend(vars);
    }
}

/// The part of some [`Columns`] that has not been read. Its methods give `None` on damaged columns.
#[derive(Clone, Debug)]
pub(crate) struct Cursor<'a> {
    codes: &'a [u8],
    slots: &'a [Slot],
    vars: &'a [Var],
    numbers: &'a [u64],
    fingerprints: &'a [u64],
    text: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn is_at_end(&self) -> bool {
        self.codes.is_empty()
            && self.slots.is_empty()
            && self.vars.is_empty()
            && self.numbers.is_empty()
            && self.fingerprints.is_empty()
            && self.text.is_empty()
    }

    #[inline(always)]
    pub fn event(&mut self) -> Option<Event<'a>> {
        Some(match self.code()? {
            code::RELEASE => Event::Release(self.slot()?),
            code @ code::CONSTANT..=code::ONE_SAT => Event::Compute(self.target()?, self.op(code)?),
            code::EQUAL => Event::Query(Query::Equal(self.slot()?, self.slot()?, self.truth()?)),
            code => self.rare_event(code)?,
        })
    }

    #[inline(always)]
    fn op(&mut self, code: u8) -> Option<Op<'a>> {
        Some(match code {
            code::CONSTANT => Op::Constant(self.flag()?),
            code::VARIABLE => Op::Variable(self.var()?),
            code::DUPLICATE => Op::Duplicate(self.slot()?),
            code::NOT => Op::Not(self.slot()?),
            code::APPLY => Op::Apply(self.one_of(BinaryOp::ALL)?, self.slot()?, self.slot()?),
            code::NARY => {
                let count = self.length()?;
                Op::Nary(self.one_of(NaryOp::ALL)?, self.slots.split_off(..count)?)
            }
            code::ITE => Op::Ite(self.slot()?, self.slot()?, self.slot()?),
            code::EXISTS => Op::Exists(self.slot()?, self.slot()?),
            code::FORALL => Op::Forall(self.slot()?, self.slot()?),
            code::REL_PROD => Op::RelProd(self.slot()?, self.slot()?, self.slot()?),
            code::COFACTOR => Op::Cofactor(self.slot()?, self.slot()?),
            code::RESTRICT => Op::Restrict(self.slot()?, self.slot()?),
            code::CONSTRAIN => Op::Constrain(self.slot()?, self.slot()?),
            code::RENAME => Op::Rename(self.slot()?, self.renaming()?),
            code::COMPOSE => Op::Compose(self.slot()?, self.var()?, self.slot()?),
            code::VECTOR_COMPOSE => {
                let (f, vars) = (self.slot()?, self.var_list()?);
                Op::VectorCompose(f, vars, self.slots.split_off(..vars.len())?)
            }
            code::SUPPORT => Op::Support(self.slot()?),
            code::ONE_SAT => Op::OneSat(self.slot()?),
            _ => return None,
        })
    }

    fn rare_event(&mut self, code: u8) -> Option<Event<'a>> {
        Some(match code {
            code::CHILDREN => {
                let f = self.slot()?;
                let branch = if self.flag()? {
                    Some(Branch {
                        var: self.var()?,
                        low: self.target()?,
                        high: self.target()?,
                    })
                } else {
                    None
                };
                Event::Children(f, branch)
            }
            code::IMPLIES => {
                Event::Query(Query::Implies(self.slot()?, self.slot()?, self.truth()?))
            }
            code::SIZE => {
                let convention = convention(self.flag()?);
                let answer = if self.flag()? {
                    Some(self.number()?)
                } else {
                    None
                };
                Event::Query(Query::Size(self.slot()?, convention, answer))
            }
            code::SAT_COUNT => {
                let answer = Some(self.string()?).filter(|digits| !digits.is_empty());
                Event::Query(Query::SatCount(self.slot()?, answer))
            }
            code::ADD_VARIABLES => Event::AddVariables(self.number()?.try_into().ok()?),
            code::RENAMING => {
                let (id, old) = (self.renaming()?, self.var_list()?);
                Event::Renaming(id, old, self.vars.split_off(..old.len())?)
            }
            code::GROUP => Event::Group(self.var_list()?),
            code::FIXED_GROUP => Event::FixedGroup(self.var_list()?),
            code::CLEAR_GROUPS => Event::ClearGroups,
            code::SET_ORDER => Event::SetOrder(self.var_list()?),
            code::REORDER => Event::Reorder(ReorderMethod::from_name(self.string()?)?),
            code::AUTO_REORDER => Event::AutoReorder(match self.string()? {
                "" => None,
                name => Some(ReorderMethod::from_name(name)?),
            }),
            code::PHASE => Event::Phase(self.string()?),
            code::CHECKPOINT => Event::Checkpoint(self.number()?.cast_signed()),
            code::VARIABLE_NAME => Event::VariableName(self.var()?, self.string()?),
            code::OUTPUT => Event::Output(self.string()?, self.slot()?),
            code::COMMENT => Event::Comment(self.string()?),
            _ => return None,
        })
    }

    #[inline(always)]
    fn target(&mut self) -> Option<Target<'a>> {
        let flags = self.code().filter(|&flags| flags <= has::ANY)?;
        let mut expected = Expected::default();
        if flags & has::SIZE != 0 {
            expected.size = Some(Size {
                nodes: self.number()?,
                convention: convention(flags & has::COMPLEMENT != 0),
            });
        }
        if flags & has::FINGERPRINT != 0 {
            expected.fingerprint = Some(Fingerprint::from_bits(
                *self.fingerprints.split_off_first()?,
            )?);
        }
        let name = if flags & has::NAME != 0 {
            Some(self.string()?)
        } else {
            None
        };
        Some(Target {
            slot: self.slot()?,
            expected,
            name,
        })
    }

    #[inline]
    fn code(&mut self) -> Option<u8> {
        self.codes.split_off_first().copied()
    }

    #[inline]
    fn one_of<T: Copy>(&mut self, values: &[T]) -> Option<T> {
        values.get(usize::from(self.code()?)).copied()
    }

    #[inline]
    fn flag(&mut self) -> Option<bool> {
        self.one_of(&[false, true])
    }

    #[inline]
    fn truth(&mut self) -> Option<Option<bool>> {
        self.one_of(&[Some(false), Some(true), None])
    }

    #[inline]
    fn slot(&mut self) -> Option<Slot> {
        self.slots.split_off_first().copied()
    }

    #[inline]
    fn var(&mut self) -> Option<Var> {
        self.vars.split_off_first().copied()
    }

    #[inline]
    fn number(&mut self) -> Option<u64> {
        self.numbers.split_off_first().copied()
    }

    #[inline]
    fn length(&mut self) -> Option<usize> {
        self.number()?.try_into().ok()
    }

    #[inline]
    fn renaming(&mut self) -> Option<RenamingId> {
        self.number()?.try_into().ok().map(RenamingId)
    }

    fn var_list(&mut self) -> Option<&'a [Var]> {
        let count = self.length()?;
        self.vars.split_off(..count)
    }

    #[inline]
    fn string(&mut self) -> Option<&'a str> {
        let length = self.length()?;
        let (string, rest) = self.text.split_at_checked(length)?;
        self.text = rest;
        Some(string)
    }
}

#[inline]
fn convention(complement: bool) -> Convention {
    if complement {
        Convention::Complement
    } else {
        Convention::Plain
    }
}
