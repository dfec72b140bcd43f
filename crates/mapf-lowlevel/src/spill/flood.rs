//! Every step that takes no further conflict.

use super::terrain::Terrain;
use super::{Cells, Gain, Search, Sheet, Spot, lane};
use crate::Interrupted;
use crate::interrupt::Meter;
use crate::planes::{Link, bits};

/// The work of laying a plane out, and of flooding one of its sheets.
const PLANE_WORK: usize = 8;
const SHEET_WORK: usize = 1;

impl<T: Terrain> Search<'_, T> {
    /// Floods until no cell is fresh.
    pub(super) fn flood(&mut self, meter: &mut Meter) -> Result<(), Interrupted> {
        let mut head = 0;
        while let Some(&spot) = self.spill.queue.get(head) {
            let (spot, known, mut sheets) = (spot as usize, self.spill.spots.len(), 0);
            while let pending @ 1.. = self.spill.spots[spot].pending {
                self.leave(spot, pending.trailing_zeros() as usize);
                sheets += 1;
            }
            meter.add(SHEET_WORK * sheets + PLANE_WORK * (self.spill.spots.len() - known))?;
            head += 1;
        }
        self.spill.queue.clear();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, (spot, level, cells): Cells) {
        let &mut Sheet { seen, taken, .. } = self.sheet(spot, level);
        if cells & taken & !seen != 0 {
            self.spill.later.push((spot, level, cells & taken));
        }
        self.freshen((spot, level, cells & !taken));
    }

    #[inline(always)]
    pub(super) fn freshen(&mut self, (spot, level, cells): Cells) {
        let sheet = self.sheet(spot, level);
        let cells = cells & !sheet.seen;
        if cells != 0 {
            sheet.fresh |= cells;
            let pending = &mut self.spill.spots[spot].pending;
            self.spill.queue.extend((*pending == 0).then_some(spot as u32));
            *pending |= 1 << level;
        }
    }

    /// Takes every step from a sheet's fresh cells.
    #[inline(always)]
    fn leave(&mut self, spot: usize, level: usize) {
        let (Spot { plane, links, .. }, sheet) = (self.spill.spots[spot], *self.sheet(spot, level));
        let [start, inner, end] = links.map(|index| index as usize);
        let (open, mut cells, mut new) = (!(sheet.seen | sheet.taken), sheet.fresh, sheet.fresh);
        while new != 0 {
            let step = |it: &Link| it.step(new) & !sheet.guarded[lane(it.rotation.into())];
            new = self.spill.links[start..inner].iter().fold(0, |all, it| all | step(it));
            new &= open & !cells;
            cells |= new;
        }
        let gain = self.spill.gains.len() as u32;
        self.spill.gains.push(Gain { cells, conflicts: self.conflicts, earlier: sheet.gain });
        *self.sheet(spot, level) = Sheet { seen: sheet.seen | cells, fresh: 0, gain, ..sheet };
        if level + 1 < self.levels {
            self.enter((spot, level + 1, cells));
        }
        for index in start..end {
            let link = self.spill.links[index];
            let (entered, level) = (link.step(cells), level + usize::from(link.rise));
            if level >= self.levels {
                break;
            } else if entered != 0 {
                let to = if link.to == plane { spot } else { self.spot(link.to) };
                let guarded = self.sheet(to, level).guarded[lane(link.rotation.into())];
                self.enter((to, level, entered & !guarded));
                if entered & guarded != 0 {
                    self.enter_guarded((plane, link), (to, level, entered & guarded));
                }
            }
        }
        if self.sheet(spot, level).fresh == 0 {
            self.spill.spots[spot].pending &= !(1 << level);
        }
    }

    #[inline(never)]
    fn enter_guarded(&mut self, (plane, link): (u32, Link), (spot, level, cells): Cells) {
        for bit in bits(cells & !self.sheet(spot, level).seen) {
            let from = self.terrain.pose(plane, (64 + bit - u32::from(link.rotation)) % 64);
            let step = from.zip(self.terrain.pose(link.to, bit));
            match step.and_then(|(from, to)| self.step_cost(from, to, self.time(to, level))) {
                Some(0) => self.freshen((spot, level, 1 << bit)),
                Some(_) => self.spill.later.push((spot, level, 1 << bit)),
                None => {}
            }
        }
    }
}
