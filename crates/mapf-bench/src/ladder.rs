//! What a solver's rows say of a scenario's ladder: its reach, and the instances beyond that.

use std::collections::BTreeMap;

use crate::results::{Request, Set};
use crate::suite::Case;

/// The names of the instances that [`beyond`] gives.
pub const LEVELS: [&str; 4] = ["1.25×", "2×", "4×", "crowded"];
/// The most agents of the crowded instance.
const CROWD: u32 = 1000;

/// Each scenario's rungs. Where two requests climb one scenario on different ladders, the later counts.
pub fn all(set: &Set, requests: &[&Request]) -> Vec<Vec<Case>> {
    let ladders = requests.iter().flat_map(|request| request.ladders(&set.sizes));
    let named = ladders.filter_map(|rungs| Some((rungs.first()?.scenario_file(), rungs)));
    BTreeMap::from_iter(named).into_values().collect()
}

/// `None` until the climb has ended, at a miss or at the top.
pub fn reach(set: &Set, solver: &str, rungs: &[Case]) -> Option<u32> {
    let mut most = 1;
    for rung in rungs {
        if !set.get(solver, rung).filter(|row| row.attempted())?.solved() {
            break;
        }
        most = rung.agents;
    }
    Some(most)
}

/// The instance of each of [`LEVELS`], once the climb has ended. Several may be the same.
pub fn beyond(set: &Set, solver: &str, rungs: &[Case]) -> Option<[Case; 4]> {
    let (reach, rung) = (reach(set, solver, rungs)?, rungs.first()?);
    let size = *set.sizes.get(&rung.scenario_file())?;
    Some(counts(reach, size).map(|agents| Case { agents, ..rung.clone() }))
}

fn counts(reach: u32, size: u32) -> [u32; 4] {
    let multiple = |quarters: u32| reach.saturating_mul(quarters).div_ceil(4);
    [multiple(5), multiple(8), multiple(16), CROWD].map(|count| count.min(size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multiples_round_up_and_only_the_crowd_stops_at_a_thousand() {
        assert_eq!(counts(1, 32), [2, 2, 4, 32]);
        assert_eq!(counts(115, 409), [144, 230, 409, 409]);
        assert_eq!(counts(600, 2000), [750, 1200, 2000, 1000]);
    }
}
