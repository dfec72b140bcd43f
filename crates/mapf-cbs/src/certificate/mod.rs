//! From the log of a solve to a certificate that holds only the steps that its bound needs.

mod text;
mod trim;

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use mapf_core::{AgentId, Graph};

use crate::context::{NO_PLAN, Proof};
use crate::{Outcome, Status};
use text::Text;

/// A proof of a solve's lower bound, which the `mapf-check` crate checks without trusting the solver.
pub struct Certificate {
    graph: Arc<Graph>,
    proof: Proof,
}

impl std::fmt::Debug for Certificate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Certificate");
        fields.field("lower_bound", &self.lower_bound()).finish_non_exhaustive()
    }
}

/// The steps that make the best bound of a log.
#[derive(Default)]
struct Outline<'a> {
    totals: Vec<(Vec<AgentId>, u64)>,
    relaxations: &'a [(usize, usize)],
    /// A clause that is true in no plan.
    refutation: Option<usize>,
}

impl Outline<'_> {
    fn bound(&self) -> u64 {
        let rest = self.refutation.map_or(self.relaxations.len() as u64, |_| NO_PLAN);
        self.totals.iter().fold(rest, |sum, total| sum.saturating_add(total.1))
    }
}

impl Certificate {
    pub(crate) fn new(graph: Arc<Graph>, proof: Proof) -> Self {
        Self { graph, proof }
    }

    /// The sum of costs that it proves no plan to be below, or `None` if it proves that there is no plan.
    pub fn lower_bound(&self) -> Option<u64> {
        Some(self.outline().bound()).filter(|&bound| bound != NO_PLAN)
    }

    /// A note, if it proves less than its solve's outcome says. Not part of the stable interface.
    #[doc(hidden)]
    pub fn shortfall(&self, outcome: &Outcome) -> Option<String> {
        let proven = self.lower_bound()?;
        (outcome.status == Status::Unsolvable || proven < outcome.lower_bound)
            .then(|| format!("the certificate proves only a lower bound of {proven}"))
    }

    /// Writes it as text. Finding the steps that the bound needs takes some of the solve's time again,
    /// which no limit stops.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let outline = self.outline();
        let goals = outline.relaxations.iter().map(|step| step.1).chain(outline.refutation);
        let hints = trim::trim(&self.proof, &goals.collect::<Vec<_>>()).map_err(|clause| {
            io::Error::other(format!("the solver's clause {clause} has no proof, which is a bug"))
        })?;
        let mut text = Text::begin(BufWriter::new(out), &self.graph, &self.proof)?;
        outline.totals.iter().try_for_each(|(agents, total)| text.total(agents, *total))?;
        let mut relaxations = outline.relaxations.iter().peekable();
        for (clause, hints) in hints.iter().enumerate() {
            hints.iter().try_for_each(|hints| text.clause(clause, hints))?;
            if let Some(&(count, _)) = relaxations.next_if(|step| step.1 == clause) {
                text.relax(count, clause)?;
            }
        }
        text.end(outline.bound())
    }

    /// Core-guided search and joint search each have a bound, and they do not add up.
    fn outline(&self) -> Outline<'_> {
        let proof = &self.proof;
        if let Some(agents) = &proof.stuck {
            return Outline { totals: vec![(agents.clone(), NO_PLAN)], ..Outline::default() };
        }
        if proof.refutation.is_some() {
            return Outline { refutation: proof.refutation, ..Outline::default() };
        }
        let with_others = |mut totals: Vec<(Vec<AgentId>, u64)>| {
            let mut lengths: Vec<_> = proof.lengths.iter().map(Some).collect();
            totals
                .iter()
                .flat_map(|total| &total.0)
                .for_each(|agent| lengths[agent.index()] = None);
            let alone = |(agent, length): (_, Option<&u32>)| {
                Some((vec![AgentId::new(agent)], u64::from(*length?)))
            };
            totals.extend(lengths.into_iter().enumerate().filter_map(alone));
            Outline { totals, ..Outline::default() }
        };
        let cores = Outline { relaxations: &proof.relaxations, ..with_others(Vec::new()) };
        let joint = with_others(proof.totals.clone());
        if joint.bound() > cores.bound() { joint } else { cores }
    }
}
