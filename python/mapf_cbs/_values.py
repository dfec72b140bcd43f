"""Checks of plain values, and the types that callers' places and plans have."""

from __future__ import annotations

import numbers
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

#: A cell of a grid, or a node of a graph.
Place: TypeAlias = Any
File: TypeAlias = str | os.PathLike[str]

_MAX = 2**32 - 1


class InvalidPlanError(ValueError):
    """A plan breaks a rule. The message names its first fault."""


class Planned(ABC):
    """An `Outcome` or a `Progress`, which knows how its own places are written."""

    @abstractmethod
    def _paths_in(self, order: str | None) -> list[list[Place]] | None:
        """New lists, with any cells in this order."""

    @abstractmethod
    def _rules(self) -> list[str]:
        """The rules of motion that it was planned under."""


#: An outcome, a path for each agent, or a file that holds them.
Plan: TypeAlias = Planned | Iterable[Iterable[Place]] | File


def whole(what: str, value: Any, least: int = 0) -> int:
    """Files and arrays often give whole numbers as floats, so 2.0 is one."""
    if not isinstance(value, int | numbers.Real):
        raise TypeError(f"{what} must be a whole number, not {value!r}")
    if value < least or not value <= _MAX:
        raise ValueError(f"{what} must be from {least} to {_MAX}, not {value}")
    if value % 1:
        raise ValueError(f"{what} must be a whole number, not {value}")
    return int(value)  # type: ignore[arg-type]


def real(what: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{what} is too large") from None


def text(what: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a string, not {value!r}")
    return value


def listed(what: str, values: Any) -> list[Any]:
    """Sets, mappings and strings can be iterated too, but never give what the caller meant."""
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"{what} must be a sequence, not {type(values).__name__}")
    return list(values.tolist() if hasattr(values, "tolist") else values)
