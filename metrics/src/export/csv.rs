//! Summaries and comparisons as CSV.

use std::io::{self, Write};

use super::{Field, write_csv};
use crate::Metric;
use crate::compare::Comparison;
use crate::statistics::Estimate;
use crate::summary::Summary;

fn ratio_fields(
    names: [&'static str; 3],
    ratio: Option<Estimate>,
) -> impl Iterator<Item = (&'static str, Field)> {
    let values = ratio.map_or([None; 3], |ratio| {
        [Some(ratio.value), ratio.low, ratio.high]
    });
    names.into_iter().zip(values.map(Field::number))
}

/// A row for each trace and backend, with the median of each metric.
pub fn summary_csv(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    let records = summary.rows.iter().map(|row| {
        let time = row.spread(Metric::TIME);
        let mut record = vec![
            ("trace", Field::text(&row.trace)),
            ("backend", Field::text(&row.backend)),
            ("status", Field::text(row.status.name())),
            (
                "samples",
                Field::number(time.map(|time| time.samples as u64)),
            ),
            (
                "time_deviation",
                Field::number(time.and_then(|time| time.deviation)),
            ),
        ];
        record.extend(ratio_fields(
            ["time_ratio", "time_ratio_low", "time_ratio_high"],
            row.time_ratio,
        ));
        let median = |metric| Field::number(row.spread(metric).map(|spread| spread.median));
        record.extend(Metric::all().map(|metric| (metric.name(), median(metric))));
        record.extend([
            (
                "emulated",
                Field::text(&Vec::from_iter(row.emulated.clone()).join(" ")),
            ),
            ("reason", Field::optional(row.reason.as_deref())),
        ]);
        record
    });
    write_csv(records, out)
}

/// A row for each finding.
pub fn comparison_csv(comparison: &Comparison, out: &mut dyn Write) -> io::Result<()> {
    let records = comparison.findings.iter().map(|finding| {
        let mut record = vec![
            ("trace", Field::text(&finding.trace)),
            ("base_backend", Field::text(&finding.base_backend)),
            ("new_backend", Field::text(&finding.new_backend)),
            ("metric", Field::optional(finding.metric.map(Metric::name))),
            ("verdict", Field::text(finding.verdict.name())),
            (
                "base",
                Field::number(finding.base.map(|spread| spread.median)),
            ),
            (
                "new",
                Field::number(finding.new.map(|spread| spread.median)),
            ),
        ];
        record.extend(ratio_fields(
            ["ratio", "ratio_low", "ratio_high"],
            finding.ratio,
        ));
        record.extend([
            ("p_value", Field::number(finding.p_value)),
            ("reason", Field::optional(finding.reason.as_deref())),
        ]);
        record
    });
    write_csv(records, out)
}
