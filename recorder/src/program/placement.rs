//! Giving variables their places without a reordering.
//!
//! A trace adds variables at the bottom, so one that the client makes at a level shows as a new
//! order. So does an order set before any work. Neither moves a variable that is in use past
//! another. Such an order can take the place of the last one that did, or else open the trace.

use bddtrace_ddi::Var;
use bddtrace_traces::{Error, Event, Op, Reader, Writer};

#[derive(Default)]
pub(super) struct Placement {
    /// The client's order, top first.
    client: Vec<Var>,
    /// By variable, whether a function may depend on it.
    is_used: Vec<bool>,
    /// The order that opens the trace, which may have no variables, and each real change of order.
    first: Vec<Var>,
    changes: Vec<Vec<Var>>,
    /// For each `SetOrder` written, whether it is a real change.
    is_change: Vec<bool>,
    /// Whether the client has since found an order that the trace only asks for.
    has_drifted: bool,
    moves_variables: bool,
}

impl Placement {
    /// Takes the next event into account.
    #[inline]
    pub fn observe(&mut self, event: &Event<'_>) {
        match *event {
            Event::AddVariables(count) => {
                let first = self.client.len() as u32;
                let end = first.saturating_add(count).min(bddtrace_ddi::MAX_VARIABLES);
                self.client.extend((first..end).map(Var::new));
                self.is_used.resize(self.client.len(), false);
            }
            Event::Compute(_, Op::Variable(var)) => self.mark(&[var]),
            Event::Renaming(_, _, new) => self.mark(new),
            _ => {}
        }
    }

    fn mark(&mut self, vars: &[Var]) {
        for var in vars {
            if let Some(is_used) = self.is_used.get_mut(var.index()) {
                *is_used = true;
            }
        }
    }

    /// The client has found this order by a search that the trace asks for.
    pub fn find(&mut self, order: Vec<Var>) {
        self.client = order;
        self.has_drifted = true;
    }

    /// The client has come to this order in any other way. Gives whether to write it as a
    /// `SetOrder`, which keeps the trace sound even if it is never rewritten.
    pub fn impose(&mut self, order: &[Var]) -> bool {
        let is_used = |var: &&Var| self.is_used.get(var.index()) == Some(&true);
        let is_change = !(order.iter().filter(is_used)).eq(self.client.iter().filter(is_used));
        order.clone_into(&mut self.client);
        self.moves_variables |= !is_change;
        if is_change {
            self.has_drifted = false;
            self.changes.push(Vec::new());
        }
        let last = self.changes.last_mut().unwrap_or(&mut self.first);
        if self.has_drifted {
            *last = with_newcomers(last, order);
            return false;
        }
        order.clone_into(last);
        self.is_change.push(is_change);
        true
    }

    /// Whether the trace needs [`rewrite`](Self::rewrite).
    pub fn moves_variables(&self) -> bool {
        self.moves_variables
    }

    /// Copies the trace with only the real changes of order, and with each variable added in time.
    pub fn rewrite(&self, reader: &mut Reader, writer: &mut Writer) -> Result<(), Error> {
        let grow = |writer: &mut Writer, count: usize| match (count as u32)
            .saturating_sub(writer.totals().variables)
        {
            0 => Ok(()),
            more => writer.write(&Event::AddVariables(more)),
        };
        grow(writer, self.first.len())?;
        if !self.first.is_sorted() {
            writer.write(&Event::SetOrder(&self.first))?;
        }
        let (mut is_change, mut changes) = (self.is_change.iter(), self.changes.iter());
        let mut variables = 0;
        reader.for_each(|event| match event {
            Event::AddVariables(count) => {
                variables += count as usize;
                grow(writer, variables)
            }
            Event::SetOrder(_) if is_change.next() == Some(&false) => Ok(()),
            Event::SetOrder(written) => {
                let order = changes.next().map_or(written, Vec::as_slice);
                grow(writer, order.len())?;
                writer.write(&Event::SetOrder(order))
            }
            _ => writer.write(&event),
        })
    }
}

/// `order` with the variables that it lacks, each below the one that is above it in `client`.
fn with_newcomers(order: &[Var], client: &[Var]) -> Vec<Var> {
    let mut order = order.to_vec();
    for newcomer in (order.len() as u32..client.len() as u32).map(Var::new) {
        let above = client.iter().take_while(|&&var| var != newcomer);
        let neighbour = above.filter(|&&var| var < newcomer).last();
        let at = order.iter().position(|var| Some(var) == neighbour);
        order.insert(at.map_or(0, |at| at + 1), newcomer);
    }
    order
}
