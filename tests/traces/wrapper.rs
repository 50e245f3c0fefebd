//! The Rust recorder.

use bddtrace_ddi::{
    Annotation, Backend, BinaryOp, Config, Convention, NaryOp, Node, Open, Operation, OperationSet,
    Renaming, ReorderMethod, Result, Var,
};
use bddtrace_engines::Dfs;
use bddtrace_recorder::{Header, Options, Recorder, Tally, Writer};

use crate::{Scratch, number};

/// Calls every operation once or more, and gives back every handle.
fn client<B: Backend>(b: &mut B) -> Result<()> {
    let vars = [0, 1, 2, 3].map(Var::new);
    b.add_variables(3)?;
    let (x, y, z) = (
        b.variable(vars[0])?,
        b.variable(vars[1])?,
        b.variable(vars[2])?,
    );
    let parity = b.nary(NaryOp::Xnor, &[&x, &y, &z])?;
    let copy = b.duplicate(&parity);
    b.add_variables(1)?;
    let w = b.variable(vars[3])?;
    let f = b.ite(&w, &copy, &y)?;
    let g = b.apply(BinaryOp::Less, &parity, &w)?;
    let set = b.apply(BinaryOp::And, &x, &z)?;
    b.group(&vars[..2])?;
    b.set_order(&[vars[3], vars[0], vars[1], vars[2]])?;
    let Node::Branch { low, high, .. } = b.node(&f)? else {
        panic!("f is not constant")
    };
    let mut results = vec![
        b.not(&low)?,
        b.exists(&x, &g)?,
        b.forall(&set, &f)?,
        b.rel_prod(&y, &high, &g)?,
        b.cofactor(&f, &set)?,
        b.restrict(&f, &g)?,
        b.constrain(&g, &f)?,
        b.rename(
            &f,
            &Renaming::new([(vars[1], vars[3]), (vars[3], vars[1])])?,
        )?,
        b.compose(&f, vars[1], &g)?,
        b.vector_compose(&g, &[(vars[0], &f), (vars[3], &y)])?,
        b.support(&g)?,
        b.one_sat(&f)?,
    ];
    assert!(b.equal(&high, &parity)? && !b.implies(&f, &g)?);
    assert_eq!(b.size(&parity, Convention::Complement)?, 4);
    assert_eq!(b.sat_count(&g)?, 4u8.into());
    b.reorder(ReorderMethod::Sift)?;
    results.push(b.apply(BinaryOp::Xor, &f, &g)?);
    b.annotate(Annotation::Output("g", &g))?;
    results
        .into_iter()
        .chain([x, y, z, w, parity, copy, f, g, set, low, high])
        .for_each(|f| b.release(f));
    Ok(())
}

fn recorder(scratch: &Scratch, options: Options) -> Recorder<Dfs> {
    let writer =
        Writer::create_live(scratch.path("out.bdt"), &Header::new("all", "a test")).unwrap();
    Recorder::new(Dfs::open(&Config::default()).unwrap(), writer, options)
}

fn record(scratch: &Scratch, options: Options) -> Tally {
    let mut recorder = recorder(scratch, options);
    client(&mut recorder).unwrap();
    recorder.finish().unwrap()
}

#[test]
fn every_operation_is_recorded_with_its_checks() {
    let scratch = Scratch::new();
    assert_eq!(record(&scratch, Options::default()).rebuilt_operands, 0);
    let info = scratch.info("out.bdt");
    assert_eq!(
        info["operations_by_kind"].as_object().unwrap().len(),
        Operation::ALL.len()
    );
    // The result after `reorder` has no size.
    assert_eq!(
        [
            &info["checks"]["fingerprints"],
            &info["checks"]["sizes"],
            &info["checks"]["answers"]
        ],
        [19, 18, 4]
    );
    assert_eq!(info["releases"], 24);
    assert_eq!(
        scratch.check("out.bdt", "dfs", 35)["outputs"][0]["sat_count"],
        "4"
    );
}

#[test]
fn any_subset_of_the_operations_replays_to_the_same_results() {
    let scratch = Scratch::new();
    for &operation in Operation::ALL {
        let others = Operation::ALL
            .iter()
            .copied()
            .filter(|&other| other != operation);
        for operations in [OperationSet::from_iter([operation]), others.collect()] {
            let tally = record(&scratch, Options::default().with_operations(operations));
            assert!(tally.skipped_calls > 0);
            let info = scratch.info("out.bdt");
            let kinds = info["operations_by_kind"].as_object().unwrap().keys();
            let mut kinds = kinds.map(|name| Operation::from_name(name).unwrap());
            assert!(kinds.all(|kind| operations.contains(kind) || kind == Operation::Ite));
            let least = number(&info["checks"]["fingerprints"]).saturating_sub(3);
            assert_eq!(
                scratch.check("out.bdt", "dfs", least)["outputs"][0]["sat_count"],
                "4"
            );
        }
    }
}

#[test]
fn an_operand_and_its_duplicates_are_rebuilt_once() {
    let all_but_nary = Operation::ALL
        .iter()
        .copied()
        .filter(|&operation| operation != Operation::Nary);
    let tally = record(
        &Scratch::new(),
        Options::default().with_operations(all_but_nary.collect()),
    );
    assert_eq!((tally.rebuilt_operands, tally.rebuilt_nodes), (1, 5));
}

#[test]
fn a_recorder_that_is_dropped_leaves_a_trace_marked_cut_short() {
    let scratch = Scratch::new();
    client(&mut recorder(
        &scratch,
        Options::default().with_checks(false),
    ))
    .unwrap();
    let info = scratch.info("out.bdt");
    assert!(
        info["cut_short"] == true && info["checks"]["fingerprints"] == 0 && info["releases"] == 24,
        "{info}"
    );
}
