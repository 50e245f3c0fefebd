//! Nothing is lost in writing, reading or converting.

use std::fs;

use bddtrace_ddi::{ReorderMethod, Var};
use bddtrace_traces::{Dialect, Ending, Event, Header, RecordedOrder, Writer};
use proptest::prelude::*;

use crate::{Contents, EVERYTHING, EVERYTHING_V1, contents, contents_of, convert, random, seeded};

/// Text made of what the format gives a meaning to.
fn awkward_text() -> impl Strategy<Value = String> {
    let pieces = [
        "", "a", " ", "\"", "\\", "\n", "\r", "#", "@ ", "f(", "[", "%", ";", "é", "\u{85}", "\0",
        "\\x41",
    ];
    prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..5)
        .prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_trace_survives_every_format(
        steps in prop::collection::vec((any::<u8>(), any::<u64>(), awkward_text()), 0..120),
        texts in [awkward_text(), awkward_text(), awkward_text()],
        flags in any::<[bool; 3]>(),
    ) {
        let mut header = Header::new(&texts[0], &texts[1]).with(&texts[2], &texts[0]);
        header.paired = flags[0];
        header.dialect = if flags[1] { Dialect::CubeLast } else { Dialect::CubeFirst };
        let ending = if flags[2] { Ending::Complete } else { Ending::CutShort };
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a.bdt", "b.trace", "c.BDT.GZ", "d.Trace.gz"].map(|name| folder.path().join(name));

        let mut writer = Writer::create(&paths[0], &header).unwrap();
        let mut events = Vec::new();
        random::events(&steps, |event| {
            writer.write(&event).unwrap();
            events.push(format!("{event:?}"));
        });
        writer.finish(ending).unwrap();
        paths.windows(2).for_each(|pair| convert(&pair[0], &pair[1]));

        let written = Contents { header, events, ending };
        for path in &paths {
            prop_assert_eq!(&contents(path).unwrap(), &written);
        }
    }
}

#[test]
fn a_version_1_file_still_reads() {
    assert_eq!(
        contents_of(EVERYTHING_V1).unwrap(),
        contents_of(EVERYTHING).unwrap()
    );
}

#[test]
fn a_version_2_file_still_reads() {
    let stored = include_bytes!("../fixtures/groups-v2.bdt");
    let contents = contents_of(stored).unwrap();
    assert_eq!((stored[8], EVERYTHING_V1[8]), (2, 1));
    assert_eq!(
        contents,
        contents_of(include_str!("../fixtures/groups.trace")).unwrap()
    );
    let fidelity = contents.header.fidelity.unwrap();
    assert_eq!(
        (fidelity.recorded_share(), fidelity.rebuilt_share()),
        (0.25, 0.25)
    );
    assert_eq!(fidelity.unrecorded[0].function, "a b");
}

fn through_binary(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.trace", "b.bdt", "c.trace"].map(|name| folder.path().join(name));
    fs::write(&paths[0], text).unwrap();
    paths
        .windows(2)
        .for_each(|pair| convert(&pair[0], &pair[1]));
    fs::read_to_string(&paths[2]).unwrap()
}

#[test]
fn extended_text_comes_back_letter_for_letter() {
    assert_eq!(through_binary(EVERYTHING), EVERYTHING);
}

#[test]
fn classic_text_comes_back_classic() {
    let text = "# first\n#@ dialect(\"cube-last\");\nMODULE m\nINPUT STATE_VAR_ASSOCIATE_CURR_NEXT_INTERLEAVE\n  x, 1;\n\
        OUTPUT\n  r, x;\nSTRUCTURE\n  true = new_int_leaf(1); % 1\n  # why\n  t = exists(true, x);\n  \
        r = vars_curr_to_next(t);\n  are_equal(r, 1); % 0\nENDMODULE\n";
    assert_eq!(through_binary(text), text);
}

#[test]
fn the_recorded_order_is_lost_by_reordering_until_one_is_set() {
    let order = [Var::new(0)];
    let mut recorded = RecordedOrder::default();
    assert!(recorded.is_known());
    for (event, known) in [
        (Event::Reorder(ReorderMethod::Sift), false),
        (Event::SetOrder(&order), true),
        (Event::AutoReorder(None), true),
        (Event::AutoReorder(Some(ReorderMethod::Sift)), false),
        (Event::SetOrder(&order), false),
        (Event::AutoReorder(None), false),
        (Event::SetOrder(&order), true),
    ] {
        recorded.observe(&event);
        assert_eq!(recorded.is_known(), known, "after {event:?}");
    }
}
