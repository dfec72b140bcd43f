//! A grid cut into tiles of 8 by 8 cells, so that a search can hold a tile's cells in one word.

use std::sync::Arc;

use crate::{Grid, Vertex};

/// Tiles are numbered in squares of this side, so that near ones have near numbers.
pub(crate) const GROUP_SIDE: usize = 4;

/// Bit `8 * y + x` stands for a cell. Sides come as east, south, west, north. Not part of the stable interface.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tile {
    /// The free cells.
    pub free: u64,
    /// The top left cell.
    pub corner: [u32; 2],
    /// The tile on each side.
    pub neighbours: [u32; 4],
}

impl Tile {
    /// The cells along each side.
    pub const EDGES: [u64; 4] = [0x8080_8080_8080_8080, 0xff << 56, 0x0101_0101_0101_0101, 0xff];
    /// How far to the left a step to each side rotates a bit: within the tile, and into its neighbour.
    pub const ROTATIONS: [[u32; 4]; 2] = [[1, 8, 63, 56], [57, 8, 7, 56]];

    /// Where a step to one side takes these cells: within the tile, and in its neighbour.
    #[inline(always)]
    pub fn step(side: usize, cells: u64) -> [u64; 2] {
        let edge = Self::EDGES[side];
        [
            (cells & !edge).rotate_left(Self::ROTATIONS[0][side]),
            (cells & edge).rotate_left(Self::ROTATIONS[1][side]),
        ]
    }
}

/// Not part of the stable interface.
#[derive(Debug)]
pub struct Tiles {
    /// Those with a free cell, and last an empty one that stands for the rest.
    pub tiles: Vec<Tile>,
    /// Each vertex's tile times 64, plus its bit.
    pub(crate) slots: Vec<u32>,
}

impl Tiles {
    /// Cuts a grid up.
    pub fn new(grid: &Grid) -> Arc<Self> {
        let [width, height] = [grid.width(), grid.height()].map(|side| side.div_ceil(8) as usize);
        let place = |&(x, y): &(u16, u16)| {
            (usize::from(y / 8) * width + usize::from(x / 8), u32::from(y % 8 * 8 + x % 8))
        };
        let mut free = vec![0; width * height];
        grid.cells().iter().map(place).for_each(|(at, bit)| free[at] |= 1 << bit);
        let mut order: Vec<usize> = (0..free.len()).filter(|&at| free[at] != 0).collect();
        order.sort_by_key(|at| (at / width / GROUP_SIDE, at % width / GROUP_SIDE));
        let none = order.len() as u32;
        let mut ids = vec![none; free.len()];
        order.iter().zip(0..).for_each(|(&at, id)| ids[at] = id);
        let tile = |&at: &usize| {
            let (x, y) = (at % width, at / width);
            let neighbours =
                [(x + 1, y), (x, y + 1), (x.wrapping_sub(1), y), (x, y.wrapping_sub(1))]
                    .map(|(x, y)| if x < width && y < height { ids[y * width + x] } else { none });
            Tile { free: free[at], corner: [8 * x as u32, 8 * y as u32], neighbours }
        };
        Arc::new(Self {
            tiles: order.iter().map(tile).chain([Tile::default()]).collect(),
            slots: grid.cells().iter().map(place).map(|(at, bit)| 64 * ids[at] + bit).collect(),
        })
    }

    /// The tile of a vertex, and its bit.
    #[inline]
    pub fn slot(&self, vertex: Vertex) -> (usize, u32) {
        let slot = self.slots[vertex.index()];
        (slot as usize / 64, slot % 64)
    }

    /// The column and row of a tile's bit.
    #[inline]
    pub fn cell(&self, (tile, bit): (usize, u32)) -> [u32; 2] {
        let [x, y] = self.tiles[tile].corner;
        [x + bit % 8, y + bit / 8]
    }
}
