//! Constraints as literals. Constraints that differ only in a time share a variable, so that a clause
//! learnt for one serves for the stronger ones too.

use std::sync::Arc;

use mapf_core::{AgentId, Path, Time, Vertex};
use mapf_lowlevel::{Constraint, FOREVER, Holding};
use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use crate::context::{Literal, Monitor, NEVER, Proof, Rule, Variable};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    /// The length of the agent's path.
    Length,
    /// The time of its first visit to a vertex.
    FirstVisit(Vertex),
    /// The negative of the time from which it stays off a vertex.
    Clears(Vertex),
    /// 1 if it obeys the constraint, and 0 if not.
    Obeys(Constraint),
}

/// What a variable stands for.
pub(super) type Subject = (AgentId, Atom);

/// A literal in terms that mean the same to every solver.
pub(super) struct Statement {
    subject: Subject,
    is_positive: bool,
    bound: i32,
}

impl Statement {
    /// That the agent's length is at least `length`.
    pub fn at_least(agent: AgentId, length: Time) -> Self {
        Self { subject: (agent, Atom::Length), is_positive: true, bound: clamp(length) }
    }

    /// Its agent, if it asks for a length that is past that agent's deadline.
    pub fn late_agent(&self, deadlines: &[Option<Time>]) -> Option<AgentId> {
        let (agent, Atom::Length) = self.subject else { return None };
        (self.is_positive && clamp(deadlines[agent.index()]?) < self.bound).then_some(agent)
    }

    /// Whether it says that a length is infinite.
    pub fn is_false(&self) -> bool {
        self.subject.1 == Atom::Length && self.is_positive && self.bound == NEVER
    }

    /// `variable` numbers the subjects that are not lengths.
    pub fn literal(&self, variable: impl FnOnce(&Subject) -> usize) -> Literal {
        let variable = match &self.subject {
            (agent, Atom::Length) => agent.index(),
            subject => variable(subject),
        };
        Literal { side: 2 * variable as u32 + u32::from(!self.is_positive), bound: self.bound }
    }
}

/// What a literal of this subject says in the proof.
pub(super) fn meaning(proof: &mut Proof, subject: &Subject, literal: Literal) -> Literal {
    if !literal.is_positive() {
        return !meaning(proof, subject, !literal);
    }
    let (agent, ref atom) = *subject;
    let mut at_least = |variable, bound| Literal::at_least(proof.variable(variable), bound);
    let breach = match *atom {
        Atom::Length => return literal,
        Atom::FirstVisit(vertex) => {
            return at_least(Variable::First(agent, vertex), literal.bound);
        }
        Atom::Clears(vertex) => {
            return !at_least(Variable::Last(agent, vertex), -literal.bound);
        }
        Atom::Obeys(Constraint::Edge { from, to, time }) => {
            Variable::Moves(agent, [from, to], time)
        }
        Atom::Obeys(Constraint::Vertex { vertex, time }) => {
            Variable::Visits(agent, [(vertex, time)].into())
        }
        Atom::Obeys(Constraint::Barrier(ref nodes)) => Variable::Visits(agent, nodes.clone()),
        Atom::Obeys(ref other) => {
            unreachable!("no textbook split makes a constraint like {other:?}")
        }
    };
    !at_least(breach, 1)
}

/// Variable `i` is the length of agent `i`, for every agent.
pub(super) struct Atoms {
    atoms: Vec<Subject>,
    variables: FxHashMap<Subject, usize>,
    pub holding: Arc<Holding>,
}

fn clamp(time: Time) -> i32 {
    time.min(NEVER as Time) as i32
}

/// The agent's length is at least `length`.
pub(super) fn at_least(agent: AgentId, length: Time) -> Literal {
    Literal::at_least(agent.index(), clamp(length))
}

impl Atoms {
    pub fn new(
        agents: impl Iterator<Item = AgentId>,
        holding: Arc<Holding>,
        clauses: &mut Clauses,
    ) -> Self {
        let atoms = agents
            .inspect(|_| _ = clauses.add_variable())
            .map(|agent| (agent, Atom::Length))
            .collect();
        Self { atoms, variables: FxHashMap::default(), holding }
    }

