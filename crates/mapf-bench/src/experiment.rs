//! The experiments, as the configurations that each compares. A configuration has one name
//! in all of them, which is why a shared run is made once.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// Stored by position: add new ones at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Experiment {
    /// `best`, or the solvers of --preset and --variant, beside any --peer
    Best,
    /// None, R, RM, GR
    Rectangle,
    /// None, T
    Target,
    /// None, C, PC, STC, GC
    Corridor,
    /// None, GR, T, GC, RTC: runtimes and success rates
    Rtc,
    /// M, RTC, M+RTC, RTC+M
    Mutex,
    /// CBSH and CBSH2, with and without RTC
    Cbsh2,
    /// The two scatter plots of expanded nodes
    Nodes,
    /// The most agents with every scenario solved
    Scalability,
    /// The share of time spent on reasoning
    Overhead,
    /// The share of splits of each kind
    Conflicts,
    /// The splits that pairs of agents need
    TwoAgent,
    /// The growth of the tree on the rectangle, target and corridor families
    Growth,
    /// The most agents solved on each scenario of all 33 maps, by the solvers of `best`
    Reach,
    /// Costs and bounds at the limit, with more agents than the first of those solvers reaches
    Beyond,
}

/// A variant of CBSH.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    /// Its name in the paper.
    pub label: &'static str,
    /// Its name in rows.
    pub name: &'static str,
    pub flags: &'static str,
}

const fn config(label: &'static str, name: &'static str, flags: &'static str) -> Config {
    Config { label, name, flags }
}

pub const NONE: Config = config("None", "cbsh", "--preset cbsh");
pub const R: Config = config("R", "cbsh+r", "--preset cbsh --rectangle r");
pub const RM: Config = config("RM", "cbsh+rm", "--preset cbsh --rectangle rm");
pub const GR: Config = config("GR", "cbsh+gr", "--preset cbsh --rectangle gr");
pub const T: Config = config("T", "cbsh+t", "--preset cbsh --target on");
pub const C: Config = config("C", "cbsh+c", "--preset cbsh --corridor c");
pub const PC: Config = config("PC", "cbsh+pc", "--preset cbsh --corridor pc");
pub const STC: Config = config("STC", "cbsh+stc", "--preset cbsh --corridor stc");
pub const GC: Config = config("GC", "cbsh+gc", "--preset cbsh --corridor gc");
pub const RTC: Config = config("RTC", "cbsh-rtc", "--preset cbsh-rtc");
pub const M: Config = config("M", "cbsh+m", "--preset cbsh --mutex before");
pub const M_RTC: Config = config("M+RTC", "cbsh+m+rtc", "--preset cbsh-rtc --mutex before");
pub const RTC_M: Config = config("RTC+M", "cbsh+rtc+m", "--preset cbsh-rtc --mutex after");
pub const CBSH: Config = Config { label: "CBSH", ..NONE };
pub const CBSH_RTC: Config = Config { label: "CBSH-RTC", ..RTC };
pub const CBSH2: Config = config("CBSH2", "cbsh2", "--preset cbsh2");
pub const CBSH2_RTC: Config = config("CBSH2-RTC", "cbsh2-rtc", "--preset cbsh2-rtc");
// These two compute the root's heuristic and split nothing, so both search the same pairs.
pub const PAIRS_NONE: Config =
    config("None", "pairs", "--preset cbsh --heuristic wdg --node-limit 0 --pair-node-limit 1000");
pub const PAIRS_RTC: Config = config(
    "RTC",
    "pairs-rtc",
    "--preset cbsh-rtc --heuristic wdg --node-limit 0 --pair-node-limit 1000",
);

impl Experiment {
    /// Those that run unless others are named.
    pub fn defaults() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied().filter(|&experiment| !experiment.climbs())
    }

    /// Whether it climbs the ladder of agent counts, on all maps and both kinds of scenario.
    pub fn climbs(self) -> bool {
        matches!(self, Self::Reach | Self::Beyond)
    }

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    /// `Best`, `Reach` and `Beyond` have none of their own: the command line names their solvers.
    pub fn configs(self) -> &'static [Config] {
        match self {
            Self::Best | Self::Reach | Self::Beyond => &[],
            Self::Rectangle => &[NONE, R, RM, GR],
            Self::Target => &[NONE, T],
            Self::Corridor => &[NONE, C, PC, STC, GC],
            Self::Rtc => &[NONE, GR, T, GC, RTC],
            Self::Mutex => &[M, RTC, M_RTC, RTC_M],
            Self::Cbsh2 | Self::Nodes => &[CBSH, CBSH_RTC, CBSH2, CBSH2_RTC],
            Self::Scalability | Self::Growth => &[NONE, RTC],
            Self::Overhead | Self::Conflicts => &[RTC],
            Self::TwoAgent => &[PAIRS_NONE, PAIRS_RTC],
        }
    }

    /// Whether it runs on the suite's agent counts, rather than on instances of its own.
    pub fn uses_suite(self) -> bool {
        !matches!(self, Self::Scalability | Self::TwoAgent | Self::Growth) && !self.climbs()
    }
}
