"""Solving."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from . import _native, _rules
from ._instance import Instance, native
from ._outcome import Outcome, Progress
from ._rules import Rules

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Options(Rules, total=False):
    """The options of a solve, with the command's names. One that is `None` has its default.

    time_limit: in seconds, 60 by default.
    memory_limit: in MiB of the whole process, with none by default.
    node_limit: the most high-level nodes to split.
    threads: 1 by default, or 0 for all cores.
    suboptimality: accept a plan that is proven within this factor of optimal.
    certificate: whether to prove the lower bound, for `check`.
    on_progress: called with a `Progress` for each better plan, and ten times a second.
    preset: "best", or a published algorithm. The remaining keys change its techniques.

    `Rules` override the instance's.
    """

    time_limit: float | None
    memory_limit: float | None
    node_limit: int | None
    threads: int | None
    suboptimality: float | None
    certificate: bool | None
    on_progress: Callable[[Progress], object] | None
    preset: Literal["best", "cbs", "icbs", "cbsh", "cbsh-rtc", "cbsh2", "cbsh2-rtc"] | None
    heuristic: Literal["zero", "cg", "dg", "wdg"] | None
    rectangle: Literal["none", "r", "rm", "gr", "wave"] | None
    corridor: Literal["none", "c", "pc", "stc", "gc"] | None
    mutex: Literal["off", "before", "after"] | None
    low_level: Literal["astar", "sipp"] | None
    target: bool | None
    bypass: bool | None
    prioritize: bool | None
    disjoint: bool | None
    cores: bool | None
    joint: bool | None
    anytime: bool | None
    pair_node_limit: int | None


class _Settings:
    """Options, checked and sorted by who needs them."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.rules = _rules.checked({key: options.pop(key) for key in _rules.KEYS & set(options)})
        self.certify = options.pop("certificate", None) or False
        self.callback = options.pop("on_progress", None)
        if not isinstance(self.certify, bool):
            raise TypeError(f"certificate must be True or False, not {self.certify!r}")
        if self.callback is not None and not callable(self.callback):
            raise TypeError(f"on_progress must be callable, not {self.callback!r}")
        for key in ("node_limit", "pair_node_limit", "threads"):
            if isinstance(options.get(key), float) and options[key].is_integer():
                options[key] = int(options[key])
        self.config = _native.Config(options)


class Solver:
    """Solves instances with these `Options`. It keeps the distance tables of the last map.

    Threads may share one, but only one solve at a time has the tables.
    """

    def __init__(self, **options: Unpack[Options]) -> None:
        self._options, self._settings = options, _Settings({**options})
        self._native = _native.Solver()
        self._running: set[_native.Cancel] = set()

    def solve(self, instance: Instance, **options: Unpack[Options]) -> Outcome:
        """As the function `solve`. These options override the solver's, for this solve."""
        settings = _Settings({**self._options, **options}) if options else self._settings
        native(instance)
        if settings.rules:
            instance = instance.with_rules(**settings.rules)
        cancel = _native.Cancel()

        def report(
            elapsed: float, expanded: int, lower: int, upper: int | None, paths: Any
        ) -> None:
            settings.callback(
                Progress(instance, paths, lower, upper, elapsed, expanded, cancel.cancel)
            )

        self._running.add(cancel)
        try:
            callback = None if settings.callback is None else report
            found = self._native.solve(
                native(instance), settings.config, cancel, settings.certify, callback
            )
        finally:
            self._running.discard(cancel)
        return Outcome(
            instance,
            found["paths"],
            found["lower_bound"],
            found["status"],
            found["reason"],
            found["notes"],
            json.loads(found["stats"]),
            found["certificate"],
        )

    def cancel(self) -> None:
        """Makes the solves that are running return what they have. Any thread may call it."""
        for cancel in list(self._running):
            cancel.cancel()

    def __repr__(self) -> str:
        return f"Solver({', '.join(f'{key}={value!r}' for key, value in self._options.items())})"

    def __getstate__(self) -> tuple[Options]:
        return (self._options,)

    def __setstate__(self, state: tuple[Options]) -> None:
        Solver.__init__(self, **state[0])


def solve(instance: Instance, **options: Unpack[Options]) -> Outcome:
    """Searches for a plan with the least sum of costs, until that is proven or a limit is reached.

    The keywords are the `Options`, such as `time_limit`. Other Python threads run meanwhile.
    Callbacks run on the calling thread, and an exception in one ends the solve and propagates.
    """
    return Solver(**options).solve(instance)
