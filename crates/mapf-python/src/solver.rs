//! Solving, and the tables that a solver keeps between solves.

use std::sync::{Mutex, MutexGuard, PoisonError};

use mapf_cbs::{Progress, SolveError};
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;

use crate::config::Config;
use crate::convert::{self, Paths, bad_value, word};
use crate::instance::Instance;
use crate::job::{self, Post};

/// Stops the solve that it is given to.
#[pyclass(frozen, module = "mapf_cbs._native")]
pub struct Cancel(mapf_cbs::Cancel);

#[pymethods]
impl Cancel {
    #[new]
    fn new() -> Self {
        Self(mapf_cbs::Cancel::new())
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}

/// The seconds so far, the nodes expanded, both bounds, and a plan if it is new.
type Event = (f64, u64, u64, Option<u64>, Option<Paths>);

#[derive(IntoPyObject)]
struct Outcome {
    status: String,
    paths: Option<Paths>,
    lower_bound: u64,
    reason: Option<String>,
    notes: Vec<String>,
    /// As JSON.
    stats: String,
    certificate: Option<String>,
}

/// A solver between solves, and the process that it belongs to.
struct Idle(Option<mapf_cbs::Solver>, u32);

impl Idle {
    /// A forked child has none of the threads that the solver may wait for, so it must not even drop it.
    fn take(&mut self) -> Option<mapf_cbs::Solver> {
        if self.1 != std::process::id() {
            std::mem::forget(self.0.take());
        }
        self.0.take()
    }
}

impl Drop for Idle {
    fn drop(&mut self) {
        drop(self.take());
    }
}

/// Keeps distance tables. A solve takes them out, so one that runs beside it makes its own.
#[pyclass(frozen, module = "mapf_cbs._native")]
pub struct Solver(Mutex<Idle>);

impl Solver {
    fn idle(&self) -> MutexGuard<'_, Idle> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new() -> Self {
        Self(Mutex::new(Idle(None, 0)))
    }

    fn solve(
        &self,
        py: Python<'_>,
        instance: &Instance,
        config: &Config,
        cancel: &Cancel,
        certify: bool,
        callback: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Outcome> {
        let solver = self.idle().take().unwrap_or_default();
        let solver = solver.with_config(config.0.clone()).cancel_with(cancel.0.clone());
        let (instance, is_watched) = (instance.0.clone(), callback.is_some());
        let work = move |post: Post<Event>| {
            let mut solver = solver.on_progress(move |progress| {
                if is_watched {
                    post(event(progress));
                }
            });
            (solve(&mut solver, &instance, certify), solver)
        };
        let handle =
            |event| callback.as_ref().map_or(Ok(()), |callback| callback.call1(event).map(drop));
        let (outcome, solver) = job::run(py, &cancel.0, work, handle)?;
        *self.idle() = Idle(Some(solver), std::process::id());
        outcome
    }
}

fn event(progress: &Progress<'_>) -> Event {
    let Progress { elapsed, expanded, lower_bound, upper_bound, plan, .. } = *progress;
    (elapsed.as_secs_f64(), expanded, lower_bound, upper_bound, plan.map(convert::paths))
}

/// No plan leaves unvalidated.
fn solve(
    solver: &mut mapf_cbs::Solver,
    instance: &mapf_core::Instance,
    certify: bool,
) -> PyResult<Outcome> {
    let solved = match certify {
        true => solver.solve_certified(instance).map(|(outcome, proof)| (outcome, Some(proof))),
        false => solver.solve(instance).map(|outcome| (outcome, None)),
    };
    let (mut outcome, proof) = solved.map_err(|error| match error {
        SolveError::Threads(_) => PyOSError::new_err(error.to_string()),
        _ => bad_value(error),
    })?;
    if let Some(Err(fault)) = outcome.plan.as_ref().map(|plan| mapf_core::validate(instance, plan))
    {
        let fault = fault.describe(instance);
        return Err(PyRuntimeError::new_err(format!(
            "the solver made an invalid plan, which is a bug: {fault}"
        )));
    }
    let mut text = Vec::new();
    if let Some(proof) = &proof {
        proof.write(&mut text)?;
        outcome.notes.extend(proof.shortfall(&outcome));
    }
    Ok(Outcome {
        status: word(outcome.status),
        paths: outcome.plan.as_ref().map(convert::paths),
        lower_bound: outcome.lower_bound,
        reason: outcome.reason.map(|reason| reason.to_string()),
        notes: outcome.notes,
        stats: serde_json::to_string(&outcome.stats).map_err(bad_value)?,
        certificate: proof.map(|_| String::from_utf8_lossy(&text).into_owned()),
    })
}
