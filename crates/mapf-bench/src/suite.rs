//! The benchmark's maps and their agent counts, and the names of instances.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::generate::Family;

pub const SCENARIOS: u32 = 25;

/// The agent counts that reach climbs. They are closer where a few agents more make a difference.
pub const LADDER: [u32; 39] = [
    2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 115, 130,
    150, 175, 200, 230, 260, 300, 350, 400, 450, 500, 600, 700, 800, 900, 1000,
];

pub const STAND_INS: &str = "These are GENERATED STAND-INS, not the Moving AI benchmark: their \
    figures do not compare with the paper's. For the real maps run without --offline, or unpack \
    mapf-map.zip and mapf-scen-random.zip from https://movingai.com/benchmarks/mapf/ into one flat \
    folder and pass it as --data DIR.";

/// One of the benchmark's maps.
#[derive(Debug, PartialEq)]
pub struct Map {
    /// Its name in the paper, or else its file's.
    pub name: &'static str,
    /// Its Moving AI file, without the extension.
    pub file: &'static str,
    /// The family of its stand-in. Only the paper's maps have one.
    pub family: Option<Family>,
    /// The agent counts of the suite.
    pub counts: [u32; 6],
    /// The agent count of the two-agent analysis.
    pub crowd: u32,
    /// The agents in each of its `random` scenarios.
    pub capacity: u32,
}

const fn map(
    name: &'static str,
    file: &'static str,
    family: Family,
    (n, step): (u32, u32),
    crowd: u32,
    capacity: u32,
) -> Map {
    let counts = [n, n + step, n + 2 * step, n + 3 * step, n + 4 * step, n + 5 * step];
    Map { name, file, family: Some(family), counts, crowd, capacity }
}

const fn other(file: &'static str, capacity: u32) -> Map {
    // Within the capacity of the smallest map.
    let (counts, crowd) = match capacity {
        ..100 => ([5, 10, 15, 20, 25, 30], 30),
        _ => ([10, 20, 30, 40, 50, 60], 100),
    };
    Map { name: file, file, family: None, counts, crowd, capacity }
}

/// The paper's eight come first. It prints five counts for Room; its total of 1,200 instances needs
/// the sixth, 40.
pub static MAPS: [Map; 33] = [
    map("Random", "random-32-32-20", Family::Random, (20, 10), 100, 409),
    map("Empty", "empty-32-32", Family::Empty, (30, 20), 200, 512),
    map("Warehouse", "warehouse-10-20-10-2-1", Family::Warehouse, (30, 20), 200, 1000),
    map("Game1", "den520d", Family::Game1, (40, 20), 300, 1000),
    map("Room", "room-64-64-8", Family::Room, (15, 5), 100, 1000),
    map("Maze", "maze-128-128-1", Family::Maze, (3, 3), 20, 1000),
    map("City", "Paris_1_256", Family::City, (30, 30), 400, 1000),
    map("Game2", "brc202d", Family::Game2, (20, 10), 150, 1000),
    other("Berlin_1_256", 1000),
    other("Boston_0_256", 1000),
    other("den312d", 1000),
    other("empty-16-16", 128),
    other("empty-48-48", 1000),
    other("empty-8-8", 32),
    other("ht_chantry", 1000),
    other("ht_mansion_n", 1000),
    other("lak303d", 1000),
    other("lt_gallowstemplar_n", 1000),
    other("maze-128-128-10", 1000),
    other("maze-128-128-2", 1000),
    other("maze-32-32-2", 333),
    other("maze-32-32-4", 395),
    other("orz900d", 1000),
    other("ost003d", 1000),
    other("random-32-32-10", 461),
    other("random-64-64-10", 1000),
    other("random-64-64-20", 1000),
    other("room-32-32-4", 341),
    other("room-64-64-16", 1000),
    other("w_woundedcoast", 1000),
    other("warehouse-10-20-10-2-2", 1000),
    other("warehouse-20-40-10-2-1", 1000),
    other("warehouse-20-40-10-2-2", 1000),
];

impl Map {
    /// What `--maps all` means.
    pub fn all(climbs: bool) -> impl Iterator<Item = &'static Self> {
        MAPS.iter().filter(move |map| climbs || map.family.is_some())
    }

    /// The agent counts that `--agents` chooses from.
    pub fn counts(&self, climbs: bool) -> &[u32] {
        if climbs { &LADDER } else { &self.counts }
    }

    /// The map with this name in the paper, or this file name.
    pub fn named(name: &str) -> Option<&'static Self> {
        let stem = name.strip_suffix(".map").unwrap_or(name);
        MAPS.iter().find(|map| [map.name, map.file].iter().any(|n| n.eq_ignore_ascii_case(stem)))
    }

    /// The name in rows. A stand-in never bears the real map's name.
    pub fn stem(&self, generated: bool) -> String {
        let family = self.family.filter(|_| generated);
        family.map_or(self.file.to_owned(), |family| format!("generated-{}", family.name()))
    }

    pub fn case(&self, generated: bool, scenario: u32, agents: u32) -> Case {
        Case { map: self.stem(generated), kind: ScenarioKind::Random, scenario, agents }
    }
}

/// How a scenario's agents were drawn. The paper uses only `Random`. Stored by position.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[derive(clap::ValueEnum)]
pub enum ScenarioKind {
    /// With starts and targets drawn uniformly.
    #[default]
    Random,
    /// With as many agents at each distance from their targets.
    Even,
}

impl ScenarioKind {
    pub const ALL: [Self; 2] = [Self::Random, Self::Even];
}

impl fmt::Display for ScenarioKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Even { "even" } else { "random" })
    }
}

/// An instance: the first `agents` rows of a scenario.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Case {
    pub map: String,
    pub kind: ScenarioKind,
    pub scenario: u32,
    pub agents: u32,
}

impl Case {
    pub fn scenario_file(&self) -> String {
        format!("{}-{}-{}.scen", self.map, self.kind, self.scenario)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.kind == ScenarioKind::Even { "even " } else { "" };
        write!(f, "{}, {kind}scenario {}, {} agents", self.map, self.scenario, self.agents)
    }
}

pub fn map_file(stem: &str) -> String {
    format!("{stem}.map")
}
