//! The command line of `cargo xtask bench`, and its defaults: the reduced and the full protocol.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::data::Source;
use crate::experiment::Experiment;
use crate::results::{CERTIFY, Discard, Kind, Request};
use crate::rules::Rules;
use crate::solver::Entrant;
use crate::suite::{MAPS, Map, SCENARIOS, ScenarioKind};

const REDUCED_SCENARIOS: u32 = 2;

/// What to benchmark. Parse it with `clap`.
#[derive(Clone, Debug, clap::Args)]
pub struct Options {
    /// The experiments to run [default: all but reach and beyond, unless --preset, --variant or --certify is given]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    experiment: Vec<Experiment>,
    /// Presets to compare
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    preset: Vec<String>,
    /// A configuration to compare, such as 'two=--preset best --threads 2'
    #[arg(long, value_name = "NAME=FLAGS")]
    variant: Vec<String>,
    /// Another solver to compare: rtc, chbp, bcp, eecbs, lacam3, lns2, lazycbs, or mapf for another build of ours
    #[arg(long, value_name = "KIND=COMMAND")]
    peer: Vec<String>,
    /// Have the compared solvers of ours write certificates, and check each with `mapf check`
    #[arg(long)]
    certify: bool,
    /// The paper's protocol: 25 scenarios, 60 s, 16 GiB
    #[arg(long)]
    pub(crate) full: bool,
    /// The paper's names, any of the 33 file names, or `all`: the paper's eight, and 33 for reach and beyond
    #[arg(long, value_name = "MAP,...", value_delimiter = ',', default_value = "all")]
    maps: Vec<String>,
    /// The first N scenarios, or a range such as 11-15 [default: 2]
    #[arg(long, value_name = "N|A-B", value_parser = scenarios)]
    scenarios: Option<RangeInclusive<u32>>,
    /// For reach and beyond, only the scenarios of this kind [default: both]
    #[arg(long, value_name = "KIND")]
    scenario_kind: Option<ScenarioKind>,
    /// N for that many agents, A-B for the usual counts in that range [default: the paper's, or the ladder of reach]
    #[arg(long, value_name = "N|A-B,...", value_delimiter = ',', value_parser = range)]
    agents: Vec<RangeInclusive<u32>>,
    /// Seconds a run [default: 1]
    #[arg(long, short, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<f64>,
    /// Resident memory a run [default: 4096]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(1..))]
    memory_limit: Option<u32>,
    /// After a failure, count the scenario's larger agent counts as unsolved without running them
    #[arg(long)]
    pub(crate) skip_harder: bool,
    /// For beyond, run only the first solver and the peers with the most crowded count
    #[arg(long)]
    pub(crate) skip_crowded_variants: bool,
    /// Runs at a time [default: the cores, divided by the most threads of any variant]
    #[arg(long, short, value_parser = clap::value_parser!(u32).range(1..=4096))]
    jobs: Option<u32>,
    /// Make only the i-th of n parts of the runs, counted from 1
    #[arg(long, value_name = "i/n", value_parser = shard)]
    pub(crate) shard: Option<(u32, u32)>,
    /// The folder for rows and report [default: target/bench]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    /// Delete rows that the folder holds for this time limit
    #[arg(long, value_name = "WHICH")]
    pub(crate) discard: Option<Discard>,
    #[command(flatten)]
    pub(crate) source: Source,
    /// The `mapf` binary to run [default: a release build of this workspace]
    #[arg(long, value_name = "BINARY")]
    pub(crate) solver: Option<PathBuf>,
    /// Fetch the data, print the worst-case duration and build the solver, but run nothing
    #[arg(long)]
    pub(crate) prepare: bool,
    /// Once set, the runs in progress are killed and the command ends with the rows that it has.
    #[arg(skip)]
    pub stop: Arc<AtomicBool>,
}

fn range(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a number from 1, or a range such as 11-15".into()),
    }
}

