//! What each format means, and what each reader refuses.

use std::io::Write;

use bddtrace_workloads::Format::{self, Aiger, Bench, Blif, Bnet, Cnf, Pla, Pnml, Qcir};
use bddtrace_workloads::{Netlist, Schedule};

use crate::probe::{built, meaning, parse};

/// One file of each format with most of what it can have, and what it means.
pub const SAMPLES: [(Format, &str, &str); 5] = [
    (
        Bench,
        "# by Jos\u{e9}\nINPUT(a)\ninput( b )\nOUTPUT(f)\nOUTPUT(a)\nOUTPUT(k)\n\
         f = nand(t, u, vdd) # used before defined\nt = BUFF(a)\nu = BUF(v)\nv = XOR(b, q)\n\
         q = DFF(n)\nn = NOT(q)\nk = gnd\n",
        "a b q: f=11111001 a=00001111 k=00000000 q.next=10101010",
    ),
    (
        Blif,
        "# by Jos\u{e9}\n.model top\n.inputs a \\\n b\n.outputs f off zero nil one a\n\
         .default_input_arrival 0 0\n.subckt two x=a y=b z=f\n.names a b off\n11 0\n00 0\n\
         .names zero\n.names nil\n0\n.names one\n1\n.latch f q re clk 1\n\
         .exdc\n.names a f\n1 1\n.end\n\
         .model two\n.inputs x y\n.outputs z\n.subckt inv i=y o=t\n.names x t z\n11 1\n.end\n\
         .model inv\n.inputs i\n.outputs o\n.names i t\n0 1\n.conn t o\n.end\n",
        "a b q: f=00001100 off=00111100 zero=00000000 nil=00000000 one=11111111 a=00001111 \
         q.next=00001100",
    ),
    (
        Pla,
        "# by Jos\u{e9}\n.i 3\n.o 3\n.ilb a b\n c\n.ob f g h\n.p 3\n.type fd\n\
         1-1|1~0\n0 1\n2 1\n1-\n000 0 4 ~\n.e\n",
        "a b c: f=00110101 g=10110000 h=00000000",
    ),
    (
        Aiger,
        "aag 7 2 1 2 2 1 1 1 1\n2\n4\n6 15 6\n14\n1\n7\n3\n2\n2\n5\n0\n14 12 7\n12 2 5\n\
         i0 first input\nl0 q\no1 on\nb0 oops\nc\nby Jos\u{e9}\n",
        "first input i1 q: o0=00001000 on=11111111 oops=10101010 c0=11110000 j0.0=00001111 \
         j0.1=11001100 f0=00000000 q.next=11110111",
    ),
    (
        Cnf,
        "c by Jos\u{e9}\np cnf 3  2\n1\n -2 0 2\nc within a clause\n1 0\n%\n0\n",
        "1 2 3: cnf=00001111",
    ),
];

pub const BINARY: &[u8] = b"aig 5 2 1 1 2\n11\n10\n\x03\x03\x02\x01i1 b\nc\n\xff\0";

/// The text in each encoding, and with each kind of line end.
pub fn savings(text: &str) -> [Vec<u8>; 11] {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    [
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n").into(),
        text.trim_end().into(),
        format!("{text}\x1a").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ]
}

#[test]
fn each_format_has_its_meaning_however_it_is_saved() {
    for (format, text, expected) in SAMPLES {
        for (i, bytes) in savings(text).iter().enumerate() {
            assert_eq!(meaning(&parse(format, bytes)), expected, "variant {i}");
        }
    }
}

#[test]
fn binary_aiger_is_read() {
    let expected = "i0 b l0: o0=00001000 l0.next=11110111";
    assert_eq!(meaning(&parse(Aiger, BINARY)), expected);
    // The two differences of this gate, 2 and 198, take three bytes.
    let wide = parse(Aiger, b"aig 101 100 0 1 1\n202\n\x02\xc6\x01");
    let mut probe = built(&wide, &crate::probe::declared(&wide), Schedule::Linear);
    assert_eq!(probe.tables(&["i0", "i99"].map(String::from)), ["0001"]);
}

