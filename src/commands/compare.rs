//! `bddtrace compare`.

use std::path::PathBuf;

use bddtrace_metrics::compare::{Gate, Rule, Side, Verdict, compare};
use bddtrace_metrics::export::{self, Series};
use bddtrace_results::{Labels, Results};

use super::bench::presentation::Format;
use crate::console::{self, bad_input};
use crate::failure::{Exit, Outcome};

/// Compare two results folders, or two backends within one, and exit with 1 on a regression.
#[derive(clap::Args)]
pub struct Args {
    /// The results to compare against.
    base_dir: PathBuf,
    /// The new results. Without it, two backends of BASE_DIR are compared run by run.
    new_dir: Option<PathBuf>,
    /// The base's backend, as the summary names it.
    #[arg(long, value_name = "BACKEND")]
    base: Option<String>,
    /// The new side's backend.
    #[arg(long, value_name = "BACKEND")]
    new: Option<String>,
    /// A metric to judge, and the least change that matters [default: replay_seconds=5%,
    /// peak_rss_bytes=5%, instructions=1%, sub_operations=1%, peak_nodes=1%, nodes_sifted=1%]. A named metric
    /// that a side lacks fails the gate.
    #[arg(long = "metric", value_name = "NAME[=PERCENT]", value_delimiter = ',')]
    rules: Vec<Rule>,
    /// The accepted chance of a false alarm in the whole comparison.
    #[arg(long, default_value_t = Gate::default().alpha, value_parser = probability)]
    alpha: f64,
    /// The least verdict that fails the gate.
    #[arg(long, value_enum, default_value = "regression")]
    fail_on: FailOn,
    /// List what is unchanged too.
    #[arg(long)]
    all: bool,
    /// How to print the comparison.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    /// Only what is shown to be worse.
    Regression,
    /// What could not be judged too.
    Inconclusive,
}

fn probability(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|&number: &f64| number > 0.0 && number < 1.0);
    number.ok_or("expected a number between 0 and 1")
}

pub fn run(args: Args) -> Outcome {
    let base = Results::load(&args.base_dir).map_err(bad_input)?;
    let is_base = |dir: &PathBuf| dir.canonicalize().ok() == args.base_dir.canonicalize().ok();
    let interleaved = args.base != args.new && args.new_dir.as_ref().is_some_and(is_base);
    let new = args
        .new_dir
        .as_deref()
        .filter(|_| !interleaved)
        .map(Results::load);
    let new = new.transpose().map_err(bad_input)?;
    // A backend may be given by its label or by its name. Only people are shown labels.
    let labels = Labels::of([&base].into_iter().chain(&new).map(Results::plan));
    let is_read = matches!(
        args.format,
        Format::Table | Format::Markdown | Format::Latex
    );
    let (base, new) = match is_read {
        true => (labels.apply(&base), new.map(|new| labels.apply(&new))),
        false => (base, new),
    };
    let [base_backend, new_backend] = [args.base, args.new].map(|given| {
        given.map(|given| {
            if is_read {
                labels.label(&given)
            } else {
                labels.name(&given)
            }
        })
    });
    let mut gate = Gate::default();
    gate.alpha = args.alpha;
    if !args.rules.is_empty() {
        gate.rules = args.rules;
        gate.is_strict = true;
    }
    let comparison = compare(
        Side {
            results: &base,
            backend: base_backend.as_deref(),
        },
        Side {
            results: new.as_ref().unwrap_or(&base),
            backend: new_backend.as_deref(),
        },
        &gate,
    );
    let comparison = comparison.map_err(bad_input)?;
    console::print(|out| match args.format {
        Format::Table => {
            export::comparison_page(&comparison, args.all).show(console::screen(), out)
        }
        Format::Markdown => export::comparison_page(&comparison, args.all).markdown(out),
        Format::Latex => export::comparison_page(&comparison, args.all).latex(out),
        Format::Json => export::json(&comparison, out),
        Format::Csv => export::comparison_csv(&comparison, out),
        Format::Junit => export::comparison_junit(&comparison, out),
        Format::Github => export::github_benchmark(&Series::of_comparison(&comparison), out),
        Format::Bencher => export::bencher(&Series::of_comparison(&comparison), out),
    })?;
    console::warn(&comparison.warnings);
    let failed = match (comparison.verdict, args.fail_on) {
        (Verdict::Regression, _) | (Verdict::Inconclusive, FailOn::Inconclusive) => true,
        (Verdict::Inconclusive, FailOn::Regression) => {
            console::warn([
                "The gate passes, though it could not judge everything. To fail in this case, give --fail-on inconclusive.",
            ]);
            false
        }
        _ => false,
    };
    Ok(if failed { Exit::Failed } else { Exit::Fine }.into())
}
