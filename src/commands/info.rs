//! `bddtrace info`.

use std::io::{self, Write};
use std::path::PathBuf;

use bddtrace_metrics::export::escape;
use bddtrace_metrics::fidelity;
use bddtrace_traces::{Census, Ending, Reader};
use serde_json::{Map, Value, json};

use super::convert::Reading;
use crate::console::{Format, bad_input, print, warn};
use crate::failure::{Exit, Outcome};

/// Validate a trace, and summarise it.
#[derive(clap::Args)]
pub struct Args {
    /// A trace, which may be gzipped, or a netlist.
    trace: PathBuf,
    /// How to print the summary.
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Outcome {
    let (mut reader, imported) = args.reading.open(&args.trace)?;
    let census = Census::take(&mut reader).map_err(bad_input)?;
    let facts = facts(&args, &reader, &census, imported.is_some());
    print(|out| match args.format {
        Format::Json => writeln!(out, "{facts:#}"),
        Format::Table => table(&rows(&facts), out),
        Format::Csv => csv(&rows(&facts), out),
    })?;
    let (name, stated) = (args.trace.to_string_lossy(), &reader.header().fidelity);
    warn(
        stated
            .as_ref()
            .and_then(|stated| fidelity::warning(&name, stated)),
    );
    Ok(Exit::Fine.into())
}

fn facts(args: &Args, reader: &Reader, census: &Census, is_netlist: bool) -> Value {
    let header = reader.header();
    let file = std::fs::metadata(&args.trace)
        .ok()
        .filter(|file| file.is_file() && !is_netlist);
    let bytes = file.map(|file| file.len());
    let operations = census.totals.operations;
    let per_operation = bytes
        .filter(|_| operations > 0)
        .map(|bytes| (100.0 * bytes as f64 / operations as f64).round() / 100.0);
    let properties: Map<_, _> = header
        .properties
        .iter()
        .map(|(key, value)| (key.clone(), json!(value)))
        .collect();
    let kinds: Map<_, _> = census
        .operations
        .iter()
        .map(|(kind, count)| (kind.to_string(), json!(count)))
        .collect();
    json!({
        "schema": 1,
        "trace": args.trace.to_string_lossy(),
        "format": if is_netlist { "netlist".to_owned() } else { reader.format().to_string() },
        "name": header.name,
        "recorder": Some(&header.recorder).filter(|recorder| !recorder.is_empty()),
        "properties": properties,
        "cut_short": reader.ending() == Ending::CutShort,
        "fidelity": header.fidelity,
        "exists_dialect": header.dialect.to_string(),
        "variables": census.totals.variables,
        "paired_variables": header.paired,
        "order_known": census.is_order_known,
        "events": census.totals.events,
        "operations": operations,
        "operations_by_kind": kinds,
        "releases": census.releases,
        "peak_handles": census.peak_handles,
        "outputs": census.outputs,
        "phases": census.phases,
        "checks": { "sizes": census.sizes, "fingerprints": census.fingerprints, "answers": census.answers },
        "bytes": bytes,
        "bytes_per_operation": per_operation,
    })
}

/// The facts as names and values, those of a nested object named `outer.inner`. The only
/// list is that of the unrecorded functions.
fn rows(facts: &Value) -> Vec<(String, String)> {
    let mut flat = Vec::new();
    for (name, value) in facts.as_object().into_iter().flatten() {
        match value {
            Value::Object(_) => flat.extend(
                rows(value)
                    .into_iter()
                    .map(|(inner, text)| (format!("{name}.{inner}"), text)),
            ),
            Value::Array(lacking) => flat.extend(lacking.iter().flat_map(|entry| {
                let function = entry["function"].as_str().unwrap_or_default();
                ["calls", "seconds"]
                    .map(|key| (format!("{name}.{function}.{key}"), entry[key].to_string()))
            })),
            Value::String(text) => flat.push((name.clone(), text.clone())),
            Value::Null => flat.push((name.clone(), String::new())),
            _ => flat.push((name.clone(), value.to_string())),
        }
    }
    flat
}

fn table(rows: &[(String, String)], out: &mut dyn Write) -> io::Result<()> {
    for (name, value) in rows
        .iter()
        .filter(|(name, value)| name != "schema" && !value.is_empty())
    {
        writeln!(
            out,
            "{:<34} {}",
            escape::terminal(name),
            escape::terminal(value)
        )?;
    }
    Ok(())
}

fn csv(rows: &[(String, String)], out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(rows.iter().map(|(name, _)| name))?;
    writer.write_record(rows.iter().map(|(_, value)| escape::spreadsheet(value)))?;
    writer.flush()
}
