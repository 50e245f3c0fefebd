//! One thread's share of a level on the way up: finding or adding the node of each operator node.
//!
//! A block of them goes through each stage together, so that it waits for memory once a stage.

use std::hint::select_unpredictable as select;
use std::ops::Range;

#[cfg(target_arch = "x86_64")]
use super::avx512;
use super::operators::{Operators, Slot};
use super::vectors::Vectors;
use super::wanted::{BLOCK, Wanted};
use crate::paged::unique::Place;
use crate::paged::vector::with_best_instructions;
use crate::paged::{Cursor, Edge, Level, Node, Sitter, Stop, Store, Tally, Ticket, Vacancy};
use crate::prefetch::prefetch;

/// The children of a batch with more operator nodes than this are not expected in the processor's cache.
const LARGEST_NEAR: usize = 1 << 13;

pub struct Reducer {
    wanted: Wanted,
    /// The canonical nodes whose seat another has. Each has its place in the table, and the first
    /// node there that may be it.
    unseated: Wanted,
    places: [Place; BLOCK],
    candidates: [Edge; BLOCK],
    /// The positions of those that their bucket shows to be absent, and of the others.
    absent: [u8; BLOCK],
    doubtful: [u8; BLOCK],
    vectors: Vectors,
    /// The page that it fills on each level while other threads fill theirs.
    pub cursors: Vec<Cursor>,
    /// The nodes that it has added, and that the store has not counted yet.
    pub created: u64,
}

/// A level whose table has room for all that is to be added.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub store: &'a Store,
    pub operators: &'a Operators,
    pub level: Level,
}

/// A target, and the page of it that one thread fills.
struct Filler<'a> {
    target: Target<'a>,
    cursor: Cursor,
    created: u64,
    visited: u64,
}

impl Filler<'_> {
    /// Answers one canonical node, whatever that takes.
    ///
    /// # Safety
    /// As for [`Reducer::reduce`], of whose block the slot is.
    #[inline(always)]
    unsafe fn intern<const SHARED: bool>(&mut self, node: Node, slot: Slot) -> Result<(), Stop> {
        let (
            Target {
                store,
                operators,
                level,
            },
            mut cursor,
            mut visited,
        ) = (self.target, self.cursor, 0);
        // SAFETY: the caller's promise.
        let outcome = unsafe { store.intern_at::<SHARED>(level, node, &mut cursor, &mut visited) };
        (self.cursor, self.visited) = (cursor, self.visited + visited);
        let (edge, is_new) = outcome?;
        // SAFETY: the caller's promise.
        unsafe { operators.set_edge_unchecked(slot, edge) };
        self.created += u64::from(is_new);
        Ok(())
    }

    #[inline(always)]
    fn advance(&mut self, nodes: u32) {
        self.cursor.0 += nodes;
        self.created += u64::from(nodes);
    }
}

impl Reducer {
    pub fn new(vectors: Vectors) -> Self {
        Self {
            wanted: Wanted::default(),
            unseated: Wanted::default(),
            places: [Place::default(); BLOCK],
            candidates: [Edge::TRUE; BLOCK],
            absent: [0; BLOCK],
            doubtful: [0; BLOCK],
            vectors,
            cursors: Vec::new(),
            created: 0,
        }
    }

    /// Answers the operator nodes whose branches are equal, or with `by_or` are a terminal case of
    /// OR, and gives the others.
    ///
    /// # Safety
    /// As for [`Wanted::gather`].
    #[inline(always)]
    pub unsafe fn gather(
        &mut self,
        operators: &Operators,
        block: Range<usize>,
        by_or: bool,
    ) -> &Wanted {
        assert!(block.len() <= BLOCK);
        let wanted = &mut self.wanted;
        // SAFETY: the caller's promise.
        unsafe {
            match by_or {
                #[cfg(target_arch = "x86_64")]
                true if self.vectors.are_on() => avx512::join_by_or(wanted, operators, block),
                #[cfg(target_arch = "x86_64")]
                false if self.vectors.are_on() => avx512::gather(wanted, operators, block),
                true => with_best_instructions(
                    #[inline(always)]
                    || wanted.gather_disjunctions(operators, block),
                ),
                false => with_best_instructions(
                    #[inline(always)]
                    || wanted.gather(operators, block),
                ),
            }
        }
        wanted
    }

