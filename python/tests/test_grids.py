import numpy as np
import pytest

from mapf_cbs import Instance, InvalidPlanError, solve, validate

WALLS = np.array([[0, 1, 1, 0], [0, 0, 0, 0], [0, 1, 1, 0]])
STARTS, TARGETS = [(0, 2), (3, 0)], [(3, 2), (0, 0)]
DTYPES = ["?", "i1", "u1", ">i4", "u8", "f2", "f8", "c8", "O"]


@pytest.mark.parametrize(
    "blocked",
    [
        *(WALLS.astype(dtype) for dtype in DTYPES),
        np.asfortranarray(WALLS),
        np.kron(WALLS, np.ones((2, 3)))[::2, ::3],
        WALLS[::-1, ::-1],
        WALLS * 256,
        WALLS * -0.25,
        np.where(WALLS, np.nan, 0),
        np.ma.array(np.zeros((3, 4)), mask=WALLS),
        WALLS.tolist(),
        ".@@./..../.@@.",
        "\n  .#T.\n  ....\n  .OW.\n",
        [".@@.\r\n", "....\r\n", ".@@."],
        [b".@@.", b"....", b".@@."],
        np.where(WALLS, "@", "."),
        np.where(WALLS, "@", ".").astype(object),
    ],
)
def test_every_form_of_a_grid_is_the_same_instance(blocked, corridor):
    instance = Instance.from_grid(blocked, STARTS, TARGETS)
    assert instance == corridor
    assert instance.blocked.tolist() == WALLS.tolist()


@pytest.mark.parametrize("dtype", ["u1", "i8", "f4"])
def test_cells_may_be_an_array(dtype, corridor):
    assert Instance.from_grid(WALLS, np.array(STARTS, dtype), np.array(TARGETS, dtype)) == corridor


def test_row_col_cells_index_the_array():
    blocked = np.array([[0, 1, 0, 0], [0, 0, 0, 1]])
    instance = Instance.from_grid(blocked, [(0, 0)], [(0, 3)], order="row-col")
    outcome = solve(instance)
    assert outcome.paths == [[(0, 0), (1, 0), (1, 1), (1, 2), (0, 2), (0, 3)]]
    assert not blocked[tuple(outcome.to_array()[0].T)].any()
    assert (instance.starts, instance.targets, instance.nodes) == ([(0, 0)], [(0, 3)], None)
    with pytest.raises(InvalidPlanError, match=r"\(1,2\)"):
        validate(instance, [[(0, 0), (1, 2), (0, 2), (0, 3)]])


