//! The paper's central property: the two branches of a split are mutually disjunctive.
//!
//! Two agents take a random walk down a constraint tree, from random constraints and on random paths.
//! For each split, exhaustive search looks for a collision-free pair of paths, of any length, that breaks
//! both branches.

use mapf_cbs::Config;
use mapf_core::{AgentId, Instance, Path, Time};
use mapf_lowlevel::{Conflict, Constraint, FOREVER, Occupancy, Planner};
use mapf_symmetry::{Branch, Cardinality, Reasoner, Rules, Side, Split, SplitKind};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::shapes::shapes;
use crate::moves::{Moves, horizon};
use crate::{Exhaustive, Random, Tally, Verdict, generate};

const STATE_LIMIT: usize = 100_000;
const DEPTH: usize = 4;
pub(super) const AGENTS: [AgentId; 2] = [AgentId::new(0), AgentId::new(1)];

pub(super) type Constraints = [(AgentId, Constraint)];

/// Two agents and their constraints.
struct Node<'a> {
    pair: &'a Instance,
    constraints: Vec<(AgentId, Constraint)>,
}

impl Node<'_> {
    fn of(&self, agent: AgentId) -> Vec<Constraint> {
        self.constraints.iter().filter(|own| own.0 == agent).map(|own| own.1.clone()).collect()
    }

    fn with_moves<T>(&self, agent: AgentId, work: impl FnOnce(&Moves<'_>) -> T) -> T {
        work(&Moves::obeying(self.pair.graph(), self.pair.agents()[agent.index()], &self.of(agent)))
    }

    /// The sum of the shortest lengths, or more than any such sum.
    fn cost(&self) -> u64 {
        let length = |agent| self.with_moves(agent, |moves| moves.length()).unwrap_or(Time::MAX);
        AGENTS.map(length).into_iter().map(u64::from).sum()
    }

    fn child(&self, more: &[(AgentId, Constraint)]) -> Self {
        Self { pair: self.pair, constraints: [&self.constraints, more].concat() }
    }

    /// Random paths that collide, and their conflicts.
    fn collision(&self, slack: Time, random: &mut Random) -> Option<([Path; 2], Vec<Conflict>)> {
        let mut sample = |agent| {
            self.with_moves(agent, |moves| {
                (0..4).map(|_| moves.sample(slack, random)).collect::<Option<Vec<Path>>>()
            })
        };
        let (firsts, seconds) = (sample(AGENTS[0])?, sample(AGENTS[1])?);
        firsts.into_iter().zip(seconds).find_map(|(first, second)| {
            let (mut occupancy, mut conflicts) = (Occupancy::new(self.pair.graph()), Vec::new());
            occupancy.insert(AGENTS[1], &second);
            occupancy.conflicts(AGENTS[0], &first, &mut conflicts);
            (!conflicts.is_empty()).then_some(([first, second], conflicts))
        })
    }

    fn judge(
        &self,
        conflict: &Conflict,
        split: &Split,
        paths: &[Path; 2],
        tally: &mut Tally,
    ) -> Result<(), String> {
        let branches = [0, 1].map(|side| split.branches[side].constraints());
        for branch in branches {
            let excludes = branch.iter().any(|(agent, c)| c.blocks(&paths[agent.index()]));
            ensure!(excludes, "a branch allows the current paths");
        }
        let search = Exhaustive::new(self.pair).obeying(&self.constraints);
        let context = context(&self.constraints, split);
        let lost = Exhaustive::new(self.pair).obeying(&context);
        match lost.breaking(branches[0]).breaking(branches[1]).solve(STATE_LIMIT) {
            Verdict::Optimal(plan) => return Err(format!("the split loses {plan:?}")),
            Verdict::Unsolvable => tally.count("proven to lose no plan"),
            Verdict::Undecided => tally.count("too large for exhaustive search"),
        }
        let cost = self.cost();
        if split.cardinality == Cardinality::Cardinal {
            let optimum = search.solve(STATE_LIMIT / 10).cost().flatten();
            ensure!(optimum != Some(cost), "cardinal, but the pair has a plan of shortest paths");
        }
        // As in the paper, a corridor has the class of its vertex or edge conflict.
        let standard = Split::standard(conflict, split.cardinality);
        let classed = if split.kind == SplitKind::Corridor { &standard } else { split };
        let costs_more = |branch: &&Branch| self.child(branch.constraints()).cost() > cost;
        let costlier = classed.branches.iter().filter(costs_more).count();
        let claimed = split.cardinality as usize;
        ensure!(claimed <= costlier, "only {costlier} of the branches cost more");
        ensure!(claimed == costlier || split.kind != SplitKind::Rectangle, "classed too low");
        Ok(())
    }
}

