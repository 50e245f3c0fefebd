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
//! The horizon comes from a sample, and may be too low. So a manager's first products are all
//! raced, and so are some after each that the scout has won.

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

pub struct Scout {
    product: Option<Product>,
    /// Requests of all products that have not yet paid for a sub-operation of a scout. A first
    /// slice may cost as much as a small product, so only some of those get one.
    credit: u64,
    /// The requests that are still to be raced whatever the scout sees.
    suspicion: u64,
}

/// The product that is being expanded.
struct Product {
    step: Step,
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
    answer: Option<Edge>,
}

impl Default for Scout {
    fn default() -> Self {
        Self {
            product: None,
            credit: MOST_CREDIT,
            suspicion: MOST_SUSPICION,
        }
    }
}

impl Scout {
    /// Begins a product whose variables to quantify lie within so many levels.
    pub fn begin(&mut self, step: Step, levels: u32) {
        self.product = Some(Product {
            step,
            shortest_slice: 32 + u64::from(levels),
            visits: Vec::new(),
            requests: 0,
            review: FEWEST_REQUESTS,
            scouted: 0,
            sightings: Sightings::default(),
            answer: None,
        });
    }

    /// Ends the product, and gives its held result if the scout found it.
    pub fn end(&mut self) -> Option<Edge> {
        let product = self.product.take()?;
        if product.answer.is_some() {
            self.credit = MOST_CREDIT;
            self.suspicion = MOST_SUSPICION.min(self.suspicion + 2 * product.requests);
        }
        product.answer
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
        if product.requests >= FEWEST_REQUESTS {
            self.suspicion = self.suspicion.saturating_sub(count);
        }
        if product.requests < product.review {
            return Ok(());
        }
        product.catch_up(core, &mut self.credit, self.suspicion > 0)
    }
}

impl Product {
    #[cold]
    fn catch_up(
        &mut self,
        core: &mut Core,
        credit: &mut u64,
        is_suspect: bool,
    ) -> Result<(), Stop> {
        self.review = self.requests + self.requests / 8;
        // An expansion has up to two sub-operations.
        let price = 2 * self.shortest_slice * IDLE_PACE;
        if self.scouted == 0 && (is_suspect || *credit >= price || self.requests >= price) {
            *credit = credit.saturating_sub(price);
            self.slice(core, self.shortest_slice)?;
        }
        while self.scouted > 0 {
            let owed = (self.requests / self.pace(is_suspect)).saturating_sub(self.scouted);
            if owed < self.shortest_slice {
                break;
            }
            // What a slice sees may end the race, so none does more than all before it.
            self.slice(core, (owed.min(self.scouted) / 2).max(self.shortest_slice))?;
        }
        Ok(())
    }

    fn pace(&self, is_suspect: bool) -> u64 {
        let horizon = self.sightings.horizon();
        let above = self.visits.iter().filter(|visit| visit.0 <= horizon);
        let is_safe = SAFE_SHARE * above.map(|visit| visit.1).sum::<u64>() >= self.requests;
        if is_safe && !is_suspect && !self.sightings.is_dense() {
            IDLE_PACE
        } else {
            RACING_PACE
        }
    }

    fn slice(&mut self, core: &mut Core, expansions: u64) -> Result<(), Stop> {
        let (before, salvaged) = (core.tally.sub_operations(), core.salvage.len());
        let result = scout_within(core, self.step, expansions, &mut self.sightings);
        self.scouted += core.tally.sub_operations() - before;
        match result {
            Ok(edge) => {
                self.answer = Some(edge);
                Err(Stop::Steps)
            }
            Err(Stop::Steps) => {
                core.salvage.truncate(salvaged);
                Ok(())
            }
            Err(stop) => Err(stop),
        }
    }
}
