//! Files as tools write them: what each means, and what the reader warns of.

use bddtrace_workloads::Format::{self, Bench, Blif, Cnf, Pla};

use crate::probe::{meaning, parse};

#[test]
fn each_dialect_has_its_meaning_and_its_warning() {
    const LATCHES: &str = "d c k p q: p.next=00000000000000001111111111111111 q.next=00000000000000001111111111111111";
    #[rustfmt::skip]
    let cases: &[(Format, &str, &str, &str)] = &[
        (Bench, "INPUT(a,b,c)\nOUTPUT(f,g,h,k)\nf = LUT 0x1b (a,b,c)\ng = MUX(a,b,c)\nh = NXOR(a,b)\nk = LUT 0x2(c)\n",
            "a b c: f=11001010 g=01010011 h=11000011 k=01010101", ""),
        (Bench, "INPUT(a)\nq = DFFRSE(a, gnd, gnd, gnd, gnd)\n", "a q: q.next=0011", ""),
        (Bench, "INPUT(a)\nq = DFFRSE(a, a, gnd, gnd, gnd)\n", "a q: q.next=0011", "line 2: dffrse takes its first"),
        (Bench, "INPUT(a)\nOUTPUT(a)\nb = NOT(x)\nc = NOT(y)\n", "a: a=01", "line 3: \"x\" is used but never defined; no output needs it, so it is left out (and 1 more"),
        (Blif, ".model low\n.inputs i\n.outputs o\n.names i o\n0 1\n.end\n.model top\n.inputs a\n.outputs f\n.subckt low i=a o=f\n", "a: f=10", ""),
        (Blif, ".model one\n.inputs a\n.outputs a\n.model two\n", "a: a=01", "line 4: model \"one\" is taken as the top"),
        (Blif, ".clock k idle\n.inputs a\n.outputs f\n.names a k f\n1\\\n0 1\n0 1 1\n", "a k: f=0110", ""),
        (Blif, ".inputs a\n.outputs a\n.area 3\n.negate a\n", "a: a=01", "line 4: .negate is not applied"),
        (Blif, ".inputs d c k\n.latch d p re c\n.latch d q re c\n", LATCHES, ""),
        (Blif, ".inputs d c k\n.latch d p re c\n.latch d q re k\n", LATCHES, "line 3: latches have the clocks \"c\" and \"k\""),
        (Blif, ".inputs d c k\n.latch d p re c\n.latch d q fe c\n", LATCHES, "line 3: latches differ in the edge"),
        (Blif, ".inputs d c k\n.latch d p ah c\n.latch d q\n", LATCHES, "line 2: a latch follows the level"),
        (Blif, ".inputs d c k\n.latch d p\n.latch d q re p\n", LATCHES, "line 3: the clock \"p\" is computed"),
        (Blif, ".inputs a b s\n.outputs f g\n.subckt $_MUX_ A=a B=b S=s Y=f\n.gate $_AOI3_ A=a B=$true C=s Y=g\n", "a b s: f=00011011 g=10100000", ""),
        (Blif, ".inputs d e r\n.subckt $_SDFFE_PN1P_ C=k D=d E=e R=r Q=q\n", "d e r q: q.next=1101110011011111", "line 2: Yosys writes no initial value"),
        (Pla, "a title\n.i 1\n.o 1\n0 1\n", "x0: y0=10", "line 1: \"a title\" stands above"),
        (Pla, ".i 1\n.o 2\n.ob f\n0 10\n", "x0: f=10 y1=00", "line 3: there are 1 names for 2 outputs"),
        (Pla, ".i 1\n.o 1\n.p 900\n0 1\n", "x0: y0=10", "line 3: .p claims 900 cubes, but there are 1"),
        (Pla, ".i 1\n.o 1\n.phase 0\n0 1\n", "x0: y0=10", "line 3: .phase is not applied"),
        (Cnf, "c 1 C# support\nc 2$ aux\np cnf 2 1\nx1 -2 0\n", "C# support aux: cnf=1001", ""),
        (Cnf, "c 2 variables\nc independent\np cnf 2 2\np cnf 2 2\n1 0\n2", "1 2: cnf=0001", ""),
        (Cnf, "p cnf 1 1\n1 0\n0\n", "1: cnf=01", "line 3: a 0 after the declared clauses"),
        (Cnf, "p cnf 1 1\n1 0\n%\n-1 0\n", "1: cnf=01", "line 4: % ends the formula"),
        (Cnf, "p cnf 2 1\n1 0\n2 0\n", "1 2: cnf=0001", "line 1: the header claims 1 clauses, and there are 2"),
        (Cnf, "p cnf 1 99\n1 0\n", "1: cnf=01", "line 1: the header claims 99 clauses, and there are 1; all are used, but"),
        (Cnf, "p cnf 1 1\n2 0\n", "1 2: cnf=0101", "line 1: the header claims 1 variables, and there are 2"),
        (Cnf, "p cnf 1 1\nw 1 0.5\n1 0\n", "1: cnf=01", "line 2: weights are not applied"),
        (Cnf, "c p show 1 0\np cnf 2 1\n2 0\n", "1 2: cnf=0101", "the projection applies only in solving"),
    ];
    for &(format, text, expected, warning) in cases {
        let netlist = parse(format, text);
        assert_eq!(meaning(&netlist), expected, "{text}");
        let warnings: Vec<_> = netlist.warnings().iter().map(ToString::to_string).collect();
        assert_eq!(
            warnings.len(),
            usize::from(!warning.is_empty()),
            "{text}: {warnings:?}"
        );
        assert!(
            warnings.iter().all(|w| w.starts_with(warning)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_lut_is_its_table() {
    for table in 0..=u8::MAX {
        let text = format!("INPUT(c, b, a)\nOUTPUT(f)\nf = LUT {table:#x} (a, b, c)\n");
        let rows = format!("c b a: f={:08b}", table.reverse_bits());
        assert_eq!(meaning(&parse(Bench, text)), rows);
    }
}

#[test]
fn named_variables_may_still_be_ordered_by_number() {
    let folder = tempfile::tempdir().unwrap();
    let (netlist, path) = (
        parse(Cnf, "c 1 a\nc 2 b\np cnf 2 0\n"),
        folder.path().join("order"),
    );
    let read = |text: &str| {
        std::fs::write(&path, text).unwrap();
        netlist.read_order(&path)
    };
    assert_eq!(read("2 1").unwrap(), read("b a").unwrap());
    assert!(read("b 1").is_err());
}
