//! What a study found, as a page and as CSV.

use std::io::{self, Write};

use super::{Page, Table, write_csv};
use crate::analysis::grid::Datum;
use crate::numbers::rounded;
use crate::study::Conclusion;

impl Conclusion {
    /// The verdict, the paper's claim, and the table.
    pub fn page(&self) -> Page {
        let grid = &self.table;
        let mut table = Table::default()
            .text(&grid.headings[..1])
            .figures(&grid.columns);
        for (row, cells) in grid.rows.iter().zip(&grid.cells) {
            let text = |datum: &Datum| datum.map_or_else(String::from, |e| rounded(e.value));
            table.row(std::iter::once(row.clone()).chain(cells.iter().map(text)));
        }
        let mut page = Page::default();
        page.paragraph(self.verdict.sentence());
        page.list(&self.remarks);
        page.paragraph(format!("{}: {}", self.source, self.claim));
        page.table(table);
        page
    }

    /// Writes the table with a row for each figure.
    pub fn csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write_csv(self.table.records(), out)
    }
}
