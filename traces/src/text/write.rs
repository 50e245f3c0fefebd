//! A whole trace as text.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use super::PAIRED;
use super::function::Function;
use super::render::{Escaped, Renderer, comment, directive};
use crate::validate::is_name;
use crate::{Ending, Event, Header, Op};

/// The text so far. The structure goes to a spool, since the lists before it are known last.
pub(crate) struct Page {
    classic: bool,
    /// Whether the events so far can be those of a classic file.
    pub fits: bool,
    renderer: Renderer,
    structure: BufWriter<File>,
    has_structure: bool,
    comments: Vec<String>,
    outputs: Vec<String>,
    /// The inputs of a classic file that have yet to get a handle.
    inputs_due: u32,
    /// The renamings that paired inputs have yet to declare.
    renamings_due: u32,
}

impl Page {
    pub fn new(header: &Header, classic: bool) -> io::Result<Self> {
        let mut renderer = Renderer::default();
        renderer.dialect = header.dialect;
        renderer.paired = classic && header.paired;
        Ok(Self {
            classic,
            fits: true,
            renamings_due: if renderer.paired { 2 } else { 0 },
            renderer,
            structure: BufWriter::new(tempfile::tempfile()?),
            has_structure: false,
            comments: Vec::new(),
            outputs: Vec::new(),
            inputs_due: 0,
        })
    }

    pub fn add(&mut self, event: &Event<'_>) -> io::Result<()> {
        if !self.fits || (self.classic && self.is_implied(event)) {
            return Ok(());
        }
        match *event {
            Event::Comment(text) if !self.has_structure => {
                self.comments.push(comment(text));
                return Ok(());
            }
            Event::AddVariables(count) => {
                for _ in 0..count {
                    self.renderer
                        .add_input(format!("v{}", self.renderer.inputs.len()));
                }
            }
            Event::Output(_, f) => self.outputs.push(self.renderer.handle(f).to_owned()),
            _ => {}
        }
        self.has_structure = true;
        writeln!(self.structure, "  {}", self.renderer.statement(event))
    }

    /// Takes in an event that a classic file implies, or that shows the trace to be no such file.
    fn is_implied(&mut self, event: &Event<'_>) -> bool {
        match *event {
            Event::AddVariables(count) if !self.has_structure => {
                (self.inputs_due, self.has_structure) = (count, true)
            }
            Event::VariableName(_, name) if self.inputs_due > 0 && is_name(name) => {
                self.renderer.add_input(name.to_owned())
            }
            Event::Compute(target, Op::Variable(var))
                if self.inputs_due > 0
                    && var.index() + 1 == self.renderer.inputs.len()
                    && target.slot.index() == var.index() =>
            {
                self.renderer
                    .bind(target.slot, self.renderer.inputs[var.index()].clone());
                self.inputs_due -= 1;
            }
            _ if self.inputs_due > 0 => self.fits = false,
            Event::AddVariables(_) => self.fits = false,
            Event::Renaming(..) if self.renamings_due > 0 => self.renamings_due -= 1,
            Event::Release(_) => drop(self.renderer.statement(event)),
            Event::Output(name, f) if name == self.renderer.handle(f) => {
                self.outputs.push(name.to_owned())
            }
            _ => return false,
        }
        true
    }

    pub fn finish(mut self, header: &Header, ending: Ending) -> io::Result<File> {
        let mut lines = std::mem::take(&mut self.comments);
        let module = if is_name(&header.name) {
            &header.name
        } else {
            lines.push(directive(Function::Name, Escaped(&header.name)));
            "trace"
        };
        if !header.recorder.is_empty() {
            lines.push(directive(Function::Recorder, Escaped(&header.recorder)));
        }
        for (key, value) in &header.stored_properties() {
            lines.push(directive(
                Function::Property,
                format!("{}, {}", Escaped(key), Escaped(value)),
            ));
        }
        lines.push(directive(
            Function::Dialect,
            Escaped(&header.dialect.to_string()),
        ));
        if !self.classic {
            lines.push(directive(Function::ExplicitReleases, ""));
        }
        if ending == Ending::CutShort {
            lines.push(directive(Function::CutShort, ""));
        }
        lines.push(format!("MODULE {module}"));
        lines.push(if header.paired {
            format!("INPUT {}", PAIRED[0])
        } else {
            "INPUT".into()
        });
        lines.extend([
            list(&self.renderer.inputs),
            "OUTPUT".into(),
            list(&self.outputs),
            "STRUCTURE".into(),
        ]);

        let mut text = tempfile::tempfile()?;
        writeln!(text, "{}", lines.join("\n"))?;
        writeln!(self.structure, "ENDMODULE")?;
        let mut structure = self.structure.into_inner()?;
        structure.rewind()?;
        io::copy(&mut structure, &mut text)?;
        Ok(text)
    }
}

fn list(names: &[String]) -> String {
    let rows: Vec<_> = names.chunks(10).map(|row| row.join(", ")).collect();
    format!("  {};", rows.join(",\n  "))
}
