//! The Berkeley Logic Interchange Format: its syntax.

use std::borrow::Cow;

use crate::fault::{Fault, Place, Warnings};
use crate::read::text;

/// One `.model`.
#[derive(Default)]
pub(super) struct Model<'t> {
    pub(super) name: &'t str,
    pub(super) place: Place,
    pub(super) is_black_box: bool,
    pub(super) statements: Vec<(Place, Statement<'t>)>,
}

/// Each formal name with the actual one.
pub(super) type Ports<'t> = [(&'t str, &'t str)];

pub(super) enum Statement<'t> {
    Inputs(Vec<&'t str>),
    Outputs(Vec<&'t str>),
    Clocks(Vec<&'t str>),
    Cover(Cover<'t>),
    Latch {
        input: &'t str,
        output: &'t str,
        /// Its type, such as `re`, and the net that controls it.
        clock: Option<Box<(&'t str, &'t str)>>,
        initial: Option<bool>,
    },
    Instance {
        model: &'t str,
        ports: Box<Ports<'t>>,
    },
}

pub(super) struct Cover<'t> {
    pub(super) inputs: Vec<&'t str>,
    pub(super) output: &'t str,
    pub(super) rows: Vec<Cow<'t, str>>,
    /// Whether the rows list the on-set.
    pub(super) value: bool,
}

/// Directives that say nothing about the logic.
const IDLE: &str = ".model .end .area .delay .wire .wire_load_slope .input_arrival .input_drive \
    .input_required .output_arrival .output_required .output_load .max_input_load \
    .default_input_arrival .default_input_drive .default_output_required .default_output_load \
    .default_max_input_load .and_gate_delay .cycle .clock_event .attr .attrib .cname .no_merge";

/// Directives that change the logic and that this reader cannot follow, each with the reason.
const REFUSED: [(&str, &str); 5] = [
    (".gate", "needs a cell library; write the netlist unmapped"),
    (
        ".mlatch",
        "needs a cell library; write the netlist unmapped",
    ),
    (
        ".search",
        "names another file; append its models to this one",
    ),
    (
        ".start_kiss",
        "begins a state table; encode it as logic first",
    ),
    (".mv", "declares a multi-valued variable"),
];

pub(super) fn parse<'t>(text: &'t str, warnings: &mut Warnings) -> Result<Vec<Model<'t>>, Fault> {
    let mut models: Vec<Model> = Vec::new();
    // Whether a model is open, whether it has come to its don't-cares, and whether rows may follow.
    let (mut is_open, mut in_exdc, mut in_cover) = (false, false, false);
    for (place, words) in logical_lines(text) {
        let fault = |cause: String| Fault::new(place, cause);
        let (first, rest) = (words[0].to_ascii_lowercase(), &words[1..]);
        if first == ".model" || models.is_empty() {
            models.pop_if(|last| last.name.is_empty() && last.statements.is_empty());
            let name = rest.first().filter(|_| first == ".model");
            models.push(Model {
                name: name.copied().unwrap_or_default(),
                place,
                ..Model::default()
            });
            (is_open, in_exdc) = (true, false);
        }
        is_open &= first != ".end";
        in_exdc |= first == ".exdc";
        let last = models.len() - 1;
        models[last].is_black_box |= first == ".blackbox";
        let statements = &mut models[last].statements;
        if !is_open && first != ".end" {
            return Err(fault(format!("{:?} stands after .end", words[0])));
        } else if in_exdc {
            if first == ".exdc" {
                let cause = "the don't-cares of .exdc are not applied; the logic is read as given";
                warnings.add(".exdc", place, || cause.to_owned());
            }
        } else if first.starts_with('.') {
            let statement = directive(&first, rest).map_err(fault)?;
            let is_idle = || first == ".blackbox" || IDLE.split(' ').any(|idle| idle == first);
            if statement.is_none() && !is_idle() {
                let cause = || format!("{first} is not applied, and may change the meaning");
                warnings.add(&first, place, cause);
            }
            statements.extend(statement.map(|statement| (place, statement)));
            in_cover = first == ".names";
        } else if let (true, Some((_, Statement::Cover(cover)))) = (in_cover, statements.last_mut())
        {
            cover.add_row(&words).map_err(fault)?;
        } else {
            return Err(fault(format!("expected a directive, found {:?}", words[0])));
        }
    }
    Ok(models)
}

