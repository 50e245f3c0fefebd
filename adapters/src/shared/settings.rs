//! The settings that a package really uses, beside those that were asked for.

use bddtrace_ddi::{Config, Settings, parse_size};

/// A size that is off by no more than one part in this many, as a near prime is, has taken effect.
const TOLERANCE: u64 = 20;

/// Settings from their names and values.
pub(crate) fn settings<const N: usize>(pairs: [(&str, String); N]) -> Settings {
    pairs.map(|(key, value)| (key.to_owned(), value)).into()
}

/// A warning for each number that was asked for and is not the one in use, with the rule that
/// explains it.
pub(crate) fn departures(config: &Config, used: &Settings, rule: &str) -> Vec<String> {
    let departure = |(key, text): (&String, &String)| {
        let (asked, used) = (parse_size(text)?, parse_size(used.get(key)?)?);
        (asked.abs_diff(used) > asked / TOLERANCE)
            .then(|| format!("{key}={text} became {used}: {rule}"))
    };
    config.options.iter().filter_map(departure).collect()
}
