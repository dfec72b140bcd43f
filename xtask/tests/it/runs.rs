use crate::workspace::Workspace;

#[test]
fn a_crash_is_one_failed_row() {
    let w = Workspace::new();
    w.bench("--preset panics,babbles,good")
        .passed("panics failed on empty-32-32, scenario 1, 2 agents: exit status: 101; thread")
        .passed("| good | 1 | 1 |");
    let statuses = ["babbles empty-32-32 1 2 crashed", "good empty-32-32 1 2 optimal"];
    assert_eq!(w.rows("out/30s"), [statuses[0], statuses[1], "panics empty-32-32 1 2 crashed"]);
}

#[test]
fn a_run_past_the_time_limit_is_not_solved() {
    let w = Workspace::new();
    w.bench("--preset late,hangs -t 0.1").passed("| late | 0 | 0 |").passed("| hangs | 0 | 0 |");
    let rows = w.rows("out/0.1s");
    assert_eq!(rows[0], "hangs empty-32-32 1 2 killed");
    // On a busy machine it may not even end within the grace.
    assert!(rows[1].ends_with(" late") || rows[1].ends_with(" killed"), "{rows:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_past_the_memory_limit_is_killed_and_its_peak_recorded() {
    let w = Workspace::new();
    w.bench("--preset hogs,late --memory-limit 32").passed("");
    assert_eq!(w.rows("out/30s"), ["hogs empty-32-32 1 2 memory", "late empty-32-32 1 2 optimal"]);
    let csv = w.read("out/30s/runs.csv");
    let peak = |line: &str| line.split(',').nth(6).unwrap().parse::<u64>().unwrap();
    let peaks: Vec<_> = csv.lines().skip(1).map(peak).collect();
    assert!(peaks[0] > 32 << 10 && peaks[1] < 32 << 10, "{peaks:?}");
}

#[test]
fn wrong_answers_fail_the_command_and_head_the_report() {
    let faults = [
        ("--preset jumps", "2 agents: jumps: invalid plan"),
        ("--preset miscounts", "the plan's cost is 2, not 3"),
        (
            "--preset dawdles",
            "dawdles says no plan costs less than 3, but the table of known optima",
        ),
        (
            "--preset good,dawdles --agents 4",
            "dawdles says no plan costs less than 5, but good has 4",
        ),
    ];
    for (arguments, fault) in faults {
        let w = Workspace::new();
        w.bench(arguments).failed("WRONG ANSWER:").failed(fault);
        assert!(w.read("out/report.md").contains(fault));
        w.xtask("report out").failed(fault);
    }
}

#[test]
fn answers_are_checked_across_time_limits() {
    let w = Workspace::new();
    w.bench("--preset dawdles --agents 4").passed("");
    w.bench("--preset good --agents 4 -t 40").failed("but good has 4");
}

#[test]
fn a_run_that_several_experiments_need_is_made_once() {
    let w = Workspace::new();
    w.bench("--experiment cbsh2,nodes,overhead,scalability --preset cbsh2").passed("");
    let mut calls = w.calls();
    calls.sort();
    assert_eq!(calls, ["cbsh 2", "cbsh-rtc 2", "cbsh2 2", "cbsh2-rtc 2"]);
}

#[test]
fn harder_instances_are_skipped_only_on_request() {
    let w = Workspace::new();
    w.bench("--preset weak --agents 2,3,4,5 --skip-harder").passed("| weak | 1 | 1 | 2 |");
    assert_eq!(w.calls(), ["weak 2", "weak 3"]);
    assert!(w.read("out/report.md").contains("were not attempted. They count as unsolved."));
    w.bench("--preset weak --agents 2,3,4,5").passed("| weak | 1 | 1 | 0 |");
    assert_eq!(w.calls(), ["weak 4", "weak 5"]);
}

#[test]
fn scalability_stops_at_the_first_failure() {
    let w = Workspace::new();
    w.bench("--experiment scalability --agents 4 --scenarios 2").passed("");
    let calls = w.calls();
    assert_eq!(calls[..4], ["cbsh 2", "cbsh 2", "cbsh 3", "cbsh-rtc 2"]);
    let report = crate::workspace::squeeze(&w.read("out/report.md"));
    assert!(report.contains("| Empty | 2 | 2 (18) | ≥ 4 (82) |"), "{report}");
}

#[test]
fn eecbs_runs_beside_each_variant_with_its_factor() {
    let w = Workspace::new();
    w.write("peer", "echo \"$9\" >>../../../calls; echo 'A* : Succeed,2,0.1,1,1,2,2,2,'");
    let variants = "--variant a=--preset~good~--suboptimality~1.1 --variant b=--preset~good";
    w.bench(&format!("{variants} --peer eecbs=sh~peer")).passed("| eecbs@1.1 | 1 | 1 |");
    assert_eq!(w.calls(), ["good 2", "good 2", "--suboptimality=1.1", "--suboptimality=1"]);
}

#[test]
fn bad_options_are_explained_and_run_nothing() {
    let w = Workspace::new();
    let mistakes = [
        ("--maps moon", "--maps moon: expected all, a file name or one of Random"),
        ("--scenarios 26", "there are 25 scenarios"),
        ("--scenarios 5-2", "or a range such as 11-15"),
        ("--agents 513", "a scenario of Empty has 512"),
        ("--agents 1-29", "leaves no instance"),
        ("-t nan", "expected seconds"),
        ("--shard 0/2", "expected i/n"),
        ("--variant nameless", "expected NAME=FLAGS"),
        ("--variant cbsh=--threads~2 --experiment rtc", "two different solvers are named cbsh"),
        ("--scenario-kind even", "--scenario-kind is for reach and beyond"),
        ("--experiment reach --scenario-kind odd", "possible values: random, even"),
        ("--experiment reach --skip-crowded-variants", "is for beyond"),
        ("--experiment beyond,reach", "run it alone"),
        ("--experiment beyond --preset good --variant x=--robust~1", "same rules of motion"),
        ("--peer astar=solver", "expected KIND=COMMAND"),
        ("--peer rtc=absent", "no such binary: absent"),
        ("--peer lacam3=solver -t 0.5", "only whole seconds"),
    ];
    for (arguments, words) in mistakes {
        w.bench(arguments).failed(words);
    }
    assert!(w.calls().is_empty());
    // Flags that the solver rejects leave no row, so correcting them is enough.
    w.bench("--variant x=--preset~refuses").failed("x refused to run on");
    w.bench("--variant x=--preset~good").passed("| x | 1 | 1 |");
}
