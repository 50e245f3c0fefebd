//! The command, as a user runs it.

mod bench;
mod corpus;
mod desk;
mod explain;
mod gate;
mod inputs;
mod manual;
mod metrics;
mod peers;
mod replay;
mod shrink;
mod workloads;
