//! What is drawn, in units of one cell, with y pointing down. `player.js` reads it as JSON.

use mapf_core::{AgentId, AtTarget, Graph, Grid, Instance, Plan, Time, Vertex, Violation};
use serde::Serialize;

use super::layout::{self, Point};
use super::turning;

/// Red is left for faults.
const COLOURS: [&str; 12] = [
    "#2563eb", "#ea7a0c", "#16a34a", "#9333ea", "#0891b2", "#db4f9b", "#a16207", "#1e3a8a",
    "#7fa310", "#0f766e", "#8b7cf0", "#86198f",
];
const RESERVED: &str = "#64748b";
const MAX_FAULTS: usize = 100_000;

#[derive(Serialize)]
pub struct Scene {
    pub title: String,
    pub verdict: String,
    pub size: Point,
    /// The last timestep with a move or a fault.
    pub end: Time,
    /// Whether agents leave at their targets.
    pub leave: bool,
    /// On a grid, each run of blocked cells as x, y and length. A place is `y * width + x`.
    pub walls: Option<Vec<[u32; 3]>>,
    /// On a roadmap, a place is an index into these.
    pub points: Vec<Point>,
    pub names: Vec<String>,
    /// Which places lie inside lanes.
    pub inner: Vec<bool>,
    /// Each edge once, and whether it is one-way.
    pub edges: Vec<(usize, usize, bool)>,
    /// The planned ones, and then the reserved ones.
    pub agents: Vec<Agent>,
    pub faults: Vec<Fault>,
}

#[derive(Serialize)]
pub struct Agent {
    pub name: String,
    /// What is written on it.
    pub mark: String,
    pub reserved: bool,
    pub colour: &'static str,
    pub size: u32,
    pub step_time: Time,
    /// See [`turning::facing`]. Empty unless turns take time.
    pub facing: Vec<f64>,
    pub target: usize,
    pub path: Vec<usize>,
}

/// A violation.
#[derive(Serialize)]
pub struct Fault {
    pub time: Time,
    /// Each is half way between two places, round a body of `size`.
    pub rings: Vec<[usize; 2]>,
    pub size: u32,
    pub text: String,
}

impl Scene {
    pub fn new(title: &str, instance: &Instance, plan: &Plan) -> Result<Self, Violation> {
        let graph = instance.graph();
        let mut violations = mapf_core::violations(instance, plan).peekable();
        let is_misfit = |it: &Violation| {
            matches!(it, Violation::PathCount { .. } | Violation::UnknownVertex { .. })
        };
        if let Some(misfit) = violations.next_if(is_misfit) {
            return Err(misfit);
        }
        let agents = agents(instance, plan);
        let faults: Vec<Fault> =
            violations.by_ref().take(MAX_FAULTS).map(|v| fault(instance, plan, &v)).collect();
        let validity = match (faults.len(), violations.count()) {
            (0, _) => "valid".to_owned(),
            (marked, 0) => format!("invalid, {}", count(marked, "fault")),
            (marked, rest) => format!("invalid, {} faults, {marked} of them marked", marked + rest),
        };
        let mut fleet = count(plan.paths().len(), "agent");
        if let reserved @ 1.. = instance.motion().reserved.len() {
            fleet += &format!(" and {reserved} reserved");
        }
        let ends = agents.iter().map(|agent| agent.path.len() as Time - 1);
        let (cost, makespan) = (plan.sum_of_costs(), plan.makespan());
        let mut scene = Self {
            title: title.to_owned(),
            verdict: format!("{fleet}, sum of costs {cost}, makespan {makespan}: {validity}"),
            size: [0.0; 2],
            end: ends.chain(faults.iter().map(|fault| fault.time)).fold(0, Time::max),
            leave: instance.motion().at_target == AtTarget::Leave,
            walls: graph.grid().map(walls),
            points: Vec::new(),
            names: Vec::new(),
            inner: Vec::new(),
            edges: Vec::new(),
            agents,
            faults,
        };
        if let Some(grid) = graph.grid() {
            scene.size = [grid.width().into(), grid.height().into()];
        } else {
            (scene.points, scene.size) = layout::arrange(graph);
            scene.names = graph.vertices().map(|vertex| graph.name(vertex).into_owned()).collect();
            scene.inner = graph.vertices().map(|vertex| layout::is_inner(graph, vertex)).collect();
            scene.edges = edges(graph);
        }
        Ok(scene)
    }

