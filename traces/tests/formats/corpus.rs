//! The public traces.

use std::fs;
use std::path::Path;

use bddtrace_traces::Dialect;

use crate::{contents, contents_of, convert};

#[test]
#[ignore = "needs BDDTRACE_CORPUS"]
fn every_public_trace_converts_without_loss() {
    let corpus = std::env::var_os("BDDTRACE_CORPUS").expect("BDDTRACE_CORPUS is set");
    let scratch = tempfile::tempdir().unwrap();
    let [binary, text] = ["a.bdt", "a.trace"].map(|name| scratch.path().join(name));
    let mut files = 0;
    for folder in fs::read_dir(Path::new(&corpus).join("traces")).unwrap() {
        let folder = folder.unwrap().path();
        for path in fs::read_dir(&folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            let original = contents(&path).unwrap();
            convert(&path, &binary);
            convert(&binary, &text);
            assert!(contents(&text).unwrap() == original, "{path:?}");
            // Only a recording releases a handle later than its last use.
            let is_recording = path.extension().is_some_and(|end| end == "bdt");
            assert!(
                is_recording || !fs::read_to_string(&text).unwrap().contains("release("),
                "{path:?}"
            );

            let is_scout = folder.ends_with("smv-scout");
            assert_eq!(
                original.header.dialect == Dialect::CubeLast,
                is_scout,
                "{path:?}"
            );
            if is_scout {
                let unannounced = fs::read_to_string(&path)
                    .unwrap()
                    .replace("role of arguments", "");
                assert_eq!(
                    contents_of(unannounced).unwrap().header.dialect,
                    Dialect::CubeLast,
                    "{path:?}"
                );
            }
            files += 1;
        }
    }
    assert_eq!(files, 61);
}
