//! Order files: the names of the variables, top first.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{smv, text};
use crate::fault::{Fault, Place, ReadError};
use crate::model::{Model, Subject};
use crate::netlist::{Netlist, Order};

impl Netlist {
    /// The order in this file: every input and latch once, separated by white space or commas.
    /// `#` starts a comment. A name with such characters stands on a line of its own. The variables
    /// of a DIMACS file may all be given by their numbers instead.
    pub fn read_order(&self, path: &Path) -> Result<Order, ReadError> {
        let by_name = read_names(path, &self.leaves, "an input or a latch");
        let order = by_name.or_else(|error| {
            let numbered = (1..=self.leaves.len()).filter(|_| self.is_numbered);
            let numbers: Vec<_> = numbered.map(|number| number.to_string()).collect();
            let by_number = read_names(path, &numbers, "").ok();
            by_number.filter(|_| self.is_numbered).ok_or(error)
        });
        order.map(Order)
    }
}

impl Model {
    /// Like [`Netlist::read_order`]. The variables of a Petri net are the ids of its places. The
    /// order of an SMV model is in the format of NuSMV.
    pub fn read_order(&self, path: &Path) -> Result<Order, ReadError> {
        match &self.0 {
            Subject::Circuit(netlist) | Subject::Network(netlist) => netlist.read_order(path),
            Subject::Formula(formula) => formula.matrix.read_order(path),
            Subject::Net(net) => {
                let ids: Vec<_> = net.places.iter().map(|place| &place.id).collect();
                read_names(path, &ids, "a place").map(Order)
            }
            Subject::Machine(machine) => smv::read_order(machine, path),
        }
    }
}

/// The positions in `names` of the names in an order file, which must list each once. `what` says
/// in messages what they are names of.
pub fn read_names(
    path: &Path,
    names: &[impl AsRef<str>],
    what: &str,
) -> Result<Vec<usize>, ReadError> {
    let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
    let order = text::load(path).and_then(|bytes| parse(&names, what, &text::decode(&bytes)?));
    order.map_err(|fault| fault.in_file(path))
}

fn parse(all: &[&str], what: &str, text: &str) -> Result<Vec<usize>, Fault> {
    let mut unplaced: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (leaf, name) in all.iter().enumerate().rev() {
        unplaced.entry(name).or_default().push(leaf);
    }
    let mut order = Vec::new();
    for ((place, code), whole) in text::lines(text).zip(text.lines().map(str::trim)) {
        let mut names: Vec<_> = code
            .split(|c: char| c.is_whitespace() || c == ',')
            .collect();
        if unplaced.contains_key(whole) {
            names = vec![whole];
        }
        for name in names.into_iter().filter(|name| !name.is_empty()) {
            let fault = |cause: &str| Fault::new(place, format!("{name:?} {cause}"));
            let leaves = unplaced.get_mut(name);
            let leaves = leaves.ok_or_else(|| fault(&format!("is not {what}")))?;
            order.push(leaves.pop().ok_or_else(|| fault("is listed twice"))?);
        }
    }
    match unplaced.values().flatten().min() {
        None => Ok(order),
        Some(&leaf) => {
            let (name, missing) = (&all[leaf], all.len() - order.len());
            let cause = format!("it leaves out {missing} of the variables, first {name:?}");
            Err(Fault::new(Place::File, cause))
        }
    }
}
