"""From an occupancy image to a plan, drawn over the map.

    python occupancy_image.py [IMAGE]

Dark pixels are obstacles. Without an image, it makes one. It needs mapf-cbs[matplotlib].
"""

import sys

import numpy as np
from matplotlib import image, pyplot

import mapf_cbs

PIXELS_PER_CELL = 4
ROBOTS = 12

if len(sys.argv) > 1:
    path = sys.argv[1]
else:
    path, floor = "floor.png", np.ones((96, 160))
    floor[:, 78:82] = floor[46:50, :] = 0
    floor[16:28, 78:82] = floor[68:80, 78:82] = floor[46:50, 32:44] = floor[46:50, 116:128] = 1
    image.imsave(path, floor, cmap="gray")

pixels = np.atleast_3d(image.imread(path))[..., :3].mean(axis=2)
dark = pixels < pixels.max() / 2

# A cell is blocked if any of its pixels is.
rows, cols = (side // PIXELS_PER_CELL for side in dark.shape)
cropped = dark[: rows * PIXELS_PER_CELL, : cols * PIXELS_PER_CELL]
blocked = cropped.reshape(rows, PIXELS_PER_CELL, cols, PIXELS_PER_CELL).any(axis=(1, 3))

# NumPy gives cells as (row, col), so the instance is told that.
free = np.random.default_rng(1).permutation(np.argwhere(~blocked))
starts, targets = free[:ROBOTS], free[ROBOTS : 2 * ROBOTS]
instance = mapf_cbs.Instance.from_grid(blocked, starts, targets, order="row-col")
outcome = mapf_cbs.solve(instance, time_limit=30)
print(outcome)

if outcome.paths is not None:
    outcome.plot()
    pyplot.savefig("plan.png")
    outcome.view().save("plan.html")
    print("wrote plan.png and plan.html")
