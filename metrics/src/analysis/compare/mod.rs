//! The regression gate: whether new results are worse than a base.

mod error;
mod finding;
mod gate;
mod judge;
mod pairing;

pub use error::CompareError;
pub use finding::{Finding, Reason, Verdict};
pub use gate::{Gate, Rule};
pub use judge::judge;
pub use pairing::{Caveat, Side};
