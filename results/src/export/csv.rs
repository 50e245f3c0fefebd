//! CSV: one observation a row, one variable a column, and an empty field for what is unknown.

use std::io::{self, Write};

use bddtrace_ddi::Value;

use super::escape;

/// A CSV field that no spreadsheet takes for a formula.
#[derive(Clone, Debug)]
pub struct Field(String);

impl Field {
    /// A field of text.
    pub fn text(text: &str) -> Self {
        Self(escape::spreadsheet(text))
    }

    /// A field of text, or an empty one.
    pub fn optional(text: Option<&str>) -> Self {
        Self::text(text.unwrap_or_default())
    }

    /// A number, or an empty field.
    pub fn number(value: Option<impl Into<Value>>) -> Self {
        Self(match value.map(Into::into) {
            Some(Value::Integer(count)) => count.to_string(),
            Some(Value::Real(real)) => real.to_string(),
            None => String::new(),
        })
    }
}

/// Writes rows of named fields, under the names in the first row.
pub fn write_csv<'a>(
    rows: impl IntoIterator<Item = Vec<(&'a str, Field)>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    // The writer's own conversion would hide the kind of an error, such as a closed pipe.
    let plain = |error: ::csv::Error| match error.into_kind() {
        ::csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut writer = ::csv::Writer::from_writer(out);
    for (at, row) in rows.into_iter().enumerate() {
        if at == 0 {
            writer
                .write_record(row.iter().map(|(name, _)| escape::spreadsheet(name)))
                .map_err(plain)?;
        }
        writer
            .write_record(row.iter().map(|(_, field)| &field.0))
            .map_err(plain)?;
    }
    writer.flush()
}
