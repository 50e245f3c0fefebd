//! A grid as rows of CSV.

use bddtrace_results::export::Field;

use crate::analysis::grid::{Datum, Grid};

impl Grid {
    pub fn records(&self) -> impl Iterator<Item = Vec<(&str, Field)>> {
        let rows = self.rows.iter().zip(&self.cells);
        rows.flat_map(move |(row, cells)| {
            self.columns.iter().zip(cells).map(move |(column, datum)| {
                let mut record = vec![
                    (self.headings[0].as_str(), Field::text(row)),
                    (self.headings[1].as_str(), Field::text(column)),
                ];
                record.extend(fields([&self.axis.title, "low", "high", "status"], *datum));
                record
            })
        })
    }
}

/// A datum as its figure, the ends of its error bar, and the word in its place.
pub fn fields(names: [&str; 4], datum: Datum) -> impl Iterator<Item = (&str, Field)> {
    let known = datum.ok();
    names.into_iter().zip([
        Field::number(known.map(|estimate| estimate.value)),
        Field::number(known.and_then(|estimate| estimate.low)),
        Field::number(known.and_then(|estimate| estimate.high)),
        Field::text(datum.err().unwrap_or("ok")),
    ])
}
