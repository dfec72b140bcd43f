//! A search of a [`Raster`], 64 cells and a timestep at a time, with a layer for each number of collisions.
//!
//! A tile is flooded from when the first way comes to it until it is too late to reach the target from there.
//! Among many agents, where safe intervals are short, that is up to ten times as fast as SIPP.

use mapf_core::{Graph, Grid, Path, Tile, Time, Vertex};
use mapf_lowlevel::{Interrupt, Interrupted};

use super::query::{Query, rotated};
use super::raster::{Raster, side};

/// The cells of a tile that are reached with no collision, with at most one, and so on.
type Layers = [u64; LAYERS];
const LAYERS: usize = 4;
const EAST: u64 = Tile::EDGES[0];
const WEST: u64 = Tile::EDGES[2];
/// So many steps of one layer of a tile are one unit of work.
const STEPS_PER_UNIT: usize = 20;
/// The frames of more tiles than this outgrow the processor's cache, and a step takes twice as long.
const CACHED_TILES: usize = 100;
/// A search polls the limits once in so many timesteps.
const POLL_PERIOD: Time = 64;

/// When a search floods a tile, and where that is in the history.
#[derive(Clone, Copy, Default)]
struct Visit {
    search: u64,
    first: Time,
    last: Time,
    offset: usize,
}

/// A tile that is being flooded.
#[derive(Clone, Copy)]
struct Spot {
    index: usize,
    free: u64,
    neighbours: [u32; 4],
    /// The cells from which a step may lead to a tile that the search has not come to.
    border: u64,
    last: Time,
    /// Its next entry in the history.
    offset: usize,
}

/// The memory that searches share.
#[derive(Default)]
pub(super) struct Flood {
    searches: u64,
    spots: Vec<Spot>,
    /// By tile, at even and at odd times. All are empty between searches.
    reached: [Vec<Layers>; 2],
    visits: Vec<Visit>,
    history: Vec<Layers>,
    /// By agent and tile: the least distance to the target, once it is known.
    nearest: Vec<Vec<u16>>,
}

struct Search<'a> {
    flood: &'a mut Flood,
    raster: &'a Raster,
    grid: &'a Grid,
    query: Query<'a>,
    /// How much of the history is given out.
    used: usize,
    steps: usize,
}

impl Flood {
    /// A path, and the tolls on its way. The time from which it rests and the tolls add up to the least.
    /// A collision counts for each timestep that it lasts.
    pub fn search(
        &mut self,
        raster: &mut Raster,
        graph: &Graph,
        mut query: Query,
        interrupt: &Interrupt,
    ) -> Result<Option<(Path, u32)>, Interrupted> {
        query.terms.limit = query.terms.limit.min(raster.room());
        let rest = query.rest(raster.visitors(query.distances.target()));
        let (Some((rest, hits)), Some(grid)) = (rest, graph.grid()) else { return Ok(None) };
        query.terms.hits = (query.terms.hits - hits).min(LAYERS as u32 - 1);
        let (tiles, agent, toll) =
            (raster.tiles.tiles.len(), query.agent.index(), query.terms.toll);
        self.searches += 1;
        self.reached.iter_mut().for_each(|it| it.resize(tiles, Layers::default()));
        self.visits.resize(tiles, Visit::default());
        self.nearest.resize(self.nearest.len().max(agent + 1), Vec::new());
        self.nearest[agent].resize(tiles, u16::MAX);
        let mut search = Search { flood: self, raster, grid, query, used: 0, steps: 0 };
        let found = search.run(rest, interrupt).map(|best| {
            let (end, hits) = best?;
            Some((Path::new(search.trace(graph, end, hits))?, toll * hits as u32))
        });
        raster.work += ((search.steps << u32::from(tiles > CACHED_TILES)) / STEPS_PER_UNIT) as u64;
        for spot in self.spots.drain(..) {
            self.reached.iter_mut().for_each(|it| it[spot.index] = Layers::default());
        }
        found
    }
}

