//! The registry of formats.

use std::path::Path;

use super::text::{self, decode};
use super::{aiger, bench, blif, bnet, dimacs, pla, pnml, qcir, smv};
use crate::choice::{Choice, choice};
use crate::fault::{Fault, Place, ReadError};
use crate::model::{Model, Subject};
use crate::netlist::{Draft, Netlist};

/// Declares each format: its summary, its name, its extensions, and how its `bytes` are read.
macro_rules! formats {
    ($bytes:ident; $(#[doc = $doc:literal] $format:ident = $name:literal, $ends:expr, $read:expr;)*) => {
        choice! {
            /// A file format for netlists or other models.
            Format { $(#[doc = $doc] $format = $name,)* }
        }

        impl Format {
            fn extensions(self) -> &'static [&'static str] {
                match self { $(Self::$format => &$ends,)* }
            }

            /// The model that these bytes describe.
            pub fn parse_model(self, $bytes: &[u8]) -> Result<Model, Fault> {
                Ok(Model(match self { $(Self::$format => $read,)* }))
            }
        }
    };
}

formats! { bytes;
    /// ISCAS `.bench`
    Bench = "bench", ["bench"], circuit(bench::parse(&decode(bytes)?)?)?;
    /// Berkeley Logic Interchange Format, `.blif`
    Blif = "blif", ["blif"], circuit(blif::parse(&decode(bytes)?)?)?;
    /// Espresso `.pla`
    Pla = "pla", ["pla"], circuit(pla::parse(&decode(bytes)?)?)?;
    /// AIGER 1.9, `.aag` or `.aig`
    Aiger = "aiger", ["aag", "aig"], circuit(aiger::parse(bytes)?)?;
    /// DIMACS CNF, `.cnf` or `.dimacs`
    Cnf = "cnf", ["cnf", "dimacs"], Subject::Formula(dimacs::parse(&decode(bytes)?)?);
    /// Quantified clauses, `.qdimacs`
    Qdimacs = "qdimacs", ["qdimacs"], Subject::Formula(dimacs::parse_quantified(&decode(bytes)?)?);
    /// A quantified circuit, `.qcir`
    Qcir = "qcir", ["qcir"], Subject::Formula(qcir::parse(&decode(bytes)?)?);
    /// A place/transition net, `.pnml`
    Pnml = "pnml", ["pnml"], Subject::Net(pnml::parse(&decode(bytes)?)?);
    /// A Boolean network, `.bnet`
    Bnet = "bnet", ["bnet"], Subject::Network(bnet::parse(&decode(bytes)?)?);
    /// A model in NuSMV's language, `.smv`
    Smv = "smv", ["smv"], Subject::Machine(smv::parse(&decode(bytes)?)?.into());
}

fn circuit(draft: Draft) -> Result<Subject, Fault> {
    let netlist = draft.finish()?;
    if netlist.outputs.is_empty() && netlist.latches.is_empty() {
        return Err(Fault::new(Place::File, "there is no output and no latch"));
    }
    Ok(Subject::Circuit(netlist))
}

impl Format {
    /// The format that a file's extension stands for, in either case and before any `.gz`, `.xz`
    /// or `.bz2`.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = unpacked(path).extension()?;
        let has = |format: &Self| {
            let mut known = format.extensions().iter();
            known.any(|known| extension.eq_ignore_ascii_case(known))
        };
        Self::ALL.iter().copied().find(has)
    }

    /// The name of a file without the extensions of its format and its compression.
    pub fn stem(path: &Path) -> String {
        let stem = unpacked(path).file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }

    /// The model in this file, which may be compressed.
    pub fn read_model(self, path: &Path) -> Result<Model, ReadError> {
        let model = text::load(path).and_then(|bytes| self.parse_model(&bytes));
        let mut model = model.map_err(|fault| fault.in_file(path))?;
        if let Subject::Machine(machine) = &mut model.0 {
            let name = Path::new(unpacked(path).file_name().unwrap_or_default());
            smv::adopt_order(machine, &path.with_file_name(name.with_extension("ord")))?;
        }
        Ok(model)
    }

    /// The netlist in this file, which may be compressed; see [`Model::into_netlist`].
    pub fn read(self, path: &Path) -> Result<Netlist, ReadError> {
        let netlist = self.read_model(path)?.into_netlist();
        netlist.map_err(|fault| fault.in_file(path))
    }

    /// The netlist that these bytes describe; see [`Model::into_netlist`].
    pub fn parse(self, bytes: &[u8]) -> Result<Netlist, Fault> {
        self.parse_model(bytes)?.into_netlist()
    }

    fn required(path: &Path) -> Result<Self, ReadError> {
        Self::of(path).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|format| format.extensions()).collect();
            let cause = format!("the name does not end in .{}", known.concat().join(", ."));
            Fault::new(Place::File, cause).in_file(path)
        })
    }
}

fn unpacked(path: &Path) -> &Path {
    let extension = path.extension().unwrap_or_default();
    let is_packed = text::PACKED
        .iter()
        .any(|end| extension.eq_ignore_ascii_case(end));
    path.file_stem()
        .filter(|_| is_packed)
        .map_or(path, Path::new)
}

impl Netlist {
    /// The netlist in this file, in the format that its extension stands for.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Format::required(path)?.read(path)
    }
}

impl Model {
    /// The model in this file, in the format that its extension stands for.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Format::required(path)?.read_model(path)
    }
}
