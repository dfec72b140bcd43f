"""The checker of certificates, which trusts no solver."""

from __future__ import annotations

from pathlib import Path
from typing import Literal, NamedTuple

from ._instance import Instance, native
from ._plans import validate
from ._values import File, Plan


class Verdict(NamedTuple):
    """What a sound certificate proves."""

    #: "optimal" if a plan was given that costs the bound.
    status: Literal["bound", "optimal", "unsolvable"]
    #: No plan costs less. `None` if there is no plan.
    lower_bound: int | None
    sum_of_costs: int | None


def check(instance: Instance, certificate: bytes | File, plan: Plan | None = None) -> Verdict:
    """Checks every step of a certificate, which is its text or the path of its file.

    Raises `ValueError` for a false or unreadable step, which it names, and for an invalid plan.
    """
    if certificate is None:
        raise TypeError("there is no certificate: solve with certificate=True")
    cost = None if plan is None else validate(instance, plan)
    if isinstance(certificate, str) and ("\n" in certificate or not certificate):
        certificate = certificate.encode()
    elif not isinstance(certificate, bytes):
        certificate = Path(certificate).read_bytes()
    bound = native(instance).check(certificate)
    if cost is not None and (bound is None or cost < bound):
        raise RuntimeError("a valid plan refutes an accepted proof, which is a bug")
    status = "unsolvable" if bound is None else "optimal" if cost == bound else "bound"
    return Verdict(status, bound, cost)  # type: ignore[arg-type]
