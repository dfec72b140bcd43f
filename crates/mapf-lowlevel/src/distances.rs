//! Distances to one target: the heuristic of every search.

use std::iter::repeat_n;
use std::sync::Arc;

use mapf_core::{Agent, Flood, Graph, Instance, Tiles, Time, Vertex};

use crate::constraint::HORIZON;
use crate::sweep::{LANES, Lanes, Pace, Sweeper};
use crate::{Interrupt, Interrupted};

const UNREACHABLE: u16 = u16::MAX;
/// Sweeping needs 40 bytes a vertex, and 136 with turns, so it is kept from the largest maps.
const MAX_SWEPT: usize = 1 << 21;
/// Fewer are quicker one by one.
const MIN_SWEPT_TARGETS: usize = 6;
/// It leaves room for the slowest move and turns.
const MAX_SWEPT_DISTANCE: u16 = UNREACHABLE - 512;
/// Whole tables serve up to so many vertices and entries in all. They are the quicker to read, and on a small
/// map laziness saves memory but no time.
const MAX_WHOLE: [(usize, usize); 2] = [(1 << 17, 1 << 30), (1 << 20, 1 << 27)];
const POLL_PERIOD: usize = 1 << 15;
/// A sweep is dealt out to its tables so many vertices at a time, which stay in the cache.
const BLOCK: usize = 1024;

/// The distance from every vertex to one target, at two bytes a vertex. Clones share the table.
///
/// On a grid too large for that, a [`Planner`](crate::Planner)'s tables are filled as they are read.
///
/// Distances stop growing at 65,534. That keeps them consistent lower bounds, and searches exact.
#[derive(Clone, Debug)]
pub struct Distances {
    target: Vertex,
    /// Empty if there is a flood, so that the check of an index is also the choice between them.
    table: Arc<[u16]>,
    flood: Option<Arc<Flood>>,
}

impl Distances {
    /// Where distances stop growing.
    pub(crate) const FAR: Time = UNREACHABLE as Time - 1;

    /// Searches backwards from `target`, breadth first.
    pub fn to(graph: &Graph, target: Vertex, interrupt: &Interrupt) -> Result<Self, Interrupted> {
        let mut shared: Arc<[u16]> = repeat_n(UNREACHABLE, graph.vertex_count()).collect();
        let table = Arc::make_mut(&mut shared);
        let (mut layer, mut next) = (vec![target], Vec::new());
        let (mut distance, mut unpolled) = (0, POLL_PERIOD);
        table[target.index()] = 0;
        while !layer.is_empty() {
            unpolled += layer.len();
            if unpolled >= POLL_PERIOD {
                unpolled = 0;
                interrupt.check()?;
            }
            distance = (distance + 1).min(UNREACHABLE - 1);
            for &vertex in &layer {
                for &before in graph.predecessors(vertex) {
                    if table[before.index()] == UNREACHABLE {
                        table[before.index()] = distance;
                        next.push(before);
                    }
                }
            }
            std::mem::swap(&mut layer, &mut next);
            next.clear();
        }
        Ok(Self { target, table: shared, flood: None })
    }

    /// A table for each target. On open grids this is several times faster than making them one by one.
    pub fn to_each(
        graph: &Graph,
        targets: &[Vertex],
        interrupt: &Interrupt,
    ) -> Result<Vec<Self>, Interrupted> {
        let grid = graph.grid().filter(|_| Self::may_sweep(graph, targets.len()));
        let sweeper = grid.map(|grid| Sweeper::new(graph, grid, Pace::TEXTBOOK, |_| true));
        let read = |swept: &[Lanes], vertex: usize| swept[vertex];
        Self::in_batches(graph, [targets; 2], sweeper, (read, |_, _| {}), interrupt)
    }

    pub(crate) fn may_sweep(map: &Graph, targets: usize) -> bool {
        targets >= MIN_SWEPT_TARGETS && map.vertex_count() <= MAX_SWEPT
    }

