"""The rules of motion as keywords."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from ._places import Places, is_file, routes
from ._values import Plan, Planned, listed, real, text, whole

Heading: TypeAlias = Literal["any", "east", "south", "west", "north"]


class Rules(TypedDict, total=False):
    """The rules of motion. One that is missing or `None` stays as it is.

    robust: keep agents so many timesteps apart at every place.
    at_target: whether agents "stay" or "leave". Those that leave may share a target.
    turn_time: on grids, agents move only forward, and a quarter turn takes so many timesteps.
    heading: on grids, the way that an agent faces at time 0. East is the next column.
    size: on grids, an agent is a square of so many cells a side, placed by its top left cell.
    step_time: the timesteps that an agent's move takes.
    reserved: a plan of other agents to keep clear of, in place of any earlier one.
    step_length: on roadmaps with positions, an edge takes its length over this many steps.
    radius: on roadmaps with positions, agents are discs of this radius.

    `heading`, `size` and `step_time` are one value for all agents, or one for each.
    """

    robust: int | None
    at_target: Literal["stay", "leave"] | None
    turn_time: int | None
    heading: Heading | Sequence[Heading | None] | None
    size: int | Sequence[int] | None
    step_time: int | Sequence[int] | None
    reserved: Plan | None
    step_length: float | None
    radius: float | None


TEXTBOOK: Mapping[str, Any] = {
    "robust": 0,
    "at_target": "stay",
    "turn_time": 0,
    "heading": "any",
    "size": 1,
    "step_time": 1,
    "reserved": [],
    "edge_conflicts": [],
    "no_wait": [],
}
PER_AGENT = ("heading", "size", "step_time")

_CHECKS: Mapping[str, Callable[[str, Any], Any]] = {
    "robust": whole,
    "at_target": text,
    "turn_time": whole,
    "heading": lambda key, value: "any" if value is None else text(key, value),
    "size": whole,
    "step_time": whole,
    "reserved": lambda _, plan: plan,
    "step_length": real,
    "radius": real,
}
KEYS = frozenset(_CHECKS)


def checked(rules: Mapping[str, Any]) -> dict[str, Any]:
    """The rules that are given, as plain values."""
    found: dict[str, Any] = {}
    for key, value in rules.items():
        if key not in KEYS:
            raise TypeError(f"there is no rule of motion {key!r}")
        if key in PER_AGENT and isinstance(value, Iterable) and not isinstance(value, str):
            found[key] = [_CHECKS[key](key, each) for each in listed(key, value)]
        elif value is not None:
            found[key] = _CHECKS[key](key, value)
    return found


def motion(
    base: Mapping[str, Any], rules: Mapping[str, Any], places: Places, agents: int
) -> dict[str, Any]:
    """`base` with the `checked` rules in its place, as the solver takes them."""
    found = {**base, **rules}
    for key in PER_AGENT:
        if not isinstance(found[key], list):
            found[key] = [found[key]] * agents
        elif len(found[key]) != agents:
            raise ValueError(f"{key} has {len(found[key])} values, for {agents} agents")
    if "reserved" in rules:
        plan = rules["reserved"]
        if isinstance(plan, Planned) and {"size", "step_time"} & set(plan._rules()):
            raise ValueError(
                "reserved agents have size 1 and step time 1, and these hold more: "
                "pass the outcome's `paths` to reserve their positions alone"
            )
        found["reserved"] = (
            places.graph.read_reserved(plan) if is_file(plan) else routes(places, plan)
        )
    return found


def shared(earlier: Mapping[str, Any], rules: Mapping[str, Any]) -> dict[str, Any]:
    """The rules of bodies that hold for any agent, once `rules` have replaced the `earlier`."""
    found = {**earlier, **{key: value for key, value in rules.items() if value is not None}}
    bodies = (*PER_AGENT, "radius")
    return {key: it for key, it in found.items() if key in bodies and not isinstance(it, list)}
