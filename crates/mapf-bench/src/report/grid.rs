//! Solvers against instances. An instance counts only once every solver has a row for it, so an
//! unfinished benchmark still compares like with like.

use std::collections::BTreeSet;

use super::table::Table;
use crate::experiment::Config;
use crate::results::{Request, Row, Set};
use crate::suite::{MAPS, Map};

pub struct Grid<'a> {
    pub limit: f64,
    pub labels: Vec<String>,
    /// For each map that has any, its instances; for each of those, a row of each solver.
    pub maps: Vec<(&'static Map, Vec<Vec<&'a Row>>)>,
    /// How many instances were asked for.
    pub asked: usize,
}

impl<'a> Grid<'a> {
    /// The named solvers on the instances of `requests`.
    pub fn new(set: &'a Set, requests: &[&Request], names: &[String]) -> Self {
        let (mut maps, mut asked) = (Vec::new(), 0);
        for map in &MAPS {
            let mut cases = BTreeSet::new();
            for request in requests {
                for &agents in request.maps().filter(|m| m.0 == map).flat_map(|m| m.1) {
                    let case = |scenario| map.case(set.conditions.generated, scenario, agents);
                    cases.extend(request.scenarios().map(case));
                }
            }
            asked += cases.len();
            let rows = |case| names.iter().map(|name| set.get(name, case)).collect::<Option<_>>();
            let instances: Vec<Vec<&Row>> = cases.iter().filter_map(rows).collect();
            if !instances.is_empty() {
                maps.push((map, instances));
            }
        }
        Self { limit: set.conditions.seconds, labels: names.to_vec(), maps, asked }
    }

    /// The paper's configurations, under the paper's names.
    pub fn of(set: &'a Set, requests: &[&Request], configs: &[Config]) -> Self {
        let names: Vec<_> = configs.iter().map(|config| config.name.to_owned()).collect();
        let labels = configs.iter().map(|config| config.label.to_owned()).collect();
        Self { labels, ..Self::new(set, requests, &names) }
    }

    pub fn instances(&self) -> impl Iterator<Item = &Vec<&'a Row>> {
        self.maps.iter().flat_map(|(_, instances)| instances)
    }

    /// How many times faster `row` was than `base`. An unsolved run counts as taking the limit.
    pub fn ratio(&self, row: &Row, base: &Row) -> f64 {
        let seconds = |row: &Row| if row.solved() { row.seconds } else { self.limit };
        seconds(base) / seconds(row)
    }

    /// The instances solved, a map and in all, and a remark if some are missing.
    pub fn solved(&self) -> String {
        let maps = self.maps.iter().map(|(map, _)| map.name);
        let ends = ["all", "skips", "MiB"];
        let mut table = Table::new(1, ["Solved"].into_iter().chain(maps).chain(ends));
        let counts = |counts: &dyn Fn(&[&Row]) -> bool| {
            let each = self.maps.iter().map(|(_, rows)| rows.iter().filter(|r| counts(r)).count());
            let each: Vec<usize> = each.collect();
            Vec::from_iter(each.iter().chain([&each.iter().sum()]).map(usize::to_string))
        };
        for (solver, label) in self.labels.iter().enumerate() {
            let rows = || self.instances().map(|rows| rows[solver]);
            let skipped = rows().filter(|row| !row.attempted()).count().to_string();
            let ends = vec![skipped, mib(rows().filter_map(|row| row.peak_kib).max())];
            table.push([vec![label.clone()], counts(&|rows| rows[solver].solved()), ends].concat());
        }
        table.push([vec!["out of".into()], counts(&|_| true), vec![String::new(); 2]].concat());
        format!("{table}{}", unfinished(self.instances().count(), self.asked, "instances"))
    }
}

/// A remark, unless all are done.
pub fn unfinished(done: usize, asked: usize, things: &str) -> String {
    if done < asked {
        format!("Unfinished: {done} of {asked} {things} are done.\n\n")
    } else {
        "".into()
    }
}

pub fn mib(kib: Option<u64>) -> String {
    or_dash(kib.map(|kib| kib.div_ceil(1024)))
}

pub fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".to_owned(), |value| value.to_string())
}

pub fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let logs: Vec<f64> = values.map(f64::ln).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}
