//! The map that agents move on, as flat adjacency arrays.

use std::borrow::Cow;
use std::collections::HashSet;
use std::convert::Infallible;

use crate::adjacency::Adjacency;
use crate::names::Names;
use crate::{Grid, Vertex, drawing};

/// Why a graph could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// The grid is past [`Graph::MAX_SIDE`] or [`Graph::MAX_VERTICES`].
    #[error(
        "a {width} by {height} grid is too large: the limits are {} cells a side and {} cells",
        Graph::MAX_SIDE,
        Graph::MAX_VERTICES
    )]
    GridTooLarge {
        /// The number of columns.
        width: u32,
        /// The number of rows.
        height: u32,
    },
    /// The graph is past [`Graph::MAX_VERTICES`].
    #[error("{0} vertices are too many: the limit is {max}", max = Graph::MAX_VERTICES)]
    TooManyVertices(usize),
    /// An edge names a vertex that the graph does not have.
    #[error("an edge ends at vertex {0}, which does not exist")]
    UnknownVertex(usize),
    /// A row of an ASCII map, counted from 0, differs in length from the first.
    #[error("row {0} differs in length from row 0")]
    RaggedRow(usize),
    /// An ASCII map has a character other than `.` and `@`.
    #[error("unknown map character {0:?}: use '.' for a free cell and '@' for a blocked one")]
    UnknownCharacter(char),
    /// Names or positions were not given one for each vertex.
    #[error("{given} names or positions were given for {vertices} vertices")]
    WrongCount {
        /// How many were given.
        given: usize,
        /// The number of vertices.
        vertices: usize,
    },
    /// Two vertices have this name.
    #[error("two vertices are named {0:?}")]
    SharedName(String),
    /// Names or positions were given for a grid, whose cells are both.
    #[error("a grid takes no names or positions: it has cells")]
    IsGrid,
    /// This vertex has a coordinate that cannot be computed with exactly.
    #[error("each coordinate of vertex {0} must be 0, or from 1e-100 to 1e100 in size")]
    BadPosition(Vertex),
    /// Lanes were asked of a grid.
    #[error("lanes are for roadmaps, and this is a grid")]
    LanesOnGrid,
    /// The edge between these vertices was given no steps.
    #[error("the lane between vertices {0} and {1} needs at least 1 step")]
    EmptyLane(Vertex, Vertex),
    /// The lanes are past [`Graph::MAX_INNER_VERTICES`], or their vertices' names past 256 MiB.
    #[error(
        "the lanes are too long: the limit is {} inner vertices in all, with 256 MiB of names",
        Graph::MAX_INNER_VERTICES
    )]
    LanesTooLong,
    /// This measure was given for a graph without positions.
    #[error("{0} needs a roadmap whose vertices have positions")]
    NeedsPositions(&'static str),
    /// This measure is not a length.
    #[error("{0} must be a finite number above 0")]
    BadLength(&'static str),
    /// The edges' conflicts are past [`Graph::MAX_CONFLICTS`].
    #[error("too many pairs of edges conflict: the limit is {}", Graph::MAX_CONFLICTS)]
    TooManyConflicts,
}

/// A 4-neighbour grid or any other graph, with unit-time edges. Some edges may be one-way.
///
/// Methods that take a [`Vertex`] panic if it is out of range, as indexing a slice does.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    neighbours: Adjacency,
    /// Successors and predecessors, kept only if some edge is one-way.
    one_way: Option<(Adjacency, Adjacency)>,
    grid: Option<Grid>,
    pub(crate) names: Names,
    /// The vertices' positions, and whether that drawing is planar.
    drawing: Option<(Vec<drawing::Point>, Result<(), drawing::Fault>)>,
}

impl Graph {
    /// The most vertices, or cells, that a graph may have: 8192 by 8192.
    pub const MAX_VERTICES: usize = 1 << 26;
    /// The most cells along one side of a grid.
    pub const MAX_SIDE: u32 = u16::MAX as u32;
    /// The most vertices that [lanes](Graph::with_lanes) may add.
    pub const MAX_INNER_VERTICES: usize = 1 << 22;
    /// The most pairs of edges in conflict that a file or a [radius](Graph::disc_conflicts) may give.
    pub const MAX_CONFLICTS: usize = 1 << 24;

    /// A 4-neighbour grid whose free cells are those with `is_free(x, y)`.
    pub fn from_grid(
        width: u32,
        height: u32,
        is_free: impl FnMut(u32, u32) -> bool,
    ) -> Result<Self, GraphError> {
        Self::check_grid(width, height)?;
        let grid = Grid::new(width, height, is_free);
        Ok(Self {
            neighbours: Adjacency::from_lists(grid.rotations()),
            one_way: None,
            grid: Some(grid),
            names: Names::default(),
            drawing: None,
        })
    }

