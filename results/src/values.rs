//! The figures of one run.

use std::collections::BTreeMap;

use bddtrace_ddi::{Counter, Counters, Value};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Number;

use crate::{Measure, Metric};

/// A value for each metric that is known. In JSON the others are null.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metrics(BTreeMap<Metric, Value>);

impl Metrics {
    /// Sets a metric. A value that is not finite, such as a rate over nothing, stays unknown.
    pub fn set(&mut self, metric: impl Into<Metric>, value: impl Into<Value>) {
        let value = value.into();
        if real(value).is_finite() {
            self.0.insert(metric.into(), value);
        }
    }

    /// A metric, if it is known.
    pub fn get(&self, metric: impl Into<Metric>) -> Option<Value> {
        self.0.get(&metric.into()).copied()
    }

    /// A metric as a real number, if it is known.
    pub fn real(&self, metric: impl Into<Metric>) -> Option<f64> {
        self.get(metric).map(real)
    }

    /// Takes in a backend's counters, and derives what follows from them and the replay time.
    pub fn absorb(&mut self, counters: &Counters) {
        for &counter in Counter::ALL {
            if let Some(value) = counters.get(counter) {
                self.set(counter, value);
            }
        }
        let quotients: [(Measure, Metric, Metric); 5] = [
            (
                Measure::DeathRate,
                Counter::Deaths.into(),
                Counter::SubOperations.into(),
            ),
            (
                Measure::CacheHitRate,
                Counter::CacheHits.into(),
                Counter::CacheLookups.into(),
            ),
            (
                Measure::RebirthRate,
                Counter::Rebirths.into(),
                Counter::Deaths.into(),
            ),
            (
                Measure::OperationsPerSecond,
                Measure::Operations.into(),
                Metric::TIME,
            ),
            (
                Measure::SubOperationsPerSecond,
                Counter::SubOperations.into(),
                Metric::TIME,
            ),
        ];
        for (quotient, above, below) in quotients {
            if let (Some(above), Some(below)) = (self.real(above), self.real(below)) {
                self.set(quotient, above / below);
            }
        }
        if let Some(seconds) = self.algorithm_seconds() {
            self.set(Measure::AlgorithmSeconds, seconds);
        }
    }

    fn algorithm_seconds(&self) -> Option<f64> {
        let reordered = self.real(Counter::Reorderings).is_some_and(|n| n > 0.0);
        let reordering = self
            .real(Counter::ReorderSeconds)
            .or((!reordered).then_some(0.0))?;
        let rest = self.real(Metric::TIME)? - self.real(Counter::GcSeconds)? - reordering;
        // Below zero, the backend's clocks covered something outside the timed region.
        (rest >= 0.0).then_some(rest)
    }
}

fn real(value: Value) -> f64 {
    match value {
        Value::Integer(count) => count as f64,
        Value::Real(real) => real,
    }
}

impl Serialize for Metrics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Metric::all().map(|metric| {
            let number = self.get(metric).and_then(|value| match value {
                Value::Integer(count) => Some(count.into()),
                Value::Real(real) => Number::from_f64(real),
            });
            (metric, number)
        }))
    }
}

impl<'de> Deserialize<'de> for Metrics {
    /// Names that this version does not know are passed over.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut named = BTreeMap::<String, Option<Number>>::deserialize(deserializer)?;
        let known = Metric::all().filter_map(|metric| {
            let number = named.remove(metric.name())??;
            let count = number.as_u64().map(Value::Integer);
            Some((metric, count.or(number.as_f64().map(Value::Real))?))
        });
        Ok(Self(known.collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cannot_be_derived_is_null() {
        let mut counters = Counters::default();
        counters.set(Counter::CacheHits, 0);
        counters.set(Counter::CacheLookups, 0);
        counters.set(Counter::SubOperations, 10);
        let mut metrics = Metrics::default();
        metrics.set(Metric::TIME, 2.0);
        metrics.absorb(&counters);
        let json = serde_json::to_value(&metrics).unwrap();
        assert_eq!(json["cache_hits"], 0);
        assert_eq!(json["sub_operations_per_second"], 5.0);
        for name in ["cache_hit_rate", "algorithm_seconds", "gc_runs"] {
            assert!(json.get(name).unwrap().is_null(), "{name}");
        }
        assert_eq!(serde_json::from_value::<Metrics>(json).unwrap(), metrics);

        counters.set(Counter::GcSeconds, 0.5);
        metrics.absorb(&counters);
        assert_eq!(metrics.real(Measure::AlgorithmSeconds), Some(1.5));
    }
}
