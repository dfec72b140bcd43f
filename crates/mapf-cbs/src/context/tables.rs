//! The distance tables of one graph, kept from solve to solve, even if a limit cut their making short.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use mapf_core::{Agent, AgentId, Graph, Instance, Time, Vertex};
use mapf_lowlevel::{Distances, Interrupted};
use rayon::ThreadPool;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Monitor;
use crate::Reason;

/// Past this size, the tables that the current instance does not need are dropped.
const MAX_BYTES: usize = 256 << 20;
const HUGE: usize = 1 << 21;

#[derive(Default)]
pub(crate) struct Tables {
    graph: Option<Arc<Graph>>,
    by_target: FxHashMap<Vertex, Distances>,
}

impl Tables {
    /// As if all were whole, which a lazy one may come close to.
    fn bytes(&self, tables: usize) -> usize {
        tables * self.graph.as_ref().map_or(0, |graph| graph.vertex_count()) * size_of::<u16>()
    }

    /// Whether freeing them takes a noticeable time.
    pub fn are_large(&self) -> bool {
        self.bytes(self.by_target.len()) > MAX_BYTES / 4
    }

    /// Turns to this instance, and returns the tables that are no longer worth keeping.
    pub fn prune(&mut self, instance: &Instance) -> Self {
        let (graph, agents) = (instance.graph(), instance.agents());
        let is_known = self.graph.as_ref().is_some_and(|it| Arc::ptr_eq(it, graph) || it == graph);
        let empty = Self { graph: Some(graph.clone()), by_target: FxHashMap::default() };
        let mut old = std::mem::replace(self, empty);
        if is_known && self.bytes(old.by_target.len() + agents.len()) <= MAX_BYTES {
            self.by_target = std::mem::take(&mut old.by_target);
        } else if is_known {
            let needed = agents.iter().filter_map(|it| old.by_target.remove_entry(&it.target));
            self.by_target.extend(needed);
        }
        old
    }

    /// A table for each agent of the instance last [pruned](Self::prune) for. Each one raises the lower
    /// bound, so even this phase ends with one.
    pub fn of(
        &mut self,
        instance: &Instance,
        monitor: &Arc<Monitor>,
        pool: Option<&ThreadPool>,
    ) -> Result<Vec<Distances>, Interrupted> {
        let _span = tracing::info_span!("distances").entered();
        let (graph, agents, interrupt) = (instance.graph(), instance.agents(), monitor.interrupt());
        let total = AtomicU64::new(agents.iter().map(|agent| manhattan(graph, agent)).sum());
        monitor.log(|proof| {
            proof.lengths = agents.iter().map(|it| manhattan(graph, it) as Time).collect()
        });
        monitor.raise(total.load(Ordering::Relaxed));
        let made = vec![OnceLock::new(); agents.len()];
        let maker = Distances::maker(instance);
        // A batch shares its set-up, but on a huge map the bound should not wait for a whole one.
        let size = match (graph.vertex_count(), pool) {
            (HUGE.., _) => 1,
            (_, Some(_)) => 16,
            (_, None) => 96,
        };
        let make = |(batch, agents): (usize, &[Agent])| {
            let missing = agents.iter().filter(|it| !self.by_target.contains_key(&it.target));
            let mut new = maker(&Vec::from_iter(missing.copied()), &interrupt)?.into_iter();
            let tables = agents.iter().filter_map(|agent| {
                self.by_target.get(&agent.target).cloned().or_else(|| new.next())
            });
            for (index, (agent, table)) in (batch * size..).zip(agents.iter().zip(tables)) {
                let table = made[index].get_or_init(|| table);
                table.prepare(agent.start, &interrupt)?;
                let unreachable = || monitor.stop(Reason::Unreachable(AgentId::new(index)));
                let distance = table.get(agent.start).ok_or_else(unreachable)?;
                monitor.log(|proof| proof.raise_length(AgentId::new(index), distance));
                // A table's distances stop growing, so a very long one may be the smaller.
                let detour = u64::from(distance).saturating_sub(manhattan(graph, agent));
                monitor.raise(total.fetch_add(detour, Ordering::Relaxed) + detour);
            }
            Ok(())
        };
        let result = match pool {
            Some(pool) => pool.install(|| agents.par_chunks(size).enumerate().try_for_each(make)),
            None => agents.chunks(size).enumerate().try_for_each(make),
        };
        let tables: Vec<Distances> = made.into_iter().filter_map(OnceLock::into_inner).collect();
        self.by_target.extend(tables.iter().map(|table| (table.target(), table.clone())));
        result.map(|()| tables)
    }
}

/// A lower bound on an agent's length that needs no table.
fn manhattan(graph: &Graph, agent: &Agent) -> u64 {
    graph.grid().map_or(0, |grid| {
        let (start, target) = (grid.cell(agent.start), grid.cell(agent.target));
        u64::from(start.0.abs_diff(target.0) + start.1.abs_diff(target.1))
    })
}
