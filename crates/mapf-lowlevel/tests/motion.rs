//! Paths under rules of motion.

use mapf_core::{AgentId, Graph, Instance, Motion, Path, Vertex};
use mapf_lowlevel::{Allowance, LowLevel, Planner};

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
