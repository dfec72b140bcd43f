from pathlib import Path

import numpy as np
import pytest

from mapf_cbs import Instance


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def corridor():
    """Its optimum is 14."""
    return Instance.from_grid([".@@.", "....", ".@@."], [(0, 2), (3, 0)], [(3, 2), (0, 0)])


@pytest.fixture
def crowd():
    """Far too many agents to prove."""
    random, cells = np.random.default_rng(1), np.argwhere(np.ones((24, 24)))
    starts, targets = (random.permutation(cells)[:330] for _ in range(2))
    return Instance.from_grid(np.zeros((24, 24)), starts, targets)
