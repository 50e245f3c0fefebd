//! Files as people save them, and the command as people install it.

use crate::desk::{Desk, SMALL};

/// The same text with a comment in French, in each encoding and with each kind of line end.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let text = format!("# déjà vu\n\n{}", text.replace(' ', "\t"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    vec![
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn every_kind_of_text_reads_the_same_however_it_is_saved() {
    let desk = Desk::new();
    let netlist = "INPUT(a)\nINPUT(b)\nOUTPUT(r)\nr = AND(a, b)\n";
    // Seven nodes as declared, and five with c on top.
    desk.write(
        "choice.trace",
        "MODULE m INPUT a, b, c; OUTPUT r; STRUCTURE r = ite(c, a, b); ENDMODULE",
    );
    let suite = "traces = [\"small.trace\"]\nrepeat = 1\nbackends = [\"bfs\"]\n";
    for (name, text, command, pointer, expected) in [
        ("é a.TRACE", SMALL, "replay --check", "/output_nodes", "4"),
        ("é a.BENCH", netlist, "replay --check", "/output_nodes", "4"),
        (
            "é a.ORDER",
            "c\na\nb\n",
            "replay choice.trace --check --order",
            "/output_nodes",
            "5",
        ),
        ("é a.TOML", suite, "bench", "/baseline", "\"bfs\""),
    ] {
        for (number, bytes) in savings(text).into_iter().enumerate() {
            desk.write(name, bytes);
            let output = desk
                .command(command)
                .args([name, "--format", "json"])
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{name}, saving {number}: {output:?}"
            );
            let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(
                json.pointer(pointer).unwrap().to_string(),
                expected,
                "{name}, saving {number}"
            );
        }
    }
}

#[test]
fn there_are_completions_and_a_man_page_for_every_command() {
    let desk = Desk::new();
    assert!(desk.run(0, "completions bash").0.contains("--differential"));
    assert!(desk.run(0, "man").0.contains(".TH bddtrace 1"));
    desk.run(0, "man -o pages");
    assert!(desk.read("pages/bddtrace-bench.1").contains(r"\-\-repeat"));
    assert!(!desk.path("pages/bddtrace-worker.1").exists());
}
