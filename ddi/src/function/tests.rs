use super::*;
use crate::{Convention, Error, OperandFault, Reference, Var};

/// The truth table of a function of three variables, from its models.
fn table(f: &Function<'_, Reference>) -> u8 {
    let row = |model: Vec<bool>| (0..3).map(|at| u8::from(model[at]) << at).sum::<u8>();
    let rows: Vec<_> = f.models().map(|model| row(model.unwrap())).collect();
    assert_eq!(f.sat_count().unwrap(), rows.len().into());
    rows.iter().fold(0, |table, row| table ^ 1 << row)
}

#[test]
fn operators_quantifiers_and_models_match_truth_tables_and_leak_nothing() {
    let mut backend = Reference::default();
    {
        let manager = Manager::new(&mut backend);
        let [x, y, z] = manager.new_variables(3).unwrap().try_into().unwrap();
        let [tx, ty, tz] = [0xaa, 0xcc, 0xf0];
        let mut f = &x & !&y | z.clone() ^ &x;
        let tf: u8 = tx & !ty | tz ^ tx;
        assert_eq!(table(&f), tf);
        assert_eq!(table(&f.exists(&z).unwrap()), tf | tf.rotate_left(4));
        assert_eq!(table(&f.forall(&z).unwrap()), tf & tf.rotate_left(4));
        f ^= &y;
        f &= !z;
        f |= x & y;
        assert_eq!(table(&f), (tf ^ ty) & !tz | tx & ty);
        assert_eq!(table(&manager.constant(true)), 0xff);
        assert_eq!(manager.constant(false).cubes().count(), 0);
    }
    assert_eq!(backend.handles(), 0);
}

#[test]
fn a_failed_operator_fails_all_that_follows_from_it() {
    let (mut first, mut second) = (Reference::default(), Reference::default());
    let managers = [Manager::new(&mut first), Manager::new(&mut second)];
    let [x, foreign] = managers.map(|manager| manager.new_variables(1).unwrap().remove(0));
    let error = Error::Operand(OperandFault::Foreign);
    assert_eq!(x.and(&foreign).unwrap_err(), error);
    let failed = &x | !(&x & &foreign);
    assert_eq!(failed.is(true), Err(error.clone()));
    assert_eq!(Vec::from_iter(failed.models()), [Err(error.clone())]);
    assert_eq!(failed.checked().unwrap_err(), error);
    let too_few = OperandFault::UnknownVariable(Var::new(0));
    assert_eq!(x.count(0), Err(too_few.into()));
}

/// Where each of six variables is true. Variable `at` is bit `at` of the row.
fn column(at: usize) -> u64 {
    (0..64).map(|row| (row >> at & 1) << row).sum()
}

/// The table with a variable fixed.
fn fixed(table: u64, at: usize, value: bool) -> u64 {
    let half = (table >> (usize::from(value) << at)) & !column(at);
    half | half << (1 << at)
}

fn rows(f: &Function<'_, Reference>) -> u64 {
    let row = |model: Vec<bool>| (0..6).map(|at| u32::from(model[at]) << at).sum::<u32>();
    f.models().map(|model| 1 << row(model.unwrap())).sum()
}

