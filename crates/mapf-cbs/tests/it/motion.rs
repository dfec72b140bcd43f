//! Under rules of motion each symmetry takes as many splits when it is large as when it is small.

use mapf_cbs::mapf_core::{InstanceError, MotionError};
use mapf_cbs::{
    Agent, AgentId, AtTarget, Config, Graph, Instance, Motion, MutexRule, Preset, Reason, Robot,
    SolveError, Solver, SplitCounts, Status, Vertex,
};

use crate::{cost, solve};

type Ends = ((u32, u32), (u32, u32));

fn motion(change: impl FnOnce(&mut Motion)) -> Motion {
    let mut motion = Motion::default();
    motion.robots = vec![Robot::default(); 2];
    change(&mut motion);
    motion
}

fn rules() -> Vec<Motion> {
    vec![
        motion(|it| it.robust = 1),
        motion(|it| it.at_target = AtTarget::Leave),
        motion(|it| it.turn_time = 1),
        motion(|it| it.robots[0].step_time = 2),
        motion(|it| (it.robust, it.turn_time, it.robots[1].step_time) = (2, 2, 3)),
    ]
}

/// The optimum and the splits of core-guided search alone.
fn splits(graph: Graph, agents: [Ends; 2], motion: &Motion) -> (u64, SplitCounts) {
    let instance = Instance::on_grid_with(graph, agents, motion.clone()).unwrap();
    let config = Config::default().joint(false).anytime(false).node_limit(12);
    let outcome = solve(&mut Solver::new(config), &instance);
    assert_eq!(outcome.status, Status::Optimal, "{motion:?}");
    (outcome.lower_bound, outcome.stats.splits)
}

/// Two halls of 6 by 6, joined by a passage of this length and width.
fn halls(length: u32, width: u32) -> Graph {
    Graph::from_grid(length + 12, 6, |x, y| x < 6 || x >= length + 6 || (2..2 + width).contains(&y))
        .unwrap()
}

#[test]
fn a_corridor_takes_few_splits_whatever_its_length() {
    let large = motion(|it| it.robots.iter_mut().for_each(|robot| robot.size = 2));
    for motion in rules().into_iter().chain([large]) {
        let [short, long] = [20, 60].map(|length| {
            let agents = [((4, 0), (length + 6, 4)), ((length + 6, 0), (4, 4))];
            splits(halls(length, motion.robots[0].size), agents, &motion).1
        });
        assert!(short.corridor > 0 && short == long, "{motion:?}: {short:?}, {long:?}");
    }
}

#[test]
fn a_chase_takes_few_splits_whatever_its_length() {
    let motion = motion(|it| it.robots[0].step_time = 2);
    let [short, long] = [20, 60].map(|length| {
        let agents = [((5, 2), (length + 6, 0)), ((1, 2), (length + 6, 4))];
        splits(halls(length, 1), agents, &motion)
    });
    // The slow agent steps aside. The fast one holds that cell at time 4, so the move back ends at 6.
    assert_eq!([short.0, long.0], [20, 60].map(|length| 2 * (length + 3) + (length + 7) + 6));
    assert!(short.1.corridor > 0 && short.1 == long.1, "{short:?}, {long:?}");
}

#[test]
fn a_target_takes_few_splits_however_late_it_is_passed() {
    for motion in rules().into_iter().filter(|motion| motion.at_target == AtTarget::Stay) {
        let [soon, late] = [20, 60].map(|x| {
            let graph = Graph::from_grid(x + 4, 3, |column, y| y == 0 || column == x).unwrap();
            splits(graph, [((0, 0), (x + 3, 0)), ((x, 2), (x, 0))], &motion).1
        });
        assert_eq!(soon.target + soon.corridor, late.target + late.corridor, "{motion:?}");
        assert!(soon.target > 0 && soon == late, "{motion:?}: {soon:?}, {late:?}");
    }
}

#[test]
fn a_rectangle_takes_one_split() {
    let graph = Graph::from_grid(34, 34, |_, _| true).unwrap();
    let corner = graph.grid().unwrap().vertex(33, 0).unwrap();
    // The second agent comes `late` after the first, and one of them must lose `delay`.
    for (motion, late, delay) in [
        (motion(|it| it.robust = 1), 0, 2),
        (motion(|it| it.robust = 1), 1, 1),
        (motion(|it| it.at_target = AtTarget::Leave), 0, 1),
        (motion(|it| it.reserved = vec![vec![corner]]), 0, 1),
    ] {
        let agents = [((1, 3), (33, 30)), ((3, 1 - late), (30, 33))];
        let (optimum, splits) = splits(graph.clone(), agents, &motion);
        assert_eq!(optimum, u64::from(2 * 59 + late + delay), "{motion:?}");
        assert_eq!((splits.rectangle, splits.standard), (1, 0), "{motion:?}");
    }
}

#[test]
fn mutexes_break_a_rectangle_of_large_or_slow_agents() {
    // Bodies of 2 by 2 cross only if one is three steps behind the other. A slow move holds a cell that long.
    for (sizes, step_time, robust, delay) in
        [([2, 2], 1, 0, 3), ([2, 2], 1, 1, 4), ([2, 1], 1, 0, 1), ([1, 1], 2, 0, 3)]
    {
        let motion = motion(|it| {
            it.robust = robust;
            for (robot, size) in it.robots.iter_mut().zip(sizes) {
                (robot.size, robot.step_time) = (size, step_time);
            }
        });
        for side in [13, 43] {
            let graph = Graph::from_grid(side + 2, side + 2, |_, _| true).unwrap();
            let agents = [((1, 3), (side, side - 3)), ((3, 1), (side - 3, side))];
            let (optimum, splits) = splits(graph, agents, &motion);
            assert_eq!(optimum, u64::from(2 * step_time * (2 * side - 7) + delay), "{motion:?}");
            assert!(splits.mutex > 0, "{motion:?}");
        }
    }
}

