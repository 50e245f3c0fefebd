//! Short names for people to read. Files and machine-readable output keep the plan's own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use bddtrace_ddi::Spec;

use crate::{BackendEntry, Plan, Results};

/// For each backend that the user did not name, the shortest label that tells it from the others.
#[derive(Clone, Debug, Default)]
pub struct Labels(BTreeMap<String, String>);

impl Labels {
    /// The labels of all the backends of these plans.
    pub fn of<'a>(plans: impl IntoIterator<Item = &'a Plan>) -> Self {
        let entries = Vec::from_iter(plans.into_iter().flat_map(|plan| &plan.backends));
        let unnamed = Vec::from_iter(entries.iter().filter_map(|entry| Unnamed::of(entry)));
        let mut packages = BTreeMap::<&str, BTreeMap<String, &Spec>>::new();
        for Unnamed { spec, .. } in &unnamed {
            let specs = packages.entry(&spec.name).or_default();
            specs.insert(spec.to_string(), spec);
        }
        let mut short = BTreeMap::new();
        for specs in packages.values() {
            short.extend(
                specs
                    .keys()
                    .zip(shortest(&Vec::from_iter(specs.values().copied()))),
            );
        }
        let mut labels = BTreeMap::from_iter(unnamed.iter().map(|backend| {
            let label = short[&backend.spec.to_string()].clone() + backend.suffix;
            (backend.name.to_owned(), label)
        }));
        // A label that is another backend's name would stand for two.
        let names = BTreeSet::from_iter(entries.iter().map(|entry| &entry.name));
        labels.retain(|_, label| !names.contains(label));
        let is_distinct = BTreeSet::from_iter(labels.values()).len() == labels.len();
        Self(if is_distinct { labels } else { BTreeMap::new() })
    }

    /// The label of a backend that is given by its name or by its label.
    pub fn label(&self, backend: &str) -> String {
        self.0
            .get(backend)
            .map_or(backend, String::as_str)
            .to_owned()
    }

    /// Its name, likewise.
    pub fn name(&self, backend: &str) -> String {
        let named = self.0.iter().find(|pair| pair.1 == backend);
        named.map_or(backend, |pair| pair.0).to_owned()
    }

    /// The same results, with labels in the place of names.
    pub fn apply(&self, results: &Results) -> Results {
        let mut labelled = results.clone();
        for backend in &mut labelled.plan.backends {
            backend.name = self.label(&backend.name);
        }
        labelled
    }
}

impl Results {
    /// The same results, with their own [`Labels`] in the place of names.
    #[must_use]
    pub fn labelled(&self) -> Self {
        Labels::of([self.plan()]).apply(self)
    }
}

/// A backend whose name is a spec, perhaps followed by its reordering, budget or number.
struct Unnamed<'a> {
    name: &'a str,
    spec: Spec,
    suffix: &'a str,
}

impl<'a> Unnamed<'a> {
    fn of(entry: &'a BackendEntry) -> Option<Self> {
        let (name, asked) = (entry.name.as_str(), entry.spec.parse::<Spec>().ok()?);
        let numbered = name
            .rsplit_once('#')
            .filter(|ends| ends.1.parse::<u32>().is_ok());
        let mut head = numbered.map_or(name, |ends| ends.0);
        if entry.memory_bytes.is_some() {
            head = head.rsplit_once(" @ ").map_or(head, |ends| ends.0);
        }
        if let Some(how) = &entry.reorder {
            head = head.strip_suffix(&format!("+{how}")).unwrap_or(head);
        }
        let spec = head.parse::<Spec>().ok()?;
        // A suite file's relative `lib` is longer in the spec than in the name.
        let is_spec = spec.name == asked.name && spec.options.keys().eq(asked.options.keys());
        is_spec.then(|| Self {
            name,
            spec,
            suffix: &name[head.len()..],
        })
    }
}

