//! DIMACS CNF with what its users have added, and QDIMACS. The one output, `cnf`, is the product
//! of the clauses.

use bddtrace_ddi::{MAX_VARIABLES, NaryOp};

use super::text;
use crate::fault::{Fault, Place, Warnings};
use crate::model::{Depth, Formula, Quantifier, Question};
use crate::netlist::{Netlist, Signal};

#[derive(Clone, Copy)]
struct Header {
    place: Place,
    variables: usize,
    clauses: usize,
}

#[derive(Default)]
struct Reader<'t> {
    place: Place,
    header: Option<Header>,
    /// The highest variable that the header, a clause or the prefix has.
    variables: usize,
    literals: Vec<Signal>,
    /// Each clause's operator, and where its literals end.
    clauses: Vec<(NaryOp, usize)>,
    /// The operator of a clause that has begun.
    open: Option<NaryOp>,
    /// Where the last clause ended.
    last_end: Place,
    /// The comments that may name a variable.
    names: Vec<(usize, &'t str)>,
    projection: Option<Vec<(Place, usize)>>,
    prefix: Vec<(Place, Quantifier, usize)>,
    is_quantified: bool,
    warnings: Warnings,
}

/// A formula to count, unless it has a prefix.
pub(super) fn parse(text: &str) -> Result<Formula, Fault> {
    Reader::default().read(text)
}

/// A formula to decide, even without a prefix.
pub(super) fn parse_quantified(text: &str) -> Result<Formula, Fault> {
    let reader = Reader {
        is_quantified: true,
        ..Reader::default()
    };
    reader.read(text)
}

/// The first word, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