    pub(crate) fn check_grid(width: u32, height: u32) -> Result<(), GraphError> {
        let cells = u64::from(width) * u64::from(height);
        if width.max(height) > Self::MAX_SIDE || cells > Self::MAX_VERTICES as u64 {
            return Err(GraphError::GridTooLarge { width, height });
        }
        Ok(())
    }

    /// A grid drawn with `.` for free cells and `@` for blocked ones. White space or `/` ends a row.
    pub fn from_ascii(map: &str) -> Result<Self, GraphError> {
        let ends_row = |c: char| c == '/' || c.is_whitespace();
        if let Some(unknown) = map.chars().find(|&c| !ends_row(c) && c != '.' && c != '@') {
            return Err(GraphError::UnknownCharacter(unknown));
        }
        let rows: Vec<&[u8]> =
            map.split(ends_row).filter(|row| !row.is_empty()).map(str::as_bytes).collect();
        let width = rows.first().map_or(0, |row| row.len());
        if let Some(ragged) = rows.iter().position(|row| row.len() != width) {
            return Err(GraphError::RaggedRow(ragged));
        }
        let side = |cells: usize| u32::try_from(cells).unwrap_or(u32::MAX);
        Self::from_grid(side(width), side(rows.len()), |x, y| rows[y as usize][x as usize] == b'.')
    }

