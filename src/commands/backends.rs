//! `bddtrace backends`.

mod probe;

use std::collections::BTreeMap;
use std::io::{self, Write};

use bddtrace_ddi::Config;
use bddtrace_metrics::export::{self, Field, Page, Table};

use crate::console::{self, Format};
use crate::failure::{Exit, Outcome};
use crate::registry;

/// List the backends, whether each is available here, and their options.
#[derive(clap::Args)]
pub struct Args {
    /// Describe the metrics that backends report instead, as Markdown.
    #[arg(long, conflicts_with = "format")]
    metrics: bool,
    /// How to print the list.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

#[derive(serde::Serialize)]
struct Listing {
    name: &'static str,
    summary: &'static str,
    available: bool,
    version: Option<String>,
    /// Why it is not available.
    reason: Option<String>,
    options: BTreeMap<&'static str, &'static str>,
}

impl Listing {
    fn of(backend: &registry::Entry) -> Self {
        let version = (backend.version)(&Config::default());
        Self {
            name: backend.description.name,
            summary: backend.description.summary,
            available: version.is_ok(),
            reason: version.as_ref().err().map(ToString::to_string),
            version: version.ok(),
            options: backend
                .description
                .options
                .iter()
                .map(|option| (option.key, option.help))
                .collect(),
        }
    }
}

pub fn run(args: Args) -> Outcome {
    if args.metrics {
        let page = bddtrace_metrics::reference_page() + &probe::table();
        console::print(|out| out.write_all(page.as_bytes()))?;
        return Ok(Exit::Fine.into());
    }
    let entries: Vec<_> = registry::all().map(Listing::of).collect();
    console::print(|out| match args.format {
        Format::Table => page(&entries).show(console::screen(), out),
        Format::Json => export::json(&entries, out),
        Format::Csv => csv(&entries, out),
    })?;
    Ok(Exit::Fine.into())
}

fn page(entries: &[Listing]) -> Page {
    let mut backends = Table::default().text(["backend", "version", "summary"]);
    let mut options = Table::default().text(["backend", "option", "meaning"]);
    for entry in entries {
        backends.row([
            entry.name,
            entry.version.as_deref().unwrap_or("unavailable"),
            entry.summary,
        ]);
        for (&key, &help) in &entry.options {
            options.row([entry.name, key, help]);
        }
    }
    let mut page = Page::default();
    page.table(backends);
    page.list(
        entries
            .iter()
            .filter_map(|entry| Some(format!("{}: {}", entry.name, entry.reason.as_ref()?))),
    );
    page.table(options);
    page
}

fn csv(entries: &[Listing], out: &mut dyn Write) -> io::Result<()> {
    let records = entries.iter().map(|entry| {
        let fields = [
            ("name", entry.name),
            ("available", &entry.available.to_string()),
            ("version", entry.version.as_deref().unwrap_or_default()),
            ("reason", entry.reason.as_deref().unwrap_or_default()),
            ("summary", entry.summary),
            (
                "options",
                &Vec::from_iter(entry.options.keys().copied()).join(" "),
            ),
        ];
        fields
            .map(|(name, text)| (name, Field::text(text)))
            .to_vec()
    });
    export::write_csv(records, out)
}
