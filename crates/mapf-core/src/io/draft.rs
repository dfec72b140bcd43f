//! From what any file says, and the options that override it, to an instance. Agents are checked against
//! each other only here, since an option can make them fit.

use std::sync::Arc;

use super::options::ReadOptions;
use super::{Error, ErrorKind, plan};
use crate::names::Names;
use crate::{
    Agent, AgentId, Graph, GraphError, Instance, InstanceError, Motion, MotionError, Robot,
};

pub(super) struct Draft {
    /// With its lanes, which agents and reserved paths may name.
    pub(super) graph: Arc<Graph>,
    pub(super) agents: Vec<Agent>,
    /// Each agent's line.
    pub(super) lines: Vec<usize>,
    pub(super) names: Names,
    pub(super) motion: Motion,
    /// What was ignored. A note has a file and a line, as an error has.
    pub(super) notes: Vec<Error>,
}

impl Draft {
    pub(super) fn new(graph: Arc<Graph>, agents: Vec<Agent>, lines: Vec<usize>) -> Self {
        let (names, motion, notes) = Default::default();
        Self { graph, agents, lines, names, motion, notes }
    }

    pub(super) fn finish(mut self, options: &ReadOptions) -> Result<(Instance, Vec<Error>), Error> {
        self.apply(options)?;
        let motion = std::mem::take(&mut self.motion);
        let instance = Instance::new_with(self.graph.clone(), self.agents.iter().copied(), motion);
        let named = instance.and_then(|instance| match self.names.given.clone() {
            Some(names) => instance.with_names(names),
            None => Ok(instance),
        });
        let mut instance = named.map_err(|error| self.locate(error))?;
        instance.names.bare = self.names.bare;
        Ok((instance, self.notes))
    }

    fn apply(&mut self, options: &ReadOptions) -> Result<(), Error> {
        let motion = &mut self.motion;
        motion.robust = options.robust.unwrap_or(motion.robust);
        motion.at_target = options.at_target.unwrap_or(motion.at_target);
        motion.turn_time = options.turn_time.unwrap_or(motion.turn_time);
        motion.robots.resize(self.agents.len(), Robot::default());
        for robot in &mut motion.robots {
            robot.size = options.size.unwrap_or(robot.size);
            robot.step_time = options.step_time.unwrap_or(robot.step_time);
        }
        if motion.robots.iter().all(|robot| *robot == Robot::default()) {
            motion.robots = Vec::new();
        }
        if let Some(path) = &options.reserved {
            motion.reserved = plan::read_reserved(path, &self.graph)?;
        }
        if options.step_length.is_some() && self.graph.grid().is_some() {
            return Err(Error::from_graph(GraphError::NeedsPositions("a step length")));
        }
        options.radius.map_or(Ok(()), |radius| self.make_discs(radius))
    }

    fn make_discs(&mut self, radius: f64) -> Result<(), Error> {
        let conflicts = self.graph.disc_conflicts(radius).map_err(Error::from_graph)?;
        if let Some(overlap) =
            MotionError::of_discs(&conflicts, self.agents.iter().map(|it| it.start))
        {
            return Err(self.locate(InstanceError::Motion(overlap)));
        }
        if self.motion.robots.iter().any(|robot| robot.step_time > 1) {
            let note = "the radius keeps discs apart only in moves of one timestep, and `step_time` is longer";
            self.notes.push(Error::unsupported(note));
        }
        self.motion.edge_conflicts = conflicts;
        Ok(())
    }

    /// The error with the agents' names and lines.
    fn locate(&self, error: InstanceError) -> Error {
        let name = |agent: AgentId| self.names.get(agent.index()).escape_debug().to_string();
        let line = |agent: AgentId| self.lines[agent.index()];
        let other = |agent| format!("agent {} on line {}", name(agent), line(agent));
        let place = |agent: AgentId, end| {
            let Agent { start, target } = self.agents[agent.index()];
            format!(
                "its {end}, {}",
                self.graph.describe(if end == "start" { start } else { target })
            )
        };
        let (agent, fault) = match error {
            InstanceError::SharedStart(a, b) => {
                (b, format!("shares {}, with {}", place(b, "start"), other(a)))
            }
            InstanceError::SharedTarget(a, b) => {
                (b, format!("shares {}, with {}", place(b, "target"), other(a)))
            }
            InstanceError::Motion(MotionError::OverlappingStarts(a, b)) => {
                (b, format!("overlaps {} at {}", other(a), place(b, "start")))
            }
            InstanceError::Motion(MotionError::DoesNotFit(a, end)) => {
                (a, format!("does not fit at {}, which is its top left cell", place(a, end)))
            }
            InstanceError::SharedName(a, b) => {
                let cause = format!("the agent on line {} is also named {}", line(a), name(a));
                return Error::malformed(line(b), cause);
            }
            other => return Error::new(ErrorKind::Mismatch, other),
        };
        Error::mismatch(line(agent), format!("agent {} {fault}", name(agent)))
    }
}
