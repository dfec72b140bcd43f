"""Between the caller's places, which are cells or nodes, and the vertex numbers of the solver."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ._native import Graph
from ._values import File, InvalidPlanError, Place, Plan, Planned, listed, whole

Order: TypeAlias = Literal["xy", "row-col"]

_ORDERS = {"xy": "(x, y)", "row-col": "(row, col)"}


class UnknownPlaceError(ValueError):
    """The place at `index` is not on the map."""

    def __init__(self, index: int, why: str) -> None:
        super().__init__(why)
        self.index = index


class Cells:
    """A grid's cells, in one order of coordinates."""

    #: What fills an array after an agent has left.
    gone = (-1, -1)

    def __init__(self, graph: Graph, order: Order) -> None:
        if order not in ("xy", "row-col"):
            raise ValueError(f'order must be "xy" or "row-col", not {order!r}')
        self.graph, self.order = graph, order
        self.height, self.width = graph.shape() or (0, 0)

    def __getstate__(self) -> tuple[Any, ...]:
        return self.width, self.height, np.packbits(self.blocked()).tobytes(), self.order

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.width, self.height, bits, self.order = state
        blocked = np.unpackbits(np.frombuffer(bits, np.uint8)).tobytes()
        self.graph = Graph.from_grid(self.width, self.height, blocked)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cells) and (self.order, self.graph) == (other.order, other.graph)

    def __str__(self) -> str:
        return f"a grid {self.width} wide and {self.height} high, in {_ORDERS[self.order]}"

    def blocked(self) -> NDArray[np.bool_]:
        return np.frombuffer(self.graph.blocked(), np.bool_).reshape(self.height, self.width)

    def vertices(self, places: Sequence[Place]) -> list[int]:
        given = [_pair(place) for place in places]
        swapped = [(b, a) for a, b in given]
        cells, other_way = (given, swapped) if self.order == "xy" else (swapped, given)
        found = self.graph.vertices(cells)
        if None not in found:
            return found  # type: ignore[return-value]
        index = found.index(None)
        x, y = cells[index]
        inside = 0 <= x < self.width and 0 <= y < self.height
        why = f"{given[index]} is {'blocked' if inside else 'off the map'}"
        if None not in self.graph.vertices(other_way):
            other = "row-col" if self.order == "xy" else "xy"
            why += (
                f". Cells are {_ORDERS[self.order]}, but all of these would fit as"
                f' {_ORDERS[other]}: pass order="{other}" if that is what they are'
            )
        raise UnknownPlaceError(index, why)

    def places(self, vertices: Sequence[int]) -> list[Place]:
        cells = self.graph.cells(vertices)
        return cells if self.order == "xy" else [(y, x) for x, y in cells]

    def is_gone(self, place: Place) -> bool:
        return _pair(place) == self.gone

    def array(self, paths: list[list[Place]], steps: int) -> NDArray[Any]:
        return np.array(paths, np.int32).reshape(len(paths), steps, 2)

    def reword(self, message: str) -> str:
        """The solver's messages name cells as (x,y)."""
        return message if self.order == "xy" else re.sub(r"\B\((\d+),(\d+)\)", r"(\2,\1)", message)


def _pair(place: Any) -> tuple[int, int]:
    try:
        first, second = place
    except (TypeError, ValueError):
        raise TypeError(f"a cell must be a pair of whole numbers, not {place!r}") from None
    return whole("a coordinate", first, -(2**31)), whole("a coordinate", second, -(2**31))


class Nodes:
    """A roadmap's nodes. Vertices past the given ones, as inside lanes, go by their names."""

    gone = None
    order = None

    def __init__(self, graph: Graph, nodes: Sequence[Place] = ()) -> None:
        self.graph, self.nodes = graph, [*nodes, *graph.names()[len(nodes) :]]
        self._vertex_of = {node: vertex for vertex, node in enumerate(self.nodes)}

    def __getstate__(self) -> tuple[Any, ...]:
        return self.nodes, self.graph.names(), self.graph.arcs(), self.graph.positions()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        nodes, *graph = state
        vars(self).update(vars(Nodes(Graph.from_arcs(*graph), nodes)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Nodes) and (self.nodes, self.graph) == (other.nodes, other.graph)

    def __str__(self) -> str:
        return f"a roadmap of {len(self.nodes)} vertices"

    def has_lanes(self) -> bool:
        return any(re.search(r"~.*~\d+$", name) for name in self.graph.names())

    def vertices(self, places: Sequence[Place]) -> list[int]:
        # An array or JSON turns a tuple into a list.
        nodes = [tuple(place) if isinstance(place, list) else place for place in places]
        for index, node in enumerate(nodes):
            if node not in self._vertex_of:
                raise UnknownPlaceError(index, f"{node!r} is not a node of the graph")
        return [self._vertex_of[node] for node in nodes]

    def places(self, vertices: Sequence[int]) -> list[Place]:
        return [self.nodes[vertex] for vertex in vertices]

    def is_gone(self, place: Place) -> bool:
        return place is None

    def array(self, paths: list[list[Place]], steps: int) -> NDArray[Any]:
        nodes = (node for path in paths for node in path)
        return np.fromiter(nodes, object).reshape(len(paths), steps)

    def reword(self, message: str) -> str:
        return message


Places: TypeAlias = Cells | Nodes


def ends(places: Places, starts: Any, targets: Any) -> list[tuple[int, int]]:
    """Each agent's start and target."""
    starts, targets = listed("starts", starts), listed("targets", targets)
    count = len(starts)
    if count != len(targets):
        raise ValueError(f"there are {count} starts and {len(targets)} targets")
    try:
        found = places.vertices(starts + targets)
    except UnknownPlaceError as error:
        end = "start" if error.index < count else "target"
        raise ValueError(f"agent {error.index % count}'s {end} {error}") from None
    return list(zip(found[:count], found[count:], strict=True))


def is_file(plan: object) -> TypeGuard[File]:
    return isinstance(plan, str | os.PathLike)


def routes(places: Places, plan: Plan) -> list[list[int]]:
    """The vertices of an outcome's paths, or of lists or an array of places."""
    paths = plan._paths_in(places.order) if isinstance(plan, Planned) else plan
    if paths is None:
        raise ValueError("there is no plan")
    found = []
    for agent, given in enumerate(listed("a plan", paths)):
        path = listed("a path", given)
        while path and places.is_gone(path[-1]):
            path.pop()
        try:
            found.append(places.vertices(path))
        except UnknownPlaceError as error:
            raise InvalidPlanError(f"in path {agent} at time {error.index}, {error}") from None
    return found