    /// Reduces a block of a batch.
    ///
    /// # Safety
    /// As for [`Store::intern_at`]. The block's operator nodes must be the target's and expanded.
    /// No other thread may use them meanwhile, or write those that they name.
    #[inline(always)]
    pub unsafe fn reduce<const SHARED: bool>(
        &mut self,
        target: Target<'_>,
        (block, batch): (Range<usize>, Range<usize>),
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) -> Result<(), Stop> {
        if SHARED || !self.vectors.are_on() && batch.len() > LARGEST_NEAR {
            let next = block.end..batch.end.min(block.end + BLOCK);
            next.for_each(|operator| target.operators.prefetch_branches(operator));
        }
        // SAFETY: the caller's promise.
        let wanted = unsafe { self.gather(target.operators, block, false) };
        if wanted.len == 0 {
            return Ok(());
        }
        wanted
            .iter()
            .for_each(|(node, _)| target.store.prefetch_seat::<SHARED>(node));
        tally.table_accesses += wanted.len as u64;
        let mut filler = Filler {
            target,
            cursor: *cursor,
            created: 0,
            visited: 0,
        };
        // SAFETY: the caller's promise, and the block has just been gathered.
        let outcome = unsafe { self.answer::<SHARED>(&mut filler) };
        (*cursor, self.created) = (filler.cursor, self.created + filler.created);
        tally.nodes_visited += filler.visited;
        outcome
    }