def test_swapped_coordinates_are_pointed_out():
    with pytest.raises(ValueError, match=r'agent 0\'s start \(2, 0\) is blocked.*order="row-col"'):
        Instance.from_grid(WALLS, [(2, 0), (0, 3)], [(2, 3), (0, 0)])
    with pytest.raises(ValueError, match=r'agent 0\'s target \(3, 1\) is off the map.*order="xy"'):
        Instance.from_grid(WALLS, [(0, 0)], [(3, 1)], order="row-col")
    with pytest.raises(ValueError, match=r"\(2, 0\) is blocked$"):
        Instance.from_grid(WALLS, [(2, 0)], [(3, 0)])


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"blocked": None}, TypeError, "a grid must be"),
        ({"blocked": [0, 1]}, ValueError, "rows and columns"),
        ({"blocked": np.zeros((3, 4, 3))}, ValueError, r"\(3, 4, 3\)"),
        ({"blocked": [[0, 0], [0]]}, ValueError, "differ in length"),
        ({"blocked": ["..", "."]}, ValueError, "row 1 differs"),
        ({"blocked": [". .", "..."]}, ValueError, "row 0 must be"),
        ({"blocked": ". .\n. ."}, ValueError, "row 0 must be"),
        ({"blocked": [[".", None]]}, TypeError, "all numbers, or all characters"),
        ({"blocked": [[".", "", "."]]}, ValueError, "one character"),
        ({"blocked": [".x"]}, ValueError, "'x'"),
        ({"blocked": np.zeros((1, 70_000))}, ValueError, "too large"),
        ({"blocked": np.zeros((0, 0))}, ValueError, "off the map"),
        ({"starts": [(0, 2)]}, ValueError, "1 starts and 2 targets"),
        ({"starts": [(0, 2), (0, 2)]}, ValueError, "share a start"),
        ({"starts": [(0, 2), (-1, 0)]}, ValueError, "off the map"),
        ({"starts": [(0, 2), (2**70, 0)]}, ValueError, "a coordinate"),
        ({"starts": [(0, 2), (0.5, 0)]}, ValueError, "whole number"),
        ({"starts": [(0, 2), (np.nan, 0)]}, ValueError, "a coordinate"),
        ({"starts": [(0, 2), "ab"]}, TypeError, "whole number"),
        ({"starts": (0, 2)}, TypeError, "a pair"),
        ({"starts": set(STARTS)}, TypeError, "a sequence"),
        ({"order": "yx"}, ValueError, "order must be"),
        ({"names": ["a", "a"]}, ValueError, "share a name"),
        ({"names": [1, 2]}, TypeError, "a string"),
        ({"robust": -1}, ValueError, "robust"),
        ({"robust": 65}, ValueError, "from 0 to 64"),
        ({"size": 2}, ValueError, "does not fit"),
        ({"size": [1]}, ValueError, "1 values, for 2 agents"),
        ({"step_time": 0}, ValueError, "from 1 to 64"),
        ({"heading": "up"}, ValueError, "east, south"),
        ({"at_target": "vanish"}, ValueError, "stay, leave"),
        ({"radius": 0.4}, ValueError, "needs a roadmap"),
        ({"step_length": 1}, ValueError, "needs a roadmap"),
        ({"reserved": [[(0, 0), (3, 1)]]}, ValueError, "jumps"),
        ({"reserved": [[]]}, ValueError, "is empty"),
        ({"reserved": "missing.json"}, FileNotFoundError, "missing.json"),
        ({"robustness": 1}, TypeError, "robustness"),
    ],
)
def test_bad_input_is_named(change, error, words):
    with pytest.raises(error, match=words):
        Instance.from_grid(**{"blocked": WALLS, "starts": STARTS, "targets": TARGETS, **change})


def test_other_agents_keep_the_rules():
    instance = Instance.from_grid(np.zeros((4, 4)), [(0, 0)], [(2, 0)], step_time=3)
    others = instance.with_agents([(0, 0), (0, 3)], [(1, 0), (2, 3)], names=["a", "b"])
    assert (solve(others).sum_of_costs, others.names) == (9, ["a", "b"])
    assert repr(others) == (
        "<Instance: 2 agents on a grid 4 wide and 4 high, in (x, y), under step_time>"
    )
    with pytest.raises(ValueError, match="2 values, for 1 agents"):
        others.with_rules(step_time=[1, 2]).with_agents([(0, 0)], [(1, 1)])


def test_a_map_without_agents_keeps_its_rules():
    template = Instance.from_grid("....", [], [], step_time=2).with_rules(robust=1)
    assert solve(template.with_agents([(0, 0)], [(3, 0)])).sum_of_costs == 6


def test_an_outcome_means_the_same_in_the_other_order():
    parked = solve(Instance.from_grid(["..."] * 3, [(0, 1)], [(0, 1)], order="row-col"))
    passing = Instance.from_grid(["..."] * 3, [(0, 0)], [(2, 0)], reserved=parked)
    assert solve(passing).sum_of_costs == 4
    assert validate(Instance.from_grid(["..."] * 3, [(1, 0)], [(1, 0)]), parked) == 0


@pytest.mark.parametrize("rule", ["size", "step_time"])
def test_a_body_is_not_reserved_as_a_point(rule):
    first = Instance.from_grid(["...."] * 3, [(1, 0)], [(2, 0)], **{rule: 2})
    with pytest.raises(ValueError, match="these hold more"):
        first.with_rules(reserved=solve(first))


def test_no_agents_have_an_empty_plan():
    outcome = solve(Instance.from_grid("..", [], []))
    assert (outcome.status, outcome.paths, outcome.to_array().shape) == ("optimal", [], (0, 1, 2))
