//! The prover's deadlines at one answer of the hitting set, and who is set aside after a core.
//!
//! The hitting set will meet a core by delaying one of its agents. So the prover goes on without the likeliest
//! one, and finds the core that would come next. Setting all of them aside would leave that to another answer,
//! which takes far longer. These choices only order the search: every core holds whatever they are.

use mapf_core::{AgentId, Time};

/// The most passes over one answer.
const MAX_PASSES: usize = 5;

/// An agent of a core, and the length that the core asks of it.
pub(super) type Demand = (AgentId, Time);

#[derive(Default)]
pub(super) struct Round {
    /// An agent that is set aside has none.
    pub deadlines: Vec<Option<Time>>,
    /// The deadlines at the start of each pass.
    first: Vec<Option<Time>>,
    /// By agent: in how many passes it was set aside.
    spared: Vec<u8>,
    passes: usize,
    /// The prover's work from which no pass begins.
    budget: u64,
    pub has_core: bool,
}

impl Round {
    pub fn new(deadlines: Vec<Option<Time>>, budget: u64) -> Self {
        let (first, spared) = (deadlines.clone(), vec![0; deadlines.len()]);
        Self { deadlines, first, spared, passes: 1, budget, has_core: false }
    }

    /// The agent to go on without. It has been spared least, needs the least more time, is late already, and has
    /// had the least to do with recent failures, in that order.
    pub fn likeliest(
        &self,
        core: &[Demand],
        shortest: &[Time],
        activity: &[f64],
    ) -> Option<AgentId> {
        let key = |&(agent, length): &Demand| {
            let index = agent.index();
            let deadline = self.deadlines[index]?;
            let is_on_time = deadline <= shortest[index];
            Some((
                self.spared[index],
                length.saturating_sub(deadline),
                is_on_time,
                activity[index].to_bits(),
                agent,
            ))
        };
        core.iter().filter_map(key).min().map(|key| key.4)
    }

    /// False if that leaves no two agents to collide, or the core had none.
    pub fn set_aside(&mut self, agents: &[AgentId]) -> bool {
        for agent in agents {
            self.spared[agent.index()] += u8::from(self.deadlines[agent.index()].take().is_some());
        }
        !agents.is_empty() && self.deadlines.iter().flatten().count() >= 2
    }

    /// Begins another pass, if one is due. It meets the known cores at once, and spares other agents of them.
    pub fn repeat(&mut self, work: u64) -> bool {
        let is_due = self.has_core && self.passes < MAX_PASSES && work < self.budget;
        if is_due {
            self.passes += 1;
            self.deadlines.clone_from(&self.first);
        }
        self.has_core = is_due;
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pass_spares_the_likeliest_agent_that_is_left() {
        // Agent 0 needs two steps more. Of the others, 3 is late already, and 2 is less active than 1.
        let core = [(0, 12), (1, 11), (2, 11), (3, 11)].map(|it| (AgentId::new(it.0), it.1));
        let mut round = Round { has_core: true, ..Round::new(vec![Some(10); 4], 1) };
        let mut spared = Vec::new();
        while spared.is_empty() || round.repeat(0) {
            assert_eq!(round.deadlines, [Some(10); 4]);
            let agent = round.likeliest(&core, &[9, 10, 10, 9], &[0.0, 2.0, 1.0, 3.0]).unwrap();
            assert!(round.set_aside(&[agent]));
            spared.push(agent.index());
        }
        assert_eq!(spared, [3, 2, 1, 0, 3]);
    }

    #[test]
    fn a_pass_needs_a_core_and_work_to_spare() {
        let round = |has_core| Round { has_core, ..Round::new(vec![Some(10); 2], 100) };
        assert!(round(true).repeat(99));
        assert!(!round(true).repeat(100) && !round(false).repeat(0));
    }
}
