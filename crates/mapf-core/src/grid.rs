//! The two-way mapping between a grid's cells and its graph's vertices.

use crate::Vertex;

const BLOCKED: u32 = u32::MAX;

/// The layout of a 4-neighbour grid. A cell is `(x, y)`: column, then row, from the top left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid {
    width: u32,
    height: u32,
    vertex_of_cell: Vec<u32>,
    cell_of_vertex: Vec<(u16, u16)>,
}

impl Grid {
    /// The caller has checked that both sides fit in 16 bits.
    pub(crate) fn new(width: u32, height: u32, mut is_free: impl FnMut(u32, u32) -> bool) -> Self {
        let mut vertex_of_cell = Vec::with_capacity(width as usize * height as usize);
        let mut cell_of_vertex = Vec::new();
        for y in 0..height {
            for x in 0..width {
                if is_free(x, y) {
                    vertex_of_cell.push(cell_of_vertex.len() as u32);
                    cell_of_vertex.push((x as u16, y as u16));
                } else {
                    vertex_of_cell.push(BLOCKED);
                }
            }
        }
        Self { width, height, vertex_of_cell, cell_of_vertex }
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The vertex of a cell, or `None` if the cell is blocked or outside the grid.
    #[inline]
    pub fn vertex(&self, x: u32, y: u32) -> Option<Vertex> {
        if x >= self.width || y >= self.height {
            return None;
        }
        let vertex = self.vertex_of_cell[y as usize * self.width as usize + x as usize];
        (vertex != BLOCKED).then_some(Vertex::new(vertex as usize))
    }

    /// The cell of a vertex.
    ///
    /// # Panics
    /// If the vertex belongs to another graph and is out of range.
    #[inline]
    pub fn cell(&self, vertex: Vertex) -> (u32, u32) {
        let (x, y) = self.cell_of_vertex[vertex.index()];
        (x.into(), y.into())
    }

    /// The cell of each vertex.
    pub(crate) fn cells(&self) -> &[(u16, u16)] {
        &self.cell_of_vertex
    }

    /// Each free cell's free neighbours, in the order that a walk round the cell meets them.
    pub(crate) fn rotations(&self) -> impl Iterator<Item = impl Iterator<Item = Vertex>> {
        self.cell_of_vertex.iter().map(|&(x, y)| {
            let (x, y) = (u32::from(x), u32::from(y));
            [(x + 1, y), (x, y + 1), (x.wrapping_sub(1), y), (x, y.wrapping_sub(1))]
                .into_iter()
                .filter_map(|(x, y)| self.vertex(x, y))
        })
    }
}
