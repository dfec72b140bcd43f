//! Answers at the limit, with more agents than the first solver proves: its costs and bounds against
//! each other solver's. A scenario counts only once every solver has a row for each of its instances.

use std::collections::BTreeSet;

use anyhow::Result;

use super::grid::{geometric_mean, or_dash, unfinished};
use super::section::Section;
use super::table::Table;
use crate::ladder::{self, LEVELS};
use crate::results::{Request, Row, Set, Solver, Status};
use crate::suite::Case;

const RATIOS: &str = "Ratios are the first solver's over the other's, where both have a value: the \
    geometric mean and the worst. `none` counts the instances where it has no plan, or no bound, and \
    `theirs` those where the other has none. Against ours, a miss is a cost more than 2% higher or a \
    bound more than 0.5% lower. Against a peer, it is any higher cost. To lack a plan or a bound that \
    the other has is a miss too.";

const GAPS: &str = "The median gap is of the cost over the same run's bound, and is infinite without \
    either. `late s` is the longest that a process went on after the limit.";

/// What two solvers are compared by.
struct Measure {
    name: &'static str,
    value: fn(&Row) -> Option<u64>,
    /// 1 if less is better, and -1 if more is.
    sign: i8,
    /// How much worse the first solver may be than another of ours, in thousandths.
    slack: u16,
}

const COST: Measure = Measure { name: "cost", value: |row| row.cost, sign: 1, slack: 20 };
const BOUND: Measure = Measure { name: "bound", value: |row| row.lower_bound, sign: -1, slack: 5 };

impl Measure {
    /// An answer counts however late its process ended, short of being killed.
    fn of(&self, row: &Row) -> Option<u64> {
        (self.value)(row).filter(|_| !matches!(row.status, Status::Invalid | Status::Memory))
    }

    fn ratio(&self, own: &Row, other: &Row) -> Option<f64> {
        Some(self.of(own)?.max(1) as f64 / self.of(other)?.max(1) as f64)
    }

    fn is_miss(&self, own: &Row, other: &Row, rival: &Solver) -> bool {
        let slack = i128::from(if rival.kind.is_mapf() { self.slack } else { 0 });
        let [own, other] = [own, other].map(|row| self.of(row).map(i128::from));
        other.is_some_and(|other| {
            own.is_none_or(|own| 1000 * i128::from(self.sign) * (own - other) > slack * other)
        })
    }
}

struct Beyond<'a> {
    set: &'a Set,
    /// Each finished scenario's instance of each level.
    scenarios: Vec<[Case; 4]>,
}

