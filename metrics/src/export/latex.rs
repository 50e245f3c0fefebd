//! Tables that fit an article's page, for the packages booktabs and longtable.

use std::io::{self, Write};

use super::layout::{Fitted, Medium};
use super::page::Block;
use super::table::Entry;
use super::{Page, escape};

/// In ems of `\small`. The text of `article` is 35.6 of them wide at 12 points, and more below that.
const ARTICLE: Medium = Medium {
    room: 34.0,
    gap: 1.0,
    narrowest: 7.0,
    measure: ems,
};
/// A table of more lines may not fit a page, so it is one that breaks across pages.
const MOST_LINES: usize = 36;

/// No less than the width of a text in Computer Modern.
fn ems(text: &str, is_bold: bool) -> f64 {
    let width = |c: char| match c {
        '.' | ',' | ':' | ';' | '!' | 'i' | 'l' | '[' | ']' => 0.28,
        ' ' | '-' | 'f' | 'j' => 0.34,
        'r' | 's' | 't' | '(' | ')' => 0.4,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' | '/' | '*' | '_' => 0.5,
        'm' | 'w' | '%' | '#' => 0.84,
        'a'..='z' => 0.56,
        'M' | 'W' => 1.03,
        _ if c.is_ascii() => 0.79,
        _ => 1.03,
    };
    text.chars().map(width).sum::<f64>() * if is_bold { 1.16 } else { 1.0 }
}

impl Page {
    /// Writes its tables, and the rest as comments, ready for `\input`. A long table is a
    /// `longtable`, and any other a `tabular`.
    pub fn latex(&self, out: &mut dyn Write) -> io::Result<()> {
        let comment = |text: &str, out: &mut dyn Write| writeln!(out, "% {}", escape::latex(text));
        self.write_blocks(out, |block, out| match block {
            Block::Heading(text) | Block::Paragraph(text) => comment(text, out),
            Block::List(items) => items.iter().try_for_each(|item| comment(item, out)),
            Block::Table(table) => {
                (ARTICLE.fit(table).iter()).try_for_each(|block| write_table(block, out))
            }
            Block::Chart(_) => Ok(()),
        })
    }
}

fn write_table(table: &Fitted, out: &mut dyn Write) -> io::Result<()> {
    let text = |cell: &Entry| match cell.is_best {
        true => format!("\\textbf{{{}}}", escape::latex(&cell.text)),
        false => escape::latex(&cell.text),
    };
    let line = |line: &Vec<Entry>| Vec::from_iter(line.iter().map(text)).join(" & ") + " \\\\\n";
    let [head, body, mut foot] =
        (table.parts.each_ref()).map(|part| String::from_iter(part.iter().map(line)));
    if !foot.is_empty() {
        foot.insert_str(0, "\\midrule\n");
    }
    let sides = table
        .is_right
        .iter()
        .map(|&right| if right { 'r' } else { 'l' });
    let columns = format!("{{@{{}}{}@{{}}}}", String::from_iter(sides));
    writeln!(out, "{{\\small\\setlength{{\\tabcolsep}}{{0.45em}}")?;
    if table.parts.iter().map(Vec::len).sum::<usize>() > MOST_LINES {
        writeln!(
            out,
            "\\begin{{longtable}}{columns}\n\\toprule\n{head}\\midrule\n\\endhead\n\
             \\bottomrule\n\\endfoot\n{body}{foot}\\end{{longtable}}}}"
        )
    } else {
        writeln!(
            out,
            "\\noindent\\begin{{tabular}}{columns}\n\\toprule\n{head}\\midrule\n\
             {body}{foot}\\bottomrule\n\\end{{tabular}}\\par\\medskip}}"
        )
    }
}
