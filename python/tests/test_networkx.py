import pickle

import networkx as nx
import pytest

from mapf_cbs import Instance, read_plan, solve, validate


def test_a_grid_graph_has_the_optimum_of_its_grid():
    graph = nx.grid_2d_graph(4, 3)
    graph.remove_nodes_from([(1, 0), (2, 0), (1, 2), (2, 2)])
    positions = {node: node for node in graph}
    instance = Instance.from_networkx(
        graph, [(0, 2), (3, 0)], [(3, 2), (0, 0)], positions=positions
    )
    outcome = solve(instance)
    array = outcome.to_array()
    assert (outcome.sum_of_costs, outcome.notes, instance.blocked) == (14, [], None)
    assert (array.shape, array[0, 0], array[1, -1]) == ((2, 10), (0, 2), (0, 0))
    assert validate(instance, array) == 14


def test_nodes_may_be_anything_hashable(tmp_path):
    nodes = [1, "1", "", frozenset({2}), ("a", 1), 2.5]
    instance = Instance.from_networkx(nx.path_graph(nodes), [1], [2.5])
    outcome = pickle.loads(pickle.dumps(solve(instance)))
    outcome.save(tmp_path / "plan.json")
    assert outcome.paths == [nodes] == read_plan(instance, tmp_path / "plan.json")
    assert outcome.instance == instance


def test_nodes_that_print_alike_stay_apart():
    class Node:
        def __repr__(self):
            return "node"

    nodes = [Node() for _ in range(3)]
    assert solve(Instance.from_networkx(nx.path_graph(nodes), nodes[:1], nodes[2:])).paths == [
        nodes
    ]


@pytest.mark.parametrize(("kind", "cost"), [(nx.Graph, 1), (nx.MultiGraph, 1), (nx.DiGraph, 4)])
def test_a_directed_graph_is_one_way(kind, cost):
    assert solve(Instance.from_networkx(nx.cycle_graph(5, kind), [1], [0])).sum_of_costs == cost


def test_lanes_come_from_an_attribute_or_from_positions():
    graph = nx.Graph([("a", "b", {"weight": 3.0}), ("b", "c")])
    nx.set_node_attributes(graph, {"a": (0, 0), "b": (3, 0), "c": (3, 1)}, "pos")
    path = ["a", "a~b~1", "a~b~2", "b", "c"]
    for options in [{"steps": "weight"}, {"positions": "pos", "step_length": 1}]:
        instance = Instance.from_networkx(graph, ["a"], ["c"], **options)
        assert solve(pickle.loads(pickle.dumps(instance))).paths == [path]
        assert instance.nodes == ["a", "b", "c", "a~b~1", "a~b~2"]
        with pytest.raises(ValueError, match="no lanes yet"):
            solve(instance, step_length=2)
    assert solve(Instance.from_networkx(graph, ["a"], ["c"])).sum_of_costs == 2


def test_discs_keep_apart():
    # The two edges cross at their middles.
    graph = nx.Graph([("west", "east"), ("north", "south")])
    positions = {"west": (-1, 0), "east": (1, 0), "north": (0, -1), "south": (0, 1)}
    instance = Instance.from_networkx(
        graph, ["west", "north"], ["east", "south"], positions=positions
    )
    discs = pickle.loads(pickle.dumps(instance.with_rules(radius=0.3)))
    assert (solve(instance).sum_of_costs, solve(discs).sum_of_costs) == (2, 3)
    with pytest.raises(ValueError, match="overlap at their starts"):
        instance.with_rules(radius=1)
    with pytest.raises(ValueError, match="overlap at their starts"):
        instance.with_agents([], [], radius=1).with_agents(instance.starts, instance.targets)
    assert discs.with_rules(step_length=1) == instance.with_rules(step_length=1, radius=0.3)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"graph": [(0, 1)]}, TypeError, "NetworkX graph"),
        ({"starts": ["0"]}, ValueError, "start '0' is not a node"),
        ({"starts": [{}]}, TypeError, "unhashable"),
        ({"positions": "pos"}, ValueError, "node 0 has no position"),
        ({"positions": {0: (0, 0, 0), 1: (1, 0, 0)}}, ValueError, r"must be \(x, y\)"),
        ({"positions": {0: (0, float("nan")), 1: (1, 0)}}, ValueError, "coordinate"),
        ({"steps": "length"}, ValueError, "no edge has"),
        ({"steps": "metres"}, ValueError, "whole number"),
        ({"steps": "time"}, ValueError, "one lane"),
        ({"turn_time": 1}, ValueError, "rule for grids"),
    ],
)
def test_bad_input_is_named(change, error, words):
    graph = nx.DiGraph([(0, 1, {"metres": 1.5, "time": 2}), (1, 0, {"time": 3})])
    with pytest.raises(error, match=words):
        Instance.from_networkx(**{"graph": graph, "starts": [0], "targets": [1], **change})
