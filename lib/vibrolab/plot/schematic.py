"""A drawing of any driveline."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ..models.driveline import Driveline, require_driveline
from ..models.parts import GROUND, Shaft
from .look import BLUE, GREY, ORANGE, PALE, PURPLE, axes, hatch, literal

MOST_DRAWN, MOST_LABELLED = 300, 30


def _layout(driveline: Driveline) -> dict[str, tuple[int, int]]:
    """A column and a line for each inertia. The longest way on stays on its line; each branch starts a new one."""
    joins = [(part.start, part.end) for part in (*driveline.shafts, *driveline.gears)]  # type: ignore[attr-defined]
    joins += [(d.carrier, side) for d in driveline.differentials for side in d.sides]
    around: dict[str, list[str]] = {name: [] for name in driveline.names}
    for a, b in (join for join in joins if GROUND not in join):
        around[a].append(b)
        around[b].append(a)
    children, reach, roots = {name: list[str]() for name in around}, dict.fromkeys(around, 1), []
    parent: dict[str, str | None] = {}
    for root in around:
        if root not in parent:
            roots.append(root)
            parent[root], queue = None, [root]
            for name in queue:
                children[name] = [other for other in dict.fromkeys(around[name]) if other not in parent]
                parent |= dict.fromkeys(children[name], name)
                queue += children[name]
            for name in reversed(queue):
                children[name].sort(key=lambda child: -reach[child])
                reach[name] += reach[children[name][0]] if children[name] else 0
    places, line, stack = {}, 0, [(root, 0) for root in reversed(roots)]
    while stack:
        name, column = stack.pop()
        places[name] = (column, -line)
        line += not children[name]
        stack += [(child, column + 1) for child in reversed(children[name])]
    return places


def height_for(driveline: Driveline) -> float:
    """The height in inches that suits the drawing."""
    if len(driveline.names) > MOST_DRAWN:
        return 0.6
    return min(1.6 - 1.25 * min(line for _, line in _layout(driveline).values()), 14)


def schematic(driveline: Driveline, *, ax: Axes | None = None) -> Axes:
    """Inertias as discs (taller for larger), shafts as springs, gears as orange meshes, differentials in purple."""
    require_driveline(driveline)
    ax = axes(ax, height_for(driveline))
    if len(driveline.names) > MOST_DRAWN:
        ax.text(0.5, 0.5, f"{len(driveline.names)} inertias: too many to draw one by one", ha="center", va="center")
        ax.set_axis_off()
        return ax
    places = _layout(driveline)
    columns, lines = (np.ptp(values) + 1 for values in zip(*places.values()))
    labelled, crowded = columns <= MOST_LABELLED and lines <= 15, columns > 9
    font = 9 if columns <= 7 else 8

    def write(x: float, y: float, text: str, colour: str, **placing: object) -> None:
        if labelled:
            ax.text(x, y, text, {"ha": "center", "color": colour, "fontsize": font} | placing)

    drawn: dict[frozenset[str], int] = {}
    for shaft in driveline.shafts:
        ends = frozenset((shaft.start, shaft.end))
        nth = drawn[ends] = drawn.get(ends, -1) + 1
        if GROUND in ends:
            x, y = places[min(ends - {GROUND})]
            foot = (x + 0.27 * (-1) ** (nth + (x == 0)), y - 0.42)
            _join(ax, shaft, (x, y - 0.05), foot, 0)
            hatch(ax, *foot, 0.16)
            continue
        a, b = sorted(places[end] for end in ends)
        skips = abs(a[0] - b[0]) > 1 or (a[0] == b[0] and abs(a[1] - b[1]) > 1)
        x, y = _join(ax, shaft, a, b, 0.45 * skips + 0.2 * ((nth + 1) // 2) * (-1) ** nth)
        if not crowded and not nth and not shaft.name.startswith(f"{shaft.start}-{shaft.end}"):
            level = a[1] == b[1]
            write(
                x + 0.1 * (not level),
                y + 0.08 * level,
                literal(shaft.name),
                GREY,
                ha="center" if level else "left",
                fontsize=font - 1,
            )
    for gear in driveline.gears:
        (x0, y0), (x1, y1) = places[gear.start], places[gear.end]
        ax.plot([x0, x1], [y0, y1], color=ORANGE, lw=4, ls=(0, (0.6, 0.4)))
        text = f"{gear.ratio:.3g} : 1" if abs(gear.ratio) >= 1 else f"1 : {1 / gear.ratio:.3g}"
        if not crowded:
            write(
                (x0 + x1) / 2 + 0.12 * (y0 != y1),
                (y0 + y1) / 2 + 0.08 * (y0 == y1),
                text,
                "#8A5F00",
                ha="center" if y0 == y1 else "left",
            )
    for d in driveline.differentials:
        corners = np.array([places[name] for name in (d.carrier, *d.sides)])
        centre = corners.mean(axis=0)
        for corner in corners:
            ax.plot(*np.transpose([centre, corner]), color=PURPLE, lw=3)
        ax.plot(*centre, "D", color=PURPLE, ms=11)
    sizes = np.log([inertia for inertia in driveline.inertias.values() if inertia] or [1])
    for name, (x, y) in places.items():
        inertia, half = driveline.inertias[name], 0.05
        if inertia:
            half = 0.1 + 0.14 * (np.log(inertia) - sizes.min() + 1) / (np.ptp(sizes) + 1)
            ax.add_patch(Rectangle((x - 0.07, y - half), 0.14, 2 * half, fc=PALE, ec=BLUE, lw=1.5, zorder=3))
        else:
            ax.plot(x, y, "o", color=BLUE, mfc="white", zorder=3)
        turned = {"rotation": 35, "ha": "left", "rotation_mode": "anchor"} if crowded else {}
        side = -1 if y and (x - 1, y) not in places.values() and not crowded else 1  # a branch arrives from above
        write(
            x,
            y + side * (max(half, 0.17) + 0.04),
            literal(name),
            "black",
            va="bottom" if side > 0 else "top",
            bbox={"fc": "white", "ec": "none", "pad": 0.5},
            **turned,
        )
    margin = 0.5 + max(0, 5 - columns) / 2
    ax.set(xlim=(-margin, columns - 1 + margin), ylim=(0.45 - lines, 0.5 + 0.3 * crowded))
    ax.set_axis_off()
    return ax


def _join(ax: Axes, shaft: Shaft, a: tuple[float, float], b: tuple[float, float], sag: float) -> np.ndarray:
    """Draw a spring, a bar or a dashpot from a to b, set aside by ``sag``. Returns its middle."""
    start, end = np.array(a, float), np.array(b, float)
    length = np.hypot(*(end - start))
    along = (end - start) / length
    across = np.array([along[1], -along[0]])
    middle, reach = (start + end) / 2 + sag * across, min(0.22, 0.3 * length)
    coils = [
        middle + along * reach * s + across * 0.05 * (-1) ** i * (abs(s) < 1)
        for i, s in enumerate(np.linspace(-1, 1, 9))
    ]
    plain = shaft.inertia or not shaft.stiffness
    path = [start, start + sag * across, *([] if plain else coils), end + sag * across, end]
    ax.plot(
        *np.transpose(path),
        color=BLUE if shaft.inertia else GREY,
        lw=6 if shaft.inertia else 1.4,
        solid_capstyle="butt",
    )
    if shaft.damping and not shaft.stiffness:
        ax.plot(*middle, "s", color=GREY, mfc="white", ms=8)
    return middle
