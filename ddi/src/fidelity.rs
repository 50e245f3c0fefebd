//! How much of a client's work a trace is.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// What a step of rebuilding, which makes one node, is taken to cost.
const REBUILDING_STEP: Duration = Duration::from_nanos(100);
/// How many functions a sentence names.
const NAMED: usize = 3;

/// The calls of one function that a trace does not hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unrecorded {
    /// The function's name in its package.
    pub function: String,
    /// How many calls.
    pub calls: u64,
    /// Their time.
    #[serde(rename = "seconds", with = "seconds")]
    pub time: Duration,
}

impl Unrecorded {
    /// The calls of this function.
    pub fn new(function: impl Into<String>, calls: u64, time: Duration) -> Self {
        Self {
            function: function.into(),
            calls,
            time,
        }
    }
}

/// What a recorder measured of the client's time in its package, start-up and shutdown aside.
///
/// It displays as one sentence. Its serialised form also has the shares and the verdict.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Judged")]
#[non_exhaustive]
pub struct Fidelity {
    /// The time of the calls that the trace replays.
    #[serde(rename = "recorded_seconds", with = "seconds")]
    pub recorded: Duration,
    /// The other calls, costliest first.
    pub unrecorded: Vec<Unrecorded>,
    /// The trace's operations.
    pub operations: u64,
    /// Those of them that only rebuild operands.
    pub rebuilt_operations: u64,
    /// Why no call was recorded from some point on, if that is so.
    pub stopped: Option<String>,
}

impl Fidelity {
    /// The time of all calls.
    pub fn package_time(&self) -> Duration {
        let times = self.unrecorded.iter().map(|calls| calls.time);
        times.fold(self.recorded, Duration::saturating_add)
    }

    /// The part of [`package_time`](Self::package_time) that the trace replays.
    pub fn recorded_share(&self) -> f64 {
        match self.package_time() {
            Duration::ZERO => 1.0,
            whole => self.recorded.div_duration_f64(whole),
        }
    }

    /// The part of the trace's operations that only rebuilds operands.
    pub fn rebuilt_share(&self) -> f64 {
        self.rebuilt_operations as f64 / self.operations.max(1) as f64
    }

    /// The part of the trace's work that only rebuilds operands: its steps at 100 ns each, against
    /// the recorded time. Few operations are cheaper, so it is at most their part of the operations.
    pub fn rebuilt_work_share(&self) -> f64 {
        let rebuilding = self.rebuilt_operations as f64 * REBUILDING_STEP.as_secs_f64();
        let by_time = rebuilding / (rebuilding + self.recorded.as_secs_f64());
        // With no time at all that is NaN, which `min` passes over.
        by_time.min(self.rebuilt_share())
    }

    /// Whether the trace replays less than nine tenths of the client's time.
    pub fn lacks_too_much(&self) -> bool {
        self.recorded_share() < 0.9
    }

    /// Whether rebuilding is more than a tenth of the trace's work.
    pub fn rebuilds_too_much(&self) -> bool {
        self.rebuilt_work_share() > 0.1
    }

    /// Whether the trace may stand for the client.
    pub fn is_faithful(&self) -> bool {
        !self.lacks_too_much() && !self.rebuilds_too_much()
    }

    /// The functions that a message should name.
    pub fn costliest(&self) -> &[Unrecorded] {
        &self.unrecorded[..self.unrecorded.len().min(NAMED)]
    }
}

impl fmt::Display for Fidelity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.is_faithful() { "" } else { "not " };
        // Each share is rounded to its bad side, so that none seems to meet a limit that it misses.
        write!(
            f,
            "the trace is {verdict}faithful: it replays {:.1}% of the {:.1?} that the client spent in its package, \
             and rebuilding operands is {:.1}% of its operations and {:.1}% of its work",
            (1000.0 * self.recorded_share()).floor() / 10.0,
            self.package_time(),
            (1000.0 * self.rebuilt_share()).ceil() / 10.0,
            (1000.0 * self.rebuilt_work_share()).ceil() / 10.0,
        )?;
        if let Some(reason) = &self.stopped {
            write!(f, "; recording stopped when {reason}")?;
        }
        if self.is_faithful() {
            return Ok(());
        }
        for (at, lacking) in self.costliest().iter().enumerate() {
            let lead = if at == 0 { "; it lacks" } else { "," };
            let (function, calls, time) = (&lacking.function, lacking.calls, lacking.time);
            let plural = if calls == 1 { "" } else { "s" };
            write!(f, "{lead} {function} ({calls} call{plural}, {time:.1?})")?;
        }
        Ok(())
    }
}

#[derive(Serialize)]
struct Judged {
    faithful: bool,
    recorded_share: f64,
    rebuilt_share: f64,
    rebuilt_work_share: f64,
    package_seconds: f64,
    recorded_seconds: f64,
    operations: u64,
    rebuilt_operations: u64,
    stopped: Option<String>,
    unrecorded: Vec<Unrecorded>,
}

impl From<Fidelity> for Judged {
    fn from(fidelity: Fidelity) -> Self {
        Self {
            faithful: fidelity.is_faithful(),
            recorded_share: fidelity.recorded_share(),
            rebuilt_share: fidelity.rebuilt_share(),
            rebuilt_work_share: fidelity.rebuilt_work_share(),
            package_seconds: fidelity.package_time().as_secs_f64(),
            recorded_seconds: fidelity.recorded.as_secs_f64(),
            operations: fidelity.operations,
            rebuilt_operations: fidelity.rebuilt_operations,
            stopped: fidelity.stopped,
            unrecorded: fidelity.unrecorded,
        }
    }
}

mod seconds {
    use std::time::Duration;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(time: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(time.as_secs_f64())
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Duration, D::Error> {
        Duration::try_from_secs_f64(f64::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fidelity(recorded_ms: u64, lacking_ms: u64, operations: u64, rebuilt: u64) -> Fidelity {
        Fidelity {
            recorded: Duration::from_millis(recorded_ms),
            unrecorded: vec![Unrecorded::new("f", 2, Duration::from_millis(lacking_ms))],
            operations,
            rebuilt_operations: rebuilt,
            stopped: None,
        }
    }

    #[test]
    fn nine_tenths_of_the_time_are_enough() {
        assert!(fidelity(900, 100, 10, 0).is_faithful());
        let short = fidelity(8999, 1001, 10, 0).to_string();
        assert!(
            short.contains("not faithful: it replays 89.9%")
                && short.ends_with("f (2 calls, 1.0s)"),
            "{short}"
        );
        assert!(Fidelity::default().is_faithful());
    }

    #[test]
    fn rebuilding_is_weighed_by_its_time() {
        let before_a_long_run = fidelity(1000, 0, 5000, 4900);
        assert!(before_a_long_run.is_faithful() && before_a_long_run.rebuilt_share() == 0.98);
        assert!(!fidelity(1, 0, 5000, 4900).is_faithful());
        assert!(fidelity(0, 0, 5000, 400).is_faithful());
    }
}
