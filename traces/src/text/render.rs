//! Events as statements.

use std::fmt::{self, Display, Write};

use bddtrace_ddi::{Convention, Var};
use rustc_hash::FxHashSet;

use super::function::Function;
use super::lexer::DIRECTIVE;
use super::scope::{TO_CURRENT, TO_NEXT};
use crate::{Dialect, Event, Op, Query, Slot, Target};

/// Text in quotes, with the escapes of a directive.
pub(super) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(f, "\\{character}")?,
                _ if character.is_control() => write!(f, "\\x{:02x}", u32::from(character))?,
                _ => f.write_char(character)?,
            }
        }
        f.write_char('"')
    }
}

/// A line that the BDD Trace Driver takes for a comment.
pub(super) fn directive(function: Function, arguments: impl Display) -> String {
    format!("{DIRECTIVE}{}({arguments});", function.name())
}

pub(super) fn comment(text: &str) -> String {
    if text.starts_with('@') || text.contains(|c: char| c.is_control() && c != '\t') {
        directive(Function::Comment, Escaped(text))
    } else {
        format!("#{text}")
    }
}

/// Knows the name of each input and live handle.
#[derive(Default)]
pub(super) struct Renderer {
    pub dialect: Dialect,
    /// Whether the renamings of paired inputs go by their classic names.
    pub paired: bool,
    pub inputs: Vec<String>,
    handles: Vec<String>,
    taken: FxHashSet<String>,
    results: u64,
}

impl Renderer {
    pub fn add_input(&mut self, name: String) {
        self.taken.insert(name.clone());
        self.inputs.push(name);
    }

    pub fn bind(&mut self, slot: Slot, name: String) {
        if self.handles.len() <= slot.index() {
            self.handles.resize(slot.index() + 1, String::new());
        }
        self.handles[slot.index()] = name;
    }

    pub fn handle(&self, slot: Slot) -> &str {
        &self.handles[slot.index()]
    }

    fn var(&self, var: Var) -> &str {
        &self.inputs[var.index()]
    }

    /// Names a result. A name that is in use grows underscores until it is not.
    fn assign(&mut self, target: &Target<'_>) {
        self.results += 1;
        let mut name = target
            .name
            .map_or_else(|| format!("t{}", self.results), str::to_owned);
        while name == "ENDMODULE" || !self.taken.insert(name.clone()) {
            name.push('_');
        }
        self.bind(target.slot, name);
    }

    fn operands(&self, event: &Event<'_>) -> Vec<&str> {
        let mut names = Vec::new();
        event.for_each_operand(|slot| names.push(self.handle(slot)));
        names
    }

