//! Reach: on one scenario, the last count of the ladder that a solver solves before its first miss.
//! A scenario counts only once every solver has finished its climb.

use std::collections::BTreeSet;

use anyhow::Result;

use super::comparison;
use super::grid::{geometric_mean, or_dash, unfinished};
use super::plot::{Axis, Panel, Points, Scale};
use super::section::Section;
use super::table::Table;
use crate::ladder;
use crate::results::{Request, Set};
use crate::suite::{Case, MAPS, ScenarioKind};

const KINDS: [ScenarioKind; 2] = [ScenarioKind::Even, ScenarioKind::Random];

const METHOD: &str = "A scenario's reach is the most agents solved before the first miss on the \
    ladder of counts, or 1 if the first count is missed. Figures are geometric means over scenarios.";

pub struct Reaches<'a> {
    set: &'a Set,
    names: &'a [String],
    /// An instance of each finished scenario, and each solver's reach on it.
    scenarios: Vec<(Case, Vec<f64>)>,
    asked: usize,
}

impl<'a> Reaches<'a> {
    pub fn new(set: &'a Set, requests: &[&Request], names: &'a [String]) -> Self {
        let ladders = ladder::all(set, requests);
        let climbed = |rungs: &Vec<Case>| {
            let each = names.iter().map(|name| ladder::reach(set, name, rungs).map(f64::from));
            Some((rungs[0].clone(), each.collect::<Option<_>>()?))
        };
        Self {
            set,
            names,
            scenarios: ladders.iter().filter_map(climbed).collect(),
            asked: ladders.len(),
        }
    }

    fn mean(&self, solver: usize, among: impl Fn(&Case) -> bool) -> Option<f64> {
        geometric_mean(self.scenarios.iter().filter(|it| among(&it.0)).map(|it| it.1[solver]))
    }

    pub fn tables(&self) -> String {
        let mut table = Table::new(
            1,
            ["Reach", "scenarios"].into_iter().chain(self.names.iter().map(String::as_str)),
        );
        let mut line = |name: &str, among: &dyn Fn(&Case) -> bool| {
            let count = self.scenarios.iter().filter(|it| among(&it.0)).count();
            let means = (0..self.names.len()).filter_map(|solver| self.mean(solver, among));
            if count > 0 {
                let head = [name.to_owned(), count.to_string()];
                table.push(head.into_iter().chain(means.map(|mean| format!("{mean:.1}"))));
            }
        };
        let mut maps: Vec<_> = MAPS.iter().map(|map| map.file).collect();
        maps.sort_by_key(|file| file.to_lowercase());
        maps.iter().for_each(|map| line(map, &|case| case.map == *map));
        KINDS.iter().for_each(|kind| line(&format!("all {kind}"), &|case| case.kind == *kind));
        line("all", &|_| true);
        let remark = unfinished(self.scenarios.len(), self.asked, "scenarios");
        format!("{table}{}{METHOD}\n\n{remark}", self.ratios())
    }

    fn ratios(&self) -> String {
        let header = ["Reach of", "over", "worst map", "there", "on all", "higher", "lower"];
        let mut table = Table::new(3, header);
        let maps: BTreeSet<&String> = self.scenarios.iter().map(|it| &it.0.map).collect();
        for (ours, base) in comparison::pairs(self.set, self.names) {
            let ratio = |among: &dyn Fn(&Case) -> bool| {
                Some(self.mean(ours, among)? / self.mean(base, among)?)
            };
            let each = maps.iter().filter_map(|&map| Some((map, ratio(&|case| case.map == *map)?)));
            let Some((map, worst)) = each.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
            let beats =
                |a: usize, b: usize| self.scenarios.iter().filter(|it| it.1[a] > it.1[b]).count();
            table.push([
                self.names[ours].clone(),
                self.names[base].clone(),
                map.clone(),
                format!("{worst:.2}"),
                or_dash(ratio(&|_| true).map(|ratio| format!("{ratio:.2}"))),
                beats(ours, base).to_string(),
                beats(base, ours).to_string(),
            ]);
        }
        if table.is_empty() { String::new() } else { table.to_string() }
    }

    /// A point (x, y) says that y% of the scenarios of this kind have a reach of x or more.
    fn panel(&self, kind: ScenarioKind) -> Option<Panel> {
        let all: Vec<_> =
            self.scenarios.iter().filter(|it| it.0.kind == kind).map(|it| &it.1).collect();
        let top = all.iter().copied().flatten().copied().reduce(f64::max)?;
        let line = |solver: usize| -> Points {
            let reaches: BTreeSet<u32> = all.iter().map(|each| each[solver] as u32).collect();
            let share = |least| {
                100.0 * all.iter().filter(|each| each[solver] >= least).count() as f64
                    / all.len() as f64
            };
            reaches.into_iter().map(f64::from).map(|reach| (reach, share(reach))).collect()
        };
        let least = all.iter().copied().flatten().copied().fold(top, f64::min);
        Some(Panel {
            title: format!("{kind} scenarios"),
            x: Axis::new("agents", Scale::Log, least, 10f64.powf(top.log10().ceil())),
            y: Axis::new("% that reach it", Scale::Linear, 0.0, 100.0),
            series: (0..self.names.len()).map(line).collect(),
        })
    }
}

pub fn fill(section: &mut Section) -> Result<()> {
    for (names, requests) in section.lineups() {
        let reaches = Reaches::new(section.set, &requests, names);
        section.say(reaches.tables());
        section.plot(
            "Reach",
            names,
            &Vec::from_iter(KINDS.into_iter().filter_map(|it| reaches.panel(it))),
        )?;
    }
    Ok(())
}
