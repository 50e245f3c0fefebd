//! Saying that backends count a metric in different ways.

use bddtrace_results::Definition;

use crate::Metric;

/// `The definitions of peak_nodes differ: dfs, bfs (one way); buddy (another).`
pub fn differing<'a>(
    metric: Metric,
    backends: impl IntoIterator<Item = (&'a str, &'a Definition)>,
) -> String {
    let mut ways = Vec::<(&Definition, Vec<&str>)>::new();
    for (name, definition) in backends {
        match ways.iter_mut().find(|way| way.0 == definition) {
            Some(way) => way.1.push(name),
            None => ways.push((definition, vec![name])),
        }
    }
    let ways = ways
        .iter()
        .map(|(how, names)| format!("{} ({how})", names.join(", ")));
    format!(
        "The definitions of {metric} differ: {}.",
        Vec::from_iter(ways).join("; ")
    )
}