fn scenarios(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = range(text)?.into_inner();
    if last > SCENARIOS {
        return Err(format!("there are {SCENARIOS} scenarios"));
    }
    Ok(if text.contains('-') { first..=last } else { 1..=last })
}

fn seconds(text: &str) -> Result<f64, String> {
    let valid = text.parse().ok().filter(|seconds| (0.001..=1e6).contains(seconds));
    valid.ok_or_else(|| "expected seconds, from 0.001 to 1000000".into())
}

fn shard(text: &str) -> Result<(u32, u32), String> {
    let parts = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    parts.filter(|&(i, n)| (1..=n).contains(&i)).ok_or_else(|| "expected i/n, 1 <= i <= n".into())
}

impl Options {
    pub(crate) fn seconds(&self) -> f64 {
        self.time_limit.unwrap_or(if self.full { 60.0 } else { 1.0 })
    }

    pub(crate) fn memory_mib(&self) -> u32 {
        self.memory_limit.unwrap_or(if self.full { 16_384 } else { 4096 })
    }

    /// The options with every default filled in.
    pub(crate) fn request(&self) -> Result<Request> {
        let mut experiments: BTreeSet<_> = self.experiment.iter().copied().collect();
        let climbs = experiments.iter().any(|experiment| experiment.climbs());
        let is_beyond = experiments.contains(&Experiment::Beyond);
        ensure!(
            !climbs || experiments.len() == 1,
            "{} has maps and agent counts of its own: run it alone, with the same --out",
            if is_beyond { "beyond" } else { "reach" }
        );
        ensure!(climbs || self.scenario_kind.is_none(), "--scenario-kind is for reach and beyond");
        ensure!(is_beyond || !self.skip_crowded_variants, "--skip-crowded-variants is for beyond");
        let names_ours = !self.preset.is_empty() || !self.variant.is_empty() || self.certify;
        if experiments.is_empty() && !names_ours {
            experiments.extend(Experiment::defaults());
        } else if !climbs && (names_ours || !self.peer.is_empty()) {
            experiments.insert(Experiment::Best);
        }
        let compares = climbs || experiments.contains(&Experiment::Best);
        let compared = if compares { self.compared()? } else { vec![] };
        ensure!(
            !is_beyond || compared.iter().all(|it| it.solver.rules() == compared[0].solver.rules()),
            "beyond compares costs, so its solvers must have the same rules of motion"
        );
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let threads = compared.iter().map(|entrant| entrant.solver.threads(cores)).max();
        let all = 1..=if self.full { SCENARIOS } else { REDUCED_SCENARIOS };
        let request = Request {
            experiments: experiments.into_iter().collect(),
            compared: compared.into_iter().map(|entrant| entrant.solver.name).collect(),
            maps: self.maps(climbs)?,
            scenarios: self.scenarios.clone().unwrap_or(all).into_inner(),
            skip_harder: self.skip_harder,
            jobs: self.jobs.unwrap_or((cores / threads.unwrap_or(1)).max(1)),
            machine: machine(cores),
        };
        Ok(self.scenario_kind.into_iter().fold(request, Request::only))
    }

    /// Every solver that the request needs, once, with the compared ones first.
    pub(crate) fn lineup(&self, request: &Request) -> Result<Vec<Entrant>> {
        let compared = if request.compared.is_empty() { vec![] } else { self.compared()? };
        let configs = request.experiments.iter().flat_map(|experiment| experiment.configs());
        distinct(compared.into_iter().chain(configs.map(|c| Entrant::ours(c.name, c.flags))))
    }