    pub fn point(&self, place: usize) -> Point {
        let width = self.size[0] as usize;
        match self.walls {
            Some(_) => [place % width, place / width].map(|corner| corner as f64 + 0.5),
            None => self.points[place],
        }
    }

    /// The middle of a body whose top left cell is `place`.
    pub fn centre(&self, place: usize, size: u32) -> Point {
        self.point(place).map(|corner| corner + f64::from(size - 1) / 2.0)
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn agents(instance: &Instance, plan: &Plan) -> Vec<Agent> {
    let (graph, motion) = (instance.graph(), instance.motion());
    let places = |path: &[Vertex]| path.iter().map(|&vertex| place(graph, vertex)).collect();
    let turning_on = graph.grid().filter(|_| motion.turn_time > 0);
    let planned = instance.agent_ids().zip(instance.agents()).zip(plan.paths());
    let planned = planned.map(|((id, agent), path)| {
        let (robot, path) = (motion.robot(id), path.vertices());
        let facing = turning_on.map(|grid| turning::facing(grid, robot, motion.turn_time, path));
        Agent {
            name: instance.name(id).into_owned(),
            mark: id.to_string(),
            reserved: false,
            colour: COLOURS[id.index() % COLOURS.len()],
            size: robot.size,
            step_time: robot.step_time,
            facing: facing.unwrap_or_default(),
            target: place(graph, agent.target),
            path: places(path),
        }
    });
    let reserved = motion.reserved.iter().enumerate().map(|(index, path)| Agent {
        name: format!("reserved path {index}"),
        mark: format!("r{index}"),
        reserved: true,
        colour: RESERVED,
        size: 1,
        step_time: 1,
        facing: Vec::new(),
        target: place(graph, path[path.len() - 1]),
        path: places(path),
    });
    planned.chain(reserved).collect()
}

fn place(graph: &Graph, vertex: Vertex) -> usize {
    graph.grid().map_or(vertex.index(), |grid| {
        let (x, y) = grid.cell(vertex);
        (y * grid.width() + x) as usize
    })
}

fn walls(grid: &Grid) -> Vec<[u32; 3]> {
    let mut runs: Vec<[u32; 3]> = Vec::new();
    for y in 0..grid.height() {
        for x in (0..grid.width()).filter(|&x| grid.vertex(x, y).is_none()) {
            match runs.last_mut() {
                Some([from, row, length]) if *row == y && *from + *length == x => *length += 1,
                _ => runs.push([x, y, 1]),
            }
        }
    }
    runs
}

fn edges(graph: &Graph) -> Vec<(usize, usize, bool)> {
    let arcs = graph.vertices().flat_map(|u| graph.successors(u).iter().map(move |&v| (u, v)));
    let is_one_way = |u, v| graph.is_directed() && !graph.successors(v).contains(&u);
    let arcs = arcs.map(|(u, v)| (u.index(), v.index(), is_one_way(u, v)));
    arcs.filter(|&(u, v, one_way)| one_way || u < v).collect()
}

fn fault(instance: &Instance, plan: &Plan, violation: &Violation) -> Fault {
    let end = |agent: AgentId| plan.paths()[agent.index()].length();
    let (time, rings) = match *violation {
        Violation::VertexCollision { vertex, time, .. }
        | Violation::SharedPlace { vertex, times: [_, time], .. }
        | Violation::DoesNotFit { vertex, time, .. }
        | Violation::ForbiddenWait { vertex, time, .. } => (time, vec![[vertex; 2]]),
        Violation::SwapCollision { from, time, .. }
        | Violation::ReservedSwap { from, time, .. } => (time, vec![from]),
        Violation::NoEdge { from, to, time, .. } | Violation::TooSoon { from, to, time, .. } => {
            (time, vec![[from, to]])
        }
        Violation::EdgeConflict { edges, times: [_, time], .. } => (time, edges.to_vec()),
        Violation::WrongStart { found, .. } => (0, vec![[found; 2]]),
        Violation::WrongTarget { agent, found, .. } => (end(agent), vec![[found; 2]]),
        // A plan that was read fits its instance, so nothing else is left to place.
        _ => (0, Vec::new()),
    };
    let size = match *violation {
        Violation::DoesNotFit { agent, .. } | Violation::TooSoon { agent, .. } => {
            instance.motion().robot(agent).size
        }
        _ => 1,
    };
    let rings = rings.iter().map(|ring| ring.map(|vertex| place(instance.graph(), vertex)));
    Fault { time, rings: rings.collect(), size, text: violation.describe(instance) }
}
