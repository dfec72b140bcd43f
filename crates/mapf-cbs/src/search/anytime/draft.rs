//! A plan in the making. Each agent is placed or lifted, and the placed ones never collide.

use mapf_core::{AgentId, Path, Plan, Time};
use mapf_lowlevel::{Interrupted, Planner};
use petgraph::unionfind::UnionFind;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::flood::Flood;
use super::query::{BARRED, Query, Terms};
use super::raster::Raster;
use super::reservations::ReservationTable;
use super::sipp::Scratch;

/// The placed paths, as a search needs them.
enum Layout {
    Table(ReservationTable, Scratch),
    /// It is the quicker, but heeds no surcharge other than a bar.
    Raster(Raster, Flood),
}

impl Layout {
    fn table(planner: &Planner) -> Self {
        Self::Table(ReservationTable::new(planner.instance().graph()), Scratch::default())
    }

    fn insert(&mut self, agent: AgentId, path: &Path) {
        match self {
            Self::Table(table, _) => table.insert(agent, path),
            Self::Raster(raster, _) => raster.toggle(agent, path),
        }
    }

    fn work(&mut self) -> &mut u64 {
        match self {
            Self::Table(table, _) => &mut table.work,
            Self::Raster(raster, _) => &mut raster.work,
        }
    }
}

pub(super) struct Draft {
    layout: Layout,
    /// A lifted agent keeps its last path.
    paths: Vec<Path>,
    pub shortest: Vec<Time>,
    /// The length up to which each agent's path counts as free: its shortest, unless it is [excused](Self::excuse).
    pub free: Vec<Time>,
    /// The sum of the lengths, with the shortest for a lifted agent.
    pub cost: u64,
    /// The sum of the placed agents' [delays](Self::delay).
    pub delays: u64,
    /// What running into each agent costs on top of the toll.
    pub surcharges: Vec<u32>,
    pub rng: ChaCha8Rng,
}

