//! Writing results, one module for each format.
//!
//! Text from users' files stays text in all of them; see [`escape`].

mod csv;
mod dashboards;
pub mod escape;
#[cfg(feature = "charts")]
mod html;
mod junit;
mod latex;
mod layout;
mod markdown;
mod page;
mod readable;
mod study;
pub(crate) mod summary;
mod table;
mod terminal;
mod trace_events;

pub use self::csv::{comparison_csv, summary_csv};
pub use bddtrace_results::export::{Field, json, run_csv, samples_csv, write_csv};
pub use dashboards::{Series, bencher, github_benchmark};
pub use junit::{comparison_junit, summary_junit};
pub use page::Page;
pub use readable::{comparison_page, run_page};
pub use summary::{overview_page, summary_page};
pub use table::Table;
pub use terminal::Screen;
pub use trace_events::trace_events;

pub use crate::numbers::figure;
