//! Roadmaps: `petgraph` in and out, names, and the planarity check against its definition.

use mapf_core::petgraph::graphmap::UnGraphMap;
use mapf_core::petgraph::stable_graph::StableDiGraph;
use mapf_core::{AgentId, Graph, GraphError, InstanceError, Roadmap, Vertex, validate};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::plan_of;

fn drawn(points: &[[f64; 2]], edges: &[(usize, usize)]) -> Graph {
    let graph = Graph::from_edges(points.len(), edges.iter().copied()).unwrap();
    graph.with_positions(points.to_vec()).unwrap()
}

#[test]
fn paths_come_back_in_the_node_indices_of_a_graph_with_holes() {
    let mut site = StableDiGraph::<(), ()>::new();
    let [gone, a, b, c] = [(); 4].map(|()| site.add_node(()));
    site.extend_with_edges([(a, b), (b, c), (c, gone), (a, a), (a, b)]);
    site.remove_node(gone);
    let roadmap = Roadmap::new(&site).unwrap();
    assert!(roadmap.graph().is_directed());
    assert_eq!(roadmap.graph().successors(Vertex::new(0)), [Vertex::new(1)]);
    let (forward, back) = (plan_of(&[&[0, 1, 2]]), plan_of(&[&[2, 1, 0]]));
    assert_eq!(validate(&roadmap.instance([(a, c)]).unwrap(), &forward), Ok(()));
    assert!(validate(&roadmap.instance([(c, a)]).unwrap(), &back).is_err());
    assert_eq!(roadmap.paths(&forward), [[a, b, c]]);
    let unknown = InstanceError::UnknownVertex(AgentId::new(1));
    assert_eq!(roadmap.instance([(a, c), (b, gone)]), Err(unknown));
}

#[test]
fn names_serve_in_messages() {
    let site = UnGraphMap::<&str, ()>::from_edges([("dock", "bay")]);
    let roadmap = Roadmap::new(&site).unwrap().with_names(str::to_owned).unwrap();
    assert!(!roadmap.graph().is_directed());
    let instance = roadmap.instance([("dock", "bay"), ("bay", "dock")]).unwrap();
    let named =
        |names: &[&str]| instance.clone().with_names(names.iter().map(|&n| n.into()).collect());
    let (instance, plan) = (named(&["ann", "bo"]).unwrap(), plan_of(&[&[0, 1], &[1, 0]]));
    let words = validate(&instance, &plan).unwrap_err().describe(&instance);
    assert_eq!(words, "agents ann and bo swap vertex dock and vertex bay at time 1");
    assert_eq!(named(&["ann"]), Err(InstanceError::NameCount(1)));
    assert!(matches!(named(&["ann", "ann"]), Err(InstanceError::SharedName(..))));
    assert_eq!(roadmap.with_names(|_| "x".into()).err(), Some(GraphError::SharedName("x".into())));
}

#[test]
fn bad_positions_are_refused() {
    let place = |points: Vec<_>| Graph::from_edges(1, []).unwrap().with_positions(points);
    for bad in [f64::NAN, f64::INFINITY, -1e101, 1e-101] {
        assert_eq!(place(vec![[0.0, bad]]), Err(GraphError::BadPosition(Vertex::new(0))));
    }
    assert_eq!(place(vec![]), Err(GraphError::WrongCount { given: 0, vertices: 1 }));
    let grid = Graph::from_ascii(".").unwrap();
    assert_eq!(grid.with_positions(vec![[0.0; 2]]), Err(GraphError::IsGrid));
}

#[test]
fn a_drawing_says_why_it_is_not_planar() {
    let why = |points: &[_], edges: &[_]| drawn(points, edges).why_not_plane().unwrap();
    let square = [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0]];
    assert_eq!(why(&square, &[(0, 1), (2, 3)]), "the edges [0, 1] and [2, 3] cross");
    let column = [[0.0, 0.0], [0.0, 2.0], [0.0, 1.0]];
    assert_eq!(why(&column, &[(0, 1)]), "vertex 2 lies on the edge [0, 1]");
    assert_eq!(why(&column, &[(0, 1), (0, 2)]), "vertex 2 lies on the edge [0, 1]");
    assert_eq!(why(&[[0.0, 1.0], [-0.0, 1.0]], &[]), "vertices 0 and 1 coincide");
    assert!(!Graph::from_edges(2, [(0, 1)]).unwrap().is_plane());
}

