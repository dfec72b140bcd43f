//! The poses of a grid in words. A *plane* has the poses of one phase of motion on a tile of 8 by 8 cells, so
//! the same step from all of them is one rotation of a word.

use std::hash::Hash;
use std::iter::successors;
use std::sync::{Arc, OnceLock};

use mapf_core::{Graph, Time, Vertex};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Distances, Interrupt, Interrupted};

/// Where each pose of a graph lies.
pub(crate) struct Layout {
    /// Each pose's plane times 64, plus its bit.
    slots: Vec<u32>,
    poses: Vec<[Option<Vertex>; 64]>,
    /// One pose of each plane.
    firsts: Vec<Vertex>,
}

impl Layout {
    /// Takes each pose's cell and phase. `None` if the planes are too many to number.
    pub fn new<P: Hash + Eq>(
        poses: impl Iterator<Item = ((u32, u32), P)>,
        interrupt: &Interrupt,
    ) -> Result<Option<Arc<Self>>, Interrupted> {
        let mut layout = Self { slots: Vec::new(), poses: Vec::new(), firsts: Vec::new() };
        let mut numbers = FxHashMap::default();
        for (pose, ((x, y), phase)) in poses.enumerate() {
            interrupt.check_at(pose)?;
            let plane = *numbers.entry((x / 8, y / 8, phase)).or_insert(layout.poses.len());
            let bit = (y % 8 * 8 + x % 8) as usize;
            layout.poses.resize(numbers.len(), [None; 64]);
            layout.firsts.resize(numbers.len(), Vertex::new(pose));
            layout.poses[plane][bit] = Some(Vertex::new(pose));
            let Ok(slot) = u32::try_from(64 * plane + bit) else { return Ok(None) };
            layout.slots.push(slot);
        }
        Ok(Some(Arc::new(layout)))
    }
}

/// Steps from some cells of a plane, all alike.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub cells: u64,
    /// The plane that they enter, with their bits rotated so far to the left.
    pub to: u32,
    pub rotation: u8,
    /// What they add to f.
    pub rise: u16,
}

impl Link {
    #[inline(always)]
    pub fn step(&self, cells: u64) -> u64 {
        (cells & self.cells).rotate_left(self.rotation.into())
    }

    #[inline(always)]
    pub fn step_back(&self, entered: u64) -> u64 {
        entered.rotate_right(self.rotation.into()) & self.cells
    }
}

pub(crate) fn bits(cells: u64) -> impl Iterator<Item = u32> {
    let some = |cells: u64| (cells != 0).then_some(cells);
    successors(some(cells), move |cells| some(cells & (cells - 1))).map(u64::trailing_zeros)
}

/// The steps from one plane, between poses that lead to the target.
pub(crate) struct Outlets {
    pub links: Box<[Link]>,
    /// So many of the first links keep to the plane, and add nothing to f.
    pub inner: u32,
    /// The least and the greatest distance to the target.
    pub nearest: Time,
    pub farthest: Time,
}

/// The planes as one agent sees them. Each one's steps are sorted into links when a search first comes there.
pub(crate) struct Planes {
    layout: Arc<Layout>,
    outlets: Box<[OnceLock<Outlets>]>,
}

impl Planes {
    pub fn new(layout: &Arc<Layout>) -> Arc<Self> {
        let outlets = layout.poses.iter().map(|_| OnceLock::new()).collect();
        Arc::new(Self { layout: layout.clone(), outlets })
    }

    pub fn count(&self) -> usize {
        self.outlets.len()
    }

    /// The plane of a pose, and its bit.
    #[inline]
    pub fn slot(&self, pose: Vertex) -> (u32, u32) {
        let slot = self.layout.slots[pose.index()];
        (slot / 64, slot % 64)
    }

    pub fn first(&self, plane: u32) -> Vertex {
        self.layout.firsts[plane as usize]
    }

    #[inline]
    pub fn get(&self, plane: u32, bit: u32) -> Option<Vertex> {
        self.layout.poses[plane as usize][bit as usize % 64]
    }

    #[inline]
    pub fn pose(&self, plane: u32, bit: u32) -> Vertex {
        self.get(plane, bit).expect("links join only poses")
    }

    #[inline]
    pub fn outlets(&self, plane: u32, graph: &Graph, distances: &Distances) -> &Outlets {
        self.outlets[plane as usize].get_or_init(|| self.gather(plane, graph, distances))
    }

    fn gather(&self, plane: u32, graph: &Graph, distances: &Distances) -> Outlets {
        let (mut links, mut nearest, mut farthest) = (SmallVec::<[Link; 32]>::new(), Time::MAX, 0);
        for (&pose, bit) in self.layout.poses[plane as usize].iter().zip(0_u32..) {
            let Some((pose, distance)) = pose.and_then(|it| Some((it, distances.get(it)?))) else {
                continue;
            };
            (nearest, farthest) = (nearest.min(distance), farthest.max(distance));
            for &next in graph.successors(pose) {
                let Some(left) = distances.get(next) else { continue };
                let (to, entered) = self.slot(next);
                let (rotation, rise) =
                    (((64 + entered - bit) % 64) as u8, (1 + left - distance) as u16);
                match links
                    .iter_mut()
                    .find(|it| (it.to, it.rotation, it.rise) == (to, rotation, rise))
                {
                    Some(link) => link.cells |= 1 << bit,
                    None => links.push(Link { cells: 1 << bit, to, rotation, rise }),
                }
            }
        }
        links.sort_by_key(|link| (link.rise, link.to != plane));
        let inner = links.partition_point(|link| (link.rise, link.to) == (0, plane)) as u32;
        Outlets { links: links[..].into(), inner, nearest, farthest }
    }
}
