//! The files of the instances: the benchmark's, stand-ins for them, and the growth families.

mod download;
mod growth;
mod manifest;
mod source;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use mapf_core::{Graph, Instance, io};

pub use growth::Shape;
pub use source::Source;

use crate::experiment::Experiment;
use crate::results::{Request, Sizes};
use crate::suite::{Case, map_file};
use crate::{files, generate};

/// The sizes of the scenarios that reach climbs. The `even` ones differ from file to file.
pub fn sizes(benchmark: Option<&Path>, request: &Request) -> Result<Sizes> {
    let Some(folder) = benchmark.filter(|_| request.climbs()) else { return Ok(Sizes::new()) };
    let size = |name: String| {
        let agents = io::Scenario::read(folder.join(&name))?.agent_count();
        Ok((name, agents as u32))
    };
    request.sources().map(|source| size(source.0.scenario_file())).collect()
}

/// The files of every instance that a request needs.
pub struct Data {
    /// For each map, its folder and its graph.
    maps: HashMap<String, (PathBuf, Arc<Graph>)>,
    /// Holds the instances of our own. Solvers run in it, since some leave files behind.
    pub scratch: PathBuf,
}

impl Data {
    /// All paths become absolute, as solvers run in another folder.
    pub fn prepare(benchmark: Option<PathBuf>, scratch: &Path, request: &Request) -> Result<Self> {
        let benchmark = benchmark.map(std::path::absolute).transpose()?;
        let scratch = &std::path::absolute(scratch)?;
        std::fs::create_dir_all(scratch)?;
        let mut data = Self { maps: HashMap::new(), scratch: scratch.clone() };
        for (map, counts) in request.maps() {
            if let Some(folder) = &benchmark {
                let graph = io::read_map(folder.join(map_file(map.file)))?;
                data.maps.insert(map.file.to_owned(), (folder.clone(), Arc::new(graph)));
                continue;
            }
            let family = map.family.context("the map has no stand-in")?;
            let graph = Arc::new(generate::map(family, family.size(), 0)?);
            let agents = counts.iter().fold(map.crowd, |most, &count| most.max(count));
            for scenario in request.scenarios() {
                let instance = generate::scenario(graph.clone(), agents as usize, scenario.into())?;
                data.add(scratch, &map.case(true, scenario, agents), &instance)?;
            }
        }
        if request.experiments.contains(&Experiment::Growth) {
            for shape in Shape::ALL {
                for size in shape.sizes() {
                    data.add(scratch, &shape.case(size), &shape.instance(size)?)?;
                }
            }
        }
        Ok(data)
    }

    fn add(&mut self, folder: &Path, case: &Case, instance: &Instance) -> Result<()> {
        let (graph, name) = (instance.graph(), map_file(&case.map));
        if self.maps.insert(case.map.clone(), (folder.to_owned(), graph.clone())).is_none() {
            files::write(&folder.join(&name), io::format_map(graph.grid().context("no grid")?))?;
        }
        files::write(&self.files(case).1, io::format_scenario(instance, &name)?)
    }

    /// The map and the scenario.
    pub fn files(&self, case: &Case) -> (PathBuf, PathBuf) {
        let folder = &self.maps[&case.map].0;
        (folder.join(map_file(&case.map)), folder.join(case.scenario_file()))
    }

    pub fn instance(&self, case: &Case) -> Result<Instance> {
        let graph = self.maps[&case.map].1.clone();
        Ok(io::Scenario::read(self.files(case).1)?.instance(graph, Some(case.agents as usize))?)
    }
}
