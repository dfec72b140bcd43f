//! A short run of each check of `cargo xtask verify`, which must meet every case that it is there for.

use mapf_testkit::check::Check;
use mapf_testkit::verify;

fn holds(check: Check, count: u64, least_counts: &[(&str, u64)]) {
    let report = verify(check, 1, 0..count, &|| ());
    if let Some(failure) = report.failure {
        panic!("{failure}");
    }
    println!("{}", report.tally);
    for &(what, least) in least_counts {
        assert!(report.tally.get(what) >= least, "too few: {what}");
    }
}

#[test]
fn random_configurations_give_the_exhaustive_optimum() {
    let least_counts = [
        ("with a known optimum", 3400),
        ("known to be unsolvable", 100),
        ("runs optimal", 4000),
        ("runs unsolvable", 5),
        ("runs on several threads", 100),
        ("standard splits", 100),
        ("rectangle splits", 20),
        ("target splits", 100),
        ("corridor splits", 100),
        ("mutex splits", 100),
        ("bypasses", 100),
        ("cores", 100),
    ];
    holds(Check::Answers, 4000, &least_counts);
}

#[test]
fn configurations_agree_on_crowded_instances() {
    let least_counts = [("solved without symmetry reasoning", 50), ("rectangle splits", 100)];
    holds(Check::Crowds, 100, &least_counts);
}

#[test]
fn copies_of_a_large_instance_share_an_optimum() {
    let least_counts =
        [("solved in all four copies", 15), ("cores", 500), ("rectangle splits", 100)];
    holds(Check::Copies, 30, &least_counts);
}

#[test]
fn no_split_loses_a_plan() {
    let shapes = [
        "vertex",
        "edge",
        "disjoint",
        "target",
        "mutex",
        "corridor",
        "pseudo-corridor",
        "corridor with one target",
        "corridor with two targets",
        "rectangle R",
        "rectangle RM",
        "rectangle wave",
        "rectangle GR",
        "rectangle GR with a hole",
        "rectangle GR off the grid",
        "corridor with one-way edges",
        "rectangle with one-way edges",
        "mutex with one-way edges",
        "on paths that are not shortest",
    ];
    let mut least_counts = shapes.map(|shape| (shape, 5)).to_vec();
    least_counts.push(("proven to lose no plan", 5000));
    holds(Check::Splits, 5000, &least_counts);
}

#[test]
fn single_agent_searches_agree_with_brute_force() {
    let cases = [
        "MDDs",
        "MDDs held back",
        "without a path",
        "searches that go round",
        "searches that must fail",
        "searches with conflicts",
        "searches without conflicts",
    ];
    holds(Check::LowLevel, 4000, &cases.map(|case| (case, 100)));
}

#[test]
fn best_gives_the_exhaustive_optimum_under_rules_of_motion() {
    let least_counts = [
        ("with a known optimum", 3300),
        ("known to be unsolvable", 300),
        ("runs optimal", 3000),
        ("reasons confirmed", 50),
        ("runs on several threads", 100),
        ("standard splits", 1000),
        ("under robust: rectangle splits", 500),
        ("bypasses", 100),
        ("under robust: mutex splits", 500),
        ("under size: mutex splits", 500),
        ("under turn_time: mutex splits", 500),
        ("under robust: target splits", 500),
        ("under robust: corridor splits", 500),
        ("under at_target: rectangle splits", 100),
        ("under at_target: corridor splits", 100),
        ("under reserved: rectangle splits", 100),
        ("under reserved: target splits", 100),
        ("under reserved: corridor splits", 100),
        ("under size: target splits", 100),
        ("under size: corridor splits", 100),
        ("under step_time: target splits", 100),
        ("under step_time: corridor splits", 100),
        ("under turn_time: target splits", 100),
        ("under turn_time: corridor splits", 100),
        ("under conflicts: target splits", 100),
        ("under conflicts: corridor splits", 100),
        ("under allow_wait_actions: target splits", 50),
        ("under allow_wait_actions: corridor splits", 100),
    ];
    holds(Check::Motion, 4000, &least_counts);
}

#[test]
fn no_split_loses_a_plan_under_rules_of_motion() {
    let mut cases = vec!["valid pairs of paths".to_owned()];
    for rule in ["robust", "at_target", "reserved", "size", "step_time", "turn_time", "conflicts"] {
        let claims =
            ["corridor splits", "target splits", "mutex splits", "collisions of all paths"];
        cases.extend(claims.map(|claim| format!("under {rule}: {claim}")));
    }
    cases.retain(|case| case != "under at_target: target splits");
    cases.push("under robust: rectangle splits".to_owned());
    holds(Check::MotionSplits, 2500, &Vec::from_iter(cases.iter().map(|case| (&case[..], 10))));
}

#[test]
fn certificates_prove_their_bounds_and_their_mutants_no_false_one() {
    let mut least_counts = vec![
        ("certified optimal", 1000),
        ("certified bound", 200),
        ("certified unsolvable", 10),
        ("runs on several threads", 30),
        ("rectangle splits", 100),
        ("target splits", 100),
        ("corridor splits", 100),
        ("mutants accepted", 1000),
        ("mutant instances that refute the bound", 1000),
    ];
    let kinds = [
        "step",
        "literal",
        "place",
        "agent",
        "reference",
        "number",
        "wall",
        "edge",
        "start or target",
    ];
    let rejected = kinds.map(|kind| format!("mutants rejected: {kind}"));
    least_counts.extend(rejected.iter().map(|what| (what.as_str(), 50)));
    holds(Check::Certificates, 2000, &least_counts);
}
