//! A collision-free set of paths on a grid, as bitmaps: a frame for each tile and timestep.

use std::sync::Arc;

use mapf_core::{AgentId, Graph, Path, Tile, Tiles, Time, Vertex};
use mapf_lowlevel::FOREVER;

use super::query::BARRED;

/// The most tiles, and the most tiles times timesteps: 48 MiB of frames.
const MAX_TILES: usize = 1 << 11;
const MAX_FRAMES: usize = 1 << 20;
/// So many steps of a path are one unit of work.
const STEPS_PER_UNIT: usize = 6;

/// The cells of a tile at one time.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub taken: u64,
    /// Those that must not be run into.
    pub barred: u64,
    /// For each side, those that an agent has just left by it. To enter one from there is a swap.
    pub left: [u64; 4],
}

impl Frame {
    /// The side by which an agent has just left a cell.
    fn exit(&self, bit: u32) -> Option<usize> {
        self.left.iter().position(|cells| cells >> bit & 1 != 0)
    }
}

/// The side of a cell that a neighbour is on, from their bits.
#[inline]
pub(super) fn side(bit: u32, neighbour: u32) -> usize {
    const SIDES: [u8; 64] = {
        let mut sides = [0; 64];
        (sides[8], sides[7], sides[63], sides[56]) = (1, 2, 2, 3);
        sides
    };
    usize::from(SIDES[(neighbour.wrapping_sub(bit) % 64) as usize] % 4)
}

pub(super) struct Raster {
    pub tiles: Arc<Tiles>,
    /// By tile and time. Nothing moves in a tile's last frame, so it stands for all later ones.
    frames: Vec<Vec<Frame>>,
    /// By tile and bit: from when an agent rests there, and which.
    residents: Vec<[(Time, AgentId); 64]>,
    pub work: u64,
}

/// The greatest length for which so many tiles have room.
fn room(tiles: usize) -> Option<Time> {
    (tiles <= MAX_TILES).then(|| (MAX_FRAMES / tiles.max(1)) as Time)
}

impl Raster {
    /// An empty one, if the graph is a grid and there is room for paths of this length.
    pub fn new(graph: &Graph, length: Time) -> Option<Self> {
        let fits = |tiles| Some(length) <= room(tiles);
        let grid = graph.grid().filter(|_| fits(graph.vertex_count() / 64))?;
        let tiles = Some(Tiles::new(grid)).filter(|it| fits(it.tiles.len()))?;
        let frames = vec![vec![Frame::default()]; tiles.tiles.len()];
        let residents = vec![[(FOREVER, AgentId::new(0)); 64]; frames.len()];
        Some(Self { tiles, frames, residents, work: graph.vertex_count() as u64 / 4 })
    }

    /// The greatest length of a path, or of a search.
    pub fn room(&self) -> Time {
        room(self.frames.len()).unwrap_or(0)
    }

    #[inline]
    pub fn frame(&self, tile: usize, time: Time) -> &Frame {
        let frames = &self.frames[tile];
        &frames[(time as usize).min(frames.len() - 1)]
    }

    /// Adds a path that collides with none of the others, or takes it out again.
    pub fn toggle(&mut self, agent: AgentId, path: &Path) {
        let Self { tiles, frames, residents, work } = self;
        let mut lengthen = |frames: &mut Vec<Frame>, time: usize| {
            if frames.len() <= time {
                *work += (time - frames.len()) as u64 / 2;
                frames.resize(time + 1, frames[frames.len() - 1]);
            }
        };
        let (mut tile, mut bit) = tiles.slot(path.at(0));
        for (time, &vertex) in path.vertices()[1..].iter().enumerate() {
            let (frames, next) = (&mut frames[tile], tiles.slot(vertex));
            lengthen(frames, time + 2);
            frames[time].taken ^= 1 << bit;
            frames[time + 1].left[side(bit, next.1)] ^= u64::from(bit != next.1) << bit;
            (tile, bit) = next;
        }
        let (frames, end) = (&mut frames[tile], path.length());
        lengthen(frames, end as usize);
        frames[end as usize..].iter_mut().for_each(|frame| frame.taken ^= 1 << bit);
        let resident = &mut residents[tile][bit as usize];
        *resident = (if resident.0 == FOREVER { end } else { FOREVER }, agent);
        *work += ((end as usize + frames.len() / 8) / STEPS_PER_UNIT) as u64;
    }

    /// Keeps searches off the cells of a path that was added, or ends that.
    pub fn toggle_bar(&mut self, path: &Path) {
        for (time, &vertex) in path.vertices().iter().enumerate() {
            let (tile, bit) = self.tiles.slot(vertex);
            self.frames[tile][time].barred ^= 1 << bit;
        }
        let ((tile, bit), end) = (self.tiles.slot(path.at(FOREVER)), path.vertices().len());
        self.frames[tile][end..].iter_mut().for_each(|frame| frame.barred ^= 1 << bit);
        self.work += (end / STEPS_PER_UNIT / 2) as u64;
    }

    /// The agents that pass a vertex, last first: each one's surcharge, and the time by which it has left.
    pub fn visitors(&self, vertex: Vertex) -> impl Iterator<Item = (u32, Time)> {
        let (tile, bit) = self.tiles.slot(vertex);
        let steps = self.frames[tile].windows(2).enumerate().rev();
        steps.filter(move |(_, step)| step[1].exit(bit).is_some()).map(move |(time, step)| {
            (if step[0].barred >> bit & 1 != 0 { BARRED } else { 0 }, time as Time + 1)
        })
    }

    /// The agents that a path would collide with. `paths` has those that were added.
    pub fn collisions(&mut self, path: &Path, paths: &[Path]) -> Vec<AgentId> {
        let (mut found, mut from) = (Vec::<AgentId>::new(), self.tiles.slot(path.at(0)).1);
        let last = self.frames[self.tiles.slot(path.at(FOREVER)).0].len() as Time;
        for time in 0..=last.max(path.length()) {
            let (vertex, (tile, bit)) = (path.at(time), self.tiles.slot(path.at(time)));
            let frame = self.frame(tile, time);
            let swaps = frame.left[side(bit, from)] & u64::from(bit != from) << bit != 0;
            let meets = frame.taken >> bit & 1 != 0;
            for time in [swaps.then(|| time - 1), meets.then_some(time)].into_iter().flatten() {
                if found.iter().all(|it| paths[it.index()].at(time) != vertex) {
                    found.push(self.occupant((tile, bit), time));
                }
            }
            from = bit;
        }
        self.work += u64::from(last) / STEPS_PER_UNIT as u64;
        found
    }

    /// Frames name no agents, so this follows the one on a cell to where it rests.
    fn occupant(&mut self, (mut tile, mut bit): (usize, u32), first: Time) -> AgentId {
        let mut time = first;
        while time < self.residents[tile][bit as usize].0 {
            time += 1;
            if let Some(side) = self.frame(tile, time).exit(bit) {
                let [within, beyond] = Tile::step(side, 1 << bit);
                bit = (within | beyond).trailing_zeros();
                if beyond != 0 {
                    tile = self.tiles.tiles[tile].neighbours[side] as usize;
                }
            }
        }
        self.work += u64::from(time - first) / STEPS_PER_UNIT as u64;
        self.residents[tile][bit as usize].1
    }
}
