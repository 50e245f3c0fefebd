//! Place/transition nets in the Petri Net Markup Language, with the contest's nested units.

use roxmltree::{Document, Error, Node};
use rustc_hash::FxHashMap;

use crate::fault::{Fault, Place, Warnings};
use crate::model::{Arc, Net, NetPlace, Transition};

/// Each state of a net needs two variables for a place.
const MAX_PLACES: usize = bddtrace_ddi::MAX_VARIABLES as usize / 2;
const MAX_REFERENCES: usize = 100;
const COLOURED_TYPES: [&str; 4] = ["symmetricnet", "highlevelnet", "pt-hlpng", "hlpn"];
const COLOURED_LABELS: [&str; 4] = [
    "hlinitialMarking",
    "hlinscription",
    "condition",
    "declaration",
];
/// The labels that mean nothing for the markings, or that are read.
const KNOWN_LABELS: [&str; 8] = [
    "name",
    "graphics",
    "toolspecific",
    "initialMarking",
    "inscription",
    "type",
    "orientation",
    "arcpath",
];

/// What an id stands for.
#[derive(Clone, Copy)]
enum Object<'d> {
    Place(usize),
    Transition(usize),
    Reference(&'d str),
}

struct Reader<'d> {
    /// Where each line starts.
    starts: Vec<usize>,
    objects: FxHashMap<&'d str, Object<'d>>,
    net: Net,
    warnings: Warnings,
}

pub(super) fn parse(text: &str) -> Result<Net, Fault> {
    let content = text.trim_start();
    let skipped = text[..text.len() - content.len()].matches('\n').count();
    // The parser refuses a document type, and with it all entities and external references.
    let document = Document::parse(content).map_err(|error| match error {
        Error::DtdDetected => {
            let before = text.split("<!DOCTYPE").next().unwrap_or_default();
            let line = Place::Line(before.matches('\n').count() as u32 + 1);
            Fault::new(
                line,
                "a DOCTYPE may define entities, which are never expanded; remove it",
            )
        }
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream | Error::NoRootNode => {
            Fault::new(Place::File, format!("it is not whole XML: {error}"))
        }
        _ => {
            let line = Place::Line(error.pos().row + skipped as u32);
            Fault::new(line, format!("it is not XML: {error}"))
        }
    })?;
    let ends = content.match_indices('\n').map(|(at, _)| at + 1);
    let mut reader = Reader {
        starts: std::iter::repeat_n(0, skipped + 1).chain(ends).collect(),
        objects: FxHashMap::default(),
        net: Net::default(),
        warnings: Warnings::default(),
    };
    let mut nets = children(document.root_element(), "net");
    let missing = || Fault::new(Place::File, "there is no <net> within the root element");
    reader.read(nets.next().ok_or_else(missing)?)?;
    for other in nets {
        reader.warn(
            other,
            "nets",
            "only the first net of the file is read".to_owned(),
        );
    }
    reader.net.warnings = reader.warnings.finish();
    Ok(reader.net)
}

fn tag<'d>(node: Node<'d, '_>) -> &'d str {
    node.tag_name().name()
}

fn children<'d, 't>(node: Node<'d, 't>, name: &str) -> impl Iterator<Item = Node<'d, 't>> {
    node.children().filter(move |&child| tag(child) == name)
}

/// The text within an element, which comments may divide.
fn own_text(node: Node<'_, '_>) -> String {
    let pieces = node.children().filter(Node::is_text);
    pieces.filter_map(|piece| piece.text()).collect()
}

/// The value of a label, in the standard's form or an older one.
fn label(node: Node<'_, '_>, name: &str) -> Option<String> {
    let label = children(node, name).next()?;
    let inner = children(label, "text")
        .chain(children(label, "value"))
        .next();
    let text = label.attribute("value").map(str::to_owned);
    Some(
        text.unwrap_or_else(|| own_text(inner.unwrap_or(label)))
            .trim()
            .to_owned(),
    )
}

impl<'d> Reader<'d> {
    fn place_of(&self, node: Node<'_, '_>) -> Place {
        Place::Line(
            self.starts
                .partition_point(|&start| start <= node.range().start) as u32,
        )
    }

    fn fault(&self, node: Node<'_, '_>, cause: impl Into<String>) -> Fault {
        Fault::new(self.place_of(node), cause)
    }

    fn warn(&mut self, node: Node<'_, '_>, kind: &str, cause: String) {
        self.warnings.add(kind, self.place_of(node), || cause);
    }

