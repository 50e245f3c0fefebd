//! A depth-first scout beside each large relational product.
//!
//! If one branch of a quantified variable is true, the recursion never looks at the other. A
//! breadth-first expansion learns that too late, and may do exponentially more work. So the
//! recursion solves the same product in slices, each of which finds the last one's results in the
//! computed cache, and whichever finishes first has the answer.
//!
//! What lies above the scout's [horizon](Sightings::horizon) the recursion must do too. While that
//! is a fair part of the work, the scout gets next to nothing. Otherwise it gets enough that both
//! together do under four times the work of the recursion alone.
//!
//! The horizon comes from a sample, and may be too low. So products are also raced whatever the
//! scout sees: a manager's first ones, as far as they outgrow the harmless ones over the same
//! variables, and some after each whose reduction showed that the recursion is spared much.

use rustc_hash::FxHashMap;

use crate::dfs::{Sightings, scout_within};
use crate::paged::problem::Step;
use crate::paged::{Core, Edge, Level, Stop};

/// A product is not scouted before it has had so many requests.
const FEWEST_REQUESTS: u64 = 512;
/// The requests for each sub-operation of a scout that sees no danger, and of one that does.
const IDLE_PACE: u64 = 128;
const RACING_PACE: u64 = 2;
/// There is no danger while one request in so many lies above the horizon.
const SAFE_SHARE: u64 = 3;
/// The most requests that are saved up to pay for first slices.
const MOST_CREDIT: u64 = 1 << 20;
/// The most requests that are raced whatever the scout sees.
const MOST_SUSPICION: u64 = 1 << 18;
/// A product in which the recursion is spared much has this multiple of its requests raced after it.
const SUSPICION: u64 = 4;
/// A product is trusted up to this multiple of the largest harmless one over its variables.
const TRUST: u64 = 2;

pub struct Scout {
    /// Whether every product is raced.
    pub is_strict: bool,
    product: Option<Product>,
    /// Requests of all products that have not yet paid for a sub-operation of a scout. A first
    /// slice may cost as much as a small product, so only some of those get one.
    credit: u64,
    /// The requests that are still to be raced whatever the scout sees.
    suspicion: u64,
    /// The same for the requests that are not trusted.
    caution: u64,
    /// While there is caution, the most requests of a harmless product, by its variables.
    harmless: FxHashMap<Edge, u64>,
}

/// The product that is being expanded.
struct Product {
    step: Step,
    vars: Edge,
    /// The expansions that take the recursion to the last quantified variable and back.
    shortest_slice: u64,
    /// The requests of each visit to a queue, by the level whose subproblems asked for them.
    visits: Vec<(Level, u64)>,
    requests: u64,
    /// The requests at which the scout is next considered.
    review: u64,
    /// The scout's sub-operations.
    scouted: u64,
    sightings: Sightings,
    /// The highest level on which reduction has met a true branch.
    highest_cut: Level,
    answer: Option<Edge>,
}

impl Scout {
    pub fn new(is_strict: bool) -> Self {
        Self {
            is_strict,
            product: None,
            credit: MOST_CREDIT,
            suspicion: 0,
            caution: MOST_SUSPICION,
            harmless: FxHashMap::default(),
        }
    }

    pub fn nodes_moved(&mut self) {
        self.harmless.clear();
    }

    /// Begins a product over `vars`, which lie within so many levels.
    pub fn begin(&mut self, step: Step, vars: Edge, levels: u32) {
        self.product = Some(Product {
            step,
            vars,
            shortest_slice: 32 + u64::from(levels),
            visits: Vec::with_capacity(2 * levels.min(512) as usize),
            requests: 0,
            review: FEWEST_REQUESTS,
            scouted: 0,
            sightings: Sightings::default(),
            highest_cut: Level::TERMINAL,
            answer: None,
        });
    }

    /// Reduction, which goes upwards, has met a true branch on a quantified level.
    pub fn note_cut(&mut self, level: Level) {
        if let Some(product) = &mut self.product {
            product.highest_cut = product.highest_cut.min(level);
        }
    }