#[test]
fn one_unit_in_the_last_place_decides() {
    // Plain floating point finds all three of these points on the line.
    let edge_up_from =
        |y: f64| drawn(&[[-24.0, -24.0], [24.0, 24.0], [0.5, y], [0.5, 9.0]], &[(0, 1), (2, 3)]);
    assert!(edge_up_from(0.5f64.next_up()).is_plane());
    assert!(edge_up_from(0.5).why_not_plane().unwrap().contains("lies on"));
    assert!(edge_up_from(0.5f64.next_down()).why_not_plane().unwrap().contains("cross"));
}

/// Every pair of vertices and edges, in integers.
fn is_planar(points: &[[i64; 2]], edges: &[(usize, usize)]) -> bool {
    let from = |a: usize, b: usize| [0, 1].map(|axis| points[b][axis] - points[a][axis]);
    let side = |(a, b), c| (from(a, b)[0] * from(a, c)[1] - from(a, b)[1] * from(a, c)[0]).signum();
    let between = |(a, b), c| from(c, a)[0] * from(c, b)[0] + from(c, a)[1] * from(c, b)[1] < 0;
    let parts = |e, (c, d)| side(e, c) * side(e, d) < 0;
    (0..points.len()).all(|v| {
        !points[..v].contains(&points[v])
            && !edges.iter().any(|&e| side(e, v) == 0 && between(e, v))
    }) && !edges.iter().any(|&e| edges.iter().any(|&f| parts(e, f) && parts(f, e)))
}

#[test]
fn the_sweep_agrees_with_all_pairs_and_orders_neighbours_by_angle() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let (mut planar, mut not) = (0, 0);
    for _ in 0..1500 {
        // A small lattice makes vertical, collinear and touching edges common.
        let (count, side) = (rng.random_range(2..16), rng.random_range(3..12));
        let points: Vec<[i64; 2]> =
            (0..count).map(|_| [(); 2].map(|()| rng.random_range(0..side))).collect();
        let floats: Vec<_> = points.iter().map(|point| point.map(|c| c as f64 - 2.0)).collect();
        let mut edges = Vec::new();
        for _ in 0..40 {
            edges.push((rng.random_range(0..count), rng.random_range(0..count)));
            let graph = drawn(&floats, &edges);
            assert_eq!(graph.is_plane(), is_planar(&points, &edges), "{points:?} {edges:?}");
            if !graph.is_plane() {
                edges.pop();
                not += 1;
                continue;
            }
            planar += 1;
            for vertex in graph.vertices() {
                let [x0, y0] = floats[vertex.index()];
                let round = graph.neighbours(vertex).iter().map(|next| floats[next.index()]);
                let angles = round.map(|[x, y]| (y - y0).atan2(x - x0));
                assert!(angles.map(|angle| angle.rem_euclid(std::f64::consts::TAU)).is_sorted());
            }
        }
    }
    assert!(planar > 10_000 && not > 10_000, "{planar} {not}");
}

#[test]
fn a_drawn_grid_has_the_grids_own_neighbour_order() {
    let grid = Graph::from_grid(150, 150, |x, y| (x * 7 + y * 13) % 11 != 0).unwrap();
    let cells = grid.vertices().map(|vertex| grid.grid().unwrap().cell(vertex));
    let points: Vec<_> = cells.map(|(x, y)| [x.into(), y.into()]).collect();
    let edges = grid
        .vertices()
        .flat_map(|u| grid.neighbours(u).iter().map(move |v| (u.index(), v.index())));
    let roadmap = drawn(&points, &edges.collect::<Vec<_>>());
    assert!(roadmap.is_plane());
    assert!(grid.vertices().all(|vertex| roadmap.neighbours(vertex) == grid.neighbours(vertex)));
}

#[test]
fn arcs_give_sorted_lists_without_loops_or_repeats() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..500 {
        let (count, length) = (rng.random_range(1..7), rng.random_range(0..20));
        let mut end = || rng.random_range(0..count);
        let arcs = Vec::from_iter((0..length).map(|_| (end(), end())));
        let graph = Graph::from_arcs(count, arcs.clone()).unwrap();
        let leads = |u: Vertex, v: Vertex| u != v && arcs.contains(&(u.index(), v.index()));
        let those = |is: &dyn Fn(&Vertex) -> bool| Vec::from_iter(graph.vertices().filter(is));
        assert_eq!(graph.vertex_count(), count);
        for u in graph.vertices() {
            assert_eq!(graph.successors(u), those(&|&v| leads(u, v)));
            assert_eq!(graph.predecessors(u), those(&|&v| leads(v, u)));
            assert_eq!(graph.neighbours(u), those(&|&v| leads(u, v) || leads(v, u)));
        }
        assert_eq!(graph.is_directed(), arcs.iter().any(|&(u, v)| !arcs.contains(&(v, u))));
    }
}
