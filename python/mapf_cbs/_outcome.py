"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import NDArray

from ._instance import Instance
from ._places import Cells
from ._plans import Format, save_plan
from ._values import File, Place, Planned
from ._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class _Answer(Planned):
    #: The instance, under the rules that it was solved with.
    instance: Instance
    _vertices: list[list[int]] | None
    #: No plan has a smaller sum of costs.
    lower_bound: int

    @cached_property
    def paths(self) -> list[list[Place]] | None:
        """Each agent's place at each timestep, up to its last arrival. `None` without a plan."""
        return self._paths_in(None)

    def _paths_in(self, order: str | None) -> list[list[Place]] | None:
        if self._vertices is None:
            return None
        places = self.instance._places
        paths = [places.places(path) for path in self._vertices]
        is_swapped = isinstance(places, Cells) and order not in (None, places.order)
        return [[cell[::-1] for cell in path] for path in paths] if is_swapped else paths

    def _rules(self) -> list[str]:
        return self.instance._native.rules()

    def __getstate__(self) -> dict[str, Any]:
        return {it.name: getattr(self, it.name) for it in fields(self)}


@dataclass(frozen=True, repr=False)
class Outcome(_Answer):
    """The result of a solve. In a notebook, it plays its plan.

    status: "optimal"; "bounded", within `suboptimality` of that; "feasible" or "unsolved", at a
        limit with a plan or without; or "unsolvable".
    lower_bound: no plan has a smaller sum of costs.
    reason: why the solve ended short of its goal, in words.
    notes: techniques that did not apply, in words.
    stats: counters and times, as in the command's JSON.
    certificate: the proof of `lower_bound` as text, if it was asked for. See `check`.
    """

    status: Literal["optimal", "bounded", "feasible", "unsolved", "unsolvable"]
    reason: str | None
    notes: list[str]
    stats: dict[str, Any] = field(compare=False)
    certificate: str | None

    @property
    def sum_of_costs(self) -> int | None:
        """The sum of the agents' times of last arrival, or `None` without a plan."""
        return None if self._vertices is None else sum(len(path) - 1 for path in self._vertices)

    @property
    def makespan(self) -> int | None:
        """The time of the last arrival of all, or `None` without a plan."""
        if self._vertices is None:
            return None
        return max((len(path) - 1 for path in self._vertices), default=0)

    def _plan(self) -> list[list[int]]:
        if self._vertices is None:
            raise ValueError(f"there is no plan: {self.reason}")
        return self._vertices

    def to_array(self) -> NDArray[Any]:
        """The paths as one array, by agent and then time, up to the makespan.

        On a grid it has integers and the shape (agents, makespan + 1, 2), and on a roadmap it has
        the nodes as objects. An agent stays at its target; one that has left is -1, or `None`.
        """
        places, steps = self.instance._places, (self.makespan or 0) + 1
        leaves = "at_target" in self._rules()
        padded = [
            path + [places.gone if leaves else path[-1]] * (steps - len(path))
            for path in map(places.places, self._plan())
        ]
        return places.array(padded, steps)

    def save(self, path: File, format: Format | None = None) -> None:
        """Writes the plan, as `save_plan` does."""
        self._plan()
        save_plan(self.instance, self, path, format)

    def view(self) -> View:
        """The plan as a web page or a picture."""
        self._plan()
        return View(self.instance, self)

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draws the plan with Matplotlib, as `View.plot` does."""
        return self.view().plot(axes)

    def __repr__(self) -> str:
        facts = []
        if self._vertices is not None:
            facts.append(f"sum of costs {self.sum_of_costs}, makespan {self.makespan}")
        if self.status not in ("optimal", "unsolvable"):
            facts.append(f"lower bound {self.lower_bound}")
        if self.reason is not None:
            facts.append(self.reason)
        return f"<Outcome {self.status}: {'; '.join(facts)}>"

    def _repr_html_(self) -> str | None:
        if self._vertices is None:
            return None
        return View(self.instance, self, f"{self.instance._title}, {self.status}")._repr_html_()


@dataclass(frozen=True, repr=False)
class Progress(_Answer):
    """A running solve, as the callback `on_progress` sees it.

    elapsed: the seconds since the solve began.
    expanded: the high-level nodes split so far.
    lower_bound, upper_bound: the proven bound, and the cost of the best plan if there is one.
    paths: set only when this call announces a better plan.
    """

    upper_bound: int | None
    elapsed: float
    expanded: int
    _cancel: Callable[[], None] | None = field(compare=False)

    def cancel(self) -> None:
        """Makes the solve return what it has. A pickled copy cannot."""
        if self._cancel is not None:
            self._cancel()

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_cancel": None}

    def __repr__(self) -> str:
        bounds = f"lower bound {self.lower_bound}, upper bound {self.upper_bound}"
        return f"<Progress at {self.elapsed:.2f} s: {bounds}>"
