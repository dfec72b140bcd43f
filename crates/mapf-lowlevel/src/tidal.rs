//! The answers of [`crate::reach`] for a plain agent on a grid, several times sooner, from a [`Tide`].
//!
//! A landmark closes other cells at every level, so it is no flip. It cuts the path into *legs*, with a run each.

use mapf_core::{Grid, Tiles, Time, Vertex};

use crate::interrupt::Meter;
use crate::query::Task;
use crate::tide::{Flip, OPEN, Run, Slopes, Tide, WON};
use crate::{Interrupted, Mdd, Window};

/// So many windows of an MDD take as long as a look at one tile.
const WINDOWS_PER_UNIT: usize = 6;

/// A time, and where the agent is then.
type Node = (Time, Vertex);

/// A task whose landmarks all come before the agent may rest.
#[derive(Clone, Copy)]
pub(crate) struct Tiled<'a> {
    pub task: Task<'a>,
    pub grid: &'a Grid,
    pub tiles: &'a Tiles,
    pub slopes: &'a Slopes,
}

impl<'a> Tiled<'a> {
    fn level(&self, (time, vertex): Node) -> Time {
        time + self.task.distances.estimate(vertex)
    }

    fn flip(&self, vertex: Vertex, level: Time) -> Flip {
        let (tile, bit) = self.tiles.slot(vertex);
        Flip { level, tile: tile as u32, cells: 1 << bit, lane: OPEN }
    }

    /// The side of `vertex` that its neighbour is on.
    fn side(&self, vertex: Vertex, neighbour: Vertex) -> Option<usize> {
        let (x, y) = self.grid.cell(vertex);
        let around = [(x + 1, y), (x, y + 1), (x.wrapping_sub(1), y), (x, y.wrapping_sub(1))];
        around.iter().position(|&cell| cell == self.grid.cell(neighbour))
    }

    /// Bars the step into `vertex` from `neighbour` at one level.
    fn bar(&self, [vertex, neighbour]: [Vertex; 2], level: Time) -> impl Iterator<Item = Flip> {
        let flips = [level, level + 1].map(|level| self.flip(vertex, level));
        let sides = self.side(vertex, neighbour).into_iter();
        sides.flat_map(move |lane| flips.map(|flip| Flip { lane, ..flip }))
    }

    /// What the constraints on these times do to a forward run. An empty flip makes it stop at the level `hold`.
    fn flips(&self, [first, last]: [Time; 2], hold: Time) -> impl Iterator<Item = Flip> {
        let table = self.task.table;
        let ranges = table.ranges.iter().filter(move |it| it.1.max(first) <= it.2.min(last));
        let cells = ranges.flat_map(move |&(vertex, from, to)| {
            [from, to.min(last) + 1].map(|time| self.flip(vertex, self.level((time, vertex))))
        });
        let edges = table.edges.iter().filter(move |edge| (first..=last).contains(&edge.1));
        let edges =
            edges.flat_map(|&(to, time, from)| self.bar([to, from], self.level((time, to))));
        cells.chain(edges).chain([Flip { level: hold, tile: 0, cells: 0, lane: OPEN }])
    }

    fn forward(&self, from: Node, last: Time) -> Run<'a> {
        let (Self { tiles, slopes, .. }, levels) = (*self, [self.level(from), last]);
        Run { tiles, slopes, is_backward: false, source: from.1, levels }
    }
}

#[derive(Default)]
pub(crate) struct Tidal {
    tide: Tide,
    forward_log: Vec<Flip>,
    /// The newest window of each tile's bits.
    window_of: Vec<u32>,
}

impl Tidal {
    /// The length of a shortest path, if it is at most `limit`.
    pub fn length(
        &mut self,
        tiled: &Tiled<'_>,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let Task { table, target, graph, starts, .. } = tiled.task;
        let (limit, mut from) = (limit.min(table.max_length), (0, starts[0]));
        if tiled.task.may_rest_at(from.1) {
            return Ok(Some(0));
        } else if table.hold > limit {
            return Ok(None);
        }
        for &(time, vertex) in &table.landmarks {
            // It is enough to come within the landmark's safe interval.
            let safe = table.of(vertex).0.iter().find(|it| it.from <= time && time <= it.to);
            let last = tiled.level((time, vertex));
            let Some(safe) = safe.filter(|_| last <= limit) else { return Ok(None) };
            let hold = tiled.level((safe.from, vertex));
            let is_done = |tide: &Tide, level| level >= hold && tide.covers(tiled.tiles, vertex);
            self.tide.reset(tiled.tiles, tiled.flips([from.0, time], hold));
            if self.tide.run(&tiled.forward(from, last), (vertex, is_done), meter)?.is_none() {
                return Ok(None);
            }
            from = (time, vertex);
        }
        let is_done = |tide: &Tide, time| {
            let enters =
                |&at: &Vertex| tide.covers(tiled.tiles, at) && table.allows(at, target, time);
            time >= table.hold && graph.predecessors(target).iter().any(enters)
        };
        self.tide.reset(tiled.tiles, tiled.flips([from.0, limit], table.hold));
        self.tide.run(&tiled.forward(from, limit), (target, is_done), meter)
    }

