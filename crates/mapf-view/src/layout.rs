//! Where a roadmap's vertices are drawn. Given positions are only shifted and scaled.

use std::collections::VecDeque;

use mapf_core::{Graph, Vertex};

pub type Point = [f64; 2];

/// The median edge's length and the margin, in agents' diameters.
const EDGE: f64 = 3.0;
const MARGIN: f64 = 1.5;
/// About how many distances a made-up layout tries to keep.
const MAX_SPRINGS: usize = 500_000;

/// The vertices' points, and the size of the picture.
pub fn arrange(graph: &Graph) -> (Vec<Point>, Point) {
    let points = graph.positions().map_or_else(|| invent(graph), <[Point]>::to_vec);
    let bound = |axis: usize, pick: fn(f64, f64) -> f64| {
        points.iter().map(|point| point[axis]).reduce(pick).unwrap_or(0.0)
    };
    let low = [0, 1].map(|axis| bound(axis, f64::min));
    let extent = [0, 1].map(|axis| bound(axis, f64::max) - low[axis]);
    let mut lengths: Vec<f64> = (graph.vertices())
        .flat_map(|u| graph.neighbours(u).iter().map(move |&v| (u, v)))
        .map(|(u, v)| {
            // The steps of a lane are drawn half as long, so that a queue looks like one.
            let weight = if is_inner(graph, u) || is_inner(graph, v) { 2.0 } else { 1.0 };
            weight * distance(points[u.index()], points[v.index()])
        })
        .filter(|&length| length > 0.0)
        .collect();
    lengths.sort_unstable_by(f64::total_cmp);
    let longest_side = extent[0].max(extent[1]);
    let typical = lengths.get(lengths.len() / 2).copied().unwrap_or(longest_side);
    let scale = if typical > 0.0 { EDGE / typical.max(longest_side / 1e5) } else { 1.0 };
    let round = |length: f64| (length * 100.0).round() / 100.0;
    let fit = |point: &Point| [0, 1].map(|axis| round((point[axis] - low[axis]) * scale + MARGIN));
    (points.iter().map(fit).collect(), extent.map(|side| round(side * scale + 2.0 * MARGIN)))
}

/// Whether the vertex lies inside a lane. Only its name tells: `A~B~1`.
pub fn is_inner(graph: &Graph, vertex: Vertex) -> bool {
    let is_step = |(ends, step): (&str, &str)| ends.contains('~') && step.parse::<u32>().is_ok();
    graph.neighbours(vertex).len() == 2 && graph.name(vertex).rsplit_once('~').is_some_and(is_step)
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Pulls pairs of vertices towards their distance in the graph, ever more gently (Zheng, Pawar and
/// Goodman, "Graph drawing by stochastic gradient descent"). A large graph keeps its edges and the
/// distances from a few pivots.
fn invent(graph: &Graph) -> Vec<Point> {
    let count = graph.vertex_count();
    let pivots = (MAX_SPRINGS / count.max(1)).max(8);
    let mut springs = Vec::new();
    for pivot in graph.vertices().step_by(count.div_ceil(pivots).max(1)) {
        springs
            .extend(hops(graph, pivot).enumerate().map(|(v, length)| (pivot.index(), v, length)));
    }
    for u in graph.vertices() {
        springs.extend(graph.neighbours(u).iter().map(|v| (u.index(), v.index(), 1.0)));
    }
    springs.retain(|&(u, v, _)| u != v);
    // A fixed scramble, so that one graph always gets one picture.
    springs.sort_by_key(|&(u, v, _)| ((u * count + v) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));

    let spiral = |i: f64| [(2.4 * i).cos(), (2.4 * i).sin()].map(|unit| unit * i.sqrt());
    let mut points: Vec<Point> = (0..count).map(|index| spiral(index as f64)).collect();
    let first_rate = springs.iter().map(|spring| spring.2).fold(1.0, f64::max).powi(2);
    for round in 0..=40 {
        let rate = first_rate * (0.02 / first_rate).powf(f64::from(round) / 40.0);
        for &(u, v, length) in &springs {
            let now = distance(points[u], points[v]).max(1e-9);
            let pull = (rate / (length * length)).min(1.0) * (now - length) / (2.0 * now);
            for axis in [0, 1] {
                let shift = pull * (points[u][axis] - points[v][axis]);
                points[u][axis] -= shift;
                points[v][axis] += shift;
            }
        }
    }
    points
}

/// Each vertex's distance from `from`. Those out of reach lie a little past the farthest.
fn hops(graph: &Graph, from: Vertex) -> impl Iterator<Item = f64> {
    let mut hops = vec![None; graph.vertex_count()];
    hops[from.index()] = Some(0.0);
    let (mut queue, mut farthest) = (VecDeque::from([(from, 0.0)]), 0.0);
    while let Some((vertex, length)) = queue.pop_front() {
        farthest = length;
        for &next in graph.neighbours(vertex) {
            if hops[next.index()].is_none() {
                hops[next.index()] = Some(length + 1.0);
                queue.push_back((next, length + 1.0));
            }
        }
    }
    hops.into_iter().map(move |length| length.unwrap_or(farthest + 2.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_up_layout_keeps_vertices_apart_and_inside() {
        let star = (1..6).map(|leaf| (0, leaf));
        let graph = Graph::from_edges(9, star.chain([(5, 6), (7, 8)])).unwrap();
        let (points, size) = arrange(&graph);
        for (index, &point) in points.iter().enumerate() {
            assert!([0, 1].iter().all(|&axis| (1.0..size[axis] - 1.0).contains(&point[axis])));
            assert!(points[..index].iter().all(|&other| distance(point, other) > 1.0));
        }
        assert_eq!(arrange(&Graph::from_edges(1, []).unwrap()), (vec![[1.5; 2]], [3.0; 2]));
        assert_eq!(arrange(&Graph::from_edges(0, []).unwrap()), (vec![], [3.0; 2]));
    }
}
