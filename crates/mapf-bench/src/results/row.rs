//! One run's record. Its fields, in order, are the CSV's columns and the store's encoding: any
//! change to them is a new format.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::suite::{Case, ScenarioKind};

/// How a run ended. The first five are the solver's own verdicts. Stored by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Optimal,
    Bounded,
    Unsolvable,
    Feasible,
    #[default]
    Unsolved,
    /// Solved, but after the time limit.
    Late,
    /// Still running well after the time limit.
    Killed,
    /// Over the memory limit.
    Memory,
    /// Ended without a readable answer.
    Crashed,
    /// The plan, or what was claimed of it, is wrong.
    Invalid,
    /// Not attempted, since the solver failed on a part of the instance, or was left out of it.
    Skipped,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub solver: String,
    pub map: String,
    pub scenario: u32,
    pub agents: u32,
    pub status: Status,
    /// The wall-clock time of the whole process.
    pub seconds: f64,
    pub peak_kib: Option<u64>,
    pub cost: Option<u64>,
    pub lower_bound: Option<u64>,
    pub expanded: Option<u64>,
    pub rectangle_splits: Option<u64>,
    pub target_splits: Option<u64>,
    pub corridor_splits: Option<u64>,
    pub rectangle_micros: Option<u64>,
    pub corridor_micros: Option<u64>,
    pub pairs: Option<u64>,
    pub pairs_over_1: Option<u64>,
    pub pairs_over_2: Option<u64>,
    pub pairs_over_9: Option<u64>,
    pub pairs_over_99: Option<u64>,
    pub pairs_over_999: Option<u64>,
    pub note: String,
    /// Format 1 lacks it.
    #[serde(default)]
    pub scenario_kind: ScenarioKind,
    /// Formats 1 and 2 lack it, and the next.
    #[serde(default)]
    pub certificate_bytes: Option<u64>,
    /// Set only if the checker confirmed what the run claims.
    #[serde(default)]
    pub check_seconds: Option<f64>,
}

impl Row {
    pub fn new(solver: &str, case: &Case, status: Status) -> Self {
        let Case { map, kind: scenario_kind, scenario, agents } = case.clone();
        Self {
            solver: solver.to_owned(),
            map,
            scenario,
            agents,
            status,
            scenario_kind,
            ..Self::default()
        }
    }

    pub fn case(&self) -> Case {
        Case {
            map: self.map.clone(),
            kind: self.scenario_kind,
            scenario: self.scenario,
            agents: self.agents,
        }
    }

    pub fn solved(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Bounded | Status::Unsolvable)
    }

    pub fn attempted(&self) -> bool {
        self.status != Status::Skipped
    }
}