/// Tries the constants, and sparse and dense functions of some or all of six variables.
fn with_samples(test: impl Fn(&[(u64, Function<'_, Reference>)])) {
    let mut state = 1u64;
    let mut next = || {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        state ^ state >> 32
    };
    let tables = (0..60).map(|i| {
        let table = [next(), next() & next() & next(), next() | next()][i % 3];
        let absent = next() & next();
        (0..6).fold(table, |table, at| match absent >> at & 1 {
            1 => fixed(table, at, true),
            _ => table,
        })
    });
    let mut backend = Reference::default();
    {
        let manager = Manager::new(&mut backend);
        manager.new_variables(6).unwrap();
        let function = |table: u64| {
            let set = (0..64).filter(|row| table >> row & 1 == 1);
            let cubes = set.map(|row| (0..6).map(move |at| (Var::new(at), row >> at & 1 == 1)));
            let cubes = cubes.map(|literals| manager.cube(literals).unwrap());
            (table, cubes.fold(manager.constant(false), |f, g| f | g))
        };
        test(&Vec::from_iter(tables.chain([0, !0]).map(function)));
    }
    assert_eq!(backend.handles(), 0);
}

#[test]
fn strengthening_conjoins_the_projection() {
    with_samples(|samples| {
        for ((tf, f), (tg, g)) in samples.iter().zip(samples.iter().rev()) {
            let absent = (0..6).filter(|&at| fixed(*tf, at, true) == *tf);
            let projection = absent.fold(*tg, |t, at| fixed(t, at, false) | fixed(t, at, true));
            assert_eq!(rows(&f.strengthen(g).unwrap()), tf & projection);
        }
    });
}

#[test]
fn the_cheapest_model_costs_the_least_of_all_rows() {
    with_samples(|samples| {
        for (seed, (table, f)) in (0u64..).zip(samples) {
            let cost =
                |at: u32| [0, 1, 2, 5, u64::MAX][(seed * 7 + u64::from(at * at)) as usize % 5];
            let total = |row: u32| -> u128 {
                let set = (0..6).filter(|at| row >> at & 1 == 1);
                set.map(|at| u128::from(cost(at))).sum()
            };
            let least = (0..64).filter(|row| table >> row & 1 == 1).map(total).min();
            let model = f.cheapest_model(|var| cost(var.number())).unwrap();
            let row = model.map(|vars| vars.iter().map(|var| 1 << var.number()).sum::<u32>());
            assert_eq!(row.map(total), least);
            assert!(row.is_none_or(|row| table >> row & 1 == 1));
        }
    });
}

#[test]
fn the_heavy_branch_subset_is_the_first_on_the_heavy_path_that_fits() {
    with_samples(|samples| {
        for (table, f) in samples {
            // The function, and what is left of it after each step.
            let mut candidates = vec![(*table, f.clone())];
            let mut rest = *table;
            for at in 0..6 {
                let [low, high] = [false, true].map(|value| fixed(rest, at, value));
                if low != high {
                    let value = high.count_ones() > low.count_ones();
                    let (table, f) = candidates.last().unwrap();
                    let literal = f.manager().cube([(Var::new(at as u32), value)]).unwrap();
                    candidates.push((table & rows(&literal), f & literal));
                    rest = fixed(rest, at, value);
                }
            }
            for limit in 0..32 {
                let mut all = candidates.iter();
                let fitting = all.find(|(_, f)| f.size(Convention::Plain).unwrap() <= limit);
                let (expected, _) = fitting.or(candidates.last()).unwrap();
                assert_eq!(rows(&f.heavy_branch_subset(limit).unwrap()), *expected);
            }
        }
    });
}

#[test]
fn the_short_path_subset_fits_grows_with_the_limit_and_starts_from_a_shortest_path() {
    with_samples(|samples| {
        for (table, f) in samples {
            let shortest = f.cubes().map(|cube| cube.unwrap().len() as u64).min();
            let least = f.short_path_subset(0).unwrap();
            assert_eq!(
                least.sat_count(),
                Ok(shortest.map_or(0, |n| 64u32 >> n).into())
            );
            let mut before = rows(&least);
            for limit in 1..32 {
                let subset = f.short_path_subset(limit).unwrap();
                let (now, size) = (rows(&subset), subset.size(Convention::Plain).unwrap());
                assert_eq!((now & !table, before & !now), (0, 0));
                assert!(size <= limit.max(shortest.unwrap_or(0) + 2));
                assert_eq!(now == *table, size == f.size(Convention::Plain).unwrap());
                before = now;
            }
            assert_eq!(before, *table);
        }
    });
}

#[test]
fn the_short_paths_are_kept_before_the_long() {
    let mut backend = Reference::default();
    let manager = Manager::new(&mut backend);
    let [a, b, c, d, e, f] = manager.new_variables(6).unwrap().try_into().unwrap();
    let short = !&a & &b | &a & !&b & &c;
    let all = &short | a & b & d & e & f;
    assert_eq!(all.short_path_subset(7).unwrap().equals(&short), Ok(true));
}
