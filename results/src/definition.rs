//! Which backends count a metric in the same way.

use std::fmt;

use bddtrace_ddi::Counter::*;
use serde::Serialize;

use crate::catalogue::Measure::*;
use crate::catalogue::Metric::{self, Counter as C, Measure as M};
use crate::plan::BackendEntry;

/// How a backend counts a metric. Two values share a ratio or an axis only if theirs are equal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Definition(String);

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A way of counting, and the backends that have it.
pub(crate) type Way = (&'static str, &'static [&'static str]);

/// Metrics on which backends differ alike. A metric in no family is the same for all.
pub(crate) struct Family {
    pub metrics: &'static [Metric],
    pub ways: &'static [Way],
}

const PLAIN_DFS: &str = "dfs:complement=off";

const COMPLEMENT: &str = "nodes with complement edges";
const PLAIN: Way = ("nodes without complement edges", &[PLAIN_DFS, "buddy"]);
const COMPLETE: Way = ("nodes of complete diagrams", &["complete"]);
const CODING: Way = ("coding nodes included, which change in place", &["more"]);
const UNMERGED: &str = "one lookup for each sub-operation";
const MERGED: Way = ("requests merged within a level count as hits", &["bfs"]);

#[rustfmt::skip]
pub(crate) const FAMILIES: &[Family] = &[
    Family {
        metrics: &[C(CacheLookups), C(CacheHits), M(CacheHitRate)],
        ways: &[
            (UNMERGED, &["dfs", PLAIN_DFS, "parallel", "complete", "buddy", "sylvan"]),
            MERGED,
            ("no lookup where the operands have one reference each", &["cudd"]),
        ],
    },
    Family {
        metrics: &[C(AndLookups), C(XorLookups), C(IteLookups), C(QuantifyLookups), C(SubstituteLookups), C(SimplifyLookups)],
        ways: &[("by the recursions of our engines", &["dfs", PLAIN_DFS, "bfs", "parallel"])],
    },
    Family {
        metrics: &[C(AndHits), C(XorHits), C(IteHits), C(QuantifyHits), C(SubstituteHits), C(SimplifyHits)],
        ways: &[("by the recursions of our engines", &["dfs", PLAIN_DFS, "parallel"]), MERGED],
    },
    Family {
        metrics: &[C(TableAccesses), C(NodesVisitedPerAccess), C(CacheHashSeconds), C(NodeHashSeconds), C(CacheOccupancy), C(CacheOccupancyExpected)],
        ways: &[("in the tables of our paged store", &["dfs", PLAIN_DFS, "bfs", "parallel"])],
    },
    Family {
        metrics: &[C(MinSubOperations)],
        ways: &[("by the plain recursion", &["dfs"])],
    },
    Family {
        metrics: &[C(NodesSifted)],
        ways: &[("nodes that an exchange rewrites", &["dfs", PLAIN_DFS, "bfs", "parallel", "more"])],
    },
    Family {
        metrics: &[C(NodesCreated), C(NodesFreed), C(PeakNodes)],
        ways: &[(COMPLEMENT, &["dfs", "bfs", "parallel", "cudd", "oxidd", "sylvan"]), PLAIN, COMPLETE, CODING],
    },
    Family {
        metrics: &[C(HeldNodes), C(DeadNodes), C(NodesBeforeReordering), C(NodesAfterReordering)],
        ways: &[(COMPLEMENT, &["dfs", "bfs", "parallel", "more", "cudd", "oxidd", "sylvan"]), PLAIN, COMPLETE],
    },
    Family {
        metrics: &[C(LiveNodes)],
        ways: &[
            (COMPLEMENT, &["dfs", "bfs", "parallel", "more"]), PLAIN, COMPLETE,
            ("every variable's node included", &["cudd"]),
            ("each function has nodes of its own", &["libbdd"]),
        ],
    },
    Family {
        metrics: &[C(PeakLiveNodes), C(PeakAdditionalNodes), M(IntermediateNodes), M(PeakIntermediateNodes), C(Deaths), C(Rebirths), M(DeathRate), M(RebirthRate)],
        ways: &[
            (COMPLEMENT, &["dfs", "bfs", "parallel"]), PLAIN, CODING,
            ("every variable's node and the death row included", &["cudd"]),
        ],
    },
];

impl Family {
    fn way_of(&self, backend: &str) -> Option<&'static str> {
        let way = self.ways.iter().find(|way| way.1.contains(&backend))?;
        Some(way.0)
    }
}

impl BackendEntry {
    /// How it counts a metric. Its options and its version change that only where the catalogue
    /// says so.
    pub fn definition(&self, metric: Metric) -> Definition {
        let Some(family) = FAMILIES.iter().find(|f| f.metrics.contains(&metric)) else {
            return Definition("as the catalogue defines it".into());
        };
        let package = self.package();
        let is_plain = self
            .settings
            .get("complement")
            .is_some_and(|on| on == "off");
        let backend = if package == "dfs" && is_plain {
            PLAIN_DFS
        } else {
            package
        };
        Definition(match family.way_of(backend) {
            Some(way) => way.into(),
            // A plug-in's version begins with its name.
            None if package == "plugin" => {
                let name = self
                    .version
                    .iter()
                    .flat_map(|v| v.split_whitespace())
                    .next();
                format!("as the plug-in {} counts it", name.unwrap_or(&self.spec))
            }
            None if FAMILIES.iter().any(|f| f.way_of(backend).is_some()) => {
                format!("as {backend} counts it")
            }
            None => "as a backend that the catalogue does not list counts it".into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use bddtrace_ddi::{Spec, Unit};

    use super::*;

    fn alike(metric: impl Into<Metric>, specs: [&str; 2]) -> bool {
        let metric = metric.into();
        let [a, b] = specs.map(|spec| {
            let settings = spec.parse::<Spec>().unwrap().options;
            let entry = BackendEntry {
                spec: spec.into(),
                version: settings.get("lib").cloned(),
                settings,
                ..BackendEntry::default()
            };
            entry.definition(metric)
        });
        a == b
    }

    #[test]
    fn backends_are_alike_by_what_they_count() {
        assert!(alike(Metric::TIME, ["cudd", "plugin:lib=mine"]));
        assert!(alike(SubOperations, ["dfs", "bfs"]));
        assert!(!alike(CacheHitRate, ["dfs", "bfs"]));
        assert!(alike(PeakNodes, ["cudd", "bfs:threads=2"]));
        assert!(!alike(PeakNodes, ["cudd", "buddy"]));
        assert!(!alike(PeakNodes, ["dfs", "dfs:complement=off"]));
        assert!(alike(PeakNodes, ["buddy", "dfs:complement=off"]));
        assert!(!alike(NodesSifted, ["cudd", "dfs"]));
        assert!(alike(NodesSifted, ["cudd:lib=old", "cudd:lib=new"]));
        assert!(alike(PeakNodes, ["plugin:lib=mine 1", "plugin:lib=mine 2"]));
        assert!(!alike(
            PeakNodes,
            ["plugin:lib=mine 1", "plugin:lib=yours 1"]
        ));
    }

    #[test]
    fn no_metric_has_two_families_and_every_count_of_nodes_has_one() {
        for metric in Metric::all() {
            let families = FAMILIES.iter().filter(|f| f.metrics.contains(&metric));
            let least = usize::from(metric.unit() == Unit::Nodes);
            assert!((least..=1).contains(&families.count()), "{metric}");
        }
    }
}
