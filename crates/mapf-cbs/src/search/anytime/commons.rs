//! The one plan that all threads improve. Each works on a draft of its own, and commits after every chain.
//!
//! A draft and the common plan are both valid, so their [crossover](Draft::crossover) is too. It keeps the changes
//! of both, even those for the worse that annealing has accepted, unless they clash. Then it keeps the cheaper.

use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, MutexGuard, PoisonError};

use mapf_core::{AgentId, Path};
use mapf_lowlevel::{Interrupted, Planner};

use super::draft::Draft;

pub(crate) struct Commons {
    /// The cost of the best plan that any thread has offered or merged.
    pub(super) known: AtomicU64,
    /// The work of all threads, so that they cool together.
    pub(super) work: AtomicU64,
    /// A thread that is alone has no use for it.
    board: Option<Mutex<Board>>,
}

#[derive(Default)]
struct Board {
    version: u64,
    /// Each agent's path, and the version that brought it.
    paths: Vec<(Path, u64)>,
}

impl Commons {
    pub fn between(threads: usize) -> Self {
        let board = (threads > 1).then(Mutex::default);
        Self { known: AtomicU64::new(u64::MAX), work: AtomicU64::new(0), board }
    }

    fn board(&self) -> Option<MutexGuard<'_, Board>> {
        Some(self.board.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Makes a whole draft the common plan, whatever the others have committed. It returns the new version.
    pub(super) fn replace(&self, planner: &Planner, draft: &Draft) -> u64 {
        let Some(mut board) = self.board() else { return 0 };
        let version = board.version + 1;
        let paths = planner.instance().agent_ids().map(|it| (draft.path(it).clone(), version));
        *board = Board { version, paths: paths.collect() };
        version
    }

    /// Brings a draft and the common plan to agree, and returns the version. They did at version `seen`, and since
    /// then only the agents in `moved` have changed in the draft.
    pub(super) fn commit(
        &self,
        planner: &Planner,
        draft: &mut Draft,
        seen: u64,
        moved: &[AgentId],
    ) -> Result<u64, Interrupted> {
        let Some(mut board) = self.board() else { return Ok(0) };
        let is_theirs = |agent: &AgentId| board.paths[agent.index()].1 > seen;
        let mut changed = Vec::from_iter(moved.iter().copied().filter(|it| !is_theirs(it)));
        let mut taken = Vec::new();
        if board.version > seen {
            changed.extend(planner.instance().agent_ids().filter(is_theirs));
            let paths = changed.iter().map(|&it| (it, &board.paths[it.index()].0));
            let authors = |agent| [moved.contains(&agent), is_theirs(&agent)];
            taken = match moved.is_empty() {
                true => paths.map(|(agent, path)| (agent, path.clone())).collect(),
                false => draft.crossover(planner, &Vec::from_iter(paths), authors)?,
            };
        }
        if taken.len() < changed.len() {
            board.version += 1;
            for agent in changed.into_iter().filter(|agent| taken.iter().all(|it| it.0 != *agent)) {
                board.paths[agent.index()] = (draft.path(agent).clone(), board.version);
            }
        }
        let version = board.version;
        drop(board);
        draft.adopt(planner, taken)?;
        Ok(version)
    }
}

#[cfg(test)]
mod tests {
    use super::super::draft::tests::{crossings, draft, waiting};
    use super::*;

    /// Two threads each change the same plan, and commit in turn. Each plan is its agents' waits.
    #[test]
    fn both_changes_are_kept_unless_they_clash_and_then_the_cheaper_is() {
        let instance = crossings();
        let planner = &Planner::new(&instance);
        for (first, second, expected) in [
            // Different agents, whether for the better or for the worse.
            ([0, 1, 0, 4], [0, 4, 0, 1], [0, 1, 0, 1]),
            ([0, 6, 0, 4], [0, 4, 0, 5], [0, 6, 0, 5]),
            // The same agent.
            ([0, 1, 0, 4], [0, 2, 0, 4], [0, 1, 0, 4]),
            // Different agents whose new paths collide, beside a change that stands.
            ([2, 4, 0, 5], [0, 2, 0, 4], [0, 2, 0, 5]),
        ] {
            for changes in [[first, second], [second, first]] {
                let (commons, before) = (Commons::between(2), [0, 4, 0, 4]);
                let seen = commons.replace(planner, &draft(planner, &waiting(&instance, before)));
                let threads = changes.map(|waits| {
                    let mut draft = draft(planner, &waiting(&instance, waits));
                    let is_moved = |it: &AgentId| waits[it.index()] != before[it.index()];
                    let moved = Vec::from_iter(instance.agent_ids().filter(is_moved));
                    let seen = commons.commit(planner, &mut draft, seen, &moved).unwrap();
                    (draft, seen)
                });
                for (mut draft, seen) in threads {
                    commons.commit(planner, &mut draft, seen, &[]).unwrap();
                    assert_eq!(draft.plan(), waiting(&instance, expected), "{changes:?}");
                }
            }
        }
    }
}
