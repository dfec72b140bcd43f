//! Plans before the proof, and plans within a factor.

use std::sync::{Arc, Mutex};

use mapf_cbs::mapf_core::validate;
use mapf_cbs::{Cancel, Config, Graph, Instance, Outcome, Plan, Preset, Reason, Solver, Status};

/// Shelves with aisles one cell wide, and agents from all over to all over.
fn warehouse(count: usize) -> Instance {
    let is_free = |x: u32, y: u32| x.is_multiple_of(6) || y.is_multiple_of(3);
    let cells: Vec<_> =
        (0..31 * 22).map(|i| (i % 31, i / 31)).filter(|c| is_free(c.0, c.1)).collect();
    let ends = |i: usize| (cells[i * 37 % cells.len()], cells[(i * 101 + 50) % cells.len()]);
    Instance::on_grid(Graph::from_grid(31, 22, is_free).unwrap(), (0..count).map(ends)).unwrap()
}

fn solve(config: Config, instance: &Instance) -> Outcome {
    crate::solve(&mut Solver::new(config), instance)
}

#[test]
fn the_callback_gets_each_better_plan() {
    each_plan_is_better(1);
}

#[test]
fn threads_merge_their_plans_into_valid_ones() {
    each_plan_is_better(3);
}

fn each_plan_is_better(threads: usize) {
    let (instance, cancel) = (warehouse(120), Cancel::new());
    let plans = Arc::new(Mutex::new(Vec::<Plan>::new()));
    let (seen, stop) = (plans.clone(), cancel.clone());
    let solver = Solver::new(Config::default().threads(threads));
    let mut solver = solver.cancel_with(cancel).on_progress(move |progress| {
        let Some(plan) = progress.plan else { return };
        assert_eq!(progress.upper_bound, Some(plan.sum_of_costs()));
        assert!(progress.lower_bound <= plan.sum_of_costs());
        let mut seen = seen.lock().unwrap();
        seen.push(plan.clone());
        if seen.len() == 40 {
            stop.cancel();
        }
    });
    let outcome = solver.solve(&instance).unwrap();
    let plans = plans.lock().unwrap();
    assert_eq!((outcome.status, outcome.reason), (Status::Feasible, Some(Reason::Cancelled)));
    assert!(plans.len() >= 40);
    assert_eq!(outcome.plan.as_ref(), plans.last());
    assert!(plans.is_sorted_by(|a, b| a.sum_of_costs() > b.sum_of_costs()));
    plans.iter().for_each(|plan| validate(&instance, plan).unwrap());
}

#[test]
fn a_node_limit_ends_a_run_with_a_plan() {
    for (count, w) in [(25, 1.0), (120, 1.0), (120, 1.05)] {
        let outcome = solve(Config::default().suboptimality(w).node_limit(2), &warehouse(count));
        assert_eq!((outcome.status, outcome.reason), (Status::Feasible, Some(Reason::NodeLimit)));
        assert_eq!(outcome.stats.expanded, 2);
    }
}

#[test]
fn bounded_plans_meet_their_factor_and_repeat() {
    let instance = warehouse(16);
    let optimum = solve(Config::default(), &instance).lower_bound;
    for &preset in Preset::ALL {
        let config = Config::preset(preset).suboptimality(1.25);
        let outcome = solve(config.clone(), &instance);
        let cost = outcome.plan.as_ref().unwrap().sum_of_costs();
        assert_eq!(outcome.status, Status::Bounded, "{preset:?}");
        assert!(outcome.lower_bound <= optimum && optimum <= cost, "{preset:?}");
        assert!(4 * cost <= 5 * outcome.lower_bound, "{preset:?}");
        assert_eq!(solve(config, &instance).plan, outcome.plan, "{preset:?}");
    }
}

#[test]
fn a_plan_from_the_anytime_search_repeats() {
    let instance = warehouse(120);
    let plan = |splits| solve(Config::default().node_limit(splits), &instance).plan.unwrap();
    let improved = plan(400);
    assert!(improved.sum_of_costs() < plan(0).sum_of_costs());
    assert_eq!(plan(400), improved);
}
