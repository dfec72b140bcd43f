//! The poses that an agent can have at one time, in a few flat arrays.

use std::ops::Range;

use mapf_core::Vertex;

/// Lists in one array: list `i` is `items[ends[i]..ends[i + 1]]`.
pub(crate) struct Lists<T> {
    pub items: Vec<T>,
    ends: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: vec![0] }
    }
}

impl<T> Lists<T> {
    pub fn clear(&mut self) {
        self.items.clear();
        self.ends.truncate(1);
    }

    /// Empties it, and makes room for so many lists and items.
    pub fn reset(&mut self, lists: usize, items: usize) {
        self.clear();
        self.ends.reserve(lists);
        self.items.reserve(items);
    }

    /// The number of items in these lists.
    pub fn count(&self, lists: Range<usize>) -> usize {
        (self.ends[lists.end] - self.ends[lists.start]) as usize
    }

    /// Ends a list with the items so far.
    #[inline]
    pub fn close(&mut self) {
        self.ends.push(self.items.len() as u32);
    }

    #[inline]
    pub fn of(&self, list: usize) -> &[T] {
        &self.items[self.ends[list] as usize..self.ends[list + 1] as usize]
    }
}

/// A pose at a time, on some path. Not part of the stable interface.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// The vertex that the path shows.
    pub position: Vertex,
    /// The places that the agent holds.
    pub places: &'a [Vertex],
    /// What may follow, as indices into the next layer.
    pub next: &'a [u32],
}

/// The poses of some paths at one time. Not part of the stable interface.
#[derive(Default)]
pub struct Layer {
    pub(crate) positions: Vec<Vertex>,
    pub(crate) places: Lists<Vertex>,
    pub(crate) next: Lists<u32>,
}

impl Layer {
    /// The number of poses.
    #[inline]
    pub fn width(&self) -> usize {
        self.positions.len()
    }

    /// One of the poses.
    #[inline]
    pub fn step(&self, pose: usize) -> Step<'_> {
        let (places, next) = (self.places.of(pose), self.next.of(pose));
        Step { position: self.positions[pose], places, next }
    }

    /// All of them.
    #[inline]
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        (0..self.width()).map(|pose| self.step(pose))
    }

    /// The places of each pose in turn.
    #[inline]
    pub fn places(&self) -> &[Vertex] {
        &self.places.items
    }

    /// Reverses time: the order of the layers, and every step between them.
    pub fn reverse(layers: &mut [Self]) {
        layers.reverse();
        let mut rest = layers;
        while let Some((layer, later)) = rest.split_first_mut() {
            layer.next.clear();
            let Lists { items, ends } = &mut layer.next;
            ends.resize(layer.positions.len() + 2, 0);
            if let Some(before) = later.first() {
                // A counting sort, in which each list's start moves up to its end.
                before.next.items.iter().for_each(|&to| ends[to as usize + 2] += 1);
                (1..ends.len()).for_each(|pose| ends[pose] += ends[pose - 1]);
                items.resize(before.next.items.len(), 0);
                for from in 0..before.width() {
                    for &to in before.next.of(from) {
                        items[ends[to as usize + 1] as usize] = from as u32;
                        ends[to as usize + 1] += 1;
                    }
                }
            }
            ends.pop();
            rest = later;
        }
    }
}
