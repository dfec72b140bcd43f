//! The peers' command lines and outputs. They exit 0 whatever happens, so only the text counts, and
//! text that cannot be read is a failure, never "unsolved".

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::results::{Kind, Row, Status};

/// BCP starts from an artificial solution of about this cost.
const BCP_NO_PLAN: f64 = 999_998.0;

pub fn arguments(
    kind: Kind,
    command: &mut Command,
    (map, scenario): (PathBuf, PathBuf),
    agents: u32,
    seconds: f64,
) {
    let (agents, seconds) = (agents.to_string(), seconds.to_string());
    match kind {
        Kind::Bcp => command.args(["-a", &agents, "-t", &seconds]).arg(scenario),
        // It does not keep its own time limit, so it runs until it is killed.
        Kind::Lazycbs => {
            command.arg("--map").arg(map).arg("--agents").arg(scenario).args(["--upto", &agents])
        }
        Kind::Lacam3 => {
            command.arg("-m").arg(map).arg("-i").arg(scenario);
            command.args(["-N", &agents, "-t", &seconds, "-l", "-o", "/dev/stdout"])
        }
        _ => {
            command.arg("-m").arg(map).arg("-a").arg(scenario).args(["-k", &agents, "-t", &seconds])
        }
    };
    if kind == Kind::Chbp {
        command.arg("--cluster_heuristics=CHBP");
    } else if kind == Kind::Lns2 {
        // By default it stops at its first plan.
        command.arg(format!("--maxIterations={}", i32::MAX));
    }
}

pub fn read(kind: Kind, stdout: &str, stderr: &str, row: &mut Row) -> Result<()> {
    let read = match kind {
        Kind::Bcp => bcp(stdout, row),
        Kind::Lacam3 => lacam3(stdout, row),
        Kind::Lazycbs => lazycbs(stderr, row),
        Kind::Lns2 => lns2(stdout, row),
        _ => cbs(stdout, row),
    };
    if row.status == Status::Optimal {
        row.lower_bound = row.lower_bound.max(row.cost);
    }
    read.context("unreadable output")
}

/// `NAME : status,cost,seconds,expanded,low-level expanded,lower bound,...`
fn cbs(stdout: &str, row: &mut Row) -> Option<()> {
    let line = stdout.lines().filter_map(|line| line.split_once(": ")).find(|l| l.1.contains(','));
    let fields: Vec<&str> = line?.1.split(',').collect();
    let [status, cost, _, expanded, _, bound, ..] = fields[..] else { return None };
    (row.expanded, row.lower_bound) = (Some(expanded.parse().ok()?), bound.parse().ok());
    if let "Optimal" | "Succeed" = status {
        row.cost = Some(cost.parse().ok()?);
        row.status = if status == "Optimal" { Status::Optimal } else { Status::Bounded };
    }
    Some(())
}

fn bcp(stdout: &str, row: &mut Row) -> Option<()> {
    let field = |key| Some(stdout.lines().find(|line| line.starts_with(key))?.split_once(':')?.1);
    let number = |key| {
        let value: f64 = field(key)?.split_whitespace().next()?.parse().ok()?;
        (0.0..BCP_NO_PLAN).contains(&value).then_some(value)
    };
    let optimal = field("SCIP Status")?.contains("optimal solution found");
    row.cost = number("Primal Bound").map(|cost| cost.round() as u64);
    row.lower_bound = number("Dual Bound").map(|bound| (bound - 1e-3).ceil() as u64);
    row.expanded = number("Solving Nodes").map(|nodes| nodes as u64);
    if row.cost.is_some() {
        row.status = if optimal { Status::Optimal } else { Status::Feasible };
    }
    Some(())
}

fn lacam3(stdout: &str, row: &mut Row) -> Option<()> {
    let number = |key| stdout.lines().find_map(|line| line.strip_prefix(key)?.parse::<u64>().ok());
    row.lower_bound = number("soc_lb=");
    if number("solved=")? == 1 {
        (row.status, row.cost) = (Status::Feasible, Some(number("soc=")?));
    }
    Some(())
}

