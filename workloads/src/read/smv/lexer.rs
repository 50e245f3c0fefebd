//! The tokens of SMV.

use crate::fault::{Fault, Place, Warnings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    /// An identifier or a keyword.
    Name,
    /// It begins with a digit.
    Number,
    /// An operator, or any other character.
    Mark,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) class: Class,
    pub(super) text: &'t str,
    pub(super) place: Place,
    /// Whether white space or a comment comes before it.
    pub(super) is_spaced: bool,
}

const MARKS: [&str; 10] = ["<->", "->", ":=", "::", "..", "<<", ">>", "<=", ">=", "!="];

/// The tokens of a text, one at a time.
#[derive(Clone)]
pub(super) struct Lexer<'t> {
    rest: &'t str,
    line: u32,
    /// The next one.
    pub(super) token: Token<'t>,
    /// The first line for the preprocessor that was passed.
    directive: Option<Place>,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        let mut lexer = Self {
            rest: text,
            line: 1,
            token: Token {
                class: Class::End,
                text: "",
                place: Place::Line(1),
                is_spaced: false,
            },
            directive: None,
        };
        lexer.advance();
        lexer
    }

    /// Passes the next token, and returns it.
    pub(super) fn advance(&mut self) -> Token<'t> {
        let is_spaced = self.skip_space();
        let rest = self.rest;
        let end = |from: usize, is_part: fn(&str) -> bool| {
            let mut starts = rest.char_indices().map(|(at, _)| at).skip(from);
            starts
                .find(|&at| !is_part(&rest[at..]))
                .unwrap_or(rest.len())
        };
        let (class, length) = match rest.chars().next() {
            None => (Class::End, 0),
            Some('0'..='9') => (Class::Number, end(1, continues_number)),
            Some('a'..='z' | 'A'..='Z' | '_') => (Class::Name, end(1, continues_name)),
            Some('"') => match end(1, |rest| !rest.starts_with(['"', '\n'])) {
                at if rest[at..].starts_with('"') => (Class::Name, at + 1),
                _ => (Class::Mark, 1),
            },
            Some(other) => {
                let mark = MARKS.iter().find(|&mark| rest.starts_with(mark));
                (Class::Mark, mark.map_or(other.len_utf8(), |m| m.len()))
            }
        };
        self.rest = &rest[length..];
        let token = Token {
            class,
            text: &rest[..length],
            place: match class {
                Class::End => self.token.place,
                _ => Place::Line(self.line),
            },
            is_spaced,
        };
        std::mem::replace(&mut self.token, token)
    }

    fn skip_space(&mut self) -> bool {
        let before = self.rest.len();
        loop {
            let rest = self.rest;
            let length = if rest.starts_with("--") || rest.starts_with('#') {
                if rest.starts_with('#') {
                    self.directive.get_or_insert(Place::Line(self.line));
                }
                rest.find('\n').unwrap_or(rest.len())
            } else if let Some(comment) = rest.strip_prefix("/--") {
                // One that is never closed is left to be refused as a token.
                comment.find("--/").map_or(0, |at| at + 6)
            } else {
                rest.len() - rest.trim_start().len()
            };
            if length == 0 {
                return rest.len() < before;
            }
            self.line += rest[..length].matches('\n').count() as u32;
            self.rest = &rest[length..];
        }
    }

    pub(super) fn warn(&self, warnings: &mut Warnings) {
        if let Some(place) = self.directive {
            let cause = "lines that begin with # are skipped, as no preprocessor is run";
            warnings.add("#", place, || cause.to_owned());
        }
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_next = self.token.text == text;
        if is_next {
            self.advance();
        }
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<(), Fault> {
        let found = self.eat(text).then_some(());
        found.ok_or_else(|| self.expected(&format!("{text:?}")))
    }

    pub(super) fn expected(&self, what: &str) -> Fault {
        let cause = match self.token.class {
            Class::End => format!("expected {what}, but the file ends"),
            _ => format!("expected {what}, found {:?}", self.token.text),
        };
        Fault::new(self.token.place, cause)
    }
}

fn continues_number(rest: &str) -> bool {
    rest.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
}

/// A hyphen is part of a name, so `a-1` is one, unless it begins an arrow or a comment.
fn continues_name(rest: &str) -> bool {
    let is_hyphen = rest.starts_with('-') && !rest.starts_with("->") && !rest.starts_with("--");
    is_hyphen || continues_number(rest) || rest.starts_with(['$', '#', '\\'])
}
