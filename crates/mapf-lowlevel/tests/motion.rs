//! Paths under rules of motion.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use mapf_core::{AgentId, Graph, Instance, Motion, Path, Vertex};
use mapf_lowlevel::{Allowance, Distances, Interrupt, LowLevel, Planner};

#[test]
fn a_visit_to_the_target_counts_unless_the_path_may_end_after_it() {
    let (line, mut motion) = (Graph::from_grid(4, 1, |_, _| true).unwrap(), Motion::default());
    motion.turn_time = 1;
    let instance = Instance::on_grid_with(line, [((0, 0), (1, 0)), ((3, 0), (2, 0))], motion);
    let mut planner = Planner::new(&instance.unwrap());
    let (set, mut others) = (planner.unconstrained(AgentId::new(0)), planner.occupancy());
    // It is on the target from time 3 to 5.
    let visit = Path::new([3, 3, 2, 1, 1, 1, 2].map(Vertex::new).into()).unwrap();
    others.insert(AgentId::new(1), &visit);
    for low_level in [LowLevel::AStar, LowLevel::Sipp] {
        for length in 1..9 {
            let found = [0, 1].map(|conflicts| {
                let allowance = Allowance { length, conflicts };
                let path = planner.path_within(set, &others, low_level, allowance).unwrap();
                path.map(|path| path.length())
            });
            assert_eq!(found, if length < 6 { [None, Some(1)] } else { [Some(6); 2] });
        }
    }
}

#[test]
fn every_pass_over_the_poses_polls_and_may_be_the_last() {
    let (grid, mut motion) = (Graph::from_grid(32, 32, |_, _| true).unwrap(), Motion::default());
    motion.turn_time = 1;
    let table = Distances::to(&grid, Vertex::new(1), &Interrupt::default()).unwrap();
    let instance = Instance::on_grid_with(grid, [((0, 0), (1, 0))], motion).unwrap();
    let build = |stop_at: usize| {
        let polls = Arc::new(AtomicUsize::new(0));
        let counter = polls.clone();
        let interrupt = Interrupt::new(move || counter.fetch_add(1, Ordering::Relaxed) >= stop_at);
        let planner = Planner::with_distances(&instance, vec![table.clone()], interrupt);
        (planner.is_some(), polls.load(Ordering::Relaxed))
    };
    // A poll for every 1,024 steps: six passes over 4,096 poses, and eight over their 12,000 arcs.
    let (is_built, polls) = build(usize::MAX);
    assert!(is_built && polls >= 6 * 4 + 8 * 11, "{polls} polls");
    for stop_at in 0..polls {
        assert_eq!(build(stop_at), (false, stop_at + 1));
    }
}
