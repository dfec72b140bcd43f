"""Graphs from arrays, rows of text and NetworkX."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np

from ._native import Graph
from ._places import Nodes
from ._values import Place, listed, real, whole

_WALLS = str.maketrans("#OTW", "@@@@")


def grid(blocked: Any) -> Graph:
    if isinstance(blocked, str):
        blocked = [row.strip() for row in blocked.strip().replace("/", "\n").splitlines()]
    try:
        array = np.asarray(blocked)
    except ValueError:
        raise ValueError("the rows of the grid differ in length") from None
    if array.ndim == 0:
        raise TypeError(f"a grid must be an array, lists or text, not {type(blocked).__name__}")
    if array.dtype == object:
        array = _narrowed(array)
    if array.dtype.kind in "SUT" and array.ndim <= 2:
        return _from_rows(array)
    if array.ndim != 2:
        raise ValueError(f"a grid must have rows and columns, not the shape {array.shape}")
    if array.dtype.kind not in "biufcm":
        raise TypeError(f"a grid's cells must be numbers or characters, not {array.dtype}")
    height, width = array.shape
    cells = array.astype(np.bool_) | np.ma.getmask(blocked)
    return Graph.from_grid(width, height, cells.tobytes())


def _narrowed(array: Any) -> Any:
    if all(isinstance(cell, str | bytes) for cell in array.flat):
        return np.array(array.tolist())
    if all(isinstance(cell, Number | np.bool_) for cell in array.flat):
        return array != 0
    raise TypeError("a grid's cells must be all numbers, or all characters")


def _from_rows(array: Any) -> Graph:
    cells = (np.char.decode(array) if array.dtype.kind == "S" else array).tolist()
    if array.ndim == 2 and any(len(cell) != 1 for row in cells for cell in row):
        raise ValueError("each cell of the grid must be one character")
    rows = ["".join(row).rstrip("\r\n") for row in cells]
    for index, row in enumerate(rows):
        # These would end a row, and shift the others.
        if row.split() != [row] or "/" in row:
            raise ValueError(f"row {index} must be '.' for free cells and '@' for blocked: {row!r}")
    return Graph.from_ascii("/".join(rows).translate(_WALLS))


def roadmap(graph: Any, positions: str | Mapping[Place, Any] | None, steps: str | None) -> Nodes:
    if not hasattr(graph, "is_directed"):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    nodes = list(graph.nodes)
    vertex_of = {node: vertex for vertex, node in enumerate(nodes)}
    arcs = [(vertex_of[u], vertex_of[v]) for u, v in graph.edges()]
    if not graph.is_directed():
        arcs += [(v, u) for u, v in arcs]
    native = Graph.from_arcs(_names(nodes), arcs, _positions(graph, positions))
    if steps is not None:
        native = native.with_lanes(_lanes(graph, vertex_of, steps))
    return Nodes(native, nodes)


def _names(nodes: list[Place]) -> list[str]:
    """Files and messages need distinct names, and 1 and "1" are different nodes."""
    for naming in (str, repr):
        names = [naming(node) for node in nodes]
        if len(set(names) - {""}) == len(names):
            return names
    return [f"{node}#{vertex}" for vertex, node in enumerate(nodes)]


def _positions(graph: Any, given: str | Mapping[Place, Any] | None) -> list[list[float]] | None:
    if given is None:
        return None
    if isinstance(given, str):
        given = dict(graph.nodes(data=given))
    if not isinstance(given, Mapping):
        raise TypeError(f"positions must be an attribute's name or a mapping, not {given!r}")
    points = []
    for node in graph.nodes:
        if given.get(node) is None:
            raise ValueError(f"node {node!r} has no position")
        point = [real("a coordinate", it) for it in listed("a position", given[node])]
        if len(point) != 2:
            raise ValueError(f"the position of node {node!r} must be (x, y), not {point}")
        points.append(point)
    return points


def _lanes(graph: Any, vertex_of: dict[Place, int], key: str) -> dict[tuple[int, int], int]:
    edges = [edge for edge in graph.edges(data=key) if edge[0] != edge[1]]
    if edges and all(steps is None for _, _, steps in edges):
        raise ValueError(f"no edge has the attribute {key!r}")
    lanes: dict[tuple[int, int], int] = {}
    for u, v, given in edges:
        steps = 1 if given is None else whole(f"{key!r} of the edge from {u!r} to {v!r}", given, 1)
        first, second = sorted((vertex_of[u], vertex_of[v]))
        if lanes.setdefault((first, second), steps) != steps:
            raise ValueError(f"the edges between {u!r} and {v!r} are one lane, but {key!r} differs")
    return lanes
