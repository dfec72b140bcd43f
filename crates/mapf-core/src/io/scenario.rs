//! Scenarios: finding their map, putting their agents on it, and writing Moving AI's `.scen`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::draft::Draft;
use super::options::ReadOptions;
use super::row::{self, Row};
use super::text::{self, quote};
use super::{Error, ErrorKind, map, placement};
use crate::{Flood, Graph, Grid, Instance, Tiles};

/// A scenario: a list of at least one agent, not yet put on its map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scenario {
    file: Option<PathBuf>,
    rows: Vec<Row>,
}

impl Scenario {
    /// Reads a scenario from a file, which its later errors name too.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(Self { file: Some(path.to_owned()), ..text::read(path, Self::parse)? })
    }

    /// Parses a Moving AI scenario, or CBSH2-RTC's count of agents and lines of `row,col,row,col`.
    /// Tabs, spaces, commas or semicolons may separate the columns.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let text = text::decode(bytes)?;
        if let Some((line, _)) = text::lines(&text).next().filter(|first| map::opens_map(first.1)) {
            let cause = "this is a map, not a scenario: are the two files swapped?";
            return Err(Error::malformed(line, cause));
        }
        Ok(Self { file: None, rows: row::parse_all(text::lines(&text))? })
    }

    /// The name of the map that the first agent is on. Empty if the file names none.
    pub fn map_name(&self) -> &str {
        &self.rows[0].map
    }

    /// The number of agents.
    pub fn agent_count(&self) -> usize {
        self.rows.len()
    }

    /// Puts the first `agents` agents, or all of them, on a grid.
    pub fn instance(
        &self,
        graph: impl Into<Arc<Graph>>,
        agents: Option<usize>,
    ) -> Result<Instance, Error> {
        let instance = self
            .place(graph.into(), agents)
            .and_then(|draft| draft.finish(&ReadOptions::default()));
        instance.map(|(instance, _)| instance).map_err(|error| match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        })
    }

    /// The map's file, if this scenario was read from a file and the map can be found.
    ///
    /// It is looked for by file name beside the scenario; then by the path as written, from the
    /// scenario's folder and from the working folder; then in both ways in the parent folder.
    pub fn map_path(&self) -> Option<PathBuf> {
        self.map_places().into_iter().find(|map| map.is_file())
    }

    fn map_places(&self) -> Vec<PathBuf> {
        let Some(folder) = self.file.as_deref().and_then(Path::parent) else { return Vec::new() };
        let (written, parent) = (self.map_name().replace('\\', "/"), folder.join(".."));
        let name = written.rsplit('/').next().unwrap_or_default();
        let endings = if name.ends_with(".map") { &[""][..] } else { &["", ".map"] };
        let mut places = Vec::new();
        for (from, path) in [
            (folder, name),
            (folder, &written),
            (Path::new(""), &written),
            (&parent, name),
            (&parent, &written),
        ] {
            for place in endings.iter().map(|ending| from.join(format!("{path}{ending}"))) {
                if !name.is_empty() && !places.contains(&place) {
                    places.push(place);
                }
            }
        }
        places
    }

    /// The agents of the scenario in `file`, on the map that it names.
    pub(super) fn with_its_map(
        mut self,
        file: &Path,
        agents: Option<usize>,
    ) -> Result<Draft, Error> {
        self.file = Some(file.to_owned());
        let map = self.map_path().ok_or_else(|| {
            let cause = match &self.map_places()[..] {
                [] => "the file names no map".to_owned(),
                tried => format!("the map {} is in none of {tried:?}", quote(self.map_name())),
            };
            let cause = format!("{cause}: give the map too (`-m` on the command line)");
            Error::new(ErrorKind::Io, cause).at(self.rows[0].line)
        })?;
        self.place(map::read_map(map)?.into(), agents)
    }

    pub(super) fn place(&self, graph: Arc<Graph>, agents: Option<usize>) -> Result<Draft, Error> {
        let grid = grid_of(&graph)?;
        let rows = placement::first(&self.rows, agents, self.rows[self.rows.len() - 1].line)?;
        let (width, height) = (grid.width(), grid.height());
        let mut placed = Vec::with_capacity(rows.len());
        for (agent, row) in rows.iter().enumerate() {
            if ![(0, 0), (width.into(), height.into())].contains(&row.size) {
                let cause = format!(
                    "agent {agent} is for a {} by {} map, {}, but the map is {width} by {height}",
                    row.size.0,
                    row.size.1,
                    quote(&row.map)
                );
                return Err(Error::mismatch(row.line, cause));
            }
            if !row.map.eq_ignore_ascii_case(self.map_name()) {
                let (this, first) = (quote(&row.map), quote(self.map_name()));
                let cause =
                    format!("agent {agent} is on the map {this}, but agent 0 is on {first}");
                return Err(Error::mismatch(row.line, cause));
            }
            placed.push(placement::on_grid(grid, &agent.to_string(), [row.line; 2], row.ends)?);
        }
        Ok(Draft::new(graph, placed, rows.iter().map(|row| row.line).collect()))
    }
}

/// Parses a map with its agents below it.
pub(super) fn parse_below_map(text: &str, agents: Option<usize>) -> Result<Draft, Error> {
    let mut lines = text::lines(text);
    let graph = map::take(&mut lines)?;
    match lines.clone().next() {
        None => Err(Error::malformed(1, "a map has no agents: a scenario is needed too")),
        Some((line, next)) if !row::opens_scenario(next) => {
            let cause = format!("expected the count of agents below the map, not {}", quote(next));
            Err(Error::malformed(line, cause))
        }
        _ => Scenario { file: None, rows: row::parse_all(lines)? }.place(graph.into(), agents),
    }
}

fn grid_of(graph: &Graph) -> Result<&Grid, Error> {
    graph.grid().ok_or_else(|| Error::unsupported("a scenario needs a grid"))
}

/// The text of a Moving AI scenario for an instance on a grid, without rules of motion.
///
/// The last column is the 4-neighbour distance from start to target, or 0 if there is no path.
pub fn format_scenario(instance: &Instance, map_name: &str) -> Result<String, Error> {
    let grid = grid_of(instance.graph())?;
    if let Some(rule) = instance.motion().rules().first() {
        return Err(Error::cannot_serve("a scenario", rule));
    }
    if map_name.trim().is_empty() || map_name.contains(char::is_control) {
        let cause = format!("a scenario cannot hold the map name {}", quote(map_name));
        return Err(Error::unsupported(cause));
    }
    let (width, height) = (grid.width(), grid.height());
    let tiles = Tiles::new(grid);
    let mut text = String::from("version 1\n");
    for agent in instance.agents() {
        let ((sx, sy), (gx, gy)) = (grid.cell(agent.start), grid.cell(agent.target));
        let steps =
            Flood::new(&tiles, agent.target, agent.start).distance(agent.start).unwrap_or(0);
        let bucket = steps / 4;
        text +=
            &format!("{bucket}\t{map_name}\t{width}\t{height}\t{sx}\t{sy}\t{gx}\t{gy}\t{steps}\n");
    }
    Ok(text)
}