#[test]
fn each_pla_type_gives_the_on_set() {
    let types = [
        ("f", "1000"),
        ("fd", "1000"),
        ("fr", "1000"),
        ("fdr", "1000"),
    ];
    for (kind, table) in types.into_iter().chain([("r", "1011"), ("dr", "1001")]) {
        let text = format!(".i 2\n.o 1\n.type {kind}\n00 1\n01 0\n10 -\n11 ~\n");
        assert_eq!(meaning(&parse(Pla, text)), format!("x0 x1: y0={table}"));
    }
}

#[test]
fn empty_sums_and_products_are_constants() {
    assert_eq!(meaning(&parse(Cnf, "p cnf 1 0\n")), "1: cnf=11");
    assert_eq!(meaning(&parse(Cnf, "p cnf 1 1\n0\n")), "1: cnf=00");
    assert_eq!(
        meaning(&parse(Pla, ".i 1\n.o 2\n- 10\n")),
        "x0: y0=11 y1=00"
    );
}

#[test]
fn faults_have_a_place_and_a_cause() {
    #[rustfmt::skip]
    let cases: &[(Format, &[u8], &str)] = &[
        (Bench, b"", "there is no output"),
        (Bench, b"OUTPUT(f)\nf = AND(g, f)\n", "line 2: \"g\" is used but never defined"),
        (Bench, b"OUTPUT(f)\nf = NOT(g)\ng = NOT(h)\nh = NOT(g)\n", "line 3: a combinational cycle runs through \"g\", \"h\""),
        (Bench, b"INPUT(a)\n\na = NOT(a)\n", "line 3: \"a\" is already defined at line 1"),
        (Bench, b"INPUT(a)\nf = NOT(a, a)\n", "line 2: not takes one input, not 2"),
        (Bench, b"INPUT(a)\nf = MAJ(a)\n", "line 2: there is no gate \"maj\""),
        (Bench, b"INPUT(a)\nf = AND(a,\n", "line 2: expected INPUT(net)"),
        (Bench, b"INPUT(a)\nf = AND(a,)\n", "line 2: expected the name of a net"),
        (Bench, b"INPUT(a)\n\0", "line 2: a zero byte"),
        (Blif, b".outputs f\n.names f f\n1 1\n0 1\n", "line 2: a combinational cycle runs through \"f\""),
        (Blif, b".names a f\n11 1\n", "line 2: the cube has 2 columns for 1 inputs"),
        (Blif, b".names a f\n1 1\n0 0\n", "line 3: the cover mixes"),
        (Blif, b".names a f\n1 1\n.nmaes b g\n1 1\n", "line 4: expected a directive"),
        (Blif, b".inputs a\n.gate inv a=a O=f\n", "line 2: .gate needs a cell library"),
        (Blif, b".latch a b 7\n", "line 1: expected a latch's"),
        (Blif, b".model m\n.subckt m\n", "line 2: model \"m\" contains itself"),
        (Blif, b".model m\n.subckt n\n", "line 2: model \"n\" is not defined"),
        (Blif, b".model m\n.subckt n x=a\n.model n\n", "line 2: model \"n\" has no port \"x\""),
        (Blif, b".model m\n.outputs f\n.subckt n y=f\n.model n\n.inputs x y\n.names x y\n1 1\n", "line 6: \"n_0.x\" is used but never"),
        (Pla, b".i 2\n.o 1\n1 1\n11 1\n", "line 3: the cube does not have the 3 columns"),
        (Pla, b".i 2\n.o 1\n11 1\n1", "line 4: the cube does not have the 3 columns"),
        (Pla, b".i 2\n.o 1\n1x 1\n", "line 3: column 2 is 'x'"),
        (Pla, b"11 1\n", "line 1: .i and .o must come first"),
        (Pla, b".i 4000000000\n", "line 1: it claims 4000000000 inputs"),
        (Pla, b".i 1\n.o 4000000000\n", "line 2: it claims 4000000000 outputs"),
        (Aiger, b"aig 2000000000 2000000000 0 0 0\n", "line 1: it claims 2000000000 inputs"),
        (Aiger, b"aig 2000000000 0 0 0 2000000000\n", "line 1: it claims 2000000000 and gates"),
        (Aiger, b"aag 99999999999999999999999 0 0 0 0\n", "line 1: it claims 99999999999999999999999 variables"),
        (Aiger, b"aag 0 0 0 0 0 0 0 1\n9000000000\n", "line 3: the file ends"),
        (Aiger, b"aag 2 1 0 1 0\n2\n4\n", "line 3: \"literal 4\" is used but never defined"),
        (Aiger, b"aag 1 1 0 1 0\n2\n4\n", "line 3: literal 4 is beyond"),
        (Aiger, b"aag 1 0 0 1 1\n2\n2 2 2\n", "line 3: a combinational cycle"),
        (Aiger, b"aag 2 1 0 1 0\n2\n2\n4 2 2\n", "line 4: \"4 2 2\" is neither counted"),
        (Aiger, b"aag 2 0 1 0 0\n2 2 4\n", "line 2: a latch resets to 0, 1 or itself"),
        (Aiger, b"aig 2 1 0 1 1\n4\n\x02", "byte 16: the file ends within"),
        (Aiger, b"aig 2 1 0 1 1\n4\n\x05\0", "byte 16: an and gate has an operand below"),
        (Cnf, b"1 0\n", "line 1: expected \"p cnf"),
        (Cnf, b"p cnf 1 1\n-5000000 0\n", "line 2: literal -5000000 is beyond"),
        (Cnf, b"p cnf 1 2\n1\n", "line 2: the last clause does not end in 0"),
        (Bench, b"INPUT(a)\nf = LUT 0x8 (a)\n", "line 2: expected 0x and a table of 2 bits"),
        (Bench, b"q = DFF(d)\n", "line 1: \"d\" is used but never defined"),
        (Blif, b".model m\n.subckt n\n.model n\n.blackbox\n", "line 2: model \"n\" is a black box"),
        (Blif, b".subckt $add A=a\n", "line 1: model \"$add\" is none of Yosys's"),
        (Blif, b".subckt $_AND_ A=a Y=y\n", "line 1: $_AND_ needs each of its ports, A B Y"),
        (Cnf, b"p cnf 1 1\np cnf 2 1\n", "line 2: this header contradicts the one at line 1"),
        (Cnf, b"p wcnf 1 1\n3 1 0\n", "line 1: expected \"p cnf"),
        (Cnf, b"c ind 2 0\np cnf 1 0\n", "line 1: the projection has variable 2"),
        (Cnf, b"p cnf 1 0\ne 1 0\na 1 0\n", "line 3: variable 1 is quantified twice"),
        (Cnf, b"p cnf 1 1\n1 0\na 1 0\n", "line 3: a quantifier stands after a clause"),
        (Cnf, b"p cnf 1 0\na 1 0\n", "it is a quantified CNF formula, not a netlist"),
        (Qcir, b"exists(a)\n", "there is no output"),
        (Qcir, b"exists(a)\nforall(a)\n", "line 2: \"a\" is already defined at line 1"),
        (Qcir, b"output(g)\ng = and(a)\n", "line 2: \"a\" is used but never defined"),
        (Qcir, b"output(g)\ng = and(-g)\n", "line 2: a combinational cycle"),
        (Qcir, b"output(g)\ng = and\n", "line 2: expected exists("),
        (Qcir, b"output(g)\ng = ite(g)\n", "line 2: ite takes three"),
        (Bnet, b"targets, factors\n", "there is no rule"),
        (Bnet, b"a, b\na, !b\n", "line 2: \"a\" is already defined at line 1"),
        (Bnet, b"a, (b | c\n", "line 1: expected &, | or ), but the line ends"),
        (Bnet, b"a, b and c\n", "line 1: expected & or |, found \"and\""),
        (Bnet, b"a, b, 0.5\n", "line 1: a third column is for probabilistic"),
        (Bnet, b"a, sumgt(a, b)\n", "line 1: sumgt(...) is none of"),
        (Pnml, b"\n<pnml>\n<net></nut>", "line 3: it is not XML"),
        (Pnml, b"\n<!DOCTYPE p [<!ENTITY e SYSTEM 'other.pnml'>]><pnml>&e;</pnml>", "line 2: a DOCTYPE may define entities"),
        (Pnml, b"<pnml>\n<net type='x/symmetricnet'/></pnml>", "line 2: the net is coloured"),
        (Pnml, b"<pnml><net>\n<place id='p'><hlinitialMarking/></place></net></pnml>", "line 2: the net is coloured (place \"p\""),
        (Pnml, b"<pnml><net><place id='p'/>\n<transition id='p'/></net></pnml>", "line 2: the id \"p\" is given twice"),
        (Pnml, b"<pnml><net><place id='p'/><referencePlace id='r' ref='r'/><arc source='r' target='p'/></net></pnml>", "line 1: the source \"r\" is no place"),
        (Pnml, b"<pnml><net><place id='p'/><arc><type value='inhibitor'/></arc></net></pnml>", "line 1: a place/transition net has no arcs of the type \"inhibitor\""),
        (Cnf, b"p cnf 4000000000 1\n", "line 1: it claims 4000000000 variables"),
        (Cnf, b"p cnf 1 4000000000\n", "line 1: it claims 4000000000 clauses"),
    ];
    for &(format, bytes, expected) in cases {
        let message = format.parse(bytes).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}, not {expected}");
    }
}

