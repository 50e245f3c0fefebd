//! What the reader accepts, and what it says of the rest.

use bddtrace_workloads::{Format, Kind, Model, Progress, Solve};

use super::{answers, solved, solved_by};
use crate::probe::Probe;

#[test]
fn each_construct_has_its_meaning() {
    for (text, expected) in [
        // Instances, parameters that are instances, and names defined from outside.
        (
            "VAR low: cell(TRUE); high: cell(low.carry); w: watch(self); DEFINE w.limit := 3;
             SPEC AG AF high.carry
             MODULE cell(in) VAR v: boolean; DEFINE carry := v & in;
             ASSIGN init(v) := FALSE; next(v) := v xor in;
             MODULE watch(top) INVARSPEC count(top.low.v, top.high.v) < limit",
            "4 TT",
        ),
        (
            "ISA base SPEC AG x < 2 MODULE base VAR x: 0..2; INVAR x != 2",
            "2 T",
        ),
        // Bounds from parameters, arrays of arrays and of instances, and subscripts that vary.
        (
            "VAR m: grid(2); SPEC AG (m.i = 1 -> m.cells[m.i].v = m.g[1][0]) SPEC AG m.t[m.i] > 4
             MODULE grid(n) VAR i: 0..n - 1; g: array 0..n - 1 of array 0..0 of boolean;
             cells: array 0..1 of cell; DEFINE t := [5, 7]; INVAR cells[i].v = g[i][0]
             MODULE cell VAR v: boolean;",
            "16 TT",
        ),
        (
            "VAR a: array 1..2 of 0..2; b: array 1..2 of 0..2; ASSIGN a := b;",
            "9 ",
        ),
        (
            "VAR x[0]: boolean; x[1]: boolean; \"a b\": {on}; INVAR x[0] -> x[1]",
            "3 ",
        ),
        // Without fairness a process may never run, and what it does not assign stays.
        (
            "VAR p: process flip; q: process flip; FAIRNESS p.running
             SPEC AF p.x  SPEC AF q.x  SPEC AX !(p.x & q.x)
             MODULE flip VAR x: boolean; ASSIGN init(x) := FALSE; next(x) := !x;",
            "4 TFT",
        ),
        (
            "FROZENVAR f: 1..3; IVAR i: boolean; SPEC f = 2 -> AG f = 2",
            "3 T",
        ),
        (
            "VAR x: {idle, 3, 5}; INVAR x in {idle, 5} SPEC NAME one := AG x != 3;",
            "2 T",
        ),
        // Truth values as older models spell them.
        (
            "VAR b: boolean; DEFINE no := 0; ASSIGN init(b) := no;
             next(b) := case b = 1: 0; 1: {0, 1}; esac; SPEC AG (b -> AX !b) & EF (b & 1)",
            "2 T",
        ),
        (
            "INVARSPEC -7 / 2 = -3 & -7 mod 2 = -1 & 2 + 3 * 4 = 14 & abs(-2) = max(1, min(2, 3))
             INVARSPEC 0h_a :: 0b1_1 = 0ud5_21 & sizeof(0o_77) = 6 & swconst(-1, 4) = -0sd4_1
             INVARSPEC (FALSE -> FALSE -> FALSE) & (TRUE | FALSE & FALSE) & toint(0sb2_10) = -2",
            "1 TTT",
        ),
        (
            "VAR x: -2..3; INVARSPEC abs(x) = max(x, -x) & min(x, 1) < 2 & bool(x) = (x != 0)",
            "6 T",
        ),
        (
            "VAR x: 0..3; /-- a\n-- b --/ INVAR x != 0 & 6 / x > 2 -- c",
            "2 ",
        ),
        // Wide numbers are interleaved, or this would not end.
        (
            "VAR a: word[40]; b: word[40]; INVAR a + 0ud40_1 = b INVARSPEC a != b",
            "1099511627776 T",
        ),
    ] {
        assert_eq!(
            answers(&solved(&format!("MODULE main {text}"))),
            expected,
            "{text}"
        );
    }
}

