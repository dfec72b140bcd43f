//! Every option of a solve, and the presets that name the usual combinations.

use std::time::Duration;

use mapf_lowlevel::LowLevel;
use mapf_symmetry::{CorridorRule, MutexRule, RectangleRule, Rules};
use serde::{Deserialize, Serialize};

/// A named combination of techniques. All but `Best` are published algorithms and nothing more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Preset {
    /// The fastest exact configuration.
    Best,
    /// Plain conflict-based search.
    Cbs,
    /// CBS with conflict prioritization and bypassing.
    Icbs,
    /// CBS with conflict prioritization and the CG heuristic.
    Cbsh,
    /// `Cbsh` with rectangle, target and corridor reasoning.
    CbshRtc,
    /// CBS with conflict prioritization, bypassing and the WDG heuristic.
    Cbsh2,
    /// `Cbsh2` with rectangle, target and corridor reasoning: the paper's best algorithm.
    Cbsh2Rtc,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[
        Self::Best,
        Self::Cbs,
        Self::Icbs,
        Self::Cbsh,
        Self::CbshRtc,
        Self::Cbsh2,
        Self::Cbsh2Rtc,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Best => "best",
            Self::Cbs => "cbs",
            Self::Icbs => "icbs",
            Self::Cbsh => "cbsh",
            Self::CbshRtc => "cbsh-rtc",
            Self::Cbsh2 => "cbsh2",
            Self::Cbsh2Rtc => "cbsh2-rtc",
        }
    }
}

/// The admissible heuristic of the constraint tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Heuristic {
    /// None.
    Zero,
    /// A vertex cover of the cardinal conflict graph.
    Cg,
    /// A vertex cover of the pairwise dependency graph.
    Dg,
    /// An edge-weighted vertex cover of the weighted pairwise dependency graph.
    Wdg,
}

/// The options of a solve. The default is [`Preset::Best`] on one thread, for at most 60 s.
///
/// ```
/// use mapf_cbs::{Config, Heuristic, Preset};
/// use std::time::Duration;
///
/// let config = Config::preset(Preset::Cbsh2Rtc).heuristic(Heuristic::Dg).time_limit(Duration::from_secs(5));
/// assert!(config.bypass);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Config {
    /// The heuristic of the constraint tree.
    pub heuristic: Heuristic,
    /// The symmetry reasoning techniques.
    pub rules: Rules,
    /// Split cardinal conflicts first.
    pub prioritize: bool,
    /// Adopt an equally short path with fewer conflicts instead of splitting.
    pub bypass: bool,
    /// Split vertex conflicts on one agent: it is there, or it is not.
    pub disjoint: bool,
    /// The single-agent search.
    pub low_level: LowLevel,
    /// Use core-guided search in place of the constraint tree. `heuristic`, `prioritize`, `bypass` and
    /// `disjoint` shape only the tree.
    pub cores: bool,
    /// Search the joint states of small crowded groups, and decide whether a plan exists.
    pub joint: bool,
    /// Keep improving a valid plan, to return if a limit is reached.
    pub anytime: bool,
    /// Accept a plan that is proven within this factor of optimal. At least 1.
    pub suboptimality: f64,
    /// The longest that a solve may take.
    pub time_limit: Duration,
    /// The most resident memory that the process may hold, in bytes. All of the process counts,
    /// not only the solver's part.
    pub memory_limit: Option<u64>,
    /// The most high-level nodes to split.
    pub node_limit: Option<u64>,
    /// The most nodes that one two-agent search of the DG and WDG heuristics may split.
    pub pair_node_limit: u64,
    /// The number of threads, or 0 for one a core. They share the distance tables' computation, core-guided
    /// search and the improving of plans. With more than one, equally cheap plans may differ from run to run.
    /// No more are started than 16 or the number of cores, whichever is greater.
    pub threads: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self::preset(Preset::Best)
    }
}

macro_rules! setters {
    ($($name:ident: $type:ty => $($field:ident).+;)*) => {$(
        #[doc = concat!("Sets `", stringify!($($field).+), "`.")]
        #[must_use]
        pub fn $name(mut self, value: $type) -> Self {
            self.$($field).+ = value.into();
            self
        }
    )*};
}

impl Config {
    /// The options of a preset, with the default limits.
    pub fn preset(preset: Preset) -> Self {
        use Preset::*;
        let best = preset == Best;
        let config = Self {
            heuristic: match preset {
                Cbs | Icbs => Heuristic::Zero,
                Cbsh | CbshRtc => Heuristic::Cg,
                Cbsh2 | Cbsh2Rtc | Best => Heuristic::Wdg,
            },
            rules: match preset {
                CbshRtc | Cbsh2Rtc | Best => Rules::RTC,
                Cbs | Icbs | Cbsh | Cbsh2 => Rules::NONE,
            },
            prioritize: preset != Cbs,
            bypass: matches!(preset, Icbs | Cbsh2 | Cbsh2Rtc | Best),
            disjoint: false,
            low_level: if best { LowLevel::Sipp } else { LowLevel::AStar },
            cores: best,
            joint: best,
            anytime: best,
            suboptimality: 1.0,
            time_limit: Duration::from_secs(60),
            memory_limit: None,
            node_limit: None,
            pair_node_limit: 16,
            threads: 1,
        };
        if best { config.rectangle(RectangleRule::Wave) } else { config }
    }

    setters! {
        heuristic: Heuristic => heuristic;
        rectangle: RectangleRule => rules.rectangle;
        target: bool => rules.target;
        corridor: CorridorRule => rules.corridor;
        mutex: MutexRule => rules.mutex;
        prioritize: bool => prioritize;
        bypass: bool => bypass;
        disjoint: bool => disjoint;
        low_level: LowLevel => low_level;
        cores: bool => cores;
        joint: bool => joint;
        anytime: bool => anytime;
        suboptimality: f64 => suboptimality;
        time_limit: Duration => time_limit;
        memory_limit: u64 => memory_limit;
        node_limit: u64 => node_limit;
        pair_node_limit: u64 => pair_node_limit;
        threads: usize => threads;
    }
}
