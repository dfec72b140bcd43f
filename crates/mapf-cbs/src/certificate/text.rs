//! The lines of a certificate, version 1. Variables and clauses are numbered in the order that they appear.

use std::io::{Result, Write};

use mapf_core::{AgentId, Graph, Vertex};

use crate::context::{Literal, NEVER, NO_PLAN, Proof, Rule, Variable};

pub(super) struct Text<'a, W> {
    out: W,
    graph: &'a Graph,
    proof: &'a Proof,
    /// The number of each of the log's variables and clauses, or 0 if it has not been written.
    variables: Vec<u32>,
    clauses: Vec<u32>,
    written: [u32; 2],
}

fn sum(bound: u64) -> String {
    if bound == NO_PLAN { "inf".into() } else { bound.to_string() }
}

impl<'a, W: Write> Text<'a, W> {
    pub fn begin(mut out: W, graph: &'a Graph, proof: &'a Proof) -> Result<Self> {
        writeln!(out, "mapf-certificate 1")?;
        let (variables, clauses) = (vec![0; proof.variables.len()], vec![0; proof.len()]);
        Ok(Self { out, graph, proof, variables, clauses, written: [0; 2] })
    }

    pub fn total(&mut self, agents: &[AgentId], bound: u64) -> Result<()> {
        write!(self.out, "total {}", sum(bound))?;
        agents.iter().try_for_each(|agent| write!(self.out, " a{agent}"))?;
        writeln!(self.out)
    }

    /// Its hints must have been written.
    pub fn clause(&mut self, clause: usize, hints: &[u32]) -> Result<()> {
        let (rule, literals) = self.proof.clause(clause);
        literals.iter().try_for_each(|literal| self.define(literal.variable()))?;
        self.written[1] += 1;
        self.clauses[clause] = self.written[1];
        let name = match rule {
            Rule::Search => "search",
            Rule::Add => "add",
            Rule::Rup => "rup",
        };
        write!(self.out, "c{} {name}", self.written[1])?;
        literals.iter().try_for_each(|&literal| self.literal(literal))?;
        if rule == Rule::Rup {
            write!(self.out, " by")?;
        }
        hints.iter().try_for_each(|&hint| write!(self.out, " c{}", self.clauses[hint as usize]))?;
        writeln!(self.out)
    }

    pub fn relax(&mut self, count: usize, clause: usize) -> Result<()> {
        self.define(count)?;
        let count = self.variables[count - self.proof.lengths.len()];
        writeln!(self.out, "relax v{count} c{}", self.clauses[clause])
    }

    pub fn end(mut self, bound: u64) -> Result<()> {
        writeln!(self.out, "end {}", sum(bound))?;
        self.out.flush()
    }

    /// Writes a variable's definition after those that it needs, unless it has one or needs none.
    fn define(&mut self, variable: usize) -> Result<()> {
        let mut waiting = vec![variable];
        while let Some(&variable) = waiting.last() {
            let missing = |variable: usize| {
                let index = variable.checked_sub(self.proof.lengths.len());
                index.filter(|&index| self.variables[index] == 0)
            };
            let (index, count) = (missing(variable), waiting.len());
            if let Some(Variable::Count(literals)) = index.map(|it| &self.proof.variables[it]) {
                let parts = literals.iter().map(|literal| literal.variable());
                waiting.extend(parts.filter(|&part| missing(part).is_some()));
            }
            if waiting.len() == count {
                waiting.pop();
                index.map_or(Ok(()), |index| self.definition(index))?;
            }
        }
        Ok(())
    }

    fn definition(&mut self, index: usize) -> Result<()> {
        self.written[0] += 1;
        self.variables[index] = self.written[0];
        write!(self.out, "v{} ", self.written[0])?;
        let place = |vertex: &Vertex| place(self.graph, *vertex);
        match &self.proof.variables[index] {
            Variable::First(agent, at) => write!(self.out, "first a{agent} {}", place(at))?,
            Variable::Last(agent, at) => write!(self.out, "last a{agent} {}", place(at))?,
            Variable::Moves(agent, [from, to], time) => {
                write!(self.out, "moves a{agent} {} {} {time}", place(from), place(to))?;
            }
            Variable::Visits(agent, nodes) => {
                write!(self.out, "visits a{agent}")?;
                nodes
                    .iter()
                    .try_for_each(|(at, time)| write!(self.out, " {}@{time}", place(at)))?;
            }
            Variable::Count(literals) => {
                write!(self.out, "count")?;
                literals.iter().try_for_each(|&literal| self.literal(literal))?;
            }
        }
        writeln!(self.out)
    }

    fn literal(&mut self, literal: Literal) -> Result<()> {
        match literal.variable().checked_sub(self.proof.lengths.len()) {
            None => write!(self.out, " a{}", literal.variable())?,
            Some(index) => write!(self.out, " v{}", self.variables[index])?,
        }
        match if literal.is_positive() { (">=", literal.bound) } else { ("<", (!literal).bound) } {
            (relation, NEVER) => write!(self.out, "{relation}inf"),
            (relation, bound) => write!(self.out, "{relation}{bound}"),
        }
    }
}

fn place(graph: &Graph, vertex: Vertex) -> String {
    if let Some((x, y)) = graph.grid().map(|grid| grid.cell(vertex)) {
        return format!("{x},{y}");
    }
    let escape = |byte: u8| match byte.is_ascii_graphic() && byte != b'%' {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("\"{}\"", graph.name(vertex).bytes().map(escape).collect::<String>())
}
