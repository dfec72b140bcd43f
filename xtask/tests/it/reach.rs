//! Reach, and the maps beyond the paper's.

use crate::workspace::{Workspace, squeeze};

const REACH: &str = "--experiment reach --agents 1-1000";

#[test]
fn a_ladder_ends_at_the_first_miss_or_with_its_scenario() {
    let w = Workspace::new();
    // `weak` reaches 2. `good` reaches the scenarios' sizes: 5 and 5, and 3 and 4 on the even ones.
    let tables = "| Reach | scenarios | good | weak | |-------------|----------:|-----:|-----:| \
        | empty-32-32 | 4 | 4.2 | 2.0 | | all even | 2 | 3.5 | 2.0 | | all random | 2 | 5.0 | 2.0 | \
        | all | 4 | 4.2 | 2.0 |";
    let ratios = "| weak | good | empty-32-32 | 0.48 | 0.48 | 0 | 4 |";
    let command = format!("{REACH} --preset good,weak --scenarios 2");
    w.bench(&command).passed(tables).passed(ratios);
    let first = "good 2,good 4,good 5,weak 2,weak 4,good 2,good 3,weak 2,weak 3";
    assert_eq!(w.calls()[..9].join(","), first);
    w.bench(&command).passed("Resuming").passed(tables);
    assert!(w.calls().is_empty());

    // The committed files are enough to draw it again.
    std::fs::remove_file(w.path("out/30s/runs.bin")).unwrap();
    w.xtask("report out").passed("");
    let report = squeeze(&w.read("out/report.md"));
    assert!(report.contains(tables) && report.contains(ratios), "{report}");
    assert!(
        report.contains("Experiments: reach. Maps: Empty.") && !report.contains("Side by side")
    );
    assert!(w.read("out/30s/reach.svg").contains("even scenarios"));
}

#[test]
fn one_kind_of_scenario_is_whole_without_the_other() {
    let w = Workspace::new();
    w.bench(&format!("{REACH} --preset good --scenario-kind even")).passed("| all | 1 | 3.0 |");
    assert_eq!(w.calls(), ["good 2", "good 3"]);
    w.bench(&format!("{REACH} --preset weak --scenario-kind random")).passed("| all random | 1 |");
    let report = w.read("out/report.md");
    assert!(report.contains("Maps: Empty. Scenarios 1 to 1, only `even`."), "{report}");
    assert!(!report.contains("Unfinished"), "{report}");
}

#[test]
fn a_broken_climb_is_not_a_reach() {
    let w = Workspace::new();
    w.bench(&format!("{REACH} --preset kills")).failed("");
    w.xtask("report out").passed("");
    let report = squeeze(&w.read("out/report.md"));
    assert!(report.contains("| all | 1 | 5.0 |"), "{report}");
    assert!(report.contains("Unfinished: 1 of 2 scenarios"), "{report}");
}

#[test]
fn a_miss_on_the_first_rung_counts_as_one() {
    Workspace::new().bench(&format!("{REACH} --preset panics")).passed("| all | 2 | 1.0 |");
}

#[test]
fn shards_of_reach_merge() {
    let w = Workspace::new();
    for shard in 1..=2 {
        w.bench(&format!("{REACH} --preset good --shard {shard}/2 --out s{shard}"))
            .passed("1 of 2");
    }
    w.xtask("merge s1 s2 --out out").passed("");
    assert!(squeeze(&w.read("out/report.md")).contains("| all | 2 | 3.9 |"));
}

#[test]
fn the_two_kinds_of_scenario_are_different_instances() {
    let w = Workspace::new();
    // Only the random scenario has a known optimum to contradict.
    let ran = w.bench("--experiment reach --preset dawdles");
    ran.failed("empty-32-32, scenario 1, 2 agents: dawdles says");
    assert!(!ran.text.contains("even scenario"), "{}", ran.text);
    assert_eq!(w.calls(), ["dawdles 2", "dawdles 2"]);
}

#[test]
fn a_cost_of_lazy_cbs_that_differs_is_listed_and_fails_nothing() {
    for error in ["+ 1", "- 1"] {
        let w = Workspace::new();
        w.write(
            "peer",
            format!("echo \"lazy-cbs ; $2 ; $4 ; $6 ; done ; 0.5 ; $(($6 {error})) ; 0\" >&2"),
        );
        let peer = "--experiment reach --peer lazycbs=sh~peer";
        let ran = w.bench(&format!("{peer} --preset good"));
        ran.passed("| all | 2 | 2.0 | 2.0 |").passed("differs on 2 of the instances");
        assert!(!ran.text.contains("WRONG"), "{}", ran.text);
        assert!(w.read("out/report.md").contains("- empty-32-32, even scenario 1, 2 agents: "));
        w.xtask("merge out --out merged").passed("");
        w.bench(&format!("{peer} --preset dawdles")).failed("but good has 2");
    }
}

/// A workspace whose tiny benchmark stands under the name of every map of the real one.
fn all_maps() -> (Workspace, Vec<&'static str>) {
    let w = Workspace::new();
    let names = include_str!("../../../data/benchmark.sha256").lines().map(|line| &line[66..]);
    let maps: Vec<_> = names.filter_map(|name| name.strip_suffix(".map")).collect();
    let tiny = w.read("data/benchmark.sha256");
    let manifest: String = maps.iter().map(|map| tiny.replace("empty-32-32", map)).collect();
    w.write("data/benchmark.sha256", manifest);
    for (name, content) in crate::workspace::benchmark() {
        maps.iter().for_each(|map| {
            w.write(&format!("maps/{}", name.replace("empty-32-32", map)), &content)
        });
    }
    (w, maps)
}

#[test]
fn all_is_33_maps_for_reach_and_the_papers_eight_otherwise() {
    let (w, maps) = all_maps();
    assert_eq!(maps.len(), 33);
    let bench =
        "bench --offline --data maps --solver solver --preset good --agents 2 --scenarios 1 -t 30";
    w.xtask(bench).passed("| good | 1 | 1 | 1 | 1 | 1 | 1 | 1 | 1 | 8 |");
    let ran = w.xtask(&format!("{bench} --experiment reach"));
    maps.iter().for_each(|map| _ = ran.passed(&format!("| {map} | 2 | 2.0 |")));
    w.xtask(&format!("{bench} --maps {}", maps.join(","))).passed("| 1 | 33 | 0 |");
    let report = w.read("target/bench/report.md");
    assert!(report.lines().all(|line| !line.starts_with('|') || line.chars().count() <= 100));
    w.xtask(&format!("{bench} --experiment reach,rtc")).failed("run it alone");
}

#[test]
fn another_map_is_not_set_beside_the_papers_figures() {
    let (w, _) = all_maps();
    let runs =
        "--maps den312d --experiment scalability,overhead,conflicts --agents 3 --scenarios 1";
    w.xtask(&format!("bench --offline --data maps --solver solver -t 30 {runs}")).passed("");
    let report = squeeze(&w.read("target/bench/report.md"));
    for words in
        ["| den312d | 1 | 2 | ≥ 3 |", "| den312d | 4 | 25.00 | 50.00 |", "`overhead`: not measured"]
    {
        assert!(report.contains(words), "no {words:?} in {report}");
    }
}
