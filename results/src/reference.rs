//! The catalogue as a page of the manual.

use std::fmt::Write;

use crate::catalogue::Metric;
use crate::definition::FAMILIES;
use crate::invariant::Invariant;

/// The catalogue as a Markdown page.
pub fn reference_page() -> String {
    let mut page = String::from(
        "# Metrics\n\n\
         `bddtrace backends --metrics > docs/metrics.md` writes this page from the catalogue.\n\n\
         A metric that a backend cannot give is null in JSON, empty in CSV and `-` in a table; it is\n\
         never 0. Live nodes, deaths, rebirths and what derives from them need `--profile`.\n\n\
         The unit *nodes* means inner nodes in the backend's own representation, so a package without\n\
         complement edges counts more of them for the same functions. `output_nodes` and\n\
         `output_nodes_complement` ([replay](replay.md)) do not depend on the backend.\n\n\
         A *deterministic* metric should be the same in every run of a single-threaded backend, and\n\
         [`compare`](ci-gate.md) judges it from one sample.\n",
    );
    for (title, counted) in [
        ("Measured or derived", false),
        ("Counted by the backend", true),
    ] {
        let _ = write!(
            page,
            "\n## {title}\n\n| Name | Unit | Deterministic | Meaning |\n|---|---|---|---|\n"
        );
        for metric in Metric::all().filter(|m| matches!(m, Metric::Counter(_)) == counted) {
            let exact = if metric.is_deterministic() {
                "yes"
            } else {
                "no"
            };
            let (unit, meaning) = (metric.unit_name(), metric.meaning());
            let _ = writeln!(page, "| `{metric}` | {unit} | {exact} | {meaning} |");
        }
    }
    page + &invariants() + &definitions()
}

fn invariants() -> String {
    let laws = String::from_iter(Invariant::relations().map(|law| format!("{law}\n")));
    format!(
        "\n## Invariants\n\n\
         No metric is negative, and these hold in every run that has all the metrics of a line. `replay`\n\
         and `bench` name any that a backend breaks.\n\n\
         ```\n{laws}```\n\n\
         Between runs:\n\n\
         - `operations` and `min_sub_operations` belong to the trace. So does `live_nodes`, for one order\n  \
           and one way of counting.\n\
         - On one thread, `--profile` changes no counter of our engines, unless the run nears `--memory`.\n  \
           Its reference counts take 4 bytes a node from that budget, or 8 beside a death row.\n"
    )
}

fn definitions() -> String {
    fn quoted(names: impl Iterator<Item = &'static str>) -> String {
        Vec::from_iter(names.map(|name| format!("`{name}`"))).join(", ")
    }
    let mut text = String::from(
        "\n## Which backends count alike\n\n\
         Two values are joined in a ratio, a verdict, a diagnosis or on a chart's axis only if their\n\
         backends stand in one row here. A backend in no row for a metric, such as a plug-in, is alike only\n\
         with itself, in any version. A metric that is not listed means the same for all. Where a summary or\n\
         a study shows unlike values together, it says so.\n\n\
         | Metrics | Backends | How they count |\n|---|---|---|\n",
    );
    for family in FAMILIES {
        let mut metrics = quoted(family.metrics.iter().map(|metric| metric.name()));
        for (how, backends) in family.ways {
            let backends = quoted(backends.iter().copied());
            let _ = writeln!(text, "| {metrics} | {backends} | {how} |");
            metrics = "The same".into();
        }
    }
    text
}
