//! Finding a node in its level's unique table, and adding it if it is absent.

use super::directory::Cursor;
use super::pages::Store;
use crate::paged::edge::{Edge, Level, Node};
use crate::paged::stop::Stop;
use crate::paged::unique::{Bucket, Seen, Table};
use crate::team::Patience;

/// Where a search of a unique table ended.
pub enum Search<'a> {
    Found(Edge),
    /// The node is absent and belongs in this bucket.
    Absent(&'a Bucket, Seen),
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
    pub fn search<'a>(
        &'a self,
        table: Table<'a>,
        node: Node,
        hash: u64,
        visited: &mut u64,
    ) -> Search<'a> {
        let mut probe = table.probe(hash);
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
                return Search::Absent(bucket, seen);
            }
            probe.advance();
        }
    }

    /// Whether the level's page has room for another node.
    #[inline(always)]
    pub fn has_room(&self, level: Level) -> bool {
        !self.cursors[level.index()].is_spent()
    }

    /// Stores a canonical node that is absent, and gives its index. The caller then enters it in
    /// the table. If the level [has no room](Self::has_room), the table may be rebuilt first.
    #[inline(always)]
    pub fn append(&mut self, level: Level, node: Node) -> Result<u32, Stop> {
        if self.held >= self.ceiling {
            return Err(Stop::Ceiling);
        }
        let mut place = self.cursors[level.index()];
        if place.is_spent() {
            place = self.next_page(level)?;
        }
        // SAFETY: the cursor is in an open page, and `&mut self` excludes other threads.
        unsafe { self.write(place, node) };
        self.cursors[level.index()] = Cursor(place.0 + 1);
        self.held += 1;
        Ok(place.0)
    }

    #[cold]
    fn next_page(&mut self, level: Level) -> Result<Cursor, Stop> {
        self.reserve(level, 1, 0, None)?;
        // SAFETY: `&mut self` excludes other threads.
        Ok(unsafe { self.open_page(level) }?.expect("the table has just grown"))
    }

    /// The edge to a canonical node, which is added if it is absent.
    #[inline(always)]
    pub fn intern(
        &mut self,
        level: Level,
        node: Node,
        hash: u64,
        visited: &mut u64,
    ) -> Result<Edge, Stop> {
        let place = self.cursors[level.index()];
        match self.search(self.table(level), node, hash, visited) {
            Search::Found(edge) => Ok(edge),
            Search::Absent(bucket, seen) if !place.is_spent() && self.held < self.ceiling => {
                bucket.push(seen, hash, place.0);
                self.append(level, node).map(Edge::to)
            }
            Search::Absent(..) => {
                let index = self.append(level, node)?;
                self.table(level).insert(hash, index);
                Ok(Edge::to(index))
            }
        }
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
    /// no other thread may use the level. Other threads may read only nodes that they have found or made.
    #[inline(never)]
    pub unsafe fn intern_at<const SHARED: bool>(
        &self,
        level: Level,
        node: Node,
        cursor: &mut Cursor,
        visited: &mut u64,
    ) -> Result<(Edge, bool), Stop> {
        let (table, hash, mut patience) = (self.table(level), node.hash(), Patience::default());
        loop {
            let (bucket, seen) = match self.search(table, node, hash, visited) {
                Search::Found(edge) => return Ok((edge, false)),
                Search::Absent(bucket, seen) => (bucket, seen),
            };
            if cursor.is_spent() {
                // SAFETY: the caller's promise.
                *cursor = unsafe { self.open_page(level) }?.expect("the pages are reserved");
                // If another thread makes the node first, a cursor at a page's start would look
                // spent. So that place stays vacant.
                cursor.0 += u32::from(SHARED);
            }
            if !SHARED || bucket.try_lock(seen) {
                // SAFETY: the caller's promise.
                unsafe { self.write(*cursor, node) };
                bucket.push(seen, hash, cursor.0);
                cursor.0 += 1;
                return Ok((Edge::to(cursor.0 - 1), true));
            }
            patience.wait();
        }
    }

    /// Stores a node at the cursor, if its own bucket has room and shows it to be absent.
    ///
    /// # Safety
    /// As for [`intern_at`](Self::intern_at), and the cursor must not be spent.
    #[inline(always)]
    pub unsafe fn try_append<const SHARED: bool>(
        &self,
        bucket: &Bucket,
        tag: u64,
        node: Node,
        cursor: Cursor,
    ) -> bool {
        let seen = bucket.look();
        let can =
            !seen.is_full() && bucket.matches(seen, tag) == 0 && (!SHARED || bucket.try_lock(seen));
        if can {
            // SAFETY: the caller's promise.
            unsafe { self.write(cursor, node) };
            bucket.push(seen, tag, cursor.0);
        }
        can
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
        Ok(self
            .intern(level, node, node.hash(), visited)?
            .negated_if(negate))
    }
}
