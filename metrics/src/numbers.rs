//! Figures and metrics as a person reads them.

use bddtrace_ddi::Unit;

use crate::statistics::Estimate;
use crate::{Measure, Metric};

pub(crate) const UNKNOWN: &str = "-";

/// A metric's value, rounded for reading. Counts stay exact.
pub fn figure(metric: Metric, value: f64) -> String {
    match metric.unit() {
        _ if matches!(
            metric,
            Metric::Measure(Measure::CacheHitRate | Measure::RebirthRate)
        ) =>
        {
            format!("{:.1}%", 100.0 * value)
        }
        Unit::Seconds if value >= 1.0 => format!("{value:.2} s"),
        Unit::Seconds if value >= 0.01 => format!("{:.1} ms", 1e3 * value),
        Unit::Seconds if value >= 1e-4 => format!("{:.2} ms", 1e3 * value),
        Unit::Seconds if value > 0.0 && value < 1e-7 => format!("{:.1} ns", 1e9 * value),
        Unit::Seconds if value > 0.0 => format!("{:.1} µs", 1e6 * value),
        Unit::Seconds => "0 s".into(),
        Unit::Bytes => format!("{:.1} MiB", value / f64::from(1 << 20)),
        Unit::Ratio if value < 1000.0 => format!("{value:.2}"),
        _ => grouped(value),
    }
}

/// One unit for all the figures of a table, which have three significant digits.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    unit: &'static str,
    size: f64,
    /// Whether whole numbers stay exact.
    is_count: bool,
}

impl Notation {
    pub const PLAIN: Self = Self::new("", 1.0);

    const fn new(unit: &'static str, size: f64) -> Self {
        Self {
            unit,
            size,
            is_count: false,
        }
    }

    pub fn of(metric: Metric, values: impl Iterator<Item = f64>) -> Self {
        let least = values
            .filter(|&value| value > 0.0)
            .fold(f64::INFINITY, f64::min);
        match (metric, metric.unit()) {
            (Metric::Measure(Measure::CacheHitRate | Measure::RebirthRate), _) => {
                Self::new(" (%)", 0.01)
            }
            (_, Unit::Seconds) if least < 0.01 => Self::new(" (ms)", 1e-3),
            (_, Unit::Seconds) => Self::new(" (s)", 1.0),
            (_, Unit::Bytes) => Self::new(" (MiB)", f64::from(1 << 20)),
            (_, Unit::Ratio) => Self::PLAIN,
            _ => Self {
                is_count: true,
                ..Self::PLAIN
            },
        }
    }

    /// What follows the quantity's name.
    pub fn unit(self) -> &'static str {
        self.unit
    }

    pub fn write(self, value: f64) -> String {
        let value = value / self.size;
        let short: f64 = format!("{value:.2e}").parse().unwrap_or(value);
        if short >= 100.0 || value == 0.0 || self.is_count && value.fract() == 0.0 {
            return grouped(value);
        }
        let decimals = (2.0 - short.log10().floor()).min(9.0) as usize;
        format!("{short:.decimals$}")
    }
}

pub(crate) fn grouped(count: f64) -> String {
    let mut digits = format!("{count:.0}");
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// A ratio with its interval.
pub(crate) fn ratio(estimate: Option<Estimate>) -> String {
    match estimate {
        Some(Estimate {
            value,
            low: Some(low),
            high: Some(high),
        }) => {
            format!("{value:.2} ({low:.2} to {high:.2})")
        }
        Some(Estimate { value, .. }) => format!("{value:.2}"),
        None => UNKNOWN.into(),
    }
}

/// Any number to three significant digits, with k, M or G for large ones.
pub(crate) fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    match units.into_iter().find(|&(size, _)| value.abs() >= size) {
        _ if value != 0.0 && !(1e-4..1e12).contains(&value.abs()) => format!("{value:e}"),
        Some((size, letter)) => rounded(value / size) + letter,
        None => value.to_string(),
    }
}

/// A metric's name for an axis or a sentence, without its unit.
pub(crate) fn in_words(metric: Metric) -> String {
    let spellings = [
        ("peak_rss_bytes", "peak memory"),
        ("_seconds", " time"),
        ("sub_operations", "sub-operations"),
        ("gc_runs", "collections"),
        ("gc", "collection"),
        ("cpu", "CPU"),
        ("tlb", "TLB"),
        ("_", " "),
    ];
    let respell = |name: String, (from, to)| name.replace::<&str>(from, to);
    spellings
        .into_iter()
        .fold(metric.name().to_owned(), respell)
}

/// The size of a figure that was written by this module, for sorting.
pub(crate) fn magnitude(text: &str) -> Option<f64> {
    let text = text.trim_start_matches(['±', '<']).replace(',', "");
    let is_numeric = |c: char| c.is_ascii_digit() || ".e-".contains(c);
    let (number, rest) = text.split_at(text.find(|c| !is_numeric(c)).unwrap_or(text.len()));
    let unit = match rest.trim_start() {
        "ns" => 1e-9,
        "µs" => 1e-6,
        "ms" => 1e-3,
        "k" => 1e3,
        "M" => 1e6,
        "G" => 1e9,
        _ => 1.0,
    };
    Some(number.parse::<f64>().ok()? * unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_grouped_in_threes() {
        let texts = [0.0, 999.0, 1000.0, 123_456.0, 1_234_567.0].map(grouped);
        assert_eq!(texts, ["0", "999", "1,000", "123,456", "1,234,567"]);
    }

    #[test]
    fn rounding_keeps_three_digits() {
        let texts = [0.0, 0.1 + 0.2, 12.345, 999.9, 1_234_567.0, 2e-5, 3e13].map(rounded);
        assert_eq!(texts, ["0", "0.3", "12.3", "1k", "1.23M", "2e-5", "3e13"]);
    }

    #[test]
    fn a_table_has_one_unit_and_keeps_counts_exact() {
        let times = [0.0, 0.001_234, 0.099_96, 12.345];
        let notation = Notation::of(Metric::TIME, times.into_iter());
        assert_eq!(notation.unit(), " (ms)");
        assert_eq!(
            times.map(|time| notation.write(time)),
            ["0", "1.23", "100", "12,345"]
        );
        let counts = Notation::of(Measure::Operations.into(), [].into_iter());
        assert_eq!(
            [7.0, 0.25, 1234.0].map(|n| counts.write(n)),
            ["7", "0.250", "1,234"]
        );
    }

    #[test]
    fn figures_sort_by_size_across_units() {
        let times = [0.0, 5e-8, 3e-5, 2e-3, 0.9, 1.5, 1200.0].map(|t| figure(Metric::TIME, t));
        let counts = [2e-5, 999.0, 1e3, 2e6, 1e9].map(rounded);
        for texts in [&times[..], &counts, &["999".into(), "1,000".into()]] {
            let sizes: Vec<_> = texts.iter().map(|text| magnitude(text).unwrap()).collect();
            assert!(sizes.is_sorted_by(|a, b| a < b), "{texts:?}");
        }
        assert_eq!(magnitude("0.50 (0.40 to 0.60)"), Some(0.5));
        assert_eq!(magnitude(UNKNOWN), None);
    }
}