impl Search<'_> {
    /// The best time to be on the target, from `rest` on, and the collisions until then.
    fn run(
        &mut self,
        rest: Time,
        interrupt: &Interrupt,
    ) -> Result<Option<(Time, usize)>, Interrupted> {
        let Query { start, distances, terms, .. } = self.query;
        let [start, target] = [start, distances.target()].map(|end| self.raster.tiles.slot(end));
        self.open(start.0, 0);
        self.flood.reached[0][start.0] = [1 << start.1; LAYERS];
        (self.flood.history[0], self.flood.spots[0].offset) = ([1 << start.1; LAYERS], 1);
        let (mut best, mut layers, mut spills) = (None, terms.hits as usize + 1, true);
        for time in 0.. {
            if time % POLL_PERIOD == POLL_PERIOD - 1 {
                interrupt.check()?;
            }
            let now = &self.flood.reached[time as usize % 2][target.0][..layers];
            if let Some(hits) = now.iter().position(|it| time >= rest && it >> target.1 & 1 != 0) {
                (best, layers) = (Some((time, hits)), hits);
            }
            // Only fewer collisions can make up for a later end.
            while let Some((end, hits)) = best
                && layers > 0
                && time + 1 - end > terms.toll * (hits + 1 - layers) as u32
            {
                layers -= 1;
            }
            if layers == 0 || time == terms.limit {
                break;
            } else if spills {
                self.spill(time, layers - 1);
            }
            let advance =
                [Self::advance::<1>, Self::advance::<2>, Self::advance::<3>, Self::advance::<4>];
            let Some(border) = advance[layers - 1](self, time + 1) else { break };
            spills = border != 0;
        }
        Ok(best)
    }

    /// Opens the tiles that a step from this time and layer enters.
    fn spill(&mut self, time: Time, layer: usize) {
        for place in 0..self.flood.spots.len() {
            let Spot { index, neighbours, border, .. } = self.flood.spots[place];
            let cells = self.flood.reached[time as usize % 2][index][layer] & border;
            if cells == 0 {
                continue;
            }
            self.flood.spots[place].border = 0;
            for (side, next) in neighbours.map(|it| it as usize).into_iter().enumerate() {
                let doors = Tile::step(side ^ 2, self.raster.tiles.tiles[next].free)[1];
                match self.flood.visits[next].search == self.flood.searches {
                    true => {}
                    false if cells & doors != 0 => self.open(next, time + 1),
                    false => self.flood.spots[place].border |= doors,
                }
            }
        }
    }

    fn open(&mut self, index: usize, first: Time) {
        let (Query { agent, distances, terms, .. }, flood) = (self.query, &mut *self.flood);
        let nearest = &mut flood.nearest[agent.index()][index];
        if *nearest == u16::MAX {
            let cells = (0..64).map(|bit| self.raster.tiles.cell((index, bit)));
            let all = cells.filter_map(|[x, y]| distances.get(self.grid.vertex(x, y)?));
            *nearest = all.min().unwrap_or(0) as u16;
            self.steps += 128;
        }
        let (last, offset) = (terms.limit.saturating_sub((*nearest).into()), self.used);
        flood.visits[index] = Visit { search: flood.searches, first, last, offset };
        self.steps += 16;
        if first <= last {
            self.used += (last - first) as usize + 1;
            flood.history.resize(self.used.max(flood.history.len()), Layers::default());
            let Tile { free, neighbours, .. } = self.raster.tiles.tiles[index];
            let border = Tile::EDGES.iter().fold(0, |all, edge| all | edge);
            flood.spots.push(Spot { index, free, neighbours, border, last, offset });
        }
    }

    /// Takes every step that ends at this time, in the first few layers. Unless there is none, it returns the
    /// union of the cells that are reached on borders.
    fn advance<const N: usize>(&mut self, time: Time) -> Option<u64> {
        let Flood { spots, reached: [even, odd], history, .. } = &mut *self.flood;
        let (before, after) = if time.is_multiple_of(2) {
            (&odd[..], &mut even[..])
        } else {
            (&even[..], &mut odd[..])
        };
        let (mut any, mut border, mut has_ended) = (0, 0, false);
        for spot in spots.iter_mut() {
            // It takes two more steps to empty it at both parities.
            if time > spot.last {
                after[spot.index] = Layers::default();
                has_ended |= time > spot.last + 1;
                continue;
            }
            let (frame, own) = (self.raster.frame(spot.index, time), &before[spot.index]);
            let [east, south, west, north] = spot.neighbours.map(|it| &before[it as usize]);
            let (after, history) = (&mut after[spot.index], &mut history[spot.offset]);
            let (mut collided, mut cells) = (0, 0);
            for layer in 0..N {
                let own = own[layer];
                let entered = [
                    own >> 1 & !EAST | east[layer] << 7 & EAST,
                    own >> 8 | south[layer] << 56,
                    own << 1 & !WEST | west[layer] >> 7 & WEST,
                    own << 8 | north[layer] >> 56,
                ];
                let unswapped =
                    (0..4).fold(own, |all, side| all | entered[side] & !frame.left[side]);
                cells = (unswapped & !frame.taken | collided) & spot.free;
                collided = entered.iter().fold(own, |all, it| all | it) & !frame.barred;
                (after[layer], history[layer]) = (cells, cells);
            }
            spot.offset += 1;
            (any, border) = (any | cells, border | cells & spot.border);
        }
        self.steps += spots.len() * (N + 1) + 8;
        if has_ended {
            spots.retain(|spot| time <= spot.last + 1);
        }
        (any != 0).then_some(border)
    }

    /// The vertices of a way that was found to the target, with ties decided at random.
    fn trace(&mut self, graph: &Graph, end: Time, mut hits: usize) -> Vec<Vertex> {
        let (Self { flood, raster, .. }, mut noise) = (&*self, self.query.noise);
        let mut vertices = vec![self.query.distances.target(); end as usize + 1];
        for time in (0..end).rev() {
            let vertex = vertices[time as usize + 1];
            let (tile, bit) = raster.tiles.slot(vertex);
            let frame = raster.frame(tile, time + 1);
            let leads_here = |&before: &Vertex| {
                let (tile, from) = raster.tiles.slot(before);
                let swaps = if before == vertex { 0 } else { frame.left[side(bit, from)] };
                let hits = hits.checked_sub(((frame.taken | swaps) >> bit & 1) as usize)?;
                let Visit { search, first, last, offset } = flood.visits[tile];
                let is_reached = search == flood.searches
                    && (first..=last).contains(&time)
                    && flood.history[offset + (time - first) as usize][hits] >> from & 1 != 0;
                is_reached.then_some((before, hits))
            };
            let (wait, mut moves) =
                (leads_here(&vertex), rotated(graph.neighbours(vertex), &mut noise));
            let step = wait.filter(|_| noise >> 16 & 1 == 0).or_else(|| moves.find_map(leads_here));
            (vertices[time as usize], hits) = step.or(wait).expect("some step reached it");
        }
        self.steps += 12 * end as usize;
        vertices
    }
}

