"""Optimal plans for many random instances, on all cores, as arrays to learn from."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import mapf_cbs

AGENTS = 10


def solve(seed: int) -> mapf_cbs.Outcome:
    """The outcome on a random map. A solve releases the GIL, so threads are enough."""
    random = np.random.default_rng(seed)
    blocked = random.random((16, 16)) < 0.15
    free = random.permutation(np.argwhere(~blocked))
    starts, targets = free[:AGENTS], free[AGENTS : 2 * AGENTS]
    instance = mapf_cbs.Instance.from_grid(blocked, starts, targets, order="row-col")
    return mapf_cbs.solve(instance, time_limit=30)


with ThreadPoolExecutor(os.cpu_count()) as pool:
    optimal = [outcome for outcome in pool.map(solve, range(50)) if outcome.status == "optimal"]
np.savez_compressed("plans.npz", *(outcome.to_array() for outcome in optimal))
print(f"wrote {len(optimal)} optimal plans to plans.npz")
