//! One thread's share of a level on the way up: finding or adding the node of each operator node.
//!
//! A block of them goes through each stage together, so that it waits for memory once a stage.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::operators::{Operators, Slot};
use crate::paged::unique::Place;
use crate::paged::vector::with_best_instructions;
use crate::paged::{Cursor, Edge, Level, Node, Sitter, Stop, Store, Tally, Ticket, Vacancy};
use crate::prefetch::prefetch;

/// The operator nodes of a block. Their positions fit in a byte.
pub const BLOCK: usize = 256;

/// The children of a batch with more operator nodes than this are not expected in the processor's cache.
const LARGEST_NEAR: usize = 1 << 13;

/// A node that is wanted, and the slot that awaits it.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Wanted {
    node: Node,
    slot: Slot,
    place: Place,
    /// The first node in its bucket that may be it.
    candidate: Edge,
}

pub struct Reducer {
    wanted: [Wanted; BLOCK],
    /// The positions of those that their bucket shows to be absent, and of the others.
    absent: [u8; BLOCK],
    doubtful: [u8; BLOCK],
    /// The page that it fills on each level while other threads fill theirs.
    pub cursors: Vec<Cursor>,
    /// The nodes that it has added, and that the store has not counted yet.
    pub created: u64,
}

impl Default for Reducer {
    fn default() -> Self {
        let blank = Wanted {
            node: Node::VARIABLE,
            place: Place::default(),
            slot: Slot::default(),
            candidate: Edge::TRUE,
        };
        Self {
            wanted: [blank; BLOCK],
            absent: [0; BLOCK],
            doubtful: [0; BLOCK],
            cursors: Vec::new(),
            created: 0,
        }
    }
}

/// A level whose table has room for all that is to be added.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub store: &'a Store,
    pub operators: &'a Operators,
    pub level: Level,
}

impl Reducer {
    /// Reduces a block of a batch.
    ///
    /// # Safety
    /// As for [`Store::intern_at`]. The block's operator nodes must be the target's and expanded.
    /// No other thread may use them meanwhile, or write those that they name.
    pub unsafe fn reduce<const SHARED: bool>(
        &mut self,
        target: Target<'_>,
        (block, batch): (Range<usize>, Range<usize>),
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) -> Result<(), Stop> {
        with_best_instructions(
            #[inline(always)]
            || {
                if SHARED || batch.len() > LARGEST_NEAR {
                    let next = block.end..batch.end.min(block.end + BLOCK);
                    next.for_each(|operator| target.operators.prefetch_branches(operator));
                }
                // SAFETY: the caller's promise.
                let count = unsafe { self.gather(target, block) };
                if count == 0 {
                    return Ok(());
                }
                tally.table_accesses += count as u64;
                // SAFETY: the caller's promise, and that many have just been gathered.
                let count = unsafe { self.seat::<SHARED>(target, count, cursor, tally) }?;
                if count == 0 {
                    return Ok(());
                }
                // SAFETY: that many have just been left without a seat.
                let counts = unsafe { self.sort(target, count) };
                // SAFETY: the caller's promise.
                unsafe { self.enter::<SHARED>(target, counts, cursor, tally) }
            },
        )
    }

    /// Applies the first reduction rule, and asks for the seats of the nodes that remain wanted.
    /// Gives their number.
    ///
    /// # Safety
    /// As for [`reduce`](Self::reduce).
    #[inline(always)]
    unsafe fn gather(&mut self, target: Target<'_>, block: Range<usize>) -> usize {
        let (store, operators) = (target.store, target.operators);
        let mut count = 0;
        for operator in block {
            // SAFETY: the caller's promise.
            let node = unsafe { operators.branches_unchecked(operator) };
            // SAFETY: the caller's promise.
            unsafe { operators.set_edge_unchecked(Slot::result(operator), node.low) };
            let wanted = &mut self.wanted[count % BLOCK];
            (wanted.node, wanted.slot) = (node, Slot::result(operator));
            count += usize::from(node.low != node.high);
            store.prefetch_seat(node);
        }
        count
    }

    /// Answers those that are found in their seat or can take it, and gives the number of the others.
    ///
    /// # Safety
    /// As for [`reduce`](Self::reduce), of whose block so many have been gathered.
    #[inline(always)]
    unsafe fn seat<const SHARED: bool>(
        &mut self,
        Target { store, operators, level }: Target<'_>,
        count: usize,
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) -> Result<usize, Stop> {
        let (mut next, mut left) = (*cursor, 0);
        for at in 0..count.min(BLOCK) {
            let Wanted { node, slot, .. } = self.wanted[at];
            let negate = node.high.is_complemented();
            let (node, slot) = (node.negated_if(negate), slot.negated_if(negate));
            let ticket = Ticket::of(node);
            // SAFETY: the branches are results, and so nodes of the store.
            let seat = unsafe { store.seat_unchecked(ticket.host) };
            let (old, new) = (seat.sitter(), ticket.sitter(Edge::to(next.0)));
            let is_vacant = old == Sitter::NOBODY;
            if next.is_spent() && is_vacant {
                // SAFETY: the caller's promise.
                next = unsafe { self.add_singly::<SHARED>((store, operators, level), (node, slot), next, cursor, tally) }?;
                continue;
            }
            if !next.is_spent() {
                // SAFETY: the caller's promise. Unless the cursor moves on, the place stays unused.
                unsafe { store.write(next, node) };
            }
            let (is_new, sitter) = if SHARED {
                (is_vacant && seat.take::<true>(new), seat.sitter())
            } else {
                let sitter = select(is_vacant, new, old);
                seat.set(sitter);
                (is_vacant, sitter)
            };
            next.0 += u32::from(is_new);
            let (edge, is_equal) = ticket.compare(sitter);
            let is_answered = is_equal & (store.level(edge) == level);
            // SAFETY: a wanted node's slot is one of the block's.
            unsafe { operators.set_edge_unchecked(slot, select(is_answered, edge, node.low)) };
            let wanted = &mut self.wanted[left % BLOCK];
            (wanted.node, wanted.slot) = (node, slot);
            left += usize::from(!is_answered);
        }
        self.created += u64::from(next.0 - cursor.0);
        *cursor = next;
        let table = store.table(level);
        for wanted in &mut self.wanted[..left] {
            wanted.place = table.place(wanted.node.hash());
            table.prefetch(wanted.place);
        }
        Ok(left)
    }

