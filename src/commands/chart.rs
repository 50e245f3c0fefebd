//! `bddtrace chart`.

use std::path::PathBuf;

use bddtrace_metrics::Metric;
use bddtrace_metrics::chart::{Chart, Format, Kind, Selection, Width};
use bddtrace_metrics::export::escape;
use bddtrace_results::Results;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::console::{self, bad_input};
use crate::failure::{Exit, Outcome};
use crate::output::WholeFile;

/// Draw one chart of a results folder, write its data beside it as CSV, and print its caption.
#[derive(clap::Args)]
pub struct Args {
    /// The kind of chart.
    #[arg(value_parser = kinds())]
    kind: Kind,
    /// A results folder.
    dir: PathBuf,
    /// The picture to write: .svg, .pdf or .png.
    #[arg(short, long)]
    out: PathBuf,
    /// What to show. The kinds split and nodes have their own.
    #[arg(long, value_name = "NAME", default_value_t = Metric::TIME)]
    metric: Metric,
    /// A backend to show, as the summary names it. The first is the baseline [default: all].
    #[arg(long = "backend", value_name = "NAME")]
    backends: Vec<String>,
    /// A trace to show. The kind nodes takes the longest [default: all].
    #[arg(long = "trace", value_name = "NAME")]
    traces: Vec<String>,
    /// The option that a sweep varies [default: the one with the most values].
    #[arg(long, value_name = "KEY")]
    option: Option<String>,
    /// column (84mm), text (122mm), page (177mm), or such as 100mm.
    #[arg(long, default_value = "column")]
    width: Width,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::ALL.iter().map(|kind| kind.name()))
        .try_map(|name| name.parse::<Kind>())
}

pub fn run(args: Args) -> Outcome {
    let format = Format::of_path(&args.out).filter(|&format| format != Format::Csv);
    let format = format.ok_or_else(|| {
        bad_input(format!(
            "{}: the name must end in .svg, .pdf or .png",
            args.out.display()
        ))
    })?;
    let data = args.out.with_extension(Format::Csv.extension());
    if Results::owns(&data) {
        return Err(bad_input(format!(
            "{}: the chart's data would replace these results; choose another name",
            data.display()
        )));
    }
    let results = Results::load(&args.dir).map_err(bad_input)?;
    let mut selection = Selection::default();
    (selection.metric, selection.option) = (args.metric, args.option);
    (selection.traces, selection.backends) = (args.traces, args.backends);
    let chart = Chart::of(args.kind, &results, &selection);
    let chart = chart.map_err(|error| bad_input(format!("{}: {error}", args.dir.display())))?;
    let files = [WholeFile::create(&args.out)?, WholeFile::create(&data)?];
    for (file, format) in files.into_iter().zip([format, Format::Csv]) {
        file.write(|out| chart.write(format, args.width, out))?;
    }
    console::print(|out| writeln!(out, "{}", escape::terminal(chart.caption())))?;
    Ok(Exit::Fine.into())
}
