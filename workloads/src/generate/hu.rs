//! The typed FIFO (section 6.4.1) and the network (section 5.4) of Hu's thesis.

use bddtrace_ddi::{Backend, Function, Manager, NaryOp, Result, Var};

use super::commands::{Command, Model};
use super::dense::{self, Subsetting};
use super::implicit;
use crate::system::Space;
use crate::{Fact, Facts, Schedule};

/// How an invariant is verified.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Forwards, with one BDD for the reached states.
    Forward(Schedule),
    /// Forwards, by dense subsets.
    Dense(Schedule, Subsetting),
    /// Backwards, with implicitly conjoined BDDs.
    Implicit,
}

/// A number, lowest bit first.
type Word<'b, B> = Vec<Function<'b, B>>;

fn verify<'b, B: Backend>(
    model: &Model<'b, B>,
    good: &Vec<Function<'b, B>>,
    method: Method,
) -> Result<Facts> {
    match method {
        Method::Forward(schedule) => forward(model, good, schedule),
        Method::Dense(schedule, how) => dense::verify(model, good, schedule, how),
        Method::Implicit => implicit::verify(model, good),
    }
}

/// Checks each approximation of the reachable states against each of `good`.
fn forward<'b, B: Backend>(
    model: &Model<'b, B>,
    good: &[Function<'b, B>],
    schedule: Schedule,
) -> Result<Facts> {
    let (mut holds, mut largest) = (true, 0);
    let (_, report) = model.explore(&model.system(schedule)?, |reached| {
        largest = largest.max(reached.nodes()?);
        for property in good {
            holds &= reached.implies(property)?;
        }
        Ok(())
    })?;
    Ok(report
        .with("largest_nodes_complement", Fact::Number(largest))
        .with("invariant_holds", Fact::Truth(holds)))
}

/// A buffer of `n` bytes into which values up to 128 are shifted. No word may exceed 128.
pub(super) fn fifo<B: Backend>(backend: &mut B, n: usize, method: Method) -> Result<Facts> {
    const BITS: usize = 8;
    let manager = Manager::new(backend);
    // The bit slices from the top bit down. In each, word 0 is the input.
    let slice = |bit| (0..=n).map(move |word| (format!("w{word}_{bit}"), word > 0));
    let (space, vars) = Space::declare(&manager, (0..BITS).rev().flat_map(slice))?;
    let in_range = |word: usize| {
        let bits = || vars.iter().copied().skip(word).step_by(n + 1);
        let low_bits_clear = manager.cube(bits().skip(1).map(|var| (var, false)))?;
        manager.cube([(vars[word], false)])?.or(&low_bits_clear)
    };
    let shifts = vars
        .chunks(n + 1)
        .rev()
        .flat_map(|slice| slice.windows(2).rev());
    let updates = shifts.map(|pair| Ok((pair[1], manager.variable(pair[0])?)));
    let model = Model {
        initial: manager.cube(space.state.iter().map(|&var| (var, false)))?,
        commands: vec![Command {
            guard: in_range(0)?,
            updates: updates.collect::<Result<_>>()?,
        }],
        space,
    };
    verify(
        &model,
        &(1..=n).map(in_range).collect::<Result<_>>()?,
        method,
    )
}

/// One place for a message.
struct Slot {
    valid: Var,
    is_ack: Var,
    address: Vec<Var>,
}

/// A command on the slots, with what it makes of some clients' counters.
type Action<'b, B> = (Command<'b, B>, Vec<(usize, Word<'b, B>)>);

/// `n` clients that send requests into `n` slots, and count those that are not yet answered.
struct Network<'b, B: Backend> {
    space: Space<'b, B>,
    slots: Vec<Slot>,
    /// The variables of each counter, unless they are removed.
    counters: Vec<Vec<Var>>,
}

/// `word` with 1 added, or subtracted, where `condition` holds.
fn counted<'b, B: Backend>(
    word: &Word<'b, B>,
    mut condition: Function<'b, B>,
    upwards: bool,
) -> Result<Word<'b, B>> {
    let bits = word.iter().map(|bit| {
        let new = bit.xor(&condition)?;
        condition = match upwards {
            true => condition.and(bit)?,
            false => condition.without(bit)?,
        };
        Ok(new)
    });
    bits.collect()
}

fn equal<'b, B: Backend>(a: &Word<'b, B>, b: &Word<'b, B>) -> Result<Function<'b, B>> {
    let bits = a.iter().zip(b).map(|(a, b)| Ok(a.iff(b)?.into()));
    Schedule::Linear.combine(a[0].manager(), NaryOp::And, bits)
}

impl Slot {
    fn addressed_to(&self, client: usize) -> impl Iterator<Item = (Var, bool)> {
        let bits = self.address.iter().enumerate();
        bits.map(move |(bit, &var)| (var, client >> bit & 1 == 1))
    }
}

