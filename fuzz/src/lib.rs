//! Feeds any bytes to a parser, and what it accepts to the code that relies on it.

use std::fs;
use std::path::{Path, PathBuf};

use bddtrace_ddi::{Config, Error, Open, Spec, parse_size};
use bddtrace_engines::Dfs;
use bddtrace_metrics::Status;
use bddtrace_metrics::chart::Width;
use bddtrace_metrics::compare::Rule;
use bddtrace_metrics::report::Report;
use bddtrace_metrics::results::Results;
use bddtrace_player::order::Perturbation;
use bddtrace_player::suite::{Shard, Suite};
use bddtrace_player::{Job, Reordering, replay_on};
use bddtrace_traces::{Census, Ending, Header, Reader, Writer, convert};
use bddtrace_workloads::{
    Choice, Format, Heuristic, Kind, Model, Names, Netlist, Progress, Property, Schedule, Solve,
    SolveError, build,
};

/// Larger inputs are only parsed, to keep each run short.
const MOST_VARIABLES: usize = 100;
const RESULTS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../metrics/tests/results/version-1"
);

/// The parser of one seed file.
pub struct Target {
    folder: tempfile::TempDir,
    file: PathBuf,
    /// A netlist for orders and formulas to name parts of.
    netlist: Netlist,
    /// The preamble and header of a binary trace that was never finished.
    opening: Vec<u8>,
}

impl Target {
    /// The parser that is chosen by this seed's extension.
    pub fn new(seed: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for name in ["plan.json", "samples.jsonl"] {
            fs::copy(Path::new(RESULTS).join(name), folder.path().join(name)).unwrap();
        }
        let empty = folder.path().join("empty.bdt");
        let writer = Writer::create(&empty, &Header::new("", "")).unwrap();
        writer.finish(Ending::Complete).unwrap();
        let mut opening = fs::read(empty).unwrap();
        opening[10..44].fill(0);
        let crc = checksum(&opening[..44]);
        opening[44..48].copy_from_slice(&crc);
        Self {
            file: folder.path().join(seed),
            folder,
            netlist: Format::Bench
                .parse(include_bytes!("../seeds/netlist.bench"))
                .unwrap(),
            opening,
        }
    }

    /// Whether the bytes are valid input.
    pub fn accepts(&self, bytes: &[u8]) -> bool {
        if let Some(format) = Format::of(&self.file) {
            return format
                .parse_model(bytes)
                .map(|model| work_on(model, bytes.len()))
                .is_ok();
        }
        let saved = |bytes: &[u8]| {
            fs::write(&self.file, bytes).unwrap();
            &self.file
        };
        let text = String::from_utf8_lossy(bytes);
        match self
            .file
            .extension()
            .and_then(|extension| extension.to_str())
        {
            Some("trace" | "bdt") => self.play(saved(bytes)),
            Some("block") => self.play(saved(&self.framed(bytes))),
            Some("order") => self.netlist.read_order(saved(bytes)).is_ok(),
            Some("toml") => Suite::read(saved(bytes)).is_ok(),
            Some("json" | "jsonl") => {
                let results = Results::load(saved(bytes).parent().unwrap());
                let report = |results| Report::of(&results).html(&mut std::io::sink()).unwrap();
                results.map(report).is_ok()
            }
            Some("ctl") => Property::parse(&text, &self.netlist).is_ok(),
            Some("options") => text.lines().all(is_option),
            _ => panic!("no parser reads {}", self.file.display()),
        }
    }

    /// A binary trace with this block in it. A fuzzer would not get past the checksums by itself.
    fn framed(&self, block: &[u8]) -> Vec<u8> {
        let stored = zstd::bulk::compress(block, 1).unwrap();
        let lengths = [stored.len(), block.len()].map(|length| (length as u32).to_le_bytes());
        let (offset, lengths) = (self.opening.len() as u64, lengths.as_flattened());
        let crc = checksum(&[&offset.to_le_bytes(), lengths, &stored].concat());
        [&self.opening, lengths, &crc, &stored].concat()
    }

    /// A trace that can be read must not crash a replay, and must read again once it is written as text.
    fn play(&self, path: &Path) -> bool {
        let census = |path| Reader::open(path).and_then(|mut reader| Census::take(&mut reader));
        let Ok(Census { totals, .. }) = census(path) else {
            return false;
        };
        if totals.variables as usize <= MOST_VARIABLES {
            let mut config = Config::default();
            config.memory = 1 << 20;
            let mut job = Job::new(path, "dfs".parse().unwrap());
            job.check = true;
            let replayed = replay_on(&mut Dfs::open(&config).unwrap(), &job);
            assert!(!replayed.is_ok_and(|result| result.status == Status::Crash));
            let copy = self.folder.path().join("copy.trace");
            convert(&mut Reader::open(path).unwrap(), &copy).unwrap();
            assert_eq!(census(&copy).unwrap().totals.operations, totals.operations);
        }
        true
    }
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// Solves a small model, and builds its netlist if it has one.
fn work_on(model: Model, bytes: usize) {
    if model.kind() != Kind::Netlist && model.variable_count() <= MOST_VARIABLES {
        let (mut config, mut solve) = (Config::default(), Solve::usual(model.kind()));
        (config.memory, solve.basin) = (1 << 20, bytes.is_multiple_of(2));
        let result = solve.run(
            &mut Dfs::open(&config).unwrap(),
            &model,
            &Progress::default(),
        );
        assert!(!matches!(result, Err(SolveError::Backend(error)) if error != Error::Memory));
    }
    if let Ok(netlist) = model.into_netlist() {
        construct(&netlist, bytes);
    }
}

fn construct(netlist: &Netlist, choice: usize) {
    if netlist.input_count() + netlist.latch_count() <= MOST_VARIABLES {
        let order = netlist.order(Heuristic::ALL[choice % Heuristic::ALL.len()], 0);
        let schedule = Schedule::ALL[choice % Schedule::ALL.len()];
        build(&mut Names::default(), netlist, &order, schedule).unwrap();
    }
}

/// Whether it is the value of some option of the command.
fn is_option(text: &str) -> bool {
    let opens = |spec: Spec| {
        let mut config = Config::default();
        (config.memory, config.options) = (1 << 20, spec.options);
        Dfs::open(&config).is_ok()
    };
    [
        text.parse().is_ok_and(opens),
        text.parse::<Perturbation>().is_ok(),
        text.parse::<Reordering>().is_ok(),
        text.parse::<Rule>().is_ok(),
        text.parse::<Shard>().is_ok(),
        text.parse::<Width>().is_ok(),
        parse_size(text).is_some(),
    ]
    .contains(&true)
}

#[test]
fn each_seed_is_accepted_and_survives_being_cut_and_spliced() {
    for seed in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/seeds")).unwrap() {
        let (name, bytes) = seed
            .map(|seed| (seed.file_name(), fs::read(seed.path())))
            .unwrap();
        let (target, bytes) = (Target::new(name.to_str().unwrap()), bytes.unwrap());
        assert!(target.accepts(&bytes), "{name:?}");
        let cuts = || (1..8).map(|eighths| bytes.len() * eighths / 8);
        let splices = cuts().flat_map(|end| cuts().map(move |start| (end, start)));
        let refused = splices
            .filter(|&(end, start)| !target.accepts(&[&bytes[..end], &bytes[start..]].concat()));
        assert!(refused.count() > 0, "{name:?}");
    }
}