impl<'t> Reader<'t> {
    fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.place, cause)
    }

    fn read(mut self, text: &'t str) -> Result<Formula, Fault> {
        let mut lines = text::lines(text).zip(text.lines());
        while let Some(((place, line), whole)) = lines.next() {
            let Some(letter) = line.chars().next() else {
                continue;
            };
            self.place = place;
            let rest = line[letter.len_utf8()..].trim_start();
            match (letter.to_ascii_lowercase(), self.header) {
                ('c', _) => self.comment(&whole.trim()[1..])?,
                ('%', _) => {
                    let is_clause = |line: &str| line.starts_with(|c| "-123456789".contains(c));
                    if let Some(((place, _), _)) = lines.find(|((_, line), _)| is_clause(line)) {
                        let cause = "% ends the formula, so the clauses after it are left out";
                        self.warnings.add("%", place, || cause.to_owned());
                    }
                    break;
                }
                ('p', _) | (_, None) => self.header(line)?,
                ('w', _) => self.weight(),
                ('v', _) if rest.starts_with("p ") => self.project(&rest[1..])?,
                ('e', _) => self.quantify(Quantifier::Exists, rest)?,
                ('a', _) => self.quantify(Quantifier::Forall, rest)?,
                ('x', _) if self.open.is_none() => {
                    self.open = Some(NaryOp::Xor);
                    self.clause(rest)?;
                }
                _ => self.clause(line)?,
            }
        }
        self.finish()
    }

    fn header(&mut self, line: &str) -> Result<(), Fault> {
        let line = line.to_ascii_lowercase();
        let words: Vec<_> = line.split_whitespace().collect();
        let (["p", "cnf", variables, clauses] | ["p", "pcnf", variables, clauses, _]) = words[..]
        else {
            return Err(self.fault(format!(
                "expected \"p cnf VARIABLES CLAUSES\", found {line:?}"
            )));
        };
        let place = self.place;
        let variables = text::count(variables, "variables", MAX_VARIABLES as usize, place)?;
        let clauses = text::count(clauses, "clauses", i32::MAX as usize, place)?;
        let first = *self.header.get_or_insert(Header {
            place,
            variables,
            clauses,
        });
        if (first.variables, first.clauses) != (variables, clauses) {
            return Err(self.fault(format!(
                "this header contradicts the one at {}",
                first.place
            )));
        }
        self.variables = self.variables.max(variables);
        Ok(())
    }

    fn comment(&mut self, comment: &'t str) -> Result<(), Fault> {
        let (first, rest) = first_word(comment.trim_start());
        let is_list = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        match (first, first_word(rest)) {
            ("ind", _) if is_list(rest) => self.project(rest)?,
            ("p", ("show", list)) => self.project(list)?,
            ("p", ("weight", _)) | ("t", ("wmc" | "pwmc" | "wpmc", _)) => self.weight(),
            ("w", (literal, _)) if literal.parse::<i32>().is_ok() => self.weight(),
            // A `$` marks a variable that an encoding added.
            _ => match first.trim_end_matches('$').parse() {
                Ok(number @ 1..) if !rest.is_empty() => self.names.push((number, rest)),
                _ => {}
            },
        }
        Ok(())
    }

    fn weight(&mut self) {
        let cause = "weights are not applied; every model counts as 1";
        self.warnings.add("weight", self.place, || cause.to_owned());
    }

    /// The variables of a list, from 0. A 0 may end it.
    fn list(&self, text: &str) -> Result<Vec<usize>, Fault> {
        let mut words: Vec<_> = text.split_whitespace().collect();
        words.pop_if(|last| *last == "0");
        let variable = |word: &str| match word.parse::<u32>() {
            Ok(number @ 1..=MAX_VARIABLES) => Ok(number as usize - 1),
            _ => Err(self.fault(format!("{word:?} is not a variable"))),
        };
        words.into_iter().map(variable).collect()
    }

    fn project(&mut self, list: &str) -> Result<(), Fault> {
        let listed = self.list(list)?.into_iter().map(|leaf| (self.place, leaf));
        self.projection.get_or_insert_default().extend(listed);
        Ok(())
    }

    fn quantify(&mut self, quantifier: Quantifier, list: &str) -> Result<(), Fault> {
        if !self.clauses.is_empty() || self.open.is_some() {
            return Err(self.fault("a quantifier stands after a clause"));
        }
        self.is_quantified = true;
        for leaf in self.list(list)? {
            self.variables = self.variables.max(leaf + 1);
            self.prefix.push((self.place, quantifier, leaf));
        }
        Ok(())
    }

    fn clause(&mut self, line: &str) -> Result<(), Fault> {
        for word in line.split_whitespace() {
            let number = word.parse::<i64>();
            let number = number.map_err(|_| self.fault(format!("{word:?} is not a literal")))?;
            let op = *self.open.get_or_insert(NaryOp::Or);
            if number == 0 {
                self.close(op);
            } else if number.unsigned_abs() <= MAX_VARIABLES.into() {
                let variable = number.unsigned_abs() as usize;
                self.variables = self.variables.max(variable);
                self.literals
                    .push(Signal::of(variable - 1).negated_if(number < 0));
            } else {
                let cause =
                    format!("literal {number} is beyond the limit of {MAX_VARIABLES} variables");
                return Err(self.fault(cause));
            }
        }
        Ok(())
    }

    fn close(&mut self, op: NaryOp) {
        self.clauses.push((op, self.literals.len()));
        (self.open, self.last_end) = (None, self.place);
    }

    /// Holds the clauses against the header.
    fn settle(&mut self) -> Result<(), Fault> {
        let Some(header) = self.header else {
            return Err(Fault::new(
                Place::File,
                "there is no \"p cnf VARIABLES CLAUSES\"",
            ));
        };
        if let Some(op) = self.open {
            if self.clauses.len() + 1 != header.clauses {
                return Err(self.fault(
                    "the last clause does not end in 0, nor is it the last that the header \
                     counts, so the file may be cut short",
                ));
            }
            self.close(op);
        }
        let starts = |clauses: &[(NaryOp, usize)]| clauses.last().map_or(0, |clause| clause.1);
        while let [before @ .., (NaryOp::Or, end)] = &self.clauses[..]
            && before.len() >= header.clauses
            && starts(before) == *end
        {
            self.clauses.pop();
            let cause =
                "a 0 after the declared clauses is taken as a trailer, not as an empty clause";
            self.warnings
                .add("trailer", self.last_end, || cause.to_owned());
        }
        for (what, claimed, found) in [
            ("variables", header.variables, self.variables),
            ("clauses", header.clauses, self.clauses.len()),
        ] {
            if claimed != found {
                self.warnings.add(what, header.place, || {
                    let doubt = if found < claimed { ", but the file may be cut short" } else { "" };
                    format!("the header claims {claimed} {what}, and there are {found}; all are used{doubt}")
                });
            }
        }
        Ok(())
    }

    /// The name of each variable that has one. Prose may begin with a number too, so the comments
    /// must name the first variables in a row or with single words, and more than a stray one.
    fn given_names(&self) -> Option<Vec<Option<&'t str>>> {
        let mut names = vec![None; self.variables];
        for &(number, name) in &self.names {
            // A title comes before the list.
            if let Some(slot) = names.get_mut(number - 1) {
                *slot = Some(name);
            }
        }
        let named = names.iter().flatten().count();
        let is_row = names[..named].iter().all(Option::is_some);
        let is_words = names
            .iter()
            .flatten()
            .all(|name| !name.contains(char::is_whitespace));
        (named >= self.variables.clamp(1, 2) && (is_row || is_words)).then_some(names)
    }

    fn depths(&mut self) -> Result<Vec<Depth>, Fault> {
        let is_hidden = self.is_quantified || self.projection.is_some();
        let unlisted = if is_hidden {
            Depth::OUTERMOST
        } else {
            Depth::FREE
        };
        let mut depths = vec![None; self.variables];
        let mut depth = Depth::OUTERMOST;
        for &(place, quantifier, leaf) in &self.prefix {
            depth = depth.then(quantifier);
            if depths[leaf]
                .replace(depth)
                .is_some_and(|before| before != depth)
            {
                return Err(Fault::new(
                    place,
                    format!("variable {} is quantified twice", leaf + 1),
                ));
            }
        }
        for &(place, leaf) in self.projection.iter().flatten() {
            if self.is_quantified {
                let cause = "a quantified formula has no count, so the projection is not applied";
                self.warnings.add("projection", place, || cause.to_owned());
                break;
            }
            let beyond = || {
                let (variable, all) = (leaf + 1, self.variables);
                Fault::new(
                    place,
                    format!("the projection has variable {variable}, but there are {all}"),
                )
            };
            *depths.get_mut(leaf).ok_or_else(beyond)? = Some(Depth::FREE);
        }
        Ok(depths
            .into_iter()
            .map(|depth| depth.unwrap_or(unlisted))
            .collect())
    }

    fn finish(mut self) -> Result<Formula, Fault> {
        self.settle()?;
        let (depths, names) = (self.depths()?, self.given_names());
        let name = |leaf: usize| match names.as_ref().and_then(|names| names[leaf]) {
            Some(name) => name.into(),
            None => (leaf + 1).to_string().into(),
        };
        let mut matrix = Netlist::over((0..self.variables).map(name).collect());
        let mut start = 0;
        let clauses = self
            .clauses
            .iter()
            .map(|&(op, end)| (op, &self.literals[std::mem::replace(&mut start, end)..end]));
        let product = matrix.push_product(clauses);
        (matrix.is_numbered, matrix.warnings) = (true, self.warnings.finish());
        Ok(Formula {
            matrix: matrix.with_root("cnf", product),
            depths,
            binders: Vec::new(),
            question: match (
                self.is_quantified,
                self.projection.is_some(),
                names.is_some(),
            ) {
                (true, ..) => Question::Truth,
                (_, true, _) => Question::ProjectedCount,
                (.., true) => Question::Configurations,
                _ => Question::Count,
            },
        })
    }
}
