//! All that stands before `STRUCTURE`.

use super::function::Function;
use super::lexer::Token;
use super::parser::Parser;
use super::statement::Statement;
use super::{PAIRED, syntax};
use crate::error::Fault;
use crate::limits::{MAX_LINE_BYTES, MAX_OPERANDS};
use crate::validate::is_name;
use crate::{Cause, Dialect, Header, Position};

/// A piece of text and its line.
pub(super) type Located = (u64, String);

#[derive(Debug, Default)]
pub(super) struct Preamble {
    pub header: Header,
    /// The dialect that the file declares.
    pub dialect: Option<Dialect>,
    pub explicit_releases: bool,
    pub cut_short: bool,
    pub comments: Vec<Located>,
    pub inputs: Vec<Located>,
    pub outputs: Vec<Located>,
    name: Option<String>,
    bytes: usize,
}

impl Preamble {
    pub fn parse(parser: &mut Parser) -> Result<Self, Fault> {
        let mut preamble = Self::default();
        preamble.reach(parser, "MODULE")?;
        let module = module_name(parser).map_err(|cause| parser.here(cause))?;

        preamble.reach(parser, "INPUT")?;
        parser.step().map_err(|cause| parser.here(cause))?;
        if PAIRED.iter().any(|keyword| parser.is_at(keyword)) {
            preamble.header.paired = true;
            parser.step().map_err(|cause| parser.here(cause))?;
        }
        preamble.inputs = names(parser, "variables").map_err(|cause| parser.here(cause))?;

        preamble.reach(parser, "OUTPUT")?;
        preamble.outputs = parser
            .step()
            .and_then(|()| names(parser, "outputs"))
            .map_err(|cause| parser.here(cause))?;

        preamble.reach(parser, "STRUCTURE")?;
        parser.lexer.advance().map_err(|cause| parser.here(cause))?;
        preamble.header.name = preamble.name.take().unwrap_or(module);
        preamble.header.take_fidelity_from_properties();
        Ok(preamble)
    }

    /// Takes in comments and directives up to a keyword.
    fn reach(&mut self, parser: &mut Parser, keyword: &str) -> Result<(), Fault> {
        let mut statement = Statement::default();
        loop {
            if parser.comment(&mut statement)? {
            } else if parser.lexer.in_directive() {
                parser.statement(&mut statement)?;
            } else if parser.is_at(keyword) {
                return Ok(());
            } else {
                return Err(parser.here(parser.lexer.unexpected(keyword)));
            }
            self.take_in(&statement)
                .map_err(|cause| cause.at(Position::Line(statement.line)))?;
        }
    }

    fn take_in(&mut self, statement: &Statement) -> Result<(), Cause> {
        self.bytes += statement.text.len() + size_of::<Located>();
        Cause::check_limit(
            self.bytes,
            MAX_LINE_BYTES,
            "bytes of comments before STRUCTURE",
        )?;
        let text = |index| statement.argument(index).to_owned();
        match statement.function {
            Function::Comment => self.comments.push((statement.line, text(0))),
            Function::Name => self.name = Some(text(0)),
            Function::Recorder => self.header.recorder = text(0),
            Function::Property => self.header.properties.push((text(0), text(1))),
            Function::Dialect => self.dialect = Some(text(0).parse().map_err(syntax)?),
            Function::ExplicitReleases => self.explicit_releases = true,
            Function::CutShort => self.cut_short = true,
            other => return Err(syntax(format!("{} belongs after STRUCTURE", other.name()))),
        }
        Ok(())
    }
}

fn module_name(parser: &mut Parser) -> Result<String, Cause> {
    parser.step()?;
    if parser.lexer.token() != Token::Word {
        return Err(parser.lexer.unexpected("the module's name"));
    }
    parser.lexer.extend_word();
    let name = parser.lexer.text().to_owned();
    parser.step()?;
    Ok(name)
}

/// A list of names up to its semicolon.
fn names(parser: &mut Parser, what: &'static str) -> Result<Vec<Located>, Cause> {
    let (mut names, mut bytes) = (Vec::new(), 0);
    while !parser.eat(b';')? {
        if !names.is_empty() && !parser.eat(b',')? {
            return Err(parser.lexer.unexpected("\",\" or \";\""));
        }
        if parser.lexer.token() != Token::Word || !is_name(parser.lexer.text()) {
            return Err(parser.lexer.unexpected("a name"));
        }
        bytes += parser.lexer.text().len();
        Cause::check_limit(bytes, MAX_LINE_BYTES, "bytes in a statement")?;
        Cause::check_limit(names.len() + 1, MAX_OPERANDS, what)?;
        names.push((parser.lexer.line(), parser.lexer.text().to_owned()));
        parser.step()?;
    }
    Ok(names)
}