    /// As [`Reach::arrival`](crate::reach::Reach::arrival), if there are no landmarks.
    pub fn arrival(
        &mut self,
        tiled: &Tiled<'_>,
        (vertex, not_from): (Vertex, Option<Vertex>),
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Option<Time>, Interrupted> {
        let (start, distance) = (tiled.task.starts[0], tiled.task.distances.get(vertex));
        let Some(distance) = distance.filter(|_| vertex != start) else {
            return Ok((vertex == start).then_some(0));
        };
        let barred = not_from.and_then(|from| tiled.bar([vertex, from], 0).next());
        let flips =
            tiled.flips([0, limit], 0).filter(|&it| Some(Flip { level: 0, ..it }) != barred);
        self.tide.reset(tiled.tiles, flips.chain(barred));
        let goal = (vertex, |tide: &Tide, _| tide.covers(tiled.tiles, vertex));
        let level = self.tide.run(&tiled.forward((0, start), limit + distance), goal, meter)?;
        Ok(level.map(|level| level - distance))
    }

    /// As [`Reach::mdd`](crate::reach::Reach::mdd), if some walk is on the target at `length`.
    pub fn mdd(
        &mut self,
        tiled: &Tiled<'_>,
        length: Time,
        may_wait: bool,
        meter: &mut Meter,
    ) -> Result<Mdd, Interrupted> {
        let Task { table, target, starts, .. } = tiled.task;
        self.window_of.resize(64 * tiled.tiles.tiles.len(), 0);
        let (mut windows, mut from, mut held_back) = (Vec::<Window>::new(), (0, starts[0]), false);
        let mut junction: Option<usize> = None;
        for to in table.landmarks.iter().copied().chain([(length, target)]) {
            let first = windows.len();
            held_back = self.leg(tiled, [from, to], may_wait || to.0 < length, meter)?;
            self.read_windows(tiled, [from, to].map(|it| tiled.level(it)), &mut windows);
            // A landmark ends one leg's first window, and begins the next leg's last one at its vertex.
            let mut end = (first..windows.len()).find(|&it| windows[it].vertex == to.1);
            if let Some(junction) = junction {
                let (tile, bit) = tiled.tiles.slot(from.1);
                let begun = self.window_of[64 * tile + bit as usize] as usize;
                windows[junction].to = windows[begun].to;
                end =
                    end.map(|it| if it == begun { junction } else { it - usize::from(it > begun) });
                windows.remove(begun);
            }
            (from, junction) = (to, end);
        }
        meter.add(windows.len() / WINDOWS_PER_UNIT)?;
        Ok(Mdd::new(length, windows, table.edges.clone(), held_back))
    }

    /// Runs forwards, and then backwards through what that reached, with levels counted down from the end's.
    /// True if a wait into the end is possible, and not allowed.
    fn leg(
        &mut self,
        tiled: &Tiled<'_>,
        [from, to]: [Node; 2],
        may_wait: bool,
        meter: &mut Meter,
    ) -> Result<bool, Interrupted> {
        let (last, never) = (tiled.level(to), (to.1, |_: &Tide, _| false));
        let forward = tiled.forward(from, last);
        self.tide.reset(tiled.tiles, tiled.flips([from.0, to.0], 0));
        self.tide.run(&forward, never, meter)?;
        self.forward_log.clone_from(&self.tide.log);
        let (log, end) = (&self.forward_log, tiled.flip(to.1, last));
        let earlier =
            |it: &&Flip| it.level < last && it.tile == end.tile && it.cells & end.cells != 0;
        let held_back = !may_wait && log.iter().filter(earlier).count() % 2 == 1;
        let no_wait = [1, 2].into_iter().filter(|_| held_back).map(|level| Flip { level, ..end });
        let reached = log.iter().map(|&flip| Flip { level: 0, lane: OPEN, ..flip });
        let undone = log
            .iter()
            .rev()
            .take_while(|flip| flip.level > forward.levels[0])
            .map(|&flip| Flip { level: last + 1 - flip.level, lane: OPEN, ..flip });
        let edges = tiled.task.table.edges.iter().filter(|edge| (1..=to.0).contains(&edge.1));
        let edges = edges.filter_map(|&(to, time, from)| {
            Some(tiled.bar([from, to], last.checked_sub(tiled.level((time - 1, from)))?))
        });
        let cells = reached.chain(undone).chain(no_wait);
        self.tide.reset(tiled.tiles, cells.chain(edges.flatten()));
        let levels = [0, last - forward.levels[0]];
        self.tide.run(&Run { is_backward: true, source: to.1, levels, ..forward }, never, meter)?;
        Ok(held_back)
    }

    /// A backward run wins a cell at a window's end, and loses it before its beginning or keeps it to the last.
    fn read_windows(
        &mut self,
        tiled: &Tiled<'_>,
        [first, last]: [Time; 2],
        windows: &mut Vec<Window>,
    ) {
        for &Flip { level, tile, mut cells, lane } in &self.tide.log {
            let [x, y] = tiled.tiles.cell((tile as usize, 0));
            let window_of = &mut self.window_of[64 * tile as usize..][..64];
            while cells != 0 {
                let bit = cells.trailing_zeros();
                cells &= cells - 1;
                let index = &mut window_of[bit as usize];
                if lane != WON {
                    let window = &mut windows[*index as usize];
                    window.from = window.from.wrapping_add(last + 1 - level - first);
                } else if let Some(vertex) = tiled.grid.vertex(x + bit % 8, y + bit / 8) {
                    let distance = tiled.task.distances.estimate(vertex);
                    *index = windows.len() as u32;
                    let (from, to) = (first.wrapping_sub(distance), last - level - distance);
                    windows.push(Window { vertex, from, to });
                }
            }
        }
    }
}
