//! The tables of a side-by-side run. Each of our solvers is set against each peer with its
//! suboptimality factor and its rules of motion, and against the first of ours.

use super::grid::{Grid, geometric_mean, mib, or_dash};
use super::table::Table;
use crate::results::{CERTIFY, Kind, Row, Set, Solver, Status};

/// With no more instances than this, every run is listed.
const FEW: usize = 8;

pub fn tables(set: &Set, grid: &Grid) -> String {
    let pairs = pairs(set, &grid.labels);
    [grid.solved(), speed(grid, &pairs), at_limit(set, grid, &pairs), runs(grid)].concat()
}

/// Each of ours and each solver that it is set against, as indices into `names`.
pub fn pairs(set: &Set, names: &[String]) -> Vec<(usize, usize)> {
    let solvers: Vec<&Solver> = names.iter().filter_map(|name| set.solver(name)).collect();
    let mut pairs = Vec::new();
    for (ours, solver) in solvers.iter().enumerate().filter(|(_, s)| s.kind == Kind::Ours) {
        for (base, other) in solvers.iter().enumerate() {
            let matched = match other.kind {
                Kind::Ours => base == 0 && ours != 0,
                Kind::Mapf => {
                    other.flags.iter().eq(solver.flags.iter().filter(|&it| it != CERTIFY))
                }
                _ if solver.rules() != other.rules() => false,
                kind if kind.is_anytime() => true,
                _ => other.suboptimality() == solver.suboptimality(),
            };
            pairs.extend(matched.then_some((ours, base)));
        }
    }
    pairs
}

fn speed(grid: &Grid, pairs: &[(usize, usize)]) -> String {
    let header = ["Speed-up of", "over", "from 0.25 s", "instances", "from 1 s", "instances"];
    let mut table = Table::new(2, header);
    for &(ours, base) in pairs {
        let mut cells = vec![grid.labels[ours].clone(), grid.labels[base].clone()];
        for least in [0.25, 1.0] {
            let slow = || grid.instances().filter(|r| r[base].solved() && r[base].seconds >= least);
            let mean = geometric_mean(slow().map(|rows| grid.ratio(rows[ours], rows[base])));
            cells.push(or_dash(mean.map(|mean| format!("{mean:.2}"))));
            cells.push(match slow().filter(|rows| !rows[ours].solved()).count() {
                0 => slow().count().to_string(),
                lost => format!("{} ({lost} lost)", slow().count()),
            });
        }
        if cells[3] != "0" {
            table.push(cells);
        }
    }
    let method = "Geometric means, on the instances that the second solver solves and needs at least \
        that long for. One that the first has lost counts as taking the limit.";
    if table.is_empty() { String::new() } else { format!("{table}{method}\n\n") }
}

fn at_limit(set: &Set, grid: &Grid, pairs: &[(usize, usize)]) -> String {
    let header = [
        "Both at the limit",
        "against",
        "instances",
        "peak MiB",
        "theirs",
        "worst ratio",
        "cost ratio",
    ];
    let mut table = Table::new(2, header);
    let ran_out = |row: &Row| {
        matches!(row.status, Status::Feasible | Status::Unsolved | Status::Late | Status::Killed)
    };
    for &(ours, base) in pairs {
        let both = || grid.instances().filter(|rows| ran_out(rows[ours]) && ran_out(rows[base]));
        let peak = |solver: usize| mib(both().filter_map(|rows| rows[solver].peak_kib).max());
        let ratios = |value: fn(&Row) -> Option<u64>| {
            both().filter_map(move |r| Some(value(r[ours])? as f64 / value(r[base])? as f64))
        };
        let [own, theirs] = [ours, base].map(|it| set.solver(&grid.labels[it]).map(Solver::rules));
        let costs = geometric_mean(ratios(|row| row.cost)).filter(|_| own == theirs);
        if both().next().is_some() {
            table.push([
                grid.labels[ours].clone(),
                grid.labels[base].clone(),
                both().count().to_string(),
                peak(ours),
                peak(base),
                or_dash(ratios(|row| row.peak_kib).reduce(f64::max).map(|r| format!("{r:.2}"))),
                or_dash(costs.map(|r| format!("{r:.3}"))),
            ]);
        }
    }
    let method = "The worst ratio is of peak memory on one instance. The cost ratio is a geometric \
        mean, where both have a plan under the same rules.";
    if table.is_empty() { String::new() } else { format!("{table}{method}\n\n") }
}

fn runs(grid: &Grid) -> String {
    if grid.instances().count() > FEW {
        return String::new();
    }
    let header = ["Instance", "solver", "status", "seconds", "MiB", "cost", "lower bound", "nodes"];
    let mut table = Table::new(3, header);
    for (map, instances) in &grid.maps {
        for row in instances.iter().flatten() {
            table.push([
                format!("{} {}, {} agents", map.name, row.scenario, row.agents),
                row.solver.clone(),
                row.status.to_string(),
                format!("{:.3}", row.seconds),
                mib(row.peak_kib),
                or_dash(row.cost),
                or_dash(row.lower_bound),
                or_dash(row.expanded),
            ]);
        }
    }
    table.to_string()
}