    /// # Safety
    /// As for [`reduce`](Self::reduce), whose block has been gathered.
    #[inline(always)]
    unsafe fn answer<const SHARED: bool>(&mut self, filler: &mut Filler<'_>) -> Result<(), Stop> {
        let (mut at, count) = (0, self.wanted.len);
        self.unseated.len = 0;
        // SAFETY: the caller's promise.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            while !SHARED && self.vectors.are_on() && at < count {
                let (
                    Target {
                        store,
                        operators,
                        level,
                    },
                    mut next,
                ) = (filler.target, filler.cursor);
                at = avx512::seat(
                    (store, operators, level),
                    (&self.wanted, at),
                    &mut next,
                    &mut self.unseated,
                );
                filler.advance(next.0 - filler.cursor.0);
                if at < count {
                    self.seat::<SHARED>(filler, at..count.min(at + 8))?;
                    at += 8;
                }
            }
            if at < count {
                self.seat::<SHARED>(filler, at..count)?;
            }
            if self.unseated.len > 0 {
                self.file::<SHARED>(filler)?;
            }
        }
        Ok(())
    }

    /// Answers those of some wanted nodes that are found in their seat or can take it, and adds the
    /// others to the unseated.
    ///
    /// # Safety
    /// As for [`answer`](Self::answer).
    #[inline(never)]
    unsafe fn seat<const SHARED: bool>(
        &mut self,
        filler: &mut Filler<'_>,
        some: Range<usize>,
    ) -> Result<(), Stop> {
        let (
            Target {
                store,
                operators,
                level,
            },
            mut left,
        ) = (filler.target, self.unseated.len);
        for (&node, &slot) in self.wanted.nodes[some.clone()]
            .iter()
            .zip(&self.wanted.slots[some])
        {
            let negate = node.high.is_complemented();
            let (node, slot) = (node.negated_if(negate), slot.negated_if(negate));
            let (ticket, next) = (Ticket::of(node), filler.cursor);
            // SAFETY: the branches are results, and so nodes of the store.
            let seat = unsafe { store.seat_unchecked(ticket.host) };
            let (old, new) = (seat.sitter(), ticket.sitter(Edge::to(next.0)));
            let is_vacant = old == Sitter::NOBODY;
            if !next.is_spent() {
                // SAFETY: the caller's promise. Unless the cursor moves on, the place stays unused.
                unsafe { store.write(next, node) };
            } else if is_vacant {
                // SAFETY: the caller's promise.
                unsafe { filler.intern::<SHARED>(node, slot) }?;
                continue;
            }
            let (is_new, sitter) = if SHARED {
                (is_vacant && seat.take::<true>(new), seat.sitter())
            } else {
                let sitter = select(is_vacant, new, old);
                seat.set(sitter);
                (is_vacant, sitter)
            };
            filler.advance(is_new.into());
            let (edge, is_equal) = ticket.compare(sitter);
            let is_answered = is_equal & (store.level(edge) == level);
            // SAFETY: a wanted node's slot is one of the block's.
            unsafe { operators.set_edge_unchecked(slot, select(is_answered, edge, node.low)) };
            (
                self.unseated.nodes[left % BLOCK],
                self.unseated.slots[left % BLOCK],
            ) = (node, slot);
            left += usize::from(!is_answered);
        }
        self.unseated.len = left;
        Ok(())
    }

    /// Finds the unseated nodes in the level's table, or adds them.
    ///
    /// # Safety
    /// As for [`answer`](Self::answer).
    #[inline(always)]
    unsafe fn file<const SHARED: bool>(&mut self, filler: &mut Filler<'_>) -> Result<(), Stop> {
        with_best_instructions(
            #[inline(always)]
            || {
                let counts = self.sort::<SHARED>(filler.target);
                // SAFETY: the caller's promise, and they have just been sorted.
                unsafe { self.enter::<SHARED>(filler, counts) }
            },
        )
    }

    /// Sorts them into the absent and the doubtful, and asks for what each will read next.
    #[inline(always)]
    fn sort<const SHARED: bool>(&mut self, Target { store, level, .. }: Target<'_>) -> [usize; 2] {
        let (table, count, mut absent) = (store.table(level), self.unseated.len, 0);
        for (node, place) in self.unseated.nodes[..count].iter().zip(&mut self.places) {
            *place = table.place(node.hash());
            table.prefetch::<SHARED>(*place);
        }
        for (at, (&place, edge)) in self.places[..count]
            .iter()
            .zip(&mut self.candidates)
            .enumerate()
        {
            // SAFETY: the place has just come from this table.
            let bucket = unsafe { table.bucket(place) };
            let candidate = bucket.first_candidate(place.tag());
            *edge = Edge::to(candidate);
            // A search goes on from a full bucket to the next, which almost always lies beside it.
            let next = std::ptr::from_ref(bucket).wrapping_add(bucket.look().is_full().into());
            prefetch(select(candidate == 0, next.cast(), store.address(*edge)));
            (
                self.absent[absent % BLOCK],
                self.doubtful[(at - absent) % BLOCK],
            ) = (at as u8, at as u8);
            absent += usize::from(candidate == 0);
        }
        [absent, count - absent]
    }

    /// # Safety
    /// As for [`answer`](Self::answer), and the unseated must have been sorted.
    #[inline(always)]
    unsafe fn enter<const SHARED: bool>(
        &mut self,
        filler: &mut Filler<'_>,
        [absent, mut doubtful]: [usize; 2],
    ) -> Result<(), Stop> {
        let Target {
            store,
            operators,
            level,
        } = filler.target;
        // SAFETY: a wanted node's slot is one of the block's.
        let answer = |slot, edge| unsafe { operators.set_edge_unchecked(slot, edge) };
        let (table, Wanted { nodes, slots, .. }) = (store.table(level), &self.unseated);
        for &at in &self.absent[..absent] {
            let (node, slot) = (nodes[usize::from(at)], slots[usize::from(at)]);
            let (place, next) = (self.places[usize::from(at)], filler.cursor);
            // SAFETY: the place is this table's.
            let bucket = unsafe { table.bucket(place) };
            let seen = bucket.look();
            let can = !next.is_spent() && !seen.is_full() && bucket.matches(seen, place.tag()) == 0;
            let vacancy = Vacancy::Bucket(bucket, seen, place.tag());
            // SAFETY: the caller's promise, and the cursor is not spent.
            if can && unsafe { store.fill::<SHARED>(vacancy, node, next) } {
                answer(slot, Edge::to(next.0));
                filler.advance(1);
            } else if next.is_spent() {
                // SAFETY: the caller's promise.
                unsafe { filler.intern::<SHARED>(node, slot) }?;
            } else {
                self.doubtful[doubtful % BLOCK] = at;
                doubtful += 1;
            }
        }
        for at in self.doubtful[..doubtful].iter().map(|&at| usize::from(at)) {
            if store.node(self.candidates[at]) == nodes[at] {
                filler.visited += 1;
                answer(slots[at], self.candidates[at]);
            } else {
                // SAFETY: the caller's promise.
                unsafe { filler.intern::<SHARED>(nodes[at], slots[at]) }?;
            }
        }
        Ok(())
    }
}