    /// Tables for the vertices of a graph, which may be of poses. The targets are given on the sweeper's map, and
    /// in the graph. `read` gives a vertex's distances from a sweep, and `mend` corrects a target's table.
    pub(crate) fn in_batches(
        graph: &Graph,
        [vertices, targets]: [&[Vertex]; 2],
        mut sweeper: Option<Sweeper<'_>>,
        (read, mend): (impl Fn(&[Lanes], usize) -> Lanes, impl Fn(Vertex, &mut [u16])),
        interrupt: &Interrupt,
    ) -> Result<Vec<Self>, Interrupted> {
        let (mut tables, count) = (Vec::with_capacity(targets.len()), graph.vertex_count());
        for (vertices, batch) in vertices.chunks(LANES).zip(targets.chunks(LANES)) {
            let swept = sweeper
                .as_mut()
                .filter(|_| batch.len() >= MIN_SWEPT_TARGETS)
                .map(|sweeper| sweeper.sweep(vertices, count, interrupt));
            // A sweep cannot tell a vertex that is too far for two bytes from one that is cut off.
            let fits = |lanes: &&[Lanes]| {
                let most = |most: u16, distance: &u16| most.max(distance.wrapping_add(1));
                count < usize::from(UNREACHABLE)
                    || lanes.as_flattened().iter().fold(0, most) < MAX_SWEPT_DISTANCE
            };
            let Some(swept) = swept.transpose()?.flatten().filter(fits) else {
                sweeper = None;
                for &target in batch {
                    tables.push(Self::to(graph, target, interrupt)?);
                }
                continue;
            };
            let (first, mut block) = (tables.len(), Vec::new());
            for &target in batch {
                interrupt.check()?;
                tables.push(Self { target, table: repeat_n(0, count).collect(), flood: None });
            }
            for start in (0..count).step_by(BLOCK) {
                interrupt.check()?;
                block.clear();
                block.extend((start..count.min(start + BLOCK)).map(|vertex| read(swept, vertex)));
                for (lane, Self { table, .. }) in tables[first..].iter_mut().enumerate() {
                    let table = Arc::make_mut(table)[start..].iter_mut();
                    table.zip(&block).for_each(|(distance, lanes)| *distance = lanes[lane]);
                }
            }
            tables[first..].iter_mut().for_each(|it| mend(it.target, Arc::make_mut(&mut it.table)));
        }
        Ok(tables)
    }

    /// What makes the tables of some agents: whole ones, or unfilled ones if that suits the instance better.
    /// Not part of the stable interface.
    #[doc(hidden)]
    pub fn maker(
        instance: &Instance,
    ) -> impl Fn(&[Agent], &Interrupt) -> Result<Vec<Self>, Interrupted> {
        let vertices = instance.graph().vertex_count();
        let entries = vertices.saturating_mul(instance.agents().len());
        let is_large = MAX_WHOLE.iter().all(|most| vertices > most.0 || entries > most.1);
        let tiles = instance.graph().grid().filter(|_| is_large).map(Tiles::new);
        move |agents, interrupt| match &tiles {
            Some(tiles) => Ok(agents.iter().map(|agent| Self::flooding(tiles, agent)).collect()),
            None => {
                let targets = Vec::from_iter(agents.iter().map(|agent| agent.target));
                Self::to_each(instance.graph(), &targets, interrupt)
            }
        }
    }

    fn flooding(tiles: &Arc<Tiles>, &Agent { start, target }: &Agent) -> Self {
        let flood = Some(Arc::new(Flood::new(tiles, target, start)));
        Self { target, table: Arc::default(), flood }
    }

    /// Fills a lazy table on and beside the shortest paths from `start`, since [`Distances::get`] cannot be
    /// interrupted. Not part of the stable interface.
    #[doc(hidden)]
    pub fn prepare(&self, start: Vertex, interrupt: &Interrupt) -> Result<(), Interrupted> {
        let Some(flood) = &self.flood else { return Ok(()) };
        if flood.known(start).is_none() {
            while flood.advance() && flood.known(start).is_none() {
                interrupt.check()?;
            }
            flood.advance();
            interrupt.check()?;
        }
        Ok(())
    }

    /// The vertex that the distances lead to.
    pub fn target(&self) -> Vertex {
        self.target
    }

    /// The distance from `vertex`, or `None` if no path leads to the target.
    #[inline]
    pub fn get(&self, vertex: Vertex) -> Option<Time> {
        match self.table.get(vertex.index()) {
            Some(&distance) => (distance != UNREACHABLE).then_some(distance.into()),
            None => self.flooded(vertex),
        }
    }

