//! The store's memory: reading and writing the nodes in its pages.
//!
//! Any edge may be read. One that does not come from this store gives a wrong node or a panic.

use std::sync::{Mutex, MutexGuard};

use super::directory::{
    Cursor, Directory, MAX_PAGES, NODE_PAGE_BYTES, PAGE_BYTES, PAGE_NODES, PAGE_WORDS,
    tight_table_pages,
};
use super::seats::{Seat, Sitter};
use crate::paged::edge::{Edge, Level, Node};
use crate::paged::region::Region;
use crate::paged::stop::Stop;
use crate::paged::unique::{BUCKET_SLOTS, Bucket, PAGE_BUCKETS, Table};
use crate::prefetch::{prefetch, prefetch_run_to_write, prefetch_shared};

/// The pages that some 32-bit word names as an edge.
const NAMEABLE_PAGES: usize = (1 << 31) / PAGE_NODES;

pub struct Store {
    nodes: Region<Node>,
    seats: Region<Seat>,
    /// A bit for each node that is in its level's table, since it has no seat.
    filed: Region<u64>,
    /// Each node page's level, inverted so that untouched page 0, the terminal's, is the lowest.
    page_levels: Region<u32>,
    buckets: Region<Bucket>,
    /// Each level's bucket pages. There is always one.
    pub(super) tables: Vec<Vec<u32>>,
    pub(super) cursors: Vec<Cursor>,
    pub(super) directory: Mutex<Directory>,
    /// The node pages that the regions have room for. There is room for twice as many bucket pages.
    pub(super) capacity: u64,
    /// Whether edges may be complemented. If not, only the edge to false is.
    pub complement: bool,
    /// The bytes that pages may take.
    pub allowance: u64,
    /// The nodes in the tables, dead or alive.
    pub held: u64,
    /// The nodes that may be held.
    pub ceiling: u64,
}

/// Where a store's arrays begin, for vector instructions.
pub struct Addresses {
    pub nodes: *mut Node,
    pub seats: *mut Seat,
    pub page_levels: *const u32,
}

impl Store {
    /// The address space that a store takes whatever its budget.
    pub const FIXED_ADDRESS_SPACE: u64 = (NAMEABLE_PAGES * size_of::<u32>()) as u64;

    pub fn new(memory: u64, complement: bool) -> Result<Self, Stop> {
        let capacity = (memory / (2 * PAGE_BYTES)).clamp(1, MAX_PAGES);
        let pages = capacity as usize;
        let mut directory = Directory::default();
        directory.node_pool.take();
        let seats = Region::<Seat>::new(pages * PAGE_NODES)?;
        seats.as_slice()[0].set(Sitter::TERMINAL);
        Ok(Self {
            nodes: Region::new(pages * PAGE_NODES)?,
            seats,
            filed: Region::new(pages * PAGE_WORDS)?,
            page_levels: Region::new(NAMEABLE_PAGES)?,
            buckets: Region::new(2 * pages * PAGE_BUCKETS)?,
            tables: Vec::new(),
            cursors: Vec::new(),
            directory: Mutex::new(directory),
            capacity,
            complement,
            allowance: memory,
            held: 0,
            ceiling: u64::MAX,
        })
    }