    fn compared(&self) -> Result<Vec<Entrant>> {
        let preset = |name: &str| Entrant::ours(name, &format!("--preset {name}"));
        let mut entrants: Vec<_> = self.preset.iter().map(|name| preset(name)).collect();
        for variant in &self.variant {
            let (name, flags) = variant.split_once('=').unwrap_or_default();
            let plain = |c: char| c.is_ascii_alphanumeric() || "+-_.@".contains(c);
            ensure!(
                name.starts_with(char::is_alphanumeric) && name.chars().all(plain),
                "--variant {variant}: expected NAME=FLAGS, with a name of letters, digits and +-_.@"
            );
            entrants.push(Entrant::ours(name, flags));
        }
        if entrants.is_empty() {
            entrants.push(preset("best"));
        }
        for solver in entrants.iter_mut().map(|entrant| &mut entrant.solver) {
            Rules::split(&solver.flags).with_context(|| format!("--variant {}", solver.name))?;
            if self.certify && !solver.certifies() {
                solver.flags.push(CERTIFY.into());
            }
        }
        let ours = entrants.clone();
        for peer in &self.peer {
            let (kind, command) = peer.split_once('=').unwrap_or((peer, ""));
            let kind = Kind::from_str(kind, true).ok().filter(|_| !command.trim().is_empty());
            let kind = kind.with_context(|| {
                format!("--peer {peer}: expected KIND=COMMAND, with rtc, chbp, bcp, eecbs, lacam3, lns2, lazycbs or mapf as KIND")
            })?;
            let whole = self.seconds().fract() == 0.0;
            ensure!(whole || kind != Kind::Lacam3, "lacam3 takes only whole seconds as its limit");
            entrants.extend(ours.iter().map(|rival| Entrant::peer(kind, command, &rival.solver)));
        }
        distinct(entrants)
    }

    fn maps(&self, climbs: bool) -> Result<Vec<(String, Vec<u32>)>> {
        for name in self.maps.iter().filter(|&name| name != "all") {
            let names: Vec<_> = MAPS.iter().map(|map| map.name).collect();
            Map::named(name).with_context(|| {
                format!("--maps {name}: expected all, a file name or one of {}", names.join(", "))
            })?;
        }
        let mut maps = Vec::new();
        for map in &MAPS {
            let in_all = |name| name == "all" && Map::all(climbs).any(|other| other == map);
            if !self.maps.iter().any(|name| in_all(name) || Map::named(name) == Some(map)) {
                continue;
            }
            let asked = |count: &u32| {
                self.agents.is_empty() || self.agents.iter().any(|range| range.contains(count))
            };
            let exact = self.agents.iter().filter(|r| r.start() == r.end()).map(|r| *r.start());
            let usual = map.counts(climbs).iter().copied();
            let counts: BTreeSet<u32> = usual.filter(asked).chain(exact).collect();
            if let Some(&most) = counts.last() {
                let (name, capacity) = (map.name, map.capacity);
                // A ladder ends with its scenario.
                ensure!(
                    climbs || most <= capacity,
                    "--agents {most}: a scenario of {name} has {capacity}"
                );
                maps.push((name.to_owned(), counts.into_iter().collect()));
            }
        }
        ensure!(!maps.is_empty(), "--agents leaves no instance on these maps");
        Ok(maps)
    }
}

fn distinct(entrants: impl IntoIterator<Item = Entrant>) -> Result<Vec<Entrant>> {
    let mut kept: Vec<Entrant> = Vec::new();
    for entrant in entrants {
        let name = &entrant.solver.name;
        match kept.iter().find(|other| other.solver.name == *name) {
            Some(other) => ensure!(*other == entrant, "two different solvers are named {name}"),
            None => kept.push(entrant),
        }
    }
    Ok(kept)
}

fn machine(cores: u32) -> String {
    let field = |file, key| {
        let text = std::fs::read_to_string(file).ok()?;
        let line = text.lines().find(|line| line.starts_with(key))?;
        Some(line.split_once(':')?.1.trim().to_owned())
    };
    let processor = field("/proc/cpuinfo", "model name").unwrap_or(std::env::consts::ARCH.into());
    let kib = field("/proc/meminfo", "MemTotal").and_then(|m| m.split(' ').next()?.parse().ok());
    let memory = kib.map(|kib: f64| format!(", {:.0} GiB", kib / 1024.0 / 1024.0));
    format!("{processor}, {cores} cores{}, {}", memory.unwrap_or_default(), std::env::consts::OS)
}
