"""Plans from any solver: checking them, their files, and the order in which robots must act."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from ._instance import Instance, native
from ._places import is_file, routes
from ._values import File, InvalidPlanError, Place, Plan

Format: TypeAlias = Literal["json", "bincode", "paths", "schedule", "tracker", "lacam"]


class Action(NamedTuple):
    """A move, which may start once its robot's earlier ones and those of `after` have finished."""

    #: When it finishes in the plan.
    time: int
    origin: Place
    #: `None` if the robot leaves from its target.
    destination: Place | None
    #: Other robots' actions, each as (robot, index among that robot's actions).
    after: list[tuple[int, int]]


def vertices(instance: Instance, plan: Plan) -> list[list[int]]:
    reader = native(instance)
    if is_file(plan):
        return reader.read_plan(plan, instance._label)
    return routes(instance._places, plan)


def validate(instance: Instance, plan: Plan) -> int:
    """The sum of costs of a valid plan. Raises `InvalidPlanError` for one that breaks a rule.

    Here and elsewhere, a plan is an `Outcome`, a list or array of paths, or the path of a file.
    """
    cost, fault = native(instance).validate(vertices(instance, plan))
    if fault is not None:
        raise InvalidPlanError(instance._places.reword(fault))
    return cost


def read_plan(instance: Instance, path: File) -> list[list[Place]]:
    """The paths in a file of any format that the command reads. They are not validated."""
    return [instance._places.places(route) for route in vertices(instance, os.fspath(path))]


def save_plan(instance: Instance, plan: Plan, path: File, format: Format | None = None) -> None:
    """Writes a plan, by default in the format of the file's extension.

    That is .json, .bin, .txt (paths), .yaml (schedule) or .csv (tracker).
    """
    bound = getattr(plan, "lower_bound", None)
    data = native(instance).format_plan(
        vertices(instance, plan), path, format, instance._label, bound
    )
    Path(path).write_bytes(data)


def dependencies(instance: Instance, plan: Plan) -> list[list[Action]]:
    """Each robot's actions, and whom it must wait for. Robots that do are safe under any delays.

    The instance's agents come first, and then its reserved ones. A plan with a rotation has no
    such order, and raises `ValueError`: solve with `robust=1` to avoid that.
    """
    paths, places = vertices(instance, plan), instance._places
    try:
        robots = native(instance).dependencies(paths)
    except ValueError as error:
        validate(instance, [places.places(path) for path in paths])
        raise ValueError(str(error).replace("--robust 1", "robust=1")) from None

    def place(vertex: int | None) -> Place | None:
        return None if vertex is None else places.places([vertex])[0]

    return [
        [Action(time, place(origin), place(to), after) for time, origin, to, after in actions]
        for actions in robots
    ]