#[test]
fn a_hierarchy_that_explodes_is_refused_before_it_is_flattened() {
    let nested = |depth: usize, copies: usize| {
        let inner = |i: usize| format!(".subckt m{}\n", i + 1).repeat(copies);
        let models: String = (0..depth)
            .map(|i| format!(".model m{i}\n{}", inner(i)))
            .collect();
        let fault = Blif.parse(format!("{models}.model m{depth}\n").as_bytes());
        fault.unwrap_err().cause
    };
    assert!(nested(40, 2).contains("flattens to more than"));
    assert!(nested(50_000, 1).contains("nested more than"));
}

#[test]
fn files_are_known_by_extension_and_unpacked() {
    let folder = tempfile::tempdir().unwrap();
    let (_, text, expected) = SAMPLES[0];
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), Default::default()).unwrap();
    for packer in [&mut gzip as &mut dyn Write, &mut bzip2, &mut xz] {
        packer.write_all(text.as_bytes()).unwrap();
    }
    let all = [gzip.finish(), bzip2.finish(), xz.finish()].map(Result::unwrap);
    for (name, packed) in ["C.BENCH.GZ", "C.bench.bz2", "C.bench.xz"].iter().zip(all) {
        let path = folder.path().join(name);
        std::fs::write(&path, &packed).unwrap();
        assert_eq!(meaning(&Netlist::read(&path).unwrap()), expected);
        assert_eq!(Format::stem(&path), "C");
        std::fs::write(&path, packed.repeat(2)).unwrap();
        assert!(
            Netlist::read(&path)
                .unwrap_err()
                .fault
                .cause
                .contains("already defined")
        );
        std::fs::write(&path, &packed[..packed.len() - 9]).unwrap();
        let message = Netlist::read(&path).unwrap_err().to_string();
        assert!(
            message.contains(&format!("{name}: cannot read it")),
            "{message}"
        );
    }
}

#[test]
fn an_order_file_lists_each_variable_once() {
    let folder = tempfile::tempdir().unwrap();
    let (netlist, path) = (parse(Aiger, SAMPLES[3].1), folder.path().join("order"));
    let read = |text: &str| {
        std::fs::write(&path, text).unwrap();
        netlist.read_order(&path).map_err(|e| e.fault.to_string())
    };
    let order = read("\u{feff}q, i1 # two\r\nfirst input\r\n").unwrap();
    let variables = built(&netlist, &order, Schedule::Linear).variables;
    assert_eq!(variables, ["q", "i1", "first input"]);
    assert_eq!(read("q\nq").unwrap_err(), "line 2: \"q\" is listed twice");
    assert_eq!(
        read("z").unwrap_err(),
        "line 1: \"z\" is not an input or a latch"
    );
    let missing = "it leaves out 2 of the variables, first \"first input\"";
    assert_eq!(read("q").unwrap_err(), missing);
}
