//! What must hold of all five engines.

mod counters;
mod handles;
mod program;
mod work;

use bddtrace_ddi::{Backend, Config, Counter, Open, Spec};

/// A configuration from options written as in a backend's spec.
fn config(options: &str) -> Config {
    let mut config = Config::default();
    config.options = format!("engine:{options}").parse::<Spec>().unwrap().options;
    config
}

fn open<B: Open>(config: &Config, variables: u32) -> B {
    let mut bdds = B::open(config).unwrap();
    bdds.add_variables(variables).unwrap();
    bdds
}

fn count(bdds: &mut impl Backend, counter: Counter) -> u64 {
    bdds.counters().count(counter).unwrap()
}