    /// Moves the cursor on to `next`, answers one canonical node, and gives the cursor after that.
    ///
    /// # Safety
    /// As for [`reduce`](Self::reduce), of whose block the slot is.
    #[inline(always)]
    unsafe fn add_singly<const SHARED: bool>(
        &mut self,
        (store, operators, level): (&Store, &Operators, Level),
        (node, slot): (Node, Slot),
        next: Cursor,
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) -> Result<Cursor, Stop> {
        self.created += u64::from(next.0 - cursor.0);
        *cursor = next;
        // SAFETY: the caller's promise.
        unsafe {
            let (edge, is_new) = store.intern_at::<SHARED>(level, node, cursor, &mut tally.nodes_visited)?;
            operators.set_edge_unchecked(slot, edge);
            self.created += u64::from(is_new);
        }
        Ok(*cursor)
    }

    /// Sorts them into the absent and the doubtful, and asks for what each will read next.
    ///
    /// # Safety
    /// So many must have been gathered for this target.
    #[inline(always)]
    unsafe fn sort(&mut self, Target { store, level, .. }: Target<'_>, count: usize) -> [usize; 2] {
        let (table, mut absent) = (store.table(level), 0);
        for (at, wanted) in self.wanted[..count].iter_mut().enumerate() {
            // SAFETY: the caller's promise.
            let bucket = unsafe { table.bucket(wanted.place) };
            let candidate = bucket.first_candidate(wanted.place.tag());
            wanted.candidate = Edge::to(candidate);
            // A search goes on from a full bucket to the next, which almost always lies beside it.
            let next = std::ptr::from_ref(bucket).wrapping_add(bucket.look().is_full().into());
            prefetch(select(
                candidate == 0,
                next.cast(),
                store.address(wanted.candidate),
            ));
            (
                self.absent[absent % BLOCK],
                self.doubtful[(at - absent) % BLOCK],
            ) = (at as u8, at as u8);
            absent += usize::from(candidate == 0);
        }
        [absent, count - absent]
    }

    /// # Safety
    /// As for [`reduce`](Self::reduce), whose block has been gathered and sorted.
    #[inline(always)]
    unsafe fn enter<const SHARED: bool>(
        &mut self,
        target: Target<'_>,
        [absent, doubtful]: [usize; 2],
        cursor: &mut Cursor,
        tally: &mut Tally,
    ) -> Result<(), Stop> {
        let (store, operators, level) = (target.store, target.operators, target.level);
        // SAFETY: a wanted node's slot is one of the block's.
        let answer = |slot, edge| unsafe { operators.set_edge_unchecked(slot, edge) };
        let (table, mut doubtful, mut next) = (store.table(level), doubtful, *cursor);
        for at in 0..absent {
            let at = self.absent[at];
            let Wanted {
                node, slot, place, ..
            } = self.wanted[usize::from(at)];
            if next.is_spent() {
                // SAFETY: the caller's promise.
                next = unsafe { self.add_singly::<SHARED>((store, operators, level), (node, slot), next, cursor, tally) }?;
                continue;
            }
            // SAFETY: the place is this table's.
            let bucket = unsafe { table.bucket(place) };
            let seen = bucket.look();
            let is_absent = !seen.is_full() && bucket.matches(seen, place.tag()) == 0;
            let vacancy = Vacancy::Bucket(bucket, seen, place.tag());
            // SAFETY: the caller's promise, and the cursor is not spent.
            if is_absent && unsafe { store.fill::<SHARED>(vacancy, node, next) } {
                answer(slot, Edge::to(next.0));
                next.0 += 1;
            } else {
                self.doubtful[doubtful % BLOCK] = at;
                doubtful += 1;
            }
        }
        self.created += u64::from(next.0 - cursor.0);
        *cursor = next;
        let mut found = 0;
        for &at in &self.doubtful[..doubtful] {
            let Wanted {
                node,
                slot,
                mut candidate,
                ..
            } = self.wanted[usize::from(at)];
            if store.node(candidate) == node {
                found += 1;
            } else {
                // SAFETY: the caller's promise.
                let (edge, is_new) = unsafe {
                    store.intern_at::<SHARED>(level, node, cursor, &mut tally.nodes_visited)
                }?;
                (candidate, self.created) = (edge, self.created + u64::from(is_new));
            }
            answer(slot, candidate);
        }
        tally.nodes_visited += found;
        Ok(())
    }
}
