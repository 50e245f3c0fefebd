//! A page for a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::layout::{Fitted, Medium};
use super::page::Block;
use super::table::Entry;
use super::{Page, escape};

/// What a terminal can show.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Screen {
    /// Its width, or `None` to wrap nothing.
    pub columns: Option<usize>,
    /// Whether it has bold type, beside the star that marks the best figure.
    pub has_bold: bool,
}

impl Page {
    /// Writes it as plain text, and wraps nothing.
    pub fn terminal(&self, out: &mut dyn Write) -> io::Result<()> {
        self.show(Screen::default(), out)
    }

    /// Writes it to fit a screen.
    pub fn show(&self, screen: Screen, out: &mut dyn Write) -> io::Result<()> {
        let medium = Medium {
            room: screen.columns.map_or(f64::INFINITY, |n| n.max(20) as f64),
            gap: 2.0,
            narrowest: 14.0,
            measure: |text, is_best| (text.width() + usize::from(is_best)) as f64,
        };
        let prose = |out: &mut dyn Write, text: &str, indents: [&str; 2]| {
            let lines = medium.wrap(
                &escape::terminal(text),
                medium.room - indents[0].len() as f64,
            );
            let mut lines = lines.iter().enumerate();
            lines.try_for_each(|(at, line)| writeln!(out, "{}{line}", indents[at.min(1)]))
        };
        self.write_blocks(out, |block, out| match block {
            Block::Chart(_) => Ok(()),
            Block::Heading(text) | Block::Paragraph(text) => prose(out, text, ["", ""]),
            Block::List(items) => {
                (items.iter()).try_for_each(|item| prose(out, item, ["- ", "  "]))
            }
            Block::Table(table) => {
                for (at, block) in medium.fit(table).iter().enumerate() {
                    if at > 0 {
                        writeln!(out)?;
                    }
                    write_table(block, screen, out)?;
                }
                Ok(())
            }
        })
    }
}

fn write_table(table: &Fitted, screen: Screen, out: &mut dyn Write) -> io::Result<()> {
    let length = |cell: &Entry| cell.text.width() + usize::from(cell.is_best);
    let lines = || table.parts.iter().flatten();
    let widest = |at: usize| lines().map(|line| length(&line[at])).max().unwrap_or(0);
    let widths = Vec::from_iter((0..table.is_right.len()).map(widest));
    for (part, lines) in table.parts.iter().enumerate() {
        if part == 2 && !lines.is_empty() {
            let rules = Vec::from_iter(widths.iter().map(|&width| "-".repeat(width)));
            writeln!(out, "{}", rules.join("  "))?;
        }
        for line in lines {
            let mut text = String::new();
            for ((cell, width), is_right) in line.iter().zip(&widths).zip(&table.is_right) {
                let padding = " ".repeat(width - length(cell));
                let shown = match (cell.is_best, screen.has_bold) {
                    (true, true) => format!("\x1b[1m*{}\x1b[0m", cell.text),
                    (true, false) => format!("*{}", cell.text),
                    (false, _) => cell.text.clone(),
                };
                text += &match is_right {
                    true => format!("{padding}{shown}  "),
                    false => format!("{shown}{padding}  "),
                };
            }
            if !text.trim_end().is_empty() {
                writeln!(out, "{}", text.trim_end())?;
            }
        }
    }
    Ok(())
}