#[cfg(test)]
mod tests {
    use mapf_core::{Agent, AgentId, Instance};
    use mapf_lowlevel::Planner;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::query::{BARRED, Terms};
    use super::*;

    const HORIZON: Time = 40;

    fn meets(other: &Path, [from, to]: [Vertex; 2], time: Time) -> bool {
        other.at(time) == to || [other.at(time), other.at(time - 1)] == [from, to]
    }

    /// 1 if a step collides, and else 0. `None` if it runs into the first of the others, who is barred.
    fn hits(others: &[Path], step: [Vertex; 2], time: Time) -> Option<u32> {
        let is_barred = others.first().is_some_and(|it| it.at(time) == step[1]);
        (!is_barred).then(|| others.iter().any(|it| meets(it, step, time)).into())
    }

    /// The least sum of a time on the target and of the tolls until then, by trying every step.
    fn cheapest(graph: &Graph, others: &[Path], query: &Query, rest: Time) -> Option<u32> {
        let (mut states, mut costs) = (vec![(query.start, 0)], Vec::new());
        for time in 0..=query.terms.limit {
            let ends = states.iter().filter(|it| it.0 == query.distances.target() && time >= rest);
            costs.extend(ends.map(|it| time + it.1 * query.terms.toll));
            for (from, so_far) in std::mem::take(&mut states) {
                for &to in graph.neighbours(from).iter().chain([&from]) {
                    let total = hits(others, [from, to], time + 1).map(|it| it + so_far);
                    states.extend(total.filter(|&it| it <= query.terms.hits).map(|it| (to, it)));
                }
            }
            states.sort_unstable();
            states.dedup_by_key(|it| it.0);
        }
        costs.into_iter().min()
    }

