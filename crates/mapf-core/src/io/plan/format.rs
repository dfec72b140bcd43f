//! The formats of plans, and what they record beside one.

use std::path::Path;

/// Opens our binary format, before its version.
pub(super) const MAGIC: &[u8] = b"MAPFPLAN";

/// A file format for plans.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PlanFormat {
    /// Our versioned JSON. Needs the feature `json`.
    Json,
    /// Our versioned, compact binary format. Needs the feature `bincode`.
    Bincode,
    /// Lines of `Agent 0: (row,col)->(row,col)->`, as CBSH2-RTC writes them.
    Paths,
    /// libMultiRobotPlanning's YAML `schedule`. Needs the feature `yaml`.
    Schedule,
    /// MAPF Tracker's CSV, for grids only. Needs the feature `csv`.
    Tracker,
    /// Lines of `0:(x,y),(x,y),`, as LaCAM and PIBT write them, for grids only.
    Lacam,
}

impl PlanFormat {
    /// The format that a file's extension stands for.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        Some(match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "json" => Self::Json,
            "bin" | "bincode" => Self::Bincode,
            "txt" | "paths" => Self::Paths,
            "yaml" | "yml" => Self::Schedule,
            "csv" => Self::Tracker,
            _ => return None,
        })
    }
}

/// What [`PlanFormat::Tracker`] records beside a plan, and tells its rows apart by.
/// [`PlanFormat::Lacam`] records the map's name. Start from the default: all empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlanLabel {
    /// The map's name without its extension, such as `random-32-32-20`.
    pub map_name: String,
    /// The kind of scenario, such as `random` or `even`.
    pub scenario_type: String,
    /// The scenario's number.
    pub scenario_number: Option<u32>,
    /// A proven lower bound on the sum of costs.
    pub lower_bound: Option<u64>,
}

impl PlanLabel {
    /// The benchmark's names for the instance in this file: its scenarios are called `MAP-TYPE-NUMBER.scen`.
    /// Not part of the stable interface.
    #[doc(hidden)]
    pub fn of_files(file: &Path, map: Option<&Path>) -> Self {
        let stem =
            |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut label = Self { map_name: stem(map.unwrap_or(file)), ..Self::default() };
        if let [number, kind, _] = stem(file).rsplitn(3, '-').collect::<Vec<_>>()[..]
            && let Ok(number) = number.parse()
        {
            (label.scenario_type, label.scenario_number) = (kind.to_owned(), Some(number));
        }
        label
    }
}
