//! Finding a node in its host's seat or its level's table, and adding it if it is absent.

use super::directory::Cursor;
use super::pages::Store;
use super::seats::{Seat, Sitter, Ticket};
use crate::paged::edge::{Edge, Level, Node};
use crate::paged::stop::Stop;
use crate::paged::unique::{Bucket, Seen};
use crate::team::Patience;

/// Where a search for a node ended.
pub enum Search<'a> {
    Found(Edge),
    Absent(Vacancy<'a>),
}

/// Where an absent node belongs.
#[derive(Clone, Copy)]
pub enum Vacancy<'a> {
    Seat(&'a Seat, Ticket),
    /// The bucket as it was seen, and the node's tag.
    Bucket(&'a Bucket, Seen, u64),
}

impl Store {
    /// The form in which a node is stored, and whether the edge to that must be complemented.
    #[inline(always)]
    pub fn canonical(&self, node: Node) -> (Node, bool) {
        let negate = node.high.is_complemented() & self.complement;
        (node.negated_if(negate), negate)
    }

    /// Looks for a canonical node, adding the nodes that it reads to `visited`.
    #[inline(always)]
    pub fn search(&self, level: Level, node: Node, visited: &mut u64) -> Search<'_> {
        let ticket = Ticket::of(node);
        let seat = self.seat(ticket.host);
        let sitter = seat.sitter();
        if sitter == Sitter::NOBODY {
            return Search::Absent(Vacancy::Seat(seat, ticket));
        }
        let (edge, is_equal) = ticket.compare(sitter);
        if is_equal && self.level(edge) == level {
            return Search::Found(edge);
        }
        let hash = node.hash();
        let mut probe = self.table(level).probe(hash);
        loop {
            let bucket = probe.bucket();
            let seen = bucket.look();
            for edge in bucket.candidates(seen, hash).map(Edge::to) {
                *visited += 1;
                if self.node(edge) == node {
                    return Search::Found(edge);
                }
            }
            if !seen.is_full() {
                return Search::Absent(Vacancy::Bucket(bucket, seen, hash));
            }
            probe.advance();
        }
    }

    /// Stores a canonical node at the cursor, unless a faster thread has `SHARED` the vacancy.
    ///
    /// # Safety
    /// The cursor must be in an open page of the node's level that no one else fills. Unless `SHARED`,
    /// no other thread may use the store.
    #[inline(always)]
    pub unsafe fn fill<const SHARED: bool>(
        &self,
        vacancy: Vacancy<'_>,
        node: Node,
        cursor: Cursor,
    ) -> bool {
        // SAFETY: the caller's promise. No one reads the place until it is published below.
        unsafe { self.write(cursor, node) };
        match vacancy {
            Vacancy::Seat(seat, ticket) => seat.take::<SHARED>(ticket.sitter(Edge::to(cursor.0))),
            Vacancy::Bucket(bucket, seen, tag) => {
                let is_ours = !SHARED || bucket.try_lock(seen);
                if is_ours {
                    // SAFETY: the caller's promise.
                    unsafe { self.note_filed(cursor.0) };
                    bucket.push(seen, tag, cursor.0);
                }
                is_ours
            }
        }
    }

    /// The edge to a canonical node, which is added if it is absent.
    #[inline(always)]
    pub fn intern(&mut self, level: Level, node: Node, visited: &mut u64) -> Result<Edge, Stop> {
        let cursor = self.cursors[level.index()];
        match self.search(level, node, visited) {
            Search::Found(edge) => Ok(edge),
            Search::Absent(vacancy) if !cursor.is_spent() && self.held < self.ceiling => {
                // SAFETY: the cursor is the level's, and `&mut self` excludes other threads.
                unsafe { self.fill::<false>(vacancy, node, cursor) };
                self.cursors[level.index()].0 += 1;
                self.held += 1;
                Ok(Edge::to(cursor.0))
            }
            Search::Absent(_) => self.add_to_next_page(level, node),
        }
    }

    #[cold]
    fn add_to_next_page(&mut self, level: Level, node: Node) -> Result<Edge, Stop> {
        if self.held >= self.ceiling {
            return Err(Stop::Ceiling);
        }
        self.reserve(level, 1, 0, None)?;
        let mut cursor = self.cursors[level.index()];
        // SAFETY: the cursor is the level's, and `&mut self` excludes other threads.
        let (edge, _) = unsafe { self.intern_at::<false>(level, node, &mut cursor, &mut 0) }?;
        self.cursors[level.index()] = cursor;
        self.held += 1;
        Ok(edge)
    }

    /// The page that a level fills while one thread has the store.
    #[inline(always)]
    pub fn cursor(&self, level: Level) -> Cursor {
        self.cursors[level.index()]
    }

    /// # Safety
    /// The cursor must be spent, or in a page of this level.
    #[inline(always)]
    pub unsafe fn set_cursor(&mut self, level: Level, cursor: Cursor) {
        self.cursors[level.index()] = cursor;
    }

    /// Like `intern`, for a caller that has [reserved](Self::reserve) the pages and counts the new
    /// nodes itself. Says whether the node is new.
    ///
    /// # Safety
    /// The cursor must be spent, or in a page of this level that no one else fills. Unless `SHARED`,
    /// no other thread may use the store. Other threads may read only nodes that they have found or made.
    #[inline(never)]
    pub unsafe fn intern_at<const SHARED: bool>(
        &self,
        level: Level,
        node: Node,
        cursor: &mut Cursor,
        visited: &mut u64,
    ) -> Result<(Edge, bool), Stop> {
        let mut patience = Patience::default();
        loop {
            let vacancy = match self.search(level, node, visited) {
                Search::Found(edge) => return Ok((edge, false)),
                Search::Absent(vacancy) => vacancy,
            };
            if cursor.is_spent() {
                // SAFETY: the caller's promise.
                *cursor = unsafe { self.open_page::<SHARED>(level, *cursor) }?
                    .expect("the pages are reserved");
                // If another thread makes the node first, a cursor at a page's start would look
                // spent. So that place stays vacant.
                cursor.0 += u32::from(SHARED);
            }
            // SAFETY: the caller's promise.
            if unsafe { self.fill::<SHARED>(vacancy, node, *cursor) } {
                cursor.0 += 1;
                return Ok((Edge::to(cursor.0 - 1), true));
            }
            patience.wait();
        }
    }

    /// The edge for `if level then high else low`, outside any operation.
    pub fn make(&mut self, level: Level, node: Node) -> Result<Edge, Stop> {
        self.make_counting(level, node, &mut 0)
    }

    /// The same, adding the nodes that it reads to `visited`.
    pub fn make_counting(
        &mut self,
        level: Level,
        node: Node,
        visited: &mut u64,
    ) -> Result<Edge, Stop> {
        if node.low == node.high {
            return Ok(node.low);
        }
        let (node, negate) = self.canonical(node);
        Ok(self.intern(level, node, visited)?.negated_if(negate))
    }
}
