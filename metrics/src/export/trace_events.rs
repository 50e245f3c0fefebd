//! A profile in Chrome's trace-event format, which Perfetto and `chrome://tracing` open.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::profile::{Profile, Span};

const PHASES: u32 = 1;
const OPERATIONS: u32 = 2;
const PAUSES: u32 = 3;

/// Whole microseconds, so that rounding cannot make neighbouring slices overlap.
fn microseconds(seconds: f64) -> u64 {
    (seconds * 1e6).round() as u64
}

fn slice(track: u32, span: &Span) -> Value {
    let (start, end) = (
        microseconds(span.start),
        microseconds(span.start + span.cost.seconds),
    );
    let args = json!({
        "place": span.place,
        "sub_operations": span.cost.sub_operations,
        "nodes_created": span.cost.nodes_created,
    });
    json!({"ph": "X", "pid": 1, "tid": track, "name": span.name, "ts": start, "dur": end - start, "args": args})
}

/// Writes the phases and costliest operations as slices, collections and reorderings as instants,
/// and the time series as counters.
pub fn trace_events(title: &str, profile: &Profile, out: &mut dyn Write) -> io::Result<()> {
    let mut events =
        vec![json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": title}})];
    for (track, name) in [
        (PHASES, "phases"),
        (OPERATIONS, "costliest operations"),
        (PAUSES, "collection and reordering"),
    ] {
        events.push(json!({"ph": "M", "pid": 1, "tid": track, "name": "thread_name", "args": {"name": name}}));
    }
    events.extend(profile.phase_spans.iter().map(|span| slice(PHASES, span)));
    events.extend(profile.costliest.iter().map(|span| slice(OPERATIONS, span)));
    for pause in &profile.events {
        let name = pause.kind.name();
        let args = json!({"place": pause.place, "count": pause.count, "seconds": pause.seconds});
        let ts = microseconds(pause.start);
        events.push(json!({"ph": "i", "s": "t", "pid": 1, "tid": PAUSES, "name": name, "ts": ts, "args": args}));
    }
    for sample in &profile.series {
        for (name, value) in [
            ("live_nodes", json!(sample.live_nodes)),
            ("held_nodes", json!(sample.held_nodes)),
            ("rss_bytes", json!(sample.rss_bytes)),
            ("cache_hit_rate", json!(sample.cache_hit_rate)),
        ] {
            if !value.is_null() {
                let ts = microseconds(sample.seconds);
                events.push(
                    json!({"ph": "C", "pid": 1, "name": name, "ts": ts, "args": {"value": value}}),
                );
            }
        }
    }
    super::json(
        &json!({"traceEvents": events, "displayTimeUnit": "ms"}),
        out,
    )
}
