//! Whether rules of motion fit a graph and its agents.

use std::collections::HashMap;

use crate::{AgentId, Graph, Motion, Vertex};

/// Why rules of motion do not fit an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MotionError {
    /// The rule with this key has a value out of its range.
    #[error("{key} must be from {least} to {}, not {value}", Motion::MAX)]
    #[non_exhaustive]
    OutOfRange {
        /// The rule's key.
        key: &'static str,
        /// Its least value.
        least: u32,
        /// Its value.
        value: u32,
    },
    /// The rule with this key was given for a roadmap.
    #[error("{0} is a rule for grids, and this is a roadmap")]
    NeedsGrid(&'static str),
    /// The rule with this key was given for a grid.
    #[error("{0} is a rule for roadmaps, and this is a grid")]
    NeedsRoadmap(&'static str),
    /// This many robots were given, which is not one for each agent.
    #[error("{0} robots were given, which is not one for each agent")]
    RobotCount(usize),
    /// Some cell under the agent at its `"start"` or `"target"` is blocked or off the grid.
    #[error("agent {0} does not fit at its {1}: its position is its top left cell")]
    DoesNotFit(AgentId, &'static str),
    /// The two agents share a cell at time 0.
    #[error("agents {0} and {1} overlap at their starts")]
    OverlappingStarts(AgentId, AgentId),
    /// The reserved path with this index is empty, or leaves the graph.
    #[error("reserved path {0} is empty or leaves the graph")]
    ReservedOutside(usize),
    /// The reserved path with this index moves, at this time, where no edge leads.
    #[error("reserved path {0} jumps at time {1}")]
    ReservedJump(usize, usize),
    /// The rule with this key names an edge or a vertex that the graph does not have.
    #[error("{0} names an edge or a vertex that the graph does not have")]
    UnknownEdge(&'static str),
    /// An agent could be in more ways, turning and moving, than a graph may have vertices.
    #[error(
        "the map is too large for this turn_time and step_time: an agent may have at most {} poses",
        Graph::MAX_VERTICES
    )]
    TooManyPoses,
}

impl MotionError {
    /// Two agents whose discs overlap at their starts, given [`Graph::disc_conflicts`]. Not part of the
    /// stable interface.
    #[doc(hidden)]
    pub fn of_discs(
        conflicts: &[[[Vertex; 2]; 2]],
        starts: impl Iterator<Item = Vertex>,
    ) -> Option<Self> {
        let standing: HashMap<_, _> =
            starts.map(|start| [start; 2]).zip((0..).map(AgentId::new)).collect();
        let (&a, &b) = conflicts.iter().find_map(|[e, f]| standing.get(e).zip(standing.get(f)))?;
        Some(Self::OverlappingStarts(a.min(b), a.max(b)))
    }
}

/// `ends` has each agent's start and target, which are vertices of the graph.
pub(crate) fn check(
    motion: &Motion,
    graph: &Graph,
    ends: &[[Vertex; 2]],
) -> Result<(), MotionError> {
    use MotionError::*;
    if ![0, ends.len()].contains(&motion.robots.len()) {
        return Err(RobotCount(motion.robots.len()));
    }
    let own =
        motion.robots.iter().flat_map(|it| [("size", 1, it.size), ("step_time", 1, it.step_time)]);
    for (key, least, value) in
        own.chain([("robust", 0, motion.robust), ("turn_time", 0, motion.turn_time)])
    {
        if !(least..=Motion::MAX).contains(&value) {
            return Err(OutOfRange { key, least, value });
        }
    }
    let heading = motion.robots.iter().find_map(|robot| robot.heading.and(Some("heading")));
    for key in motion.rules().into_iter().chain(heading) {
        match (key, graph.grid()) {
            ("turn_time" | "size" | "heading", None) => return Err(NeedsGrid(key)),
            ("conflicts" | "allow_wait_actions", Some(_)) => return Err(NeedsRoadmap(key)),
            _ => {}
        }
    }
    let exists = |vertex: &Vertex| vertex.index() < graph.vertex_count();
    let is_step =
        |step: &[Vertex]| step[0] == step[1] || graph.successors(step[0]).contains(&step[1]);
    for (index, path) in motion.reserved.iter().enumerate() {
        if path.is_empty() || !path.iter().all(exists) {
            return Err(ReservedOutside(index));
        } else if let Some(before) = path.windows(2).position(|step| !is_step(step)) {
            return Err(ReservedJump(index, before + 1));
        }
    }
    if !motion.edge_conflicts.as_flattened().iter().all(|edge| exists(&edge[0]) && is_step(edge)) {
        return Err(UnknownEdge("conflicts"));
    } else if !motion.no_wait.iter().all(exists) {
        return Err(UnknownEdge("allow_wait_actions"));
    }
    let has_edge_rules = !motion.edge_conflicts.is_empty() || !motion.no_wait.is_empty();
    let slowest = motion.robots.iter().map(|robot| robot.step_time).max().unwrap_or(1);
    let (turning, moving) =
        (4 * u64::from(motion.turn_time), u64::from(slowest - 1) + u64::from(has_edge_rules));
    let poses = |vertex| 2 + turning + moving * graph.successors(vertex).len() as u64;
    if turning + moving > 0 && graph.vertices().map(poses).sum::<u64>() > Graph::MAX_VERTICES as u64
    {
        return Err(TooManyPoses);
    }
    let mut holders = HashMap::new();
    for (index, (robot, &[start, target])) in motion.robots.iter().zip(ends).enumerate() {
        let agent = AgentId::new(index);
        graph.footprint(target, robot.size).ok_or(DoesNotFit(agent, "target"))?;
        for cell in graph.footprint(start, robot.size).ok_or(DoesNotFit(agent, "start"))? {
            if let Some(first) = holders.insert(cell, agent) {
                return Err(OverlappingStarts(first, agent));
            }
        }
    }
    Ok(())
}
