//! What agents compete for: the vertices, and the edges that conflict with some edge.

use mapf_core::{AtTarget, Instance, Time, Vertex};

/// A bit for each place.
pub type Set = u128;

/// What one agent does with the places in the step that ends at some time.
#[derive(Clone, Copy, Default)]
pub struct Claim {
    /// The vertices that it then holds, and the edge that it took.
    pub uses: Set,
    /// What no other agent may use, then or within `robust` steps.
    pub closes: Set,
    /// Where it came from and where it is, if it arrives then.
    pub arrival: Option<[Vertex; 2]>,
}

impl Claim {
    pub fn clashes(&self, other: &Self) -> bool {
        let swaps = self.arrival.is_some_and(|[from, to]| other.arrival == Some([to, from]));
        self.uses & other.closes != 0 || swaps
    }
}

pub struct Places<'a> {
    pub instance: &'a Instance,
    edges: Vec<[Vertex; 2]>,
    /// For each of `edges`, those that conflict with it.
    rivals: Vec<Set>,
    /// For each time, what the reserved agents close and how they arrive. The last entry holds for ever.
    reserved: Vec<(Set, Vec<[Vertex; 2]>)>,
}

impl<'a> Places<'a> {
    /// `None` if there are more places than a set has bits.
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let (motion, vertices) = (instance.motion(), instance.graph().vertex_count());
        let mut edges = motion.edge_conflicts.as_flattened().to_vec();
        edges.sort_unstable();
        edges.dedup();
        if vertices + edges.len() > Set::BITS as usize {
            return None;
        }
        let mut rivals = vec![0; edges.len()];
        for pair in &motion.edge_conflicts {
            let [first, second] = pair.map(|edge| edges.binary_search(&edge).expect("an edge"));
            rivals[first] |= 1 << (vertices + second);
            rivals[second] |= 1 << (vertices + first);
        }
        let mut places = Self { instance, edges, rivals, reserved: Vec::new() };
        let robust = motion.robust as usize;
        let horizon = motion.reserved.iter().map(|path| path.len() + robust).max().unwrap_or(0);
        for time in 0..=horizon {
            let near = time.saturating_sub(robust)..=time + robust;
            let closed = near.flat_map(|time| places.reserved_claims(time));
            let closed = closed.fold(0, |all, claim| all | claim.closes);
            let arrivals = places.reserved_claims(time).filter_map(|it| it.arrival).collect();
            places.reserved.push((closed, arrivals));
        }
        Some(places)
    }

    fn reserved_claims(&self, time: usize) -> impl Iterator<Item = Claim> {
        let motion = self.instance.motion();
        let is_there =
            move |path: &&Vec<Vertex>| time < path.len() || motion.at_target == AtTarget::Stay;
        motion.reserved.iter().filter(is_there).map(move |path| {
            let at = |time: usize| path[time.min(path.len() - 1)];
            let edge = time.checked_sub(1).map(|before| [at(before), at(time)]);
            self.claim(1 << at(time).index(), edge, true)
        })
    }

    /// The claim of an agent that holds these vertices after a step along `edge`, which it may have finished.
    pub fn claim(&self, holds: Set, edge: Option<[Vertex; 2]>, is_finished: bool) -> Claim {
        let arrival = edge.filter(|[from, to]| is_finished && from != to);
        let mut claim = Claim { uses: holds, closes: holds, arrival };
        if let Some(index) = edge.and_then(|edge| self.edges.binary_search(&edge).ok()) {
            claim.uses |= 1 << (self.instance.graph().vertex_count() + index);
            claim.closes |= self.rivals[index];
        }
        claim
    }

    /// What a constraint means by a place, and how much later the step that holds it ends. Past the vertices,
    /// a place is either edge of a pair in conflict, from the time that a step along it begins.
    pub fn named(&self, place: Vertex) -> (Set, Time) {
        let vertices = self.instance.graph().vertex_count();
        let Some(pair) = place.index().checked_sub(vertices) else {
            return (1 << place.index(), 0);
        };
        let edges = self.instance.motion().edge_conflicts[pair];
        let [first, second] = edges.map(|edge| self.claim(0, Some(edge), false).uses);
        (first | second, 1)
    }

    /// The vertices under a body at this position, if it fits there.
    pub fn body(&self, position: Vertex, size: u32) -> Option<Set> {
        let Some(grid) = self.instance.graph().grid() else { return Some(1 << position.index()) };
        let (x, y) = grid.cell(position);
        let mut cells = (0..size * size).map(|cell| grid.vertex(x + cell % size, y + cell / size));
        cells.try_fold(0, |all, cell| Some(all | 1 << cell?.index()))
    }

    /// The time from which the reserved agents change nothing.
    pub fn horizon(&self) -> usize {
        self.reserved.len() - 1
    }

    /// Whether the reserved agents allow this claim at this time.
    pub fn allows(&self, claim: &Claim, time: usize) -> bool {
        let (closed, arrivals) = &self.reserved[time.min(self.horizon())];
        claim.uses & closed == 0
            && claim.arrival.is_none_or(|[from, to]| !arrivals.contains(&[to, from]))
    }
}
