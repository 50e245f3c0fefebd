//! Naming and configuring a backend.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// Settings by name, as they are written in a [`Spec`].
pub type Settings = BTreeMap<String, String>;

/// What `bddtrace backends` says of a backend.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The name in a [`Spec`].
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// The options it takes.
    pub options: &'static [OptionDoc],
}

impl Description {
    /// A description from its parts.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        options: &'static [OptionDoc],
    ) -> Self {
        Self {
            name,
            summary,
            options,
        }
    }
}

/// One option of a backend.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionDoc {
    /// The key in a [`Spec`].
    pub key: &'static str,
    /// Its values, meaning and default.
    pub help: &'static str,
}

impl OptionDoc {
    /// An option from its parts.
    pub const fn new(key: &'static str, help: &'static str) -> Self {
        Self { key, help }
    }
}

/// Why a backend could not be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The text is not `name[:key=value,...]`.
    #[error("backend {spec:?}: {cause}")]
    Syntax {
        /// The whole text.
        spec: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The backend has no such option.
    #[error("{backend} has no option {key:?}; it takes: {known}")]
    UnknownOption {
        /// The backend's name.
        backend: &'static str,
        /// The key given.
        key: String,
        /// The keys it takes.
        known: String,
    },
    /// An option has a value that it does not take.
    #[error("option {key}={value}: expected {expected}")]
    BadValue {
        /// The option.
        key: String,
        /// The value given.
        value: String,
        /// The values it takes.
        expected: String,
    },
    /// The package is missing or would not start. The text says what to do.
    #[error("{0}")]
    Unavailable(String),
    /// The memory budget is too small to start in.
    #[error("the memory budget is too small to start the backend")]
    Memory,
}

/// A backend's name and options, written `name[:key=value,...]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spec {
    /// The backend's name.
    pub name: String,
    /// Its options.
    pub options: Settings,
}

impl Spec {
    /// The option that every backend takes: what all output calls it.
    pub const LABEL: &str = "name";

    /// The value of [`LABEL`](Self::LABEL), or else the whole spec.
    pub fn label(&self) -> String {
        let given = self
            .options
            .get(Self::LABEL)
            .filter(|text| !text.is_empty());
        given.cloned().unwrap_or_else(|| self.to_string())
    }
}

impl FromStr for Spec {
    type Err = OpenError;

    fn from_str(text: &str) -> Result<Self, OpenError> {
        let fault = |cause: String| OpenError::Syntax {
            spec: text.to_owned(),
            cause,
        };
        let (name, list) = text.split_once(':').unwrap_or((text, ""));
        if name.is_empty() {
            return Err(fault("the name is missing".into()));
        }
        let mut options = Settings::new();
        for item in list.split(',').filter(|item| !item.is_empty()) {
            let (key, value) = item
                .split_once('=')
                .ok_or_else(|| fault(format!("{item:?} is not key=value")))?;
            if options.insert(key.to_owned(), value.to_owned()).is_some() {
                return Err(fault(format!("{key} is given twice")));
            }
        }
        Ok(Self {
            name: name.to_owned(),
            options,
        })
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        for (i, (key, value)) in self.options.iter().enumerate() {
            write!(f, "{}{key}={value}", if i == 0 { ':' } else { ',' })?;
        }
        Ok(())
    }
}

/// All that a backend is opened with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The backend's own options.
    pub options: Settings,
    /// The memory budget in bytes.
    pub memory: u64,
    /// Whether to keep the costly exact counters too.
    pub profile: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            options: Settings::new(),
            memory: Self::DEFAULT_MEMORY,
            profile: false,
        }
    }
}

impl Config {
    /// The memory budget where none is given: 8 GiB.
    pub const DEFAULT_MEMORY: u64 = 8 << 30;

    /// This configuration with one option set.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl ToString) -> Self {
        self.options.insert(key.to_owned(), value.to_string());
        self
    }

    /// Refuses any option that the description does not list, other than [`Spec::LABEL`].
    pub fn check_keys(&self, description: &Description) -> Result<(), OpenError> {
        let known: Vec<_> = description
            .options
            .iter()
            .map(|option| option.key)
            .collect();
        match self
            .options
            .keys()
            .find(|key| *key != Spec::LABEL && !known.contains(&key.as_str()))
        {
            None => Ok(()),
            Some(key) => Err(OpenError::UnknownOption {
                backend: description.name,
                key: key.clone(),
                known: if known.is_empty() {
                    "none".into()
                } else {
                    known.join(", ")
                },
            }),
        }
    }

    /// An option read by `parse`, which gives `None` for a value that is not `expected`.
    pub fn parsed<T>(
        &self,
        key: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, OpenError> {
        let Some(value) = self.options.get(key) else {
            return Ok(None);
        };
        parse(value).map(Some).ok_or_else(|| OpenError::BadValue {
            key: key.to_owned(),
            value: value.clone(),
            expected: expected.to_owned(),
        })
    }

    /// An option that is a number within `range`, written as for [`parse_size`].
    pub fn number(
        &self,
        key: &str,
        range: std::ops::RangeInclusive<u64>,
    ) -> Result<Option<u64>, OpenError> {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        self.parsed(key, &expected, |text| {
            parse_size(text).filter(|n| range.contains(n))
        })
    }

    /// An option that is one of a few words.
    pub fn choice<T: Copy>(
        &self,
        key: &str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, OpenError> {
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        self.parsed(key, &words.join(" or "), |text| {
            choices
                .iter()
                .find(|(word, _)| *word == text)
                .map(|&(_, value)| value)
        })
    }
}

/// Reads a count or a size: `4096`, `2^12`, or a whole number with a binary suffix, as in `4K`,
/// `512MB` or `3GiB`.
pub fn parse_size(text: &str) -> Option<u64> {
    if let Some(exponent) = text.strip_prefix("2^") {
        return 1u64.checked_shl(exponent.parse().ok()?);
    }
    let digits = text
        .find(|c: char| !c.is_ascii_digit())
        .unwrap_or(text.len());
    let (number, suffix) = text.split_at(digits);
    let shift = match suffix.trim_start().to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return None,
    };
    number.parse::<u64>().ok()?.checked_mul(1 << shift)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spec_reads_back_as_written() {
        for text in ["dfs", "dfs:cache=2^20,gc=off", "cudd:lib=/a b/c:d=e.so"] {
            assert_eq!(text.parse::<Spec>().unwrap().to_string(), text);
        }
        for text in ["", ":a=1", "dfs:gc", "dfs:a=1,a=2"] {
            assert!(text.parse::<Spec>().is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_take_binary_suffixes_and_do_not_overflow() {
        assert_eq!(parse_size("3GiB"), Some(3 << 30));
        assert_eq!(parse_size("4k"), Some(4096));
        assert_eq!(parse_size("2^12"), Some(4096));
        for text in ["", "G", "-1", "1.5G", "2^64", "99999999999T"] {
            assert_eq!(parse_size(text), None, "{text}");
        }
    }
}
