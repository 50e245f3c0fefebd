//! The formats of the results folder's own files. Text from users stays text in them.

mod csv;
pub mod escape;
mod json;
mod runs;

pub use self::csv::{Field, write_csv};
pub use json::json;
pub use runs::{run_csv, samples_csv};
