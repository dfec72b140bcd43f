//! Two agents that are split again and again get mutex propagation, within their deadlines. That breaks
//! the symmetries which no other rule is made for.

use mapf_core::{AgentId, Path, Time};
use mapf_lowlevel::Interrupted;
use mapf_symmetry::{Bounds, Crossing, Joint, SplitKind};

use super::atoms::at_least;
use super::explain::Disjunction;
use super::patience::Yield;
use super::state::{Halt, Prover};
use crate::context::{Literal, Worker};

/// How far past its deadline each agent is tried. Each step takes a propagation, and may save a core.
const MAX_RAISE: Time = 4;

pub(super) enum Finding {
    Nothing,
    /// The two have new paths, which keep apart.
    Bypass,
    /// A split, and the negations of the constraints and deadlines that make it sound.
    Split(Disjunction, Vec<Literal>),
}

/// Two agents, with the constraints and deadlines that are assumed of them.
struct Context {
    agents: [AgentId; 2],
    literals: Vec<Literal>,
    deadlines: [Time; 2],
}

impl Context {
    fn negations(self) -> Vec<Literal> {
        let late = [0, 1].map(|side| at_least(self.agents[side], self.deadlines[side] + 1));
        self.literals.into_iter().map(|literal| !literal).chain(late).collect()
    }
}

impl Prover {
    /// What stands in for a split of these agents, if it is their turn.
    pub fn propagate_mutexes(
        &mut self,
        worker: &mut Worker,
        agents: [AgentId; 2],
    ) -> Result<Finding, Halt> {
        // These clauses are not logged: checking one takes a search of all the pair's joint states.
        if worker.monitor.certifies() || !self.pairs.is_due(agents) {
            return Ok(Finding::Nothing);
        }
        let (mut joint, before) = (Joint::new(&worker.planner), worker.work());
        let finding = self.find(worker, &mut joint, agents);
        worker.charge(joint.work());
        let outcome = match finding {
            Ok(Finding::Nothing) => Yield::Nothing,
            Ok(Finding::Bypass) => Yield::Bypass,
            _ => Yield::Clause,
        };
        self.pairs.record(agents, outcome, worker.work() - before, worker.work());
        finding
    }

    fn find(
        &mut self,
        worker: &mut Worker,
        joint: &mut Joint,
        agents: [AgentId; 2],
    ) -> Result<Finding, Halt> {
        let mut context = Context {
            agents,
            literals: agents.into_iter().flat_map(|agent| self.asserted(agent)).collect(),
            deadlines: agents.map(|agent| self.deadline(agent)),
        };
        let bounds = self.bounds(worker, &context);
        if joint.collide(&mut worker.planner, bounds, None)? {
            worker.count_split(SplitKind::Mutex)?;
            self.minimize(worker, joint, &mut context, None)?;
            // After a decision the clause is no core, and seldom repays more propagations.
            if self.clauses.trail.level == 0 {
                self.raise(worker, joint, &mut context)?;
            }
            return Err(self.clauses.fail(context.negations()).into());
        }
        if let Some(paths) = joint.paths(&mut worker.planner, bounds, self.node.occupancy())?
            && self.adopt(agents, paths)
        {
            worker.stats.bypasses += 1;
            return Ok(Finding::Bypass);
        }
        let paths = agents.map(|agent| self.node.path(agent));
        let Some(crossing) = joint.crossing(&mut worker.planner, bounds, paths)? else {
            return Ok(Finding::Nothing);
        };
        self.minimize(worker, joint, &mut context, Some(&crossing))?;
        let bounds = self.bounds(worker, &context);
        let barriers = joint.barriers(&mut worker.planner, bounds, paths, &crossing)?;
        Ok(barriers.map_or(Finding::Nothing, |[first, second]| {
            let constraints = [(agents[0], first), (agents[1], second)];
            Finding::Split(Disjunction { kind: SplitKind::Mutex, constraints }, context.negations())
        }))
    }

    fn bounds(&self, worker: &mut Worker, context: &Context) -> [Bounds; 2] {
        [0, 1].map(|side| {
            let (agent, mut own) = (context.agents[side], context.literals.clone());
            own.retain(|&literal| self.atoms.agent(literal) == agent);
            (self.set_of(worker, agent, &own), context.deadlines[side])
        })
    }

    /// Puts the agents on these paths, if that leaves fewer conflicts or may leave more.
    fn adopt(&mut self, agents: [AgentId; 2], paths: [Path; 2]) -> bool {
        let (conflicts, former) =
            (self.node.conflicts().len(), agents.map(|it| self.node.path(it).clone()));
        let mut place = |paths: [Path; 2]| {
            agents
                .into_iter()
                .zip(paths)
                .for_each(|(agent, path)| _ = self.node.place(agent, path));
            self.node.conflicts().len()
        };
        let is_taken = place(paths) < conflicts || self.pairs.may_worsen(agents);
        if !is_taken {
            place(former);
        }
        is_taken
    }

    /// Keeps a few constraints under which the agents still collide.
    fn minimize(
        &self,
        worker: &mut Worker,
        joint: &mut Joint,
        context: &mut Context,
        crossing: Option<&Crossing>,
    ) -> Result<(), Interrupted> {
        // Early constraints allow longer jumps back.
        let mut all = std::mem::take(&mut context.literals);
        all.sort_by_cached_key(|&literal| self.clauses.trail.cause(literal));
        let constraints =
            Vec::from_iter(all.iter().map(|&it| (self.atoms.agent(it), self.atoms.constraint(it))));
        let bounds = self.bounds(worker, context);
        let needed = joint.explain(&mut worker.planner, bounds, &constraints, crossing)?;
        context.literals = needed.into_iter().map(|index| all[index]).collect();
        Ok(())
    }

    /// Puts off each deadline for as long as all paths still collide.
    fn raise(
        &self,
        worker: &mut Worker,
        joint: &mut Joint,
        context: &mut Context,
    ) -> Result<(), Interrupted> {
        for side in 0..2 {
            for _ in 0..MAX_RAISE {
                let mut bounds = self.bounds(worker, context);
                bounds[side].1 += 1;
                if !joint.collide(&mut worker.planner, bounds, None)? {
                    break;
                }
                context.deadlines[side] = bounds[side].1;
            }
        }
        Ok(())
    }
}
