//! What a suite consists of, and its TOML file.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use bddtrace_ddi::{Spec, parse_size};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::SuiteError;
use crate::Reordering;
use crate::order::Perturbation;

/// The most backends that sweeps may expand to.
const MAX_VARIANTS: usize = 100_000;

/// A backend with one choice of options.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// What results call it.
    pub name: String,
    /// The backend and its options.
    pub spec: Spec,
    /// How it reorders, in place of the suite's way.
    pub reorder: Option<Reordering>,
    /// How its initial order is perturbed, and the seed.
    pub perturb: Option<(Perturbation, u64)>,
    /// A memory budget below the suite's.
    pub memory: Option<u64>,
    /// Whether it keeps the costly counters, even if the suite does not.
    pub profile: bool,
    /// Another build of the worker program to run it in.
    pub program: Option<PathBuf>,
}

impl From<Spec> for Variant {
    fn from(spec: Spec) -> Self {
        Self {
            name: spec.label(),
            spec,
            reorder: None,
            perturb: None,
            memory: None,
            profile: false,
            program: None,
        }
    }
}

/// The conditions of a suite. Those left out have their defaults.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Free text, such as a commit.
    pub label: Option<String>,
    /// Measured runs of each trace and backend: 3.
    pub repeat: Option<u32>,
    /// Unrecorded runs before the first of them: 0.
    pub warmup: Option<u32>,
    /// The time limit of a run in seconds: 600.
    pub timeout: Option<f64>,
    /// The memory budget in bytes: 8 GiB.
    pub memory: Option<u64>,
    /// Whether each trace and backend has a checked run: yes.
    pub check: Option<bool>,
    /// Whether the costly counters are on: no.
    pub profile: Option<bool>,
    /// How backends reorder: as each trace says.
    pub reorder: Option<Reordering>,
    /// Runs at the same time: 1.
    pub jobs: Option<usize>,
    /// The processors to pin runs to: any.
    pub pin: Option<Vec<usize>>,
    /// Whether the instructions of each measured run are counted: no.
    pub instructions: Option<bool>,
}

impl Options {
    /// These options, with those of `other` where they are left out.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            label: self.label.or(other.label),
            repeat: self.repeat.or(other.repeat),
            warmup: self.warmup.or(other.warmup),
            timeout: self.timeout.or(other.timeout),
            memory: self.memory.or(other.memory),
            check: self.check.or(other.check),
            profile: self.profile.or(other.profile),
            reorder: self.reorder.or(other.reorder),
            jobs: self.jobs.or(other.jobs),
            pin: self.pin.or(other.pin),
            instructions: self.instructions.or(other.instructions),
        }
    }
}

/// What to run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Suite {
    /// Trace files, and folders of them.
    pub traces: Vec<PathBuf>,
    /// The backends, the baseline first.
    pub backends: Vec<Variant>,
    /// The conditions.
    pub options: Options,
    /// The study that it is the experiment of.
    pub study: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(default)]
    traces: Vec<PathBuf>,
    #[serde(default)]
    backends: Vec<Parsed<Spec>>,
    #[serde(default)]
    backend: Vec<BackendTable>,
    label: Option<String>,
    repeat: Option<u32>,
    warmup: Option<u32>,
    timeout: Option<f64>,
    memory: Option<Parsed<Size>>,
    check: Option<bool>,
    profile: Option<bool>,
    reorder: Option<Parsed<Reordering>>,
    jobs: Option<usize>,
    pin: Option<Vec<usize>>,
    instructions: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BackendTable {
    spec: Parsed<Spec>,
    name: Option<String>,
    reorder: Option<Parsed<Reordering>>,
    perturb: Option<Parsed<Perturbation>>,
    seed: Option<u64>,
    #[serde(default)]
    profile: bool,
    program: Option<PathBuf>,
    #[serde(default)]
    sweep: BTreeMap<String, Vec<Parsed<String>>>,
}

/// A string or number, read as it would be on the command line.
struct Parsed<T>(T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Integer(number) => number.to_string(),
            toml::Value::Float(number) => number.to_string(),
            toml::Value::Boolean(truth) => truth.to_string(),
            other => {
                return Err(D::Error::custom(format!(
                    "expected a string, found {}",
                    other.type_str()
                )));
            }
        };
        text.parse().map(Self).map_err(D::Error::custom)
    }
}

