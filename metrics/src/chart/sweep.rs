//! A metric over the values of one backend option.

use std::collections::{BTreeMap, BTreeSet};

use bddtrace_ddi::{Spec, parse_size};

use super::error::require;
use super::picture::Made;
use super::selection::{RANGES, View};
use super::style::MOST_MARKERS;
use super::{Body, ChartError};
use crate::analysis::grid::{Datum, Grid, Scale};
use crate::numbers::in_words;
use crate::statistics::Estimate;

/// The backends that differ only in the swept option, by its value.
struct Family {
    name: String,
    rest: Spec,
    members: BTreeMap<String, usize>,
}

pub(super) fn sweep(view: &View<'_>, option: Option<&str>) -> Made {
    let mut specs: Vec<Option<Spec>> = view.specs.iter().map(|spec| spec.parse().ok()).collect();
    for spec in specs.iter_mut().flatten() {
        spec.options.remove(Spec::LABEL);
    }
    let mut values = BTreeMap::<&str, BTreeSet<&str>>::new();
    for (key, value) in specs.iter().flatten().flat_map(|spec| &spec.options) {
        values.entry(key).or_default().insert(value);
    }
    values.retain(|key, values| values.len() > 1 && option.is_none_or(|option| option == *key));
    let swept = values.iter().max_by_key(|(_, values)| values.len());
    let (&key, _) = swept.ok_or_else(|| {
        let which = option.map_or("an option".into(), |key| format!("the option {key:?}"));
        ChartError::Unsuited(format!("no two backends have different values of {which}"))
    })?;
    let (mut columns, mut families) = (Vec::new(), Vec::<Family>::new());
    for (backend, spec) in specs.iter().enumerate() {
        let Some(mut rest) = spec.clone() else {
            continue;
        };
        let Some(value) = rest.options.remove(key) else {
            continue;
        };
        if !columns.contains(&value) {
            columns.push(value.clone());
        }
        let has_room =
            |family: &&mut Family| family.rest == rest && !family.members.contains_key(&value);
        match families.iter_mut().find(has_room) {
            Some(family) => _ = family.members.insert(value, backend),
            None => {
                let label = view.backends[backend].parse().ok();
                let label = label.filter(|label: &Spec| label.options.contains_key(key));
                let mut name = label.unwrap_or_else(|| rest.clone());
                name.options.remove(key);
                let (name, members) = (name.to_string(), BTreeMap::from([(value, backend)]));
                families.push(Family {
                    name,
                    rest,
                    members,
                });
            }
        }
    }
    // Numbers come in rising order, and then words as they were given.
    columns.sort_by_key(|value| parse_size(value.trim_end_matches('%')).unwrap_or(u64::MAX));
    let all = view.grid(Scale::Fitting);
    let cell = |trace: usize, family: usize, column: usize| -> Datum {
        all.cells[trace][*families[family]
            .members
            .get(&columns[column])
            .ok_or("not run")?]
    };
    let (what, count) = (in_words(view.metric), families.len());
    let (axis, headings) = (all.axis.clone(), (key, columns.clone()));
    if view.traces.len() * count > MOST_MARKERS {
        let is_whole = |row: &[Datum]| {
            let mut members = families.iter().flat_map(|family| family.members.values());
            members.all(|&at| row[at].is_ok_and(|figure| figure.value > 0.0))
        };
        let common = Vec::from_iter((0..all.cells.len()).filter(|&at| is_whole(&all.cells[at])));
        require(
            !common.is_empty(),
            "there are too many traces to draw, and none that all these backends finished",
        )?;
        let mean = |family, column| {
            let logarithms = common
                .iter()
                .map(|&trace| Ok(cell(trace, family, column)?.value.ln()));
            let sum = logarithms.sum::<Result<f64, &str>>()?;
            Ok(Estimate::exact((sum / common.len() as f64).exp()))
        };
        let names = families.iter().map(|family| family.name.clone());
        let caption = format!(
            "The {what} for each value of {key}, as the geometric mean over the {} traces that all finished.",
            common.len()
        );
        return Ok((
            caption,
            Body::Sweep(Grid::new(("series", names.collect()), headings, axis, mean)),
        ));
    }
    let row_name = |trace: &String, family: &String| match count {
        1 => trace.clone(),
        _ => format!("{trace}, {family}"),
    };
    let rows = view.traces.iter();
    let rows = rows.flat_map(|trace| families.iter().map(|family| row_name(trace, &family.name)));
    let grid = Grid::new(("series", rows.collect()), headings, axis, |row, column| {
        cell(row / count, row % count, column)
    });
    let caption = format!(
        "The median {what} for each value of {key}. A line is broken where a run did not finish. {RANGES}"
    );
    Ok((caption, Body::Sweep(grid)))
}
