//! Rows of text under headings.

/// The text of one cell.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    pub text: String,
    /// Whether it is the best of its row.
    pub is_best: bool,
}

impl<T: ToString> From<T> for Entry {
    fn from(text: T) -> Self {
        Self {
            text: text.to_string(),
            is_best: false,
        }
    }
}

/// Rows of text under headings.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Each heading, and whether its column is aligned right.
    pub(super) columns: Vec<(String, bool)>,
    pub(super) rows: Vec<Vec<Entry>>,
    /// Rows that sum up the others, below a rule.
    pub(super) footer: Vec<Vec<Entry>>,
}

impl Table {
    /// Adds columns of text, aligned left.
    #[must_use]
    pub fn text(self, headings: impl IntoIterator<Item = impl ToString>) -> Self {
        self.with(headings, false)
    }

    /// Adds columns of figures, aligned right.
    #[must_use]
    pub fn figures(self, headings: impl IntoIterator<Item = impl ToString>) -> Self {
        self.with(headings, true)
    }

    fn with(mut self, headings: impl IntoIterator<Item = impl ToString>, right: bool) -> Self {
        self.columns.extend(
            headings
                .into_iter()
                .map(|heading| (heading.to_string(), right)),
        );
        self
    }

    /// Adds a row, with a cell for each column.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.rows.push(cells.into_iter().map(Entry::from).collect());
    }
}
