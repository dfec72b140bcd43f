//! The answers at the limit, beyond the first solver's reach.

use crate::workspace::{Workspace, squeeze};

const BEYOND: &str = "--experiment beyond --agents 1-1000";

/// Its `random` scenario has 200 agents, so a reach of 2 gives 3, 4, 8 and 200.
fn crowded() -> Workspace {
    let w = Workspace::new();
    let map = format!("type octile\nheight 200\nwidth 4\nmap\n{}", "....\n".repeat(200));
    let agents = (0..200).map(|y| format!("0\tempty-32-32.map\t4\t200\t0\t{y}\t1\t{y}\t1\n"));
    let scenario = format!("version 1\n{}", agents.collect::<String>());
    let files = [("empty-32-32.map", map), ("empty-32-32-random-1.scen", scenario)];
    w.replace_benchmark(files.map(|(name, text)| (name.to_owned(), text)).into());
    w
}

#[test]
fn only_the_first_solver_climbs_and_no_run_is_made_twice() {
    let w = Workspace::new();
    w.bench("--experiment reach --agents 1-1000 --preset weak --scenario-kind random").passed("");
    assert_eq!(w.calls(), ["weak 2", "weak 4"]);
    // The scenarios end at 5 agents and, the even one, at 3.
    let command = format!("{BEYOND} --preset weak,good");
    w.bench(&command).passed("| good | 4 | 4 | 0 | - | - | 4 |").passed("| weak | inf | inf |");
    let calls = "weak 2,weak 3,weak 3,good 3,good 4,weak 5,good 5,good 3";
    assert_eq!(w.calls().join(","), calls);
    let miss = "even scenario 1, 3 agents (1.25×, 2×, 4×, crowded): cost none (unsolved) against 3";
    w.bench(&command).passed("Resuming").passed(miss);
    assert!(w.calls().is_empty());
}

#[test]
fn the_report_has_ratios_misses_and_gaps() {
    let w = crowded();
    w.write(
        "peer",
        r#"echo "LNS(PP;PP): runtime = 1, solution cost = $(($6 < 8 ? $6 + 4 : $6 + 3))""#,
    );
    let solvers = "--preset gap:4:1,gap:0:0,weak --peer lns2=sh~peer";
    let ran = w.bench(&format!("{BEYOND} --scenario-kind random {solvers}"));
    // The committed files are enough to draw it again.
    std::fs::remove_file(w.path("out/30s/runs.bin")).unwrap();
    w.xtask("report out").passed("");
    let report = squeeze(&w.read("out/report.md"));
    for words in [
        // Costs of 7, 8, 12 and 204. The last is just within 2%, as the bound of 199 is within 0.5%.
        "| gap:0:0 | 4 | 0 | 0 | 1.6346 | 2.3333 | 3 |",
        "| weak | 4 | 0 | 4 | - | - | 0 |",
        "| lns2 | 4 | 0 | 0 | 1.0232 | 1.0909 | 2 |",
        "| gap:0:0 | 4 | 0 | 0 | 0.8123 | 0.6667 | 3 |",
        "scenario 1, 4 agents (2×): cost 8 against 4 of gap:0:0 after",
        "scenario 1, 200 agents (crowded): cost 204 against 203 of lns2 after",
        "scenario 1, 8 agents (4×): bound 7 against 8 of gap:0:0 after",
        "s, -12.50%",
        "| gap:4:1 | 250.00 | 166.67 | 71.43 | 2.51 | 0.00 |",
        "| lns2 | - | - | - | - | 0.00 |",
    ] {
        ran.passed(words);
        assert!(report.contains(words), "no {words:?} in {report}");
    }
    assert!(!report.contains("Unfinished"), "{report}");
}

#[test]
fn variants_can_be_left_out_of_the_crowded_count_and_filled_in() {
    let w = crowded();
    let command =
        format!("{BEYOND} --scenario-kind random --preset gap:1:0,good --peer mapf=solver");
    let ran = w.bench(&format!("{command} --skip-crowded-variants"));
    ran.passed("| good | 3 | 0 |").passed("| gap:1:0@peer | 4 |").passed("| good@peer | 3 |");
    assert!(ran.text.contains("| good | 0.00 | 0.00 | 0.00 | - |") && !ran.text.contains("Unfin"));
    assert!(!w.calls().contains(&"good 200".to_owned()));
    w.bench(&command).passed("| good | 4 | 0 |");
    assert_eq!(w.calls(), ["good 200", "good 200"]);

    // Here the crowded count is one of the multiples.
    let w = Workspace::new();
    w.bench(&format!("{BEYOND} --preset weak,good --skip-crowded-variants")).passed("| good | 4 |");
}

#[test]
fn a_late_plan_counts_and_its_delay_is_given() {
    let w = Workspace::new();
    w.bench(&format!("{BEYOND} --preset gap:1:0,good --scenario-kind even")).passed("");
    std::fs::remove_file(w.path("out/30s/runs.bin")).unwrap();
    let delay = |row: &str| match row.split_once("good,empty-32-32,1,3,optimal,") {
        Some((_, rest)) => {
            format!("good,empty-32-32,1,3,late,30.25,{}", rest.split_once(',').unwrap().1)
        }
        None => row.to_owned(),
    };
    w.write(
        "out/30s/runs.csv",
        Vec::from_iter(w.read("out/30s/runs.csv").lines().map(delay)).join("\n"),
    );
    w.xtask("report out").passed("");
    let report = squeeze(&w.read("out/report.md"));
    assert!(report.contains("cost 4 against 3 of good after 30.2 s, +33.33%"), "{report}");
    assert!(report.contains("| good | 0.00 | 0.00 | 0.00 | 0.00 | 0.25 |"), "{report}");
}

#[test]
fn shards_of_beyond_merge_and_the_median_is_over_scenarios() {
    let w = Workspace::new();
    for shard in 1..=2 {
        w.bench(&format!("{BEYOND} --preset gap:1:0 --shard {shard}/2 --out s{shard}"))
            .passed("Unfinished: 1 of 2 scenarios");
    }
    w.xtask("merge s1 s2 --out out").passed("");
    // 3, 4, 5 and 5 agents on the random scenario, and always 3 on the even one.
    let report = squeeze(&w.read("out/report.md"));
    assert!(report.contains("| gap:1:0 | 33.33 | 29.17 | 26.67 | 26.67 |"), "{report}");
}
