//! Espresso's PLA format. Each output is its on-set.

use bddtrace_ddi::{MAX_VARIABLES, NaryOp};

use super::text;
use crate::fault::{Fault, Place};
use crate::netlist::{Draft, Role};

#[derive(Default)]
struct Table<'t> {
    inputs: Option<usize>,
    outputs: Option<usize>,
    claimed_cubes: Option<(Place, usize)>,
    /// The words of `.ilb` and of `.ob`.
    labels: [Option<(Place, Vec<&'t str>)>; 2],
    /// Which of those may go on in the next line.
    open_label: Option<usize>,
    /// For a type that gives no on-set, the output marks of all that is outside it.
    complement_of: Option<&'static [u8]>,
    /// The cubes, one after the other.
    cells: Vec<u8>,
    /// Where the last cube began.
    cube_place: Place,
    draft: Draft,
}

pub(super) fn parse(text: &str) -> Result<Draft, Fault> {
    let mut table = Table::default();
    for (place, line) in text::lines(text).filter(|(_, line)| !line.is_empty()) {
        table.draft.place = place;
        let mut words = line.split_whitespace();
        let is_cube = || {
            line.chars()
                .all(|c| c.is_whitespace() || "01234-~|".contains(c))
        };
        if line.starts_with('.') {
            let name = words.next().unwrap_or_default().to_ascii_lowercase();
            if name == ".e" || name == ".end" {
                break;
            }
            table.directive(&name, words.collect(), place)?;
        } else if let Some(labels) = table.unfinished_labels().filter(|_| !is_cube()) {
            labels.extend(words.filter(|&word| word != "\\"));
        } else if table.inputs.or(table.outputs).is_none() && !is_cube() {
            let cause = || format!("{line:?} stands above the header, and is taken as a title");
            table.draft.warn("title", cause);
        } else {
            table.add_cells(line, place)?;
        }
    }
    table.finish()
}

impl<'t> Table<'t> {
    fn directive(
        &mut self,
        name: &str,
        mut words: Vec<&'t str>,
        place: Place,
    ) -> Result<(), Fault> {
        let fault = |cause: String| Err(Fault::new(place, cause));
        let argument = words.join(" ");
        let count = |what, most| text::count(&argument, what, most, place);
        self.open_label = None;
        match name {
            ".i" if self.inputs.is_none() => {
                self.inputs = Some(count("inputs", MAX_VARIABLES as usize)?);
            }
            ".o" if self.outputs.is_none() => {
                self.outputs = Some(count("outputs", MAX_VARIABLES as usize)?);
            }
            ".i" | ".o" => return fault(format!("{name} is given twice")),
            ".p" => self.claimed_cubes = Some((place, count("cubes", i32::MAX as usize)?)),
            ".ilb" | ".ob" => {
                let side = usize::from(name == ".ob");
                words.retain(|&word| word != "\\");
                (self.labels[side], self.open_label) = (Some((place, words)), Some(side));
            }
            ".type" => {
                self.complement_of = match argument.to_ascii_lowercase().as_str() {
                    "f" | "fd" | "fr" | "fdr" => None,
                    "r" => Some(b"0"),
                    "dr" => Some(b"0-2"),
                    _ => {
                        return fault(format!(
                            "the type is f, fd, fr, fdr, r or dr, not {argument:?}"
                        ));
                    }
                };
            }
            ".mv" | ".kiss" | ".symbolic" | ".symbolic-output" => {
                return fault(format!(
                    "{name} is for multi-valued variables; encode them first"
                ));
            }
            ".model" | ".name" => {}
            _ => {
                let cause = || format!("{name} is not applied, and may change the meaning");
                self.draft.warn(name, cause);
            }
        }
        Ok(())
    }

    fn unfinished_labels(&mut self) -> Option<&mut Vec<&'t str>> {
        let side = self.open_label?;
        let wanted = [self.inputs, self.outputs][side]?;
        let (_, labels) = self.labels[side].as_mut()?;
        (labels.len() < wanted).then_some(labels)
    }

    fn shape(&self, place: Place) -> Result<(usize, usize), Fault> {
        match (self.inputs, self.outputs) {
            (Some(inputs), Some(outputs @ 1..)) => Ok((inputs, inputs + outputs)),
            _ => Err(Fault::new(
                place,
                ".i and .o must come first, with at least one output",
            )),
        }
    }

    /// Takes a line of a cube. A cube may go on in the next line, but it ends where a line ends.
    fn add_cells(&mut self, line: &str, place: Place) -> Result<(), Fault> {
        let (inputs, width) = self.shape(place)?;
        let begun = self.cells.len() % width;
        if begun == 0 {
            self.cube_place = place;
        }
        self.open_label = None;
        let cells = line.chars().filter(|&c| !c.is_whitespace() && c != '|');
        for (column, cell) in (begun..).zip(cells) {
            let allowed = if column < inputs { "01-2" } else { "01-~234" };
            if column == width {
                return Err(self.wrong_width(width));
            } else if !allowed.contains(cell) {
                let cause = format!("column {} is {cell:?}, not one of {allowed}", column + 1);
                return Err(Fault::new(place, cause));
            }
            self.cells.push(cell as u8);
        }
        Ok(())
    }

    fn wrong_width(&self, width: usize) -> Fault {
        let cause = format!("the cube does not have the {width} columns that .i and .o ask for");
        Fault::new(self.cube_place, cause)
    }

    /// The names of the inputs (side 0) or the outputs (side 1).
    fn names(&mut self, side: usize, count: usize) -> Vec<String> {
        let (letter, what) = [('x', "inputs"), ('y', "outputs")][side];
        let labels = self.labels[side].take();
        if let Some((place, names)) = labels.as_ref().filter(|(_, names)| names.len() != count) {
            self.draft.warnings.add(what, *place, || {
                let found = names.len();
                format!("there are {found} names for {count} {what}; they are given from the left")
            });
        }
        let (_, given) = labels.unwrap_or_default();
        let name = |i| {
            given
                .get(i)
                .map_or_else(|| format!("{letter}{i}"), <&str>::to_string)
        };
        (0..count).map(name).collect()
    }

    fn finish(mut self) -> Result<Draft, Fault> {
        let (inputs, width) = self.shape(Place::File)?;
        if !self.cells.len().is_multiple_of(width) {
            return Err(self.wrong_width(width));
        }
        let (input_names, output_names) = (self.names(0, inputs), self.names(1, width - inputs));
        let (rows, mut draft) = (self.cells.chunks(width), self.draft);
        if let Some((place, claimed)) = self.claimed_cubes.filter(|p| p.1 != rows.len()) {
            draft.warnings.add(".p", place, || {
                let found = rows.len();
                format!(".p claims {claimed} cubes, but there are {found}; those are used")
            });
        }
        let names = input_names.into_iter();
        let nets: Vec<_> = names.map(|name| draft.input(name)).collect();
        let (marks, sum) = match self.complement_of {
            None => (&b"14"[..], NaryOp::Or),
            Some(marks) => (marks, NaryOp::Nor),
        };
        // A cube is built once, for the first output that has it.
        let mut cubes = vec![None; rows.len()];
        for (column, name) in (inputs..).zip(output_names) {
            let marked = rows.clone().zip(&mut cubes);
            let marked = marked.filter(|(row, _)| marks.contains(&row[column]));
            let terms = marked.map(|(row, cube)| {
                *cube.get_or_insert_with(|| {
                    let cells = row.iter().zip(&nets).filter(|(c, _)| b"01".contains(c));
                    let literals: Vec<_> =
                        cells.map(|(&c, net)| net.negated_if(c == b'0')).collect();
                    draft.term(NaryOp::And, &literals)
                })
            });
            let terms: Vec<_> = terms.collect();
            let output = draft.gate(sum, &terms);
            draft.output(name, output, Role::Plain);
        }
        Ok(draft)
    }
}
