//! Which backend gives which counter, found by trying each on a small workload.

use std::fmt::Write;

use bddtrace_ddi::{Backend, BinaryOp, Config, Counter, Counters, Erased, Result, Var};

use crate::registry::{self, Entry};

/// Enough for a breadth-first engine to visit its queues.
const PAIRS: u32 = 10;

/// A backend's name, and its counters without and with a profile.
struct Probe(&'static str, [Counters; 2]);

fn exercise(b: &mut Erased<'_>) -> Result<Counters> {
    b.add_variables(2 * PAIRS)?;
    let mut sum = b.constant(false);
    for at in 0..PAIRS {
        let (x, y) = (b.variable(Var::new(at))?, b.variable(Var::new(PAIRS + at))?);
        let pair = b.apply(BinaryOp::And, &x, &y)?;
        let next = b.apply(BinaryOp::Xor, &sum, &pair)?;
        [x, y, pair, std::mem::replace(&mut sum, next)]
            .into_iter()
            .for_each(|f| b.release(f));
    }
    let counters = b.counters();
    b.release(sum);
    Ok(counters)
}

fn probe(backend: &Entry) -> Option<Probe> {
    let [plain, profiled] = [false, true].map(|profile| {
        let (mut config, mut counters) = (Config::default(), None);
        config.profile = profile;
        (backend.lend)(&config, &mut |b| counters = exercise(b).ok()).ok()?;
        counters
    });
    Some(Probe(backend.description.name, [plain?, profiled?]))
}

/// A Markdown section on the backends that are available here.
pub fn table() -> String {
    let probes: Vec<_> = registry::all().filter_map(probe).collect();
    let mut text = String::from(
        "\n## Which backend gives which\n\n\
         Each backend that was available when this page was written, at its default settings. *profile*\n\
         means only with `--profile`. A plug-in gives what it chooses.\n\n| Counter |",
    );
    text.extend(probes.iter().map(|Probe(name, _)| format!(" `{name}` |")));
    let _ = writeln!(text, "\n|---|{}", "---|".repeat(probes.len()));
    for &counter in Counter::ALL {
        let _ = write!(text, "| `{}` |", counter.name());
        text.extend(probes.iter().map(|Probe(_, counters)| {
            match counters.each_ref().map(|c| c.get(counter)) {
                [Some(_), _] => " yes |",
                [None, Some(_)] => " profile |",
                [None, None] => " |",
            }
        }));
        text.push('\n');
    }
    text
}
