"""The symbols of a textbook's sketches: masses, springs, dampers, walls and bearings."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon, Rectangle

from .look import BLUE, GREY, PALE, canvas

Point = tuple[float, float]


class Sketch:
    """A sheet ``width`` by ``height`` to draw a model on, with (0, 0) at its lower left. ``ax`` is its axes.

    A unit is about an inch, and the symbols have sizes that suit that.

    Examples
    --------
    >>> pen = Sketch(4, 1)
    >>> pen.wall((1, 0), (1, 1))
    >>> pen.spring((1, 0.5), (2, 0.5))
    >>> pen.block((2.4, 0.5), 0.8, 0.6, "2 kg")
    """

    def __init__(self, width: float, height: float, *, ax: Axes | None = None) -> None:
        self.ax = canvas(ax, height + 0.1, (0, width), (0, height))

    def line(self, *points: Point, **look: Any) -> None:
        """Straight lines through the points. ``look`` goes to Matplotlib's ``plot``."""
        look = {"color": GREY, "lw": 1.4, **look}
        self.ax.plot(*np.transpose(points), **look)

    def label(self, at: Point, text: str, **look: Any) -> None:
        """Text, centred unless ``look`` says otherwise."""
        look = {"ha": "center", "va": "center", "zorder": 5, **look}
        self.ax.text(*at, text, **look)

    def arrow(self, start: Point, end: Point, *, color: str = "black", both: bool = False) -> None:
        """A force or a coordinate; with a head at ``both`` ends, a length."""
        head = {"arrowstyle": "<|-|>" if both else "-|>", "color": color, "lw": 0.8 if both else 1.5}
        self.ax.annotate("", end, start, arrowprops=head | {"shrinkA": 0, "shrinkB": 0}, zorder=4)

    def block(self, centre: Point, width: float, height: float, text: str = "") -> None:
        """A mass, or a disc seen from the side."""
        x, y = centre
        corner = (x - width / 2, y - height / 2)
        self.ax.add_patch(Rectangle(corner, width, height, fc=PALE, ec=BLUE, lw=1.5, zorder=3))
        self.label(centre, text)

    def wheel(self, centre: Point, radius: float) -> None:
        """A disc seen from its end, or a small mass."""
        self.ax.add_patch(Circle(centre, radius, fc=PALE, ec=BLUE, lw=1.5, zorder=3))

    def spring(self, start: Point, end: Point) -> None:
        """A zigzag."""
        first, last = _along(start, end, [(0.15, 0), (0.85, 0)])
        self.line(start, *zigzag(first, last, coils=4, radius=0.09), end)

    def damper(self, start: Point, end: Point) -> None:
        """A dashpot, with its pot towards ``start``."""
        pot_rod = [(0, 0), (0.35, 0)]
        piston_rod = [(0.52, 0), (1, 0)]
        pot = [(0.68, 0.1), (0.35, 0.1), (0.35, -0.1), (0.68, -0.1)]
        piston = [(0.52, 0.07), (0.52, -0.07)]
        for piece in (pot_rod, piston_rod, pot, piston):
            self.line(*_along(start, end, piece))

    def wall(self, start: Point, end: Point) -> None:
        """A wall or the ground. It is hatched on the left as you go from ``start`` to ``end``."""
        self.line(start, end, color="black", lw=1.2)
        length = np.hypot(*np.subtract(end, start))
        marks = max(3, round(length / 0.11))
        for i in range(marks):
            self.line(*_along(start, end, [(i / marks, 0), ((i + 1) / marks, 0.1)]), color="black", lw=0.7)

    def pivot(self, at: Point) -> None:
        """A hinge, or a short bearing that lets a shaft tilt."""
        x, y = at
        self.ax.add_patch(Polygon([at, (x - 0.13, y - 0.25), (x + 0.13, y - 0.25)], fc="white", ec="black", zorder=4))
        self.wall((x + 0.22, y - 0.25), (x - 0.22, y - 0.25))


def zigzag(start: Point, end: Point, *, coils: int, radius: float) -> list[Point]:
    """The corners of a spring's coils, which stand out by ``radius`` to each side."""
    distances = [0, *[radius, -radius] * coils, 0]
    fractions = np.linspace(0, 1, len(distances))
    return _along(start, end, list(zip(fractions, distances)))


def _along(start: Point, end: Point, places: list[Any]) -> list[Point]:
    """Points given by their fraction of the way from start to end, and their distance to the left of it."""
    way = np.subtract(end, start)
    left = np.array([-way[1], way[0]]) / np.hypot(*way)
    return [tuple(start + fraction * way + distance * left) for fraction, distance in places]
