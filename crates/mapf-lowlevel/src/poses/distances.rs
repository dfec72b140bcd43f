//! The distances between poses. On a grid they come from a [sweep](crate::sweep) of the map.

use mapf_core::Vertex;

use super::{Kinematics, Phase, Poses};
use crate::sweep::{Lanes, Pace, Sweeper};
use crate::{Distances, Interrupt, Interrupted};

impl Kinematics<'_> {
    /// A table for each target, which is given as a vertex and as a pose.
    pub fn distances(
        &self,
        poses: &Poses,
        positions: &[Vertex],
        targets: [&[Vertex]; 2],
        interrupt: &Interrupt,
    ) -> Result<Vec<Distances>, Interrupted> {
        let may_sweep = poses.waits_anywhere && Distances::may_sweep(self.map, targets[0].len());
        let Some(grid) = self.map.grid().filter(|_| may_sweep) else {
            return Distances::to_each(&poses.graph, targets[1], interrupt);
        };
        let pace = Pace { step: self.robot.step_time as u16, turn: self.turn_time as u16 };
        let mut fits = vec![false; self.map.vertex_count()];
        positions.iter().for_each(|at| fits[at.index()] = true);
        let sweeper = Sweeper::new(self.map, grid, pace, |at| fits[at.index()]);
        // A sweep has only the standing poses. Every other is some timesteps short of one.
        let mut ends = Vec::with_capacity(poses.phases.len());
        for (&at, &phase) in poses.positions.iter().zip(&poses.phases) {
            interrupt.check_at(ends.len())?;
            let (end, heading, left) = match phase {
                Phase::Stand(heading) => (at, heading, 0),
                Phase::Turn(heading, left) => (at, heading, left as u16),
                Phase::Move(to, done) => (to, self.heading(at, to), pace.step - done as u16),
                Phase::Done => (at, 0, u16::MAX),
            };
            ends.push(((pace.headings() * end.index()) as u32 + u32::from(heading), left));
        }
        let read = |swept: &[Lanes], pose: usize| {
            let (end, left) = ends[pose];
            swept[end as usize].map(|distance| distance.saturating_add(left))
        };
        // A sweep ends at any pose on the target. One that is not the last must leave and come back.
        let mend = |last: Vertex, table: &mut [u16]| {
            let target = poses.positions[last.index()];
            let mut there = poses.holders[target.index()].clone();
            there.retain(|pose| poses.positions[pose.index()] == target);
            there.iter().for_each(|pose| table[pose.index()] = u16::MAX);
            table[last.index()] = 0;
            let mut relax = |pose: Vertex| {
                let next = poses.graph.successors(pose).iter();
                let onward = next.map(|to| table[to.index()].saturating_add(1));
                let least = onward.fold(table[pose.index()], u16::min);
                std::mem::replace(&mut table[pose.index()], least) != least
            };
            while there.iter().rev().filter(|&&pose| relax(pose)).count() > 0 {}
        };
        Distances::in_batches(&poses.graph, targets, Some(sweeper), (read, mend), interrupt)
    }
}

#[cfg(test)]
mod tests {
    use mapf_core::{Agent, Graph, Instance, Motion, Robot};
    use rand::seq::SliceRandom;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::{Body, Holding};

    fn assert_tables_agree(map: Graph, targets: &[Vertex], [size, step_time, turn_time]: [u32; 3]) {
        let (mut robot, mut motion, never) =
            (Robot::default(), Motion::default(), Interrupt::default());
        (robot.size, robot.step_time) = (size, step_time);
        (motion.turn_time, motion.robots) = (turn_time, vec![robot; targets.len()]);
        let agents = targets.iter().map(|&at| Agent { start: at, target: at });
        let holding = Holding::new(&Instance::new_with(map, agents, motion).unwrap());
        for body in Body::of_each(&holding, |_| true, &never).unwrap() {
            let Body { distances, poses, .. } = body.unwrap();
            let plain = Distances::to(&poses.graph, distances.target(), &never).unwrap();
            assert!(poses.graph.vertices().all(|it| distances.get(it) == plain.get(it)));
        }
    }

    #[test]
    fn sweeps_agree_with_breadth_first_search() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for kind in 0..54 {
            let (size, step_time, turn_time) = (1 + kind % 3, 1 + kind / 3 % 3, kind / 9 % 3);
            let blocked = rng.random_range(0.0..0.4) / f64::from(size * size);
            let map = Graph::from_grid(33, 21, |_, _| !rng.random_bool(blocked)).unwrap();
            // Bodies on these do not overlap.
            let is_corner = |&at: &Vertex| {
                let (x, y) = map.grid().unwrap().cell(at);
                x % size == 0 && y % size == 0 && map.footprint(at, size).is_some()
            };
            let mut corners = Vec::from_iter(map.vertices().filter(is_corner));
            corners.shuffle(&mut rng);
            // One full sweep, and one with lanes to spare.
            assert_tables_agree(map, &corners[..23], [size, step_time, turn_time]);
        }
    }

    #[test]
    fn poses_too_far_for_a_sweep_stay_reachable() {
        let targets = Vec::from_iter((0..6).map(Vertex::new));
        for (length, turn_time) in [(1_010, 64), (1_024, 0), (1_024, 64), (1_100, 0)] {
            let line = Graph::from_grid(length, 1, |_, _| true).unwrap();
            assert_tables_agree(line, &targets, [1, 64, turn_time]);
        }
    }
}
