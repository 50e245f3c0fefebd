//! The bundled suite: generated traces with checks, built into the library.
//!
//! `NAME-SIZE.bdt` is what `bddtrace generate NAME SIZE` writes.

/// One trace of the suite.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bundled {
    /// `NAME-SIZE.bdt`.
    pub file_name: &'static str,
    /// The contents of the file.
    pub bytes: &'static [u8],
}

macro_rules! tier {
    ($($stem:literal,)*) => {
        &[$(Bundled {
            file_name: concat!($stem, ".bdt"),
            bytes: include_bytes!(concat!($stem, ".bdt")),
        },)*]
    };
}

/// The traces that replay in seconds, all together.
pub const QUICK: &[Bundled] = tier![
    "multiplier-10",
    "ripple-multiplier-10",
    "prefix-adder-64",
    "milner-48",
    "knight-8",
    "philosophers-32",
    "fifo-10",
    "network-7",
    "network-implicit-8",
    "network-dependent-6",
    "queens-9",
    "clique-60",
    "kayles-19",
    "diners-30",
    "regulation-20",
    "product-line-300",
    "reordered-adder-16",
];

/// The traces that replay in minutes, all together.
pub const STANDARD: &[Bundled] = tier![
    "multiplier-13",
    "ripple-multiplier-13",
    "milner-160",
    "philosophers-80",
    "fifo-14",
    "network-8",
    "queens-12",
    "clique-80",
];
