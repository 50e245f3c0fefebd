//! What may differ between the samples of one folder, and must then be said.

use std::collections::BTreeSet;
use std::fmt;

use crate::{Results, Sample};

/// A respect in which the samples of one folder were not all taken alike. Different traces,
/// builds, libraries, settings and limits are refused instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mixture {
    /// These kinds of machine.
    Hardware(BTreeSet<String>),
    /// These machines of one kind.
    Hosts(BTreeSet<String>),
    /// These operating systems.
    Systems(BTreeSet<String>),
    /// Huge pages in some runs only.
    Pages,
    /// A fixed address layout in some runs only.
    Addresses,
}

impl Results {
    /// Each respect in which its samples were not all taken alike.
    pub fn mixtures(&self) -> Vec<Mixture> {
        let distinct = |of: fn(&Sample) -> &String| -> BTreeSet<String> {
            self.samples().iter().map(of).cloned().collect()
        };
        let environments = || {
            self.samples()
                .iter()
                .filter_map(|sample| sample.result.environment.as_ref())
        };
        let pages = BTreeSet::from_iter(environments().map(|given| given.huge_pages));
        let addresses = BTreeSet::from_iter(environments().map(|given| given.fixed_addresses));
        let (hosts, systems) = (
            distinct(|s| &s.machine.host),
            distinct(|s| &s.machine.system),
        );
        let machines = match self.hardware() {
            kinds if kinds.len() > 1 => Some(Mixture::Hardware(kinds)),
            _ => (hosts.len() > 1).then_some(Mixture::Hosts(hosts)),
        };
        let all = [
            machines,
            (systems.len() > 1).then_some(Mixture::Systems(systems)),
            (pages.len() > 1).then_some(Mixture::Pages),
            (addresses.len() > 1).then_some(Mixture::Addresses),
        ];
        all.into_iter().flatten().collect()
    }
}

impl fmt::Display for Mixture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, names) = match self {
            Self::Hardware(names) => ("different kinds of machine", names),
            Self::Hosts(names) => ("several machines of one kind", names),
            Self::Systems(names) => ("different systems", names),
            Self::Pages => return f.write_str("Only some of the runs had huge pages."),
            Self::Addresses => return f.write_str("Only some of the runs had fixed addresses."),
        };
        let shown = Vec::from_iter(names.iter().take(8).map(String::as_str)).join(", ");
        let more = if names.len() > 8 { " and more" } else { "" };
        write!(f, "The samples come from {what}: {shown}{more}.")
    }
}
