//! The mutexes between two agents' layers of poses.
//!
//! Two poses of a layer are *mutex* if they share a place, or if each pair of steps from them collides or
//! leads to a mutex. So they are found from the last layer to the first. The layers hold every path within an
//! agent's bounds, so by induction no collision-free pair of those goes through a mutex.
//!
//! Collisions are the same with time reversed, so the layers may come in either order. Poses are then mutex for
//! what must follow them, or for what must have gone before.
//!
//! A pair of steps shows two timesteps. That is every collision under `robust` 1, and some of them under more.

use mapf_core::{Time, Vertex};
use mapf_lowlevel::{ConstraintSet, Interrupted, Layer, Marks, Planner, Step};

use crate::mutex::matrix::Matrix;

/// The most pairs of poses, over the layers that have mutexes: 16 MiB.
const MAX_PAIRS: usize = 1 << 27;
/// The work for one pose of a layer, in low-level states.
const POSE_WORK: usize = 4;

/// The way through time that mutexes are propagated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Back,
    Forth,
}

/// One pose of each side, by their indices in a layer.
pub(super) type Poses = [usize; 2];
/// Some poses of each side.
pub(super) type PoseSets = [Vec<usize>; 2];

/// One agent's poses.
#[derive(Default)]
struct Side {
    /// The constraints, the length and the horizon.
    key: Option<(ConstraintSet, Time, Time)>,
    /// Empty if the poses are too many.
    layers: Vec<Layer>,
    is_reversed: bool,
}

/// The poses of one layer that hold each place, as linked lists.
struct Holders {
    last_of: Marks,
    entries: Vec<(usize, Option<usize>)>,
}

impl Holders {
    fn show(&mut self, layer: &Layer) {
        self.last_of.clear();
        self.entries.clear();
        for (index, step) in layer.steps().enumerate() {
            for &place in step.places {
                self.entries.push((index, self.last_of.get(place)));
                self.last_of.set(place, self.entries.len() - 1);
            }
        }
    }

    /// Whether two layers have a place in common. It forgets the layer that was shown.
    fn overlap(&mut self, first: &Layer, second: &Layer) -> bool {
        self.last_of.clear();
        first.places().iter().for_each(|&place| self.last_of.set(place, 0));
        second.places().iter().any(|&place| self.last_of.get(place).is_some())
    }

    fn of(&self, place: Vertex) -> impl Iterator<Item = usize> {
        std::iter::successors(self.last_of.get(place), |&entry| self.entries[entry].1)
            .map(|entry| self.entries[entry].0)
    }
}

pub(super) struct Mutexes {
    sides: [Side; 2],
    is_robust: bool,
    /// Each layer transposes once, so the rows of layer `i` are the poses of side `i % 2`.
    matrices: Vec<Matrix>,
    /// The layers from this one on have their matrices.
    done: usize,
    /// The pairs of poses in those that have mutexes.
    pairs: usize,
    holders: Holders,
    pub work: u64,
}

impl Mutexes {
    pub fn new(planner: &Planner) -> Self {
        let holding = planner.holding();
        Self {
            sides: Default::default(),
            is_robust: holding.motion().robust > 0,
            matrices: Vec::new(),
            done: 0,
            pairs: 0,
            work: 0,
            holders: Holders { last_of: Marks::new(holding.place_count()), entries: Vec::new() },
        }
    }

    /// Finds the mutexes as far as the time `until`, or all of them, and returns the last layer. It stops short
    /// if [all collide](Self::all_collide). `None` if the poses are too many.
    pub fn propagate(
        &mut self,
        planner: &mut Planner,
        bounds: [(ConstraintSet, Time); 2],
        direction: Direction,
        until: Option<Time>,
    ) -> Result<Option<usize>, Interrupted> {
        let (horizon, is_reversed) = (bounds[0].1.max(bounds[1].1), direction == Direction::Forth);
        for (side, (set, length)) in self.sides.iter_mut().zip(bounds) {
            let key = Some((set, length, horizon));
            if side.key != key || side.is_reversed != is_reversed {
                self.matrices.clear();
            }
            if side.key != key {
                planner.steps(set, [length, horizon], &mut side.layers)?;
                (side.key, side.is_reversed) = (key, false);
            }
            if side.layers.is_empty() {
                return Ok(None);
            }
            if side.is_reversed != is_reversed {
                Layer::reverse(&mut side.layers);
                side.is_reversed = is_reversed;
            }
        }
        if self.matrices.is_empty() {
            (self.done, self.pairs) = (horizon as usize + 1, 0);
            self.matrices.resize_with(self.done, Matrix::default);
        }
        let last = until.map_or(0, |time| if is_reversed { horizon - time } else { time }) as usize;
        while self.done > last && !self.all_collide() {
            planner.interrupt().check()?;
            let layer = self.done - 1;
            let [first, second] = [0, 1].map(|side| self.layers(side)[layer].width());
            let size = first.saturating_mul(second);
            if size > MAX_PAIRS - self.pairs {
                return Ok(None);
            }
            (self.matrices[layer], self.done) = (self.step(layer), layer);
            let kept = if self.has_any(layer) { size } else { 0 };
            self.pairs += kept;
            self.work += (POSE_WORK * (first + second) + kept / 256) as u64;
        }
        Ok(Some(last))
    }

