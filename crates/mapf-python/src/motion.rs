//! The rules of motion as dictionaries.

use std::path::PathBuf;

use mapf_core::io::ReadOptions;
use mapf_core::{AtTarget, Heading, Instance, Robot, Time, Vertex};
use pyo3::prelude::*;

use crate::convert::{Paths, choose, numbers, vertices, word};

fn at_target(given: &str) -> PyResult<AtTarget> {
    choose("at_target", given, &[AtTarget::Stay, AtTarget::Leave], word)
}

fn heading_word(heading: Option<Heading>) -> String {
    heading.map_or("any".into(), word)
}

/// An instance's rules. `size`, `step_time` and `heading` have an entry for each agent.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Motion {
    robust: Time,
    at_target: String,
    turn_time: Time,
    size: Vec<u32>,
    step_time: Vec<Time>,
    heading: Vec<String>,
    reserved: Paths,
    edge_conflicts: Vec<[[usize; 2]; 2]>,
    no_wait: Vec<usize>,
}

impl Motion {
    pub fn of(instance: &Instance) -> Self {
        let motion = instance.motion();
        let robots = || instance.agent_ids().map(|agent| motion.robot(agent));
        let conflicts = motion.edge_conflicts.iter();
        Self {
            robust: motion.robust,
            at_target: word(motion.at_target),
            turn_time: motion.turn_time,
            size: robots().map(|robot| robot.size).collect(),
            step_time: robots().map(|robot| robot.step_time).collect(),
            heading: robots().map(|robot| heading_word(robot.heading)).collect(),
            reserved: motion.reserved.iter().map(|path| numbers(path)).collect(),
            edge_conflicts: conflicts
                .map(|pair| pair.map(|edge| edge.map(Vertex::index)))
                .collect(),
            no_wait: numbers(&motion.no_wait),
        }
    }

    pub fn build(self) -> PyResult<mapf_core::Motion> {
        use Heading::{East, North, South, West};
        let headings = [None, Some(East), Some(South), Some(West), Some(North)];
        let mut motion = mapf_core::Motion::default();
        for ((size, step_time), heading) in
            self.size.into_iter().zip(self.step_time).zip(self.heading)
        {
            let mut robot = Robot::default();
            (robot.size, robot.step_time) = (size, step_time);
            robot.heading = choose("heading", &heading, &headings, heading_word)?;
            motion.robots.push(robot);
        }
        if motion.robots.iter().all(|robot| *robot == Robot::default()) {
            motion.robots.clear();
        }
        (motion.robust, motion.turn_time) = (self.robust, self.turn_time);
        motion.at_target = at_target(&self.at_target)?;
        motion.reserved = self.reserved.into_iter().map(vertices).collect();
        let conflicts = self.edge_conflicts.into_iter();
        motion.edge_conflicts =
            conflicts.map(|pair| pair.map(|edge| edge.map(Vertex::new))).collect();
        motion.no_wait = vertices(self.no_wait);
        Ok(motion)
    }
}

/// What a reader must know, since a file may not fit without it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    map: Option<PathBuf>,
    agents: Option<usize>,
    robust: Option<Time>,
    at_target: Option<String>,
    turn_time: Option<Time>,
    size: Option<u32>,
    step_time: Option<Time>,
    step_length: Option<f64>,
    radius: Option<f64>,
}

impl Reading {
    pub fn build(self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        (options.map, options.agents) = (self.map, self.agents);
        (options.robust, options.turn_time) = (self.robust, self.turn_time);
        options.at_target = self.at_target.as_deref().map(at_target).transpose()?;
        (options.size, options.step_time) = (self.size, self.step_time);
        (options.step_length, options.radius) = (self.step_length, self.radius);
        Ok(options)
    }
}
