//! Printing a summary, and the exit status that it earns.

use bddtrace_metrics::export::{self, Series};
use bddtrace_metrics::summary::{Standing, Summary};
use bddtrace_metrics::{Metric, Status, fidelity};
use bddtrace_results::Results;

use crate::console;
use crate::failure::{Exit, Outcome};

/// The width of a summary that goes to a file or a pipe.
const PIPED_COLUMNS: usize = 100;

/// The formats of summaries and comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    /// For a pull-request comment.
    Markdown,
    /// Tables for the packages booktabs and longtable.
    Latex,
    /// JUnit XML.
    Junit,
    /// The custom JSON of github-action-benchmark.
    #[value(alias = "github-action-benchmark")]
    Github,
    /// The Bencher Metric Format.
    Bencher,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Presentation {
    /// How to print the summary.
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// The metrics that each get a table, or a series in github and bencher. JSON and CSV have all
    /// [default: a table of time, and one of the means of the usual metrics].
    #[arg(long = "metric", value_name = "NAME", value_delimiter = ',')]
    metrics: Vec<Metric>,
    /// Exit with 0 even if runs failed, and leave the judging to `compare`.
    #[arg(long)]
    allow_failures: bool,
}

impl Presentation {
    pub fn show(&self, results: &Results) -> Outcome {
        let is_read = matches!(
            self.format,
            Format::Table | Format::Markdown | Format::Latex
        );
        let summary = match is_read {
            true => Summary::of(&results.labelled()),
            false => Summary::of(results),
        };
        let metrics = match self.metrics.is_empty() {
            true => results.plan().usual_metrics(),
            false => self.metrics.clone(),
        };
        let page = || match self.metrics.is_empty() {
            true => export::overview_page(&summary, &results.plan().overview_metrics()),
            false => export::summary_page(&summary, &self.metrics),
        };
        let mut screen = console::screen();
        screen.columns.get_or_insert(PIPED_COLUMNS);
        console::print(|out| match self.format {
            Format::Table => page().show(screen, out),
            Format::Markdown => page().markdown(out),
            Format::Latex => page().latex(out),
            Format::Json => export::json(&summary, out),
            Format::Csv => export::summary_csv(&summary, out),
            Format::Junit => export::summary_junit(&summary, out),
            Format::Github => {
                export::github_benchmark(&Series::of_summary(&summary, &metrics), out)
            }
            Format::Bencher => export::bencher(&Series::of_summary(&summary, &metrics), out),
        })?;
        console::warn(fidelity::warnings(&summary.fidelity));
        let statuses = summary.rows.iter().map(|row| match row.status {
            Standing::Failed(status) | Standing::Unverified(status) => status,
            Standing::Disputed => Status::Mismatch,
            _ => Status::Ok,
        });
        let worst = statuses.max().filter(|_| !self.allow_failures);
        Ok(worst.map_or(Exit::Fine, console::exit_for).into())
    }
}
