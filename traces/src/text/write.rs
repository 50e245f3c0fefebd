//! A whole trace as text.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::PAIRED;
use super::function::Function;
use super::render::{Escaped, Renderer, comment, directive};
use crate::error::Fault;
use crate::validate::is_name;
use crate::{Block, Ending, Error, Event, Op, Reader};

/// Writes the trace in `binary` to a temporary text file.
///
/// The classic form, with no releases, is used only if it reads back as the very same events.
pub(crate) fn render(
    binary: &File,
    open: impl Fn(&File) -> Result<Reader, Error>,
    path: &Path,
) -> Result<File, Error> {
    let named = |error: io::Error| Fault::from(error).in_file(path);
    let write = |classic| {
        let mut reader = open(binary)?;
        let mut page = Page::new(&reader, classic).map_err(named)?;
        let mut block = Block::default();
        while page.fits && reader.read_block(&mut block)? {
            block
                .events()
                .try_for_each(|event| page.add(&event))
                .map_err(named)?;
        }
        Ok((page.fits, page.finish(&reader).map_err(named)?))
    };
    if let (true, text) = write(true)?
        && open(&text)
            .and_then(|text| same_events(text, open(binary)?))
            .unwrap_or(false)
    {
        return Ok(text);
    }
    write(false).map(|(_, text)| text)
}

fn same_events(mut one: Reader, mut other: Reader) -> Result<bool, Error> {
    let (mut ones, mut others) = (Block::default(), Block::default());
    let mut rest = others.events();
    while one.read_block(&mut ones)? {
        for event in ones.events() {
            let mut partner = rest.next();
            if partner.is_none() {
                other.read_block(&mut others)?;
                rest = others.events();
                partner = rest.next();
            }
            if partner != Some(event) {
                return Ok(false);
            }
        }
    }
    Ok(rest.next().is_none() && !other.read_block(&mut others)?)
}

/// The text so far. The structure goes to a spool, since the lists before it are known last.
struct Page {
    classic: bool,
    /// Whether the events so far can be those of a classic file.
    fits: bool,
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
    fn new(reader: &Reader, classic: bool) -> io::Result<Self> {
        let mut renderer = Renderer::default();
        renderer.dialect = reader.header().dialect;
        renderer.paired = classic && reader.header().paired;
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

    fn add(&mut self, event: &Event<'_>) -> io::Result<()> {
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

    fn finish(mut self, reader: &Reader) -> io::Result<File> {
        let header = reader.header();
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
        if reader.ending() == Ending::CutShort {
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
