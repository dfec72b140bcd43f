import doctest
import pickle

import pytest

import mapf_cbs
from mapf_cbs import (
    Action,
    Instance,
    InvalidPlanError,
    Options,
    Solver,
    check,
    dependencies,
    solve,
    validate,
)


def test_an_outcome_describes_its_plan(corridor):
    outcome = solve(corridor)
    assert repr(outcome) == "<Outcome optimal: sum of costs 14, makespan 9>"
    assert (outcome.lower_bound, outcome.reason, outcome.certificate) == (14, None, None)
    assert sorted(map(len, outcome.paths)) == [6, 10]
    array = outcome.to_array()
    assert (array.shape, array.dtype.kind) == ((2, 10, 2), "i")
    assert array[:, -1].tolist() == [[3, 2], [0, 0]]
    assert validate(corridor, array) == validate(corridor, outcome.paths) == 14
    outcome.paths[0].pop()
    assert validate(corridor, outcome) == validate(corridor, outcome.to_array()) == 14


def test_agents_that_leave_are_gone_from_the_array():
    instance = Instance.from_grid("....", [(1, 0), (3, 0)], [(0, 0), (0, 0)], at_target="leave")
    array = solve(instance).to_array()
    assert array[..., 0].tolist() == [[1, 0, -1, -1], [3, 2, 1, 0]]
    assert validate(instance, array) == 4


@pytest.mark.parametrize("preset", ["cbs", "icbs", "cbsh", "cbsh-rtc", "cbsh2", "cbsh2-rtc"])
def test_every_preset_is_exact(preset, corridor):
    outcome = solve(corridor, preset=preset)
    assert (outcome.sum_of_costs, outcome.stats["cores"]) == (14, 0)
    assert (outcome.stats["splits"]["corridor"] > 0) == preset.endswith("rtc")


def test_techniques_change_a_preset(corridor):
    assert solve(corridor, corridor="gc", preset="cbs").stats["splits"]["corridor"] == 1
    for off in (False, "off"):
        assert solve(corridor, cores=off).stats["cores"] == 0 < solve(corridor).stats["cores"]


def test_every_declared_option_may_be_none(corridor):
    assert solve(corridor, **dict.fromkeys(Options.__annotations__)) == solve(corridor)


@pytest.mark.parametrize(
    ("options", "status", "reason"),
    [
        ({"time_limit": 0}, "unsolved", "the time limit was reached"),
        ({"memory_limit": 1}, "unsolved", "the memory limit was reached"),
        ({"node_limit": 3e3}, "feasible", "the node limit was reached"),
        ({"suboptimality": 5, "time_limit": float("inf"), "memory_limit": 0}, "bounded", None),
    ],
)
def test_a_limit_is_an_outcome(options, status, reason, crowd):
    outcome = solve(crowd, **options)
    assert (outcome.status, outcome.reason) == (status, reason)
    if outcome.paths is not None:
        assert validate(crowd, outcome) == outcome.sum_of_costs > outcome.lower_bound


def test_an_instance_without_a_plan_is_an_outcome():
    instance = Instance.from_grid("...", [(0, 0), (2, 0)], [(2, 0), (0, 0)])
    outcome = solve(instance, certificate=True)
    assert repr(outcome) == "<Outcome unsolvable: agents 0, 1 cannot get past each other>"
    assert (outcome.paths, outcome.sum_of_costs, outcome.makespan) == (None, None, None)
    assert check(instance, outcome.certificate) == ("unsolvable", None, None)
    for use in (outcome.to_array, outcome.view, lambda: validate(instance, outcome)):
        with pytest.raises(ValueError, match="there is no plan"):
            use()


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"timeout": 1}, TypeError, "no option .timeout"),
        ({"time_limit": -1}, ValueError, "at least 0"),
        ({"time_limit": float("nan")}, ValueError, "at least 0"),
        ({"time_limit": "5"}, TypeError, "time_limit must be"),
        ({"node_limit": -1}, ValueError, "node_limit must be"),
        ({"threads": 1.5}, TypeError, "threads must be"),
        ({"suboptimality": 0.5}, ValueError, "at least 1"),
        ({"suboptimality": float("inf")}, ValueError, "finite"),
        ({"preset": "fast"}, ValueError, "best, cbs, icbs"),
        ({"heuristic": 1}, TypeError, "a string"),
        ({"cores": "maybe"}, ValueError, "on, off"),
        ({"certificate": "proof.cert"}, TypeError, "True or False"),
        ({"on_progress": 1}, TypeError, "callable"),
        ({"preset": "cbs", "certificate": True}, ValueError, "only core-guided"),
        ({"preset": "cbs", "robust": 1}, ValueError, "cannot serve the rule of motion `robust`"),
    ],
)
def test_bad_options_are_named(options, error, words, corridor):
    with pytest.raises(error, match=words):
        solve(corridor, **options)


