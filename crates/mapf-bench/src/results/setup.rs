//! How a set's rows were made: its limits, its commands and its solvers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::experiment::Experiment;
use crate::rules::Rules;
use crate::suite::{Case, Map, ScenarioKind};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    pub seconds: f64,
    pub memory_mib: u32,
    /// Whether the maps are stand-ins.
    pub generated: bool,
}

impl Conditions {
    /// The name of the set's subfolder.
    pub fn name(&self) -> String {
        format!("{}s{}", self.seconds, if self.generated { "-generated" } else { "" })
    }
}

/// The number of agents in scenario files, by their names.
pub type Sizes = BTreeMap<String, u32>;

/// What one command asked for. It holds no path of the machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub experiments: Vec<Experiment>,
    /// The solvers of [`Experiment::Best`], [`Experiment::Reach`] or [`Experiment::Beyond`].
    pub compared: Vec<String>,
    /// Each map's name, and its agent counts in rising order. If only one kind of scenario was asked
    /// for, each name ends with it, as in `Empty:even`.
    pub maps: Vec<(String, Vec<u32>)>,
    /// The first and the last.
    pub scenarios: (u32, u32),
    pub skip_harder: bool,
    pub jobs: u32,
    pub machine: String,
}

impl Request {
    pub fn maps(&self) -> impl Iterator<Item = (&'static Map, &[u32])> {
        let map = |name: &str| Map::named(name.split(':').next()?);
        self.maps.iter().filter_map(move |(name, counts)| Some((map(name)?, &counts[..])))
    }

    /// Keeps it to one kind of scenario.
    pub fn only(mut self, kind: ScenarioKind) -> Self {
        self.maps.iter_mut().for_each(|(name, _)| *name += &format!(":{kind}"));
        self
    }

    /// The kind that it was kept to.
    pub fn kind(&self) -> Option<ScenarioKind> {
        let (_, name) = self.maps.first()?.0.split_once(':')?;
        ScenarioKind::ALL.into_iter().find(|kind| kind.to_string() == name)
    }

    pub fn scenarios(&self) -> RangeInclusive<u32> {
        self.scenarios.0..=self.scenarios.1
    }

    pub fn climbs(&self) -> bool {
        self.experiments.iter().any(|experiment| experiment.climbs())
    }

    /// Each of the benchmark's scenarios that it runs on, as an instance without agents, with its
    /// map and agent counts. Any prefix is a fair sample.
    pub fn sources(&self) -> impl Iterator<Item = (Case, &'static Map, &[u32])> {
        let only = if self.climbs() { self.kind() } else { Some(ScenarioKind::Random) };
        let kinds = ScenarioKind::ALL.into_iter().filter(move |&it| only.is_none_or(|k| k == it));
        let rounds = self.scenarios().flat_map(move |n| kinds.clone().map(move |kind| (n, kind)));
        rounds.flat_map(|(number, kind)| {
            self.maps().map(move |(map, counts)| {
                (Case { kind, ..map.case(false, number, 0) }, map, counts)
            })
        })
    }

    /// The instances that reach climbs on each scenario in `sizes`. A count past the scenario's end
    /// stands for the whole scenario.
    pub fn ladders(&self, sizes: &Sizes) -> Vec<Vec<Case>> {
        let ladder = |(source, _, counts): (Case, _, &[u32])| {
            let size = *sizes.get(&source.scenario_file())?;
            let rung = |&count: &u32| Case { agents: count.min(size), ..source.clone() };
            let mut rungs: Vec<Case> = counts.iter().map(rung).collect();
            rungs.dedup();
            Some(rungs)
        };
        self.sources().filter(|_| self.climbs()).filter_map(ladder).collect()
    }
}

/// Which command line and output a solver has. Stored by position: add new ones at the end.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[value(skip)]
    Ours,
    /// Another build of ours.
    Mapf,
    Rtc,
    Chbp,
    Bcp,
    Eecbs,
    Lacam3,
    Lazycbs,
    Lns2,
}

impl Kind {
    /// Whether it is a build of this solver.
    pub fn is_mapf(self) -> bool {
        matches!(self, Self::Ours | Self::Mapf)
    }

    /// Whether it is a peer that proves nothing, and improves its plan until the limit.
    pub fn is_anytime(self) -> bool {
        matches!(self, Self::Lacam3 | Self::Lns2)
    }

    /// Whether its threads are kept to one core. LaCAM3 finds worse plans without them, even there.
    pub fn is_pinned(self) -> bool {
        cfg!(target_os = "linux") && self == Self::Lacam3
    }
}

/// The flag of a solver whose runs are certified. Like the rules of motion, it is for the bench to act on.
pub const CERTIFY: &str = "--certify";

/// What a name in the rows stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub name: String,
    pub kind: Kind,
    pub flags: Vec<String>,
    /// A hash of the sources or of the binary.
    pub build: String,
}

impl Solver {
    fn flag<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        let mut words = self.flags.iter().flat_map(|word| word.split('='));
        words.find(|&word| word == name).and(words.next())?.parse().ok()
    }

    pub fn suboptimality(&self) -> f64 {
        self.flag("--suboptimality").unwrap_or(1.0)
    }

    pub fn certifies(&self) -> bool {
        self.flags.iter().any(|flag| flag == CERTIFY)
    }

    /// Flags with a bad rule never get into a set.
    pub fn rules(&self) -> Rules {
        Rules::split(&self.flags).unwrap_or_default().0
    }

    pub fn threads(&self, cores: u32) -> u32 {
        self.flag("--threads").map_or(1, |threads| if threads == 0 { cores } else { threads })
    }
}
