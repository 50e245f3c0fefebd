//! A running Sylvan: starting it, its references, and its nodes.

use std::marker::PhantomData;
use std::sync::Arc;

use bddtrace_ddi::{Config, Error, Node, OpenError, OperationSet, Result, Var};

use super::api::{Api, Disjoint, Edge, Head, Worker};
use super::collector::{self, Place, Roots};
use super::lace::Lace;
use super::options::Options;
use crate::shared::{Diagram, Handle, Owner, Prepared, departures};

/// A handle's function, and where it is kept from collection.
pub struct Root {
    pub(super) edge: Edge,
    pub(super) place: Place,
}

pub(super) type Bdd = Handle<Root>;

/// Tom van Dijk's Sylvan package, on the threads of Lace. A process can have only one open at a time.
///
/// Calls are cheap within [`host`](bddtrace_ddi::Backend::host). Once the table has been full, the
/// held functions can still be read, but no operation succeeds.
pub struct Sylvan {
    pub(super) lace: Lace,
    pub(super) api: Arc<Api>,
    pub(super) disjoint: Option<Disjoint>,
    pub(super) options: Options,
    pub(super) owner: Owner,
    pub(super) roots: Roots,
    pub(super) variables: u32,
    is_full: bool,
    /// Each renaming as one of Sylvan's maps.
    pub(super) renamings: Prepared<Place>,
    pub(super) warnings: Vec<String>,
    pub(super) emulated: OperationSet,
    /// Within `host`, a call from another thread would wait for the worker that waits for it.
    _stays_on_its_thread: PhantomData<*mut ()>,
}

impl Sylvan {
    pub(super) fn start(config: &Config) -> Result<Self, OpenError> {
        let options = Options::read(config)?;
        let api = Arc::new(Api::load(config)?);
        let (first, last) = (Arc::clone(&api), Arc::clone(&api));
        let lace = Lace::start(
            &api,
            (options.threads, options.deque),
            // SAFETY: Lace runs, the sizes are powers of two, and `run` protects the roots.
            move || unsafe {
                let Options { initial, nodes, .. } = options;
                (first.sylvan_set_sizes)(initial, nodes, options.cache, options.max_cache);
                (first.sylvan_init_package)();
                (first.sylvan_init_mtbdd)();
                collector::watch(&first, nodes);
            },
            // SAFETY: the last job has ended.
            move || unsafe { (last.sylvan_quit)() },
        )?;
        let used = options.settings(&api.library.name);
        Ok(Self {
            warnings: departures(config, &used, "the tables must fit in --memory"),
            lace,
            disjoint: api.disjoint(),
            api,
            options,
            owner: Owner::new(),
            roots: Roots::default(),
            variables: 0,
            is_full: false,
            renamings: Prepared::default(),
            emulated: OperationSet::default(),
            _stays_on_its_thread: PhantomData,
        })
    }

    pub(super) fn raw(&self, f: &Bdd) -> Edge {
        self.owner.raw(f).edge
    }

    pub(super) fn root_at(&mut self, edge: Edge) -> Root {
        let place = self.roots.hold(edge);
        Root { edge, place }
    }

    /// No collection comes between an operation's end and this, as only an operation starts one.
    pub(super) fn hold(&mut self, f: Edge) -> Bdd {
        self.owner.wrap(self.root_at(f))
    }

    /// Runs an operation on a worker.
    #[inline]
    pub(super) fn run<R: Send>(
        &mut self,
        operation: impl FnOnce(&Api, Worker, Head) -> R + Send,
    ) -> Result<R> {
        if !self.is_full {
            let api = &*self.api;
            let call = || self.lace.call(|worker, head| operation(api, worker, head));
            match self.roots.protect(call) {
                Some(result) => return Ok(result),
                None => self.is_full = true,
            }
        }
        Err(if self.options.limited {
            Error::NodeLimit
        } else {
            Error::Memory
        })
    }
}

impl Diagram for Sylvan {
    type Edge = Edge;

    const COMPLEMENT_EDGES: bool = true;

    fn root(&self, f: Edge) -> Node<Edge> {
        if self.regular(f).0 == Edge::FALSE {
            return Node::Constant(f == Edge::TRUE);
        }
        // SAFETY: `f` is an inner node below a held handle, and no operation is running.
        unsafe {
            Node::Branch {
                var: Var::new((self.api.mtbdd_getvar)(f)),
                low: (self.api.mtbdd_getlow)(f),
                high: (self.api.mtbdd_gethigh)(f),
            }
        }
    }

    fn regular(&self, f: Edge) -> (Edge, bool) {
        (f.negated_if(f.is_complemented()), f.is_complemented())
    }
}