/// `LNS(PP;PP): runtime = 1.0, iterations = 9, solution cost = 60, ...`. The line of `InitLNS` before
/// it has a cost too, but of paths that may collide.
fn lns2(stdout: &str, row: &mut Row) -> Option<()> {
    let Some(line) = stdout.lines().rfind(|line| line.starts_with("LNS(")) else {
        return stdout.contains("Failed to find an initial solution").then_some(());
    };
    let cost = line.split(", ").find_map(|field| field.strip_prefix("solution cost = "))?;
    (row.status, row.cost) = (Status::Feasible, Some(cost.parse().ok()?));
    Some(())
}

/// `lazy-cbs ; map ; scenario ; agents ; status ; milliseconds ; lower bound ; ...`, after its log.
fn lazycbs(stderr: &str, row: &mut Row) -> Option<()> {
    let line = stderr.lines().rfind(|line| line.starts_with("lazy-cbs ; "))?;
    let fields: Vec<&str> = line.split(" ; ").collect();
    let [_, _, _, _, status @ ("done" | "timeout"), _, bound, ..] = fields[..] else { return None };
    row.lower_bound = Some(bound.parse().ok()?);
    if status == "done" {
        (row.status, row.cost) = (Status::Optimal, row.lower_bound);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_peers_answers_are_read() {
        use {Kind::*, Status::*};
        let scip = |status, primal, dual| {
            format!("SCIP Status : {status}\nPrimal Bound : {primal} (4)\nDual Bound : {dual}\n")
        };
        let optimal = scip("solved [optimal solution found]", "+6.37e+02", "+6.37e+02");
        let gap = scip("interrupted [time limit reached]", "+6.4e+02", "+6.352e+02");
        let no_plan = scip("interrupted [time limit reached]", "+9.99999e+05", "-1.0e+20");
        let lazy = |end| {
            format!(
                "% Uh oh: c_lb(8), pathC(7).\nlazy-cbs ; m ; s ; 3 ; {end} ; 0 ; 15 ; 0 ; 0 ; 3\n"
            )
        };
        let (done, timeout) = (lazy("done ; 0.55 ; 12"), lazy("timeout ; 759.76 ; 11"));
        let repair = "\tInitLNS(PP): runtime = 0.1, colliding pairs = 0, solution cost = 6504, \
            initial solution cost = 6441, failed iterations = 0\n";
        let improved = format!(
            "{repair}LNS(PP;PP): runtime = 1.00014, iterations = 235, solution cost = 6089, \
             initial solution cost = 6504, failed iterations = 158\n"
        );
        let failed = format!("{repair}Failed to find an initial solution in 0.5 seconds\n");
        let answers = [
            (Lazycbs, done.as_str(), Optimal, Some(12), Some(12)),
            (Lazycbs, &timeout, Unsolved, None, Some(11)),
            (Rtc, "WDG : Optimal,637,0.01,12,2368,636,622,635,", Optimal, Some(637), Some(637)),
            (Chbp, "WDG : Timeout,-1,2.0,57,1614,3599,3485,3585,", Unsolved, None, Some(3599)),
            (Eecbs, "WDG : Succeed,640,0.01,16,2382,635,622,635,", Bounded, Some(640), Some(635)),
            (Bcp, &optimal, Optimal, Some(637), Some(637)),
            (Bcp, &gap, Feasible, Some(640), Some(636)),
            (Bcp, &no_plan, Unsolved, None, None),
            (Lacam3, "solved=1\nsoc=648\nsoc_lb=622\n", Feasible, Some(648), Some(622)),
            (Lacam3, "solved=0\nsoc=0\nsoc_lb=622\n", Unsolved, None, Some(622)),
            (Lns2, &improved, Feasible, Some(6089), None),
            (Lns2, &failed, Unsolved, None, None),
        ];
        for (kind, text, status, cost, bound) in answers {
            let mut row = Row::default();
            let usage = "Usage: see the manual, please";
            assert!(read(kind, usage, usage, &mut row.clone()).is_err());
            let (stdout, stderr) = if kind == Lazycbs { ("", text) } else { (text, "") };
            read(kind, stdout, stderr, &mut row).unwrap();
            assert_eq!((row.status, row.cost, row.lower_bound), (status, cost, bound), "{text}");
        }
    }
}
