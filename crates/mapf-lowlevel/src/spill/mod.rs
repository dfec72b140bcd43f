//! Paths with few conflicts on a grid, and MDDs of poses, 64 cells at a time, where little time is to spare.
//!
//! As in a [tide](crate::tide), a pose at level f stands for the time f minus its distance to the target. A
//! search floods every level up to the greatest length. A step that meets another agent is put off until the
//! flood has come to rest, and then spills over. So a conflict counts for each timestep that it lasts, and
//! once however many agents it is with.

mod flood;
mod layout;
mod mdd;
mod path;
mod terrain;

use mapf_core::{Time, Vertex};

use crate::Marks;
use crate::planes::Link;
use crate::query::{Query, Task};
use terrain::Terrain;

/// The cells of one plane at one level.
#[derive(Clone, Copy, Default)]
struct Sheet {
    /// Those that are reached, or that a constraint closes.
    seen: u64,
    /// What has been entered, and not yet left.
    fresh: u64,
    /// Those that other agents hold.
    taken: u64,
    /// By [`lane`]: those that a step may not enter, or only by a swap.
    guarded: [u64; 4],
    /// The last of its gains.
    gain: u32,
}

/// Cells of a sheet that were reached with so many conflicts. Gain 0 has none, and ends each list.
#[derive(Clone, Copy, Default)]
struct Gain {
    cells: u64,
    conflicts: u32,
    earlier: u32,
}

/// A plane that the search has come to.
#[derive(Clone, Copy)]
struct Spot {
    plane: u32,
    /// Where its links begin, where the inner ones end, and where all do.
    links: [u32; 3],
    /// A bit for each level with fresh cells. It is queued if there are any.
    pending: u64,
}

/// Some cells, by spot and level.
type Cells = (usize, usize, u64);

#[derive(Default)]
pub(crate) struct Spill {
    spot_of: Marks,
    spots: Vec<Spot>,
    sheets: Vec<Sheet>,
    links: Vec<Link>,
    gains: Vec<Gain>,
    queue: Vec<u32>,
    /// What one more conflict leads to.
    later: Vec<Cells>,
}

/// One search. Its levels are counted from `first`.
struct Search<'a, T> {
    spill: &'a mut Spill,
    task: &'a Task<'a>,
    terrain: &'a T,
    /// The other agents, if they are to be avoided.
    query: Option<&'a Query<'a>>,
    first: Time,
    levels: usize,
    conflicts: u32,
}

/// The direction of a step, from how far it rotates a bit. Other steps between poses share the first.
#[inline(always)]
fn lane(rotation: u32) -> usize {
    match rotation % 64 {
        8 => 1,
        7 | 63 => 2,
        56 => 3,
        _ => 0,
    }
}

impl Spill {
    /// Whether it serves for the paths of a task from one length to another.
    pub fn serves(task: &Task<'_>, [shortest, longest]: [Time; 2]) -> bool {
        shortest > 0 && longest - task.least_f() < u64::BITS
    }
}

impl<'a, T: Terrain> Search<'a, T> {
    /// It has entered the starts.
    fn new(
        spill: &'a mut Spill,
        (task, terrain): (&'a Task<'a>, &'a T),
        query: Option<&'a Query<'a>>,
        length: Time,
    ) -> Self {
        spill.spot_of.reset(terrain.count());
        spill.spots.clear();
        spill.sheets.clear();
        spill.links.clear();
        spill.gains.clear();
        spill.gains.push(Gain::default());
        spill.queue.clear();
        spill.later.clear();
        let first = task.least_f();
        let levels = (length + 1 - first) as usize;
        let mut search = Self { spill, task, terrain, query, first, levels, conflicts: 0 };
        search.constrain();
        for &start in task.starts {
            search.lay_out_at(start, 0).into_iter().for_each(|cells| search.enter(cells));
        }
        search
    }

    /// The level of a pose at a time, if the search has it.
    #[inline]
    fn level(&self, pose: Vertex, time: Time) -> Option<usize> {
        let level = (time + self.task.distances.estimate(pose)).wrapping_sub(self.first);
        Some(level as usize).filter(|&level| level < self.levels)
    }

    fn time(&self, pose: Vertex, level: usize) -> Time {
        self.first + level as Time - self.task.distances.estimate(pose)
    }

    #[inline(always)]
    fn sheet(&mut self, spot: usize, level: usize) -> &mut Sheet {
        &mut self.spill.sheets[spot * self.levels + level]
    }

    #[inline(always)]
    fn spot_of(&self, plane: u32) -> Option<usize> {
        self.spill.spot_of.get(Vertex::new(plane as usize))
    }

    /// The index of a pose's sheet at a time, and its cell, if that is laid out.
    #[inline(always)]
    fn find(&self, pose: Vertex, time: Time) -> Option<(usize, u64)> {
        let (level, (plane, bit)) = (self.level(pose, time)?, self.terrain.slot(pose));
        Some((self.spot_of(plane)? * self.levels + level, 1 << bit))
    }

    /// What a sheet has gained, last first.
    #[inline(always)]
    fn gains(&self, sheet: usize) -> impl Iterator<Item = Gain> {
        let gain = |index: u32| (index > 0).then(|| self.spill.gains[index as usize]);
        std::iter::successors(gain(self.spill.sheets[sheet].gain), move |it| gain(it.earlier))
    }

    /// The fewest conflicts with which a pose is reached at a time, if it is so far.
    #[inline(always)]
    fn reached(&self, pose: Vertex, time: Time) -> Option<u32> {
        let (sheet, cell) = self.find(pose, time)?;
        Some(self.gains(sheet).find(|gain| gain.cells & cell != 0)?.conflicts)
    }

    /// 1 if a step that ends at `time` meets anybody, and else 0. `None` if it is forbidden.
    fn step_cost(&self, from: Vertex, to: Vertex, time: Time) -> Option<u32> {
        let (task, (sheet, cell)) = (self.task, self.find(to, time)?);
        let Sheet { taken, guarded, .. } = self.spill.sheets[sheet];
        // Only a swap guards a move that the table allows, unless rules of motion give a lane other steps.
        let swaps = |query: &Query<'_>| {
            guarded[lane(64 + cell.trailing_zeros() - self.terrain.slot(from).1)] & cell != 0
                && task.position(from) != task.position(to)
                && (!query.occupancy.has_rules() || query.step_cost(from, to, time) > 0)
        };
        let meets = || u32::from(taken & cell != 0 || self.query.is_some_and(swaps));
        task.table.allows(from, to, time).then(meets)
    }
}