#[test]
fn a_fault_has_its_line_and_its_cause() {
    let start = "MODULE main\nVAR b: boolean; n: 0..3; e: {x, y}; w: word[4]; a: array 1..2 of boolean;\n\
                 IVAR i: boolean; FROZENVAR f: boolean;\n";
    for (text, cause) in [
        ("INIT b &", "expected an expression, but the file ends"),
        (
            "INIT b b",
            "expected an operator, or a section such as VAR, found \"b\"",
        ),
        ("VAR c: boolean INIT c", "expected \";\", found \"INIT\""),
        ("INIT case b: b; SPEC b", "expected \"esac\""),
        ("VAR c: integer;", "expected a finite type"),
        ("VAR c: 3..1;", "the range 3..1 is empty"),
        ("VAR c: 0..n;", "expected a constant integer"),
        ("VAR c: word[0];", "a word has from 1 to 1024 bits"),
        (
            "VAR b: boolean;",
            "\"b\" is declared twice, first at line 2",
        ),
        ("VAR m: other;", "module \"other\" is not declared"),
        ("VAR m: main;", "module \"main\" is circular"),
        (
            "VAR m: one; MODULE one(p)",
            "has 1 parameters, but is given 0",
        ),
        ("MODULE main", "declared twice, first at line 1"),
        ("INIT c", "\"c\" is not declared"),
        ("INIT n-1 = 0", "put a space before the minus"),
        ("INIT a[3]", "\"a[3]\" is out of the range 1..2"),
        ("INIT a", "\"a\" is an instance or an array"),
        ("INIT n", "type error: expected boolean, found integer"),
        (
            "INIT b + 1 = 2",
            "\"+\" does not apply to boolean and integer",
        ),
        ("INIT e = 1", "\"=\" does not apply to symbol and integer"),
        ("INIT w = 0ud3_1", "unsigned word[4] and unsigned word[3]"),
        ("INIT n = {1, 2}", "integer and set of integer"),
        ("INIT w[4:0] = w", "needs a constant from 0 to 3"),
        ("INIT w = 0ud4_16", "out of the range of its width"),
        ("INIT n = 99999999999999999999", "out of range"),
        ("INIT next(b)", "next belongs to a step"),
        ("SPEC AG i", "the input \"i\" belongs to a step"),
        (
            "SPEC toint(AG b) = 1",
            "does not apply to a temporal formula",
        ),
        ("TRANS next(next(b))", "next is within another next"),
        ("TRANS next(i)", "is an input, and has no next value"),
        (
            "DEFINE p := q; q := !p;",
            "the definition of \"p\" is circular",
        ),
        ("ASSIGN b := a[1]; a[1] := !b;", "is circular"),
        ("ASSIGN init(b) := a[1]; a[1] := b;", "is circular"),
        ("ASSIGN next(b) := next(a[1]); a[1] := b;", "is circular"),
        (
            "ASSIGN init(b) := 2;",
            "\"b\" is boolean, but is assigned integer",
        ),
        (
            "ASSIGN init(b) := TRUE; b := FALSE;",
            "\"b\" is assigned twice",
        ),
        ("ASSIGN next(f) := b;", "is frozen"),
        ("ASSIGN next(i) := b;", "is an input"),
        (
            "ASSIGN next(n) := n + 1;",
            "\"n\" can be assigned a value that is out of its range",
        ),
        ("ASSIGN init(n) := 2..4;", "out of its range"),
        ("CONSTANTS z; ASSIGN init(e) := {x, z};", "out of its range"),
        (
            "ASSIGN next(b) := case n < 3: b; esac;",
            "the conditions of the case are not exhaustive",
        ),
        ("INVAR 4 / n = 2", "the divisor can be 0"),
        ("INVAR a[n]", "the subscript can be out of range"),
        (
            "INVAR w << n + 2 = w",
            "the amount of the shift can be out of range",
        ),
        ("VAR c: array 0..999999999 of boolean;", "too large"),
    ] {
        let error = solved_by(&format!("{start}{text}"), &Solve::usual(Kind::StateMachine));
        let error = error.expect_err(text);
        assert!(
            error.starts_with("line 4: ") && error.contains(cause),
            "{text}: {error}"
        );
    }
}

#[test]
fn what_is_deep_or_explodes_is_read_or_refused() {
    let read = |text: String| {
        let model =
            Format::Smv.parse_model(format!("MODULE main VAR b: boolean; {text}").as_bytes());
        model.map_or_else(|fault| fault.cause, |_| String::new())
    };
    let nested = |depth| format!("INIT {}b{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(read(nested(5000)), "");
    for text in [
        nested(30_000),
        format!("INIT b{}", " xor b".repeat(30_000)),
        format!("SPEC {}b", "AX ".repeat(300)),
    ] {
        assert!(read(text).contains("nested more than"));
    }
    let chain = (0..30_000).map(|at| format!("d{} := d{at} xor d{at};", at + 1));
    assert_eq!(
        read(format!(
            "DEFINE d0 := b; {} INIT d30000",
            String::from_iter(chain)
        )),
        ""
    );
    let name = "x".repeat(1000);
    let doubling =
        (0..40).map(|at| format!("MODULE m{at} VAR {name}: m{0}; {name}2: m{0};\n", at + 1));
    assert!(
        read(format!("m: m0; {} MODULE m40", String::from_iter(doubling))).contains("too large")
    );
}

#[test]
fn what_is_not_ctl_is_skipped_with_a_warning() {
    let text = "#define X\nMODULE main VAR b: boolean;\nLTLSPEC G F b\nLTLSPEC X b\n\
                COMPUTE MIN[b, !b]\nPSLSPEC always {b;b[*]} |-> b!;\nSPEC EF b";
    let model = Format::Smv.parse_model(text.as_bytes()).unwrap();
    let warnings = Vec::from_iter(model.warnings().iter().map(ToString::to_string));
    assert_eq!(
        warnings[0],
        "line 3: LTLSPEC is skipped, as only CTL is checked (and 1 more like it)"
    );
    assert_eq!((warnings.len(), &*answers(&solved(text))), (4, "2 T"));
}

#[test]
fn an_order_file_names_variables_or_bits() {
    let folder = tempfile::tempdir().unwrap();
    let [file, order] = ["m.v2.smv", "m.v2.ord"].map(|name| folder.path().join(name));
    std::fs::write(&file, "MODULE main VAR a: boolean; n: 0..7; c: boolean;").unwrap();
    std::fs::write(&order, "-- top first\nn.0\nc\ngone\nn\n").unwrap();
    let (model, mut probe) = (Model::read(&file).unwrap(), Probe::default());
    let mut solve = Solve::usual(model.kind());
    solve.order = model.own_order().cloned();
    solve.run(&mut probe, &model, &Progress::default()).unwrap();
    assert_eq!(
        Vec::from_iter(probe.variables.iter().step_by(2)),
        ["n.0", "c", "n.2", "n.1", "a"]
    );
    assert_eq!(model.warnings().len(), 2);
    let error = model.read_order(&order).unwrap_err().to_string();
    assert!(
        error.contains("line 4: \"gone\" is not a variable"),
        "{error}"
    );
}
