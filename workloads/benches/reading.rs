//! Prints the time and memory of reading the largest public model of each kind, and 10 and 100
//! copies of it under other names. Run it with `BDDTRACE_CORPUS` set.

use std::error::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use bddtrace_workloads::{Format, Model};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A model with so many disjoint copies of the one in the text.
type Multiply = fn(&str, usize) -> String;

const FILES: [(&str, Multiply); 6] = [
    ("qbf/BSP-2x4_8.qcir", qcir),
    ("petri-nets/Peterson-PT-3.pnml.gz", pnml),
    (
        "boolean-networks/039-hiv-1-interactions-with-t-cell-signaling.bnet",
        bnet,
    ),
    ("feature-models/fiasco.dimacs", dimacs),
    ("feature-models/fiasco.dimacs", qdimacs),
    ("smv-thesis/tcas.smv.gz", smv),
];

/// The text with each number but 0 raised by `offset`.
fn renumbered(text: &str, offset: usize) -> String {
    let pieces = text
        .split_inclusive(|c: char| !c.is_ascii_digit())
        .map(|piece| {
            let digits = piece.trim_end_matches(|c: char| !c.is_ascii_digit());
            match digits.parse::<usize>() {
                Ok(number @ 1..) => format!("{}{}", number + offset, &piece[digits.len()..]),
                _ => piece.to_owned(),
            }
        });
    pieces.collect()
}

fn qcir(text: &str, copies: usize) -> String {
    let copy = |i| renumbered(text, i * 10_000).replace("output(", &format!("root{i} = and("));
    let roots: Vec<_> = (0..copies).map(|i| format!("root{i}")).collect();
    format!("output(all)\nall = and({})\n", roots.join(", "))
        + &String::from_iter((0..copies).map(copy))
}

fn pnml(text: &str, copies: usize) -> String {
    let page = &text[text.find("<page").unwrap_or(0)..text.find("<toolspecific").unwrap_or(0)];
    let copy = |i| {
        let rename =
            |page: String, key| page.replace(&format!(" {key}=\""), &format!(" {key}=\"c{i}"));
        ["id", "source", "target"]
            .into_iter()
            .fold(page.to_owned(), rename)
            + "</page>"
    };
    format!(
        "<pnml><net>{}</net></pnml>",
        String::from_iter((0..copies).map(copy))
    )
}

fn bnet(text: &str, copies: usize) -> String {
    (0..copies)
        .map(|i| text.replace("v_", &format!("c{i}_")))
        .collect()
}

fn dimacs(text: &str, copies: usize) -> String {
    let names: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("c ")?.split_once(' '))
        .collect();
    let clauses: Vec<_> = text
        .lines()
        .filter(|line| !line.starts_with(['c', 'p']))
        .collect();
    let mut all = format!(
        "p cnf {} {}\n",
        copies * names.len(),
        copies * clauses.len()
    );
    for offset in (0..copies).map(|i| i * names.len()) {
        all.extend(
            names
                .iter()
                .map(|(number, name)| format!("c {} {name}\n", renumbered(number, offset))),
        );
        all.extend(
            clauses
                .iter()
                .map(|clause| renumbered(clause, offset) + "\n"),
        );
    }
    all
}

/// The same clauses, with each variable in a block of its own.
fn qdimacs(text: &str, copies: usize) -> String {
    let clauses = dimacs(text, copies);
    let variables = clauses.lines().filter(|line| line.starts_with('c')).count();
    let prefix = (1..=variables).map(|number| format!("{} {number} 0\n", ["a", "e"][number % 2]));
    clauses.replacen('\n', &format!("\n{}", String::from_iter(prefix)), 1)
}

/// So many instances of the model's main module.
fn smv(text: &str, copies: usize) -> String {
    let instances = (0..copies).map(|i| format!("VAR c{i}: whole;\n"));
    text.replace("MODULE main", "MODULE whole") + "\nMODULE main\n" + &String::from_iter(instances)
}

/// A figure of this process, in KiB.
fn status(key: &str) -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let value = status
        .lines()
        .find_map(|line| line.strip_prefix(key)?.strip_suffix("kB"));
    Ok(value
        .ok_or("the system does not tell its memory")?
        .trim()
        .parse()?)
}

/// Prints the seconds and the MiB that reading takes.
fn measure(path: &Path) -> Result<()> {
    let (before, start) = (status("VmRSS:")?, Instant::now());
    let _model = Model::read(path)?;
    println!(
        "{} {}",
        start.elapsed().as_secs_f64(),
        (status("VmHWM:")? - before) / 1024.0
    );
    Ok(())
}

fn main() -> Result<()> {
    if let Some(path) = env::args()
        .nth(1)
        .filter(|path| Format::of(path.as_ref()).is_some())
    {
        return measure(path.as_ref());
    }
    let (models, work) = (
        PathBuf::from(env::var("BDDTRACE_CORPUS")?).join("models"),
        tempfile::tempdir()?,
    );
    for ((file, multiply), format) in FILES
        .into_iter()
        .zip(["qcir", "pnml", "bnet", "dimacs", "qdimacs", "smv"])
    {
        let (bytes, mut text) = (fs::read(models.join(file))?, String::new());
        match file.ends_with(".gz") {
            true => flate2::read::GzDecoder::new(&bytes[..]).read_to_string(&mut text)?,
            false => bytes.as_slice().read_to_string(&mut text)?,
        };
        let mut runs = Vec::new();
        for copies in [1, 10, 100] {
            let path = work.path().join(format!("{copies}.{format}"));
            fs::write(&path, multiply(&text, copies))?;
            runs.push((path, f64::INFINITY, 0.0));
        }
        // Five interleaved rounds, each run in a fresh process. The least time counts.
        for _ in 0..5 {
            for (path, least, memory) in &mut runs {
                let output = Command::new(env::current_exe()?).arg(path).output()?;
                let line = String::from_utf8(output.stdout)?;
                let failed = || String::from_utf8_lossy(&output.stderr).into_owned();
                let (seconds, mib) = line.trim().split_once(' ').ok_or_else(failed)?;
                (*least, *memory) = (least.min(seconds.parse()?), mib.parse()?);
            }
        }
        let cells = runs
            .iter()
            .map(|(_, seconds, mib)| format!(" {:8.2} ms {mib:6.1} MiB", seconds * 1e3));
        println!(
            "{format:8} {:4} kB{}",
            fs::metadata(&runs[0].0)?.len() / 1000,
            String::from_iter(cells)
        );
    }
    Ok(())
}
