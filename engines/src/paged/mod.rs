//! What `dfs`, `bfs` and `parallel` share: nodes in per-level pages, unique tables, the computed
//! cache, the Shannon expansion rules, the collector, and the manager around them.

mod attempts;
mod backend;
pub mod boolean;
pub mod cache;
mod collect;
mod core;
mod edge;
mod filter;
mod inspect;
mod live;
mod manager;
mod operations;
mod options;
mod prepared;
pub mod problem;
mod reclaim;
pub mod region;
mod reordering;
mod report;
mod roots;
pub mod rules;
mod stack;
mod stop;
mod store;
mod strategy;
pub mod substitution;
mod tally;
pub mod unique;
pub mod vector;

pub use self::core::{CacheUse, Core};
pub use edge::{Edge, Level, Node};
pub use manager::Manager;
pub(crate) use options::shared_options;
pub use options::{CacheSize, MAX_LANES, Options, limit, limit_text};
pub use roots::Handle;
pub use stack::with_stack;
pub use stop::Stop;
pub use store::{Cursor, PAGE_NODES, Search, Sitter, Store, Ticket, Vacancy};
pub use strategy::{OpenStrategy, Strategy};
pub use tally::Tally;
