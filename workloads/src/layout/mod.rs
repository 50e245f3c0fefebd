//! Orders that keep the vertices of each edge of a hypergraph near one another.

mod elimination;
mod force;
mod hypergraph;
mod sloan;
mod span;

pub(crate) use elimination::elimination;
pub(crate) use force::force;
pub(crate) use hypergraph::Hypergraph;
pub(crate) use sloan::sloan;
pub(crate) use span::least_span;
