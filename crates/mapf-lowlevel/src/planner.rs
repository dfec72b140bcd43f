//! The face of the crate: questions about a constraint set, answered from a cache or by search.

use std::sync::{Arc, OnceLock};

use mapf_core::{AgentId, Graph, Instance, Path, Tiles, Time, Vertex};
use rustc_hash::FxHashMap;

use crate::astar::{AStar, MAX_SLACK};
use crate::constraint::HORIZON;
use crate::interrupt::Meter;
use crate::query::{Query, Task};
use crate::reach::Reach;
use crate::ripple::Ripple;
use crate::sets::Sets;
use crate::sipp::Sipp;
use crate::spill::Spill;
use crate::steps;
use crate::table::ConstraintTable;
use crate::tidal::{Tidal, Tiled};
use crate::tide::Slopes;
use crate::walks::Walks;
use crate::{
    Allowance, Body, Constraint, ConstraintSet, Distances, Holding, Interrupt, Interrupted, Layer,
    LowLevel, Marks, Mdd, Occupancy,
};

/// The size of each of the MDD cache's two generations.
const MDD_BYTES: usize = 24 << 20;
const MAX_ARRIVALS: usize = 200_000;

/// What searches with a limit have shown of a time.
#[derive(Clone, Copy)]
enum Known {
    Exactly(Time),
    AtLeast(Time),
}

impl Known {
    /// The time if it is at most `limit`, searching only if what is known does not tell.
    fn within(
        &mut self,
        limit: Time,
        search: impl FnOnce(Time) -> Result<Option<Time>, Interrupted>,
    ) -> Result<Option<Time>, Interrupted> {
        let limit = limit.min(HORIZON);
        if matches!(*self, Self::AtLeast(least) if least <= limit) {
            *self = search(limit)?.map_or(Self::AtLeast(limit + 1), Self::Exactly);
        }
        Ok(match *self {
            Self::Exactly(time) if time <= limit => Some(time),
            _ => None,
        })
    }
}

/// What the planners of one instance share.
struct Model {
    holding: Arc<Holding>,
    distances: Vec<Distances>,
    /// `None` for an agent that is plain.
    bodies: Vec<Option<Body>>,
    /// Made when a tide first needs them.
    tiles: OnceLock<Arc<Tiles>>,
    slopes: Vec<OnceLock<Option<Slopes>>>,
}

impl Model {
    /// The agent's task for a tide, if that can serve it.
    fn tiled<'a>(&'a self, agent: AgentId, task: Task<'a>) -> Option<Tiled<'a>> {
        let rests_later = task.table.landmarks.iter().all(|it| it.0 < task.table.hold);
        let grid = task.graph.grid().filter(|_| rests_later)?;
        let tiles = || &**self.tiles.get_or_init(|| Tiles::new(grid));
        let slopes = self.slopes[agent.index()].get_or_init(|| Slopes::new(tiles, task.distances));
        Some(Tiled { task, grid, slopes: slopes.as_ref()?, tiles: tiles() })
    }
}

/// The constraint sets, and the table that holds one of them.
struct Tasks {
    sets: Sets,
    table: ConstraintTable,
    loaded: Option<ConstraintSet>,
}

impl Tasks {
    fn load<'a>(&'a mut self, model: &'a Model, set: ConstraintSet) -> Task<'a> {
        let (Model { holding, distances, bodies, .. }, index) =
            (model, self.sets.agent(set).index());
        let (instance, body, leaves) =
            (holding.instance(), bodies[index].as_ref(), holding.leaves());
        let start = std::slice::from_ref(&instance.agents()[index].start);
        let (graph, starts, distances) = match body {
            None => (&**instance.graph(), start, &distances[index]),
            Some(body) => (body.graph(), &body.starts[..], &body.distances),
        };
        let target = distances.target();
        if self.loaded.replace(set) != Some(set) {
            let constraints = holding.reserved().iter().chain(self.sets.constraints(set));
            self.table.load((target, body, leaves), constraints);
        }
        Task { graph, table: &self.table, distances, starts, target, body, leaves }
    }
}

/// Plans for the agents of one instance, one at a time. It owns the scratch space and the caches.
pub struct Planner {
    model: Arc<Model>,
    tasks: Tasks,
    reach: Reach,
    tidal: Tidal,
    ripple: Ripple,
    astar: AStar,
    sipp: Sipp,
    spill: Spill,
    walks: Walks,
    /// Scratch space for MDDs of poses.
    index_of: Marks,
    meter: Meter,
    lengths: Vec<Known>,
    arrivals: FxHashMap<(ConstraintSet, Vertex, Option<Vertex>), Known>,
    /// The newer generation, and the older one that goes when the newer is full.
    mdds: [FxHashMap<(ConstraintSet, Time), Arc<Mdd>>; 2],
    mdd_bytes: usize,
}

