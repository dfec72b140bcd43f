//! All that one agent can do, a timestep at a time, with only the reserved agents in its way.

use std::collections::VecDeque;
use std::ops::Range;

use mapf_core::{AgentId, AtTarget, Heading, Robot, Time, Vertex};
use rustc_hash::FxHashMap;

use super::demands::{Broken, Demands};
use super::places::{Claim, Places, Set};

pub const MAX_ROBUST: usize = 4;
/// The pose of an agent whose path has ended.
pub const DONE: usize = 0;
/// The pose before time 0.
pub const BEFORE: usize = 1;
pub const NEVER: Time = Time::MAX / 16;

/// A set of places for each of the next `robust` steps.
pub type Ahead = [Set; MAX_ROBUST];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pose {
    Done,
    Before,
    /// With the way that it faced on arrival and the time since, unless it can go any way by now.
    Standing(Vertex, Option<(Heading, Time)>),
    /// So many timesteps into a slow move.
    Moving([Vertex; 2], Time),
}

#[derive(Clone, Copy)]
pub struct Step {
    pub to: usize,
    pub claim: Claim,
}

struct Rules<'a> {
    places: &'a Places<'a>,
    robot: Robot,
    start: Vertex,
    target: Vertex,
    bodies: Vec<Option<Set>>,
}

impl Rules<'_> {
    fn body(&self, at: Vertex) -> Set {
        self.bodies[at.index()].expect("a body that fits")
    }

    fn heading(&self, edge: [Vertex; 2]) -> Option<Heading> {
        let grid = self.places.instance.graph().grid()?;
        let [(x, y), (to_x, to_y)] = edge.map(|end| grid.cell(end));
        Some(match y == to_y {
            true if x < to_x => Heading::East,
            true => Heading::West,
            false if y < to_y => Heading::South,
            false => Heading::North,
        })
    }

    fn standing(&self, at: Vertex, facing: Option<(Heading, Time)>) -> Pose {
        let reversal = 2 * self.places.instance.motion().turn_time;
        Pose::Standing(at, facing.filter(|&(_, stood)| stood < reversal))
    }

    fn arrive(&self, at: Vertex, edge: Option<[Vertex; 2]>, add: &mut impl FnMut(Pose, Claim)) {
        let claim = self.places.claim(self.body(at), edge, true);
        if at == self.target {
            add(Pose::Done, claim);
        }
        // An agent that can leave gains nothing by going on, and only holds more.
        if at != self.target || self.places.instance.motion().at_target == AtTarget::Stay {
            let heading = edge.map_or(self.robot.heading, |edge| self.heading(edge));
            add(self.standing(at, heading.map(|heading| (heading, 0))), claim);
        }
    }

    fn advance(&self, edge: [Vertex; 2], spent: Time, add: &mut impl FnMut(Pose, Claim)) {
        if spent + 1 == self.robot.step_time {
            return self.arrive(edge[1], Some(edge), add);
        }
        let both = self.body(edge[0]) | self.body(edge[1]);
        add(Pose::Moving(edge, spent + 1), self.places.claim(both, Some(edge), false));
    }

    fn steps(&self, pose: Pose, add: &mut impl FnMut(Pose, Claim)) {
        let (graph, motion) = (self.places.instance.graph(), self.places.instance.motion());
        let wait = |at| self.places.claim(self.body(at), Some([at, at]), true);
        match pose {
            Pose::Done if motion.at_target == AtTarget::Stay => add(pose, wait(self.target)),
            Pose::Done => add(pose, Claim::default()),
            Pose::Before => self.arrive(self.start, None, add),
            Pose::Moving(edge, spent) => self.advance(edge, spent, add),
            Pose::Standing(at, facing) => {
                if !motion.no_wait.contains(&at) {
                    add(self.standing(at, facing.map(|(way, stood)| (way, stood + 1))), wait(at));
                }
                for &to in graph.successors(at) {
                    let has_turned = facing.is_none_or(|(old, stood)| {
                        let new = self.heading([at, to]).expect("a grid");
                        let quarters = [0, 1, 2, 1][(old as usize).abs_diff(new as usize)];
                        stood >= quarters * motion.turn_time
                    });
                    if has_turned && self.bodies[to.index()].is_some() {
                        self.advance([at, to], 0, add);
                    }
                }
            }
        }
    }
}

