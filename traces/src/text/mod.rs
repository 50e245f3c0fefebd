//! The text format of the BDD Trace Driver, and our extension of it.
//!
//! Bytes become lines, tokens (`lexer`), statements (`parser`) and events (`read`). A file without
//! explicit releases is first scanned for the last use of each name (`lifetimes`).

mod dialect;
mod function;
mod lexer;
mod lifetimes;
mod lines;
mod parser;
mod preamble;
mod read;
mod render;
mod scope;
mod statement;
mod write;

pub use lines::read_text;
pub(crate) use read::TextReader;
pub(crate) use write::Page;

use crate::Cause;

/// The keyword after `INPUT` that pairs the variables, in its two spellings.
const PAIRED: [&str; 2] = [
    "STATE_VAR_ASSOCIATE_CURR_NEXT_INTERLEAVE",
    "CURR_NEXT_ASSOCIATE_EVEN_ODD_INPUT_VARS",
];

fn syntax(message: impl Into<String>) -> Cause {
    Cause::Syntax(message.into())
}

/// A user's text for a message: quoted, escaped and short.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Whether `name` is `prefix` and then `number`: the name of a result or variable that has no other.
fn is_default_name(name: &str, prefix: char, number: u64) -> bool {
    name.strip_prefix(prefix).is_some_and(|digits| {
        digits.parse() == Ok(number) && (digits == "0" || !digits.starts_with('0'))
    })
}
