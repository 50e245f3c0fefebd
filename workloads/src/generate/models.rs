//! A scalable model of each kind that is solved, as the text of its file.

use crate::dice::Dice;

/// In QCIR: whether the first player wins when two take turns to occupy one of `cells` in a row,
/// never beside an occupied one, and who cannot move loses. A move is a cell's number in binary.
pub(super) fn kayles(cells: usize) -> String {
    let (moves, width) = (cells.div_ceil(2), cells.ilog2() + 1);
    let (mut prefix, mut gates) = (String::new(), String::new());
    for turn in 0..moves {
        let bits: Vec<_> = (0..width).map(|bit| format!("m{turn}_{bit}")).collect();
        prefix += &format!("{}({})\n", ["exists", "forall"][turn % 2], bits.join(", "));
        let mut choices = Vec::new();
        for cell in 0..cells {
            let sign = |bit: usize| ["-", ""][cell >> bit & 1];
            let literals = bits
                .iter()
                .enumerate()
                .map(|(bit, name)| sign(bit).to_owned() + name);
            let near = cell.saturating_sub(1)..cells.min(cell + 2);
            let near = near.map(|other| format!(", at{turn}_{other}"));
            let (at, next) = (format!("at{turn}_{cell}"), turn + 1);
            if turn == 0 {
                gates += &format!("barred0_{cell} = or()\n");
            }
            gates += &format!("{at} = and({})\n", Vec::from_iter(literals).join(", "));
            gates += &format!("takes{turn}_{cell} = and({at}, -barred{turn}_{cell})\n");
            gates += &format!(
                "barred{next}_{cell} = or(barred{turn}_{cell}{})\n",
                String::from_iter(near)
            );
            choices.push(format!("takes{turn}_{cell}"));
        }
        gates += &format!("legal{turn} = or({})\n", choices.join(", "));
        gates += &format!("wins{turn} = and(legal{turn}, -wins{})\n", turn + 1);
    }
    format!("#QCIR-G14\n{prefix}output(wins0)\n{gates}wins{moves} = or()\n")
}

/// In PNML, with units: philosophers who may take either fork first. It has 3^`seats` markings.
pub(super) fn diners(seats: usize) -> String {
    let (mut net, mut units) = (String::new(), String::new());
    for seat in 0..seats {
        let [think, left, right, eat] =
            ["think", "left", "right", "eat"].map(|s| format!("{s}{seat}"));
        let [own, other] = [seat, (seat + 1) % seats].map(|fork| format!("fork{fork}"));
        for (id, tokens) in [(&think, 1), (&left, 0), (&right, 0), (&eat, 0), (&own, 1)] {
            net += &format!(
                "<place id='{id}'><initialMarking><text>{tokens}</text></initialMarking></place>\n"
            );
        }
        units += &format!("<unit><places>{think} {left} {right} {eat}</places></unit>\n");
        let moves: [(&[_], &[_]); 5] = [
            (&[&think, &own], &[&left]),
            (&[&think, &other], &[&right]),
            (&[&left, &other], &[&eat]),
            (&[&right, &own], &[&eat]),
            (&[&eat], &[&think, &own, &other]),
        ];
        for (number, (taken, given)) in moves.into_iter().enumerate() {
            let id = format!("t{seat}_{number}");
            net += &format!("<transition id='{id}'/>\n");
            let arcs = taken
                .iter()
                .map(|&p| (p, &id))
                .chain(given.iter().map(|&p| (&id, p)));
            net.extend(arcs.map(|(from, to)| format!("<arc source='{from}' target='{to}'/>\n")));
        }
    }
    let units = format!(
        "<toolspecific tool='nupn'><structure safe='true'>{units}</structure></toolspecific>"
    );
    format!("<pnml><net><page>{net}{units}</page></net></pnml>\n")
}

/// As `.bnet`: each gene follows three random ones, among which are a few inputs. All genes off is a
/// fixed point, since each needs an activator.
pub(super) fn regulation(genes: usize, seed: u64) -> String {
    let mut dice = Dice::new(seed);
    let rules = (0..genes).map(|gene| {
        let [a, b, c] = [(); 3].map(|()| dice.below(genes + genes / 8));
        match dice.below(3) {
            0 => format!("g{gene}, (g{a} | g{b}) & !g{c}\n"),
            1 => format!("g{gene}, g{a} | g{b} & !g{c}\n"),
            _ => format!("g{gene}, maj(g{a}, g{b}, g{c})\n"),
        }
    });
    rules.collect()
}

/// In DIMACS: a random tree of features in groups, and a constraint across it for every eighth.
pub(super) fn product_line(features: usize, seed: u64) -> String {
    let mut dice = Dice::new(seed);
    let (mut clauses, mut known) = (vec!["1".to_owned()], 1);
    while known < features {
        let parent = 1 + dice.below(known);
        let group = Vec::from_iter(known + 1..=features.min(known + 2 + dice.below(4)));
        known += group.len();
        clauses.extend(group.iter().map(|child| format!("-{child} {parent}")));
        // The group is optional, or needs at least one, or exactly one as below the root.
        let kind = if parent == 1 { 2 } else { dice.below(3) };
        if kind > 0 {
            let any: String = group.iter().map(|child| format!(" {child}")).collect();
            clauses.push(format!("-{parent}{any}"));
        }
        for (i, first) in group.iter().enumerate().filter(|_| kind == 2) {
            clauses.extend(
                group[..i]
                    .iter()
                    .map(|second| format!("-{first} -{second}")),
            );
        }
    }
    for _ in 0..features / 8 {
        let [a, b] = [(); 2].map(|()| features - dice.below(features / 2));
        clauses.push(format!("-{a} {}{b}", dice.pick(&["", "-"])));
    }
    let names: String = (1..=features)
        .map(|i| format!("c {i} feature{i}\n"))
        .collect();
    format!(
        "{names}p cnf {features} {}\n{} 0\n",
        clauses.len(),
        clauses.join(" 0\n")
    )
}
