"""A drawing of any driveline, with the values from which M and K can be written."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.transforms import offset_copy

from ..models.driveline import Driveline, has_units, require_driveline
from ..models.parts import GROUND, Differential, Gear, Shaft
from .look import BLUE, GREY, ORANGE, PALE, PURPLE, axes, literal
from .pen import Point, zigzag

MOST_DRAWN = 300  # inertias
MOST_LABELLED = 30  # columns
MOST_ROOMY = 10  # columns; with more, the labels are turned and the shafts lose their names
DETOUR = 0.42  # how far a join drops to pass what is in its way
BROWN = "#8A5F00"  # orange, dark enough to read


def _layout(driveline: Driveline) -> dict[str, tuple[int, int]]:
    """A column and a line for each inertia. The longest way on stays on its line; each branch starts a new one."""
    neighbours = _neighbours(driveline)
    places: dict[str, tuple[int, int]] = {}
    line = 0
    for root in driveline.names:
        if root in places:
            continue
        children = _tree(root, neighbours)
        _put_longest_first(children)
        waiting = [(root, 0)]
        while waiting:
            name, column = waiting.pop()
            places[name] = (column, line)
            if not children[name]:
                line -= 1
            waiting += [(child, column + 1) for child in reversed(children[name])]
    return places


def _neighbours(driveline: Driveline) -> dict[str, list[str]]:
    """The inertias to which each one is joined."""
    joins = [(shaft.start, shaft.end) for shaft in driveline.shafts]
    joins += [(gear.start, gear.end) for gear in driveline.gears]
    for differential in driveline.differentials:
        joins += [(differential.carrier, side) for side in differential.sides]
    neighbours: dict[str, list[str]] = {name: [] for name in driveline.names}
    for start, end in joins:
        if GROUND not in (start, end):
            neighbours[start].append(end)
            neighbours[end].append(start)
    return neighbours


def _tree(root: str, neighbours: dict[str, list[str]]) -> dict[str, list[str]]:
    """For each inertia that can be reached from ``root``, the nearest first: those that are reached through it."""
    children: dict[str, list[str]] = {root: []}
    queue = deque([root])
    while queue:
        name = queue.popleft()
        for other in neighbours[name]:
            if other not in children:
                children[name].append(other)
                children[other] = []
                queue.append(other)
    return children


def _put_longest_first(children: dict[str, list[str]]) -> None:
    """Sort each inertia's children by the length of the longest way on from them."""
    length: dict[str, int] = {}
    for name in reversed(children):  # from the tips inwards, so that the children's lengths are known
        children[name].sort(key=lambda child: length[child], reverse=True)
        length[name] = 1 + max((length[child] for child in children[name]), default=0)


def height_for(driveline: Driveline) -> float:
    """The height in inches that suits the drawing."""
    if len(driveline.names) > MOST_DRAWN:
        return 0.6
    lowest = min(line for _, line in _layout(driveline).values())
    return min(1.9 - 1.15 * lowest, 14)


def schematic(driveline: Driveline, *, ax: Axes | None = None) -> Axes:
    """Inertias as discs (taller for larger), shafts as springs and gears as cog wheels, each with its value."""
    require_driveline(driveline)
    ax = axes(ax, height_for(driveline))
    ax.set_axis_off()
    if len(driveline.names) > MOST_DRAWN:
        ax.text(0.5, 0.5, f"{len(driveline.names)} inertias: too many to draw one by one", ha="center", va="center")
        return ax
    drawing = _Drawing(ax, _layout(driveline))
    for shaft in driveline.shafts:
        drawing.shaft(shaft)
    for gear in driveline.gears:
        drawing.gear(gear)
    for differential in driveline.differentials:
        drawing.differential(differential)
    sizes = _disc_sizes(driveline)
    for name, inertia in driveline.inertias.items():
        drawing.disc(name, inertia, sizes.get(name, 0))
    drawing.finish(_key(driveline))
    return ax


def _disc_sizes(driveline: Driveline) -> dict[str, float]:
    """A size for each inertia that is not zero, on a logarithmic scale that ends at 1."""
    logs = {name: np.log(inertia) for name, inertia in driveline.inertias.items() if inertia}
    smallest = min(logs.values(), default=0)
    largest = max(logs.values(), default=0)
    return {name: (log - smallest + 1) / (largest - smallest + 1) for name, log in logs.items()}


def _key(driveline: Driveline) -> str:
    if not has_units(driveline):
        return "Masses or inertias above, stiffnesses below, in SI units"
    key = "Inertias in kg·m², stiffnesses in N·m/rad"
    if any(shaft.damping for shaft in driveline.shafts):
        key += ", dampers c in N·m·s/rad"
    if any(shaft.loss_factor for shaft in driveline.shafts):
        key += ", loss factors η"
    if driveline.gears:
        key += ". Gears: speed on the left : speed on the right"
    return key


