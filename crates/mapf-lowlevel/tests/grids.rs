//! A grid is searched by tiles, and the same graph as a roadmap vertex by vertex. The answers must agree, on
//! maps of many tiles, which are too large for brute force.

use mapf_core::{Agent, AgentId, AtTarget, Graph, Instance, Motion, Path, Time, Vertex};
use mapf_lowlevel::{Constraint, ConstraintSet, FOREVER, LowLevel, Mdd, Planner};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const AGENT: AgentId = AgentId::new(0);

fn planners(random: &mut ChaCha8Rng) -> Option<[Planner; 2]> {
    let (width, height) = *[(5, 4), (17, 9), (30, 30), (9, 40), (300, 6)].choose(random)?;
    let blocked = random.random_range(0.0..if width > 99 { 0.1 } else { 0.35 });
    let grid = Graph::from_grid(width, height, |_, _| !random.random_bool(blocked)).ok()?;
    let arcs =
        |from: Vertex| grid.successors(from).iter().map(move |to| (from.index(), to.index()));
    let roadmap = Graph::from_arcs(grid.vertex_count(), grid.vertices().flat_map(arcs)).ok()?;
    let mut any = || Vertex::new(random.random_range(0..grid.vertex_count()));
    let agents = [(); 5].map(|()| Agent { start: any(), target: any() });
    let mut motion = Motion::default();
    motion.at_target = if random.random_bool(0.2) { AtTarget::Leave } else { motion.at_target };
    let planner =
        |graph: Graph| Some(Planner::new(&Instance::new_with(graph, agents, motion.clone()).ok()?));
    Some([planner(grid)?, planner(roadmap)?])
}

/// One that is in the way of the path, or close to it.
fn constraint(mdd: &Mdd, path: &Path, random: &mut ChaCha8Rng) -> Constraint {
    let (time, more) = (random.random_range(0..=path.length() + 1), random.random_range(0..4));
    let (vertex, from) = (path.at(time), time.saturating_sub(more));
    match random.random_range(0..12) {
        0..=1 => Constraint::Vertex { vertex, time },
        2..=3 => Constraint::Edge { from: vertex, to: path.at(time + 1), time: time + 1 },
        4 => Constraint::Range { vertex, from, to: time + random.random_range(0..20) },
        5 => Constraint::Range { vertex, from, to: FOREVER },
        6 => Constraint::MinLength(path.length() + more),
        7..=8 => Constraint::Landmark { vertex, time: time + more / 2 },
        _ => {
            let layer = mdd.windows().iter().filter(|it| (it.from..=it.to).contains(&time));
            Constraint::Barrier(layer.skip(more as usize / 3).map(|it| (it.vertex, time)).collect())
        }
    }
}

fn nodes(mdd: &Mdd) -> (Vec<(Vertex, Time, Time)>, bool) {
    let mut windows = Vec::from_iter(mdd.windows().iter().map(|it| (it.vertex, it.from, it.to)));
    windows.sort_unstable();
    (windows, mdd.is_held_back())
}

/// The conflicts of the best path, by each search.
fn conflicts(planner: &mut Planner, set: ConstraintSet) -> [usize; 2] {
    let mut others = planner.occupancy();
    for agent in planner.instance().agent_ids().skip(1) {
        let path = planner.shortest_path(planner.unconstrained(agent), &others, LowLevel::Sipp);
        path.unwrap().inspect(|path| others.insert(agent, path));
    }
    [LowLevel::AStar, LowLevel::Sipp].map(|low_level| {
        let (path, mut found) = (planner.shortest_path(set, &others, low_level), Vec::new());
        others.conflicts(AGENT, &path.unwrap().unwrap(), &mut found);
        found.len()
    })
}

#[test]
fn a_grid_and_its_roadmap_give_the_same_answers() {
    let (mut delayed, mut met) = (0, 0);
    for seed in 0..600 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let Some(mut planners) = planners(random) else { continue };
        let (mut set, nobody) = (planners[0].unconstrained(AGENT), planners[0].occupancy());
        while let Some(path) = planners[1].shortest_path(set, &nobody, LowLevel::Sipp).unwrap()
            && planners[0].set_count() < 20
        {
            let mdd = planners[1].mdd(set).unwrap().unwrap();
            let constraint = constraint(&mdd, &path, random);
            let (limit, more) =
                (path.length() + random.random_range(0..3), random.random_range(0..4));
            let vertex = path.at(random.random_range(0..=path.length()));
            let not_from = planners[0].instance().graph().neighbours(vertex).get(more).copied();
            let [tiled, plain] = planners.each_mut().map(|planner| {
                let set = planner.constrain(set, &constraint);
                let lengths = [planner.length_within(set, limit), planner.length(set)];
                let loose = planner.mdd_within(set, limit + more as Time).unwrap();
                let mdds =
                    [planner.mdd(set).unwrap().as_deref().map(nodes), loose.as_ref().map(nodes)];
                (set, lengths, mdds, planner.arrival(set, vertex, not_from, limit))
            });
            assert_eq!(tiled, plain, "seed {seed}");
            let Ok(Some(length)) = tiled.1[1] else { continue };
            delayed += usize::from(length > path.length());
            if std::mem::replace(&mut set, tiled.0) == set {
                break;
            }
            let [by_astar, by_sipp] = conflicts(&mut planners[0], set);
            assert_eq!(by_astar, by_sipp, "seed {seed}");
            met += usize::from(by_sipp > 0);
        }
    }
    assert!(delayed > 800 && met > 400, "{delayed} delayed, and {met} met others");
}
