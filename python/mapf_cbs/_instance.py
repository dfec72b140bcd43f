"""A problem to solve."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _maps, _native, _rules
from ._places import Cells, Nodes, Order, Places, ends
from ._rules import Rules
from ._values import File, Place, listed, text, whole

if TYPE_CHECKING:
    import networkx
    from typing_extensions import Unpack

_READER_RULES = ("robust", "at_target", "turn_time", "size", "step_time", "step_length", "radius")


class Instance:
    """A map, agents with starts and targets, and rules of motion. It never changes.

    Make one with `from_grid`, `from_networkx` or `read`. Each takes the `Rules` as keywords.
    """

    _places: Places
    _native: _native.Instance
    #: The name of its file, and the benchmark's names for it, which some plan formats record.
    _title = "mapf"
    _label: tuple[str, str, int | None] = ("", "", None)
    #: The rules for all agents alike that `_native` keeps only the effects of.
    _shared: Mapping[str, Any] = MappingProxyType({})

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make an Instance with from_grid, from_networkx or read")

    @classmethod
    def from_grid(
        cls,
        blocked: ArrayLike,
        starts: Iterable[Place],
        targets: Iterable[Place],
        *,
        order: Order = "xy",
        names: Sequence[str] | None = None,
        **rules: Unpack[Rules],
    ) -> Instance:
        """Agents on a 4-neighbour grid.

        `blocked[y][x]` is 0 for a free cell, and anything else for an obstacle. It may also be
        rows of text, with "." for a free cell and one of "@#OTW" for an obstacle. Cells are
        (x, y), unless `order` is "row-col": then they index the array, and so do the paths.
        """
        places = Cells(_maps.grid(blocked), order)
        return cls._make(
            places, ends(places, starts, targets), names, _rules.TEXTBOOK, _rules.checked(rules)
        )

    @classmethod
    def from_networkx(
        cls,
        graph: networkx.Graph[Any],
        starts: Iterable[Place],
        targets: Iterable[Place],
        *,
        positions: str | Mapping[Place, Any] | None = None,
        steps: str | None = None,
        names: Sequence[str] | None = None,
        **rules: Unpack[Rules],
    ) -> Instance:
        """Agents on a NetworkX graph, directed or not, whose nodes may be anything hashable.

        `positions` names a node attribute, or maps each node to (x, y). `steps` names an edge
        attribute, which makes an edge a lane of so many timesteps; without it, each takes one.
        Inside the lane from "A" to "B", paths pass "A~B~1", "A~B~2" and so on.
        """
        places = _maps.roadmap(graph, positions, steps)
        return cls._make(
            places, ends(places, starts, targets), names, _rules.TEXTBOOK, _rules.checked(rules)
        )

    @classmethod
    def read(
        cls,
        path: File,
        agents: int | None = None,
        *,
        map: File | None = None,
        order: Order = "xy",
        **rules: Unpack[Rules],
    ) -> Instance:
        """The first `agents` agents, or all, of a file in any format that the command reads.

        A scenario's `map` is looked for near it, unless it is given. Rules override the file's.
        A value that the reader ignores, such as a `size` in metres, gives a warning.
        """
        given = _rules.checked(rules)
        options = {
            key: None if isinstance(given.get(key), list) else given.pop(key, None)
            for key in _READER_RULES
        }
        options["map"] = None if map is None else os.fspath(map)
        options["agents"] = None if agents is None else whole("agents", agents, 1)
        native, notes, label = _native.Instance.read(os.fspath(path), options)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        self, graph = cls.__new__(cls), native.graph()
        self._native, self._places = native, Cells(graph, order) if graph.shape() else Nodes(graph)
        self._title, self._label = os.path.basename(path), label
        self._shared = _rules.shared({}, options)
        return self.with_rules(**given) if given else self

    @classmethod
    def _make(
        cls,
        places: Places,
        agents: list[tuple[int, int]],
        names: Sequence[str] | None,
        base: Mapping[str, Any],
        rules: Mapping[str, Any],
    ) -> Instance:
        """The `rules` have been checked."""
        if "step_length" in rules:
            if isinstance(places, Nodes) and places.has_lanes():
                raise ValueError("step_length needs a roadmap that has no lanes yet")
            graph = places.graph.with_step_length(rules["step_length"])
            places = Nodes(graph, places.nodes) if isinstance(places, Nodes) else places
        if names is not None:
            names = [text("a name", name) for name in listed("names", names)]
        motion = _rules.motion(base, rules, places, len(agents))
        self = cls.__new__(cls)
        self._places, self._shared = places, _rules.shared({}, rules)
        self._native = _native.Instance(places.graph, agents, names, motion, rules.get("radius"))
        return self

    def with_rules(self, **rules: Unpack[Rules]) -> Instance:
        """The same agents, with these rules of motion in place of its own."""
        native, given = self._native, _rules.checked(rules)
        if "step_length" in given:
            # The discs' conflicts are between edges, which change.
            given.setdefault("radius", self._shared.get("radius"))
        other = self._make(self._places, native.agents(), native.names(), native.motion(), given)
        other._shared = _rules.shared(self._shared, given)
        other._title, other._label = self._title, self._label
        return other

    def with_agents(
        self,
        starts: Iterable[Place],
        targets: Iterable[Place],
        *,
        names: Sequence[str] | None = None,
        **rules: Unpack[Rules],
    ) -> Instance:
        """Other agents on the same map, under the same rules but for those given.

        The map is shared, so a `Solver` keeps its distance tables from one to the other.
        """
        base = self._native.motion()
        for key in _rules.PER_AGENT:
            if len(set(base[key])) <= 1:
                base[key] = base[key][0] if base[key] else _rules.TEXTBOOK[key]
        given = {**self._shared, **_rules.checked(rules)}
        return self._make(self._places, ends(self._places, starts, targets), names, base, given)

    @property
    def starts(self) -> list[Place]:
        """Where each agent is at time 0."""
        return self._places.places([start for start, _ in self._native.agents()])

    @property
    def targets(self) -> list[Place]:
        """Where each agent must end."""
        return self._places.places([target for _, target in self._native.agents()])

    @property
    def names(self) -> list[str]:
        """Each agent's name, which by default is its number."""
        return self._native.names() or [str(agent) for agent in range(len(self))]

    @property
    def blocked(self) -> NDArray[np.bool_] | None:
        """A grid's obstacles, by row and then column, or `None` for a roadmap."""
        return self._places.blocked() if isinstance(self._places, Cells) else None

    @property
    def nodes(self) -> list[Place] | None:
        """A roadmap's nodes, and then the vertices inside its lanes, or `None` for a grid."""
        return list(self._places.nodes) if isinstance(self._places, Nodes) else None

    def __len__(self) -> int:
        return len(self._native.agents())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._native == other._native and self._places == other._places

    def __repr__(self) -> str:
        agents = f"{len(self)} agent{'' if len(self) == 1 else 's'}"
        rules = ", ".join(self._native.rules())
        return f"<Instance: {agents} on {self._places}{rules and f', under {rules}'}>"

    def __getstate__(self) -> dict[str, Any]:
        native = self._native
        return {**vars(self), "_native": (native.agents(), native.names(), native.motion())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        agents, names, motion = state["_native"]
        self._native = _native.Instance(self._places.graph, agents, names, motion, None)


def native(instance: Instance) -> _native.Instance:
    if not isinstance(instance, Instance):
        raise TypeError(f"expected an Instance, not {type(instance).__name__}")
    return instance._native
