//! What ran, where, and when.

use std::collections::BTreeSet;

use crate::Metric;
use crate::export::{Page, Table, figure};
use crate::results::{Machine, Results};

pub(super) fn add(results: &Results, page: &mut Page) {
    let (plan, limits) = (results.plan(), &results.plan().conditions);
    let bytes = |bytes: u64| figure(Metric::MEMORY, bytes as f64);
    let mut facts = vec![
        format!("bddtrace {}", plan.bddtrace_version),
        format!(
            "{} repeats after {} warm-up runs, {} at a time, within {} s and {} each",
            plan.repeat,
            limits.warmup,
            limits.jobs,
            limits.timeout_seconds,
            bytes(limits.memory_bytes)
        ),
    ];
    facts
        .extend((!limits.pin.is_empty()).then(|| format!("Pinned to processors {:?}", limits.pin)));
    let ends = || results.samples().iter().map(|sample| sample.finished);
    if let (Some(first), Some(last)) = (ends().min().and_then(date), ends().max().and_then(date)) {
        facts.push(format!("The runs ended from {first} to {last}"));
    }
    let machines: BTreeSet<_> = results
        .samples()
        .iter()
        .map(|sample| &sample.machine)
        .collect();
    facts.extend(machines.into_iter().map(|machine| {
        let Machine {
            host,
            cpu,
            cores,
            system,
            ..
        } = machine;
        let memory = machine.memory_bytes.map_or("unknown memory".into(), bytes);
        format!("{host}: {cpu}, {cores} cores, {memory}, {system}")
    }));
    page.list(facts);

    let headings = [
        "backend",
        "spec",
        "version",
        "settings",
        "SHA-256 of its library or program",
    ];
    let mut backends = Table::default().text(headings);
    for backend in &plan.backends {
        let own = backend
            .settings
            .iter()
            .map(|(key, value)| format!("{key}={value}"));
        let imposed = [
            backend
                .reorder
                .as_ref()
                .map(|how| format!("--reorder {how}")),
            (backend.perturb.as_ref()).map(|(how, seed)| format!("--perturb {how} --seed {seed}")),
            backend
                .memory_bytes
                .map(|budget| format!("--memory {budget}")),
            (backend.profile || limits.profile).then(|| "--profile".into()),
        ];
        backends.row([
            &backend.name,
            &backend.spec,
            backend.version.as_deref().unwrap_or_default(),
            &Vec::from_iter(own.chain(imposed.into_iter().flatten())).join(", "),
            backend
                .library_sha256
                .as_ref()
                .unwrap_or(&backend.program_sha256),
        ]);
    }
    page.table(backends);
    let mut traces = Table::default().text(["trace", "file", "SHA-256"]);
    for trace in &plan.traces {
        traces.row([
            &trace.name,
            &trace.path.display().to_string(),
            &trace.sha256,
        ]);
    }
    page.table(traces);
}

/// Seconds since 1970 as a date and time, if they are before the year 10000.
fn date(seconds: u64) -> Option<String> {
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds.min(1 << 40));
    (seconds < 253_402_300_800).then(|| humantime::format_rfc3339_seconds(time).to_string())
}
