//! Paragraphs, tables and charts, before they are laid out.

use std::io::{self, Write};

use super::Table;

/// Something for a person to read. All its text is escaped as it is written.
#[derive(Clone, Debug, Default)]
pub struct Page(pub(super) Vec<Block>);

#[cfg(feature = "charts")]
type Picture = Box<crate::chart::Chart>;
#[cfg(not(feature = "charts"))]
type Picture = std::convert::Infallible;

#[derive(Clone, Debug)]
pub(super) enum Block {
    Heading(String),
    /// Only HTML shows it.
    Chart(Picture),
    Paragraph(String),
    List(Vec<String>),
    Table(Table),
}

impl Page {
    pub(crate) fn heading(&mut self, text: &str) {
        self.0.push(Block::Heading(text.to_owned()));
    }

    #[cfg(feature = "charts")]
    pub(crate) fn chart(&mut self, chart: crate::chart::Chart) {
        self.0.push(Block::Chart(Box::new(chart)));
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Adds a heading and what belongs under it, unless that is nothing.
    pub(crate) fn section(&mut self, heading: &str, fill: impl FnOnce(&mut Self)) {
        let mut section = Self::default();
        fill(&mut section);
        if !section.0.is_empty() {
            self.heading(heading);
            self.append(section);
        }
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.0.push(Block::Paragraph(text.into()));
    }

    /// Adds a list, unless it is empty.
    pub fn list(&mut self, items: impl IntoIterator<Item = impl ToString>) {
        let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
        if !items.is_empty() {
            self.0.push(Block::List(items));
        }
    }

    /// Adds a table, unless it has no rows.
    pub fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.0.push(Block::Table(table));
        }
    }

    /// Writes all but the charts, with an empty line between two blocks.
    pub(super) fn write_blocks(
        &self,
        out: &mut dyn Write,
        write: impl Fn(&Block, &mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let shown = self
            .0
            .iter()
            .filter(|block| !matches!(block, Block::Chart(_)));
        for (at, block) in shown.enumerate() {
            if at > 0 {
                writeln!(out)?;
            }
            write(block, out)?;
        }
        Ok(())
    }
}
