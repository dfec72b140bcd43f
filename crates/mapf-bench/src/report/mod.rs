//! `report.md` and its plots. They depend on the rows and on `explanations.md` alone, and that file
//! is never written.

mod beyond;
mod certificates;
mod claims;
mod comparison;
mod curves;
mod grid;
mod paper;
mod plot;
mod reach;
mod section;
mod table;
mod tables;
mod trees;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use crate::experiment::{Config, Experiment};
use crate::files;
use crate::results::{Kind, Request, Set, Status};
use crate::suite::{Map, STAND_INS};
use claims::Claim;
use grid::Grid;
use section::Section;

const EXPLANATIONS: &str = "explanations.md";

const INTRODUCTION: &str = "# Benchmark report

The experiments of Li, Harabor, Stuckey and Koenig, *Pairwise Symmetry Reasoning for Multi-Agent Path
Finding Search* (arXiv 2103.07116), who use the Moving AI benchmark (Stern et al., SoCS 2019;
Sturtevant, 2012). Times are of whole processes. The paper lists five agent counts for Room but
counts six, so Room runs with 15 to 40 agents. In a table of solved instances, `skips` are the runs
that were not attempted, and `MiB` is the peak memory.

`cargo xtask report` writes this file from the rows and from `explanations.md`.

";

/// The tables of one command's runs.
pub fn terminal(set: &Set, request: &Request) -> String {
    let mut configs: Vec<Config> = Vec::new();
    for config in request.experiments.iter().filter(|e| e.uses_suite()).flat_map(|e| e.configs()) {
        if configs.iter().all(|other| other.name != config.name) {
            configs.push(*config);
        }
    }
    let mut text = String::new();
    if !configs.is_empty() {
        text += &Grid::of(set, &[request], &configs).solved();
    }
    if request.experiments.contains(&Experiment::Beyond) {
        text += &beyond::tables(set, &[request], &request.compared);
    } else if request.climbs() {
        text += &reach::Reaches::new(set, &[request], &request.compared).tables();
    } else if !request.compared.is_empty() {
        text += &comparison::tables(set, &Grid::new(set, &[request], &request.compared));
    }
    text += &certificates::tables(set, request.compared.iter().filter_map(|name| set.solver(name)));
    if set.conditions.generated {
        text += &format!("{STAND_INS}\n");
    }
    text
}

/// Writes the report, and returns remarks for the terminal. `doubts` are the contradictions by rows
/// that are not trusted.
pub fn write(folder: &Path, sets: &[Set], faults: &[String], doubts: &[String]) -> Result<String> {
    let path = folder.join(EXPLANATIONS);
    let explanations = if path.exists() { files::read_text(&path)? } else { String::new() };
    let explanations = format!("\n{}\n", explanations.replace('\r', ""));
    let mut parts = explanations.split("\n## ");
    let preface = parts.next().unwrap_or_default().trim();
    let headed = parts.filter_map(|part| part.split_once('\n'));
    let explanations: BTreeMap<_, _> = headed.map(|(id, text)| (id.trim(), text.trim())).collect();

    let (mut text, mut remarks) = (INTRODUCTION.to_owned(), String::new());
    if !preface.is_empty() {
        text += &format!("{preface}\n\n");
    }
    if faults.is_empty() {
        text += "Every plan of ours passed the validator. No cost or lower bound contradicts a \
            known optimum or another row.\n\n";
    } else {
        text += &format!("## WRONG ANSWERS\n\n- {}\n\n", faults.join("\n- "));
    }
    if !doubts.is_empty() {
        let count = doubts.len();
        let remark = format!("Lazy CBS, which is not exact, differs on {count} of the instances");
        text += &format!(
            "{remark}. It is left out of the check above:\n\n- {}\n\n",
            doubts.join("\n- ")
        );
        remarks += &format!("{remark}; the report lists them.\n");
    }
    let mut unused = explanations.clone();
    for set in sets {
        let sections = Experiment::value_variants().iter().map(|&e| section(set, e));
        let sections: Vec<_> = sections.filter_map(Result::transpose).collect::<Result<_>>()?;
        let claims: Vec<&Claim> = sections.iter().flat_map(|section| &section.claims).collect();
        text += &setup(set);
        text += &verdicts(set, &claims, &explanations, &mut remarks);
        unused.retain(|id, _| claims.iter().all(|claim| claim.id != *id));
        text.extend(sections.iter().map(|section| section.text.as_str()));
        let certificates = certificates::tables(set, set.solvers.iter());
        if !certificates.is_empty() {
            text += &format!("### Certificates ({} s)\n\n{certificates}", set.conditions.seconds);
        }
        draw(&folder.join(set.conditions.name()), &sections)?;
    }
    for id in unused.keys() {
        remarks += &format!("{EXPLANATIONS} has a heading that is no claim of this report: {id}\n");
    }
    let path = folder.join("report.md");
    files::write(&path, format!("{}\n", text.trim_end()))?;
    Ok(format!("{remarks}Report: {}\n", path.display()))
}

