//! Turns a request into runs, in an order that leaves every prefix useful: scenario by scenario,
//! with all solvers side by side on each map. Shards split the runs without overlap, and keep all
//! solvers of a scenario on one machine.

use std::collections::BTreeSet;

use crate::data::Shape;
use crate::experiment::{Config, Experiment};
use crate::results::{Conditions, Request, Set, Sizes};
use crate::solver::Entrant;
use crate::suite::Case;
use crate::{Options, ladder};

/// What becomes of a chain's later runs once one has failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rest {
    /// They are recorded as not attempted.
    Skipped,
    /// They are left out.
    Dropped,
}

/// One solver's runs, to be made in order until one fails.
#[derive(Debug)]
pub struct Chain {
    /// An index into the lineup.
    pub entrant: usize,
    pub cases: Vec<Case>,
    pub rest: Rest,
    /// Whether it is treated as failed from the start.
    pub is_left_out: bool,
}

pub struct Schedule {
    /// Runs of the suite, the growth families, the two-agent analysis and reach. None occurs twice.
    pub main: Vec<Chain>,
    /// These come after `main`, whose rows they reuse.
    pub scalability: Vec<Chain>,
    /// For each solver that goes beyond the ladders of `main`, whether it is left out of the crowded count.
    beyond: Vec<bool>,
}

impl Schedule {
    pub fn new(
        request: &Request,
        sizes: &Sizes,
        lineup: &[Entrant],
        options: &Options,
        generated: bool,
    ) -> Self {
        let asks = |experiment| request.experiments.contains(&experiment);
        let among = |configs: &[Config], name: &str| configs.iter().any(|c| c.name == name);
        let entrants = |wanted: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..lineup.len()).filter(|&index| wanted(&lineup[index].solver.name)).collect()
        };
        let of = |e: Experiment| entrants(&|name| asks(e) && among(e.configs(), name));
        let is_compared = |name: &str| request.compared.iter().any(|compared| compared == name);
        let on_suite = entrants(&|name| {
            asks(Experiment::Best) && is_compared(name)
                || request.experiments.iter().any(|e| e.uses_suite() && among(e.configs(), name))
        });
        let chains = |entrants: &[usize], cases: Vec<Case>, rest| -> Vec<Chain> {
            entrants
                .iter()
                .map(|&entrant| Chain { entrant, cases: cases.clone(), rest, is_left_out: false })
                .collect()
        };

        let mut parts: Vec<Vec<Chain>> = Vec::new();
        for shape in Shape::ALL.into_iter().filter(|_| asks(Experiment::Growth)) {
            let cases = shape.sizes().map(|size| shape.case(size)).collect();
            parts.push(chains(&of(Experiment::Growth), cases, Rest::Skipped));
        }
        let climbers = if asks(Experiment::Beyond) { vec![0] } else { entrants(&is_compared) };
        for rungs in request.ladders(sizes) {
            parts.push(chains(&climbers, rungs, Rest::Dropped));
        }
        for scenario in request.scenarios() {
            for (map, counts) in request.maps() {
                let case = |agents| map.case(generated, scenario, agents);
                let length = if options.skip_harder { counts.len() } else { 1 };
                let mut part = Vec::new();
                for counts in counts.chunks(length) {
                    let cases = counts.iter().map(|&agents| case(agents)).collect();
                    part.extend(chains(&on_suite, cases, Rest::Skipped));
                }
                let crowd = vec![case(map.crowd)];
                part.extend(chains(&of(Experiment::TwoAgent), crowd, Rest::Skipped));
                parts.push(part);
            }
        }
        let ladders = request.maps().map(|(map, counts)| {
            let rung = |agents| request.scenarios().map(move |s| map.case(generated, s, agents));
            let cases = (2..=counts.last().copied().unwrap_or(0)).flat_map(rung).collect();
            chains(&of(Experiment::Scalability), cases, Rest::Dropped)
        });

        let (shard, shards) = options.shard.unwrap_or((1, 1));
        // Each round starts one shard later, or with 8 shards each would get a single map.
        let mine = |&(index, _): &(u32, Vec<Chain>)| (index + index / shards) % shards == shard - 1;
        let share =
            |parts: Vec<Vec<Chain>>| (0..).zip(parts).filter(mine).flat_map(|p| p.1).collect();
        let beyond = lineup.iter().filter(|_| asks(Experiment::Beyond));
        let beyond = beyond.map(|it| options.skip_crowded_variants && it.is_variant_of(&lineup[0]));
        Self { main: share(parts), scalability: share(ladders.collect()), beyond: beyond.collect() }
    }

    /// The runs beyond each ladder of `main` that the first solver has climbed in `set`.
    pub fn beyond(&self, set: &Set, lineup: &[Entrant]) -> Vec<Chain> {
        let mut chains = Vec::new();
        let levels = |chain: &Chain| ladder::beyond(set, &lineup[0].solver.name, &chain.cases);
        for cases in self.main.iter().filter_map(levels) {
            let [multiples @ .., _crowded] = &cases;
            for case in BTreeSet::from_iter(&cases) {
                chains.extend(self.beyond.iter().enumerate().map(|(entrant, &is_variant)| Chain {
                    entrant,
                    cases: vec![case.clone()],
                    rest: Rest::Skipped,
                    is_left_out: is_variant && !multiples.contains(case),
                }));
            }
        }
        chains
    }

    /// The most runs that [`Self::beyond`] can give.
    pub fn most_beyond(&self) -> usize {
        self.main.len() * ladder::LEVELS.len() * self.beyond.len()
    }

    /// The protocol and its worst-case duration, in words.
    pub fn describe(&self, options: &Options, request: &Request, limits: &Conditions) -> String {
        let runs = |chains: &[Chain]| chains.iter().map(|chain| chain.cases.len()).sum::<usize>();
        let worst = |runs: usize| duration(runs as f64 * limits.seconds / f64::from(request.jobs));
        let (main, ladder) = (runs(&self.main), runs(&self.scalability));
        let mut text = format!(
            "{main} runs of up to {} s and {} MiB, {} at a time: {} if all reach the limit.",
            limits.seconds,
            limits.memory_mib,
            request.jobs,
            worst(main)
        );
        if ladder > 0 {
            text += &format!(
                "\nScalability stops at each map's first failure. It adds at most {ladder} runs, \
                 most of them short: {} if all took the limit.",
                worst(ladder)
            );
        }
        if request.climbs() {
            text += &format!(
                "\nReach stops each of its {} ladders at the first miss, so it takes far less.",
                self.main.len()
            );
        } else if !options.full {
            let count = request.scenarios().count();
            text += &format!(
                "\nThis is a reduced protocol, with {count} of the 25 scenarios. The bare command \
                 is sized for ten minutes on two cores; --full is the paper's protocol."
            );
        }
        if self.most_beyond() > 0 {
            let left_out = self.beyond.iter().filter(|&&it| it).count() * self.main.len();
            let runs = self.most_beyond() - left_out;
            text += &format!(
                "\nBeyond them come at most {runs} runs, and most take the limit: {}.",
                worst(runs)
            );
        }
        if options.skip_harder {
            text += "\nAfter a failure, a scenario's larger agent counts are not attempted.";
        }
        text
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{:.0} s", seconds.ceil()),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        ..172_800.0 => format!("{:.1} hours", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}
