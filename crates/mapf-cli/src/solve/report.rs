//! The result of a run, for people and as JSON. Keys may be added to the JSON, never changed.

use std::sync::Arc;

use mapf_cbs::{Certificate, Outcome, Reason, Stats, Status};
use mapf_core::{Instance, Plan, Time, io};
use serde::Serialize;

use crate::failure::{Exit, Failure, Result};
use crate::output::count;

pub struct Report {
    /// `None` if the run was stopped while it read its files.
    pub instance: Option<Arc<Instance>>,
    pub outcome: Outcome,
    pub certificate: Option<Certificate>,
    /// Whether SIGTERM, and not Ctrl-C, asked for the end.
    pub terminated: bool,
}

#[derive(Serialize)]
struct Json<'a, P> {
    format: u32,
    status: Status,
    reason: Option<String>,
    sum_of_costs: Option<u64>,
    lower_bound: u64,
    makespan: Option<Time>,
    notes: &'a [String],
    stats: &'a Stats,
    paths: Option<P>,
}

impl Report {
    pub fn solution(&self) -> Option<(&Instance, &Plan)> {
        self.instance.as_deref().zip(self.outcome.plan.as_ref())
    }

    /// A note, if the certificate proves less than the outcome says.
    pub fn shortfall(&self) -> Option<String> {
        self.certificate.as_ref()?.shortfall(&self.outcome)
    }

    pub fn exit(&self) -> Exit {
        match (self.outcome.status, &self.outcome.reason) {
            (_, Some(Reason::Cancelled)) if self.terminated => Exit::Terminated,
            (_, Some(Reason::Cancelled)) => Exit::Interrupted,
            (Status::Optimal | Status::Bounded, _) => Exit::Success,
            (Status::Unsolvable, _) => Exit::Refuted,
            _ => Exit::Limit,
        }
    }

    pub fn status_word(&self) -> String {
        format!("{:?}", self.outcome.status).to_lowercase()
    }

    /// The reason in words, with the agents' names.
    fn reason(&self) -> Option<String> {
        let (reason, instance) = (self.outcome.reason.as_ref()?, self.instance.as_deref());
        let agents = match reason {
            Reason::Unreachable(agent) => std::slice::from_ref(agent),
            Reason::Deadlock(agents) => agents,
            _ => &[],
        };
        let names: Vec<String> = (agents.iter())
            .filter_map(|&agent| Some((agent, instance?.name(agent))))
            .filter(|(agent, name)| *name != agent.to_string())
            .map(|(agent, name)| format!("{agent} is {}", name.escape_debug()))
            .collect();
        Some(if names.is_empty() {
            reason.to_string()
        } else {
            format!("{reason} ({})", names.join(", "))
        })
    }

    pub fn json(&self) -> Result<String> {
        let Outcome { status, plan, lower_bound, notes, stats, .. } = &self.outcome;
        let json = Json {
            format: 1,
            status: *status,
            reason: self.reason(),
            sum_of_costs: plan.as_ref().map(Plan::sum_of_costs),
            lower_bound: *lower_bound,
            makespan: plan.as_ref().map(Plan::makespan),
            notes,
            stats,
            paths: self.solution().map(|(instance, plan)| io::places(instance.graph(), plan)),
        };
        serde_json::to_string(&json).map_err(Failure::other)
    }

    pub fn summary(&self) -> String {
        let Outcome { status, plan, lower_bound, stats, .. } = &self.outcome;
        let costs =
            |p: &Plan| format!("sum of costs {}, makespan {}", p.sum_of_costs(), p.makespan());
        let mut facts = Vec::from_iter(plan.as_ref().map(costs));
        if !matches!(status, Status::Optimal | Status::Unsolvable) {
            facts.push(format!("lower bound {lower_bound}"));
        }
        facts.extend(self.reason());
        let agents = self.instance.as_ref().map(|i| count(i.agents().len() as u64, "agent") + ", ");
        let (agents, Stats { expanded, seconds, .. }) = (agents.unwrap_or_default(), stats);
        let (status, facts) = (self.status_word(), facts.join("; "));
        format!("{status}: {facts}\n{agents}{} expanded, {seconds:.3} s", count(*expanded, "node"))
    }
}
