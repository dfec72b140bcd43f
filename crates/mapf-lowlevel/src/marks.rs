//! A map from vertices to numbers that is cleared in constant time, by a generation stamp.

use mapf_core::Vertex;

/// Scratch space that this workspace's crates share. Not part of the stable interface.
#[derive(Default)]
pub struct Marks {
    /// Stamp and value. All zeros at first, so that untouched pages cost no memory.
    entries: Vec<[u32; 2]>,
    stamp: u32,
}

impl Marks {
    /// An empty map.
    pub fn new(vertex_count: usize) -> Self {
        Self { entries: vec![[0; 2]; vertex_count], stamp: 1 }
    }

    /// Forgets every value.
    pub fn clear(&mut self) {
        if self.stamp == u32::MAX {
            *self = Self::new(self.entries.len());
        }
        self.stamp += 1;
    }

    /// Forgets every value, and makes room for so many.
    pub(crate) fn reset(&mut self, count: usize) {
        self.entries.resize(count.max(self.entries.len()), [0; 2]);
        self.clear();
    }

    /// The value set since the last clearing.
    #[inline]
    pub fn get(&self, vertex: Vertex) -> Option<usize> {
        let [stamp, value] = self.entries[vertex.index()];
        (stamp == self.stamp).then_some(value as usize)
    }

    /// Sets a value, which must fit in 32 bits.
    #[inline]
    pub fn set(&mut self, vertex: Vertex, value: usize) {
        self.entries[vertex.index()] = [self.stamp, value as u32];
    }
}