    pub(super) fn directory(&self) -> MutexGuard<'_, Directory> {
        self.directory
            .lock()
            .expect("no thread panics while it holds the directory")
    }

    pub fn levels(&self) -> u32 {
        self.tables.len() as u32
    }

    /// The memory that pages have touched.
    pub fn bytes(&self) -> u64 {
        self.directory().bytes()
    }

    /// The part of it that is in free pages.
    pub fn idle_bytes(&self) -> u64 {
        let directory = self.directory();
        directory.node_pool.free.len() as u64 * NODE_PAGE_BYTES
            + directory.bucket_pool.free.len() as u64 * PAGE_BYTES
    }

    /// The most memory that so many nodes take, or `u64::MAX` if they may not have numbers enough.
    pub fn most_bytes_for(&self, nodes: u64) -> u64 {
        let pages = nodes / PAGE_NODES as u64 + u64::from(self.levels());
        // A table has at most two pages for each page of nodes, and one more.
        match 2 * pages <= self.capacity {
            true => pages * (NODE_PAGE_BYTES + 3 * PAGE_BYTES),
            false => u64::MAX,
        }
    }

    /// One more than the highest index that a node may have at present.
    pub fn index_bound(&self) -> usize {
        self.directory().node_pool.touched as usize * PAGE_NODES
    }

    /// The most nodes that the seats and tables have had room for.
    pub fn peak_table_slots(&self) -> u64 {
        let buckets = u64::from(self.directory().bucket_pool.touched) * PAGE_BUCKETS as u64;
        self.index_bound() as u64 + buckets * BUCKET_SLOTS as u64
    }

    /// Checks that so many pages of nodes and of buckets can be handed out within the allowance.
    pub(super) fn afford(
        &self,
        directory: &Directory,
        nodes: usize,
        buckets: usize,
    ) -> Result<(), Stop> {
        let Directory {
            node_pool,
            bucket_pool,
            ..
        } = directory;
        let (nodes, buckets) = (node_pool.shortfall(nodes), bucket_pool.shortfall(buckets));
        let fresh = nodes * NODE_PAGE_BYTES + buckets * PAGE_BYTES;
        let fits = u64::from(node_pool.touched) + nodes <= self.capacity
            && u64::from(bucket_pool.touched) + buckets <= 2 * self.capacity
            && directory.bytes() + fresh <= self.allowance;
        if fresh == 0 || fits {
            Ok(())
        } else {
            Err(Stop::Memory)
        }
    }

    #[inline(always)]
    pub fn level(&self, edge: Edge) -> Level {
        // SAFETY: the region has an entry for every edge. This is the innermost step of all work.
        Level(!unsafe { *self.page_levels.address(edge.index() / PAGE_NODES) })
    }

    /// The node as it is stored, whatever the edge's complement bit.
    #[inline(always)]
    pub fn node(&self, edge: Edge) -> Node {
        self.nodes.read(edge.index())
    }

    /// # Safety
    /// The edge must be a constant, or have a level other than the terminal's. Only a page that has
    /// been opened has one.
    #[inline(always)]
    pub unsafe fn node_unchecked(&self, edge: Edge) -> Node {
        // SAFETY: the terminal's page and those that have been opened lie in the region.
        unsafe { *self.address(edge) }
    }

    #[inline(always)]
    pub fn seat(&self, host: Edge) -> &Seat {
        &self.seats.as_slice()[host.index()]
    }

    /// # Safety
    /// As for [`node_unchecked`](Self::node_unchecked).
    #[inline(always)]
    pub unsafe fn seat_unchecked(&self, host: Edge) -> &Seat {
        // SAFETY: there is a seat for each node.
        unsafe { &*self.seats.address(host.index()) }
    }

    /// Starts loading the seat that a search for the node will read first.
    #[inline(always)]
    pub fn prefetch_seat<const SHARED: bool>(&self, node: Node) {
        let seat = self.seats.address(node.low.max(node.high).index());
        prefetch_shared::<SHARED, _>(seat);
    }

    /// The words whose bits say which nodes of a page are in their level's table, each after the
    /// index of its first node.
    #[inline(always)]
    pub(super) fn filed(&self, page: u32) -> impl Iterator<Item = (u32, u64)> {
        let first = page as usize * PAGE_WORDS;
        (first..first + PAGE_WORDS).map(|word| (64 * word as u32, self.filed.read(word)))
    }

    /// # Safety
    /// As for [`write`](Self::write), and no other thread may fill the node's page.
    #[inline(always)]
    pub(super) unsafe fn note_filed(&self, index: u32) {
        // SAFETY: the caller's promise, and a word has bits of one page only.
        unsafe { *self.filed.address(index as usize / 64) |= 1 << (index % 64) }
    }

    /// # Safety
    /// The page must have been handed out, and no other thread may use it meanwhile.
    pub(super) unsafe fn set_filed(&self, page: u32, words: [u64; PAGE_WORDS]) {
        // SAFETY: the caller's promise.
        unsafe { *self.filed.address(page as usize * PAGE_WORDS).cast() = words }
    }

    pub(super) fn filed_count(&self, page: u32) -> usize {
        self.filed(page)
            .map(|(_, bits)| bits.count_ones() as usize)
            .sum()
    }

    /// The cofactors of a function by its own top variable. A constant is its own cofactor.
    #[inline(always)]
    pub fn children(&self, edge: Edge) -> Node {
        self.node(edge).negated_if(edge.is_complemented())
    }

    /// The cofactors of a function by the variable at `level`, which is not below its top.
    #[inline(always)]
    pub fn cofactors(&self, edge: Edge, level: Level) -> Node {
        assert!(level != Level::TERMINAL);
        let is_top = self.level(edge) == level;
        // Reading the terminal instead spares both a mispredicted branch and a cache miss.
        let top = std::hint::select_unpredictable(is_top, edge, Edge::TRUE);
        // SAFETY: it is the terminal, or at `level`.
        let children = unsafe { self.node_unchecked(top) }.negated_if(top.is_complemented());
        std::hint::select_unpredictable(
            is_top,
            children,
            Node {
                low: edge,
                high: edge,
            },
        )
    }

    #[inline(always)]
    pub fn addresses(&self) -> Addresses {
        Addresses {
            nodes: self.nodes.address(0),
            seats: self.seats.address(0),
            page_levels: self.page_levels.address(0),
        }
    }

    #[inline(always)]
    pub fn address(&self, edge: Edge) -> *const Node {
        self.nodes.address(edge.index())
    }

    #[inline(always)]
    pub fn prefetch(&self, edge: Edge) {
        prefetch(self.address(edge));
    }

    #[inline(always)]
    pub fn table(&self, level: Level) -> Table<'_> {
        // SAFETY: a level keeps at least one page, and `resize_table` keeps pages within the region.
        unsafe { Table::new(&self.buckets, &self.tables[level.index()]) }
    }

    /// Gives a level an empty page in the place of that of a `spent` cursor, or `None` if its table
    /// must [grow](Self::reserve) first.
    ///
    /// # Safety
    /// No other thread may read a page that is not in use meanwhile.
    #[cold]
    pub unsafe fn open_page<const SHARED: bool>(
        &self,
        level: Level,
        spent: Cursor,
    ) -> Result<Option<Cursor>, Stop> {
        let added = (spent.full_page()).map_or(PAGE_NODES, |page| self.filed_count(page));
        let mut directory = self.directory();
        let load = directory.loads[level.index()] + added;
        if self.tables[level.index()].len() < tight_table_pages(load) {
            return Ok(None);
        }
        self.afford(&directory, 1, 0)?;
        let is_fresh = directory.node_pool.free.is_empty();
        let page = directory.node_pool.take();
        directory.node_pages[level.index()].push(page);
        directory.loads[level.index()] = load;
        drop(directory);
        // SAFETY: the page lies in the regions, as `afford` has checked, and was not in use.
        unsafe {
            *self.page_levels.address(page as usize) = !level.0;
            self.set_filed(page, [0; PAGE_WORDS]);
        }
        let first = page as usize * PAGE_NODES;
        if SHARED && is_fresh {
            self.nodes.look_ahead(first);
            self.seats.look_ahead(first);
        }
        prefetch_run_to_write(self.nodes.address(first), PAGE_NODES);
        prefetch_run_to_write(self.seats.address(first), PAGE_NODES);
        Ok(Some(Cursor(first as u32)))
    }

    /// Writes a node, whose seat is then vacant.
    ///
    /// # Safety
    /// The place must be in a page that has been opened, and no other thread may use it meanwhile.
    #[inline(always)]
    pub unsafe fn write(&self, place: Cursor, node: Node) {
        // SAFETY: the caller's promise.
        unsafe {
            *self.nodes.address(place.0 as usize) = node;
            (*self.seats.address(place.0 as usize)).set(Sitter::NOBODY);
        }
    }

    /// Each level's node pages, oldest first.
    pub fn node_pages(&self) -> Vec<Vec<u32>> {
        self.directory().node_pages.clone()
    }
}
