//! Errors as exceptions, words as choices, and paths as lists of vertex numbers.

use std::fmt::{Debug, Display};

use mapf_core::{Path, Plan, Vertex, io};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;

pub type Paths = Vec<Vec<usize>>;

pub fn bad_value(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn bad_file(error: io::Error) -> PyErr {
    if error.kind() != io::ErrorKind::Io {
        return bad_value(error);
    }
    // Python picks a subclass, such as `FileNotFoundError`, by the system's number.
    match error.file().and_then(|file| file.metadata().err()?.raw_os_error()) {
        Some(number) => PyOSError::new_err((number, error.to_string())),
        None => PyOSError::new_err(error.to_string()),
    }
}

/// The command's word for a value is its name in lower case.
pub fn word(value: impl Debug) -> String {
    format!("{value:?}").to_lowercase()
}

pub fn choose<T: Copy>(key: &str, given: &str, all: &[T], word: fn(T) -> String) -> PyResult<T> {
    all.iter().copied().find(|&it| word(it).eq_ignore_ascii_case(given)).ok_or_else(|| {
        let words = Vec::from_iter(all.iter().map(|&it| word(it))).join(", ");
        bad_value(format!("{key} must be one of {words}, not {given:?}"))
    })
}

pub fn numbers(vertices: &[Vertex]) -> Vec<usize> {
    vertices.iter().map(|vertex| vertex.index()).collect()
}

pub fn vertices(numbers: Vec<usize>) -> Vec<Vertex> {
    numbers.into_iter().map(Vertex::new).collect()
}

pub fn paths(plan: &Plan) -> Paths {
    plan.paths().iter().map(|path| numbers(path.vertices())).collect()
}

pub fn plan(paths: Paths) -> PyResult<Plan> {
    let path = |(agent, path)| {
        Path::new(vertices(path)).ok_or_else(|| bad_value(format!("path {agent} is empty")))
    };
    paths.into_iter().enumerate().map(path).collect::<PyResult<_>>().map(Plan::new)
}
