//! A tiled table of paths must answer as the plain one does, though another search runs on it.

use mapf_core::{Agent, AgentId, AtTarget, Graph, Instance, Motion, Path, Plan, Robot, Time};
use mapf_lowlevel::{Allowance, Conflict, Constraint, FOREVER, LowLevel, Occupancy, Planner};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const AGENT: AgentId = AgentId::new(0);

fn instance(random: &mut ChaCha8Rng) -> Option<Instance> {
    let (width, height, agents) = *[(6, 5, 7), (17, 9, 20), (24, 24, 50)].choose(random)?;
    let (mut motion, mut robot) = (Motion::default(), Robot::default());
    if random.random_bool(0.6) {
        (motion.turn_time, motion.robust) = (random.random_range(0..3), random.random_range(0..2));
        motion.at_target = *[AtTarget::Stay, AtTarget::Stay, AtTarget::Leave].choose(random)?;
        robot.step_time = *[1, 1, 1, 2].choose(random)?;
        motion.robots = vec![robot; agents];
    }
    let blocked = random.random_range(0.0..0.3);
    let map = Graph::from_grid(width, height, |_, _| !random.random_bool(blocked)).ok()?;
    let vertices = Vec::from_iter(map.vertices());
    let [starts, targets] = [(); 2].map(|()| vertices.choose_multiple(random, agents));
    let agents = starts.zip(targets).map(|(&start, &target)| Agent { start, target });
    Instance::new_with(map, agents, motion).ok()
}

/// One that is in the way of the path, or close to it. Landmarks are not for slow agents.
fn constraint(path: &Path, is_slow: bool, random: &mut ChaCha8Rng) -> Constraint {
    let (time, more) = (random.random_range(1..=path.length() + 1), random.random_range(0..4));
    let vertex = path.at(time);
    match random.random_range(0..if is_slow { 7 } else { 9 }) {
        0..=1 => Constraint::Vertex { vertex, time },
        2..=3 => Constraint::Edge { from: path.at(time - 1), to: vertex, time },
        4 => Constraint::Range { vertex, from: time, to: time + 3 * more },
        5 => Constraint::Range { vertex, from: time + more, to: FOREVER },
        6 => Constraint::MinLength(path.length() + more),
        _ => Constraint::Landmark { vertex, time: time + more / 2 },
    }
}

fn conflicts(table: &Occupancy, agent: AgentId, path: &Path) -> Vec<Conflict> {
    let mut found = Vec::new();
    table.conflicts(agent, path, &mut found);
    found.sort_unstable();
    found
}

/// What the search by tiles makes least: the steps that meet anybody, and the visits to the target after them.
fn meetings(path: &Path, others: &[Path]) -> usize {
    let meets = |&time: &Time| {
        let step = |path: &Path| [path.at(time - 1), path.at(time)];
        let [from, to] = step(path);
        others.iter().map(step).any(|other| other[1] == to || other == [to, from])
    };
    let target = path.at(path.length());
    let visits = |other: &Path| {
        let enters = |&time: &Time| other.at(time) == target && other.at(time - 1) != target;
        (path.length() + 1..=other.length()).filter(enters).count()
    };
    (1..=path.length()).filter(meets).count() + others.iter().map(visits).sum::<usize>()
}

fn is_valid(instance: &Instance, path: &Path) -> bool {
    let mut motion = instance.motion().clone();
    motion.robots.truncate(1);
    let alone = Instance::new_with(instance.graph().clone(), [instance.agents()[0]], motion);
    mapf_core::validate(&alone.unwrap(), &Plan::new(vec![path.clone()])).is_ok()
}

#[test]
fn both_tables_give_the_same_conflicts_and_paths_as_good() {
    let (mut round_about, mut blocked, mut met) = (0, 0, 0);
    for seed in 0..1500 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let Some(instance) = instance(random) else { continue };
        let (mut planner, mut others) = (Planner::new(&instance), Vec::new());
        let mut tables = [planner.occupancy(), planner.tiled_occupancy()];
        for agent in instance.agent_ids() {
            let set = planner.unconstrained(agent);
            let find = |table| planner.shortest_path(set, table, LowLevel::Sipp).unwrap();
            let [Some(former), Some(path)] = tables.each_ref().map(find) else { continue };
            assert_eq!(conflicts(&tables[0], agent, &path), conflicts(&tables[1], agent, &path));
            for table in &mut tables {
                table.insert(agent, &former);
                table.remove(agent, &former);
                table.insert(agent, &path);
            }
            others.extend((agent != AGENT).then_some(path));
        }
        let (mut set, mut constraints) = (planner.unconstrained(AGENT), Vec::new());
        while let Some(shortest) = planner.shortest_path(set, &tables[0], LowLevel::Sipp).unwrap()
            && constraints.len() < 8
        {
            let length = shortest.length() + [0, 1, 3, 12, 70].choose(random).unwrap();
            for (length, most) in [(length, 0), (shortest.length(), u32::MAX)] {
                let allowance = Allowance { length, conflicts: most };
                let find = |table| planner.path_within(set, table, LowLevel::Sipp, allowance);
                let [plain, tiled] = tables.each_ref().map(find).map(Result::unwrap);
                let summary =
                    |it: &Path| (it.length(), conflicts(&tables[0], AGENT, it).is_empty());
                assert_eq!(plain.as_ref().map(summary), tiled.as_ref().map(summary), "{seed}");
                blocked += usize::from(plain.is_none());
                let Some((plain, tiled)) = plain.zip(tiled) else { continue };
                let breaks = |it| planner.holding().blocks(AGENT, it, &tiled);
                assert!(is_valid(&instance, &tiled) && !constraints.iter().any(breaks), "{seed}");
                let found = tables.each_ref().map(|table| conflicts(table, AGENT, &tiled));
                assert_eq!(found[0], found[1], "{seed}");
                // A landmark on the target leaves the search to SIPP, which counts in its own way.
                let target = instance.agents()[0].target;
                let rests =
                    |it: &_| matches!(it, Constraint::Landmark { vertex, .. } if *vertex == target);
                if planner.holding().is_textbook() && !constraints.iter().any(rests) {
                    assert!(meetings(&tiled, &others) <= meetings(&plain, &others), "{seed}");
                }
                met += usize::from(!found[0].is_empty());
                round_about += usize::from(tiled.length() > shortest.length());
            }
            let is_slow = instance.motion().robot(AGENT).step_time > 1;
            constraints.push(constraint(&shortest, is_slow, random));
            set = planner.constrain(set, &constraints[constraints.len() - 1]);
        }
    }
    assert!(round_about > 300 && blocked > 1000 && met > 1000, "{round_about} {blocked} {met}");
}