impl Beyond<'_> {
    fn row(&self, solver: &Solver, case: &Case) -> Option<&Row> {
        self.set.get(&solver.name, case).filter(|row| row.attempted())
    }

    /// Each instance once.
    fn cases(&self) -> BTreeSet<&Case> {
        self.scenarios.iter().flatten().collect()
    }

    /// The table of one measure, and a line for each miss.
    fn against(&self, measure: &Measure, first: &Solver, rivals: &[&Solver]) -> (String, String) {
        let title = format!("{}: {} against", first.name, measure.name);
        let header = [&title, "instances", "none", "theirs", "mean", "worst", "misses"];
        let (mut table, mut list) = (Table::new(1, header), String::new());
        for &rival in rivals {
            let both = |case| self.row(first, case).zip(self.row(rival, case));
            let pairs: Vec<_> = self.cases().into_iter().filter_map(both).collect();
            let ratios = || pairs.iter().filter_map(|(own, other)| measure.ratio(own, other));
            let worst = ratios().reduce(if measure.sign > 0 { f64::max } else { f64::min });
            let misses = || pairs.iter().filter(|(own, other)| measure.is_miss(own, other, rival));
            table.push([
                rival.name.clone(),
                pairs.len().to_string(),
                pairs.iter().filter(|it| measure.of(it.0).is_none()).count().to_string(),
                pairs.iter().filter(|it| measure.of(it.1).is_none()).count().to_string(),
                or_dash(geometric_mean(ratios()).map(|mean| format!("{mean:.4}"))),
                or_dash(worst.map(|worst| format!("{worst:.4}"))),
                misses().count().to_string(),
            ]);
            list.extend(misses().map(|(own, other)| self.miss(measure, own, other)));
        }
        (if table.is_empty() { String::new() } else { table.to_string() }, list)
    }

    fn miss(&self, measure: &Measure, own: &Row, other: &Row) -> String {
        let case = own.case();
        let levels = self.scenarios.iter().flat_map(|cases| cases.iter().zip(LEVELS));
        let levels: Vec<_> = levels.filter(|it| *it.0 == case).map(|it| it.1).collect();
        let [ours, theirs] = [own, other].map(|row| {
            measure.of(row).map_or(format!("none ({})", row.status), |it| it.to_string())
        });
        let by = measure.ratio(own, other).map(|it| format!(", {:+.2}%", 100.0 * (it - 1.0)));
        format!(
            "- {case} ({}): {} {ours} against {theirs} of {} after {:.1} s{}\n",
            levels.join(", "),
            measure.name,
            other.solver,
            other.seconds,
            by.unwrap_or_default()
        )
    }

    fn gaps(&self, solvers: &[&Solver]) -> Table {
        let mut table =
            Table::new(1, ["Median gap, %"].into_iter().chain(LEVELS).chain(["late s"]));
        let gap = |row: &Row| {
            let both = COST.of(row).zip(BOUND.of(row));
            both.map_or(f64::INFINITY, |(cost, bound)| {
                cost.max(1) as f64 / bound.max(1) as f64 - 1.0
            })
        };
        for &solver in solvers {
            let medians = (0..LEVELS.len()).map(|level| {
                // With some left out, the median would be of other scenarios than its neighbours'.
                let rows =
                    self.scenarios.iter().map(|cases| self.row(solver, &cases[level]).map(gap));
                rows.collect::<Option<_>>().filter(|_| solver.kind.is_mapf()).and_then(median)
            });
            let rows = self.cases().into_iter().filter_map(|case| self.row(solver, case));
            let late =
                rows.map(|row| row.seconds - self.set.conditions.seconds).fold(0.0, f64::max);
            let figures = medians.map(|gap| gap.map(|gap| 100.0 * gap)).chain([Some(late)]);
            let figures = figures.map(|it| or_dash(it.map(|it| format!("{it:.2}"))));
            table.push([solver.name.clone()].into_iter().chain(figures));
        }
        table
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

pub fn tables(set: &Set, requests: &[&Request], names: &[String]) -> String {
    let solvers: Vec<&Solver> = names.iter().filter_map(|name| set.solver(name)).collect();
    let Some((first, rivals)) = solvers.split_first() else { return String::new() };
    let ladders = ladder::all(set, requests);
    let is_done = |case: &Case| names.iter().all(|name| set.get(name, case).is_some());
    let scenarios = ladders.iter().filter_map(|rungs| ladder::beyond(set, &first.name, rungs));
    let scenarios = scenarios.filter(|cases| cases.iter().all(is_done)).collect();
    let beyond = Beyond { set, scenarios };

    let ours = Vec::from_iter(rivals.iter().copied().filter(|rival| rival.kind.is_mapf()));
    let (costs, higher) = beyond.against(&COST, first, rivals);
    let (bounds, lower) = beyond.against(&BOUND, first, &ours);
    let mut text = format!("{costs}{bounds}");
    if !text.is_empty() {
        text += &format!("{RATIOS}\n\n");
    }
    if !higher.is_empty() || !lower.is_empty() {
        text += &format!("Misses:\n\n{higher}{lower}\n");
    }
    let remark = unfinished(beyond.scenarios.len(), ladders.len(), "scenarios");
    format!("{text}{}{GAPS}\n\n{remark}", beyond.gaps(&solvers))
}

pub fn fill(section: &mut Section) -> Result<()> {
    for (names, requests) in section.lineups() {
        section.say(tables(section.set, &requests, names));
    }
    Ok(())
}
