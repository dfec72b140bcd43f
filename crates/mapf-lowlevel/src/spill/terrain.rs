//! What a search runs on: the tiles of a plain agent, or the planes of its poses.

use mapf_core::{Tile, Tiles, Time, Vertex};

use crate::planes::{Link, Planes};
use crate::query::Task;
use crate::tidal::Tiled;
use crate::visits::Stop;

pub(crate) trait Terrain {
    fn count(&self) -> usize;

    /// The plane of a pose, and its bit.
    fn slot(&self, pose: Vertex) -> (u32, u32);

    fn pose(&self, plane: u32, bit: u32) -> Option<Vertex>;

    /// The pose on the place of a stop on the plane's tile.
    fn pose_at(&self, plane: u32, stop: &Stop) -> Option<Vertex>;

    fn tile(&self, plane: u32, tiles: &Tiles) -> usize;

    /// The least and the greatest distance to the target on a plane.
    fn distances(&self, plane: u32) -> [Time; 2];

    /// Appends the steps from a plane, and returns how many of the first keep to it and add nothing to f.
    fn links(&self, plane: u32, links: &mut Vec<Link>) -> usize;
}

impl Terrain for Tiled<'_> {
    fn count(&self) -> usize {
        self.tiles.tiles.len()
    }

    #[inline]
    fn slot(&self, vertex: Vertex) -> (u32, u32) {
        let (tile, bit) = self.tiles.slot(vertex);
        (tile as u32, bit)
    }

    #[inline]
    fn pose(&self, tile: u32, bit: u32) -> Option<Vertex> {
        let [x, y] = self.tiles.cell((tile as usize, bit));
        self.grid.vertex(x, y)
    }

    #[inline]
    fn pose_at(&self, _: u32, stop: &Stop) -> Option<Vertex> {
        Some(stop.place)
    }

    fn tile(&self, tile: u32, _: &Tiles) -> usize {
        tile as usize
    }

    fn distances(&self, tile: u32) -> [Time; 2] {
        *self.slopes.spans[tile as usize].get_or_init(|| {
            let all = (0..64).filter_map(|bit| self.task.distances.get(self.pose(tile, bit)?));
            all.fold([Time::MAX, 0], |[least, most], it| [least.min(it), most.max(it)])
        })
    }

    fn links(&self, tile: u32, links: &mut Vec<Link>) -> usize {
        let Tile { free, neighbours, .. } = self.tiles.tiles[tile as usize];
        let downhill: [u64; 4] = std::array::from_fn(|side| {
            self.slopes.downhill(tile as usize, side, neighbours[side] as usize)
        });
        let (start, mut inner) = (links.len(), 0);
        for (rise, crosses) in [(0, false), (0, true), (2, false), (2, true)] {
            for side in 0..4 {
                let to = if crosses { neighbours[side] } else { tile };
                let entered = self.tiles.tiles[to as usize].free;
                let slope = if rise == 0 { downhill[side] } else { !downhill[side] };
                let cells = free & slope & Tile::step(side ^ 2, entered)[usize::from(crosses)];
                let rotation = Tile::ROTATIONS[usize::from(crosses)][side] as u8;
                links.extend((cells != 0).then_some(Link { cells, to, rotation, rise }));
            }
            inner = if (rise, crosses) == (0, false) { links.len() - start } else { inner };
        }
        inner
    }
}

impl Terrain for (&Task<'_>, &Planes) {
    fn count(&self) -> usize {
        self.1.count()
    }

    #[inline]
    fn slot(&self, pose: Vertex) -> (u32, u32) {
        self.1.slot(pose)
    }

    #[inline]
    fn pose(&self, plane: u32, bit: u32) -> Option<Vertex> {
        self.1.get(plane, bit)
    }

    #[inline]
    fn pose_at(&self, plane: u32, stop: &Stop) -> Option<Vertex> {
        self.1.get(plane, stop.bits[0].into())
    }

    fn tile(&self, plane: u32, tiles: &Tiles) -> usize {
        tiles.slot(self.0.position(self.1.first(plane))).0
    }

    fn distances(&self, plane: u32) -> [Time; 2] {
        let outlets = self.1.outlets(plane, self.0.graph, self.0.distances);
        [outlets.nearest, outlets.farthest]
    }

    fn links(&self, plane: u32, links: &mut Vec<Link>) -> usize {
        let outlets = self.1.outlets(plane, self.0.graph, self.0.distances);
        links.extend_from_slice(&outlets.links);
        outlets.inner as usize
    }
}