struct Size(u64);

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let bytes = parse_size(text).filter(|&bytes| bytes > 0);
        bytes
            .map(Self)
            .ok_or("expected a positive size such as \"512M\" or \"4G\"")
    }
}

impl Suite {
    /// Reads a suite file. Paths in it are relative to its folder.
    pub fn read(path: &Path) -> Result<Self, SuiteError> {
        let text = bddtrace_traces::read_text(path);
        let text = &text.map_err(|error| SuiteError::file(path, error.cause()))?;
        let file: SuiteFile = toml::from_str(text).map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            SuiteError::file(path, format!("line {line}: {}", error.message()))
        })?;
        let dir = path.parent().unwrap_or(Path::new(""));
        let mut backends: Vec<_> = file
            .backends
            .into_iter()
            .map(|spec| spec.0.into())
            .collect();
        for (number, table) in (1..).zip(file.backend) {
            let expanded = table.expand();
            backends.extend(expanded.map_err(|cause| {
                SuiteError::file(path, format!("[[backend]] {number}: {cause}"))
            })?);
        }
        for Variant { spec, program, .. } in &mut backends {
            *program = program.take().map(|program| dir.join(program));
            // A bare name is for the dynamic linker to find.
            if let Some(library) = spec
                .options
                .get_mut("lib")
                .filter(|name| name.contains('/'))
            {
                *library = dir.join(&*library).display().to_string();
            }
        }
        Ok(Self {
            traces: file.traces.iter().map(|trace| dir.join(trace)).collect(),
            backends,
            study: None,
            options: Options {
                label: file.label,
                repeat: file.repeat,
                warmup: file.warmup,
                timeout: file.timeout,
                memory: file.memory.map(|size| size.0.0),
                check: file.check,
                profile: file.profile,
                reorder: file.reorder.map(|how| how.0),
                jobs: file.jobs,
                pin: file.pin,
                instructions: file.instructions,
            },
        })
    }
}

impl BackendTable {
    /// A variant for each combination of the swept values.
    fn expand(self) -> Result<Vec<Variant>, String> {
        let mut specs = vec![self.spec.0];
        for (key, values) in &self.sweep {
            if values.is_empty() {
                return Err(format!("the sweep of {key} has no values"));
            } else if specs[0].options.contains_key(key) {
                return Err(format!("{key} is both in the spec and swept"));
            } else if key.contains([',', '=']) || values.iter().any(|value| value.0.contains(',')) {
                return Err(format!(
                    "the sweep of {key} cannot be written as key=value,..."
                ));
            } else if specs.len().saturating_mul(values.len()) > MAX_VARIANTS {
                return Err(format!(
                    "the sweep has more than {MAX_VARIANTS} combinations"
                ));
            }
            let with = |spec: &Spec, value: &Parsed<String>| {
                let mut spec = spec.clone();
                spec.options.insert(key.clone(), value.0.clone());
                spec
            };
            specs = specs
                .iter()
                .flat_map(|spec| values.iter().map(|value| with(spec, value)))
                .collect();
        }
        let reorder = self.reorder.map(|how| how.0);
        let perturb = self.perturb.map(|how| (how.0, self.seed.unwrap_or(1)));
        let variants = specs.into_iter().map(|spec| {
            let mut shown = spec.clone();
            let given = self.name.as_ref().or(spec.options.get(Spec::LABEL));
            if let Some(name) = given {
                shown.name.clone_from(name);
                shown
                    .options
                    .retain(|key, _| self.sweep.contains_key(key) && key != Spec::LABEL);
            }
            let how = reorder
                .filter(|_| given.is_none())
                .map(|how| format!("+{how}"));
            let name = format!("{shown}{}", how.unwrap_or_default());
            Variant {
                name,
                spec,
                reorder,
                perturb,
                memory: None,
                profile: self.profile,
                program: self.program.clone(),
            }
        });
        Ok(variants.collect())
    }
}
