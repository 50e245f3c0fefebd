//! BuDDy's variable order. It reorders only variables that are in blocks, and blocks are ranges of
//! variable numbers, which it takes to lie in that order when they are declared.

use std::ffi::c_int;
use std::ops::Range;

use bddtrace_ddi::{Backend, Error, Operation, ReorderMethod, Result, Var, check_order, fallback};

use super::manager::{Buddy, call};
use super::options::{INITIAL_FOR_REORDERING, Options};
use super::{api, hooks};
use crate::shared::{Meter, span};

const NO_REORDERING: Error = Error::Unsupported(Operation::Reorder);

impl Buddy {
    fn is_in_numeric_order(&self) -> bool {
        (0..self.variables).all(|number| self.level(Var::new(number)) == number)
    }

    fn add_block(&self, vars: &Range<u32>, freedom: c_int) {
        let (first, last) = (vars.start as c_int, vars.end as c_int - 1);
        call!(self, bdd_intaddvarblock(first, last, freedom));
    }

    /// Gives each of these variables a block, if the others have theirs.
    pub(super) fn add_single_blocks(&self, vars: Range<u32>) {
        if self.blocks.declared {
            // BuDDy searches its list from the front.
            vars.rev()
                .for_each(|var| self.add_block(&(var..var + 1), api::REORDER_FREE));
        }
    }

    fn declare_blocks(&mut self) -> Result<()> {
        if !self.blocks.declared {
            if !self.is_in_numeric_order() {
                return Err(NO_REORDERING);
            }
            self.blocks.declared = true;
            self.add_single_blocks(0..self.variables);
            self.blocks
                .groups
                .iter()
                .for_each(|(vars, freedom)| self.add_block(vars, *freedom));
        }
        self.check()
    }

    pub(super) fn add_group(&mut self, vars: &[Var], freedom: c_int) -> Result<()> {
        let usable = span(self, vars)?.filter(|new| {
            let crosses = |a: &Range<u32>, b: &Range<u32>| {
                a.start < b.start && b.start < a.end && a.end < b.end
            };
            let mut groups = self.blocks.groups.iter();
            self.is_in_numeric_order()
                && !groups.any(|(old, _)| crosses(old, new) || crosses(new, old))
        });
        match usable {
            _ if vars.len() < 2 => {}
            None => self.emulated.insert(Operation::Group),
            Some(group) => {
                if self.blocks.declared {
                    self.add_block(&group, freedom);
                }
                self.blocks.groups.push((group, freedom));
            }
        }
        self.check()
    }

    /// Once BuDDy has moved its blocks they cannot be declared again, and so they stay.
    pub(super) fn dissolve_groups(&mut self) -> Result<()> {
        if self.blocks.declared && !self.is_in_numeric_order() {
            self.emulated.insert(Operation::Group);
            return Ok(());
        }
        self.blocks.groups.clear();
        call!(self, bdd_clrvarblocks());
        self.add_single_blocks(0..self.variables);
        self.check()
    }

    pub(super) fn impose(&mut self, order: &[Var]) -> Result<()> {
        check_order(order, self.variables)?;
        if order == self.order() {
            return Ok(());
        }
        // The blocks have to go, and automatic reordering would stop without a word.
        if self.blocks.automatic {
            return Err(Error::Unsupported(Operation::SetOrder));
        }
        call!(self, bdd_clrvarblocks());
        self.blocks.declared = false;
        let order: Vec<_> = order.iter().map(|var| var.number() as c_int).collect();
        self.metered(|buddy| call!(buddy, bdd_setvarorder(order.as_ptr())))
    }

    pub(super) fn improve(&mut self, method: ReorderMethod) -> Result<()> {
        let method = api::reorder_method(method).ok_or(NO_REORDERING)?;
        self.declare_blocks()?;
        self.metered(|buddy| call!(buddy, bdd_reorder(method)))
    }

    pub(super) fn automate(&mut self, method: Option<ReorderMethod>) -> Result<()> {
        let code = match method {
            Some(method) => api::reorder_method(method).ok_or(NO_REORDERING)?,
            None => api::REORDER_NONE,
        };
        if method.is_some() {
            self.shrink_for_reordering()?;
            self.declare_blocks()?;
            self.blocks.was_automatic = true;
        }
        self.blocks.automatic = method.is_some();
        call!(self, bdd_autoreorder(code));
        self.renew_guard()
    }

    /// Why a reordering that was asked for did not start, or did not get far.
    pub(super) fn reordering_warning(&self) -> Option<String> {
        let Options {
            initial,
            nodes,
            increase,
            ..
        } = self.options;
        let (mut most_reordered, room) = (None, nodes.saturating_sub(increase));
        hooks::meter(|meter, _| most_reordered = meter.most_reordered());
        match most_reordered {
            None if self.blocks.was_automatic && initial > INITIAL_FOR_REORDERING => Some(format!(
                "automatic reordering never started, as BuDDy waits for {initial} live nodes; \
                 give a smaller initial="
            )),
            Some(most) if most >= room => Some(format!(
                "BuDDy does not sift beyond {room} nodes, which is nodes less increase, and there \
                 were {most}; give a smaller increase="
            )),
            _ => None,
        }
    }

    fn metered(&mut self, reorder: impl FnOnce(&Self)) -> Result<()> {
        self.guard(true)?;
        hooks::meter(Meter::begin_reordering);
        reorder(self);
        hooks::meter(Meter::end_reordering);
        self.check()
            .and_then(|()| self.audit())
            .and(self.renew_guard())
    }

    /// Holds a cube of all variables, or gives it up.
    ///
    /// BuDDy exchanges two levels without a look at their nodes if it has found no root with both
    /// variables, and its search misses what lies below another root with a higher node number.
    /// With this cube it finds that all variables interact, unless one of the cube's last nodes is
    /// such a root; the irregular signs make that rare, and [`Buddy::audit`] looks for the damage.
    fn guard(&mut self, wanted: bool) -> Result<()> {
        if let Some(old) = self.blocks.guard.take() {
            self.release(old);
        }
        if wanted {
            let sign = |number: u32| {
                number
                    .wrapping_mul(0x9e37_79b9)
                    .count_ones()
                    .is_multiple_of(2)
            };
            let literals = (0..self.variables).map(|number| (Var::new(number), sign(number)));
            self.blocks.guard = Some(fallback::cube(self, literals)?);
        }
        Ok(())
    }

    /// Keeps a guard for as long as BuDDy may reorder by itself.
    pub(super) fn renew_guard(&mut self) -> Result<()> {
        self.guard(self.blocks.automatic)
    }
}