/// The words of each line that has some, with continued lines joined.
fn logical_lines(text: &str) -> impl Iterator<Item = (Place, Vec<&str>)> {
    let mut lines = text::lines(text);
    std::iter::from_fn(move || {
        let (mut start, mut words) = (Place::File, Vec::new());
        for (place, line) in lines.by_ref() {
            if words.is_empty() {
                start = place;
            }
            let continued = line.strip_suffix('\\');
            words.extend(continued.unwrap_or(line).split_whitespace());
            if continued.is_none() && !words.is_empty() {
                break;
            }
        }
        (!words.is_empty()).then_some((start, words))
    })
}

/// What a directive says about the logic, if this reader knows.
fn directive<'t>(name: &str, words: &[&'t str]) -> Result<Option<Statement<'t>>, String> {
    let cover = |inputs: &[&'t str], output, rows| {
        Statement::Cover(Cover {
            inputs: inputs.to_vec(),
            output,
            rows,
            value: true,
        })
    };
    Ok(Some(match (name, words) {
        (".inputs" | ".input", _) => Statement::Inputs(words.to_vec()),
        (".outputs" | ".output", _) => Statement::Outputs(words.to_vec()),
        (".clock", _) => Statement::Clocks(words.to_vec()),
        (".names", &[ref inputs @ .., output]) => cover(inputs, output, Vec::new()),
        (".conn" | ".barbuf" | ".short", &[input, output]) => {
            cover(&[input], output, vec!["1".into()])
        }
        (".latch", &[input, output, ref rest @ ..]) => {
            let (clock, value) = match *rest {
                [
                    kind @ ("fe" | "re" | "ah" | "al" | "as"),
                    control,
                    ref value @ ..,
                ] => (Some((kind, control)).filter(|_| control != "NIL"), value),
                ref value => (None, value),
            };
            Statement::Latch {
                input,
                output,
                clock: clock.map(Box::new),
                initial: initial_value(value)?,
            }
        }
        // Yosys may write its own cells, whose names begin so, as gates.
        (".subckt" | ".gate", &[model, ref ports @ ..])
            if name != ".gate" || model.starts_with('$') =>
        {
            let ports = ports.iter().map(|port| {
                let sides = port.split_once('=').filter(|(_, net)| !net.is_empty());
                sides.ok_or_else(|| format!("expected port=net, found {port:?}"))
            });
            let ports = ports.collect::<Result<_, _>>()?;
            Statement::Instance { model, ports }
        }
        (".names" | ".conn" | ".barbuf" | ".short" | ".latch" | ".subckt", _) => {
            return Err(format!("{name} cannot have {} names", words.len()));
        }
        _ => match REFUSED.iter().find(|(refused, _)| *refused == name) {
            Some((_, reason)) => return Err(format!("{name} {reason}")),
            None => return Ok(None),
        },
    }))
}

/// The values 2 and 3, and none, leave the latch uninitialised.
fn initial_value(words: &[&str]) -> Result<Option<bool>, String> {
    match words {
        ["0"] => Ok(Some(false)),
        ["1"] => Ok(Some(true)),
        [] | ["2" | "3"] => Ok(None),
        _ => Err(format!(
            "expected a latch's type and control, and a value from 0 to 3, found {:?}",
            words.join(" ")
        )),
    }
}

impl<'t> Cover<'t> {
    fn add_row(&mut self, words: &[&'t str]) -> Result<(), String> {
        let (cube, value) = match *words {
            [cube, value] => (Cow::Borrowed(cube), value),
            [ref pieces @ .., value] if !pieces.is_empty() || self.inputs.is_empty() => {
                (Cow::Owned(pieces.concat()), value)
            }
            _ => {
                let row = words.join(" ");
                return Err(format!("expected a cube and a value, found {row:?}"));
            }
        };
        if let Some(wrong) = cube.chars().find(|c| !"01-".contains(*c)) {
            return Err(format!("a cube is made of 0, 1 and -, not {wrong:?}"));
        }
        if cube.len() != self.inputs.len() {
            let (found, wanted) = (cube.len(), self.inputs.len());
            return Err(format!("the cube has {found} columns for {wanted} inputs"));
        }
        if value != "0" && value != "1" {
            return Err(format!("a row ends in 0 or 1, not {value:?}"));
        }
        if !self.rows.is_empty() && self.value != (value == "1") {
            return Err("the cover mixes rows of the on-set and the off-set".to_owned());
        }
        self.value = value == "1";
        self.rows.push(cube);
        Ok(())
    }
}