impl<'b, B: Backend> Network<'b, B> {
    fn declare(manager: &Manager<'b, B>, n: usize, with_counters: bool) -> Result<Self> {
        // Four bits as in the thesis, while they can count to n.
        let width = (n.ilog2() as usize + 1).max(4);
        let word = |name: String| (0..width).map(move |bit| format!("{name}_{bit}"));
        let slots = (0..n).flat_map(|i| {
            let flags = [format!("valid{i}"), format!("ack{i}")];
            flags.into_iter().chain(word(format!("address{i}")))
        });
        let counters = (0..n).filter(|_| with_counters);
        let names = slots.chain(counters.flat_map(|i| word(format!("count{i}"))));
        let (space, vars) = Space::declare(manager, names.map(|name| (name, true)))?;
        let (slots, counters) = vars.split_at(n * (2 + width));
        let slots = slots.chunks(2 + width).map(|vars| Slot {
            valid: vars[0],
            is_ack: vars[1],
            address: vars[2..].to_vec(),
        });
        Ok(Self {
            space,
            slots: slots.collect(),
            counters: counters.chunks(width).map(<[_]>::to_vec).collect(),
        })
    }

    /// For each client, the number of its messages in the network.
    fn outstanding(&self) -> Result<Vec<Word<'b, B>>> {
        let manager = &self.space.manager;
        let zero = vec![manager.constant(false); self.slots[0].address.len()];
        let count = |client| {
            self.slots.iter().rev().try_fold(zero.clone(), |sum, slot| {
                let is_own = manager.cube(slot.addressed_to(client).chain([(slot.valid, true)]))?;
                counted(&sum, is_own, true)
            })
        };
        (0..self.slots.len()).map(count).collect()
    }

    /// Sending, serving and delivering, where the counters have these values.
    fn actions(&self, counts: &[Word<'b, B>]) -> Result<Vec<Action<'b, B>>> {
        let manager = &self.space.manager;
        let mut actions = Vec::new();
        let raised = counts
            .iter()
            .map(|c| counted(c, manager.constant(true), true));
        let raised = raised.collect::<Result<Vec<_>>>()?;
        for slot @ &Slot { valid, is_ack, .. } in &self.slots {
            let (request, answer) = (
                [(valid, true), (is_ack, false)],
                [(valid, true), (is_ack, true)],
            );
            let mut lowered = Vec::new();
            for (client, count) in counts.iter().enumerate() {
                let message: Vec<_> = slot.addressed_to(client).chain(request).collect();
                let send = Command::simple(manager, &[(valid, false)], &message)?;
                actions.push((send, vec![(client, raised[client].clone())]));
                let is_own = manager.cube(slot.addressed_to(client))?;
                lowered.push((client, counted(count, is_own, false)?));
            }
            actions.push((
                Command::simple(manager, &request, &[(is_ack, true)])?,
                Vec::new(),
            ));
            actions.push((
                Command::simple(manager, &answer, &[(valid, false)])?,
                lowered,
            ));
        }
        Ok(actions)
    }

    /// At the start every slot is invalid, whatever else it holds, and every counter is 0.
    fn model(self, commands: Vec<Command<'b, B>>) -> Result<Model<'b, B>> {
        let flags = self.slots.iter().map(|slot| slot.valid);
        let cleared = flags.chain(self.counters.concat()).map(|var| (var, false));
        Ok(Model {
            initial: self.space.manager.cube(cleared)?,
            space: self.space,
            commands,
        })
    }
}

/// Verifies that each client's counter equals the number of its messages.
pub(super) fn network<B: Backend>(backend: &mut B, n: usize, method: Method) -> Result<Facts> {
    let manager = Manager::new(backend);
    let network = Network::declare(&manager, n, true)?;
    manager.phase("model")?;
    let counts = network.counters.iter().map(|vars| manager.variables(vars));
    let counts = counts.collect::<Result<Vec<_>>>()?;
    let pairs = counts.iter().zip(network.outstanding()?);
    let good = pairs.map(|(count, actual)| equal(count, &actual));
    let good = good.collect::<Result<_>>()?;
    let commands = network
        .actions(&counts)?
        .into_iter()
        .map(|(mut command, changes)| {
            for (client, count) in changes {
                command
                    .updates
                    .extend(network.counters[client].iter().copied().zip(count));
            }
            command
        });
    let commands = commands.collect();
    verify(&network.model(commands)?, &good, method)
}

/// The same with the counters as functionally dependent variables (algorithm 5.1): they have no
/// BDD variables, and each reached set must imply that every action keeps the dependency.
pub(super) fn dependent_network<B: Backend>(
    backend: &mut B,
    n: usize,
    schedule: Schedule,
) -> Result<Facts> {
    let manager = Manager::new(backend);
    let network = Network::declare(&manager, n, false)?;
    manager.phase("model")?;
    let counts = network.outstanding()?;
    let (mut commands, mut obligations) = (Vec::new(), Vec::new());
    for (command, changes) in network.actions(&counts)? {
        let mut assigned = counts.clone();
        for (client, count) in changes {
            assigned[client] = count;
        }
        // Theorem 5.1: what the action assigns is what the dependency gives after it.
        let mut broken = manager.constant(false);
        for (assigned, dependent) in assigned.iter().flatten().zip(counts.iter().flatten()) {
            let differs = assigned.xor(&dependent.substitute(&command.updates)?)?;
            broken = broken.or(&command.guard.and(&differs)?)?;
        }
        obligations.push(broken.not()?);
        commands.push(command);
    }
    forward(&network.model(commands)?, &obligations, schedule)
}
