//! Under rules of motion too, no split loses a plan, and mutex propagation claims only what is so.
//!
//! Two agents take a random walk down a constraint tree. Their paths come from the solver's own searches, but
//! each claim is judged by the exhaustive one.

use mapf_cbs::{Config, LowLevel};
use mapf_core::{AgentId, Instance, Path, Plan, Time, validate};
use mapf_lowlevel::{Constraint, ConstraintSet, Planner};
use mapf_symmetry::{Bounds, Crossing, Joint, Reasoner, Side, SplitKind};
use rand::Rng;
use rand::seq::SliceRandom;

use super::splits::{AGENTS, Constraints, context};
use crate::generate::{self, pick};
use crate::motion::{Demands, search_demanding};
use crate::{Random, Tally, Verdict, edit};

const STATE_LIMIT: usize = 20_000;
const DEPTH: usize = 4;
const NEVER_STOPS: &str = "no interrupt";

struct Walk<'a> {
    pair: &'a Instance,
    planner: Planner,
    constraints: Vec<(AgentId, Constraint)>,
    tally: &'a mut Tally,
}

pub(super) fn check(
    instance: &Instance,
    random: &mut Random,
    tally: &mut Tally,
) -> Result<(), String> {
    if instance.agents().len() < 2 {
        return Ok(());
    }
    let pair = &edit::only(instance, &AGENTS);
    let mut walk = Walk { pair, planner: Planner::new(pair), constraints: Vec::new(), tally };
    for _ in 0..pick(random, &[0, 0, 0, 1, 2, 4]) {
        let agent = pick(random, &AGENTS);
        let Some(path) = walk.path(agent, random) else { break };
        walk.constraints.extend(walk.constraint(agent, &path, random).map(|it| (agent, it)));
    }
    for _ in 0..DEPTH {
        let [Some(first), Some(second)] = AGENTS.map(|agent| walk.path(agent, random)) else {
            break;
        };
        let paths = [first, second];
        let more = walk.mutexes(&paths, random).and_then(|()| walk.splits(&paths, random));
        let more =
            more.map_err(|fault| format!("{fault}\non {paths:?}\nunder {:?}", walk.constraints))?;
        walk.constraints.extend(more);
    }
    Ok(())
}

