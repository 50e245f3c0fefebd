//! The kinds of file, and the widths, that a chart is written in.

use std::path::Path;
use std::str::FromStr;

use super::ChartError;

/// A kind of file that a chart is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// With its labels as text.
    Svg,
    /// With its font embedded.
    Pdf,
    /// At 300 dots an inch.
    Png,
    /// The data.
    Csv,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Self] = &[Self::Svg, Self::Pdf, Self::Png, Self::Csv];

    /// The extension of its files.
    pub const fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
            Self::Csv => "csv",
        }
    }

    /// The format that a file's name asks for, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }
}

/// How wide a chart is printed. Its text is 7 points high at that width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Width {
    pub(super) points: f64,
}

impl Width {
    /// `column`: one of the two columns of an ACM or IEEE page, 84 mm.
    pub const COLUMN: Self = Self::millimetres(84.0);
    /// `text`: the text of an LNCS page, 122 mm.
    pub const TEXT: Self = Self::millimetres(122.0);
    /// `page`: both columns, 177 mm.
    pub const PAGE: Self = Self::millimetres(177.0);

    const fn millimetres(length: f64) -> Self {
        Self {
            points: length * 72.0 / 25.4,
        }
    }
}

impl FromStr for Width {
    type Err = ChartError;

    fn from_str(text: &str) -> Result<Self, ChartError> {
        match text {
            "column" => Ok(Self::COLUMN),
            "text" => Ok(Self::TEXT),
            "page" => Ok(Self::PAGE),
            _ => (text.strip_suffix("mm"))
                .and_then(|number| number.parse().ok())
                .filter(|length| (70.0..=500.0).contains(length))
                .map(Self::millimetres)
                .ok_or_else(|| ChartError::Width(text.to_owned())),
        }
    }
}
