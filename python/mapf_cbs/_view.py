"""Pictures of a plan: the command's viewer, and Matplotlib."""

from __future__ import annotations

import html
from pathlib import Path
from typing import TYPE_CHECKING

from ._instance import Instance, native
from ._places import Cells
from ._plans import vertices
from ._values import File, Plan, text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class View:
    """A plan as `mapf view` draws it, with any faults marked. In a notebook it plays."""

    def __init__(self, instance: Instance, plan: Plan, title: str | None = None) -> None:
        self._paths, self._instance = vertices(instance, plan), instance
        self._title = instance._title if title is None else text("title", title)

    def html(self) -> str:
        """A web page that plays the plan, and fetches nothing."""
        return native(self._instance).draw(self._paths, self._title, False)

    def svg(self) -> str:
        """The whole plan in one picture."""
        return native(self._instance).draw(self._paths, self._title, True)

    def save(self, path: File) -> None:
        """Writes the page or the picture, by the file's extension."""
        draw = {".html": self.html, ".htm": self.html, ".svg": self.svg}
        suffix = Path(path).suffix.lower()
        if suffix not in draw:
            raise ValueError(f"{path}: unknown format: end it in .html or .svg")
        Path(path).write_text(draw[suffix](), encoding="utf-8")

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draws the map and the paths with Matplotlib: a disc at a start, a square at a target."""
        try:
            from matplotlib import collections, pyplot
            from matplotlib.axes import Axes
        except ImportError as error:
            raise ImportError("plot needs Matplotlib: install mapf-cbs[matplotlib]") from error
        if axes is not None and not isinstance(axes, Axes):
            raise TypeError(f"expected Matplotlib axes, not {type(axes).__name__}")
        if len(self._paths) != len(self._instance) or not all(self._paths):
            raise ValueError("the plan needs a path for each agent")
        places = self._instance._places
        graph, points = places.graph, places.graph.positions()
        if points is None and not isinstance(places, Cells):
            raise ValueError("plot needs a roadmap's positions; svg and html make up their own")
        axes = axes or pyplot.subplots()[1]
        if isinstance(places, Cells):
            axes.imshow(places.blocked(), cmap="Greys", vmin=0, vmax=2)
        elif points is not None:
            edges = [(points[u], points[v]) for u, v in graph.arcs()]
            axes.add_collection(collections.LineCollection(edges, colors="0.8", zorder=0))
            axes.set_aspect("equal")
            # As on a grid, and in the viewer.
            axes.yaxis.set_inverted(True)

        def route(path: list[int]) -> list[tuple[float, ...]]:
            found = graph.cells(path) if points is None else [points[vertex] for vertex in path]
            return list(zip(*found, strict=True))

        for name, path in zip(self._instance.names, self._paths, strict=True):
            x, y = route(path)
            (line,) = axes.plot(x, y, label=name.replace("$", r"\$"))
            axes.scatter(x[0], y[0], color=line.get_color(), marker="o")
            axes.scatter(x[-1], y[-1], color=line.get_color(), marker="s")
        for path in native(self._instance).motion()["reserved"]:
            axes.plot(*route(path), color="0.4", linestyle="--")
        return axes

    def __repr__(self) -> str:
        return f"<View of {self._instance!r}>"

    def _repr_html_(self) -> str:
        # A frame gives each player its own ids and keys, and keeps it from the notebook's page.
        return (
            f'<div><iframe title="{html.escape(self._title)}" sandbox="allow-scripts" '
            'style="width: 100%; height: 480px; border: 1px solid #cbd2dc" '
            f'srcdoc="{html.escape(self.html())}"></iframe></div>'
        )
