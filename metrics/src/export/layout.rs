//! Fitting text and tables into a width: by wrapping, and then by cutting a table into blocks of
//! columns.

use super::escape;
use super::table::{Entry, Table};

/// Where text is set. All lengths are in one unit.
pub(super) struct Medium {
    pub room: f64,
    /// Between two columns.
    pub gap: f64,
    /// A column of names or prose is not squeezed below this.
    pub narrowest: f64,
    /// The length of a text, and whether it is marked as the best.
    pub measure: fn(&str, bool) -> f64,
}

/// Some columns of a table, with each row as one or more lines. Its texts have no control
/// characters.
pub(super) struct Fitted {
    /// Whether each column is aligned right.
    pub is_right: Vec<bool>,
    /// The lines of the headings, of the rows, and of the footer.
    pub parts: [Vec<Vec<Entry>>; 3],
}

impl Medium {
    /// Breaks a text at spaces, or else after punctuation, or else anywhere.
    pub fn wrap(&self, text: &str, room: f64) -> Vec<String> {
        let fits = |text: &str| (self.measure)(text.trim_end(), false) <= room;
        if fits(text) {
            return vec![text.to_owned()];
        }
        let mut pieces = Vec::new();
        for word in text.split_inclusive(' ') {
            if fits(word) {
                pieces.push(word);
                continue;
            }
            for part in word.split_inclusive([':', ',', '/', '-', '_', '+']) {
                match fits(part) {
                    true => pieces.push(part),
                    false => pieces.extend(part.split_inclusive(|_| true)),
                }
            }
        }
        let (mut lines, mut line) = (Vec::new(), String::new());
        for piece in pieces {
            if !line.is_empty() && !fits(&(line.clone() + piece)) {
                lines.push(std::mem::take(&mut line).trim_end().to_owned());
            }
            line += piece;
        }
        lines.push(line);
        lines
    }

    /// The table as one block, or as several that each repeat its first column.
    pub fn fit(&self, table: &Table) -> Vec<Fitted> {
        let limits = Vec::from_iter((0..table.columns.len()).map(|at| self.limits(table, at)));
        let least = |columns: &[usize]| {
            let widths = columns.iter().map(|&at| limits[at][0] + self.gap);
            widths.sum::<f64>() - self.gap
        };
        let mut blocks = vec![Vec::new()];
        for at in 0..limits.len() {
            let last = blocks.len() - 1;
            blocks[last].push(at);
            if blocks[last].len() > 2 && least(&blocks[last]) > self.room {
                blocks[last].pop();
                blocks.push(vec![0, at]);
            }
        }
        let block = |columns: &Vec<usize>| {
            let mut widths = Vec::from_iter(columns.iter().map(|&at| limits[at][0]));
            // The first column comes first, since wrapping it lengthens every row.
            let mut order = Vec::from_iter(0..columns.len());
            let lack = |at: usize| limits[columns[at]][1] - limits[columns[at]][0];
            order.sort_by(|&a, &b| (a > 0).cmp(&(b > 0)).then(lack(a).total_cmp(&lack(b))));
            let mut spare = (self.room - least(columns)).max(0.0);
            for at in order {
                let given = lack(at).min(spare);
                (widths[at], spare) = (widths[at] + given, spare - given);
            }
            self.block(table, columns, &widths)
        };
        blocks.iter().map(block).collect()
    }

    /// The least width of a column, and the width that needs no wrapping. Figures are never wrapped.
    fn limits(&self, table: &Table, at: usize) -> [f64; 2] {
        let length = |text: &str, is_best| (self.measure)(&escape::terminal(text), is_best);
        let (heading, is_figure) = &table.columns[at];
        let cells = table.rows.iter().chain(&table.footer);
        let cells = cells.filter_map(|row| row.get(at));
        let body = cells.fold(0.0, |most, cell| length(&cell.text, cell.is_best).max(most));
        let whole = body.max(length(heading, false));
        let words = heading.split_inclusive([' ', ':', ',', '+']);
        let word = words.fold(0.0, |most, word| length(word.trim_end(), false).max(most));
        let least = match is_figure {
            true => body.max(word.min(self.narrowest)),
            false => whole.min(self.narrowest),
        };
        [least, whole]
    }

    fn block(&self, table: &Table, columns: &[usize], widths: &[f64]) -> Fitted {
        let lines = |row: &Vec<Entry>| {
            let wrapped = |(&at, &width): (&usize, &f64)| {
                let Entry { text, is_best } = row.get(at).cloned().unwrap_or_default();
                // A little more, for rounding in the sum of widths.
                let lines = self.wrap(&escape::terminal(&text), width + 1e-6);
                Vec::from_iter(lines.into_iter().map(|text| Entry { text, is_best }))
            };
            let cells = Vec::from_iter(columns.iter().zip(widths).map(wrapped));
            let height = cells.iter().map(Vec::len).max().unwrap_or(0);
            let line = |at| {
                cells
                    .iter()
                    .map(move |cell: &Vec<Entry>| cell.get(at).cloned())
            };
            Vec::from_iter((0..height).map(|at| line(at).map(Option::unwrap_or_default).collect()))
        };
        let headings = [Vec::from_iter(table.columns.iter().map(|c| (&c.0).into()))];
        Fitted {
            is_right: columns.iter().map(|&at| table.columns[at].1).collect(),
            parts: [&headings[..], &table.rows, &table.footer]
                .map(|rows| rows.iter().flat_map(lines).collect()),
        }
    }
}
