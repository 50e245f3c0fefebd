//! A netlist while it is read: nets may be used before they are defined.

use std::ops::Range;

use bddtrace_ddi::{MAX_VARIABLES, NaryOp};

use super::circuit::{Latch, Netlist, Output, Role, Signal};
use crate::fault::{Fault, Place, Warnings};

enum Driver {
    None,
    Input,
    Latch,
    Gate(NaryOp, Range<usize>),
}

struct Net {
    name: Box<str>,
    driver: Driver,
    /// Where it is defined, or until then where it was first used.
    place: Place,
}

/// The nets so far.
#[derive(Default)]
pub(crate) struct Draft {
    nets: Vec<Net>,
    operands: Vec<Signal>,
    /// The nets of the gates, in the order of their definitions.
    gates: Vec<Signal>,
    inputs: Vec<Signal>,
    latch_nets: Vec<Signal>,
    latches: Vec<Latch>,
    outputs: Vec<Output>,
    /// Where the reader is.
    pub(crate) place: Place,
    pub(crate) warnings: Warnings,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

impl Draft {
    /// A new net that nothing drives yet.
    pub(crate) fn net(&mut self, name: impl Into<Box<str>>) -> Signal {
        self.nets.push(Net {
            name: name.into(),
            driver: Driver::None,
            place: self.place,
        });
        Signal::of(self.nets.len() - 1)
    }

    pub(crate) fn is_driven(&self, net: Signal) -> bool {
        !matches!(self.nets[net.net()].driver, Driver::None)
    }

    pub(crate) fn name(&self, net: Signal) -> &str {
        &self.nets[net.net()].name
    }

    pub(crate) fn is_input(&self, net: Signal) -> bool {
        matches!(self.nets[net.net()].driver, Driver::Input)
    }

    pub(crate) fn rename(&mut self, net: Signal, name: &str) {
        self.nets[net.net()].name = name.into();
    }

