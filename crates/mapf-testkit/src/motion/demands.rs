//! Constraints that one agent's path must obey, or must break, read a step at a time.

use mapf_core::{Time, Vertex};
use mapf_lowlevel::Constraint;

use super::places::{Claim, Places};
use crate::moves::horizon;

/// A bit for each constraint that must be broken, and has been.
pub type Broken = u8;

#[derive(Clone, Default)]
pub struct Demands {
    pub obeyed: Vec<Constraint>,
    pub broken: Vec<Constraint>,
}

impl Demands {
    /// From this time on, all times are alike.
    pub fn horizon(&self) -> Time {
        let all = self.obeyed.iter().chain(&self.broken);
        all.map(|it| horizon(it) + 2).max().unwrap_or(0)
    }

    /// What is broken after a step that ends at `time`, unless the step is ruled out. If it is the path's last,
    /// `rest` is the claim of every later one.
    pub fn after(
        &self,
        places: &Places<'_>,
        before: Broken,
        (claim, time): (&Claim, Time),
        rest: Option<&Claim>,
    ) -> Option<Broken> {
        let breaks = |constraint: &Constraint| match (constraint, rest) {
            (&Constraint::MinLength(least), Some(_)) => time < least,
            (&Constraint::MaxLength(most), _) => time > most,
            _ => {
                let mut later = rest
                    .into_iter()
                    .flat_map(|rest| (time + 1..=self.horizon() + 1).map(move |it| (rest, it)));
                step_breaks(places, constraint, claim, time)
                    || later.any(|(rest, time)| step_breaks(places, constraint, rest, time))
            }
        };
        let now = self.broken.iter().enumerate().map(|(bit, it)| Broken::from(breaks(it)) << bit);
        let broken = now.fold(before, |all, bit| all | bit);
        let is_enough = rest.is_none() || broken.count_ones() as usize == self.broken.len();
        (is_enough && !self.obeyed.iter().any(breaks)).then_some(broken)
    }
}

fn step_breaks(places: &Places<'_>, constraint: &Constraint, claim: &Claim, now: Time) -> bool {
    // Whether the step holds the place, if it tells of a time in `from..=to`.
    let holds = |place: Vertex, from: Time, to: Time| {
        let (bits, lag) = places.named(place);
        now.checked_sub(lag)
            .filter(|time| (from..=to).contains(time))
            .map(|_| claim.uses & bits != 0)
    };
    match *constraint {
        Constraint::Vertex { vertex, time } => holds(vertex, time, time) == Some(true),
        Constraint::Landmark { vertex, time } => holds(vertex, time, time) == Some(false),
        Constraint::Range { vertex, from, to } => holds(vertex, from, to) == Some(true),
        Constraint::Barrier(ref nodes) => {
            nodes.iter().any(|&(place, time)| holds(place, time, time) == Some(true))
        }
        Constraint::Edge { from, to, time } => now == time && claim.arrival == Some([from, to]),
        _ => false,
    }
}