    pub fn literal(
        &mut self,
        clauses: &mut Clauses,
        agent: AgentId,
        constraint: &Constraint,
    ) -> Literal {
        let (atom, bound) = match *constraint {
            Constraint::MinLength(length) => return at_least(agent, length),
            Constraint::MaxLength(length) => return !at_least(agent, length.saturating_add(1)),
            Constraint::Range { vertex, from: 0, to } => {
                (Atom::FirstVisit(vertex), clamp(to.saturating_add(1)))
            }
            Constraint::Range { vertex, from, to: FOREVER } => (Atom::Clears(vertex), -clamp(from)),
            _ => (Atom::Obeys(constraint.clone()), 1),
        };
        self.import(clauses, &Statement { subject: (agent, atom), is_positive: true, bound })
    }

    pub fn export(&self, literal: Literal) -> Statement {
        Statement {
            subject: self.atoms[literal.variable()].clone(),
            is_positive: literal.is_positive(),
            bound: literal.bound,
        }
    }

    pub fn import(&mut self, clauses: &mut Clauses, statement: &Statement) -> Literal {
        statement.literal(|subject| {
            *self.variables.entry(subject.clone()).or_insert_with(|| {
                self.atoms.push(subject.clone());
                clauses.add_variable()
            })
        })
    }

    /// Logs a clause, if the solve certifies.
    pub fn log<'a>(
        &self,
        monitor: &Monitor,
        rule: Rule,
        clause: impl IntoIterator<Item = &'a Literal>,
    ) {
        monitor.log(|proof| {
            let meaning = |&it: &Literal| meaning(proof, &self.atoms[it.variable()], it);
            let literals: Vec<_> = clause.into_iter().map(meaning).collect();
            proof.add(rule, literals)
        });
    }

    /// Forgets the half of the clauses that have been idle longest, and the variables that only they had.
    pub fn forget(&mut self, clauses: &mut Clauses) {
        let agent_count = self.atoms.len() - self.variables.len();
        let old_clauses = std::mem::replace(clauses, clauses.successor());
        let old = std::mem::replace(
            self,
            Self::new((0..agent_count).map(AgentId::new), self.holding.clone(), clauses),
        );
        for (used, literals) in old_clauses.recent_half() {
            let clause = literals
                .iter()
                .map(|&literal| self.import(clauses, &old.export(literal)))
                .collect();
            clauses.keep_as_of(clause, used);
        }
        clauses.activity[..agent_count].copy_from_slice(&old_clauses.activity[..agent_count]);
    }

    /// The agent that a literal speaks of.
    pub fn agent(&self, literal: Literal) -> AgentId {
        self.atoms[literal.variable()].0
    }

    /// Whether the literal is a constraint: a positive one, or the landmark that breaks a vertex constraint.
    pub fn is_constraint(&self, literal: Literal) -> bool {
        literal.is_positive()
            || matches!(self.atoms[literal.variable()].1, Atom::Obeys(Constraint::Vertex { .. }))
    }

    /// Whether the literal is a constraint or a deadline that the path breaks. Others ask nothing of a path.
    pub fn blocks(&self, literal: Literal, path: &Path) -> bool {
        let (agent, atom) = &self.atoms[literal.variable()];
        let blocks = |constraint: &Constraint| self.holding.blocks(*agent, constraint, path);
        match atom {
            Atom::Obeys(constraint) if literal.is_positive() => blocks(constraint),
            Atom::Length if !literal.is_positive() => clamp(path.length()) > -literal.bound,
            _ => self.is_constraint(literal) && blocks(&self.constraint(literal)),
        }
    }

    /// The constraint that a literal [is](Atoms::is_constraint).
    pub fn constraint(&self, literal: Literal) -> Constraint {
        let time = if literal.bound == NEVER { FOREVER } else { literal.bound.unsigned_abs() };
        match self.atoms[literal.variable()].1 {
            Atom::Length => Constraint::MinLength(time),
            Atom::FirstVisit(vertex) => Constraint::Range {
                vertex,
                from: 0,
                to: if time == FOREVER { time } else { time - 1 },
            },
            Atom::Clears(vertex) => Constraint::Range { vertex, from: time, to: FOREVER },
            Atom::Obeys(Constraint::Vertex { vertex, time }) if !literal.is_positive() => {
                Constraint::Landmark { vertex, time }
            }
            Atom::Obeys(ref constraint) => constraint.clone(),
        }
    }
}