    fn attribute(&self, node: Node<'d, '_>, name: &str) -> Result<&'d str, Fault> {
        let missing = || self.fault(node, format!("the <{}> has no {name}", tag(node)));
        node.attribute(name).ok_or_else(missing)
    }

    fn coloured(&self, node: Node<'_, '_>, sign: &str) -> Fault {
        let cause = format!("the net is coloured ({sign}); unfold it into a place/transition net");
        self.fault(node, cause)
    }

    /// A number of tokens. PIPE writes the name of its default kind of token before it.
    fn number(&self, node: Node<'_, '_>, name: &str, absent: u64) -> Result<u64, Fault> {
        let Some(text) = label(node, name) else {
            return Ok(absent);
        };
        let number = text.strip_prefix("Default,").unwrap_or(&text).parse();
        number.map_err(|_| {
            self.fault(
                node,
                format!("the {name} is {text:?}, not a number of tokens"),
            )
        })
    }

    fn read(&mut self, net: Node<'d, '_>) -> Result<(), Fault> {
        let kind = net.attribute("type").unwrap_or_default();
        let (mut arcs, mut structures) = (Vec::new(), Vec::new());
        let mut open = vec![net.children()];
        let is_coloured = COLOURED_TYPES
            .iter()
            .any(|end| kind.to_ascii_lowercase().ends_with(end));
        while let Some(page) = open.last_mut() {
            let Some(node) = page.find(Node::is_element) else {
                open.pop();
                continue;
            };
            match tag(node) {
                "page" => open.push(node.children()),
                "place" | "transition" | "referencePlace" | "referenceTransition" => {
                    self.object(node)?
                }
                "arc" => arcs.push(node),
                "toolspecific" if node.attribute("tool") == Some("nupn") => {
                    structures.extend(children(node, "structure"));
                }
                "name" | "graphics" | "toolspecific" | "declaration" => {}
                other => self.warn(
                    node,
                    other,
                    format!("<{other}> is not applied, and may change the meaning"),
                ),
            }
        }
        if is_coloured {
            return Err(self.coloured(net, &format!("its type is {kind:?}")));
        }
        if !(1..=MAX_PLACES).contains(&self.net.places.len()) {
            let found = self.net.places.len();
            return Err(self.fault(
                net,
                format!("a net has 1 to {MAX_PLACES} places, not {found}"),
            ));
        }
        arcs.into_iter().try_for_each(|arc| self.arc(arc))?;
        self.net
            .transitions
            .iter_mut()
            .for_each(Transition::merge_arcs);
        if let Some(&structure) = structures.first() {
            self.units(structure);
        }
        Ok(())
    }

    /// Refuses colours, and warns of other extensions unless they are switched off.
    fn labels(&mut self, node: Node<'_, '_>) -> Result<(), Fault> {
        for child in node.children().filter(Node::is_element) {
            let name = tag(child);
            if COLOURED_LABELS.contains(&name) || (tag(node), name) == ("place", "type") {
                let id = node.attribute("id").unwrap_or_default();
                return Err(self.coloured(node, &format!("{} {id:?} has a <{name}>", tag(node))));
            }
            let is_off = || matches!(label(node, name).as_deref(), Some("0" | "false"));
            if !KNOWN_LABELS.contains(&name) && !is_off() {
                self.warn(
                    child,
                    name,
                    format!("<{name}> is not applied, and may change the meaning"),
                );
            }
        }
        Ok(())
    }

    fn object(&mut self, node: Node<'d, '_>) -> Result<(), Fault> {
        self.labels(node)?;
        let id = self.attribute(node, "id")?;
        let object = match tag(node) {
            "place" => {
                self.net.places.push(NetPlace {
                    id: id.into(),
                    name: label(node, "name").filter(|name| name != id && !name.is_empty()),
                    defined: self.place_of(node),
                    tokens: self.number(node, "initialMarking", 0)?,
                });
                Object::Place(self.net.places.len() - 1)
            }
            "transition" => {
                self.net.transitions.push(Transition::new(id));
                Object::Transition(self.net.transitions.len() - 1)
            }
            _ => Object::Reference(self.attribute(node, "ref")?),
        };
        match self.objects.insert(id, object) {
            Some(_) => Err(self.fault(node, format!("the id {id:?} is given twice"))),
            None => Ok(()),
        }
    }

    /// The place or transition that an id stands for.
    fn resolve(&self, id: &str) -> Option<Object<'d>> {
        let chain = std::iter::successors(self.objects.get(id), |object| match object {
            Object::Reference(next) => self.objects.get(next),
            _ => None,
        });
        let mut chain = chain.take(MAX_REFERENCES + 1).copied();
        chain.find(|object| !matches!(object, Object::Reference(_)))
    }

    fn arc(&mut self, node: Node<'d, '_>) -> Result<(), Fault> {
        self.labels(node)?;
        let kind = label(node, "type").or(label(node, "arctype"));
        let kind = kind.as_deref().or(node.attribute("type"));
        if let Some(kind) = kind.filter(|kind| !kind.eq_ignore_ascii_case("normal")) {
            let cause = format!("a place/transition net has no arcs of the type {kind:?}");
            return Err(self.fault(node, cause));
        }
        let [source, target] = ["source", "target"].map(|end| {
            let id = self.attribute(node, end)?;
            let unknown =
                || self.fault(node, format!("the {end} {id:?} is no place or transition"));
            self.resolve(id).ok_or_else(unknown)
        });
        let weight = self.number(node, "inscription", 1)?;
        let (transition, place, taken, given) = match (source?, target?) {
            (Object::Place(place), Object::Transition(t)) => (t, place, weight, 0),
            (Object::Transition(t), Object::Place(place)) => (t, place, 0, weight),
            _ => return Err(self.fault(node, "the arc does not join a place and a transition")),
        };
        self.net.transitions[transition].arcs.push(Arc {
            place,
            taken,
            given,
        });
        Ok(())
    }

    /// Takes the units, if the file says that each holds one token at most.
    fn units(&mut self, structure: Node<'d, '_>) {
        if structure.attribute("safe") != Some("true") {
            return;
        }
        let mut is_placed = vec![false; self.net.places.len()];
        for unit in children(structure, "unit") {
            let ids: String = children(unit, "places")
                .map(|list| own_text(list) + " ")
                .collect();
            let mut places = Vec::new();
            for id in ids.split_whitespace() {
                match self.resolve(id) {
                    Some(Object::Place(place))
                        if !std::mem::replace(&mut is_placed[place], true) =>
                    {
                        places.push(place);
                    }
                    _ => {
                        let cause = format!(
                            "{id:?} is no place, or is in two units; the units are not used"
                        );
                        self.net.units.clear();
                        return self.warn(unit, "units", cause);
                    }
                }
            }
            self.net
                .units
                .extend(Some(places).filter(|places| !places.is_empty()));
        }
    }
}