impl Planner {
    /// A planner that computes its own distance tables, and is never interrupted.
    pub fn new(instance: &Instance) -> Self {
        let never = Interrupt::default();
        let tables = Distances::maker(instance)(instance.agents(), &never).unwrap_or_default();
        Self::with_distances(instance, tables, never).expect("nothing interrupts it")
    }

    /// A planner that shares a table for each agent, computed on this instance's graph.
    /// `None` if the tables do not lead to the agents' targets, in order, or if it is interrupted.
    pub fn with_distances(
        instance: &Instance,
        distances: Vec<Distances>,
        interrupt: Interrupt,
    ) -> Option<Self> {
        let targets = instance.agents().iter().map(|agent| agent.target);
        let fits = targets.eq(distances.iter().map(Distances::target))
            && distances.iter().all(|table| table.covers(instance.graph()));
        let holding = fits.then(|| Arc::new(Holding::new(instance)))?;
        let bodies = Body::of_each(&holding, |agent| !holding.is_plain(agent), &interrupt).ok()?;
        let (tiles, slopes) = (OnceLock::new(), bodies.iter().map(|_| OnceLock::new()).collect());
        Some(Self::assemble(
            Arc::new(Model { holding, distances, bodies, tiles, slopes }),
            interrupt,
        ))
    }

    /// A planner for another thread. It shares the distance tables and the interrupt, but no constraint set.
    #[must_use]
    pub fn fork(&self) -> Self {
        Self::assemble(self.model.clone(), self.meter.interrupt.clone())
    }

    fn assemble(model: Arc<Model>, interrupt: Interrupt) -> Self {
        let graphs = model.bodies.iter().flatten().map(Body::graph);
        let map = model.holding.instance().graph().vertex_count();
        let (vertices, agents) =
            (graphs.map(Graph::vertex_count).fold(map, usize::max), model.bodies.len());
        let table = ConstraintTable::new(vertices);
        Self {
            model,
            tasks: Tasks { sets: Sets::new(agents), table, loaded: None },
            reach: Reach::new(vertices),
            tidal: Tidal::default(),
            ripple: Ripple::new(vertices),
            astar: AStar::new(vertices),
            sipp: Sipp::new(vertices),
            spill: Spill::default(),
            walks: Walks::default(),
            index_of: Marks::new(vertices + 2),
            meter: Meter { expanded: 0, interrupt },
            lengths: vec![Known::AtLeast(0); agents],
            arrivals: FxHashMap::default(),
            mdds: Default::default(),
            mdd_bytes: 0,
        }
    }

    /// The instance.
    pub fn instance(&self) -> &Instance {
        self.holding().instance()
    }

    /// What paths hold under the instance's rules of motion.
    pub fn holding(&self) -> &Arc<Holding> {
        &self.model.holding
    }

    /// An empty table of paths, under the instance's rules of motion.
    pub fn occupancy(&self) -> Occupancy {
        Occupancy::under(self.holding(), None)
    }

    /// The same, and quicker to search on a grid, for some more work with each path. A SIPP search among its paths
    /// may count a conflict for each timestep that it lasts, and once for all the agents that it is with.
    /// Not part of the stable interface.
    #[doc(hidden)]
    pub fn tiled_occupancy(&self) -> Occupancy {
        let grid = self.instance().graph().grid().filter(|_| !self.holding().has_edge_rules());
        let tiles = grid.map(|grid| self.model.tiles.get_or_init(|| Tiles::new(grid)));
        Occupancy::under(self.holding(), tiles)
    }

    /// The distances to an agent's target on the map, whatever its rules of motion.
    pub fn distances(&self, agent: AgentId) -> &Distances {
        &self.model.distances[agent.index()]
    }

    /// How these agents move, in the instance's order. Not part of the stable interface.
    #[doc(hidden)]
    pub fn bodies(&self, agents: &[AgentId]) -> Result<Vec<Body>, Interrupted> {
        let Model { holding, bodies, .. } = &*self.model;
        let is_missing = |agent| agents.contains(&agent) && holding.is_plain(agent);
        let made = Body::of_each(holding, is_missing, self.interrupt())?;
        let all = self.instance().agent_ids().zip(made).filter(|it| agents.contains(&it.0));
        Ok(all.filter_map(|(agent, made)| made.or_else(|| bodies[agent.index()].clone())).collect())
    }

    /// The interrupt that searches poll.
    pub fn interrupt(&self) -> &Interrupt {
        &self.meter.interrupt
    }

    /// The states that all searches have expanded, each weighed by the time that its kind takes: a measure of
    /// work that is the same on every run.
    pub fn expanded(&self) -> u64 {
        self.meter.expanded
    }

