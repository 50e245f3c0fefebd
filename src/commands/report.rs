//! `bddtrace report`.

use std::fs;
use std::path::{Path, PathBuf};

use bddtrace_metrics::chart::{Format, Width};
use bddtrace_metrics::fidelity;
use bddtrace_metrics::report::Report;
use bddtrace_results::Results;

use crate::console::{bad_input, tell, warn};
use crate::failure::{Exit, Failure, Outcome};
use crate::output::WholeFile;

/// Write DIR/report.html, which works offline, and its charts and tables in DIR/figures.
#[derive(clap::Args)]
pub struct Args {
    /// A results folder.
    dir: PathBuf,
    /// The width of the figures: column (84mm), text (122mm), page (177mm), or such as 100mm.
    #[arg(long, default_value = "column")]
    width: Width,
}

pub fn run(args: Args) -> Outcome {
    let dir = Results::locate(&args.dir).map_err(bad_input)?;
    let results = Results::load(&dir).map_err(bad_input)?;
    warn(fidelity::warnings(&results.fidelities()));
    let report = Report::of(&results);
    write_figures(&report, &dir, args.width)?;
    conclude(&report, &dir)?;
    Ok(Exit::Fine.into())
}

/// Writes each chart in each format, and the tables for LaTeX and Markdown.
pub(super) fn write_figures(report: &Report, dir: &Path, width: Width) -> Result<(), Failure> {
    let dir = dir.join("figures");
    fs::create_dir_all(&dir).map_err(|error| bad_input(format!("{}: {error}", dir.display())))?;
    for chart in report.charts() {
        for &format in Format::ALL {
            let path = dir.join(chart.name()).with_extension(format.extension());
            WholeFile::create(&path)?.write(|out| chart.write(format, width, out))?;
        }
    }
    WholeFile::create(&dir.join("tables.tex"))?.write(|out| report.tables().latex(out))?;
    WholeFile::create(&dir.join("tables.md"))?.write(|out| report.tables().markdown(out))?;
    tell(format!("the charts and tables are in {}", dir.display()));
    Ok(())
}

/// Writes the page, and says where it is.
pub(super) fn conclude(report: &Report, dir: &Path) -> Result<(), Failure> {
    let path = dir.join("report.html");
    WholeFile::create(&path)?.write(|out| report.html(out))?;
    tell(format!("the report is {}", path.display()));
    Ok(())
}
