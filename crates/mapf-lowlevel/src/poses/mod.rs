//! The one mechanism behind bodies, slow moves, turns and edge conflicts: a graph of *poses*.
//!
//! A pose is a position and a phase of motion, and it holds some places. Every step between poses takes
//! one timestep, so the searches run on this graph as they do on a map. An agent with `step_time` 3:
//!
//! ```text
//! stand at u  ->  move 1  ->  move 2  ->  stand at v
//!  holds u       u and v     u and v      holds v
//! ```
//!
//! A search may also wait in the middle of a move. The path that it returns makes that wait before the
//! move, and so holds no more. Edge rules tell the two apart, so under them only standing poses may wait.

mod distances;

use std::sync::Arc;

use mapf_core::{AgentId, Graph, Robot, Time, Vertex};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::planes::{Layout, Planes};
use crate::{Distances, Holding, Interrupt, Interrupted};

/// Quarter turns from east, or 0 if agents need not turn.
type Heading = u8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Stand(Heading),
    /// So many timesteps short of facing this way.
    Turn(Heading, Time),
    /// So many timesteps into a move to this vertex. Only edge rules need 0, which has chosen its edge.
    Move(Vertex, Time),
    /// The end of a path, if several poses stand on a target.
    Done,
}

type Pose = (Vertex, Phase);

/// Numbers poses as they come.
#[derive(Default)]
struct Numbering {
    positions: Vec<Vertex>,
    phases: Vec<Phase>,
    /// A table for each range of positions. A single one could not be interrupted while it grows.
    numbers: Vec<FxHashMap<Pose, Vertex>>,
}

impl Numbering {
    fn number(&mut self, (at, phase): Pose) -> Vertex {
        let range = at.index() / 256;
        self.numbers.resize_with(self.numbers.len().max(range + 1), FxHashMap::default);
        *self.numbers[range].entry((at, phase)).or_insert_with(|| {
            self.positions.push(at);
            self.phases.push(phase);
            Vertex::new(self.phases.len() - 1)
        })
    }
}

/// The poses of all agents of one size and step time.
struct Poses {
    graph: Graph,
    positions: Vec<Vertex>,
    phases: Vec<Phase>,
    /// The places that pose `i` holds are `places[ends[i]..ends[i + 1]]`.
    places: Vec<Vertex>,
    ends: Vec<usize>,
    /// The poses that hold each place, sorted.
    holders: Vec<SmallVec<[Vertex; 4]>>,
    waits_anywhere: bool,
}

/// How one agent moves. Not part of the stable interface.
#[derive(Clone)]
pub struct Body {
    poses: Arc<Poses>,
    /// The poses that it may have at time 0.
    pub starts: Vec<Vertex>,
    /// The distances to the pose that ends its path.
    pub distances: Distances,
    pub(crate) robot: Robot,
    /// On a grid, if it may wait anywhere.
    pub(crate) planes: Option<Arc<Planes>>,
}

/// The steps between the poses of one size and step time.
struct Kinematics<'a> {
    holding: &'a Holding,
    map: &'a Graph,
    robot: Robot,
    turn_time: Time,
    targets: FxHashSet<Vertex>,
    no_wait: FxHashSet<Vertex>,
}

