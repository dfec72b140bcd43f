//! Has `mapf check` judge a run's certificate and plan.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::{Result, bail};
use serde::Deserialize;

use super::process::{self, End};
use crate::results::{Conditions, Row, Status};

#[derive(Deserialize)]
struct Verdict {
    status: String,
    lower_bound: Option<u64>,
    reason: Option<String>,
}

/// The files that a run writes for the checker.
pub struct Evidence {
    certificate: PathBuf,
    plan: PathBuf,
}

impl Evidence {
    pub fn new(folder: &Path) -> Self {
        Self { certificate: folder.join("certificate"), plan: folder.join("plan.json") }
    }

    pub fn name(&self, command: &mut Command, with_plan: bool) {
        command.arg("--certificate").arg(&self.certificate);
        if with_plan {
            command.arg("--plan").arg(&self.plan);
        }
    }

    /// Runs `check`, which already names the instance. A false or unreadable certificate makes the row
    /// `Invalid`. One that proves too little, or is too large to check, leaves a note.
    pub fn check(
        &self,
        mut check: Command,
        row: &mut Row,
        limits: &Conditions,
        stop: &AtomicBool,
    ) -> Result<()> {
        let Ok(file) = self.certificate.metadata() else {
            row.note = "no certificate was written".into();
            return Ok(());
        };
        row.certificate_bytes = Some(file.len());
        self.name(&mut check, row.cost.is_some());
        let deadline = Duration::from_secs_f64(20.0 * limits.seconds + 10.0);
        let run =
            process::run(&mut check, None, deadline, u64::from(limits.memory_mib) << 10, stop)?;
        let verdict = serde_json::from_str::<Verdict>(&run.stdout).ok();
        let said = run.stderr.trim();
        row.note = match (&run.end, verdict) {
            (End::Interrupted, _) => bail!(process::INTERRUPTED),
            (End::TimeLimit, _) => "the check ran out of time".into(),
            (End::MemoryLimit, _) => "the check ran out of memory".into(),
            _ if said.contains("the checker's limit") => {
                "the check met a limit of the checker".into()
            }
            (End::Exited(exit), Some(verdict)) if exit.success() => {
                let needed = row.lower_bound.filter(|_| row.status != Status::Unsolvable);
                match verdict.lower_bound {
                    _ if verdict.status == "unsolvable" => String::new(),
                    Some(bound) if needed.is_some_and(|needed| needed <= bound) => String::new(),
                    bound => format!("the certificate proves only {}", bound.unwrap_or(0)),
                }
            }
            (_, verdict) => {
                row.status = Status::Invalid;
                let reason = verdict.and_then(|it| it.reason).unwrap_or_else(|| said.into());
                // A row holds no path of the machine.
                let reason = reason.replace(&format!("{}: ", self.certificate.display()), "");
                format!("the certificate is rejected: {reason}")
            }
        };
        row.check_seconds = row.note.is_empty().then(|| run.seconds());
        Ok(())
    }
}