    /// A graph on vertices `0..vertex_count` whose edges can be used both ways.
    /// Loops and repeated edges are ignored: an agent may always wait.
    pub fn from_edges(
        vertex_count: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, GraphError> {
        Self::from_arcs(vertex_count, edges.into_iter().flat_map(|(u, v)| [(u, v), (v, u)]))
    }

    /// As [`Graph::from_edges`], but `(u, v)` leads only from `u` to `v`.
    pub fn from_arcs(
        vertex_count: usize,
        arcs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, GraphError> {
        if vertex_count > Self::MAX_VERTICES {
            return Err(GraphError::TooManyVertices(vertex_count));
        }
        let arcs: Vec<(usize, usize)> = arcs.into_iter().collect();
        if let Some(unknown) = arcs.iter().map(|&(u, v)| u.max(v)).find(|&v| v >= vertex_count) {
            return Err(GraphError::UnknownVertex(unknown));
        }
        let Ok(graph) =
            Self::from_arcs_polled(vertex_count, arcs.iter().copied(), |_| Ok::<_, Infallible>(()));
        Ok(graph)
    }

    /// [`Graph::from_arcs`] for arcs that are known to be in range. It calls `poll` with the number of each step
    /// of each pass, and ends at its first error. Not part of the stable interface.
    #[doc(hidden)]
    pub fn from_arcs_polled<E>(
        vertex_count: usize,
        arcs: impl Iterator<Item = (usize, usize)> + Clone,
        poll: impl Fn(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let reversed = arcs.clone().map(|(u, v)| (v, u));
        let both = arcs.clone().chain(reversed.clone());
        let neighbours = Adjacency::from_arcs(vertex_count, both, &poll)?;
        let successors = Adjacency::from_arcs(vertex_count, arcs, &poll)?;
        let one_way = if successors == neighbours {
            None
        } else {
            Some((successors, Adjacency::from_arcs(vertex_count, reversed, &poll)?))
        };
        Ok(Self { neighbours, one_way, grid: None, names: Names::default(), drawing: None })
    }

    /// Gives each vertex, in order, a distinct name for messages and files.
    pub fn with_names(mut self, names: Vec<String>) -> Result<Self, GraphError> {
        self.check_one_each(names.len())?;
        let mut seen = HashSet::new();
        if let Some(shared) = names.iter().find(|&name| !seen.insert(name)) {
            return Err(GraphError::SharedName(shared.clone()));
        }
        self.names = Names::new(names);
        Ok(self)
    }

    /// Gives each vertex, in order, a position `[x, y]`, and draws each edge as a straight line.
    ///
    /// The graph then [is plane](Graph::is_plane) if no two vertices coincide, no vertex lies on
    /// another's edge and no two edges cross. The check is exact and takes O(n log n). A drawing that
    /// fails it is no error: see [`Graph::why_not_plane`].
    pub fn with_positions(mut self, positions: Vec<[f64; 2]>) -> Result<Self, GraphError> {
        self.check_one_each(positions.len())?;
        if let Some(bad) = positions.iter().position(|p| !p.iter().all(|&c| drawing::in_range(c))) {
            return Err(GraphError::BadPosition(Vertex::new(bad)));
        }
        let planar = drawing::check(&positions, |vertex| self.neighbours(vertex));
        if planar.is_ok() {
            let at = |vertex: &Vertex| positions[vertex.index()];
            for (span, &centre) in self.neighbours.offsets.windows(2).zip(&positions) {
                self.neighbours.vertices[span[0] as usize..span[1] as usize]
                    .sort_unstable_by(|u, v| drawing::by_angle(centre, at(u), at(v)));
            }
        }
        self.drawing = Some((positions, planar));
        Ok(self)
    }

    fn check_one_each(&self, given: usize) -> Result<(), GraphError> {
        let vertices = self.vertex_count();
        match self.grid {
            Some(_) => Err(GraphError::IsGrid),
            None if given != vertices => Err(GraphError::WrongCount { given, vertices }),
            None => Ok(()),
        }
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.neighbours.offsets.len() - 1
    }

    /// All vertices, in order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = Vertex> + Clone + use<> {
        (0..self.vertex_count()).map(Vertex::new)
    }

    /// The vertices that an agent can move to from `vertex`.
    #[inline]
    pub fn successors(&self, vertex: Vertex) -> &[Vertex] {
        self.one_way.as_ref().map_or(&self.neighbours, |(successors, _)| successors).of(vertex)
    }

    /// The vertices from which an agent can move to `vertex`.
    #[inline]
    pub fn predecessors(&self, vertex: Vertex) -> &[Vertex] {
        self.one_way.as_ref().map_or(&self.neighbours, |(_, predecessors)| predecessors).of(vertex)
    }

    /// The vertices joined to `vertex` in either direction. If the graph [is plane](Graph::is_plane),
    /// they come in the order that a walk round `vertex` meets them: +x, +y, -x, -y.
    #[inline]
    pub fn neighbours(&self, vertex: Vertex) -> &[Vertex] {
        self.neighbours.of(vertex)
    }

    /// Whether some edge is one-way.
    pub fn is_directed(&self) -> bool {
        self.one_way.is_some()
    }

    /// Whether the graph comes with a drawing in which no two edges cross.
    pub fn is_plane(&self) -> bool {
        self.grid.is_some() || matches!(self.drawing, Some((_, Ok(()))))
    }

    /// Why the graph is not [plane](Graph::is_plane), in words, or `None` if it is.
    pub fn why_not_plane(&self) -> Option<String> {
        let name = |vertex| self.name(vertex).escape_debug().to_string();
        match &self.drawing {
            Some((_, planar)) => planar.err().map(|fault| fault.describe(name)),
            None => self.grid.is_none().then(|| "the vertices have no positions".into()),
        }
    }

    /// The positions given to [`Graph::with_positions`], indexed by vertex.
    pub fn positions(&self) -> Option<&[[f64; 2]]> {
        self.drawing.as_ref().map(|(positions, _)| &positions[..])
    }

    /// The positions, if there are any and `length`, which `what` names, can be measured against them.
    pub(crate) fn positions_for(
        &self,
        what: &'static str,
        length: f64,
    ) -> Result<&[[f64; 2]], GraphError> {
        if !(length > 0.0 && length.is_finite()) {
            return Err(GraphError::BadLength(what));
        }
        self.positions().ok_or(GraphError::NeedsPositions(what))
    }

    /// The cells of the graph, if it is a grid.
    #[inline]
    pub fn grid(&self) -> Option<&Grid> {
        self.grid.as_ref()
    }

    /// The vertices under a square of `size` cells a side whose top left cell is `corner`, or `None` if it
    /// does not fit there. On a roadmap only size 1 fits.
    pub fn footprint(&self, corner: Vertex, size: u32) -> Option<Vec<Vertex>> {
        let Some(grid) = &self.grid else { return (size == 1).then(|| vec![corner]) };
        let (left, top) = grid.cell(corner);
        let cells = (0..size).flat_map(|y| (0..size).map(move |x| (left + x, top + y)));
        cells.map(|(x, y)| grid.vertex(x, y)).collect()
    }

    /// The name of a vertex, or its number if the graph has no names.
    pub fn name(&self, vertex: Vertex) -> Cow<'_, str> {
        self.names.get(vertex.index())
    }

    /// A vertex as messages name it.
    pub fn describe(&self, vertex: Vertex) -> String {
        match &self.grid {
            Some(grid) => {
                let (x, y) = grid.cell(vertex);
                format!("({x},{y})")
            }
            None => format!("vertex {}", self.name(vertex).escape_debug()),
        }
    }
}
