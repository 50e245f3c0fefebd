//! A page as one HTML file that loads nothing.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::escape::xml;
use super::page::Block;
use super::{Page, Table};
use crate::chart::{Chart, Format, Width};
use crate::numbers::magnitude;

const STYLE: &str = include_str!("html/page.css");
const SCRIPT: &str = include_str!("html/sort.js");
const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

impl Page {
    pub(crate) fn html(&self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        let title = xml(title);
        writeln!(
            out,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>"
        )?;
        for block in &self.0 {
            match block {
                Block::Heading(text) => writeln!(out, "<h2>{}</h2>", xml(text))?,
                Block::Paragraph(text) => writeln!(out, "<p>{}</p>", xml(text))?,
                Block::List(items) => {
                    let items = items.iter().map(|item| format!("<li>{}</li>\n", xml(item)));
                    writeln!(out, "<ul>\n{}</ul>", String::from_iter(items))?;
                }
                Block::Table(table) => write_table(table, out)?,
                Block::Chart(chart) => write_chart(chart, out)?,
            }
        }
        writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
    }
}

fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let class = |is_figure: bool| if is_figure { " class=\"figure\"" } else { "" };
    write!(out, "<div class=\"table\"><table>\n<thead><tr>")?;
    for (heading, is_figure) in &table.columns {
        write!(
            out,
            "<th{}><button>{}</button></th>",
            class(*is_figure),
            xml(heading)
        )?;
    }
    writeln!(out, "</tr></thead>")?;
    let parts = [("tbody", &table.rows), ("tfoot", &table.footer)];
    for (part, rows) in parts.into_iter().filter(|part| !part.1.is_empty()) {
        writeln!(out, "<{part}>")?;
        for row in rows {
            write!(out, "<tr>")?;
            for (cell, &(_, is_figure)) in row.iter().zip(&table.columns) {
                let size = magnitude(&cell.text).filter(|_| is_figure);
                let size = size.map_or(String::new(), |size| format!(" data-size=\"{size:e}\""));
                let text = match cell.is_best {
                    true => format!("<b>{}</b>", xml(&cell.text)),
                    false => xml(&cell.text),
                };
                write!(out, "<td{}{size}>{text}</td>", class(is_figure))?;
            }
            writeln!(out, "</tr>")?;
        }
        writeln!(out, "</{part}>")?;
    }
    writeln!(out, "</table></div>")
}

fn write_chart(chart: &Chart, out: &mut dyn Write) -> io::Result<()> {
    let mut data = Vec::new();
    chart.write(Format::Csv, Width::TEXT, &mut data)?;
    writeln!(
        out,
        "<figure>\n{}<figcaption>{} <a download=\"{}.csv\" href=\"data:text/csv;base64,{}\">Data</a>\
         </figcaption>\n</figure>",
        chart.svg(Width::TEXT)?,
        xml(chart.caption()),
        xml(chart.name()),
        STANDARD.encode(data)
    )
}
