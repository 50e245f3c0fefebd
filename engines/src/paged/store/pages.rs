//! The store's memory: reading and writing the nodes in its pages.
//!
//! Any edge may be read. One that does not come from this store gives a wrong node or a panic.

use std::sync::{Mutex, MutexGuard};

use super::directory::{Cursor, Directory, MAX_PAGES, PAGE_BYTES, PAGE_NODES, Pool, table_holds};
use crate::paged::edge::{Edge, Level, Node};
use crate::paged::region::Region;
use crate::paged::stop::Stop;
use crate::paged::unique::{BUCKET_SLOTS, Bucket, PAGE_BUCKETS, Table};
use crate::prefetch::prefetch;

/// The pages that some 32-bit word names as an edge.
const NAMEABLE_PAGES: usize = (1 << 31) / PAGE_NODES;

pub struct Store {
    nodes: Region<Node>,
    /// Each node page's level, inverted so that untouched page 0, the terminal's, is the lowest.
    page_levels: Region<u32>,
    buckets: Region<Bucket>,
    /// Each level's bucket pages. There is always one.
    pub(super) tables: Vec<Vec<u32>>,
    pub(super) cursors: Vec<Cursor>,
    pub(super) directory: Mutex<Directory>,
    /// The pages that each region has room for.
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

impl Store {
    /// The address space that a store takes whatever its budget.
    pub const FIXED_ADDRESS_SPACE: u64 = (NAMEABLE_PAGES * size_of::<u32>()) as u64;

    pub fn new(memory: u64, complement: bool) -> Result<Self, Stop> {
        let capacity = (memory / PAGE_BYTES).clamp(1, MAX_PAGES);
        let pages = capacity as usize;
        let mut directory = Directory::default();
        directory.node_pool.take();
        Ok(Self {
            nodes: Region::new(pages * PAGE_NODES)?,
            page_levels: Region::new(NAMEABLE_PAGES)?,
            buckets: Region::new(pages * PAGE_BUCKETS)?,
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
        (directory.node_pool.free.len() + directory.bucket_pool.free.len()) as u64 * PAGE_BYTES
    }

    /// The most memory that so many nodes take, or `u64::MAX` if they may not have numbers enough.
    pub fn most_bytes_for(&self, nodes: u64) -> u64 {
        let pages = nodes / PAGE_NODES as u64 + u64::from(self.levels());
        // A table has at most two pages for each page of nodes, and one more.
        match 3 * pages <= self.capacity {
            true => 4 * pages * PAGE_BYTES,
            false => u64::MAX,
        }
    }

    /// One more than the highest index that a node may have at present.
    pub fn index_bound(&self) -> usize {
        self.directory().node_pool.touched as usize * PAGE_NODES
    }

    /// The most entries that the unique tables have had room for.
    pub fn peak_table_slots(&self) -> u64 {
        u64::from(self.directory().bucket_pool.touched) * (PAGE_BUCKETS * BUCKET_SLOTS) as u64
    }

    /// Checks that `pool` can hand out `count` pages within the allowance.
    pub(super) fn afford(
        &self,
        directory: &Directory,
        pool: &Pool,
        count: usize,
    ) -> Result<(), Stop> {
        let fresh = pool.shortfall(count);
        let fits = u64::from(pool.touched) + fresh <= self.capacity
            && directory.bytes() + fresh * PAGE_BYTES <= self.allowance;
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

    /// The indices and nodes of a page, vacant ones included.
    #[inline(always)]
    pub(super) fn page(&self, page: u32) -> impl Iterator<Item = (u32, Node)> {
        assert!(u64::from(page) < self.capacity);
        let first = page * PAGE_NODES as u32;
        // SAFETY: the region has `capacity` pages.
        let read = |index| (index, unsafe { *self.nodes.address(index as usize) });
        (first..first + PAGE_NODES as u32).map(read)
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

    /// Gives a level an empty page, or `None` if its table must [grow](Self::reserve) first.
    ///
    /// # Safety
    /// No other thread may read a page that is not in use meanwhile.
    #[cold]
    pub unsafe fn open_page(&self, level: Level) -> Result<Option<Cursor>, Stop> {
        let mut directory = self.directory();
        if !table_holds(
            self.tables[level.index()].len(),
            directory.node_pages[level.index()].len() + 1,
        ) {
            return Ok(None);
        }
        self.afford(&directory, &directory.node_pool, 1)?;
        let page = directory.node_pool.take();
        directory.node_pages[level.index()].push(page);
        drop(directory);
        let first = page as usize * PAGE_NODES;
        // SAFETY: the page lies in the regions, as `afford` has checked, and was not in use.
        unsafe {
            *self.page_levels.address(page as usize) = !level.0;
            self.nodes.address(first).write_bytes(0, PAGE_NODES);
        }
        Ok(Some(Cursor(first as u32)))
    }

    /// Writes a node.
    ///
    /// # Safety
    /// The place must be in a page that has been opened, and no other thread may use it meanwhile.
    #[inline(always)]
    pub unsafe fn write(&self, place: Cursor, node: Node) {
        // SAFETY: the caller's promise.
        unsafe { *self.nodes.address(place.0 as usize) = node }
    }

    /// Each level's node pages, oldest first.
    pub fn node_pages(&self) -> Vec<Vec<u32>> {
        self.directory().node_pages.clone()
    }
}
