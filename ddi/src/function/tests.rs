use super::*;
use crate::{Error, OperandFault, Reference, Var};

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
