//! The solvers under test. Ours and every peer become a row the same way: one child process, timed
//! whole, and solved only if it ended within both limits.

mod binary;
mod certificate;
mod ours;
mod peers;
mod process;

use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::{Context, Result, bail};

pub use binary::locate;

use crate::data::Data;
use crate::files;
use crate::results::{CERTIFY, Conditions, Kind, Row, Solver, Status};
use crate::rules::{self, Rules};
use crate::suite::Case;
use certificate::Evidence;
use process::End;

/// Ends the name of one of our configurations when another build runs it.
const PEER: &str = "@peer";

/// A solver, and how to start it on this machine.
#[derive(Clone, Debug, PartialEq)]
pub struct Entrant {
    pub solver: Solver,
    /// The program and its first arguments. For ours, [`locate`] fills it in.
    command: Vec<PathBuf>,
}

impl Entrant {
    pub fn ours(name: &str, flags: &str) -> Self {
        let flags = flags.split_whitespace().map(str::to_owned).collect();
        let solver =
            Solver { name: name.to_owned(), kind: Kind::Ours, flags, build: String::new() };
        Self { solver, command: Vec::new() }
    }

    /// The peer as it is set against `rival`, one of ours.
    pub fn peer(kind: Kind, command: &str, rival: &Solver) -> Self {
        let factor = rival.suboptimality();
        let (name, flags) = match kind {
            Kind::Mapf => {
                let flags = rival.flags.iter().filter(|&flag| flag != CERTIFY);
                (format!("{}{PEER}", rival.name), flags.cloned().collect())
            }
            Kind::Eecbs => (format!("eecbs@{factor}"), vec![format!("--suboptimality={factor}")]),
            _ => (format!("{kind:?}").to_lowercase(), Vec::new()),
        };
        let command = if PathBuf::from(command).is_file() {
            vec![command.into()]
        } else {
            command.split_whitespace().map(PathBuf::from).collect()
        };
        Self { solver: Solver { name, kind, flags, build: String::new() }, command }
    }

    /// Whether it is a configuration of ours other than `first`, in whichever build.
    pub fn is_variant_of(&self, first: &Self) -> bool {
        let Solver { name, kind, .. } = &self.solver;
        kind.is_mapf() && self != first && name.strip_suffix(PEER) != Some(&first.solver.name)
    }

    /// Whatever the solver does is a row. An error means that the benchmark cannot go on.
    pub fn run(
        &self,
        case: &Case,
        data: &Data,
        limits: &Conditions,
        stop: &AtomicBool,
    ) -> Result<Row> {
        let Solver { name, kind, flags, .. } = &self.solver;
        let is_mapf = kind.is_mapf();
        let (program, arguments) = self.command.split_first().context("no program")?;
        let start = || {
            let mut command = Command::new(program);
            command.args(arguments).current_dir(&data.scratch);
            command
        };
        let (rules, mut flags) = Rules::split(flags)?;
        flags.retain(|&flag| flag != CERTIFY);
        let folder = tempfile::tempdir_in(&data.scratch)?;
        let (mut instance, mut file) = (data.instance(case)?, None);
        if rules != Rules::default() {
            instance = rules.apply(&instance)?;
            let path = file.insert(folder.path().join("instance.json"));
            files::write(path, rules::format_instance(&instance)?)?;
        }
        let input = ours::input(data.files(case), case.agents, file);
        let evidence = self.solver.certifies().then(|| Evidence::new(folder.path()));
        let mut command = start();
        if is_mapf {
            ours::arguments(&mut command, &input, limits);
        } else {
            peers::arguments(*kind, &mut command, data.files(case), case.agents, limits.seconds);
        }
        command.args(flags);
        evidence.iter().for_each(|evidence| evidence.name(&mut command, true));
        // LaCAM3 prints its plan only after the limit, and that is when a certificate is written too.
        // MAPF-LNS2 starts its clock only after its set-up.
        let grace = if kind.is_anytime() || evidence.is_some() { 10.0 } else { 0.5 };
        let deadline = Duration::from_secs_f64(limits.seconds * 1.1 + grace);
        let memory_kib = u64::from(limits.memory_mib) << 10;
        let job = rayon::current_thread_index().filter(|_| kind.is_pinned());
        let run = process::run(&mut command, job, deadline, memory_kib + memory_kib / 16, stop)
            .with_context(|| format!("cannot run {}", program.display()))?;

        let mut row = Row::new(name, case, Status::Unsolved);
        row.seconds = run.seconds();
        row.peak_kib = run.peak_kib;
        match run.end {
            End::TimeLimit => row.status = Status::Killed,
            End::MemoryLimit => row.status = Status::Memory,
            End::Interrupted => bail!(process::INTERRUPTED),
            End::Exited(exit) if is_mapf && exit.code() == Some(2) => {
                bail!("{name} refused to run on {case}: {}", run.stderr.trim())
            }
            End::Exited(exit) => {
                let read = match exit.code() {
                    Some(0 | 3 | 4) if is_mapf => {
                        ours::read(&run.stdout, &instance, self.solver.suboptimality(), &mut row)
                    }
                    Some(0) => peers::read(*kind, &run.stdout, &run.stderr, &mut row),
                    _ => Err(anyhow::anyhow!("{exit}")),
                };
                if let Err(error) = read {
                    let said: Vec<_> = run.stderr.split_whitespace().take(30).collect();
                    row.status = Status::Crashed;
                    row.note = format!("{error:#}; {}", said.join(" ")).chars().take(200).collect();
                }
            }
        }
        let has_answered =
            row.solved() || matches!(row.status, Status::Feasible | Status::Unsolved);
        if let Some(evidence) = evidence.filter(|_| has_answered) {
            let mut check = start();
            check.args(["check", "--json"]).args(&input);
            evidence.check(check, &mut row, limits, stop)?;
        }
        if row.solved() && row.seconds > limits.seconds {
            row.status = Status::Late;
        } else if row.solved() && row.peak_kib.is_some_and(|peak| peak > memory_kib) {
            row.status = Status::Memory;
        }
        Ok(row)
    }
}