    /// The agent with no constraints.
    pub fn unconstrained(&self, agent: AgentId) -> ConstraintSet {
        ConstraintSet::empty(agent)
    }

    /// The set with one more constraint.
    pub fn constrain(&mut self, set: ConstraintSet, constraint: &Constraint) -> ConstraintSet {
        let larger = self.tasks.sets.with(set, constraint);
        if larger.index() == self.lengths.len() {
            let (Known::Exactly(least) | Known::AtLeast(least)) = self.lengths[set.index()];
            self.lengths.push(Known::AtLeast(least));
        }
        larger
    }

    /// The agent whose set this is.
    pub fn agent(&self, set: ConstraintSet) -> AgentId {
        self.tasks.sets.agent(set)
    }

    /// The constraints of a set.
    pub fn constraints(&self, set: ConstraintSet) -> impl ExactSizeIterator<Item = &Constraint> {
        self.tasks.sets.constraints(set)
    }

    /// The number of sets made so far. Unlike the caches, they are kept for the planner's life.
    pub fn set_count(&self) -> usize {
        self.tasks.sets.len()
    }

    /// The length of a shortest path, or `None` if there is no path.
    pub fn length(&mut self, set: ConstraintSet) -> Result<Option<Time>, Interrupted> {
        self.length_within(set, HORIZON)
    }

    /// The length of a shortest path, if it is at most `limit`. A low limit saves work.
    pub fn length_within(
        &mut self,
        set: ConstraintSet,
        limit: Time,
    ) -> Result<Option<Time>, Interrupted> {
        self.lengths[set.index()].within(limit, |limit| {
            let (model, agent) = (&*self.model, self.tasks.sets.agent(set));
            let task = self.tasks.load(&self.model, set);
            if task.table.is_empty() && task.body.is_none() && task.least_f() < Distances::FAR {
                return Ok(Some(task.least_f()).filter(|&length| length <= limit));
            } else if let Some(tiled) = model.tiled(agent, task) {
                return self.tidal.length(&tiled, limit, &mut self.meter);
            } else if let Some(planes) = task.planes() {
                return self.ripple.length(&task, planes, limit, &mut self.meter);
            }
            match self.reach.length(&task, limit, &mut self.meter)? {
                // Safe intervals assume that an agent can wait, so that was only a bound.
                Some(least @ 1..) if !task.waits_anywhere() => {
                    steps::length(&task, least, limit, &mut self.meter)
                }
                length => Ok(length),
            }
        })
    }

    /// The earliest time at which the agent can be at `vertex`, if that is at most `limit`. With `not_from`,
    /// it may not enter from that neighbour. Length constraints, and what follows the visit, are ignored,
    /// except that a vertex from which the target cannot be reached is never visited.
    pub fn arrival(
        &mut self,
        set: ConstraintSet,
        vertex: Vertex,
        not_from: Option<Vertex>,
        limit: Time,
    ) -> Result<Option<Time>, Interrupted> {
        if self.arrivals.len() >= MAX_ARRIVALS {
            self.arrivals.clear();
        }
        let known = self.arrivals.entry((set, vertex, not_from)).or_insert(Known::AtLeast(0));
        known.within(limit, |limit| {
            let (model, agent) = (&*self.model, self.tasks.sets.agent(set));
            let (task, meter) = (self.tasks.load(&self.model, set), &mut self.meter);
            if let Some(planes) = task.planes() {
                return self.ripple.arrival(&task, planes, (vertex, not_from), limit, meter);
            }
            let map = &**model.holding.instance().graph();
            match model.tiled(agent, task).filter(|_| task.table.landmarks.is_empty()) {
                Some(tiled) => self.tidal.arrival(&tiled, (vertex, not_from), limit, meter),
                None => self.reach.arrival(&task, (map, vertex), not_from, limit, meter),
            }
        })
    }

    /// The MDD of the shortest paths, or `None` if there is no path.
    pub fn mdd(&mut self, set: ConstraintSet) -> Result<Option<Arc<Mdd>>, Interrupted> {
        self.mdd_late_by(set, 0)
    }

    /// A cached [`Planner::mdd_within`] the shortest length and so much more. Not part of the stable interface.
    #[doc(hidden)]
    pub fn mdd_late_by(
        &mut self,
        set: ConstraintSet,
        late: Time,
    ) -> Result<Option<Arc<Mdd>>, Interrupted> {
        if let Some(mdd) = self.mdds[0].get(&(set, late)) {
            return Ok(Some(mdd.clone()));
        }
        let mdd = match self.mdds[1].remove(&(set, late)) {
            Some(mdd) => mdd,
            None => {
                let Some(length) = self.length(set)? else { return Ok(None) };
                Arc::new(self.build_mdd(set, length + late, late > 0)?)
            }
        };
        self.mdd_bytes += mdd.bytes();
        if self.mdd_bytes > MDD_BYTES {
            self.mdds.swap(0, 1);
            self.mdds[0].clear();
            self.mdd_bytes = mdd.bytes();
        }
        self.mdds[0].insert((set, late), mdd.clone());
        Ok(Some(mdd))
    }

