//! The syntax of CTL.

use crate::Netlist;

const MAX_DEPTH: usize = Formula::MAX_DEPTH;

/// A CTL formula. The operators that are not here are written with those that are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    /// A position among the atoms, such as [`Property::atoms`].
    Atom(usize),
    Not(Box<Formula>),
    /// True if it is empty.
    All(Vec<Formula>),
    Ex(Box<Formula>),
    Eg(Box<Formula>),
    Eu(Box<[Formula; 2]>),
    Au(Box<[Formula; 2]>),
    /// An odd number of them hold.
    Odd(Vec<Formula>),
    /// `Eg`, `Eu` and `Au` that speak only of the steps from the first to the last.
    Ebg([u16; 2], Box<Formula>),
    Ebu([u16; 2], Box<[Formula; 2]>),
    Abu([u16; 2], Box<[Formula; 2]>),
}

use Formula::{All, Atom, Au, Eg, Eu, Ex, Not};

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Not(inner) => *inner,
            other => Not(Box::new(other)),
        }
    }
}

impl Formula {
    /// The most that the text of one may be nested.
    pub(crate) const MAX_DEPTH: usize = 200;
    pub(crate) const TRUE: Self = All(Vec::new());

    pub(crate) fn all(conjuncts: Vec<Self>) -> Self {
        <[_; 1]>::try_from(conjuncts).map_or_else(All, |[only]| only)
    }

    /// `p`, if this is `AG !p`.
    pub(crate) fn avoided(&self) -> Option<&Self> {
        let Not(inner) = self else { return None };
        match &**inner {
            Eu(pair) if pair[0] == Self::TRUE => Some(&pair[1]),
            _ => None,
        }
    }

    pub(crate) fn is_temporal(&self) -> bool {
        match self {
            Atom(_) => false,
            Not(inner) => inner.is_temporal(),
            All(parts) | Self::Odd(parts) => parts.iter().any(Self::is_temporal),
            _ => true,
        }
    }
}

fn not(formula: Formula) -> Formula {
    !formula
}

/// A CTL property of a netlist.
#[derive(Clone, Debug)]
pub struct Property {
    pub(crate) text: String,
    pub(crate) formula: Formula,
    pub(crate) atoms: Vec<String>,
}

/// Why some text is not a CTL property.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {cause}")]
#[non_exhaustive]
pub struct PropertyError {
    /// Where, counted in characters from 1.
    pub column: usize,
    /// Why.
    pub cause: String,
}

impl Property {
    /// Reads a formula over the latches and outputs of the netlist.
    ///
    /// It has `!`, `&`, `|`, `->`, parentheses, `true`, `false`, `EX`, `EF`, `EG`, `AX`, `AF`,
    /// `AG`, `E[p U q]` and `A[p U q]`. Any name may stand in double quotes.
    pub fn parse(text: &str, netlist: &Netlist) -> Result<Self, PropertyError> {
        Self::over(text, &|name| netlist.find(name).is_some())
    }

    pub(crate) fn over(text: &str, is_known: &dyn Fn(&str) -> bool) -> Result<Self, PropertyError> {
        let mut parser = Parser {
            text,
            rest: text.trim_start(),
            is_known,
            atoms: Vec::new(),
        };
        let formula = parser.implication(0)?;
        if !parser.rest.is_empty() {
            return Err(parser.error("expected an operator or the end"));
        }
        Ok(Self {
            text: text.trim().to_owned(),
            formula,
            atoms: parser.atoms,
        })
    }
}

struct Parser<'t> {
    text: &'t str,
    /// What is left, without white space at its start.
    rest: &'t str,
    is_known: &'t dyn Fn(&str) -> bool,
    atoms: Vec<String>,
}

type Parsed<T = Formula> = Result<T, PropertyError>;

impl<'t> Parser<'t> {
    fn error(&self, cause: impl Into<String>) -> PropertyError {
        PropertyError {
            column: self.text.chars().count() - self.rest.chars().count() + 1,
            cause: cause.into(),
        }
    }

    /// The next quoted name, word or symbol; nothing at the end.
    fn peek(&self) -> &'t str {
        let rest = self.rest;
        let ends_word = |c: char| c.is_whitespace() || "!&|-()[]\"".contains(c);
        let length = match rest.strip_prefix('"') {
            Some(quoted) => quoted.find('"').map_or(1, |end| end + 2),
            None if rest.starts_with("->") => 2,
            None => rest.find(ends_word).map_or(rest.len(), |end| end.max(1)),
        };
        &rest[..length]
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.rest = self.rest[token.len()..].trim_start();
        }
        is_next
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        let found = self.eat(token).then_some(());
        found.ok_or_else(|| self.error(format!("expected {token}")))
    }

    fn implication(&mut self, depth: usize) -> Parsed {
        let mut refuted = vec![not(self.conjunction(depth)?)];
        while self.eat("|") {
            refuted.push(not(self.conjunction(depth)?));
        }
        let premise = not(Formula::all(refuted));
        if !self.eat("->") {
            return Ok(premise);
        }
        Ok(not(All(vec![premise, not(self.implication(depth + 1)?)])))
    }

    fn conjunction(&mut self, depth: usize) -> Parsed {
        let mut conjuncts = vec![self.unary(depth)?];
        while self.eat("&") {
            conjuncts.push(self.unary(depth)?);
        }
        Ok(Formula::all(conjuncts))
    }

    fn unary(&mut self, depth: usize) -> Parsed {
        if depth > MAX_DEPTH {
            return Err(self.error(format!("it is nested more than {MAX_DEPTH} deep")));
        }
        let (token, depth) = (self.peek(), depth + 1);
        let prefix: fn(Formula) -> Formula = match token {
            "!" => not,
            "EX" => |p| Ex(Box::new(p)),
            "EG" => |p| Eg(Box::new(p)),
            "EF" => |p| Eu(Box::new([All(Vec::new()), p])),
            "AX" => |p| not(Ex(Box::new(not(p)))),
            "AF" => |p| not(Eg(Box::new(not(p)))),
            "AG" => |p| not(Eu(Box::new([All(Vec::new()), not(p)]))),
            _ => return self.primary(depth),
        };
        self.eat(token);
        self.unary(depth).map(prefix)
    }

    fn primary(&mut self, depth: usize) -> Parsed {
        let token = self.peek();
        if self.eat("(") {
            let inner = self.implication(depth)?;
            return self.expect(")").map(|()| inner);
        }
        if self.rest[token.len()..].trim_start().starts_with('[')
            && (self.eat("E") || self.eat("A"))
        {
            self.expect("[")?;
            let holding = self.implication(depth)?;
            self.expect("U")?;
            let pair = Box::new([holding, self.implication(depth)?]);
            self.expect("]")?;
            return Ok(if token == "E" { Eu(pair) } else { Au(pair) });
        }
        let name = token.trim_matches('"');
        let formula = match token {
            "true" => All(Vec::new()),
            "false" => not(All(Vec::new())),
            "" | "&" | "|" | "->" | ")" | "]" => return Err(self.error("expected a formula")),
            _ if (self.is_known)(name) => {
                self.atoms.push(name.to_owned());
                Atom(self.atoms.len() - 1)
            }
            _ => return Err(self.error(format!("{token:?} is not a latch or an output"))),
        };
        self.eat(token);
        Ok(formula)
    }
}