    pub(crate) fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.place, cause)
    }

    /// Notes a choice made where the reader is. Only the first of its kind is spelled out.
    pub(crate) fn warn(&mut self, kind: &str, cause: impl FnOnce() -> String) {
        self.warnings.add(kind, self.place, cause);
    }

    fn check_undriven(&self, net: Signal) -> Result<(), Fault> {
        let Net { name, place, .. } = &self.nets[net.net()];
        if self.is_driven(net) {
            return Err(self.fault(format!("{name:?} is already defined at {place}")));
        }
        Ok(())
    }

    fn drive(&mut self, net: Signal, driver: Driver) {
        let net = &mut self.nets[net.net()];
        (net.driver, net.place) = (driver, self.place);
    }

    pub(crate) fn define_input(&mut self, net: Signal) -> Result<(), Fault> {
        self.check_undriven(net)?;
        self.drive(net, Driver::Input);
        self.inputs.push(net);
        Ok(())
    }

    pub(crate) fn define_latch(&mut self, net: Signal, latch: Latch) -> Result<(), Fault> {
        self.check_undriven(net)?;
        self.drive(net, Driver::Latch);
        self.latch_nets.push(net);
        self.latches.push(latch);
        Ok(())
    }

    pub(crate) fn define_gate(
        &mut self,
        net: Signal,
        op: NaryOp,
        operands: &[Signal],
    ) -> Result<(), Fault> {
        self.check_undriven(net)?;
        self.drive_by_gate(net, op, operands);
        Ok(())
    }

    fn drive_by_gate(&mut self, net: Signal, op: NaryOp, operands: &[Signal]) {
        let start = self.operands.len();
        self.operands.extend(operands);
        self.drive(net, Driver::Gate(op, start..self.operands.len()));
        self.gates.push(net);
    }

    /// A new input.
    pub(crate) fn input(&mut self, name: impl Into<Box<str>>) -> Signal {
        let net = self.net(name);
        self.drive(net, Driver::Input);
        self.inputs.push(net);
        net
    }

    /// A new gate without a name.
    pub(crate) fn gate(&mut self, op: NaryOp, operands: &[Signal]) -> Signal {
        let net = self.net("");
        self.drive_by_gate(net, op, operands);
        net
    }

    /// A cube or a clause, which needs no gate if it has one literal.
    pub(crate) fn term(&mut self, op: NaryOp, literals: &[Signal]) -> Signal {
        match literals {
            &[literal] => literal.negated_if(op.is_negated()),
            _ => self.gate(op, literals),
        }
    }

    /// `if select then high else low`.
    pub(crate) fn mux(&mut self, select: Signal, high: Signal, low: Signal) -> Signal {
        let sides = [[select, high], [!select, low]].map(|side| self.gate(NaryOp::And, &side));
        self.gate(NaryOp::Or, &sides)
    }

    pub(crate) fn constant(&mut self, value: bool) -> Signal {
        self.gate(if value { NaryOp::And } else { NaryOp::Or }, &[])
    }

    pub(crate) fn output(&mut self, name: impl Into<Box<str>>, signal: Signal, role: Role) {
        let name = name.into();
        self.outputs.push(Output { name, signal, role });
    }

    /// Refuses a net without a driver if some output or latch needs it, and ties off the others.
    fn settle_undriven(&mut self) -> Result<(), Fault> {
        let all = (0..self.nets.len()).map(Signal::of);
        let undriven: Vec<_> = all.filter(|&net| !self.is_driven(net)).collect();
        if undriven.is_empty() {
            return Ok(());
        }
        let mut is_needed = vec![false; self.nets.len()];
        let outputs = self.outputs.iter().map(|output| output.signal);
        let mut pending: Vec<_> = outputs.chain(self.latches.iter().map(|l| l.next)).collect();
        while let Some(signal) = pending.pop() {
            if !std::mem::replace(&mut is_needed[signal.net()], true)
                && let Driver::Gate(_, range) = &self.nets[signal.net()].driver
            {
                pending.extend(&self.operands[range.clone()]);
            }
        }
        for net in undriven {
            let Net { name, place, .. } = &self.nets[net.net()];
            let cause = format!("{name:?} is used but never defined");
            if is_needed[net.net()] {
                return Err(Fault::new(
                    *place,
                    cause + ", and an output or a latch needs it",
                ));
            }
            self.place = *place;
            self.warn("undriven", || {
                cause + "; no output needs it, so it is left out"
            });
            self.drive_by_gate(net, NaryOp::Or, &[]);
        }
        Ok(())
    }

    /// Checks the nets and sorts the gates, keeping the order of definition where it can.
    pub(crate) fn finish(mut self) -> Result<Netlist, Fault> {
        self.settle_undriven()?;
        if self.inputs.len() + self.latches.len() > MAX_VARIABLES as usize {
            let cause = format!("there are more than {MAX_VARIABLES} inputs and latches");
            return Err(Fault::new(Place::File, cause));
        }
        let mut netlist = Netlist::default();
        let mut sorted = vec![Signal::of(0); self.nets.len()];
        let mut visits = vec![Visit::New; self.nets.len()];
        for leaf in self.inputs.iter().chain(&self.latch_nets) {
            sorted[leaf.net()] = Signal::of(netlist.leaves.len());
            netlist.leaves.push(self.nets[leaf.net()].name.clone());
        }
        // The path from the gate in hand, each net with the number of operands seen.
        let mut path = Vec::new();
        for gate in &self.gates {
            path.push((gate.net(), 0));
            while let Some((net, seen)) = path.pop() {
                let Driver::Gate(op, range) = &self.nets[net].driver else {
                    continue;
                };
                match visits[net] {
                    Visit::Done => continue,
                    Visit::Open if seen == 0 => return Err(self.cycle(net, &path)),
                    _ => visits[net] = Visit::Open,
                }
                let operands = &self.operands[range.clone()];
                if let Some(operand) = operands.get(seen) {
                    path.extend([(net, seen + 1), (operand.net(), 0)]);
                } else {
                    let operands = operands.iter().map(|operand| operand.through(&sorted));
                    sorted[net] = netlist.push_gate(*op, operands);
                    visits[net] = Visit::Done;
                }
            }
        }
        netlist.connect(&self.latches, &self.outputs, &sorted);
        netlist.warnings = self.warnings.finish();
        Ok(netlist)
    }

    fn cycle(&self, start: usize, path: &[(usize, usize)]) -> Fault {
        const SHOWN: usize = 8;
        let ring = path.iter().skip_while(|&&(net, _)| net != start);
        let named = ring.map(|&(net, _)| &self.nets[net].name);
        let named = named.filter(|name| !name.is_empty()).take(SHOWN + 1);
        let mut names: Vec<_> = named.map(|name| format!("{name:?}")).collect();
        if let Some(more) = names.get_mut(SHOWN) {
            *more = "...".to_owned();
        }
        let cause = format!("a combinational cycle runs through {}", names.join(", "));
        Fault::new(self.nets[start].place, cause)
    }
}
