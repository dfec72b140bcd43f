//! How the anytime peers are started.

use crate::workspace::Workspace;

#[test]
fn lns2_is_told_to_go_on_after_its_first_plan() {
    let w = Workspace::new();
    w.write("peer", r#"echo "$*" >"$0.words"; echo "LNS(PP;PP): runtime = 1, solution cost = 7""#);
    w.bench("--preset good --peer lns2=sh~peer").passed("| lns2 | feasible |").passed("| 7 | - |");
    assert!(w.read("peer.words").ends_with("-k 2 -t 30 --maxIterations=2147483647\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn each_job_gives_lacam3_a_core_of_its_own_and_other_solvers_all() {
    let w = Workspace::new();
    // It waits for the run beside it, so the two are of different jobs.
    let peer = r#"grep Cpus_allowed_list /proc/self/status >>"$0.cores"
        while [ $(wc -l <"$0.cores") -lt 2 ]; do sleep 0.01; done; echo solved=0"#;
    w.write("lacam3", peer);
    w.bench("--preset good --agents 2,3 --peer lacam3=sh~lacam3 -j 2").passed("");
    let own = std::fs::read_to_string("/proc/self/status").unwrap();
    let own = own.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap();
    let is_one = |line: &str| !line.contains([',', '-']);
    let pinned = w.read("lacam3.cores");
    let pinned: Vec<_> = pinned.lines().collect();
    assert!(pinned.iter().all(|line| is_one(line)), "{pinned:?}");
    assert_eq!(pinned[0] == pinned[1], is_one(own), "{pinned:?}");

    // A job's next run has all cores again.
    w.write("rtc", r#"grep Cpus_allowed_list /proc/self/status >"$0.cores""#);
    w.bench("--preset good --agents 4 --peer lacam3=sh~lacam3 --peer rtc=sh~rtc").passed("");
    assert_eq!(w.read("rtc.cores").trim(), own);
}
