//! The arguments that name an instance. Every command that takes one takes it this way.

use std::path::{Path, PathBuf};

use mapf_core::io::{self, ErrorKind, PlanLabel, Scenario};
use mapf_core::{Instance, Plan};

use crate::failure::Result;
use crate::motion::Rules;
use crate::output;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Instance")]
pub struct Input {
    /// A .scen whose map lies near it, a .yaml or .json instance, or a grid with its agents below it
    #[arg(required_unless_present = "scenario", conflicts_with = "scenario")]
    file: Option<PathBuf>,
    /// A map: Moving AI's, or `rows,cols` above a grid
    #[arg(short, long)]
    map: Option<PathBuf>,
    /// A scenario: Moving AI's, or a count above lines of `row,col,row,col`
    #[arg(short = 'a', long, value_name = "SCEN")]
    scenario: Option<PathBuf>,
    /// Take the first N agents [default: all]
    #[arg(short = 'k', long, alias = "agentNum", value_name = "N", value_parser = agent_count)]
    agents: Option<usize>,
    #[command(flatten)]
    pub rules: Rules,
}

pub fn agent_count(word: &str) -> std::result::Result<usize, &'static str> {
    match word.parse() {
        Ok(count @ 1..) => Ok(count),
        // Other solvers name the scenario with `--agents`.
        _ if word.ends_with(".scen") => {
            Err("this is the number of agents; name a scenario with -a")
        }
        _ => Err("expected a number of agents, at least 1"),
    }
}

impl Input {
    /// The file that holds the agents.
    pub fn file(&self) -> &Path {
        self.file.as_ref().or(self.scenario.as_ref()).expect("clap requires one of them")
    }

    /// The map that was given, or that a scenario names.
    fn map(&self) -> Option<PathBuf> {
        self.map.clone().or_else(|| {
            let file = self.file();
            // A stream can be read only once.
            (!output::is_stream(file)).then(|| Scenario::read(file).ok()?.map_path())?
        })
    }

    /// Fails unless `outputs` can be written without harm to the instance's files or to `others`.
    pub fn check_outputs(&self, others: &[&Path], outputs: &[&Path]) -> Result<()> {
        let map = if outputs.is_empty() { None } else { self.map() };
        let own = [Some(self.file()), map.as_deref(), self.rules.reserved.as_deref()];
        let files = own.into_iter().flatten().chain(others.iter().copied());
        output::check(&files.collect::<Vec<_>>(), outputs)
    }

    /// Reads the instance, and prints its notes.
    pub fn read(&self) -> Result<Instance> {
        let (instance, notes) = self.read_with_notes()?;
        notes.iter().for_each(|note| output::remark("note", note));
        Ok(instance)
    }

    pub fn read_with_notes(&self) -> Result<(Instance, Vec<String>)> {
        let mut options = self.rules.options();
        (options.map, options.agents) = (self.map.clone(), self.agents);
        let (instance, notes) = io::read_instance_with(self.file(), &options)?;
        let (agents, vertices) = (instance.agents().len(), instance.graph().vertex_count());
        tracing::info!(agents, vertices, "read {}", self.file().display());
        Ok((instance, notes))
    }

    /// A valid plan, or its first fault. One that can be read but does not fit is invalid, not bad input.
    pub fn valid_plan(
        &self,
        path: &Path,
        instance: &Instance,
    ) -> Result<std::result::Result<Plan, String>> {
        match io::read_labelled_plan(path, instance, &self.label()) {
            Ok(plan) => Ok(match mapf_core::validate(instance, &plan) {
                Ok(()) => Ok(plan),
                Err(violation) => Err(violation.describe(instance)),
            }),
            Err(error) if error.kind() == ErrorKind::Mismatch => Ok(Err(error.to_string())),
            Err(error) => Err(error.into()),
        }
    }

    pub fn label(&self) -> PlanLabel {
        PlanLabel::of_files(self.file(), self.map().as_deref())
    }
}
