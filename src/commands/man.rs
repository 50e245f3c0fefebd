//! `bddtrace man`.

use std::path::PathBuf;

use clap_mangen::Man;

use crate::console::{self, bad_input};
use crate::failure::{Exit, Outcome};
use crate::output::WholeFile;

/// Print the man page, or write one for each command.
#[derive(clap::Args)]
pub struct Args {
    /// The folder for all the pages, such as ~/.local/share/man/man1.
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: Args, cli: clap::Command) -> Outcome {
    let mut command = cli.disable_help_subcommand(true);
    command.build();
    let Some(dir) = args.out else {
        console::print(|out| Man::new(command).render(out))?;
        return Ok(Exit::Fine.into());
    };
    std::fs::create_dir_all(&dir)
        .map_err(|error| bad_input(format!("{}: {error}", dir.display())))?;
    let shown = command
        .get_subcommands()
        .filter(|command| !command.is_hide_set());
    for page in shown.chain([&command]).cloned().map(Man::new) {
        WholeFile::create(&dir.join(page.get_filename()))?.write(|out| page.render(out))?;
    }
    Ok(Exit::Fine.into())
}
