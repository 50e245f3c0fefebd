//! One module for each subcommand, with its `Args` and its `run`.

mod backends;
mod bench;
mod chart;
mod compare;
mod completions;
mod conform;
mod convert;
mod equiv;
mod examples;
mod generate;
mod import;
mod info;
mod man;
mod merge;
mod plugin;
mod record;
mod replay;
mod report;
mod shrink;
mod study;
mod worker;

use clap::CommandFactory;

use crate::failure::Outcome;

/// Record the BDD operations of real tools, replay them on any BDD package, and explain the result.
#[derive(clap::Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Record(record::Args),
    Generate(generate::Args),
    Import(import::Args),
    Equiv(equiv::Args),
    Convert(convert::Args),
    Info(info::Args),
    Replay(replay::Args),
    Bench(bench::Args),
    Merge(merge::Args),
    Compare(compare::Args),
    Report(report::Args),
    Chart(chart::Args),
    Study(study::Args),
    Shrink(shrink::Args),
    Backends(backends::Args),
    Conform(conform::Args),
    Plugin(plugin::Args),
    Completions(completions::Args),
    Man(man::Args),
    #[command(hide = true)]
    Worker(worker::Args),
}

impl Cli {
    /// The whole command line, with its help.
    pub fn grammar() -> clap::Command {
        examples::add(Self::command())
    }

    pub fn run(self) -> Outcome {
        match self.command {
            Command::Record(args) => record::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Import(args) => import::run(args),
            Command::Equiv(args) => equiv::run(args),
            Command::Convert(args) => convert::run(args),
            Command::Info(args) => info::run(args),
            Command::Replay(args) => replay::run(args),
            Command::Bench(args) => bench::run(args),
            Command::Merge(args) => merge::run(args),
            Command::Compare(args) => compare::run(args),
            Command::Backends(args) => backends::run(args),
            Command::Conform(args) => conform::run(args),
            Command::Plugin(args) => plugin::run(args),
            Command::Report(args) => report::run(args),
            Command::Chart(args) => chart::run(args),
            Command::Study(args) => study::run(args),
            Command::Shrink(args) => shrink::run(args),
            Command::Completions(args) => completions::run(args, Self::grammar()),
            Command::Man(args) => man::run(args, Self::grammar()),
            Command::Worker(args) => worker::run(args),
        }
    }
}
