//! Parsing modules and their sections.

use super::expressions::{Parsed, Parser};
use super::lexer::{Class, Lexer};
use super::syntax::{Declaration, Element, Item, Member, Module, Program, Storage, When};
use crate::fault::{Fault, Warnings};

/// The characters of a specification that name it in the results.
const SHOWN: usize = 60;

pub(super) fn parse(text: &str) -> Parsed<(Program<'_>, Vec<Fault>)> {
    let mut parser = Parser {
        lexer: Lexer::new(text),
        program: Program::default(),
        is_in_formula: false,
    };
    let mut warnings = Warnings::default();
    loop {
        parser.module(&mut warnings)?;
        if parser.lexer.token.class == Class::End {
            parser.lexer.warn(&mut warnings);
            return Ok((parser.program, warnings.finish()));
        }
    }
}

impl<'t> Parser<'t> {
    fn module(&mut self, warnings: &mut Warnings) -> Parsed<()> {
        let place = self.lexer.token.place;
        self.lexer.expect("MODULE")?;
        let name = self.name("the name of a module")?;
        let parameters = self.parenthesised(|parser| parser.name("a parameter"))?;
        let mut items = Vec::new();
        while !matches!(self.lexer.token.text, "MODULE" | "") {
            self.section(&mut items, warnings)?;
        }
        match self.program.modules.insert(
            name,
            Module {
                place,
                parameters,
                items,
            },
        ) {
            Some(first) => {
                let cause = format!(
                    "module {name:?} is declared twice, first at {}",
                    first.place
                );
                Err(Fault::new(place, cause))
            }
            None => Ok(()),
        }
    }

    fn parenthesised<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        match self.lexer.eat("(") && !self.lexer.eat(")") {
            true => self.list(")", item),
            false => Ok(Vec::new()),
        }
    }

    fn section(&mut self, items: &mut Vec<Item<'t>>, warnings: &mut Warnings) -> Parsed<()> {
        if !self.is_at_section_end() {
            return Err(self.lexer.expected("an operator, or a section such as VAR"));
        }
        let keyword = self.lexer.advance();
        let mut each = |parser: &mut Self, item: &dyn Fn(&mut Self) -> Parsed<Item<'t>>| {
            while !parser.is_at_section_end() {
                if !parser.lexer.eat(";") {
                    items.push(item(parser)?);
                    parser.lexer.expect(";")?;
                }
            }
            Ok(())
        };
        let item = match keyword.text {
            "VAR" => return each(self, &|parser| parser.variable(Storage::State)),
            "IVAR" => return each(self, &|parser| parser.variable(Storage::Input)),
            "FROZENVAR" => return each(self, &|parser| parser.variable(Storage::Frozen)),
            "DEFINE" => return each(self, &Self::define),
            "ASSIGN" => return each(self, &Self::assignment),
            "CONSTANTS" => return self.list(";", Self::member).map(drop),
            "INIT" => Item::Constraint(When::Initially, self.expression()?),
            "INVAR" => Item::Constraint(When::Always, self.expression()?),
            "TRANS" => Item::Constraint(When::InEachStep, self.expression()?),
            "FAIRNESS" | "JUSTICE" => Item::Fairness(self.expression()?),
            "SPEC" | "CTLSPEC" => self.specification(false)?,
            "INVARSPEC" => self.specification(true)?,
            "ISA" => Item::Isa(self.name("the name of a module")?, keyword.place),
            skipped => {
                let cause = || format!("{skipped} is skipped, as only CTL is checked");
                warnings.add(skipped, keyword.place, cause);
                while !self.is_at_section_end() {
                    self.lexer.advance();
                }
                return Ok(());
            }
        };
        items.push(item);
        self.lexer.eat(";");
        Ok(())
    }

    fn variable(&mut self, storage: Storage) -> Parsed<Item<'t>> {
        let (name, mut dimensions) = (self.path()?, Vec::new());
        self.lexer.expect(":")?;
        while self.lexer.eat("array") {
            dimensions.push(self.bounds()?);
            self.lexer.expect("of")?;
        }
        let element = self.element()?;
        Ok(Item::Variable(Declaration {
            name,
            storage,
            dimensions,
            element,
        }))
    }

    fn element(&mut self) -> Parsed<Element<'t>> {
        let (first, mut ahead) = (self.lexer.token, self.lexer.clone());
        ahead.advance();
        let is_bound = ["abs", "min", "max", "toint", "sizeof"].contains(&first.text);
        let is_instance = first.class == Class::Name && !is_bound && !self.is_at_section_end();
        let is_instance = is_instance && {
            let second = ahead.token;
            matches!(second.text, ";" | "(") || second.class == Class::Name && second.text != "mod"
        };
        Ok(match first.text {
            "boolean" => self.lexer.expect("boolean").map(|()| Element::Boolean)?,
            "integer" | "real" => return Err(self.lexer.expected("a finite type")),
            "{" => {
                self.lexer.advance();
                Element::Enumeration(self.list("}", Self::member)?)
            }
            "word" | "unsigned" | "signed" => {
                let is_signed = !self.lexer.eat("unsigned") && self.lexer.eat("signed");
                self.lexer.expect("word")?;
                self.lexer.expect("[")?;
                let width = self.expression()?;
                self.lexer.expect("]")?;
                Element::Word { width, is_signed }
            }
            _ if is_instance => Element::Instance {
                is_process: self.lexer.eat("process"),
                module: self.name("the name of a module")?,
                arguments: self.parenthesised(Self::expression)?,
            },
            _ => Element::Range(self.bounds()?),
        })
    }

    fn member(&mut self) -> Parsed<Member<'t>> {
        if self.lexer.token.class != Class::Name {
            return self.integer().map(Member::Integer);
        }
        let symbol = self.name("a symbol or an integer")?;
        self.program.symbols.insert(symbol);
        Ok(Member::Symbol(symbol))
    }

    fn define(&mut self) -> Parsed<Item<'t>> {
        let name = self.path()?;
        self.lexer.expect(":=")?;
        Ok(Item::Define {
            name,
            value: self.expression()?,
        })
    }

    fn assignment(&mut self) -> Parsed<Item<'t>> {
        let when = match self.lexer.token.text {
            "init" => When::Initially,
            "next" => When::InEachStep,
            _ => When::Always,
        };
        let target = if when == When::Always {
            self.path()?
        } else {
            self.lexer.advance();
            self.lexer.expect("(")?;
            let target = self.path()?;
            self.lexer.expect(")").map(|()| target)?
        };
        self.lexer.expect(":=")?;
        Ok(Item::Assign {
            when,
            target,
            value: self.expression()?,
        })
    }

    fn specification(&mut self, is_invariant: bool) -> Parsed<Item<'t>> {
        let mut start = self.lexer.clone();
        if self.lexer.eat("NAME") {
            start = self.lexer.clone();
            self.path()?;
            self.lexer.expect(":=")?;
        }
        self.is_in_formula = !is_invariant;
        let formula = self.expression()?;
        self.is_in_formula = false;
        let mut text = String::new();
        while !std::ptr::eq(start.token.text, self.lexer.token.text) && start.token.text != ":=" {
            if text.len() > SHOWN {
                text += " ...";
                break;
            }
            let token = start.advance();
            text.extend((token.is_spaced && !text.is_empty()).then_some(' '));
            text += token.text;
        }
        Ok(Item::Specification {
            text,
            formula,
            is_invariant,
        })
    }
}
