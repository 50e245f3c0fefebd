//! The examples at the end of each command's help.

use clap::Command;

const EXAMPLES: &[(&str, &[&str])] = &[
    ("record", &["record -o run.bdt -- ./my-tool model.smv"]),
    (
        "generate",
        &[
            "generate queens 8 -o queens.bdt",
            "generate --bundled quick -o suite",
        ],
    ),
    (
        "import",
        &[
            "import c432.bench -o c432.bdt",
            "import model.smv --solve -o model.bdt",
        ],
    ),
    ("equiv", &["equiv c499.bench c1355.bench"]),
    ("convert", &["convert run.bdt run.trace"]),
    ("info", &["info run.bdt"]),
    (
        "replay",
        &["replay run.bdt --backend bfs --check --profile"],
    ),
    (
        "bench",
        &[
            "bench",
            "bench traces --backend cudd:name=CUDD --backend bfs --out results",
        ],
    ),
    (
        "merge",
        &[
            "merge part1 part2 --out results",
            "merge results --metric peak_nodes --format latex",
        ],
    ),
    (
        "compare",
        &["compare base new", "compare results --base cudd --new bfs"],
    ),
    ("report", &["report results --width text"]),
    ("chart", &["chart cactus results -o cactus.pdf"]),
    ("study", &["study cache-size traces --out cache-size"]),
    (
        "shrink",
        &["shrink run.bdt --backend plugin:lib=./mine.so -o small.trace"],
    ),
    ("backends", &["backends"]),
    ("conform", &["conform --backend plugin:lib=./mine.so"]),
    ("plugin", &["plugin new mine --language c"]),
    ("completions", &["completions bash"]),
    ("man", &["man -o man1"]),
];

fn section(lines: &[&str]) -> String {
    let lines = lines.iter().map(|line| format!("\n  bddtrace {line}"));
    format!("Examples:{}", String::from_iter(lines))
}

/// Adds them to the command, and to each subcommand and its own subcommands.
pub fn add(cli: Command) -> Command {
    let cli = cli.after_help(section(&["bench", "help replay"]));
    EXAMPLES.iter().fold(cli, |cli, (name, lines)| {
        cli.mut_subcommand(name, |command| {
            let command = command.mut_subcommands(|inner| inner.after_help(section(lines)));
            command.after_help(section(lines))
        })
    })
}
