//! A list of vertices for each vertex, in two flat arrays.

use crate::Vertex;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Adjacency {
    pub offsets: Vec<u32>,
    pub vertices: Vec<Vertex>,
}

impl Adjacency {
    pub fn from_lists(lists: impl Iterator<Item = impl Iterator<Item = Vertex>>) -> Self {
        let mut adjacency = Self { offsets: vec![0], vertices: Vec::new() };
        lists.for_each(|list| adjacency.push(list));
        adjacency
    }

    /// Sorted lists, without loops or repeats. The sort is by counting, so that each step can be polled.
    pub fn from_arcs<E>(
        vertex_count: usize,
        arcs: impl Iterator<Item = (usize, usize)> + Clone,
        poll: impl Fn(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let arcs = arcs.filter(|(from, to)| from != to).enumerate();
        let (mut starts, mut total) = (vec![0_usize; vertex_count + 1], 0);
        arcs.clone().try_for_each(|(step, (from, _))| {
            starts[from] += 1;
            poll(step)
        })?;
        // Each list is filled from its end.
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut heads = vec![0_u32; total];
        arcs.clone().try_for_each(|(step, (from, to))| {
            starts[from] -= 1;
            heads[starts[from]] = to as u32;
            poll(step)
        })?;
        let mut adjacency = Self { offsets: vec![0], vertices: Vec::new() };
        for (step, span) in starts.windows(2).enumerate() {
            poll(step)?;
            let list = &mut heads[span[0]..span[1]];
            list.sort_unstable();
            adjacency.push(list.chunk_by(u32::eq).map(|same| Vertex::new(same[0] as usize)));
        }
        Ok(adjacency)
    }

    fn push(&mut self, list: impl Iterator<Item = Vertex>) {
        self.vertices.extend(list);
        self.offsets.push(self.vertices.len() as u32);
    }

    #[inline]
    pub fn of(&self, vertex: Vertex) -> &[Vertex] {
        let index = vertex.index();
        &self.vertices[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }
}