def _figure(value: float) -> str:
    """Four digits, with a power of ten only where plain digits would be hard to count."""
    if value == 0 or 1e-3 <= abs(value) < 99_995:
        rounded = float(f"{value:.4g}")
        return f"{rounded:,g}".replace("-", "−")
    digits, exponent = f"{value:.3e}".split("e")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(digits):g}×10{power}"


def _font_size(columns: int) -> float:
    if columns <= 6:
        return 9.5
    if columns <= 8:
        return 8.5
    return 7.5


@dataclass(frozen=True)
class _Route:
    """A join's corners, from left to right: those before the middle of its level stretch, and those after."""

    before: list[Point]
    after: list[Point]

    @property
    def corners(self) -> list[Point]:
        return self.before + self.after

    @property
    def middle(self) -> Point:
        left, level = self.before[-1]
        right, _ = self.after[0]
        return (left + right) / 2, level


class _Drawing:
    """The parts, one by one. Every join has a level stretch, which carries its symbol and its labels."""

    def __init__(self, ax: Axes, places: dict[str, tuple[int, int]]) -> None:
        self.ax = ax
        self.places = places
        self.taken: set[Point] = set(places.values())
        columns = len({column for column, _ in places.values()})
        lines = len({line for _, line in places.values()})
        self.labelled = columns <= MOST_LABELLED and lines <= 15
        self.roomy = columns <= MOST_ROOMY
        self.value_rotation = 0 if self.roomy else 90
        self.font = _font_size(columns)
        self.stretches: set[Point] = set()  # each level stretch so far: the sum of its ends' columns, and its height

    def write(self, at: Point, rise: float, text: str, colour: str, **look: Any) -> None:
        """Text ``rise`` points above a place, or below it."""
        if self.labelled:
            look = {"ha": "center", "va": "bottom" if rise > 0 else "top", "fontsize": self.font} | look
            self.ax.text(*at, text, color=colour, transform=self.shifted(0, rise), **look)

    def shifted(self, right: float, up: float) -> Any:
        return offset_copy(self.ax.transData, self.ax.get_figure(root=True), right, up, units="points")

    def line(self, corners: list[Point], **look: Any) -> None:
        self.ax.plot(*np.transpose(corners), **look)

    def free_level(self, left: float, right: float, level: float) -> float:
        """Take the first height, from ``level`` down, at which no other join runs between these columns."""
        while (left + right, level) in self.stretches:
            level -= DETOUR
        self.stretches.add((left + right, level))
        return level

    def route(self, start: str, end: str) -> _Route:
        if start == GROUND:
            return self.route_to_ground(self.places[end])
        if end == GROUND:
            return self.route_to_ground(self.places[start])
        (x0, y0), (x1, y1) = sorted([self.places[start], self.places[end]])
        right = max(x1, x0 + 1)  # two discs in one column are joined round their right side
        level: float = min(y0, y1)
        on_the_way = {(x, level) for x in range(x0, right + 1)} - {(x0, y0), (x1, y1)}
        if on_the_way & self.taken:
            level -= DETOUR
        level = self.free_level(x0, right, level)
        before: list[Point] = [(x0, y0), (x0, level)]
        if x0 == x1:
            return _Route(before, [(right, level), (right, y1 - 0.1), (x1, y1 - 0.1)])
        return _Route(before, [(right, level), (x1, y1)])

    def route_to_ground(self, place: Point) -> _Route:
        """To a wall beside the disc if there is room, and otherwise to one below it."""
        x, y = place
        if x == 0 and (-1, y) not in self.taken:
            self.taken.add((-1, y))
            self.wall((-0.9, y), side=-1)
            return _Route([(-0.9, y)], [place])
        if (x + 1, y) not in self.taken:
            self.taken.add((x + 1, y))
            self.wall((x + 0.9, y), side=1)
            return _Route([place], [(x + 0.9, y)])
        level = self.free_level(x, x + 1, y - DETOUR)
        self.wall((x + 0.75, level), side=1)
        return _Route([place, (x, level)], [(x + 0.75, level)])

    def wall(self, at: Point, side: int) -> None:
        """It is hatched on the left if ``side`` is -1, and on the right if it is 1."""
        x, y = at
        self.line([(x, y - 0.16), (x, y + 0.16)], color="black", lw=1.2)
        for height in y + np.linspace(-0.1, 0.16, 5):
            self.line([(x, height), (x + 0.07 * side, height - 0.06)], color="black", lw=0.8)

    def shaft(self, shaft: Shaft) -> None:
        route = self.route(shaft.start, shaft.end)
        x, y = route.middle
        if shaft.inertia:
            self.line(route.corners, color=BLUE, lw=6, solid_capstyle="butt")
        elif shaft.stiffness:
            coils = zigzag((x - 0.2, y), (x + 0.2, y), coils=4, radius=0.045)
            self.line(route.before + coils + route.after, color=GREY, lw=1.4)
        else:
            self.line(route.corners, color=GREY, lw=1.4)
        if shaft.damping and not shaft.stiffness:
            self.ax.plot(x, y, "s", color=GREY, mfc="white", ms=9)

        has_own_name = not shaft.name.startswith(f"{shaft.start}-{shaft.end}")
        if self.roomy and has_own_name:
            self.write(route.middle, 6, literal(shaft.name), GREY, fontsize=self.font - 1)
        rise = -8 if shaft.stiffness else -25
        self.write(route.middle, rise, _shaft_values(shaft), "black", rotation=self.value_rotation)

    def gear(self, gear: Gear) -> None:
        route = self.route(gear.start, gear.end)
        self.line(route.corners, color=BROWN, lw=1.4)
        starts_on_the_left = self.places[gear.start] < self.places[gear.end]
        ratio = gear.ratio if starts_on_the_left else 1 / gear.ratio

        small, large = (7.0, 12.0) if self.roomy else (3.0, 5.0)
        left_radius = small if abs(ratio) > 1 else large  # the faster wheel is the smaller
        right_radius = small if abs(ratio) < 1 else large
        self.cog_wheel(route.middle, left_radius, shift=1 - right_radius)
        self.cog_wheel(route.middle, right_radius, shift=left_radius - 1)

        text = f"{_figure(ratio)} : 1" if abs(ratio) >= 1 else f"1 : {_figure(1 / ratio)}"
        self.write(route.middle, -3 - large, text, BROWN, rotation=self.value_rotation)

    def cog_wheel(self, at: Point, radius: float, shift: float) -> None:
        """Its ``radius``, and its ``shift`` to the right of the place, are in points."""
        look: dict[str, Any] = {"transform": self.shifted(shift, 0), "color": BROWN, "mew": 0.8}
        self.ax.plot(*at, marker=_cog(round(radius)), ms=2 * radius, mfc=ORANGE, **look)
        self.ax.plot(*at, "o", ms=3, mfc="white", **look)

    def differential(self, differential: Differential) -> None:
        first_side, _ = differential.sides
        carrier_x, carrier_y = self.places[differential.carrier]
        sides = [self.places[name] for name in differential.sides]
        sides_x = sum(x for x, _ in sides) / 2
        centre_x = (carrier_x + sides_x) / 2
        centre = (centre_x, carrier_y)
        for x, y in [(carrier_x, carrier_y), *sides]:
            self.line([centre, (centre_x, y), (x, y)], color=PURPLE, lw=3)
        self.ax.plot(*centre, "D", color=PURPLE, ms=12)
        if differential.split == 0.5:
            text = "differential"
        else:
            text = f"{_figure(differential.split)} of {literal(first_side)}"
        self.write(centre, 11, text, GREY, fontsize=self.font - 1)

    def disc(self, name: str, inertia: float, size: float) -> None:
        """``size`` runs from 0 to 1, for the largest inertia."""
        x, y = self.places[name]
        half = 0.08 + 0.12 * size
        if inertia:
            self.ax.add_patch(Rectangle((x - 0.06, y - half), 0.12, 2 * half, fc=PALE, ec=BLUE, lw=1.5, zorder=3))
        else:
            self.ax.plot(x, y, "o", color=BLUE, mfc="white", zorder=3)
        if self.roomy:
            self.write((x, y + 0.2), 2, _figure(inertia), BLUE, weight="bold")
            self.write((x, y + 0.2), 5 + self.font, literal(name), "black")
        else:
            turned = {"rotation": 40, "ha": "left", "rotation_mode": "anchor"}
            self.write((x, y + 0.2), 3, f"{literal(name)}: {_figure(inertia)}", BLUE, **turned)

    def finish(self, key: str) -> None:
        (left, bottom), (right, _) = self.ax.dataLim.get_points()
        margin = 0.4 + max(0, 4 - (right - left)) / 2
        top = 0.55 if self.roomy else 1
        self.ax.set(xlim=(left - margin, right + margin), ylim=(bottom - 0.5, top))
        if self.labelled:
            self.ax.text(0.5, 0, key, transform=self.ax.transAxes, ha="center", va="bottom", color=GREY, fontsize=9)


def _shaft_values(shaft: Shaft) -> str:
    lines = []
    if shaft.stiffness:
        lines.append(_figure(shaft.stiffness))
    if shaft.inertia:
        lines.append(f"own inertia {_figure(shaft.inertia)}")
    if shaft.damping:
        lines.append(f"c = {_figure(shaft.damping)}")
    if shaft.loss_factor:
        lines.append(f"η = {_figure(shaft.loss_factor)}")
    return "\n".join(lines)


def _cog(teeth: int) -> Any:
    """The outline of a cog wheel, as a marker."""
    angle = np.linspace(0, 2 * np.pi, 4 * teeth + 1)
    root = 1 - 2.5 / max(teeth, 7)
    radius = np.resize([1, 1, root, root], len(angle))
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