    /// Whether a layer was found to be all mutex.
    pub fn all_collide(&self) -> bool {
        self.matrices.get(self.done).is_some_and(Matrix::is_full)
    }

    pub fn layers(&self, side: usize) -> &[Layer] {
        &self.sides[side].layers
    }

    pub fn time(&self, layer: usize) -> Time {
        (if self.sides[0].is_reversed { self.matrices.len() - 1 - layer } else { layer }) as Time
    }

    pub fn has_any(&self, layer: usize) -> bool {
        !self.matrices[layer].is_clear()
    }

    /// Which poses of each side are mutex with all of the other's.
    pub fn dead(&self, layer: usize) -> [Vec<bool>; 2] {
        let mut dead =
            [layer % 2, 1 - layer % 2].map(|side| vec![false; self.layers(side)[layer].width()]);
        let [rows, columns] = &mut dead;
        self.matrices[layer].find_full(rows, columns);
        dead.swap(0, layer % 2);
        dead
    }

    /// The poses of a side that hold one of these places.
    pub fn holders(
        &self,
        layer: usize,
        side: usize,
        places: impl Fn(Vertex) -> bool,
    ) -> Vec<usize> {
        let steps = &self.layers(side)[layer];
        (0..steps.width())
            .filter(|&pose| steps.step(pose).places.iter().any(|&it| places(it)))
            .collect()
    }

    pub fn is_mutex(&self, layer: usize, poses: Poses) -> bool {
        self.matrices[layer].get(poses[layer % 2], poses[1 - layer % 2])
    }

    pub fn are_mutex(&self, layer: usize, [first, second]: &PoseSets) -> bool {
        first.iter().all(|&a| second.iter().all(|&b| self.is_mutex(layer, [a, b])))
    }

    /// If these poses are all mutex: which poses are in two largest sets around them, that are too.
    pub fn biclique(&self, layer: usize, poses: &PoseSets) -> Option<[Vec<bool>; 2]> {
        (poses.iter().all(|it| !it.is_empty()) && self.are_mutex(layer, poses)).then(|| {
            let mut members = self.matrices[layer].block_around(&poses[layer % 2]);
            members.swap(0, layer % 2);
            members
        })
    }

    /// The poses after each pair of steps that neither collides nor leads to a mutex.
    pub fn ways_on(&self, layer: usize, poses: Poses) -> impl Iterator<Item = Poses> {
        let at = move |layer: usize, [a, b]: Poses| {
            [self.layers(0)[layer].step(a), self.layers(1)[layer].step(b)]
        };
        let [a, b] = at(layer, poses);
        let pairs =
            a.next.iter().flat_map(|&a| b.next.iter().map(move |&b| [a as usize, b as usize]));
        pairs.filter(move |&next| !self.is_mutex(layer + 1, next)).filter(move |&next| {
            let [next_a, next_b] = at(layer + 1, next);
            let share =
                |a: Step<'_>, b: Step<'_>| a.places.iter().any(|place| b.places.contains(place));
            let follow = [share(next_a, b), share(a, next_b)];
            match self.is_robust {
                true => follow == [false; 2],
                false => {
                    follow != [true; 2]
                        || [next_a.position, next_b.position] != [b.position, a.position]
                }
            }
        })
    }

    /// The mutexes of a layer, from those of the next.
    fn step(&mut self, layer: usize) -> Matrix {
        let (row, column) = (layer % 2, 1 - layer % 2);
        let counts = [0, 1].map(|side| self.layers(side)[layer].width());
        let mut matrix = Matrix::default();
        matrix.reset(counts[row], counts[column]);
        if let Some(later) = self.matrices.get(layer + 1).filter(|later| !later.is_clear()) {
            let edges = |side: usize| {
                let steps = self.layers(side)[layer].steps().zip(0..);
                let mut edges = Vec::with_capacity(4 * counts[side]);
                steps.for_each(|(it, own)| edges.extend(it.next.iter().map(|&to| (to, own))));
                edges
            };
            let mut flipped = Matrix::default();
            matrix.intersect(later, counts[column], &edges(column));
            flipped.transpose(&matrix);
            matrix.intersect(&flipped, counts[row], &edges(row));
        }
        // Steps collide only where one agent holds, now or next, what the other holds now.
        for side in 0..1 + usize::from(self.is_robust) {
            let (layers, others) = (&self.sides[side].layers, &self.sides[1 - side].layers[layer]);
            if !layers[layer..].iter().take(2).any(|own| self.holders.overlap(own, others)) {
                continue;
            }
            self.holders.show(others);
            for (own, step) in layers[layer].steps().enumerate() {
                let mut meet = |held: Step<'_>, is_now: bool| {
                    for other in held.places.iter().flat_map(|&place| self.holders.of(place)) {
                        let poses = if side == 0 { [own, other] } else { [other, own] };
                        if !matrix.get(poses[row], poses[column])
                            && (is_now || self.ways_on(layer, poses).next().is_none())
                        {
                            matrix.set(poses[row], poses[column]);
                        }
                    }
                };
                meet(step, true);
                step.next
                    .iter()
                    .for_each(|&next| meet(layers[layer + 1].step(next as usize), false));
            }
        }
        matrix
    }
}
