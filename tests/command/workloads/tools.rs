//! The netlist readers against ABC and Yosys, which `.ci/steps/netlists.sh` installs.

use std::fs;
use std::process::Command;

use crate::desk::{Desk, corpus};

fn run(desk: &Desk, tool: &str, flag: &str, script: &str) {
    let output = Command::new(tool)
        .current_dir(&desk.0)
        .args([flag, script])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
#[ignore = "needs the corpus and ABC"]
fn what_abc_reads_and_writes_means_the_same_to_us() {
    let desk = Desk::new();
    desk.write(
        "gates.bench",
        "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(f)\nOUTPUT(g)\nf = MUX(a, b, q)\ng = NXOR(c, t)\n\
         t = LUT 0x1b4 (a, b, c, p)\np = DFF1(f)\nq = DFFRSE(g, gnd, gnd, gnd, gnd)\n",
    );
    for name in ["iscas85/c432", "iscas89/s382"] {
        let file = corpus().join(format!("netlists/{name}.bench"));
        fs::copy(&file, desk.0.path().join(file.file_name().unwrap())).unwrap();
    }
    for name in ["gates", "c432", "s382"] {
        let script = format!(
            "read {name}.bench; write_blif {name}.blif; strash; if -K 6; write_bench {name}-lut.bench"
        );
        run(&desk, "berkeley-abc", "-c", &script);
        assert!(desk.read(&format!("{name}-lut.bench")).contains("LUT 0x"));
        for twin in [".blif", "-lut.bench"] {
            desk.run(0, &format!("equiv {name}.bench {name}{twin}"));
        }
    }
}

#[test]
#[ignore = "needs Yosys"]
fn each_cell_of_yosys_is_what_yosys_makes_of_it() {
    let library = fs::read_to_string(std::env::var_os("BDDTRACE_YOSYS_CELLS").unwrap()).unwrap();
    let cells = library
        .lines()
        .filter_map(|line| line.strip_prefix("module \\")?.split_once(" ("));
    let cells: Vec<_> = cells.filter(|(name, _)| *name != "$_TBUF_").collect();
    assert!(cells.len() > 100);
    let (desk, mut script) = (Desk::new(), String::new());
    for (name, ports) in &cells {
        let ports: Vec<_> = ports.trim_end_matches(");").split(", ").collect();
        let (output, inputs) = ports.split_last().unwrap();
        let wires: String = ports.iter().map(|port| format!(" {port}={port}")).collect();
        let text = format!(
            ".model m\n.inputs {}\n.outputs {output}\n.subckt {name}{wires}\n.end\n",
            inputs.join(" ")
        );
        desk.write(&format!("{name}.blif"), text);
        let lower = match *output {
            "Q" => "async2sync; dffunmap",
            _ if name.starts_with("$_MUX") => "techmap -map +/simcells.v; simplemap",
            _ => "aigmap",
        };
        script += &format!(
            "design -reset; read_blif {name}.blif; {lower}; write_blif {name}-plain.blif\n"
        );
    }
    desk.write("script", script);
    run(&desk, "yosys", "-qs", "script");
    for (name, _) in cells {
        let mut plain = desk.read(&format!("{name}-plain.blif"));
        assert!(!plain.contains(".subckt"), "{name}");
        // By their definitions these keep a set or a reset, which `async2sync` shows but does not store.
        if name.starts_with("$_SR_") || name.starts_with("$_DLATCH") {
            let (gates, latch) = plain.split_once(".latch ").unwrap();
            plain = format!("{gates}.latch Q {}", latch.split_once(' ').unwrap().1);
            desk.write(&format!("{name}-plain.blif"), plain);
        }
        desk.run(
            0,
            &format!("equiv {name}.blif {name}-plain.blif --order fan-in"),
        );
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_design_from_yosys_is_the_same_however_it_is_written() {
    let desk = Desk::new();
    desk.write(
        "count.v",
        "module next(input [3:0] a, output [3:0] y); assign y = a == 9 ? 0 : a + 1; endmodule\n\
         module top(input clk, clear, go, output reg [3:0] q); wire [3:0] d; next n(q, d);\n\
         initial q = 0; always @(posedge clk) if (clear) q <= 0; else if (go) q <= d; endmodule\n",
    );
    let script = "read_verilog count.v; synth -top top; write_blif cells.blif; \
                  write_blif -icells -gates -conn -attr -cname -impltf gates.blif; dffunmap; write_blif plain.blif";
    run(&desk, "yosys", "-qp", script);
    assert!(desk.read("cells.blif").contains("$_SDFFE_"));
    assert_eq!(
        desk.json(0, "import plain.blif -o t.bdt --reach")["states"],
        "10"
    );
    for file in ["cells", "gates"] {
        desk.run(0, &format!("equiv plain.blif {file}.blif"));
    }
}