    fn vars(&self, vars: &[Var]) -> String {
        vars.iter()
            .map(|&var| self.var(var))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn statement(&mut self, event: &Event<'_>) -> String {
        event.for_each_target(|target| self.assign(target));
        match *event {
            Event::Compute(target, op) => {
                let mut line = format!(
                    "{} = {};",
                    self.handle(target.slot),
                    self.op(op, self.operands(event))
                );
                let mut target = target;
                if let Some(size) = target
                    .expected
                    .size
                    .take_if(|size| size.convention == Convention::Plain)
                {
                    line += &format!(" % {}", size.nodes);
                }
                match attributes(&target, matches!(op, Op::Nary(_, [_, _]))) {
                    none if none.is_empty() => line,
                    list => format!("{line} {DIRECTIVE}[{list}]"),
                }
            }
            Event::Children(f, Some(branch)) => {
                let [low, high, f] =
                    [branch.low.slot, branch.high.slot, f].map(|slot| self.handle(slot));
                let line = format!(
                    "{low}, {high} = {}({f}, {});",
                    Function::Children.name(),
                    self.var(branch.var)
                );
                match [branch.low, branch.high].map(|target| attributes(&target, false)) {
                    [low, high] if low.is_empty() && high.is_empty() => line,
                    [low, high] => format!("{line} {DIRECTIVE}[{low}] [{high}]"),
                }
            }
            Event::Children(f, None) => directive(Function::NoChildren, self.handle(f)),
            Event::Query(query) => query_line(query, &self.operands(event).join(", ")),
            Event::Release(f) => {
                let name = std::mem::take(&mut self.handles[f.index()]);
                self.taken.remove(&name);
                directive(Function::Release, name)
            }
            Event::AddVariables(count) => directive(Function::AddVariables, count),
            Event::Renaming(id, old, new) => {
                let pairs = old
                    .iter()
                    .zip(new)
                    .flat_map(|(&old, &new)| [", ", self.var(old), ", ", self.var(new)]);
                directive(
                    Function::Renaming,
                    format!("{}{}", id.0, pairs.collect::<String>()),
                )
            }
            Event::Group(vars) => format!("{}({});", Function::Group.name(), self.vars(vars)),
            Event::FixedGroup(vars) => directive(Function::FixedGroup, self.vars(vars)),
            Event::ClearGroups => directive(Function::ClearGroups, ""),
            Event::SetOrder(vars) => directive(Function::SetOrder, self.vars(vars)),
            Event::Reorder(method) => directive(Function::Reorder, Escaped(method.name())),
            Event::AutoReorder(method) => directive(
                Function::AutoReorder,
                Escaped(method.map_or("off", |m| m.name())),
            ),
            Event::Phase(label) if label.contains(|c: char| c == '"' || c.is_control()) => {
                directive(Function::Print, Escaped(label))
            }
            Event::Phase(label) => format!("{}(\"{label}\");", Function::Print.name()),
            Event::Checkpoint(number) => format!("{}({number});", Function::Checkpoint.name()),
            Event::VariableName(var, name) => directive(
                Function::NameVariable,
                format!("{}, {}", self.var(var), Escaped(name)),
            ),
            Event::Output(name, f) => directive(
                Function::Output,
                format!("{}, {}", Escaped(name), self.handle(f)),
            ),
            Event::Comment(text) => comment(text),
        }
    }

    fn op<'a>(&'a self, op: Op<'_>, mut arguments: Vec<&'a str>) -> String {
        let function = match op {
            Op::Variable(var) => return self.var(var).to_owned(),
            Op::Duplicate(f) => return self.handle(f).to_owned(),
            Op::Constant(value) => {
                arguments.push(if value { "1" } else { "0" });
                Function::Leaf
            }
            Op::Not(_) => Function::Not,
            Op::Apply(op, ..) => Function::Binary(op),
            Op::Nary(op, _) => Function::Nary(op),
            Op::Ite(..) => Function::Ite,
            Op::Exists(..) => {
                if self.dialect == Dialect::CubeLast {
                    arguments.reverse();
                }
                Function::Exists
            }
            Op::Forall(..) => Function::Forall,
            Op::RelProd(..) => Function::RelProd,
            Op::Cofactor(..) => Function::Cofactor,
            Op::Restrict(..) => Function::Restrict,
            Op::Constrain(..) => Function::Constrain,
            Op::Rename(_, TO_NEXT) if self.paired => Function::ToNext,
            Op::Rename(_, TO_CURRENT) if self.paired => Function::ToCurrent,
            Op::Rename(f, id) => {
                return format!("{}({}, {})", Function::Rename.name(), self.handle(f), id.0);
            }
            Op::Compose(_, var, _) => {
                arguments.insert(1, self.var(var));
                Function::Substitute
            }
            Op::VectorCompose(_, vars, _) => {
                let functions = arguments.split_off(1);
                arguments.extend(
                    vars.iter()
                        .zip(functions)
                        .flat_map(|(&var, g)| [self.var(var), g]),
                );
                Function::SubstituteAll
            }
            Op::Support(_) => Function::Support,
            Op::OneSat(_) => Function::OneSat,
        };
        format!("{}({})", function.name(), arguments.join(", "))
    }
}

fn query_line(query: Query<'_>, operands: &str) -> String {
    let truth = |answer: Option<bool>| answer.map(|answer| u8::from(answer).to_string());
    let (function, answer) = match query {
        Query::Equal(.., answer) => (Function::Equal, truth(answer)),
        Query::Implies(.., answer) => (Function::Implies, truth(answer)),
        Query::Size(_, Convention::Plain, answer) => {
            (Function::Size, answer.map(|n| n.to_string()))
        }
        Query::Size(_, Convention::Complement, answer) => {
            (Function::ComplementSize, answer.map(|n| n.to_string()))
        }
        Query::SatCount(_, answer) => (Function::SatCount, answer.map(str::to_owned)),
    };
    let marker = if function == Function::Equal {
        ""
    } else {
        DIRECTIVE
    };
    let answer = answer.map_or(String::new(), |answer| format!(" % {answer}"));
    format!("{marker}{}({operands});{answer}", function.name())
}

fn attributes(target: &Target<'_>, is_nary: bool) -> String {
    let size = target.expected.size.map(|size| match size.convention {
        Convention::Plain => format!("size={}", size.nodes),
        Convention::Complement => format!("complement_size={}", size.nodes),
    });
    let fingerprint = target
        .expected
        .fingerprint
        .map(|fingerprint| format!("fingerprint={fingerprint}"));
    let list: Vec<_> = [is_nary.then(|| "nary".to_owned()), size, fingerprint]
        .into_iter()
        .flatten()
        .collect();
    list.join(" ")
}
