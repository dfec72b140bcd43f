//! The native module of the Python package. It speaks in vertex numbers and plain data: `python/mapf_cbs`
//! has the interface that users see, and `_native.pyi` there has this module's types.

mod config;
mod convert;
mod graph;
mod instance;
mod job;
mod motion;
mod solver;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::config::Config;
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::instance::Instance;
    #[pymodule_export]
    use crate::solver::{Cancel, Solver};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
