//! A page as GitHub's Markdown.

use std::io::{self, Write};

use super::escape::markdown;
use super::page::Block;
use super::table::Entry;
use super::{Page, Table};

impl Page {
    /// Writes it as Markdown.
    pub fn markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_blocks(out, |block, out| match block {
            Block::Chart(_) => Ok(()),
            Block::Heading(text) | Block::Paragraph(text) => writeln!(out, "{}", markdown(text)),
            Block::List(items) => {
                (items.iter()).try_for_each(|item| writeln!(out, "- {}", markdown(item)))
            }
            Block::Table(table) => write_table(table, out),
        })
    }
}

fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let mut line = |cells: Vec<String>| writeln!(out, "| {} |", cells.join(" | "));
    let columns = || table.columns.iter();
    line(columns().map(|column| markdown(&column.0)).collect())?;
    line(
        columns()
            .map(|column| if column.1 { "--:" } else { "---" }.into())
            .collect(),
    )?;
    let text = |cell: &Entry| match cell.is_best {
        true => format!("**{}**", markdown(&cell.text)),
        false => markdown(&cell.text),
    };
    let mut rows = table.rows.iter().chain(&table.footer);
    rows.try_for_each(|row| line(row.iter().map(text).collect()))
}