/// A label for each of some different specs of one package.
fn shortest(specs: &[&Spec]) -> Vec<String> {
    let kinds = |keys: &BTreeSet<&String>| {
        let values =
            |spec: &&Spec| Vec::from_iter(keys.iter().map(|&k| spec.options.get(k).cloned()));
        BTreeSet::from_iter(specs.iter().map(values)).len()
    };
    let mut keys = BTreeSet::from_iter(specs.iter().flat_map(|spec| spec.options.keys()));
    let mut longest = Vec::from_iter(keys.clone());
    longest.sort_by_cached_key(|&key| {
        let values = specs.iter().filter_map(|spec| spec.options.get(key));
        std::cmp::Reverse(values.map(|value| key.len() + value.len()).sum::<usize>())
    });
    for key in longest {
        keys.remove(key);
        if kinds(&keys) < specs.len() {
            keys.insert(key);
        }
    }
    let libraries = specs.iter().filter_map(|spec| spec.options.get("lib"));
    let libraries = short_paths(libraries.map(String::as_str).collect());
    let label = |spec: &&Spec| {
        let kept = spec.options.iter().filter(|option| keys.contains(option.0));
        let options = Vec::from_iter(kept.map(|(key, value)| match libraries.get(&**value) {
            Some(library) if key == "lib" => library.clone(),
            _ => format!("{key}={value}"),
        }));
        match options.is_empty() {
            true => spec.name.clone(),
            false => format!("{}:{}", spec.name, options.join(",")),
        }
    };
    specs.iter().map(label).collect()
}

/// For each path, its part nearest to the end that tells all of them apart, if one does.
fn short_paths(paths: BTreeSet<&str>) -> BTreeMap<&str, String> {
    let parts = |back: usize| -> Option<BTreeMap<&str, String>> {
        let part = |path: &str| {
            let part = Path::new(path).iter().rev().nth(back)?.to_str()?;
            Some(part.strip_suffix(".so").unwrap_or(part).to_owned())
        };
        paths
            .iter()
            .map(|&path| Some((path, part(path)?)))
            .collect()
    };
    let tells = |parts: &BTreeMap<_, _>| BTreeSet::from_iter(parts.values()).len() == paths.len();
    let depths = (0..).take_while(|_| !paths.is_empty());
    depths.map_while(parts).find(tells).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each backend is its spec, and after a `|` its name if that differs.
    fn labels(backends: &[&str]) -> Vec<String> {
        let mut plan = Plan::default();
        plan.backends.extend(backends.iter().map(|text| {
            let (spec, name) = text.split_once('|').unwrap_or((text, text));
            BackendEntry {
                name: name.into(),
                spec: spec.into(),
                reorder: Some("sift".into()),
                ..Default::default()
            }
        }));
        let labels = Labels::of([&plan]);
        let label = |backend: &BackendEntry| {
            let label = labels.label(&backend.name);
            assert_eq!(labels.name(&label), backend.name);
            label
        };
        plan.backends.iter().map(label).collect()
    }

    #[test]
    fn a_label_keeps_only_what_tells_backends_apart() {
        assert_eq!(
            labels(&["cudd:cache=2^22,lib=/a/b.so", "bfs"]),
            ["cudd", "bfs"]
        );
        assert_eq!(
            labels(&["bfs:cache=9", "bfs:cache=9,narrow=1000,threads=2"]),
            ["bfs", "bfs:threads=2"]
        );
        assert_eq!(
            labels(&["cudd:lib=/x/old/lib/c.so", "cudd:lib=/x/new/lib/c.so"]),
            ["cudd:old", "cudd:new"]
        );
        assert_eq!(
            labels(&[
                "dfs:gc=off",
                "dfs:gc=off|dfs:gc=off#2",
                "dfs:gc=off|dfs:gc=off+sift"
            ]),
            ["dfs", "dfs#2", "dfs+sift"]
        );
    }

    #[test]
    fn a_given_name_stays_and_is_never_shared() {
        assert_eq!(labels(&["dfs:gc=off|Mine:x=1", "bfs"]), ["Mine:x=1", "bfs"]);
        assert_eq!(labels(&["dfs:gc=off", "bfs|dfs"]), ["dfs:gc=off", "dfs"]);
    }
}
