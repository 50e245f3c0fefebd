//! Runs as rows of CSV.

use std::io::{self, Write};

use super::{Field, write_csv};
use crate::{Environment, Metric, Results, RunResult};

type Record = Vec<(&'static str, Field)>;

fn run_record(run: &RunResult) -> Record {
    let settings: Vec<_> = run
        .settings
        .iter()
        .map(|(key, value)| format!("{key}={value}"))
        .collect();
    let given = run.environment.as_ref();
    let flag =
        |of: fn(&Environment) -> bool| Field::number(given.map(|given| u64::from(of(given))));
    let mut record = vec![
        ("trace", Field::text(&run.trace)),
        ("backend", Field::text(&run.backend)),
        ("status", Field::text(run.status.name())),
        ("variables", Field::number(run.variables.map(u64::from))),
        ("checks_passed", Field::number(Some(run.checks.passed))),
        ("checks_failed", Field::number(Some(run.checks.failed))),
        (
            "checks_not_comparable",
            Field::number(Some(run.checks.not_comparable)),
        ),
        ("output_nodes", Field::number(run.output_nodes)),
        (
            "output_nodes_complement",
            Field::number(run.output_nodes_complement),
        ),
    ];
    record.extend(
        Metric::all().map(|metric| (metric.name(), Field::number(run.metrics.get(metric)))),
    );
    record.extend([
        ("emulated", Field::text(&run.emulated.join(" "))),
        ("refused", Field::text(&run.refused.join(" "))),
        (
            "backend_version",
            Field::optional(run.backend_version.as_deref()),
        ),
        ("settings", Field::text(&settings.join(","))),
        ("message", Field::optional(run.message.as_deref())),
        ("warnings", Field::text(&run.warnings.join("; "))),
        ("huge_pages", flag(|given| given.huge_pages)),
        ("fixed_addresses", flag(|given| given.fixed_addresses)),
        (
            "instruction_counter",
            Field::optional(given.and_then(|given| Some(given.instruction_counter?.name()))),
        ),
    ]);
    record
}

/// One replay as a single row.
pub fn run_csv(run: &RunResult, out: &mut dyn Write) -> io::Result<()> {
    write_csv([run_record(run)], out)
}

/// A row for each measured run. Checked runs have none, so that no mean takes in their figures;
/// the column `standing` has their verdict.
pub fn samples_csv(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    let plan = results.plan();
    let standings: Vec<_> = (0..plan.traces.len())
        .map(|trace| results.standings(trace))
        .collect();
    let mut samples: Vec<_> = results
        .samples()
        .iter()
        .filter(|s| u32::from(s.run.round) > 0)
        .collect();
    samples.sort_by_key(|sample| (sample.run.trace, sample.run.backend, sample.run.round));
    let records = samples.into_iter().map(|sample| {
        let run = sample.run;
        let mut record = run_record(&sample.result);
        record[0].1 = Field::text(&plan.traces[run.trace].name);
        record[1].1 = Field::text(&plan.backends[run.backend].name);
        record.retain(|(name, _)| !name.starts_with("output_nodes"));
        record.splice(
            2..2,
            [
                (
                    "repeat",
                    Field::number(Some(u64::from(u32::from(run.round)))),
                ),
                (
                    "standing",
                    Field::text(standings[run.trace][run.backend].0.name()),
                ),
            ],
        );
        record.extend([
            ("label", Field::optional(plan.label.as_deref())),
            ("host", Field::text(&sample.machine.host)),
            ("cpu", Field::text(&sample.machine.cpu)),
            ("trace_sha256", Field::text(&plan.traces[run.trace].sha256)),
        ]);
        record
    });
    write_csv(records, out)
}
