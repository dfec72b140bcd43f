//! Keeps the limits in every phase. A worker thread reads and solves, and the solver watches the
//! limits itself. If it is late, or still reading, the main thread reports what it last announced.
//! A search that certifies is waited for, since only it has the proof.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Instant;

use mapf_cbs::{Cancel, Certificate, Config, Outcome, Preset, SolveError, Solver, Status};
use mapf_core::{Instance, Plan};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::limits::{Limits, TICK};
use super::report::Report;
use crate::failure::{Failure, Result};
use crate::progress::ProgressLine;

/// Only the pages that are touched count, so a deep recursion may as well have room.
const STACK_BYTES: usize = 256 << 20;

pub struct Search {
    pub config: Config,
    /// The preset that `config` began as, for messages.
    pub preset: Preset,
    pub certifies: bool,
}

type Solved = Box<(Outcome, Option<Certificate>)>;

enum Event {
    /// With the notes on its file.
    Read(Arc<Instance>, Vec<String>),
    Progress {
        expanded: u64,
        lower_bound: u64,
        plan: Option<Plan>,
    },
    Done(Result<Solved>),
}

pub fn solve(
    read: impl FnOnce() -> Result<(Instance, Vec<String>)> + Send + 'static,
    search: Search,
    began: Instant,
    show_progress: bool,
) -> Result<Report> {
    let cancel = Cancel::new();
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(number, signal.clone(), number as usize)
            .map_err(Failure::other)?;
    }
    let mut limits = Limits::new(&search.config, began, cancel.clone());
    let certifies = search.certifies;
    let (sender, events) = mpsc::channel();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let outcome = read().and_then(|(instance, notes)| {
            let instance = Arc::new(instance);
            let _ = sender.send(Event::Read(instance.clone(), notes));
            work(&instance, search, began, cancel, &sender)
        });
        let _ = sender.send(Event::Done(outcome));
    });
    worker.map_err(|error| Failure::other(format!("cannot start a thread: {error}")))?;

    let mut line = ProgressLine::new(show_progress);
    let (mut instance, mut outcome, mut certificate) = (None, Outcome::default(), None);
    let mut notes = Vec::new();
    loop {
        match events.recv_timeout(TICK) {
            Ok(Event::Read(read, noted)) => (instance, notes) = (Some(read), noted),
            Ok(Event::Progress { expanded, lower_bound, plan }) => {
                outcome.stats.expanded = outcome.stats.expanded.max(expanded);
                outcome.lower_bound = outcome.lower_bound.max(lower_bound);
                if plan.is_some() {
                    (outcome.status, outcome.plan) = (Status::Feasible, plan);
                }
            }
            Ok(Event::Done(last)) => {
                (outcome, certificate) = *last?;
                break;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Failure::other("the solver crashed"));
            }
        }
        if signal.load(Ordering::Relaxed) != 0 {
            limits.interrupt();
        }
        if let Some(reason) =
            limits.overrun(outcome.plan.as_ref()).filter(|_| !certifies || instance.is_none())
        {
            outcome.reason = Some(reason);
            if instance.is_some() {
                outcome.notes.push("the search was cut off, so its statistics are partial".into());
            }
            break;
        }
        line.show(began.elapsed(), || progress(&outcome));
    }
    outcome.reason = outcome.reason.map(|reason| limits.blame(reason));
    outcome.notes.splice(..0, notes);
    outcome.stats.seconds = began.elapsed().as_secs_f64();
    let terminated = signal.load(Ordering::Relaxed) == SIGTERM as usize;
    Ok(Report { instance, outcome, certificate, terminated })
}

fn progress(outcome: &Outcome) -> String {
    let (nodes, bound) = (outcome.stats.expanded, outcome.lower_bound);
    let best = outcome.plan.as_ref().map_or("none".into(), |plan| plan.sum_of_costs().to_string());
    format!("{nodes} nodes  lower bound {bound}  best plan {best}")
}

/// The worker's part. It sends in vain only once the process is about to exit.
fn work(
    instance: &Instance,
    Search { config, preset, certifies }: Search,
    began: Instant,
    cancel: Cancel,
    sender: &Sender<Event>,
) -> Result<Solved> {
    let left = config.time_limit.saturating_sub(began.elapsed());
    let sender = sender.clone();
    let mut solver =
        Solver::new(config.time_limit(left)).cancel_with(cancel).on_progress(move |p| {
            let (expanded, lower_bound, plan) = (p.expanded, p.lower_bound, p.plan.cloned());
            let _ = sender.send(Event::Progress { expanded, lower_bound, plan });
        });
    let outcome = if certifies {
        solver.solve_certified(instance).map(|(outcome, proof)| (outcome, Some(proof)))
    } else {
        solver.solve(instance).map(|outcome| (outcome, None))
    };
    // The process is about to exit, which frees the solver's tables at no cost.
    std::mem::forget(solver);
    outcome.map(Box::new).map_err(|error| match error {
        SolveError::Threads(_) => Failure::other(error),
        SolveError::Rule { .. } => Failure::input(format!("preset `{}`: {error}", preset.name())),
        _ => Failure::input(error),
    })
}
