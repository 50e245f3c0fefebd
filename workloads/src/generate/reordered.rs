//! A circuit that is built in a bad order, and then given a good one.

use bddtrace_ddi::{Backend, Error, Manager, Result, Var};

use super::arithmetic::ripple_adder;
use crate::netlist::{Arranged, Order};
use crate::{Facts, Schedule};

/// With one operand above the other the sums are exponential, and interleaved they are linear.
pub(super) fn adder<B: Backend>(backend: &mut B, bits: usize, schedule: Schedule) -> Result<Facts> {
    let netlist = (ripple_adder(bits).finish()).expect("a generated circuit is well formed");
    let apart = Order((0..2 * bits).map(|at| at % bits * 2 + at / bits).collect());
    let manager = Manager::new(backend);
    let sums = Arranged::new(&netlist, &apart, schedule)?.build_roots(&manager)?;
    manager.phase("reordering")?;
    let interleaved = (0..2 * bits).map(|at| Var::new((at % 2 * bits + at / 2) as u32));
    match manager.backend().set_order(&Vec::from_iter(interleaved)) {
        // The functions are the same in any order.
        Ok(()) | Err(Error::Unsupported(_)) => {}
        Err(error) => return Err(error),
    }
    let mut outputs = sums.iter().zip(netlist.root_names());
    outputs.try_for_each(|(sum, name)| sum.output(&name))?;
    Ok(netlist.report())
}
