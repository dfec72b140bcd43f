//! The way that an agent faces. A plan does not say when it turns, so it is shown turning as soon as it arrives.

use std::f64::consts::FRAC_PI_2;

use mapf_core::{Grid, Robot, Time, Vertex};

/// For each timestep, quarter turns from east towards south. They do not wrap, so any value between two is on the
/// way. Empty for an agent that never has a heading.
pub fn facing(grid: &Grid, robot: Robot, turn_time: Time, path: &[Vertex]) -> Vec<f64> {
    let stays: Vec<&[Vertex]> = path.chunk_by(Vertex::eq).collect();
    let way = |stays: &[&[Vertex]]| {
        let [(x, y), (u, v)] = [stays[0][0], stays[1][0]].map(|vertex| grid.cell(vertex));
        ((f64::from(v) - f64::from(y)).atan2(f64::from(u) - f64::from(x)) / FRAC_PI_2).round()
    };
    let given = robot.heading.map(|heading| f64::from(heading as u8));
    let Some(mut faces) = given.or(stays.windows(2).next().map(way)) else { return Vec::new() };
    let mut facing = Vec::new();
    for pair in stays.windows(2) {
        let turn = (way(pair) - faces + 1.0).rem_euclid(4.0) - 1.0;
        // An invalid plan may leave too little time.
        let steps = (turn.abs() * f64::from(turn_time)).clamp(1.0, pair[0].len() as f64);
        facing.extend((0..pair[0].len()).map(|step| faces + turn * (step as f64 / steps).min(1.0)));
        faces += turn;
    }
    facing.resize(path.len(), faces);
    facing
}

#[cfg(test)]
mod tests {
    use mapf_core::{Graph, Heading};

    use super::*;

    #[test]
    fn turns_take_their_time_and_the_short_way() {
        let (graph, mut robot) = (Graph::from_ascii("../..").unwrap(), Robot::default());
        let of = |robot, path: &[usize]| {
            let path: Vec<_> = path.iter().copied().map(Vertex::new).collect();
            facing(graph.grid().unwrap(), robot, 2, &path)
        };
        assert_eq!(of(robot, &[0]), [0.0; 0]);
        assert_eq!(of(robot, &[0, 2, 2, 2, 2, 3]), [1.0, 1.0, 0.5, 0.0, 0.0, 0.0]);
        robot.heading = Some(Heading::North);
        assert_eq!(of(robot, &[0]), [3.0]);
        assert_eq!(of(robot, &[0, 0, 0, 1]), [3.0, 3.5, 4.0, 4.0]);
    }
}
