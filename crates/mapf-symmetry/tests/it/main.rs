//! What the rules find. That their splits lose no plan is checked in `mapf-testkit`.

mod motion;
mod mutex;
mod rectangles;

use mapf_core::{AgentId, Graph, Instance, Path, Time, Vertex};
use mapf_lowlevel::{
    Conflict, Constraint, ConstraintSet, Interrupted, LowLevel, Occupancy, Planner,
};
use mapf_symmetry::{Reasoner, Rules, Side, Split};

type Cell = (u32, u32);

/// Two agents on a grid, with their constraints.
struct Scene {
    planner: Planner,
    sets: [ConstraintSet; 2],
}

impl Scene {
    fn new(map: &str, agents: [(Cell, Cell); 2]) -> Self {
        Self::on(Planner::new(&Instance::on_grid(Graph::from_ascii(map).unwrap(), agents).unwrap()))
    }

    fn on(planner: Planner) -> Self {
        Self { sets: [0, 1].map(|agent| planner.unconstrained(AgentId::new(agent))), planner }
    }

    fn graph(&self) -> &Graph {
        self.planner.instance().graph()
    }

    fn vertex(&self, (x, y): Cell) -> Vertex {
        self.graph().grid().unwrap().vertex(x, y).unwrap()
    }

    fn constrain(&mut self, agent: usize, constraint: Constraint) {
        self.sets[agent] = self.planner.constrain(self.sets[agent], &constraint);
    }

    fn shortest_paths(&mut self) -> Option<[Path; 2]> {
        let nobody = Occupancy::new(self.graph());
        let [first, second] =
            self.sets.map(|set| self.planner.shortest_path(set, &nobody, LowLevel::Sipp).unwrap());
        Some([first?, second?])
    }

    fn conflicts(&self, paths: &[Path; 2]) -> Vec<Conflict> {
        let (mut occupancy, mut conflicts) = (self.planner.occupancy(), Vec::new());
        occupancy.insert(AgentId::new(1), &paths[1]);
        occupancy.conflicts(AgentId::new(0), &paths[0], &mut conflicts);
        conflicts
    }

    fn ask(
        &mut self,
        reasoner: &mut Reasoner,
        conflict: Conflict,
        paths: &[Path; 2],
    ) -> Result<Split, Interrupted> {
        let sides = conflict
            .agents
            .map(|agent| Side { set: self.sets[agent.index()], path: &paths[agent.index()] });
        reasoner.split(&mut self.planner, &conflict, sides)
    }

    /// The split of the paths' first conflict.
    fn split(&mut self, rules: Rules, paths: &[Path; 2]) -> Split {
        let conflict = self.conflicts(paths)[0];
        self.ask(&mut Reasoner::new(self.graph(), rules), conflict, paths).unwrap()
    }

    /// Each child's sum of shortest lengths.
    fn costs(&mut self, split: &Split) -> [Option<Time>; 2] {
        split.branches.each_ref().map(|branch| {
            let mut sets = self.sets;
            for (agent, constraint) in branch.constraints() {
                sets[agent.index()] = self.planner.constrain(sets[agent.index()], constraint);
            }
            sets.into_iter().map(|set| self.planner.length(set).unwrap()).sum()
        })
    }
}