def test_other_types_are_refused():
    for use in (solve, lambda it: validate(it, []), lambda it: check(it, b"")):
        with pytest.raises(TypeError, match="expected an Instance"):
            use("depot.scen")
    with pytest.raises(TypeError, match="from_grid"):
        Instance("..", [], [])


def test_a_solver_is_reused_with_other_options(corridor):
    solver = pickle.loads(pickle.dumps(Solver(time_limit=0)))
    assert (repr(solver), solver.solve(corridor).status) == ("Solver(time_limit=0)", "unsolved")
    solver.cancel()
    assert solver.solve(corridor, time_limit=None).sum_of_costs == 14
    assert solver.solve(corridor, time_limit=60, robust=1).sum_of_costs == 15


def test_a_plan_can_be_reserved(tmp_path):
    first = Instance.from_grid("@.@/.../@.@", [(0, 1)], [(2, 1)])
    solve(first).save(tmp_path / "first.json")
    for plan in (solve(first), solve(first).to_array(), tmp_path / "first.json"):
        assert solve(first.with_agents([(1, 0)], [(1, 2)], reserved=plan)).sum_of_costs == 3


def test_validate_names_the_first_fault():
    instance = Instance.from_grid("..", [(0, 0), (1, 0)], [(1, 0), (0, 0)], names=["a", "b"])
    with pytest.raises(InvalidPlanError, match="agents a and b swap"):
        validate(instance, [[(0, 0), (1, 0)], [(1, 0), (0, 0)]])
    with pytest.raises(InvalidPlanError, match=r"in path 1 at time 1, \(2, 0\) is off the map"):
        validate(instance, [[(0, 0)], [(1, 0), (2, 0)]])
    with pytest.raises(ValueError, match="path 0 is empty"):
        validate(instance, [[], []])


def test_a_certificate_is_checked(corridor, tmp_path):
    outcome = solve(corridor, certificate=True)
    (tmp_path / "it.cert").write_text(outcome.certificate)
    assert check(corridor, str(tmp_path / "it.cert")) == ("bound", 14, None)
    assert check(corridor, outcome.certificate, outcome) == ("optimal", 14, 14)
    later = [path[:1] + path for path in outcome.paths]
    assert check(corridor, outcome.certificate.encode(), later) == ("bound", 14, 16)
    with pytest.raises(ValueError, match=r"line \d+, `end 15`"):
        check(corridor, outcome.certificate.replace("end 14", "end 15"))
    with pytest.raises(TypeError, match="certificate=True"):
        check(corridor, solve(corridor).certificate)


def test_dependencies_say_who_waits():
    instance = Instance.from_grid("...", [(0, 0), (0, 1)], [(0, 1), (0, 2)], order="row-col")
    assert dependencies(instance, solve(instance)) == [
        [Action(1, (0, 0), (0, 1), [(1, 0)])],
        [Action(1, (0, 1), (0, 2), [])],
    ]
    ring = [(0, 0), (1, 0), (1, 1), (0, 1)]
    rotation = Instance.from_grid("../..", ring, ring[1:] + ring[:1])
    with pytest.raises(ValueError, match="robust=1"):
        dependencies(rotation, solve(rotation))
    with pytest.raises(InvalidPlanError):
        dependencies(rotation, [[cell] for cell in ring])


def test_the_docstring_runs():
    failed, attempted = doctest.testmod(mapf_cbs)
    assert failed == 0 < attempted