/// One agent's poses, by number.
pub struct Poses {
    steps: Vec<Step>,
    ranges: Vec<Range<usize>>,
    /// Where the agent last arrived.
    pub positions: Vec<Vertex>,
    /// What it might use from each pose.
    pub within_reach: Vec<Ahead>,
    /// The least cost still to pay, by time and pose, or `NEVER`.
    pub remaining: Vec<Vec<Time>>,
}

impl Poses {
    pub fn new(places: &Places<'_>, agent: AgentId, demands: &Demands) -> Self {
        let (instance, ends) = (places.instance, places.instance.agents()[agent.index()]);
        let robot = instance.motion().robot(agent);
        let bodies = instance.graph().vertices().map(|at| places.body(at, robot.size)).collect();
        let rules = Rules { places, robot, start: ends.start, target: ends.target, bodies };
        // Under demands, a pose also has the time at which its next step ends, and what it has broken.
        let mut poses: Vec<(Pose, Time, Broken)> = vec![(Pose::Done, 0, 0), (Pose::Before, 0, 0)];
        let mut numbers: FxHashMap<_, usize> = poses.iter().copied().zip(0..).collect();
        let (mut steps, mut ranges, horizon) = (Vec::<Step>::new(), Vec::new(), demands.horizon());
        while let Some(&(pose, time, broken)) = poses.get(ranges.len()) {
            let first = steps.len();
            rules.steps(pose, &mut |next, claim| {
                let rest = steps.first().filter(|_| next == Pose::Done).map(|it| &it.claim);
                let next = match demands.after(places, broken, (&claim, time), rest) {
                    None if pose != Pose::Done => return,
                    Some(broken) if next != Pose::Done => (next, horizon.min(time + 1), broken),
                    _ => poses[DONE],
                };
                let to = *numbers.entry(next).or_insert(poses.len());
                poses.extend((to == poses.len()).then_some(next));
                steps.push(Step { to, claim });
            });
            ranges.push(first..steps.len());
        }
        let position = |pose: &(Pose, Time, Broken)| match pose.0 {
            Pose::Done => ends.target,
            Pose::Before => ends.start,
            Pose::Standing(at, _) | Pose::Moving([at, _], _) => at,
        };
        let positions = poses.iter().map(position).collect();
        let within_reach = vec![Ahead::default(); poses.len()];
        let mut this = Self { steps, ranges, positions, within_reach, remaining: Vec::new() };
        (0..instance.motion().robust as usize).for_each(|ahead| this.look(ahead));
        this.count_down(places);
        this
    }

    pub fn steps(&self, pose: usize) -> &[Step] {
        &self.steps[self.ranges[pose].clone()]
    }

    fn look(&mut self, ahead: usize) {
        for pose in 0..self.ranges.len() {
            let used = |step: &Step| match ahead {
                0 => step.claim.uses,
                _ => self.within_reach[step.to][ahead - 1],
            };
            self.within_reach[pose][ahead] = self.steps(pose).iter().fold(0, |a, s| a | used(s));
        }
    }

    /// Breadth-first search backwards at the horizon, and from there one time after another.
    fn count_down(&mut self, places: &Places<'_>) {
        let count = self.ranges.len();
        let allowed = |pose, time| {
            self.steps(pose).iter().filter(move |step| places.allows(&step.claim, time))
        };
        let mut sources: Vec<(usize, usize)> = (0..count)
            .flat_map(|pose| allowed(pose, places.horizon()).map(move |step| (step.to, pose)))
            .collect();
        sources.sort_unstable();
        let (mut last, mut queue) = (vec![NEVER; count], VecDeque::new());
        queue.extend(sources.contains(&(DONE, DONE)).then_some((DONE, 0)));
        while let Some((pose, cost)) = queue.pop_front() {
            if last[pose] == NEVER {
                last[pose] = cost;
                let from = &sources[sources.partition_point(|it| it.0 < pose)..];
                queue.extend(from.iter().take_while(|it| it.0 == pose).map(|it| (it.1, cost + 1)));
            }
        }
        let mut remaining = vec![last];
        for time in (1..=places.horizon()).rev() {
            let later = &remaining[remaining.len() - 1];
            let least = |pose| {
                let costs = allowed(pose, time).map(|it| later[it.to] + Time::from(pose != DONE));
                costs.fold(NEVER, Time::min)
            };
            remaining.push((0..count).map(least).collect());
        }
        remaining.reverse();
        self.remaining = remaining;
    }
}
