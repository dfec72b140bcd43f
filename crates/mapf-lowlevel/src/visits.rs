//! The stays of all paths by tile. A path is put in with one entry for each tile, and a question about a tile
//! reads only the stays of its time.

use std::sync::Arc;

use mapf_core::{AgentId, Tiles, Time, Vertex};
use smallvec::SmallVec;

use crate::holding::Stay;
use crate::planes::bits;

/// A first and a last time with none between them.
const NEVER: [Time; 2] = [Time::MAX, 0];

/// Room for the stays that a question gathers.
pub(crate) type Gathered = SmallVec<[Stay; 8]>;

/// A stay, with the bits of its place and of the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub place: Vertex,
    pub stay: Stay,
    pub bits: [u8; 2],
}

/// A run of one agent's stops on one tile.
#[derive(Clone, Copy, Debug)]
struct Visit {
    cells: u64,
    agent: AgentId,
    stops: [u32; 2],
}

/// The visits to one tile. Their first and last times lie apart, since most visits are read no further.
#[derive(Clone, Debug, Default)]
struct Ledger {
    times: Vec<[Time; 2]>,
    visits: Vec<Visit>,
}

#[derive(Clone, Debug, Default)]
struct Route {
    stops: Vec<Stop>,
    /// The tile of each visit.
    tiles: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Visits {
    pub tiles: Arc<Tiles>,
    /// By tile, and by agent.
    ledgers: Vec<Ledger>,
    routes: Vec<Route>,
}

/// The cells and the times that some stops span.
fn extent(stops: &[Stop]) -> (u64, [Time; 2]) {
    stops.iter().fold((0, NEVER), |(cells, [first, last]), Stop { stay, bits, .. }| {
        (cells | 1 << bits[0], [first.min(stay.from), last.max(stay.to)])
    })
}

impl Visits {
    pub fn new(tiles: Arc<Tiles>, agents: usize) -> Self {
        let ledgers = vec![Ledger::default(); tiles.tiles.len()];
        Self { tiles, ledgers, routes: vec![Route::default(); agents] }
    }

    #[inline]
    pub fn stop(&self, place: Vertex, stay: Stay) -> Stop {
        Stop { place, stay, bits: [place, stay.next].map(|it| self.tiles.slot(it).1 as u8) }
    }

    /// The stops of a path, cut into runs on one tile.
    fn runs<'a>(tiles: &'a Tiles, stops: &'a [Stop]) -> impl Iterator<Item = (usize, &'a [Stop])> {
        let tile = |stop: &Stop| tiles.slot(stop.place).0;
        stops.chunk_by(move |a, b| tile(a) == tile(b)).map(move |run| (tile(&run[0]), run))
    }

    pub fn insert(&mut self, agent: AgentId, stops: Vec<Stop>) {
        let (route, mut end) = (&mut self.routes[agent.index()], 0);
        for (tile, run) in Self::runs(&self.tiles, &stops) {
            let ((cells, times), start) = (extent(run), end);
            end += run.len() as u32;
            self.ledgers[tile].times.push(times);
            self.ledgers[tile].visits.push(Visit { cells, agent, stops: [start, end] });
            route.tiles.push(tile);
        }
        route.stops = stops;
    }

    pub fn remove(&mut self, agent: AgentId) {
        for tile in self.routes[agent.index()].tiles.drain(..) {
            let Ledger { times, visits } = &mut self.ledgers[tile];
            if let Some(index) = visits.iter().rposition(|it| it.agent == agent) {
                times.swap_remove(index);
                visits.swap_remove(index);
            }
        }
    }

    /// Shows the stops on some cells of a tile: all that are in `first..=last`, and a few more.
    #[inline]
    pub fn around(
        &self,
        (tile, cells): (usize, u64),
        [first, last]: [Time; 2],
        mut show: impl FnMut(AgentId, &[Stop]),
    ) {
        let Ledger { times, visits } = &self.ledgers[tile];
        for (times, visits) in times.chunks(64).zip(visits.chunks(64)) {
            let is_near = |it: &[Time; 2]| u64::from((it[0] <= last) & (it[1] >= first));
            let near = times.iter().rev().fold(0, |all, it| all << 1 | is_near(it));
            for visit in bits(near).map(|index| &visits[index as usize]) {
                if visit.cells & cells != 0 {
                    let [start, end] = visit.stops.map(|index| index as usize);
                    show(visit.agent, &self.routes[visit.agent.index()].stops[start..end]);
                }
            }
        }
    }

    /// Finds the stays at a place that reach into `first..=last`, by their first times.
    #[inline(never)]
    pub fn gather(&self, place: Vertex, [first, last]: [Time; 2], found: &mut Gathered) {
        found.clear();
        let (tile, bit) = self.tiles.slot(place);
        let is_there =
            |it: &&Stop| (it.place == place) & (it.stay.from <= last) & (it.stay.to >= first);
        self.around((tile, 1 << bit), [first, last], |_, stops| {
            stops.iter().filter(is_there).for_each(|it| found.push(it.stay));
        });
        found.sort_unstable_by_key(|stay| (stay.from, stay.agent));
    }

    /// Shows each of a path's stops with the stays at its place that it might meet.
    pub fn meet(&self, own: &[Stop], mut show: impl FnMut(&Stop, &Stay)) {
        // By cell, the times at which another stay could meet the run.
        let mut danger = [NEVER; 64];
        for (tile, run) in Self::runs(&self.tiles, own) {
            for Stop { stay, bits, .. } in run {
                let times = &mut danger[usize::from(bits[0] % 64)];
                *times = [times[0].min(stay.from.saturating_sub(1)), times[1].max(stay.to)];
            }
            let (cells, [first, last]) = extent(run);
            self.around((tile, cells), [first.saturating_sub(1), last], |agent, stops| {
                for other in if agent == run[0].stay.agent { &[] } else { stops } {
                    let [first, last] = danger[usize::from(other.bits[0] % 64)];
                    if (other.stay.from <= last) & (other.stay.to >= first) {
                        let there = run.iter().filter(|own| own.place == other.place);
                        there.for_each(|own| show(own, &other.stay));
                    }
                }
            });
            run.iter().for_each(|stop| danger[usize::from(stop.bits[0] % 64)] = NEVER);
        }
    }
}
