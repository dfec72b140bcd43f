//! The faults of one path, whatever the other agents do.

use std::collections::HashSet;

use super::violation::Violation;
use crate::timeline::{Edge, Move, Timeline};
use crate::{Agent, AgentId, Graph, Grid, Heading, Instance, Party, Path, Vertex};

pub(super) fn faults(
    instance: &Instance,
    no_wait: &HashSet<Vertex>,
    agent: AgentId,
    path: &Path,
) -> Vec<Violation> {
    let (graph, motion) = (instance.graph(), instance.motion());
    let Agent { start, target } = instance.agents()[agent.index()];
    let timeline = Timeline::new(motion, Party::Agent(agent), path.vertices());
    let (robot, mut faults) = (timeline.robot, Vec::new());
    if path.at(0) != start {
        faults.push(Violation::WrongStart { agent, found: path.at(0), start });
    }
    let turning_on = graph.grid().filter(|_| motion.turn_time > 0);
    let mut facing = robot.heading;
    for Move { edge: edge @ [from, to], since, first, arrival: time } in timeline.moves() {
        if first > since + 1 && no_wait.contains(&from) {
            faults.push(Violation::ForbiddenWait { agent, vertex: from, time: since });
        }
        let faced = std::mem::replace(&mut facing, turning_on.and_then(|grid| heading(grid, edge)));
        let turns = faced.zip(facing).map_or(0, |(a, b)| quarter_turns(a, b));
        let earliest = since.saturating_add(robot.step_time + motion.turn_time * turns);
        if !is_edge(graph, edge) {
            faults.push(Violation::NoEdge { agent, from, to, time });
        } else if time < earliest {
            faults.push(Violation::TooSoon { agent, from, to, time, earliest, turns });
        }
        if robot.size > 1 && graph.footprint(to, robot.size).is_none() {
            faults.push(Violation::DoesNotFit { agent, vertex: to, time });
        }
    }
    if path.at(path.length()) != target {
        faults.push(Violation::WrongTarget { agent, found: path.at(path.length()), target });
    }
    faults
}

/// On a grid the cells tell, with fewer cache misses: a large plan is validated after the time limit.
fn is_edge(graph: &Graph, [from, to]: Edge) -> bool {
    match graph.grid().map(|grid| [grid.cell(from), grid.cell(to)]) {
        Some([from, to]) => from.0.abs_diff(to.0) + from.1.abs_diff(to.1) == 1,
        None => graph.successors(from).contains(&to),
    }
}

/// The way that a move faces, or `None` for a jump.
fn heading(grid: &Grid, edge: Edge) -> Option<Heading> {
    let [from, to] = edge.map(|vertex| grid.cell(vertex));
    match (to.0 as i32 - from.0 as i32, to.1 as i32 - from.1 as i32) {
        (1, 0) => Some(Heading::East),
        (0, 1) => Some(Heading::South),
        (-1, 0) => Some(Heading::West),
        (0, -1) => Some(Heading::North),
        _ => None,
    }
}

fn quarter_turns(a: Heading, b: Heading) -> u32 {
    let one_way = (a as u32).abs_diff(b as u32);
    one_way.min(4 - one_way)
}
