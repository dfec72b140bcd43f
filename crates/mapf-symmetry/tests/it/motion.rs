use mapf_core::{AgentId, Graph, Instance, Motion};
use mapf_lowlevel::{Constraint, Planner};
use mapf_symmetry::{Joint, Rules};

use crate::{Cell, Scene};

const CROSSROADS: &str = "@@@.@@@/@@@.@@@/@@@.@@@/......./@@@.@@@";

fn robust(robust: u32, agents: [(Cell, Cell); 2]) -> Scene {
    let (graph, mut motion) = (Graph::from_ascii(CROSSROADS).unwrap(), Motion::default());
    motion.robust = robust;
    Scene::on(Planner::new(&Instance::on_grid_with(graph, agents, motion).unwrap()))
}

#[test]
fn a_standard_split_under_robust_asks_for_the_whole_delay() {
    // The second agent comes to the crossing with the first, or a step before it.
    for (k, start, delays) in [(1, 0, [2, 2]), (2, 0, [3, 3]), (1, 1, [1, 2]), (2, 1, [2, 3])] {
        let mut scene = robust(k, [((0, 3), (6, 3)), ((3, start), (3, 4))]);
        let paths = scene.shortest_paths().unwrap();
        let (split, cost) = (scene.split(Rules::NONE, &paths), 6 + 4 - start);
        assert_eq!(scene.costs(&split), delays.map(|delay| Some(cost + delay)), "{k} {start}");
    }
}

#[test]
fn a_collision_is_explained_by_the_constraints_that_it_needs() {
    // The first agent has two steps to spare. They are enough if it spends both before the crossing.
    let mut scene = robust(1, [((0, 3), (6, 3)), ((3, 0), (3, 4))]);
    let bounds = [(scene.sets[0], 8), (scene.sets[1], 4)];
    let off = |cell, time| Constraint::Vertex { vertex: scene.vertex(cell), time };
    let (harmless, closing) = ([off((5, 3), 5), off((1, 3), 1)], [off((5, 3), 7), off((3, 3), 5)]);
    let on_time = Constraint::Landmark { vertex: scene.vertex((2, 3)), time: 2 };
    let early = Constraint::Landmark { vertex: scene.vertex((4, 3)), time: 4 };
    let mut explain = |constraints: &[&Constraint]| {
        let constraints =
            Vec::from_iter(constraints.iter().map(|&it| (AgentId::new(0), it.clone())));
        Joint::new(&scene.planner).explain(&mut scene.planner, bounds, &constraints, None).unwrap()
    };
    assert_eq!(explain(&[&harmless[0], &harmless[1], &closing[0], &closing[1]]), [2]);
    assert_eq!(explain(&[&harmless[1], &closing[1], &closing[0]]), [1]);
    assert_eq!(explain(&[&on_time, &early]), [1]);
}