impl Draft {
    /// All agents are lifted.
    pub fn new(planner: &Planner, seed: u64) -> Self {
        let (instance, agents) = (planner.instance(), planner.instance().agents());
        let distance = |id: AgentId| planner.distances(id).get(agents[id.index()].start);
        let shortest = Vec::from_iter(instance.agent_ids().map(|id| distance(id).unwrap_or(0)));
        Self {
            layout: Layout::table(planner),
            paths: agents.iter().filter_map(|agent| Path::new(vec![agent.start])).collect(),
            cost: shortest.iter().copied().map(u64::from).sum(),
            surcharges: vec![0; agents.len()],
            delays: 0,
            free: shortest.clone(),
            shortest,
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    pub fn path(&self, agent: AgentId) -> &Path {
        &self.paths[agent.index()]
    }

    /// The steps of its path that are not free.
    pub fn delay(&self, agent: AgentId) -> Time {
        self.path(agent).length().saturating_sub(self.free[agent.index()])
    }

    /// In a whole draft, counts no delay up to these lengths, or else up to the shortest.
    pub fn excuse(&mut self, lengths: Option<&[Time]>) {
        self.free = lengths.unwrap_or(&self.shortest).to_vec();
        let delays = (0..self.paths.len()).map(|agent| self.delay(AgentId::new(agent)));
        self.delays = delays.map(u64::from).sum();
    }

    /// It is valid if no agent is lifted.
    pub fn plan(&self) -> Plan {
        Plan::new(self.paths.clone())
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(self.layout.work())
    }

    pub fn lift(&mut self, agent: AgentId) {
        match &mut self.layout {
            Layout::Table(table, _) => table.remove(&self.paths[agent.index()]),
            Layout::Raster(raster, _) => raster.toggle(agent, &self.paths[agent.index()]),
        }
        self.cost -= u64::from(self.path(agent).length() - self.shortest[agent.index()]);
        self.delays -= u64::from(self.delay(agent));
    }

    /// Puts a lifted agent on a path without collisions, and returns its former one.
    pub fn place(&mut self, agent: AgentId, path: Path) -> Path {
        self.layout.insert(agent, &path);
        self.cost += u64::from(path.length() - self.shortest[agent.index()]);
        self.delays += u64::from(path.length().saturating_sub(self.free[agent.index()]));
        std::mem::replace(&mut self.paths[agent.index()], path)
    }

    /// Moves a whole draft to a raster, if there is room.
    pub fn rasterize(&mut self, planner: &Planner) -> Result<(), Interrupted> {
        let longest = self.paths.iter().map(Path::length).max().unwrap_or(0);
        if let Layout::Table(..) = self.layout
            && let Some(raster) = Raster::new(planner.instance().graph(), longest)
        {
            self.lay_out(planner, Layout::Raster(raster, Flood::default()))?;
        }
        Ok(())
    }

    fn lay_out(&mut self, planner: &Planner, mut layout: Layout) -> Result<(), Interrupted> {
        *layout.work() += self.take_work();
        for (agent, path) in planner.instance().agent_ids().zip(&self.paths) {
            planner.interrupt().check()?;
            layout.insert(agent, path);
        }
        self.layout = layout;
        Ok(())
    }

    /// Keeps searches from running into a placed agent that has no surcharge, or ends that.
    pub fn toggle_bar(&mut self, agent: AgentId) {
        self.surcharges[agent.index()] ^= BARRED;
        if let Layout::Raster(raster, _) = &mut self.layout {
            raster.toggle_bar(&self.paths[agent.index()]);
        }
    }

    /// The placed agents that a path collides with.
    pub fn collisions(&mut self, path: &Path) -> Vec<AgentId> {
        match &mut self.layout {
            Layout::Table(table, _) => table.collisions(path, &self.paths),
            Layout::Raster(raster, _) => raster.collisions(path, &self.paths),
        }
    }

    /// A path for a lifted agent, and the tolls on its way.
    pub fn search(
        &mut self,
        planner: &Planner,
        agent: AgentId,
        terms: Terms,
    ) -> Result<Option<(Path, u32)>, Interrupted> {
        let (start, distances) = (self.path(agent).at(0), planner.distances(agent));
        let (surcharges, noise) = (&self.surcharges[..], self.rng.next_u32());
        let query = Query { agent, start, distances, terms, surcharges, noise };
        let graph = planner.instance().graph();
        match &mut self.layout {
            Layout::Table(table, scratch) => {
                scratch.search(table, graph, query, planner.interrupt())
            }
            Layout::Raster(raster, flood) => {
                flood.search(raster, graph, query, planner.interrupt())
            }
        }
    }

    /// Partition crossover: makes a whole draft at least as cheap as itself and as another valid plan.
    pub fn merge(&mut self, planner: &Planner, other: &Plan) -> Result<(), Interrupted> {
        let theirs = planner.instance().agent_ids().zip(other.paths());
        let changed = Vec::from_iter(theirs.filter(|(agent, path)| self.path(*agent) != *path));
        *self.layout.work() += self.cost / 64;
        let better = self.crossover(planner, &changed, |_| [true; 2])?;
        self.adopt(planner, better)?;
        // The former paths may have been too long for it.
        self.rasterize(planner)
    }

    /// The paths to adopt from another valid plan, given all those that differ from a whole draft's.
    ///
    /// Agents are grouped so that no path of one plan collides with a path of the other in another group. Each group
    /// can then take its paths from either plan. If only one plan has changed the group, it takes that one's, and
    /// else the cheaper. `authors` says whether the draft, and whether the other plan, has changed an agent.
    pub fn crossover(
        &mut self,
        planner: &Planner,
        changed: &[(AgentId, &Path)],
        authors: impl Fn(AgentId) -> [bool; 2],
    ) -> Result<Vec<(AgentId, Path)>, Interrupted> {
        let mut groups = UnionFind::new(self.paths.len());
        for (agent, path) in changed {
            planner.interrupt().check()?;
            self.collisions(path)
                .iter()
                .for_each(|hit| _ = groups.union(agent.index(), hit.index()));
        }
        let mut tallies = vec![(0, [false; 2]); self.paths.len()];
        for &(agent, path) in changed {
            let (gain, [ours, theirs]) = &mut tallies[groups.find_mut(agent.index())];
            *gain += i64::from(self.path(agent).length()) - i64::from(path.length());
            let [is_ours, is_theirs] = authors(agent);
            (*ours, *theirs) = (*ours || is_ours, *theirs || is_theirs);
        }
        let taken = changed.iter().filter(|(agent, _)| match tallies[groups.find(agent.index())] {
            (gain, [true, true]) => gain >= 0,
            (_, [_, theirs]) => theirs,
        });
        Ok(taken.map(|&(agent, path)| (agent, path.clone())).collect())
    }

    /// Moves placed agents to paths that collide neither with each other nor with the rest.
    pub fn adopt(
        &mut self,
        planner: &Planner,
        paths: Vec<(AgentId, Path)>,
    ) -> Result<(), Interrupted> {
        if let Layout::Raster(raster, _) = &self.layout
            && paths.iter().any(|(_, path)| path.length() > raster.room())
        {
            self.lay_out(planner, Layout::table(planner))?;
        }
        for &(agent, _) in &paths {
            planner.interrupt().check()?;
            self.lift(agent);
        }
        for (agent, path) in paths {
            planner.interrupt().check()?;
            self.place(agent, path);
        }
        Ok(())
    }
}

#[cfg(test)]
pub(super) mod tests {
    use mapf_core::{Graph, Instance, validate};

    use super::*;

    /// Two crossings, each with its own pair of agents.
    pub fn crossings() -> Instance {
        let graph = Graph::from_ascii("@.@@@.@/...@.../@.@@@.@").unwrap();
        let ends = [((0, 1), (2, 1)), ((1, 0), (1, 2)), ((4, 1), (6, 1)), ((5, 0), (5, 2))];
        Instance::on_grid(graph, ends).unwrap()
    }

    /// Each agent waits so long at its start, and then crosses.
    pub fn waiting(instance: &Instance, waits: [usize; 4]) -> Plan {
        let paths = instance.agents().iter().zip(waits).map(|(agent, wait)| {
            let mut vertices = vec![agent.start; wait + 1];
            vertices.extend([instance.graph().neighbours(agent.start)[0], agent.target]);
            Path::new(vertices).unwrap()
        });
        Plan::new(paths.collect())
    }

    pub fn draft(planner: &Planner, plan: &Plan) -> Draft {
        let mut draft = Draft::new(planner, 0);
        for (agent, path) in planner.instance().agent_ids().zip(plan.paths()) {
            draft.place(agent, path.clone());
        }
        draft
    }

    #[test]
    fn a_merge_takes_the_better_plan_of_each_group_whole() {
        let instance = crossings();
        let planner = &Planner::new(&instance);
        let mut draft = draft(planner, &waiting(&instance, [0, 1, 3, 0]));
        draft.merge(planner, &waiting(&instance, [2, 0, 0, 1])).unwrap();
        assert_eq!((draft.plan(), draft.cost), (waiting(&instance, [0, 1, 0, 1]), 10));
        validate(&instance, &draft.plan()).unwrap();
    }

    #[test]
    fn a_draft_is_on_a_raster_while_its_paths_have_room_there() {
        let instance = crossings();
        let planner = &Planner::new(&instance);
        let [long, short] = [1 << 20, 1].map(|wait| waiting(&instance, [0, wait, 0, 1]));
        let (mut draft, agent) = (draft(planner, &long), AgentId::new(1));
        draft.rasterize(planner).unwrap();
        assert!(matches!(draft.layout, Layout::Table(..)));
        draft.merge(planner, &short).unwrap();
        assert!(matches!(draft.layout, Layout::Raster(..)));
        draft.adopt(planner, vec![(agent, long.paths()[1].clone())]).unwrap();
        assert!(matches!(draft.layout, Layout::Table(..)));
        assert_eq!(draft.collisions(&short.paths()[3]), [AgentId::new(3)]);
    }

    #[test]
    fn a_search_runs_into_an_agent_only_if_that_is_cheaper_than_waiting() {
        let instance = crossings();
        let planner = Planner::new(&instance);
        let (mut draft, agent) =
            (draft(&planner, &waiting(&instance, [0, 1, 0, 1])), AgentId::new(1));
        draft.lift(agent);
        for (limit, hits, toll, expected) in [
            (9, 1, 0, Some((2, vec![AgentId::new(0)]))),
            (9, 1, 2, Some((3, Vec::new()))),
            (2, 1, 2, Some((2, vec![AgentId::new(0)]))),
            (2, 0, 0, None),
        ] {
            let terms = Terms { limit, enough: 0, window: 9, hits, toll };
            let found = draft.search(&planner, agent, terms).unwrap();
            assert_eq!(found.map(|(path, _)| (path.length(), draft.collisions(&path))), expected);
        }
    }
}
