//! The paths that took long to find. Rounds differ in few deadlines, so the same constraint sets come again.

use mapf_core::Path;
use mapf_lowlevel::ConstraintSet;
use rustc_hash::FxHashMap;

/// Past so many steps in all, the paths are forgotten.
const MAX_STEPS: usize = if cfg!(test) { 300 } else { 1 << 21 };

pub(super) struct Found {
    pub path: Path,
    /// The conflicts that it had then. No path of its length had fewer.
    pub conflicts: usize,
}

/// The path last found for each set.
#[derive(Default)]
pub(super) struct Recall {
    paths: FxHashMap<ConstraintSet, Found>,
    steps: usize,
}

impl Recall {
    pub fn get(&self, set: ConstraintSet) -> Option<&Found> {
        self.paths.get(&set)
    }

    pub fn insert(&mut self, set: ConstraintSet, found: Found) {
        if self.steps > MAX_STEPS {
            *self = Self::default();
        }
        self.steps += found.path.vertices().len();
        self.paths.insert(set, found);
    }
}
