//! What every rule is given: a conflict, and its two agents' constraints, paths and MDDs.

use std::sync::Arc;

use mapf_core::{Agent, Path, Time, Vertex};
use mapf_lowlevel::{Conflict, Constraint, ConstraintSet, Holding, Interrupted, Mdd, Planner};

use crate::{Cardinality, Split};

/// One agent of a conflict.
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    /// Its constraints.
    pub set: ConstraintSet,
    /// Its current path, which obeys them. A path that is not a shortest one keeps splits sound, but
    /// their cardinality then speaks only of the shortest paths.
    pub path: &'a Path,
}

/// Every array is in the order of `conflict.agents`.
#[derive(Clone)]
pub(crate) struct Pair<'a> {
    pub conflict: Conflict,
    pub sides: [Side<'a>; 2],
    pub agents: [Agent; 2],
    pub mdds: [Arc<Mdd>; 2],
    /// The class of the vertex or edge conflict.
    pub cardinality: Cardinality,
    pub holding: &'a Holding,
    /// Whether the conflict's place is a vertex, and not a pair of edges.
    pub is_vertex: bool,
}

impl Pair<'_> {
    pub fn robust(&self) -> Time {
        self.holding.motion().robust
    }

    /// For how many timesteps a side holds a position before its path shows it there.
    pub fn lead(&self, side: usize) -> Time {
        self.holding.motion().robot(self.conflict.agents[side]).step_time - 1
    }

    /// Whether a side's current path holds a place at a time.
    pub fn holds(&self, side: usize, place: Vertex, time: Time) -> bool {
        self.holding.holds(self.conflict.agents[side], self.sides[side].path, place, time, time)
    }

    /// The standard split. Under `robust` its times begin with the earlier visit, and do not end with the
    /// later one: agents on shortest paths cannot be early, so each branch then asks for the whole delay.
    pub fn standard(&self) -> Split {
        let Conflict { time, vertices: [place, _], .. } = self.conflict;
        let is_held = |&time: &Time| (0..2).any(|side| self.holds(side, place, time));
        let first = (time.saturating_sub(self.robust())..time).find(is_held).unwrap_or(time);
        let conflict = Conflict { time: first + self.robust(), ..self.conflict };
        Split::standard_under(self.holding, &conflict, self.cardinality)
    }

    /// Whether both branches exclude the current paths. If one does not, its child would repeat its parent.
    pub fn is_resolved_by(&self, split: &Split) -> bool {
        split.branches.iter().all(|branch| {
            let path = |agent| self.sides[usize::from(agent != self.conflict.agents[0])].path;
            branch
                .constraints()
                .iter()
                .any(|(agent, constraint)| self.holding.blocks(*agent, constraint, path(*agent)))
        })
    }

    /// Those of the nodes that are in a side's MDD, and that no path reaches from outside it. Sorted.
    pub fn within_mdd(&self, side: usize, mut nodes: Vec<(Vertex, Time)>) -> Vec<(Vertex, Time)> {
        nodes.sort_unstable();
        let (mdd, mut found) = (&self.mdds[side], Vec::new());
        // The nodes span few times, so most windows need no search.
        let times = || nodes.iter().map(|node| node.1);
        let (first, last) = (times().min().unwrap_or(1), times().max().unwrap_or(0));
        for window in mdd.windows().iter().filter(|it| it.from <= last && first <= it.to) {
            let from = nodes.partition_point(|&node| node < (window.vertex, window.from));
            found.extend(
                nodes[from..].iter().take_while(|&&node| node <= (window.vertex, window.to)),
            );
        }
        found.retain(|node: &(Vertex, Time)| !(mdd.is_held_back() && node.1 == mdd.length()));
        found.sort_unstable();
        found
    }

    /// Whether the constraint cuts a side's MDD, so that no shortest path obeys it.
    pub fn cuts(
        &self,
        planner: &mut Planner,
        side: usize,
        constraint: &Constraint,
    ) -> Result<bool, Interrupted> {
        let set = planner.constrain(self.sides[side].set, constraint);
        Ok(planner.length_within(set, self.mdds[side].length())?.is_none())
    }
}