impl Kinematics<'_> {
    fn heading(&self, from: Vertex, to: Vertex) -> Heading {
        let Some(grid) = self.map.grid().filter(|_| self.turn_time > 0) else { return 0 };
        let ((x, y), (to_x, to_y)) = (grid.cell(from), grid.cell(to));
        [to_x > x, to_y > y, to_x < x].into_iter().take_while(|&is_it| !is_it).count() as Heading
    }

    fn last(&self) -> Phase {
        if self.turn_time > 0 || self.holding.has_edge_rules() {
            Phase::Done
        } else {
            Phase::Stand(0)
        }
    }

    fn fits(&self, at: Vertex) -> bool {
        !self.holding.cells(self.robot, at).is_empty()
    }

    /// Where a robot may stand. An order by tiles keeps a search's memory accesses close together.
    fn positions(&self, interrupt: &Interrupt) -> Result<Vec<Vertex>, Interrupted> {
        let mut positions = Vec::new();
        for at in self.map.vertices() {
            interrupt.check_at(at.index())?;
            positions.extend((self.fits(at) && !self.no_wait.contains(&at)).then_some(at));
        }
        let Some(grid) = self.map.grid() else { return Ok(positions) };
        // Vertices are numbered by rows.
        for band in positions.chunk_by_mut(|&a, &b| grid.cell(a).1 / 8 == grid.cell(b).1 / 8) {
            interrupt.check()?;
            band.sort_by_key(|&at| grid.cell(at).0 / 8);
        }
        Ok(positions)
    }

    fn exits(&self, at: Vertex) -> impl Iterator<Item = Vertex> {
        self.map.successors(at).iter().copied().filter(|&to| self.fits(to))
    }

    /// The poses of an agent that has just come to a vertex.
    fn arrive(&self, at: Vertex, heading: Heading, may_end: bool, poses: &mut Vec<Pose>) {
        poses.extend((!self.no_wait.contains(&at)).then_some((at, Phase::Stand(heading))));
        if self.holding.has_edge_rules() {
            poses.extend(self.exits(at).map(|to| (at, Phase::Move(to, 0))));
        }
        poses.extend((may_end && self.last() == Phase::Done).then_some((at, Phase::Done)));
    }

    fn successors(&self, (at, phase): Pose, poses: &mut Vec<Pose>) {
        let turn = |heading, left| {
            (at, if left == 0 { Phase::Stand(heading) } else { Phase::Turn(heading, left) })
        };
        match phase {
            Phase::Stand(_) if self.holding.has_edge_rules() => {
                poses.extend(self.exits(at).map(|to| (at, Phase::Move(to, 0))))
            }
            Phase::Stand(heading) => {
                for to in self.exits(at).filter(|&to| self.heading(at, to) == heading) {
                    self.successors((at, Phase::Move(to, 0)), poses);
                }
                if let Some(left) = self.turn_time.checked_sub(1) {
                    poses.extend([1, 3].map(|quarters| turn((heading + quarters) % 4, left)));
                }
            }
            Phase::Turn(heading, left) => poses.push(turn(heading, left - 1)),
            Phase::Move(to, done) if done + 1 < self.robot.step_time => {
                poses.push((at, Phase::Move(to, done + 1)))
            }
            Phase::Move(to, _) => {
                self.arrive(to, self.heading(at, to), self.targets.contains(&to), poses)
            }
            Phase::Done => {}
        }
    }

    fn places(&self, (at, phase): Pose, places: &mut Vec<Vertex>) {
        let cells = self.holding.cells(self.robot, at);
        places.extend(&cells);
        if let Phase::Move(to, 1..) = phase {
            places
                .extend(self.holding.cells(self.robot, to).iter().filter(|it| !cells.contains(it)));
        }
        places.extend(match phase {
            Phase::Move(to, _) => self.holding.pairs([at, to]),
            Phase::Done if self.holding.leaves() => &[],
            _ => self.holding.pairs([at, at]),
        });
    }

    fn layout(
        &self,
        poses: &Poses,
        interrupt: &Interrupt,
    ) -> Result<Option<Arc<Layout>>, Interrupted> {
        let Some(grid) = self.map.grid().filter(|_| poses.waits_anywhere) else { return Ok(None) };
        let cells = poses.positions.iter().zip(&poses.phases).map(|(&at, &phase)| match phase {
            // Moves in one direction share a plane.
            Phase::Move(to, done) => {
                let (from, to) = (grid.cell(at), grid.cell(to));
                (
                    from,
                    (
                        Phase::Move(Vertex::new(0), done),
                        Some([to.0.cmp(&from.0), to.1.cmp(&from.1)]),
                    ),
                )
            }
            _ => (grid.cell(at), (phase, None)),
        });
        Layout::new(cells, interrupt)
    }

    /// The poses that these lead to, which come first.
    fn explore(&self, mut poses: Numbering, interrupt: &Interrupt) -> Result<Poses, Interrupted> {
        let (mut places, mut ends, mut holders) =
            (Vec::new(), vec![0], vec![SmallVec::new(); self.holding.place_count()]);
        let (mut arcs, mut successors) = (Vec::new(), Vec::new());
        while let index = ends.len() - 1
            && let Some(&at) = poses.positions.get(index)
        {
            interrupt.check_at(index)?;
            let (pose, number) = ((at, poses.phases[index]), Vertex::new(index));
            self.places(pose, &mut places);
            places[ends[index]..].iter().for_each(|place| holders[place.index()].push(number));
            ends.push(places.len());
            self.successors(pose, &mut successors);
            arcs.extend(successors.drain(..).map(|next| (number, poses.number(next))));
        }
        let Numbering { positions, phases, .. } = { poses };
        let arcs = arcs.iter().map(|(from, to)| (from.index(), to.index()));
        let graph = Graph::from_arcs_polled(phases.len(), arcs, |step| interrupt.check_at(step))?;
        Ok(Poses {
            graph,
            positions,
            phases,
            places,
            ends,
            holders,
            waits_anywhere: !self.holding.has_edge_rules(),
        })
    }
}