/// The constraints that a split may rest on. Core-guided search holds a rectangle or corridor to be
/// sound without those that begin after it, and without least lengths.
pub(super) fn context(constraints: &Constraints, split: &Split) -> Vec<(AgentId, Constraint)> {
    let own = split.branches.iter().flat_map(Branch::constraints);
    let after = own.map(|(_, constraint)| match constraint {
        Constraint::Range { to: FOREVER, .. } | Constraint::MinLength(FOREVER) => FOREVER,
        bounded => horizon(bounded),
    });
    let is_local = matches!(split.kind, SplitKind::Rectangle | SplitKind::Corridor);
    let after = after.max().filter(|&after| is_local && after != FOREVER);
    let matters = |(_, constraint): &&(AgentId, Constraint)| {
        after.is_none_or(|after| match *constraint {
            Constraint::Vertex { time, .. }
            | Constraint::Landmark { time, .. }
            | Constraint::Edge { time, .. } => time < after,
            Constraint::Range { from, .. } => from < after,
            Constraint::Barrier(ref nodes) => nodes.iter().any(|node| node.1 < after),
            Constraint::MinLength(_) => false,
            _ => true,
        })
    };
    constraints.iter().filter(matters).cloned().collect()
}

pub(super) fn check(
    instance: &Instance,
    random: &mut Random,
    tally: &mut Tally,
) -> Result<(), String> {
    for agents in instance.agents().windows(2) {
        let pair = Instance::new(instance.graph().clone(), agents.to_vec()).expect("a subset");
        let mut node = Node { pair: &pair, constraints: Vec::new() };
        for _ in 0..*[0, 0, 1, 2, 3, 6].choose(random).expect("a count") {
            let agent = AGENTS[random.random_range(0..2)];
            let Some(path) = node.with_moves(agent, |moves| moves.sample(0, random)) else { break };
            node = node.child(&[(agent, generate::constraint(pair.graph(), &path, random))]);
        }
        splits_under(&pair, node.constraints, random, tally)?;
    }
    Ok(())
}

/// Checks the splits along one random walk of two agents, which begins at these constraints.
pub fn splits_under(
    pair: &Instance,
    constraints: Vec<(AgentId, Constraint)>,
    random: &mut Random,
    tally: &mut Tally,
) -> Result<(), String> {
    let (graph, mut node) = (pair.graph(), Node { pair, constraints });
    let mut planner = Planner::new(pair);
    let all_rules = [Rules::RTC, Config::default().rules, generate::rules(random)];
    let mut reasoners = all_rules.map(|rules| Reasoner::new(graph, rules));
    for _ in 0..DEPTH {
        let slack = *[0, 0, 0, 1, 3].choose(random).expect("a slack");
        let Some((paths, mut conflicts)) = node.collision(slack, random) else { break };
        let sets = AGENTS.map(|agent| {
            let free = planner.unconstrained(agent);
            node.of(agent).iter().fold(free, |set, constraint| planner.constrain(set, constraint))
        });
        conflicts.shuffle(random);
        let mut splits = Vec::new();
        for conflict in conflicts.iter().take(3) {
            let conflict = if random.random() { conflict.flipped() } else { *conflict };
            let side = |id: AgentId| Side { set: sets[id.index()], path: &paths[id.index()] };
            for reasoner in &mut reasoners {
                let split = reasoner.split(&mut planner, &conflict, conflict.agents.map(side));
                let mut split = split.expect("no interrupt");
                if split.kind == SplitKind::Standard && random.random() {
                    split = Split::disjoint(&conflict, split.cardinality);
                }
                if splits.contains(&split) {
                    continue;
                }
                // Most splits are standard, and a sample of them is enough.
                if split.kind == SplitKind::Standard && random.random_bool(0.9) {
                    splits.push(split);
                    continue;
                }
                let (rules, constraints) = (reasoner.rules(), &node.constraints);
                node.judge(&conflict, &split, &paths, tally).map_err(|fault| {
                    let agents = pair.agents();
                    format!(
                        "{fault}\n{split:?}\nfor {conflict:?}\nof {agents:?}\non {paths:?}\n\
                         under {constraints:?}\nby {rules:?}"
                    )
                })?;
                shapes(&mut planner, sets, rules, &conflict, &split, tally);
                let is_longer =
                    paths.iter().map(|p| u64::from(p.length())).sum::<u64>() > node.cost();
                tally.add("on paths that are not shortest", u64::from(is_longer));
                splits.push(split);
            }
        }
        let split = splits.choose(random).expect("a conflict has a split");
        node = node.child(split.branches[random.random_range(0..2)].constraints());
    }
    Ok(())
}
