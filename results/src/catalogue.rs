//! Every metric, declared once with its name, unit and meaning.

use std::fmt;
use std::str::FromStr;

use bddtrace_ddi::{Counter, Unit};
use serde::{Serialize, Serializer};

macro_rules! measures {
    ($($variant:ident $name:literal $unit:ident $meaning:literal;)*) => {
        /// A figure that the harness measures, or derives from others.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Measure { $(#[doc = $meaning] $variant,)* }

        impl Measure {
            const ALL: &'static [Self] = &[$(Self::$variant,)*];

            const fn declaration(self) -> (&'static str, Unit, &'static str) {
                match self { $(Self::$variant => ($name, Unit::$unit, $meaning),)* }
            }
        }
    };
}

measures! {
    ReplaySeconds "replay_seconds" Seconds "Wall-clock time in the trace's operations, without start-up, parsing, checking and reporting.";
    CpuSeconds "cpu_seconds" Seconds "User and system time of all threads over the same region.";
    AlgorithmSeconds "algorithm_seconds" Seconds "Replay time less collection and reordering. Null unless the backend times its collections, and its reorderings if there were any.";
    StartupSeconds "startup_seconds" Seconds "Time to open the backend, before the first operation.";
    CheckSeconds "check_seconds" Seconds "Time spent computing sizes, fingerprints and counts for checks.";
    ProcessSeconds "process_seconds" Seconds "Wall-clock time of the whole child process. The time limit applies to it.";
    PeakRssBytes "peak_rss_bytes" Bytes "Peak resident memory of the child process. In a checked run it includes the checker's copies of diagrams.";
    MinorPageFaults "minor_page_faults" Count "Page faults of the child process that needed no disk access.";
    MajorPageFaults "major_page_faults" Count "Page faults of the child process that read from disk.";
    PageFaultsPerSecond "page_faults_per_second" Ratio "Page faults of both kinds over the child's wall-clock time.";
    HugePageBytes "huge_page_bytes" Bytes "Resident memory of the child process that lay in huge pages when the replay ended.";
    Instructions "instructions" Count "Instructions that all threads executed in user code of the timed region. It needs `--instructions`.";
    HardwareCacheMisses "hardware_cache_misses" Count "The processor's cache misses, as the kernel defines them, in user code of the timed region. It needs `--profile` and a kernel that offers the counter.";
    TlbMisses "tlb_misses" Count "Reads that missed the data TLB, under the same conditions.";
    Operations "operations" Count "Operations of the trace that were carried out, without releases and annotations.";
    OperationsPerSecond "operations_per_second" Ratio "Operations over replay time.";
    SubOperationsPerSecond "sub_operations_per_second" Ratio "Sub-operations over replay time.";
    CacheHitRate "cache_hit_rate" Ratio "Cache hits over cache lookups. It falls when a better cache removes repeated work, so read it beside the sub-operations.";
    DeathRate "death_rate" Ratio "Deaths over sub-operations.";
    RebirthRate "rebirth_rate" Ratio "Rebirths over deaths.";
    IntermediateNodes "intermediate_nodes" Nodes "Nodes created beyond those of the final outputs. Null after reordering, which changes those.";
    PeakIntermediateNodes "peak_intermediate_nodes" Nodes "Peak live nodes beyond those of the final outputs.";
}

/// An entry of the catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Metric {
    /// Measured or derived by the harness.
    Measure(Measure),
    /// Counted by the backend.
    Counter(Counter),
}

impl Metric {
    /// Replay time, by which backends are ranked.
    pub const TIME: Self = Self::Measure(Measure::ReplaySeconds);
    /// Peak resident memory.
    pub const MEMORY: Self = Self::Measure(Measure::PeakRssBytes);
    /// The instructions of the timed region.
    pub const INSTRUCTIONS: Self = Self::Measure(Measure::Instructions);

    /// The whole catalogue, in the order of every output.
    pub fn all() -> impl Iterator<Item = Self> {
        let measures = Measure::ALL.iter().copied().map(Self::Measure);
        measures.chain(Counter::ALL.iter().copied().map(Self::Counter))
    }

    const fn declaration(self) -> (&'static str, Unit, &'static str) {
        match self {
            Self::Measure(measure) => measure.declaration(),
            Self::Counter(counter) => (counter.name(), counter.unit(), counter.meaning()),
        }
    }

    /// The key in JSON and CSV.
    pub const fn name(self) -> &'static str {
        self.declaration().0
    }

    /// What it measures.
    pub const fn unit(self) -> Unit {
        self.declaration().1
    }

    /// Its definition.
    pub const fn meaning(self) -> &'static str {
        self.declaration().2
    }

    /// The unit as a word.
    pub const fn unit_name(self) -> &'static str {
        match (self, self.unit()) {
            (
                Self::Measure(
                    Measure::OperationsPerSecond
                    | Measure::SubOperationsPerSecond
                    | Measure::PageFaultsPerSecond,
                ),
                _,
            ) => "per second",
            (_, Unit::Nodes) => "nodes",
            (_, Unit::Bytes) => "bytes",
            (_, Unit::Seconds) => "seconds",
            (_, Unit::Ratio) => "ratio",
            _ => "count",
        }
    }

    /// Whether a single-threaded backend should give the same value in every run.
    pub fn is_deterministic(self) -> bool {
        match self {
            Self::Counter(counter) => counter.unit() != Unit::Seconds,
            Self::Measure(measure) => matches!(
                measure,
                Measure::Operations
                    | Measure::Instructions
                    | Measure::CacheHitRate
                    | Measure::DeathRate
                    | Measure::RebirthRate
                    | Measure::IntermediateNodes
                    | Measure::PeakIntermediateNodes
            ),
        }
    }

    /// Whether a rise is an improvement. For most metrics it is a cost.
    pub const fn is_higher_better(self) -> bool {
        matches!(
            self,
            Self::Measure(
                Measure::OperationsPerSecond
                    | Measure::SubOperationsPerSecond
                    | Measure::CacheHitRate
            )
        )
    }
}

impl From<Measure> for Metric {
    fn from(measure: Measure) -> Self {
        Self::Measure(measure)
    }
}

impl From<Counter> for Metric {
    fn from(counter: Counter) -> Self {
        Self::Counter(counter)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Serialize for Metric {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A name that is not in the catalogue.
#[derive(Debug, thiserror::Error)]
#[error("there is no metric {0:?}; `bddtrace backends --metrics` lists them")]
pub struct UnknownMetric(String);

impl FromStr for Metric {
    type Err = UnknownMetric;

    fn from_str(name: &str) -> Result<Self, UnknownMetric> {
        Self::all()
            .find(|metric| metric.name() == name)
            .ok_or_else(|| UnknownMetric(name.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_finds_its_own_metric() {
        for metric in Metric::all() {
            assert_eq!(metric.name().parse::<Metric>().unwrap(), metric);
        }
    }
}
