//! Solves eight queens on `bfs` under the recorder, and replays the trace on `dfs` with checks.

use bddtrace_ddi::{Config, Manager, Open};
use bddtrace_engines::{Bfs, Dfs};
use bddtrace_player::{Job, replay};
use bddtrace_recorder::{Header, Options, RECORDER, Recorder, Writer};

const N: usize = 8;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::temp_dir().join("queens.bdt");
    let writer = Writer::create(&path, &Header::new("queens", RECORDER))?;
    let mut recorder = Recorder::new(Bfs::open(&Config::default())?, writer, Options::default());
    {
        let manager = Manager::new(&mut recorder);
        let (queen, mut board) = (manager.new_variables(N * N)?, manager.constant(true));
        for row in queen.chunks(N) {
            board &= row.iter().fold(manager.constant(false), |any, q| any | q);
        }
        for (a, b) in (0..N * N).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (rows, columns) = (a / N - b / N, (a % N).abs_diff(b % N));
            if rows == 0 || columns == 0 || rows == columns {
                board &= !(&queen[a] & &queen[b]);
            }
        }
        assert_eq!(board.sat_count()?, 92u32.into());
    }
    recorder.finish()?;

    let mut job = Job::new(&path, "dfs".parse()?);
    job.check = true;
    let result = replay::<Dfs>(&job)?;
    assert!(result.checks.passed > 0 && result.checks.failed == 0);
    println!(
        "92 solutions, and {} checks passed in {}",
        result.checks.passed,
        path.display()
    );
    Ok(())
}

#[test]
fn it_finds_the_solutions_and_replays() {
    main().unwrap();
}