    /// Ends the product, and gives its held result if the scout found it.
    pub fn end(&mut self) -> Option<Edge> {
        let product = self
            .product
            .take()
            .filter(|product| product.requests >= FEWEST_REQUESTS)?;
        let was_raced = 2 * RACING_PACE * product.scouted >= product.requests;
        let is_harmless = product.answer.is_none() && product.is_safe_above(product.highest_cut);
        if is_harmless {
            self.suspicion = self.suspicion.saturating_sub(product.requests);
        }
        if self.caution > 0 {
            let untrusted = product.requests.saturating_sub(self.trusted(product.vars));
            self.caution = self.caution.saturating_sub(untrusted);
            let most = self.harmless.entry(product.vars).or_default();
            *most = if is_harmless {
                product.requests.max(*most)
            } else {
                0
            };
        }
        if product.answer.is_some() || !is_harmless && !was_raced {
            self.credit = MOST_CREDIT;
            self.suspicion = MOST_SUSPICION.min(self.suspicion + SUSPICION * product.requests);
        }
        product.answer
    }

    fn trusted(&self, vars: Edge) -> u64 {
        self.harmless.get(&vars).map_or(0, |most| TRUST * most)
    }

    /// Lets the scout catch up before `count` more requests are expanded on behalf of `level`.
    /// Stops with [`Stop::Steps`] if it finds the answer.
    #[inline]
    pub fn keep_pace(&mut self, core: &mut Core, level: Level, count: u64) -> Result<(), Stop> {
        let Some(product) = &mut self.product else {
            return Ok(());
        };
        product.visits.push((level, count));
        product.requests += count;
        self.credit = MOST_CREDIT.min(self.credit + count);
        if product.requests < product.review {
            return Ok(());
        }
        self.review(core)
    }

    #[cold]
    fn review(&mut self, core: &mut Core) -> Result<(), Stop> {
        let mut product = self.product.take().expect("a product is due");
        let requests = product.requests;
        let raced = match self.is_strict {
            true => requests,
            false => {
                let untrusted = requests.saturating_sub(self.trusted(product.vars));
                requests
                    .min(self.suspicion)
                    .max(untrusted.min(self.caution))
            }
        };
        let outcome = product.catch_up(core, &mut self.credit, raced);
        self.product = Some(product);
        outcome
    }
}

impl Product {
    /// Has the scout keep up with so many `raced` requests, and with the others as the sample suggests.
    fn catch_up(&mut self, core: &mut Core, credit: &mut u64, raced: u64) -> Result<(), Stop> {
        self.review = self.requests + self.requests / 8;
        // An expansion has up to two sub-operations.
        let price = 2 * self.shortest_slice * IDLE_PACE;
        if self.scouted == 0 && (raced > 0 || *credit >= price || self.requests >= price) {
            *credit = credit.saturating_sub(price);
            self.slice(core, self.shortest_slice)?;
        }
        while self.scouted > 0 {
            let due = (self.requests / self.pace()).max(raced / RACING_PACE);
            let owed = due.saturating_sub(self.scouted);
            if owed < self.shortest_slice {
                break;
            }
            // What a slice sees may end the race, so none does more than all before it.
            self.slice(core, (owed.min(self.scouted) / 2).max(self.shortest_slice))?;
        }
        Ok(())
    }

    /// Whether a fair part of the work so far lies on or above a level.
    fn is_safe_above(&self, horizon: Level) -> bool {
        let above = self.visits.iter().filter(|visit| visit.0 <= horizon);
        SAFE_SHARE * above.map(|visit| visit.1).sum::<u64>() >= self.requests
    }

    fn pace(&self) -> u64 {
        if self.is_safe_above(self.sightings.horizon()) && !self.sightings.is_dense() {
            IDLE_PACE
        } else {
            RACING_PACE
        }
    }

    fn slice(&mut self, core: &mut Core, expansions: u64) -> Result<(), Stop> {
        let before = core.tally.sub_operations();
        let result = scout_within(core, self.step, expansions, &mut self.sightings);
        self.scouted += core.tally.sub_operations() - before;
        self.answer = result?;
        self.answer.map_or(Ok(()), |_| Err(Stop::Steps))
    }
}
