//! Printing what a workload found out.

use std::collections::HashMap;
use std::io::{self, Write};

use bddtrace_metrics::export::escape::{spreadsheet, terminal};
use bddtrace_workloads::{Fact, Facts};
use serde_json::Value;

use crate::console::{self, Format};
use crate::failure::Failure;

#[derive(Clone, Copy, clap::Args)]
pub struct Printing {
    /// The form of the results
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

impl Printing {
    pub fn print(&self, report: &Facts) -> Result<(), Failure> {
        console::print(|out| self.write(report, out))
    }

    fn write(&self, report: &Facts, out: &mut dyn Write) -> io::Result<()> {
        // Two properties of a netlist may share a name, and neither may hide the other.
        let mut seen: HashMap<&str, usize> = HashMap::new();
        let mut facts = report.facts().iter().map(|(name, fact)| {
            match *seen.entry(name).and_modify(|n| *n += 1).or_insert(1) {
                1 => (name.clone(), fact),
                repeat => (format!("{name} ({repeat})"), fact),
            }
        });
        match self.format {
            Format::Table => facts.try_for_each(|(name, fact)| {
                writeln!(
                    out,
                    "{:26} {}",
                    terminal(&name),
                    terminal(&fact.to_string())
                )
            }),
            Format::Json => {
                let object = facts.map(|(name, fact)| (name, json(fact))).collect();
                writeln!(out, "{}", Value::Object(object))
            }
            Format::Csv => {
                let cells = facts.map(|(name, fact)| (name, spreadsheet(&fact.to_string())));
                let (names, values): (Vec<_>, Vec<_>) = cells.unzip();
                let mut table = csv::Writer::from_writer(out);
                table.write_record(names)?;
                table.write_record(values)?;
                table.flush()
            }
        }
    }
}

/// A count of any size is a decimal string, which no reader rounds.
fn json(fact: &Fact) -> Value {
    match fact {
        Fact::Number(number) => (*number).into(),
        Fact::Truth(truth) => (*truth).into(),
        _ => fact.to_string().into(),
    }
}