fn section(set: &Set, experiment: Experiment) -> Result<Option<Section<'_>>> {
    let (title, fill): (_, fn(&mut Section) -> Result<()>) = match experiment {
        Experiment::Best => ("Side by side", curves::side_by_side),
        Experiment::Rectangle => ("Rectangle reasoning", curves::runtimes),
        Experiment::Target => ("Target reasoning", curves::runtimes),
        Experiment::Corridor => ("Corridor reasoning", curves::runtimes),
        Experiment::Rtc => ("All three together", curves::together),
        Experiment::Mutex => ("Mutex propagation", curves::runtimes),
        Experiment::Cbsh2 => ("CBSH2", curves::runtimes),
        Experiment::Nodes => ("Size of the tree", trees::nodes),
        Experiment::Scalability => ("Scalability", tables::scalability),
        Experiment::Overhead => ("Runtime overhead", tables::overhead),
        Experiment::Conflicts => ("Conflict distribution", tables::conflicts),
        Experiment::TwoAgent => ("Two-agent analysis", tables::two_agent),
        Experiment::Reach => ("Reach", reach::fill),
        Experiment::Beyond => ("Beyond reach", beyond::fill),
        Experiment::Growth => ("Growth of the tree", trees::growth),
    };
    Section::new(set, experiment, title).map(|mut it| fill(&mut it).map(|()| it)).transpose()
}

/// Replaces the set's plots, so that none is left from rows that were discarded.
fn draw(home: &Path, sections: &[Section]) -> Result<()> {
    for entry in home.read_dir()? {
        let path = entry?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let numbered = stem.rsplit_once('-').filter(|parts| parts.1.parse::<u32>().is_ok());
        let drawn = Experiment::from_str(numbered.map_or(&*stem, |parts| parts.0), false).is_ok();
        if drawn && path.extension().is_some_and(|extension| extension == "svg") {
            std::fs::remove_file(&path)?;
        }
    }
    let mut figures = sections.iter().flat_map(|section| &section.figures);
    figures.try_for_each(|(file, svg)| files::write(&home.join(file), svg))
}

/// How a set's rows were made.
fn setup(set: &Set) -> String {
    let (limits, name) = (set.conditions, set.conditions.name());
    let data = if limits.generated { "generated stand-ins" } else { "the Moving AI benchmark" };
    let mut text = format!("## At {} s a run, on {data}\n\n", limits.seconds);
    if limits.generated {
        text += &format!("**{STAND_INS}**\n\n");
    }
    for request in &set.requests {
        let names: Vec<_> = request.experiments.iter().map(|e| e.name()).collect();
        let all = request.experiments.iter().copied().eq(Experiment::defaults());
        let maps: Vec<_> = request
            .maps()
            .map(|(map, counts)| match counts == map.counts(request.climbs()) {
                true => map.name.to_owned(),
                false => format!("{} with {counts:?} agents", map.name),
            })
            .collect();
        let whole = maps.iter().eq(Map::all(request.climbs()).map(|map| map.name));
        let names = if all { "all".into() } else { names.join(", ") };
        let maps = if whole { "all".into() } else { maps.join(", ") };
        let Request { scenarios: (first, last), machine, jobs, .. } = request;
        let kind = request.kind().map(|kind| format!(", only `{kind}`")).unwrap_or_default();
        text +=
            &format!("- Experiments: {names}. Maps: {maps}. Scenarios {first} to {last}{kind}.\n");
        text += &format!("  {jobs} at a time, on {machine}.\n");
    }
    let mut statuses = BTreeMap::<Status, usize>::new();
    set.rows().for_each(|row| *statuses.entry(row.status).or_default() += 1);
    let counts: Vec<_> = statuses.iter().map(|(status, n)| format!("{n} {status}")).collect();
    let ours = set.solvers.iter().find(|solver| solver.kind == Kind::Ours);
    text += &format!(
        "\nSolver build `{}`, {} MiB a run. [The rows]({name}/runs.csv): {}. \
         [Each solver's flags]({name}/setup.json).\n\n",
        ours.map_or("", |solver| &solver.build),
        limits.memory_mib,
        counts.join(", ")
    );
    if set.requests.iter().any(|request| request.skip_harder) {
        text += "With `--skip-harder`, once a solver had failed on a scenario, the larger agent \
            counts of that scenario were not attempted. They count as unsolved.\n\n";
    }
    text
}

fn verdicts(
    set: &Set,
    claims: &[&Claim],
    explanations: &BTreeMap<&str, &str>,
    remarks: &mut String,
) -> String {
    let (mut list, mut explained, mut unexplained) = (String::new(), String::new(), Vec::new());
    for claim @ Claim { id, statement, .. } in claims {
        list += &format!("- `{id}`: {}. {statement}.\n{}", claim.verdict(), claim.evidence());
        match explanations.get(id).filter(|text| !text.is_empty()) {
            Some(text) => explained += &format!("**`{id}`.** {text}\n\n"),
            None if claim.failed() => unexplained.push(*id),
            None => {}
        }
    }
    if claims.is_empty() {
        return String::new();
    }
    if !unexplained.is_empty() {
        let (name, ids) = (set.conditions.name(), unexplained.join(", "));
        explained += &format!("No explanation has been written for: {ids}.\n\n");
        *remarks +=
            &format!("{name}: claims that failed, with no entry in {EXPLANATIONS}: {ids}\n");
    }
    let seconds = set.conditions.seconds;
    format!("### The paper's claims ({seconds} s)\n\n{list}\n{}\n\n{explained}", claims::METHOD)
}