#[test]
fn a_crowd_gets_a_plan_by_repair() {
    let graph = Graph::from_grid(12, 12, |x, y| x % 4 != 1 || y % 4 != 1).unwrap();
    let cells = (0..6).flat_map(|x| (0..6).map(move |y| (2 * x, 2 * y)));
    for mut motion in rules() {
        motion.robots = motion.robots.repeat(18);
        let agents = cells.clone().map(|(x, y)| ((x, y), (10 - x, 10 - y)));
        let instance = Instance::on_grid_with(graph.clone(), agents, motion).unwrap();
        let outcome = solve(&mut Solver::new(Config::default().suboptimality(4.0)), &instance);
        assert_eq!(outcome.status, Status::Bounded);
        assert!(cost(&outcome) > Some(outcome.lower_bound));
    }
}

#[test]
fn bodies_that_would_rest_on_each_other_have_no_plan() {
    let agents = [((0, 0), (20, 20)), ((30, 30), (21, 21))];
    let graph = Graph::from_grid(40, 40, |_, _| true).unwrap();
    let instance =
        Instance::on_grid_with(graph, agents, motion(|it| it.robots[0].size = 2)).unwrap();
    let outcome = solve(&mut Solver::new(Config::default().node_limit(5)), &instance);
    assert_eq!(outcome.reason, Some(Reason::Deadlock(vec![AgentId::new(0), AgentId::new(1)])));
}

#[test]
fn what_cannot_serve_a_rule_is_refused_or_noted() {
    let (agents, turning) = ([((0, 0), (2, 0)), ((0, 1), (2, 1))], motion(|it| it.turn_time = 1));
    let instance =
        Instance::on_grid_with(Graph::from_ascii(".../...").unwrap(), agents, turning).unwrap();
    let refused = Solver::new(Config::preset(Preset::Cbs)).solve(&instance);
    assert!(matches!(refused, Err(SolveError::Rule { rule: "turn_time", .. })));
    let refused = Solver::default().solve_certified(&instance);
    assert!(matches!(refused, Err(SolveError::Rule { rule: "turn_time", .. })));
    let outcome = solve(&mut Solver::new(Config::default().mutex(MutexRule::After)), &instance);
    assert_eq!(
        outcome.notes,
        [
            "rectangle reasoning is off for the agents under turn_time",
            "mutex propagation ignores its option under turn_time"
        ]
    );

    let huge = Graph::from_grid(600, 600, |_, _| true).unwrap();
    let refused = Instance::on_grid_with(huge, agents, motion(|it| it.turn_time = 64));
    assert_eq!(refused.err(), Some(InstanceError::Motion(MotionError::TooManyPoses)));
}

#[test]
fn an_agent_that_may_not_wait_must_come_on_time() {
    // A ring of even length, whose exit is free at one time only. A walk comes there only at odd times.
    let (ring, [exit, target, siding]) = (100, [100, 101, 102]);
    let edges = (0..ring).map(|at| (at, (at + 1) % ring)).chain([
        (0, exit),
        (exit, target),
        (exit, siding),
    ]);
    let mut motion = Motion::default();
    motion.no_wait = (0..=siding).map(Vertex::new).collect();
    let agent = Agent { start: Vertex::new(0), target: Vertex::new(target) };
    for (free, status) in [(200, Status::Unsolvable), (201, Status::Optimal)] {
        let at = |time| Vertex::new(if time == free { siding } else { exit });
        motion.reserved = vec![(0..free + 2).map(at).collect()];
        let graph = Graph::from_edges(siding + 1, edges.clone()).unwrap();
        let instance = Instance::new_with(graph, [agent], motion.clone()).unwrap();
        let outcome =
            solve(&mut Solver::new(Config::default().joint(false).anytime(false)), &instance);
        assert_eq!(outcome.status, status);
        assert_eq!(cost(&outcome), (free == 201).then_some(202));
    }
}

#[test]
fn repair_parts_two_agents_that_start_face_to_face() {
    for motion in rules() {
        let agents = [((15, 2), (28, 0)), ((16, 2), (0, 0))];
        let instance = Instance::on_grid_with(halls(20, 1), agents, motion.clone()).unwrap();
        let outcome =
            solve(&mut Solver::new(Config::default().joint(false).node_limit(0)), &instance);
        assert_eq!(outcome.status, Status::Feasible, "{motion:?}");
    }
}

#[test]
fn no_agent_waits_in_a_first_plan_for_one_that_can_go_round_its_target() {
    for motion in rules() {
        let agents = [((0, 2), (39, 2)), ((35, 3), (35, 2))];
        let graph = Graph::from_grid(40, 5, |_, _| true).unwrap();
        let instance = Instance::on_grid_with(graph, agents, motion.clone()).unwrap();
        let config = Config::default().joint(false).node_limit(0);
        let plan = solve(&mut Solver::new(config), &instance).plan.unwrap();
        assert_eq!(plan.paths()[1].length(), motion.robots[1].step_time, "{motion:?}");
    }
}