    #[cold]
    #[inline(never)]
    fn flooded(&self, vertex: Vertex) -> Option<Time> {
        let flood = self.flood.as_ref().expect("the vertex belongs to the table's graph");
        Some(flood.distance(vertex)?.min(Self::FAR))
    }

    /// The distance, or more than any search allows.
    #[inline]
    pub(crate) fn estimate(&self, vertex: Vertex) -> Time {
        self.get(vertex).unwrap_or(HORIZON + 1)
    }

    /// The table, if it is whole and no distance in it has stopped growing.
    pub(crate) fn exact(&self) -> Option<&[u16]> {
        (self.flood.is_none() && !self.table.contains(&(UNREACHABLE - 1))).then_some(&self.table)
    }

    pub(crate) fn covers(&self, graph: &Graph) -> bool {
        self.flood.as_ref().map_or(self.table.len(), |it| it.vertex_count()) == graph.vertex_count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_tables_agree(graph: &Graph, stride: usize) {
        let (targets, never): (Vec<_>, _) =
            (graph.vertices().step_by(stride).collect(), Interrupt::default());
        let tables = Distances::to_each(graph, &targets, &never).unwrap();
        assert_eq!(tables.len(), targets.len());
        let tiles = Tiles::new(graph.grid().unwrap());
        for (index, (table, &target)) in tables.iter().zip(&targets).enumerate() {
            let start = targets[(7 * index + 1) % targets.len()];
            let lazy = Distances::flooding(&tiles, &Agent { start, target });
            if index % 2 == 0 {
                lazy.prepare(start, &never).unwrap();
            }
            assert!(lazy.covers(graph) && graph.vertices().all(|at| lazy.get(at) == table.get(at)));
            assert_eq!(
                (table.target, &table.table),
                (target, &Distances::to(graph, target, &never).unwrap().table)
            );
        }
    }

    #[test]
    fn sweeps_and_floods_agree_with_breadth_first_search() {
        let mut noise: u32 = 1;
        for blocked in (0..60).step_by(2) {
            let is_free = |_, _| {
                noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (noise >> 16) % 100 >= blocked
            };
            assert_tables_agree(&Graph::from_grid(5 + blocked, 23, is_free).unwrap(), 3);
        }
        // Upright lanes, joined at top and bottom in turn: too many turns to sweep.
        assert_tables_agree(
            &Graph::from_grid(201, 9, |x, y| x % 2 == 0 || y == x % 4 / 2 * 8).unwrap(),
            50,
        );
    }

    #[test]
    fn threads_share_a_lazy_table() {
        let graph = Graph::from_grid(300, 200, |x, y| (x * x + 3 * y + x * y) % 7 != 0).unwrap();
        let agent = Agent { start: Vertex::new(30_000), target: Vertex::new(150) };
        let whole = Distances::to(&graph, agent.target, &Interrupt::default()).unwrap();
        let lazy = Distances::flooding(&Tiles::new(graph.grid().unwrap()), &agent);
        let read = || assert!(graph.vertices().all(|at| lazy.get(at) == whole.get(at)));
        std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(read)));
    }

    #[test]
    fn a_large_grid_is_searched_only_near_its_agent() {
        let graph = Graph::from_grid(1100, 1000, |x, y| x != 20 || y > 30).unwrap();
        let instance = Instance::on_grid(graph, [((10, 10), (30, 10))]).unwrap();
        let (agent, corner) = (instance.agents()[0], instance.graph().vertices().last().unwrap());
        let table = Distances::maker(&instance)(&[agent], &Interrupt::default()).unwrap().remove(0);
        assert_eq!(table.prepare(agent.start, &Interrupt::new(|| true)), Err(Interrupted));
        assert_eq!(table.get(agent.start), Some(62));
        assert_eq!(table.flood.as_ref().unwrap().known(corner), None);
        assert_eq!(table.get(corner), Some(1069 + 989));
    }

    #[test]
    fn far_vertices_stay_reachable() {
        let snake = Graph::from_grid(1000, 141, |x, y| y % 2 == 0 || x == y % 4 / 2 * 999).unwrap();
        assert_tables_agree(&snake, 10_000);
        let table = Distances::to(&snake, Vertex::new(0), &Interrupt::default()).unwrap();
        assert_eq!(snake.vertices().map(|vertex| table.get(vertex).unwrap()).max(), Some(65_534));
    }
}