    /// The MDD of all walks that are on the target at `length`, whether they move or wait into it. It holds
    /// every path of up to that length, and is not cached. `None` if there is no such path.
    ///
    /// Only a [`Constraint::MinLength`] or [`Constraint::MaxLength`] can forbid one of its walks.
    pub fn mdd_within(
        &mut self,
        set: ConstraintSet,
        length: Time,
    ) -> Result<Option<Mdd>, Interrupted> {
        let length = length.min(HORIZON);
        if self.length_within(set, length)?.is_none() {
            return Ok(None);
        }
        self.build_mdd(set, length, true).map(Some)
    }

    fn build_mdd(
        &mut self,
        set: ConstraintSet,
        length: Time,
        may_wait: bool,
    ) -> Result<Mdd, Interrupted> {
        let (model, agent) = (&*self.model, self.agent(set));
        let task = self.tasks.load(&self.model, set);
        if let Some((_, planes)) = task.planes()
            && !may_wait
            && Spill::serves(&task, [length; 2])
        {
            return self.spill.mdd((&task, planes), length, (&mut self.index_of, &mut self.meter));
        }
        match model.tiled(agent, task).filter(|_| !(task.leaves && may_wait)) {
            Some(tiled) => self.tidal.mdd(&tiled, length, may_wait, &mut self.meter),
            None => self.reach.mdd(&task, length, may_wait, &mut self.meter),
        }
    }

    /// Fills `layers` with the poses of all paths of up to `length`, for each time up to `horizon`, which is no less.
    /// It leaves none if they are too many. Not part of the stable interface.
    #[doc(hidden)]
    pub fn steps(
        &mut self,
        set: ConstraintSet,
        [length, horizon]: [Time; 2],
        layers: &mut Vec<Layer>,
    ) -> Result<(), Interrupted> {
        let task = self.tasks.load(&self.model, set);
        self.walks.layers(&task, [length, horizon], layers, (&mut self.index_of, &mut self.meter))
    }

    /// A shortest path with the fewest conflicts, or `None` if there is no path.
    pub fn shortest_path(
        &mut self,
        set: ConstraintSet,
        others: &Occupancy,
        low_level: LowLevel,
    ) -> Result<Option<Path>, Interrupted> {
        let Some(length) = self.length(set)? else { return Ok(None) };
        self.path_within(set, others, low_level, Allowance { length, conflicts: u32::MAX })
    }

    /// Among the paths within the allowance, one with the fewest conflicts, and then the least length.
    ///
    /// With no conflicts allowed, this is the step of a prioritized planner. If the allowance leaves
    /// thousands of steps to spare, SIPP is used whatever `low_level` says. Under edge conflicts or
    /// `no_wait`, A* is always used, and looks at most 512 steps past the shortest length.
    pub fn path_within(
        &mut self,
        set: ConstraintSet,
        others: &Occupancy,
        low_level: LowLevel,
        allowance: Allowance,
    ) -> Result<Option<Path>, Interrupted> {
        let Some(shortest) = self.length_within(set, allowance.length)? else { return Ok(None) };
        let agent = self.agent(set);
        let task = self.tasks.load(&self.model, set);
        let needs_astar = !task.waits_anywhere();
        let most = if needs_astar { shortest + MAX_SLACK / 8 } else { HORIZON };
        let length = allowance.length.min(task.table.max_length).min(most);
        let allowance = Allowance { length, ..allowance };
        let query = Query { task, agent, occupancy: others, shortest, allowance, unavoidable: 0 };
        let is_point = |body: &Body| (body.robot.size, body.robot.step_time) == (1, 1);
        let may_spill = others.visits().is_some()
            && low_level == LowLevel::Sipp
            && task.body.is_none_or(is_point)
            && Spill::serves(&task, [shortest, length]);
        let query = match others.has_rules() || may_spill {
            true => query.without_unavoidable(),
            false => Some(query),
        };
        let Some(query) = query else { return Ok(None) };
        if may_spill && let Some((_, planes)) = task.planes() {
            return self.spill.path(&query, &(&task, planes), &mut self.meter);
        } else if may_spill && let Some(tiled) = self.model.tiled(agent, task) {
            return self.spill.path(&query, &tiled, &mut self.meter);
        }
        match low_level {
            _ if needs_astar => self.astar.search(&query, &mut self.meter),
            LowLevel::AStar if length - task.least_f() < MAX_SLACK => {
                self.astar.search(&query, &mut self.meter)
            }
            _ => self.sipp.search(&query, &mut self.meter),
        }
    }
}
