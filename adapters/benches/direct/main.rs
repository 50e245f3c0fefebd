//! What a replay on `cudd`, `buddy` or `sylvan` costs over a C program that makes the same calls.
//!
//! ```text
//! cargo bench -p bddtrace-adapters --bench direct -- SPEC PAIRS TRACE...
//! ```
//!
//! Each run is a fresh process with the same library and settings, and the two kinds take turns at
//! going first. Neither time includes reading the trace or starting the package.

mod program;

use std::path::Path;
use std::process::Command;

use bddtrace_adapters::{Buddy, Cudd, Sylvan};
use bddtrace_ddi::{Config, Open, Settings, Spec};
use bddtrace_player::{Job, replay};
use bddtrace_results::{Measure, Status};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const REPLAY: &str = "--replay";

fn main() -> Outcome<()> {
    let arguments: Vec<_> = std::env::args()
        .skip(1)
        .filter(|a| a != "--bench")
        .collect();
    match &arguments[..] {
        [flag, spec, trace] if flag == REPLAY => {
            replay_once(&Job::new(trace.as_ref(), spec.parse()?))
        }
        [spec, pairs, traces @ ..] if !traces.is_empty() => {
            compare(&spec.parse()?, pairs.parse()?, traces)
        }
        _ => {
            eprintln!("skipped: give cudd, buddy or sylvan, a number of pairs, and traces");
            Ok(())
        }
    }
}

fn replay_once(job: &Job) -> Outcome<()> {
    let result = match job.spec.name.as_str() {
        "cudd" => replay::<Cudd>(job)?,
        "sylvan" => replay::<Sylvan>(job)?,
        _ => replay::<Buddy>(job)?,
    };
    let seconds = result
        .metrics
        .real(Measure::ReplaySeconds)
        .filter(|_| result.status == Status::Ok);
    println!(
        "{}",
        seconds.ok_or_else(|| format!("the replay ends as {:?}", result.status))?
    );
    Ok(())
}

/// The settings that the adapter uses, and the names of those that the client takes.
fn settings(spec: &Spec) -> Outcome<(Settings, &'static [&'static str])> {
    let mut config = Config::default();
    config.options = spec.options.clone();
    fn opened<B: Open>(config: &Config) -> Outcome<Settings> {
        let mut settings = B::open(config)?.settings();
        settings.insert("memory".into(), config.memory.to_string());
        Ok(settings)
    }
    match spec.name.as_str() {
        "cudd" => Ok((opened::<Cudd>(&config)?, &["memory", "cache", "min-hit"])),
        "buddy" => Ok((
            opened::<Buddy>(&config)?,
            &["initial", "nodes", "increase", "min-free", "cache-ratio"],
        )),
        "sylvan" => Ok((
            opened::<Sylvan>(&config)?,
            &["threads", "deque", "initial", "nodes", "cache", "max-cache"],
        )),
        other => Err(format!("there is no direct client of {other}").into()),
    }
}

fn compile(spec: &Spec, library: &str, client: &Path) -> Outcome<()> {
    let mut cc = Command::new("cc");
    cc.arg(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/benches/direct/client.c"
    ));
    cc.args([
        "-O2",
        "-Wall",
        "-Werror",
        &format!("-D{}", spec.name.to_uppercase()),
        "-o",
    ])
    .arg(client);
    match library.rsplit_once('/') {
        Some((folder, _)) => cc.args([library, &format!("-Wl,-rpath,{folder}")]),
        None => cc.arg(format!("-l:{library}")),
    };
    Ok(cc
        .arg("-lm")
        .status()?
        .success()
        .then_some(())
        .ok_or("cc failed")?)
}

fn seconds(command: &mut Command) -> Outcome<f64> {
    let output = command.output()?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?}: {}: {errors}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().parse()?)
}

/// The least, the median and the greatest.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len() - 1;
    [
        values[0],
        values[last / 2].midpoint(values[last.div_ceil(2)]),
        values[last],
    ]
}

fn compare(spec: &Spec, pairs: std::num::NonZeroUsize, traces: &[String]) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let (client, program) = (folder.path().join("client"), folder.path().join("program"));
    let (settings, keys) = settings(spec)?;
    compile(spec, &settings["lib"], &client)?;
    println!("direct s  replay s  median ratio (range)  {spec}, {pairs} pairs");
    for trace in traces {
        std::fs::write(&program, program::translate(trace.as_ref())?)?;
        let mut commands = [
            Command::new(&client),
            Command::new(std::env::current_exe()?),
        ];
        commands[0]
            .arg(&program)
            .args(keys.iter().map(|&key| &settings[key]));
        commands[1].args([REPLAY, &spec.to_string(), trace]);
        let mut times = vec![[0.0; 2]; pairs.get()];
        for (number, pair) in times.iter_mut().enumerate() {
            for side in [number % 2, 1 - number % 2] {
                pair[side] = seconds(&mut commands[side])?;
            }
        }
        let [direct, replayed] = [0, 1].map(|side| spread(times.iter().map(|pair| pair[side]))[1]);
        let [least, median, most] =
            spread(times.iter().map(|[direct, replayed]| replayed / direct));
        println!("{direct:8.4}  {replayed:8.4}  {median:.3} ({least:.2} to {most:.2})  {trace}");
    }
    Ok(())
}