impl Walk<'_> {
    fn set(&mut self, agent: AgentId) -> ConstraintSet {
        let own = self.constraints.iter().filter(|it| it.0 == agent);
        own.fold(self.planner.unconstrained(agent), |set, it| self.planner.constrain(set, &it.1))
    }

    /// Only an agent with quick moves can have a landmark, and only a small one an edge constraint too.
    fn constraint(&self, agent: AgentId, path: &Path, random: &mut Random) -> Option<Constraint> {
        let robot = self.pair.motion().robot(agent);
        Some(generate::constraint(self.pair.graph(), path, random)).filter(|it| match it {
            Constraint::Landmark { .. } => robot.step_time == 1,
            Constraint::Edge { .. } => robot.step_time == 1 && robot.size == 1,
            _ => true,
        })
    }

    /// A shortest path, or one that a passing constraint has pushed aside.
    fn path(&mut self, agent: AgentId, random: &mut Random) -> Option<Path> {
        let (set, nobody) = (self.set(agent), self.planner.occupancy());
        let low_level = pick(random, &[LowLevel::AStar, LowLevel::Sipp]);
        let path = self.planner.shortest_path(set, &nobody, low_level).expect(NEVER_STOPS)?;
        let push = self.constraint(agent, &path, random).filter(|_| random.random_bool(0.3));
        let set = push.map_or(set, |it| self.planner.constrain(set, &it));
        self.planner.shortest_path(set, &nobody, low_level).expect(NEVER_STOPS).or(Some(path))
    }

    fn blocks(&self, constraints: &Constraints, paths: &[Path; 2]) -> bool {
        let holding = self.planner.holding();
        constraints.iter().any(|(agent, it)| holding.blocks(*agent, it, &paths[agent.index()]))
    }

    /// A fault if some plan obeys the first constraints and breaks each of the second.
    fn has_no_plan(
        &mut self,
        what: &str,
        obeyed: &Constraints,
        broken: &Constraints,
    ) -> Result<(), String> {
        let demands = AGENTS.map(|agent| {
            let own = |all: &Constraints| {
                all.iter().filter(|it| it.0 == agent).map(|it| it.1.clone()).collect()
            };
            Demands { obeyed: own(obeyed), broken: own(broken) }
        });
        match search_demanding(self.pair, &demands, STATE_LIMIT) {
            Verdict::Optimal(plan) => {
                return Err(format!("{what} {broken:?}\nloses {plan:?}\nwithin {obeyed:?}"));
            }
            Verdict::Undecided => self.tally.count("too large for exhaustive search"),
            Verdict::Unsolvable => {
                for rule in self.pair.motion().rules() {
                    self.tally.count(format!("under {rule}: {what}"));
                }
            }
        }
        Ok(())
    }

    /// Judges some of the paths' splits, and returns a branch of one.
    fn splits(
        &mut self,
        paths: &[Path; 2],
        random: &mut Random,
    ) -> Result<Vec<(AgentId, Constraint)>, String> {
        let (mut occupancy, mut conflicts) = (self.planner.occupancy(), Vec::new());
        occupancy.insert(AGENTS[1], &paths[1]);
        occupancy.conflicts(AGENTS[0], &paths[0], &mut conflicts);
        conflicts.shuffle(random);
        let rules =
            if random.random_bool(0.7) { Config::default().rules } else { generate::rules(random) };
        let (mut reasoner, mut splits) = (Reasoner::new(self.pair.graph(), rules), Vec::new());
        for conflict in conflicts.iter().take(3) {
            let conflict = if random.random() { conflict.flipped() } else { *conflict };
            let sides =
                conflict.agents.map(|it| Side { set: self.set(it), path: &paths[it.index()] });
            let split = reasoner.split(&mut self.planner, &conflict, sides).expect(NEVER_STOPS);
            let [first, second] = split.branches.each_ref().map(|it| it.constraints());
            ensure!(
                self.blocks(first, paths) && self.blocks(second, paths),
                "{split:?} allows the current paths"
            );
            // Most splits are standard, and a sample of them is enough.
            if !splits.contains(&split)
                && (split.kind != SplitKind::Standard || random.random_bool(0.1))
            {
                let (what, context) = (
                    format!("{:?} splits", split.kind).to_lowercase(),
                    context(&self.constraints, &split),
                );
                for broken in
                    first.iter().flat_map(|a| second.iter().map(move |b| [a.clone(), b.clone()]))
                {
                    self.has_no_plan(&what, &context, &broken)?;
                }
            }
            splits.push(split);
        }
        Ok(splits.first().map_or(Vec::new(), |split| {
            split.branches[random.random_range(0..2)].constraints().to_vec()
        }))
    }

    /// What a finding is said to rest on: as bounds, and as constraints with the deadlines.
    fn explain(
        &mut self,
        joint: &mut Joint,
        deadlines: [Time; 2],
        crossing: Option<&Crossing>,
    ) -> ([Bounds; 2], Vec<(AgentId, Constraint)>) {
        let mut bounds =
            [0, 1].map(|side| (self.planner.unconstrained(AGENTS[side]), deadlines[side]));
        let needed = joint.explain(&mut self.planner, bounds, &self.constraints, crossing);
        let needed = needed.expect(NEVER_STOPS).into_iter().map(|it| self.constraints[it].clone());
        let mut needed = Vec::from_iter(needed);
        for (agent, constraint) in &needed {
            let set = &mut bounds[agent.index()].0;
            *set = self.planner.constrain(*set, constraint);
        }
        needed.extend(AGENTS.into_iter().zip(deadlines.map(Constraint::MaxLength)));
        (bounds, needed)
    }

    /// Judges what mutex propagation says, with deadlines that the paths meet.
    fn mutexes(&mut self, paths: &[Path; 2], random: &mut Random) -> Result<(), String> {
        let deadline =
            |agent: AgentId| paths[agent.index()].length() + pick(random, &[0, 0, 1, 2, 3, 5]);
        let deadlines = AGENTS.map(deadline);
        let bounds = [0, 1].map(|side| (self.set(AGENTS[side]), deadlines[side]));
        let late = [0, 1].map(|side| (AGENTS[side], Constraint::MaxLength(deadlines[side])));
        let (mut joint, obeyed) =
            (Joint::new(&self.planner), [&self.constraints[..], &late].concat());
        if joint.collide(&mut self.planner, bounds, None).expect(NEVER_STOPS) {
            let (_, needed) = self.explain(&mut joint, deadlines, None);
            return self.has_no_plan("collisions of all paths", &needed, &[]);
        }
        let nobody = self.planner.occupancy();
        let found = joint.paths(&mut self.planner, bounds, &nobody).expect(NEVER_STOPS);
        let found = found.ok_or_else(|| format!("no collision, and no paths, by {deadlines:?}"))?;
        ensure!(!self.blocks(&obeyed, &found), "{found:?} break {obeyed:?}");
        if self.pair.motion().robust <= 1 {
            validate(self.pair, &Plan::new(found.to_vec()))
                .map_err(|why| format!("{found:?}: {why}"))?;
            self.tally.count("valid pairs of paths");
        }
        let paths = paths.each_ref();
        if let Some(crossing) = joint.crossing(&mut self.planner, bounds, paths).expect(NEVER_STOPS)
            && let (bounds, needed) = self.explain(&mut joint, deadlines, Some(&crossing))
            && let Some([first, second]) =
                joint.barriers(&mut self.planner, bounds, paths, &crossing).expect(NEVER_STOPS)
        {
            self.has_no_plan("mutex splits", &needed, &[(AGENTS[0], first), (AGENTS[1], second)])?;
        }
        Ok(())
    }
}
