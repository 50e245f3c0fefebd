//! The rules that make a sequence of events a trace.

use bddtrace_ddi::{OperandFault, Var, check_order, grown_count};

use crate::limits::{MAX_OPERANDS, MAX_SLOTS, MAX_TEXT_BYTES};
use crate::{Cause, Event, Op, Query, Slot, Target, Totals};

/// Follows a trace event by event, and counts it.
#[derive(Debug, Default)]
pub(crate) struct Validator {
    live: Vec<bool>,
    renamings: u32,
    totals: Totals,
}

impl Validator {
    pub fn totals(&self) -> Totals {
        Totals {
            slots: self.live.len() as u32,
            ..self.totals
        }
    }

    /// Accepts the next event, or refuses it and changes nothing.
    #[inline(always)]
    pub fn accept(&mut self, event: &Event<'_>) -> Result<(), Cause> {
        match event {
            &Event::Release(f) => {
                self.check_live(f)?;
                self.live[f.index()] = false;
            }
            Event::Compute(target, op) => {
                let mut empty = None;
                op.for_each_operand(|f| {
                    if !self.is_live(f) {
                        empty.get_or_insert(f);
                    }
                });
                empty.map_or(Ok(()), |f| Err(Cause::EmptySlot(f)))?;
                self.check_op(op)?;
                self.check_target(target, self.live.len())?;
                self.fill(target.slot);
            }
            _ => self.accept_rare(event)?,
        }
        self.totals.events += 1;
        self.totals.operations += u64::from(event.operation().is_some());
        Ok(())
    }

    fn accept_rare(&mut self, event: &Event<'_>) -> Result<(), Cause> {
        let mut operands = Ok(());
        event.for_each_operand(|f| {
            if operands.is_ok() {
                operands = self.check_live(f);
            }
        });
        operands?;
        match *event {
            Event::AddVariables(count) => {
                self.totals.variables = grown_count(self.totals.variables, count)?
            }
            Event::Children(_, Some(branch)) => {
                let (low, high) = (branch.low.slot, branch.high.slot);
                self.check_var(branch.var)?;
                self.check_target(&branch.low, self.live.len())?;
                self.check_target(&branch.high, self.live.len().max(low.index() + 1))?;
                if low == high {
                    return Err(Cause::BadTarget(high));
                }
                self.fill(low);
                self.fill(high);
            }
            Event::Query(Query::SatCount(_, Some(digits))) => {
                check_text(digits)?;
                let padded = digits.len() > 1 && digits.starts_with('0');
                if digits.is_empty() || padded || !digits.bytes().all(|b| b.is_ascii_digit()) {
                    return Err(Cause::Malformed(
                        "a count must be decimal, without leading zeros",
                    ));
                }
            }
            Event::Renaming(id, old, new) => {
                self.check_map(old, new.len())?;
                new.iter().try_for_each(|&var| self.check_var(var))?;
                if id.0 > self.renamings {
                    return Err(Cause::UnknownRenaming(id));
                }
                Cause::check_limit(id.0 as usize + 1, MAX_SLOTS as usize, "renamings")?;
                self.renamings = self.renamings.max(id.0 + 1);
            }
            Event::Group(vars) | Event::FixedGroup(vars) => self.check_distinct(vars)?,
            Event::SetOrder(order) => check_order(order, self.totals.variables)?,
            Event::VariableName(var, name) => {
                self.check_var(var)?;
                check_text(name)?;
            }
            Event::Phase(text) | Event::Output(text, _) | Event::Comment(text) => check_text(text)?,
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn check_op(&self, op: &Op<'_>) -> Result<(), Cause> {
        match *op {
            Op::Variable(var) | Op::Compose(_, var, _) => self.check_var(var),
            Op::Nary(_, operands) => Cause::check_limit(operands.len(), MAX_OPERANDS, "operands"),
            Op::Rename(_, id) if id.0 >= self.renamings => Err(Cause::UnknownRenaming(id)),
            Op::VectorCompose(_, vars, functions) => self.check_map(vars, functions.len()),
            _ => Ok(()),
        }
    }

    /// `fresh` is the first slot that was never used.
    #[inline]
    fn check_target(&self, target: &Target<'_>, fresh: usize) -> Result<(), Cause> {
        if target.slot.index() > fresh || self.is_live(target.slot) {
            return Err(Cause::BadTarget(target.slot));
        }
        if let Some(name) = target.name {
            check_text(name)?;
            if !is_name(name) {
                return Err(Cause::Malformed(
                    "a result's name must be letters, digits and underscores",
                ));
            }
        }
        Cause::check_limit(target.slot.index() + 1, MAX_SLOTS as usize, "live handles")
    }

    #[inline]
    fn fill(&mut self, slot: Slot) {
        match self.live.get_mut(slot.index()) {
            Some(live) => *live = true,
            None => self.live.push(true),
        }
    }

    #[inline]
    fn is_live(&self, f: Slot) -> bool {
        self.live.get(f.index()) == Some(&true)
    }

    #[inline]
    fn check_live(&self, f: Slot) -> Result<(), Cause> {
        if self.is_live(f) {
            Ok(())
        } else {
            Err(Cause::EmptySlot(f))
        }
    }

    fn check_var(&self, var: Var) -> Result<(), Cause> {
        var.checked(self.totals.variables)?;
        Ok(())
    }

    fn check_map(&self, vars: &[Var], images: usize) -> Result<(), Cause> {
        if vars.len() != images {
            return Err(Cause::Malformed(
                "a substitution needs one image for each variable",
            ));
        }
        self.check_distinct(vars)
    }

    fn check_distinct(&self, vars: &[Var]) -> Result<(), Cause> {
        let mut sorted = vars.to_vec();
        sorted.sort_unstable();
        if let Some(twins) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(OperandFault::RepeatedVariable(twins[0]).into());
        }
        sorted.last().map_or(Ok(()), |&var| self.check_var(var))
    }
}

pub(crate) fn check_text(text: &str) -> Result<(), Cause> {
    Cause::check_limit(text.len(), MAX_TEXT_BYTES, "bytes in a name or text")
}

pub(crate) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether the text format can write this without quotes.
pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(is_name_byte)
}
