//! The paper's framework: corridor, then target, then rectangle reasoning, then the standard split.
//! Mutex propagation comes before all of them, or just before the last.
//!
//! Under rules of motion each technique is used only where its file proves it. Mutex propagation then needs
//! deadlines, so it is left to [`Joint`](crate::Joint).

use std::time::{Duration, Instant};

use mapf_core::Graph;
use mapf_lowlevel::{Conflict, Interrupted, Planner};

use crate::mutex::Mutexes;
use crate::pair::Pair;
use crate::rectangle::Rectangles;
use crate::{
    Cardinality, CorridorRule, MutexRule, RectangleRule, Rules, Side, Split, corridor, target,
};

/// Finds the symmetry behind a conflict. It holds scratch space for one graph.
pub struct Reasoner {
    rules: Rules,
    rectangles: Rectangles,
    mutexes: Option<Mutexes>,
    rectangle_time: Duration,
    corridor_time: Duration,
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}

impl Reasoner {
    /// A reasoner that uses those of `rules` that are sound on `graph`.
    pub fn new(graph: &Graph, mut rules: Rules) -> Self {
        let applies = if matches!(rules.rectangle, RectangleRule::Gr | RectangleRule::Wave) {
            graph.is_plane()
        } else {
            graph.grid().is_some()
        };
        if !applies {
            rules.rectangle = RectangleRule::None;
        }
        Self {
            rules,
            rectangles: Rectangles::new(graph),
            mutexes: (rules.mutex != MutexRule::Off).then(|| Mutexes::new(graph)),
            rectangle_time: Duration::ZERO,
            corridor_time: Duration::ZERO,
        }
    }

    /// The rules in force: those asked for, less any that the graph does not support.
    pub fn rules(&self) -> Rules {
        self.rules
    }

    /// The time spent in rectangle reasoning. Not part of the stable interface.
    #[doc(hidden)]
    pub fn rectangle_time(&self) -> Duration {
        self.rectangle_time
    }

    /// The time spent in corridor reasoning. Not part of the stable interface.
    #[doc(hidden)]
    pub fn corridor_time(&self) -> Duration {
        self.corridor_time
    }

    /// The split for a conflict between the paths of `sides`, which are in the order of its agents.
    pub fn split(
        &mut self,
        planner: &mut Planner,
        conflict: &Conflict,
        sides: [Side<'_>; 2],
    ) -> Result<Split, Interrupted> {
        let holding = &*planner.holding().clone();
        let (Some(first), Some(second)) = (planner.mdd(sides[0].set)?, planner.mdd(sides[1].set)?)
        else {
            return Ok(Split::standard_under(holding, conflict, Cardinality::NonCardinal));
        };
        let cardinality = Cardinality::of(conflict, [&first, &second]);
        let agents = conflict.agents.map(|agent| planner.instance().agents()[agent.index()]);
        let is_vertex = conflict.vertices[0].index() < planner.instance().graph().vertex_count();
        let mdds = [first, second];
        let pair =
            Pair { conflict: *conflict, sides, agents, mdds, cardinality, holding, is_vertex };
        let order = match self.rules.mutex {
            MutexRule::Before => [Self::mutex, Self::symmetric],
            MutexRule::After | MutexRule::Off => [Self::symmetric, Self::mutex],
        };
        for reasoning in order {
            if let Some(split) = reasoning(self, planner, &pair)? {
                return Ok(split);
            }
        }
        Ok(pair.standard())
    }

    fn mutex(
        &mut self,
        planner: &mut Planner,
        pair: &Pair<'_>,
    ) -> Result<Option<Split>, Interrupted> {
        self.mutexes
            .as_mut()
            .filter(|_| pair.holding.is_textbook())
            .map_or(Ok(None), |mutexes| mutexes.split(planner, pair))
    }

    fn symmetric(
        &mut self,
        planner: &mut Planner,
        pair: &Pair<'_>,
    ) -> Result<Option<Split>, Interrupted> {
        let rules = self.rules;
        if rules.corridor != CorridorRule::None
            && let Some(split) =
                timed(&mut self.corridor_time, || corridor::split(planner, pair, rules.corridor))?
        {
            return Ok(Some(split));
        }
        if rules.target
            && let Some(split) = target::split(pair)
        {
            return Ok(Some(split));
        }
        if rules.rectangle == RectangleRule::None
            || pair.conflict.is_edge()
            || !pair.conflict.agents.iter().all(|&agent| pair.holding.is_plain(agent))
            || (pair.cardinality == Cardinality::Cardinal && pair.robust() == 0)
        {
            return Ok(None);
        }
        timed(&mut self.rectangle_time, || self.rectangles.split(planner, pair, rules.rectangle))
    }
}
