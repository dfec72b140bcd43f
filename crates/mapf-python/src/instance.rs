//! An instance, and what can be asked of a plan or a certificate for it.

use std::io::{BufReader, Read};
use std::path::PathBuf;
use std::sync::Arc;

use mapf_cbs::Cancel;
use mapf_check::Proven;
use mapf_core::io::{self, PlanFormat, PlanLabel, Scenario};
use mapf_core::{Agent, MotionError, Time, Vertex};
use mapf_view::View;
use pyo3::prelude::*;

use crate::convert::{self, Paths, bad_file, bad_value, choose, word};
use crate::graph::Graph;
use crate::job;
use crate::motion::{Motion, Reading};

/// The map's name, and the scenario's kind and number.
type Label = (String, String, Option<u32>);
/// Its time, its ends, and the robot and action of each that it waits for.
type Action = (Time, usize, Option<usize>, Vec<(usize, usize)>);

/// A map with its agents and rules of motion.
#[pyclass(frozen, eq, module = "mapf_cbs._native")]
#[derive(PartialEq)]
pub struct Instance(pub Arc<mapf_core::Instance>);

fn plan_label((map, kind, number): Label) -> PlanLabel {
    let mut label = PlanLabel::default();
    (label.map_name, label.scenario_type, label.scenario_number) = (map, kind, number);
    label
}

#[pymethods]
impl Instance {
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        agents: Vec<(usize, usize)>,
        names: Option<Vec<String>>,
        motion: Motion,
        radius: Option<f64>,
    ) -> PyResult<Self> {
        let agent =
            |(start, target)| Agent { start: Vertex::new(start), target: Vertex::new(target) };
        let (agents, mut motion) = (Vec::from_iter(agents.into_iter().map(agent)), motion.build()?);
        if let Some(radius) = radius {
            let graph = graph.0.clone();
            motion.edge_conflicts =
                job::quietly(py, move |_| graph.disc_conflicts(radius))?.map_err(bad_value)?;
            let overlap =
                MotionError::of_discs(&motion.edge_conflicts, agents.iter().map(|it| it.start));
            overlap.map_or(Ok(()), |overlap| Err(bad_value(overlap)))?;
        }
        let instance = mapf_core::Instance::new_with(graph.0.clone(), agents, motion);
        let named =
            instance.and_then(|it| names.into_iter().try_fold(it, mapf_core::Instance::with_names));
        named.map(|instance| Self(instance.into())).map_err(bad_value)
    }

    /// The instance, the reader's notes, and the benchmark's names for it.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: PathBuf,
        options: Reading,
    ) -> PyResult<(Self, Vec<String>, Label)> {
        let options = options.build()?;
        let read = move |_| {
            let (instance, notes) = io::read_instance_with(&path, &options)?;
            // A pipe can be read only once.
            let named = || Scenario::read(Some(&path).filter(|it| it.is_file())?).ok()?.map_path();
            let label = PlanLabel::of_files(&path, options.map.or_else(named).as_deref());
            let label = (label.map_name, label.scenario_type, label.scenario_number);
            Ok((Self(instance.into()), notes, label))
        };
        job::quietly(py, read)?.map_err(bad_file)
    }

    fn graph(&self) -> Graph {
        Graph(self.0.graph().clone())
    }

    fn agents(&self) -> Vec<(usize, usize)> {
        self.0.agents().iter().map(|agent| (agent.start.index(), agent.target.index())).collect()
    }

    /// `None` unless the agents were given names, even ones that are their numbers.
    fn names(&self) -> Option<Vec<String>> {
        let names = Vec::from_iter(self.0.agent_ids().map(|agent| self.0.name(agent).into_owned()));
        (*self.0).clone().with_names(names.clone()).is_ok_and(|it| it == *self.0).then_some(names)
    }

    fn motion(&self) -> Motion {
        Motion::of(&self.0)
    }

    /// The keys of the rules that differ from the textbook's.
    fn rules(&self) -> Vec<&'static str> {
        self.0.motion().rules()
    }

    /// The plan's sum of costs, and its first fault.
    fn validate(&self, py: Python<'_>, paths: Paths) -> PyResult<(u64, Option<String>)> {
        let plan = convert::plan(paths)?;
        let fault = py.detach(|| mapf_core::validate(&self.0, &plan)).err();
        Ok((plan.sum_of_costs(), fault.map(|fault| fault.describe(&self.0))))
    }

    fn read_plan(&self, py: Python<'_>, path: PathBuf, label: Label) -> PyResult<Paths> {
        let plan = py.detach(|| io::read_labelled_plan(path, &self.0, &plan_label(label)));
        plan.map(|plan| convert::paths(&plan)).map_err(bad_file)
    }

    /// The bytes of a file at `path`, whose extension stands in for a missing `format`.
    fn format_plan(
        &self,
        paths: Paths,
        path: PathBuf,
        format: Option<&str>,
        label: Label,
        lower_bound: Option<u64>,
    ) -> PyResult<Vec<u8>> {
        use PlanFormat::{Bincode, Json, Lacam, Paths, Schedule, Tracker};
        let format = match format {
            Some(given) => {
                choose("format", given, &[Json, Bincode, Paths, Schedule, Tracker, Lacam], word)?
            }
            None => PlanFormat::from_extension(&path).ok_or_else(|| {
                let advice = "end it in .json, .bin, .txt, .yaml or .csv, or give `format`";
                bad_value(format!("{}: unknown format: {advice}", path.display()))
            })?,
        };
        let mut label = plan_label(label);
        label.lower_bound = lower_bound;
        io::format_plan(&self.0, &convert::plan(paths)?, format, &label).map_err(bad_file)
    }

    fn dependencies(&self, py: Python<'_>, paths: Paths) -> PyResult<Vec<Vec<Action>>> {
        let (instance, plan) = (self.0.clone(), convert::plan(paths)?);
        let order = job::quietly(py, move |_| mapf_core::dependencies(&instance, &plan))?;
        let order = order.map_err(|error| bad_value(error.describe(&self.0)))?;
        let action = |it: &mapf_core::Action| {
            let after = it.after.iter().map(|id| (id.robot, id.action)).collect();
            (it.time, it.from.index(), it.to.map(Vertex::index), after)
        };
        Ok(order.actions().iter().map(|actions| actions.iter().map(action).collect()).collect())
    }

    /// The picture, or else the page.
    fn draw(&self, py: Python<'_>, paths: Paths, title: String, svg: bool) -> PyResult<String> {
        let (instance, plan) = (self.0.clone(), convert::plan(paths)?);
        let draw = move |view: View| if svg { view.svg() } else { view.html() };
        job::quietly(py, move |_| View::new(&title, &instance, &plan).map(draw))?.map_err(bad_value)
    }

    /// The bound that a certificate proves, or `None` if it proves that there is no plan.
    fn check(&self, py: Python<'_>, certificate: Vec<u8>) -> PyResult<Option<u64>> {
        let instance = self.0.clone();
        let check = move |cancel| {
            mapf_check::check(&instance, BufReader::new(Watched(&certificate, cancel)))
        };
        match job::quietly(py, check)?.map_err(bad_value)? {
            Proven::LowerBound(bound) => Ok(Some(bound)),
            Proven::Unsolvable => Ok(None),
        }
    }
}

/// A text that fails once it is cancelled. The checker reads a line only after those before it.
struct Watched<'a>(&'a [u8], Cancel);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        match self.1.is_cancelled() {
            true => Err(std::io::Error::other("cancelled")),
            false => self.0.read(buffer),
        }
    }
}
