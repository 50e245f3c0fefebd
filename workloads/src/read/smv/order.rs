//! NuSMV's order files: a variable, or one bit of it, on each line.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::fault::{Fault, Place, ReadError};
use crate::model::Machine;
use crate::netlist::Order;
use crate::read::text;

/// The order in a file that was asked for, which may name nothing else than variables.
pub(in crate::read) fn read_order(machine: &Machine, path: &Path) -> Result<Order, ReadError> {
    let (order, unknown, _) = parse(machine, &load(path)?);
    unknown
        .into_iter()
        .next()
        .map_or(Ok(order), |fault| Err(fault.in_file(path)))
}

/// Takes the order from this file, if it exists. What does not fit is only warned of.
pub(in crate::read) fn adopt_order(machine: &mut Machine, path: &Path) -> Result<(), ReadError> {
    if !path.is_file() {
        return Ok(());
    }
    let ((order, unknown, missing), name) = (parse(machine, &load(path)?), path.display());
    let mut warn = |cause| machine.warnings.push(Fault::new(Place::File, cause));
    if let Some(first) = unknown.first() {
        warn(format!(
            "{name}: {first}; {} such names are skipped",
            unknown.len()
        ));
    }
    if missing > 0 {
        warn(format!("{name} leaves out {missing} bits, which come last"));
    }
    machine.order = Some(order);
    Ok(())
}

fn load(path: &Path) -> Result<String, ReadError> {
    let text = text::load(path).and_then(|bytes| Ok(text::decode(&bytes)?.into_owned()));
    text.map_err(|fault| fault.in_file(path))
}

/// The order of the bits, the names that are none, and the number of bits that are not named.
fn parse(machine: &Machine, text: &str) -> (Order, Vec<Fault>, usize) {
    let variables = machine.variables.iter();
    let variables: FxHashMap<_, _> = variables.map(|v| (&*v.name, v.bits.clone())).collect();
    let bits_of = |name: &str| {
        variables.get(name).cloned().or_else(|| {
            let (name, bit) = name.rsplit_once('.')?;
            let bit = variables.get(name)?.clone().nth(bit.parse().ok()?)?;
            Some(bit..bit + 1)
        })
    };
    let (mut order, mut unknown) = (Vec::new(), Vec::new());
    let mut is_placed = vec![false; machine.bit_count()];
    let mut place = |order: &mut Vec<usize>, bits: std::ops::Range<usize>| {
        order.extend(
            bits.rev()
                .filter(|&bit| !std::mem::replace(&mut is_placed[bit], true)),
        );
    };
    for (number, line) in (1..).zip(text.lines()) {
        for name in line.split("--").next().unwrap_or(line).split_whitespace() {
            match bits_of(name) {
                Some(bits) => place(&mut order, bits),
                None => {
                    let cause = format!("{name:?} is not a variable or a bit of one");
                    unknown.push(Fault::new(Place::Line(number), cause));
                }
            }
        }
    }
    let mut top = Vec::new();
    place(&mut top, bits_of(Machine::SELECTOR).unwrap_or_default());
    top.append(&mut order);
    let missing = machine.bit_count() - top.len();
    for variable in &machine.variables {
        place(&mut top, variable.bits.clone());
    }
    (Order(top), unknown, missing)
}
