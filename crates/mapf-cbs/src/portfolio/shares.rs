//! How a solve divides its work.
//!
//! A search's *promise* is what as much work again should take off the gap between the bounds, and its
//! *merit* follows from its promise for a unit of work. Shares are in proportion to the merits. The exact
//! search is owed more than its promise, since it alone can end the solve.

use crate::context::Purpose;

/// Until so much work is done, about 10 ms of it, the exact search runs alone.
const HEAD_START: u64 = 250_000;
/// The same for a puzzle, where a millisecond of splitting is already a bad sign.
const PUZZLE_HEAD_START: u64 = 25_000;
/// The work without a plan, for each vertex, before asking whether there is one. Less would answer
/// sooner on a large map, and cost more where a plan was about to be found.
const DOUBT: u64 = 2;
/// The same for each step of the shortest paths, before a plan is constructed. LaCAM's are far better.
const LAST_RESORT: u64 = 1_000;
/// Plans get their full share once the exact search has taken so much work, or is bound to. Less would
/// slow quick solves, and more would give worse plans at short limits.
const RAMP: f64 = 4e6;
/// The least that a conflict of the root will cost the exact search.
const CONFLICT_WORK: u64 = 2_000;
/// What the chance of a proof is worth, in square roots of the gap: a wider gap is a greater prize, and
/// less likely won. It trades plans for reach.
const PROOF: f64 = 2.0;
/// What a step of the bound is worth, in steps of a plan's cost. Bounds are the harder to move.
const BOUND: f64 = 4.0;
/// A record of less work than this says little.
const SETTLING: u64 = 25_000;
/// The least and the most that plans get, beside the exact search's 1. They never starve on all threads.
const PLAN_SHARES: [f64; 2] = [0.04, 3.0];
/// Plans can earn as much as the exact search only if the gap is so large a part of the bound: a narrow one
/// promises a proof, and leaves them little to gain. Repair gains less for its work than the textbook's searches do.
const WIDE_GAP: f64 = 0.005;
const WIDE_GAP_OF_REPAIR: f64 = 0.05;
/// At so many times that gap no proof is near, and they get as much whatever their record. In a maze they gain
/// seldom, and then much. More would cost the bound too much where plans have stalled.
const HOPELESS: f64 = 10.0;
/// The least part of the plans' share for each of their searches. One without a record needs some work to earn one.
const TRIAL: f64 = 0.12;
/// The most while there is no plan.
const FIRST_PLAN_SHARE: f64 = 12.0;

/// What is known of a solve's prospects. None of it depends on the clock.
pub(super) struct Outlook {
    /// All the work done.
    pub work: u64,
    pub lower_bound: u64,
    pub vertices: u64,
    /// The conflicts of the root plan so far.
    pub root_conflicts: u64,
    /// Whether a factor above 1 is accepted.
    pub is_bounded: bool,
    pub has_plan: bool,
    /// The gap over the lower bound, once there is a plan.
    pub relative_gap: f64,
    /// Whether this is the only thread, or the last of several.
    pub is_last_thread: bool,
    pub is_only_thread: bool,
    pub certifies: bool,
    /// Whether a first plan takes long, as it does by repair.
    pub plans_slowly: bool,
    /// Whether a node limit could end the solve before the search for a first plan has had a turn.
    pub needs_plan_first: bool,
    /// The merit of the exact search, and that of the anytime searches together.
    pub exact_merit: f64,
    pub plan_merit: f64,
}

/// The square of what a search promises for a unit of work. A higher power would follow noise.
pub(super) fn merit(purpose: Purpose, promise: f64, work: u64, gap: f64) -> f64 {
    let worth = match purpose {
        Purpose::Exact => BOUND * promise + PROOF * gap.sqrt(),
        _ => promise,
    };
    ((worth + 0.01) / (work + SETTLING) as f64).powi(2)
}

impl Outlook {
    /// The work that a search gets, relative to the others.
    pub fn share(&self, purpose: Purpose, merit: f64) -> f64 {
        // EECBS often ends soon after its root, which takes work in proportion to the paths' lengths.
        let is_early = self.work < HEAD_START + 30 * self.lower_bound;
        match purpose {
            _ if self.needs_plan_first && is_early && !self.has_plan => {
                f64::from(purpose == Purpose::Plan)
            }
            Purpose::Bounded if is_early => 5.0,
            Purpose::Bounded => 0.7,
            Purpose::Exact if self.is_bounded => 0.3,
            Purpose::Exact => 1.0,
            Purpose::Improvement if !self.has_plan => 0.0,
            Purpose::Plan | Purpose::Improvement => {
                self.plans() * (merit / self.plan_merit).max(TRIAL)
            }
            Purpose::Puzzle => self.after(PUZZLE_HEAD_START, 2.0) + self.after(HEAD_START, 6.0),
            // A plan ends this search, and on most instances one is found long before the share grows.
            Purpose::Deadlock => {
                self.after(PUZZLE_HEAD_START, 0.01) + self.after(4 * HEAD_START, 0.03)
            }
            Purpose::Feasibility if self.has_plan => 0.0,
            // A certificate cannot hold its verdict, so the joint searches get some seconds to find one that it can.
            Purpose::Feasibility if self.certifies => {
                self.after(200 * HEAD_START + DOUBT * self.vertices, 1.0)
            }
            // The head start lets the joint searches name a smallest group first.
            Purpose::Feasibility => self.after(2 * HEAD_START + DOUBT * self.vertices, 1.0),
            Purpose::Construction => {
                self.after(2 * HEAD_START + LAST_RESORT * self.lower_bound, 25.0)
            }
        }
    }

    /// What the anytime searches get together.
    fn plans(&self) -> f64 {
        let [least, most] = PLAN_SHARES;
        let wide = if self.plans_slowly { WIDE_GAP_OF_REPAIR } else { WIDE_GAP };
        let most = match self.has_plan {
            true => (self.relative_gap / wide).clamp(least, most),
            false => FIRST_PLAN_SHARE,
        };
        let earned = match self.has_plan {
            true => {
                let owed = (self.relative_gap / (HOPELESS * wide)).min(1.0).powi(2);
                (self.plan_merit / self.exact_merit).max(owed)
            }
            false => 1.0,
        };
        if self.is_bounded {
            return earned.clamp(least, 1.0);
        }
        // While a proof may be near, one thread's share is enough for plans.
        if self.has_plan && !self.is_last_thread && self.relative_gap < HOPELESS * wide {
            return 0.0;
        }
        let [spent, owed] =
            [self.work, CONFLICT_WORK * self.root_conflicts].map(|it| it as f64 / RAMP);
        let ramp = match self.has_plan {
            true => (spent + owed).min(1.0),
            false if self.plans_slowly => spent.min(0.5) + owed,
            false if self.is_only_thread => spent + owed,
            // The two searches for a first plan divide their share, on one thread or on two.
            false => (spent + owed) / 2.0,
        };
        self.after(HEAD_START, (ramp * earned).clamp(least, most))
    }

    fn after(&self, work: u64, share: f64) -> f64 {
        if self.work < work { 0.0 } else { share }
    }
}
