//! Tests of the workloads on the reference backend.

mod circuits;
mod dialects;
mod generators;
mod mutation;
mod probe;
mod reach;
mod readers;
mod smv;
mod solving;