impl Body {
    /// The body of each agent that is `wanted`.
    pub(crate) fn of_each(
        holding: &Holding,
        wanted: impl Fn(AgentId) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Vec<Option<Self>>, Interrupted> {
        let (instance, motion) = (holding.instance(), holding.motion());
        let mut bodies: Vec<_> = instance.agent_ids().map(|_| None).collect();
        let mut agents: Vec<AgentId> =
            instance.agent_ids().filter(|&agent| wanted(agent)).collect();
        let kind = |&agent: &AgentId| (motion.robot(agent).size, motion.robot(agent).step_time);
        agents.sort_by_key(kind);
        for agents in agents.chunk_by(|a, b| kind(a) == kind(b)) {
            let ends = |agent: &AgentId| instance.agents()[agent.index()];
            let kinematics = Kinematics {
                holding,
                map: instance.graph(),
                robot: motion.robot(agents[0]),
                turn_time: motion.turn_time,
                targets: agents.iter().map(|agent| ends(agent).target).collect(),
                no_wait: motion.no_wait.iter().copied().collect(),
            };
            // Each agent's last pose, and then its first ones.
            let terminals = agents.iter().map(|agent| {
                let (mapf_core::Agent { start, target }, own) =
                    (ends(agent), motion.robot(*agent).heading);
                let mut poses = vec![(target, kinematics.last())];
                let headings = own.map_or(0..=3, |it| it as Heading..=it as Heading);
                for heading in if motion.turn_time > 0 { headings } else { 0..=0 } {
                    kinematics.arrive(start, heading, start == target, &mut poses);
                }
                poses
            });
            let (positions, mut first) = (kinematics.positions(interrupt)?, Numbering::default());
            let headings = if motion.turn_time > 0 { 4 } else { 1 };
            let standing = positions
                .iter()
                .flat_map(|&at| (0..headings).map(move |it| (at, Phase::Stand(it))));
            for pose in standing {
                interrupt.check_at(first.number(pose).index())?;
            }
            let terminals: Vec<Vec<Vertex>> =
                terminals.map(|own| own.into_iter().map(|it| first.number(it)).collect()).collect();
            let poses = Arc::new(kinematics.explore(first, interrupt)?);
            let layout = kinematics.layout(&poses, interrupt)?;
            let (targets, lasts): (Vec<_>, Vec<_>) =
                terminals.iter().map(|it| (poses.positions[it[0].index()], it[0])).unzip();
            let tables = kinematics.distances(&poses, &positions, [&targets, &lasts], interrupt)?;
            for ((agent, terminals), distances) in agents.iter().zip(&terminals).zip(tables) {
                interrupt.check()?;
                let starts = terminals[1..].to_vec();
                let (robot, planes) = (kinematics.robot, layout.as_ref().map(Planes::new));
                bodies[agent.index()] =
                    Some(Self { poses: poses.clone(), starts, distances, robot, planes });
            }
        }
        Ok(bodies)
    }

    /// The steps between poses.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.poses.graph
    }

    /// The vertex that a path shows for a pose.
    #[inline]
    pub fn position(&self, pose: Vertex) -> Vertex {
        self.poses.positions[pose.index()]
    }

    /// The places that a pose holds.
    #[inline]
    pub fn places(&self, pose: Vertex) -> &[Vertex] {
        let (Poses { places, ends, .. }, index) = (&*self.poses, pose.index());
        // If each pose holds one place, `ends` is not worth a cache miss.
        let is_single = places.len() + 1 == ends.len() && self.robot.size == 1;
        if is_single { &places[index..=index] } else { &places[ends[index]..ends[index + 1]] }
    }

    /// Whether the pose is one in which a robot waits.
    pub fn stands(&self, pose: Vertex) -> bool {
        matches!(self.poses.phases[pose.index()], Phase::Stand(_))
    }

    pub(crate) fn holders(&self, place: Vertex) -> &[Vertex] {
        &self.poses.holders[place.index()]
    }

    pub(crate) fn waits_anywhere(&self) -> bool {
        self.poses.waits_anywhere
    }
}