    /// Places the agents one by one, and counts the searches that fail, that find a free way and that pay tolls.
    fn check(instance: &Instance, rng: &mut ChaCha8Rng, found: &mut [u32; 3]) {
        let (graph, planner) = (instance.graph(), Planner::new(instance));
        let (mut raster, mut flood) = (Raster::new(graph, HORIZON).unwrap(), Flood::default());
        let mut others = Vec::<Path>::new();
        for (agent, &Agent { start, target }) in instance.agent_ids().zip(instance.agents()) {
            let leaves = |time| {
                let left =
                    others.iter().position(|it| it.at(time - 1) == target && it.at(time) != target);
                Some((if left? == 0 { BARRED } else { 0 }, time))
            };
            let visitors = Vec::from_iter((1..=HORIZON).rev().filter_map(leaves));
            assert_eq!(Vec::from_iter(raster.visitors(target)), visitors);
            for most in [3, 2, 1, 0] {
                let (limit, toll) = (rng.random_range(0..HORIZON), rng.random_range(1..6));
                let terms = Terms { limit, enough: 0, window: 0, hits: most, toll };
                let (distances, noise) = (planner.distances(agent), rng.random());
                let mut query = Query { agent, start, distances, terms, surcharges: &[], noise };
                let result = flood.search(&mut raster, graph, query, planner.interrupt()).unwrap();
                found[result.as_ref().map_or(0, |it| 1 + usize::from(it.1 > 0))] += 1;
                let Some((rest, later)) = query.rest(visitors.iter().copied()) else {
                    assert!(result.is_none());
                    continue;
                };
                query.terms.hits -= later;
                let cost = result.as_ref().map(|(path, tolls)| path.length().max(rest) + tolls);
                assert_eq!(cost, cheapest(graph, &others, &query, rest));
                let Some((path, tolls)) = result else { continue };
                assert_eq!([path.at(0), path.at(limit)], [start, target]);
                let step = |time| [path.at(time - 1), path.at(time)];
                let paid =
                    (1..=path.length().max(rest)).map(|time| hits(&others, step(time), time));
                assert_eq!(paid.sum::<Option<u32>>(), Some(tolls / toll));
                let is_hit =
                    |it: &usize| (1..=HORIZON).any(|time| meets(&others[*it], step(time), time));
                let mut named = raster.collisions(&path, &others);
                named.sort_unstable();
                assert_eq!(
                    named,
                    Vec::from_iter((0..others.len()).filter(is_hit).map(AgentId::new))
                );
                if most == 0 {
                    raster.toggle(AgentId::new(others.len()), &path);
                    others.is_empty().then(|| raster.toggle_bar(&path));
                    others.push(path);
                }
            }
        }
    }

    #[test]
    fn a_flood_finds_the_cheapest_way_and_the_raster_names_whom_it_hits() {
        let (rng, mut found) = (&mut ChaCha8Rng::seed_from_u64(1), [0; 3]);
        // The free cells lie within one tile, or across the borders of up to nine.
        for (width, height, side) in
            [(5, 4, 5), (11, 11, 6), (70, 2, 20), (2, 20, 20), (19, 19, 12)].repeat(50)
        {
            let is_free = |x, y| x + side >= width && y + side >= height && rng.random_bool(0.85);
            let graph = Graph::from_grid(width, height, is_free).unwrap();
            let cells = Vec::from_iter(graph.vertices());
            let [starts, targets] = [(); 2]
                .map(|()| Vec::from_iter(cells.choose_multiple(rng, cells.len() / 3).copied()));
            let agents =
                starts.into_iter().zip(targets).map(|(start, target)| Agent { start, target });
            check(&Instance::new(graph, agents).unwrap(), rng, &mut found);
        }
        assert!(found.iter().all(|&count| count > 1000), "{found:?}");
    }

    #[test]
    fn an_interrupted_flood_leaves_nothing_for_the_next() {
        let graph = Graph::from_grid(200, 1, |_, _| true).unwrap();
        let instance = Instance::on_grid(graph, [((0, 0), (199, 0))]).unwrap();
        let (graph, planner, agent) = (instance.graph(), Planner::new(&instance), AgentId::new(0));
        let (mut raster, mut flood) = (Raster::new(graph, 300).unwrap(), Flood::default());
        let terms = Terms { limit: 250, enough: 0, window: 0, hits: 0, toll: 1 };
        let (start, distances) = (instance.agents()[0].start, planner.distances(agent));
        let query = Query { agent, start, distances, terms, surcharges: &[], noise: 0 };
        let mut search =
            |stops| flood.search(&mut raster, graph, query, &Interrupt::new(move || stops));
        assert_eq!(search(true), Err(Interrupted));
        assert_eq!(search(false).unwrap().unwrap().0.length(), 199);
    }
}
