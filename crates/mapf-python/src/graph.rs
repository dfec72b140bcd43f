//! A map, which instances share.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use mapf_core::{GraphError, Grid, Vertex, io};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::convert::{Paths, bad_file, bad_value, numbers};
use crate::job;

/// A grid or a roadmap.
#[pyclass(frozen, eq, module = "mapf_cbs._native")]
#[derive(PartialEq)]
pub struct Graph(pub Arc<mapf_core::Graph>);

impl Graph {
    fn build(
        py: Python<'_>,
        build: impl FnOnce() -> Result<mapf_core::Graph, GraphError> + Send + 'static,
    ) -> PyResult<Self> {
        job::quietly(py, |_| build())?.map(|graph| Self(graph.into())).map_err(bad_value)
    }

    fn grid(&self) -> PyResult<&Grid> {
        self.0.grid().ok_or_else(|| bad_value("the graph is not a grid"))
    }
}

#[pymethods]
impl Graph {
    /// `blocked` has a byte for each cell, row by row.
    #[staticmethod]
    fn from_grid(py: Python<'_>, width: usize, height: usize, blocked: &[u8]) -> PyResult<Self> {
        let side = |cells| u32::try_from(cells).unwrap_or(u32::MAX);
        let blocked = blocked.to_vec();
        let is_free = move |x, y| blocked.get(y as usize * width + x as usize) == Some(&0);
        Self::build(py, move || mapf_core::Graph::from_grid(side(width), side(height), is_free))
    }

    #[staticmethod]
    fn from_ascii(py: Python<'_>, rows: String) -> PyResult<Self> {
        Self::build(py, move || mapf_core::Graph::from_ascii(&rows))
    }

    #[staticmethod]
    fn from_arcs(
        py: Python<'_>,
        names: Vec<String>,
        arcs: Vec<(usize, usize)>,
        positions: Option<Vec<[f64; 2]>>,
    ) -> PyResult<Self> {
        Self::build(py, move || {
            let graph = mapf_core::Graph::from_arcs(names.len(), arcs)?.with_names(names)?;
            positions.into_iter().try_fold(graph, mapf_core::Graph::with_positions)
        })
    }

    /// `steps` is by the ends of an edge, lesser first.
    fn with_lanes(&self, py: Python<'_>, steps: HashMap<(usize, usize), u32>) -> PyResult<Self> {
        let graph = self.0.clone();
        let steps =
            move |u: Vertex, v: Vertex| steps.get(&(u.index(), v.index())).copied().unwrap_or(1);
        Self::build(py, move || (*graph).clone().with_lanes(steps))
    }

    fn with_step_length(&self, py: Python<'_>, length: f64) -> PyResult<Self> {
        let graph = self.0.clone();
        Self::build(py, move || (*graph).clone().with_step_length(length))
    }

    /// A grid's height and width.
    fn shape(&self) -> Option<(u32, u32)> {
        self.0.grid().map(|grid| (grid.height(), grid.width()))
    }

    fn blocked<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let grid = self.grid()?;
        let row = |y| (0..grid.width()).map(move |x| u8::from(grid.vertex(x, y).is_none()));
        Ok(PyBytes::new(py, &Vec::from_iter((0..grid.height()).flat_map(row))))
    }

    /// The vertex of each cell that is free.
    fn vertices(&self, cells: Vec<(i64, i64)>) -> PyResult<Vec<Option<usize>>> {
        let grid = self.grid()?;
        let vertex = |(x, y): (i64, i64)| grid.vertex(x.try_into().ok()?, y.try_into().ok()?);
        Ok(cells.into_iter().map(|cell| vertex(cell).map(Vertex::index)).collect())
    }

    fn cells(&self, vertices: Vec<usize>) -> PyResult<Vec<(u32, u32)>> {
        let grid = self.grid()?;
        let cell = |vertex| match vertex < self.0.vertex_count() {
            true => Ok(grid.cell(Vertex::new(vertex))),
            false => Err(bad_value(GraphError::UnknownVertex(vertex))),
        };
        vertices.into_iter().map(cell).collect()
    }

    fn names(&self) -> Vec<String> {
        self.0.vertices().map(|vertex| self.0.name(vertex).into_owned()).collect()
    }

    fn arcs(&self) -> Vec<(usize, usize)> {
        let from = |u: Vertex| self.0.successors(u).iter().map(move |v| (u.index(), v.index()));
        self.0.vertices().flat_map(from).collect()
    }

    fn positions(&self) -> Option<Vec<[f64; 2]>> {
        self.0.positions().map(<[_]>::to_vec)
    }

    fn read_reserved(&self, py: Python<'_>, path: PathBuf) -> PyResult<Paths> {
        let paths = py.detach(|| io::read_reserved(&path, &self.0)).map_err(bad_file)?;
        Ok(paths.iter().map(|path| numbers(path)).collect())
    }
}
