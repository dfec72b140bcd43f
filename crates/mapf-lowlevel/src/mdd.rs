//! Multi-valued decision diagrams, stored as time windows so that long waits take no space.

use mapf_core::{Time, Vertex};

/// Some shortest path is at `vertex` at each time in `from..=to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// Where.
    pub vertex: Vertex,
    /// The first time.
    pub from: Time,
    /// The last time.
    pub to: Time,
}

/// All shortest paths of an agent under its constraints, or all [up to a length](crate::Planner::mdd_within).
///
/// Two nodes in consecutive layers are joined if they have one vertex, or if an edge of the graph leads
/// from one to the other and [`Mdd::blocks_edge`] does not forbid it. For an agent that is not
/// [plain](crate::Holding::is_plain), it has at least the positions of those paths, and tells nothing of edges.
#[derive(Clone, Debug)]
pub struct Mdd {
    windows: Box<[Window]>,
    /// Each layer's width, and its vertices combined by exclusive or: the singleton, if the width is 1.
    layers: Box<[(u32, u32)]>,
    blocked_edges: Box<[(Vertex, Time, Vertex)]>,
    held_back: bool,
}

impl Mdd {
    pub(crate) fn new(
        length: Time,
        windows: Vec<Window>,
        blocked_edges: Vec<(Vertex, Time, Vertex)>,
        held_back: bool,
    ) -> Self {
        let mut layers = vec![(0_u32, 0_u32); length as usize + 2];
        for window in &windows {
            for (time, change) in [(window.from, 1), (window.to + 1, u32::MAX)] {
                let layer = &mut layers[time as usize];
                *layer = (layer.0.wrapping_add(change), layer.1 ^ window.vertex.index() as u32);
            }
        }
        layers.pop();
        for time in 1..layers.len() {
            layers[time] = (
                layers[time].0.wrapping_add(layers[time - 1].0),
                layers[time].1 ^ layers[time - 1].1,
            );
        }
        Self {
            windows: windows.into(),
            layers: layers.into(),
            blocked_edges: blocked_edges.into(),
            held_back,
        }
    }

    /// For the positions of an agent's poses, several of which may be at one vertex.
    pub(crate) fn of_overlapping(length: Time, mut windows: Vec<Window>, held_back: bool) -> Self {
        windows.sort_unstable_by_key(|it| (it.vertex.index() as u64) << 32 | u64::from(it.from));
        windows.dedup_by(|later, window| {
            let joins = later.vertex == window.vertex && later.from <= window.to;
            window.to = if joins { window.to.max(later.to) } else { window.to };
            joins
        });
        Self::new(length, windows, Vec::new(), held_back)
    }

    /// The length of the paths.
    pub fn length(&self) -> Time {
        self.layers.len() as Time - 1
    }

    /// The nodes up to [`Mdd::length`]. No two windows overlap.
    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    /// The number of nodes at `time`. From [`Mdd::length`] on, the target is the only one.
    #[inline]
    pub fn width(&self, time: Time) -> u32 {
        self.layers[time.min(self.length()) as usize].0
    }

    /// The vertex that all shortest paths are on at `time`, if there is one.
    #[inline]
    pub fn singleton(&self, time: Time) -> Option<Vertex> {
        let (width, vertex) = self.layers[time.min(self.length()) as usize];
        (width == 1).then_some(Vertex::new(vertex as usize))
    }

    /// The vertices at each time up to [`Mdd::length`], sorted.
    pub fn layers(&self) -> Vec<Vec<Vertex>> {
        let mut layers: Vec<Vec<Vertex>> =
            self.layers.iter().map(|layer| Vec::with_capacity(layer.0 as usize)).collect();
        for window in &self.windows {
            layers[window.from as usize..=window.to as usize]
                .iter_mut()
                .for_each(|layer| layer.push(window.vertex));
        }
        layers.iter_mut().for_each(|layer| layer.sort_unstable());
        layers
    }

    /// Whether an edge constraint forbids the move that arrives at `to` at `time`.
    pub fn blocks_edge(&self, from: Vertex, to: Vertex, time: Time) -> bool {
        self.blocked_edges.binary_search(&(to, time, from)).is_ok()
    }

    /// Whether a longer path can wait on the target into the last layer.
    ///
    /// Any path that visits a node of the MDD has stayed within the MDD until then, and barriers rest on
    /// that. The last node of an MDD that is held back is the one exception.
    pub fn is_held_back(&self) -> bool {
        self.held_back
    }

    pub(crate) fn bytes(&self) -> usize {
        let arrays = size_of_val(&*self.windows)
            + size_of_val(&*self.layers)
            + size_of_val(&*self.blocked_edges);
        arrays + 2 * size_of::<Self>()
    }
}
