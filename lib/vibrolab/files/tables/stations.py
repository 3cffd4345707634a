"""Joining the rows of a mass-elastic table into a driveline."""

import math

from scipy.cluster.hierarchy import DisjointSet

from ...models.driveline import Driveline
from ...models.errors import ModelError, unknown
from ...models.parts import GROUND, Gear, Shaft
from ..text import located
from .table import Station

END = "\0"  # no name can be this: nothing follows the row, which the To column may say as "end"


def join(rows: list[Station], title: str) -> Driveline:
    names, aliases = _names(rows)
    inertias, speeds = _inertias(rows, names)
    following = dict(zip(inertias, list(inertias)[1:]))
    shafts, gears, open_ends, joined = [], [], [], DisjointSet(inertias)
    for row, name in zip(rows, names):
        with located(f"row {row.row} ({name!r})"):
            stiffness, damping = _stiffness(row), row.values.get("damping", 0)
            other = _target(row.to, aliases) if row.to else following.get(name, END)
            if absolute := row.values.get("ground damping"):
                shafts.append(Shaft(name, GROUND, damping=absolute))
            if other == END:
                if damping or 0 < (stiffness or 0) < math.inf:
                    raise ModelError(
                        "Its stiffness or damping leads nowhere. Add the next row, or a To column that says 'ground'."
                    )
                continue
            ratio = 1 if other == GROUND else speeds[name] / speeds[other]
            if stiffness == math.inf or (ratio != 1 and not stiffness and (stiffness is None or not damping)):
                if damping or other == GROUND:
                    raise ModelError("A rigid joint cannot have damping or lead to the ground. Give it a stiffness.")
                if stiffness != math.inf and not row.to:
                    open_ends.append((row, name, other, ratio))
                    continue
                gears.append(Gear(name, other, ratio))
            elif stiffness or (damping and (stiffness == 0 or other == GROUND)):
                end = other
                if ratio != 1:  # the shaft turns at its own row's speed, up to a gear of no inertia
                    end = f"{name} to {other} mesh"
                    while end in inertias:
                        end += "'"
                    inertias[end] = 0.0
                    gears.append(Gear(end, other, ratio))
                shafts.append(Shaft(name, end, stiffness or 0, damping=damping))
            elif row.to or damping:
                raise ModelError(f"There is a gap: no stiffness joins it to {other!r}. For a damper alone, write 0.")
            else:
                open_ends.append((row, name, other, ratio))
                continue
            if other != GROUND:
                joined.merge(name, other)
    for row, name, other, ratio in open_ends:
        if ratio != 1:
            if not joined.merge(name, other):
                raise ModelError(
                    f"row {row.row} ({name!r}): It could be the end of a branch, or mesh with {other!r} "
                    f"and close a loop. Write 'end' or {other!r} in its To column."
                )
            gears.append(Gear(name, other, ratio))
    for row, name, other in zip(rows, names, names[1:]):
        if not joined.connected(name, other):
            raise ModelError(
                f"row {row.row} ({name!r}): There is a gap: no stiffness joins it to {other!r}. Fill it in."
            )
    return Driveline(inertias, shafts, gears=gears, name=title)


def _names(rows: list[Station]) -> tuple[list[str], list[dict[str, str]]]:
    """Each row's name, from the first column that tells the inertias apart, and what else To may call them."""
    options = [list(column) for column in zip(*(row.names for row in rows))] or [[""] * len(rows)]

    def tells_apart(column: list[str]) -> bool:
        own = [name for name, row in zip(column, rows) if "inertia" in row.values]
        return all(own) and len(set(own)) == len(own)

    chosen = next(filter(tells_apart, options), options[0])
    names = [name or f"I{i}" for i, name in enumerate(chosen, 1)]
    aliases = [dict(zip(column, names)) for column in [names, *filter(tells_apart, options)]]
    folded = {name.casefold(): name for name in names}
    return names, aliases + [folded] * (len(folded) == len(set(names)))


def _inertias(rows: list[Station], names: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    inertias, speeds, last = dict[str, float](), dict[str, float](), 1.0
    for row, name in zip(rows, names):
        with located(f"row {row.row} ({name!r})"):
            if name.lower() == GROUND:
                raise ModelError("The ground is not an inertia. Tie a row to it with a To column that says 'ground'.")
            if name in inertias:
                if "inertia" in row.values or row.values.get("speed", speeds[name]) != speeds[name]:
                    raise ModelError(
                        "This name is used twice. Rename it; or, for a second shaft, leave its inertia empty."
                    )
                continue
            if "inertia" not in row.values:
                raise ModelError("The inertia is missing. Write 0 for a junction that has none.")
            if "speed" not in row.values and last != 1:
                raise ModelError(f"The relative speed is missing, and could be 1 or {last:g}. Fill it in.")
            last = speeds[name] = row.values.get("speed", 1.0)
            inertias[name] = row.values["inertia"]
    return inertias, speeds


def _stiffness(row: Station) -> float | None:
    stiffness, flexibility = row.values.get("stiffness"), row.values.get("flexibility")
    if flexibility is None:
        return stiffness
    if stiffness is not None and (stiffness or flexibility) and abs(stiffness * flexibility - 1) > 0.01:
        raise ModelError("Its stiffness and its flexibility disagree. Check their units, or remove one.")
    return stiffness if stiffness is not None else 1 / flexibility if flexibility else math.inf


def _target(text: str, aliases: list[dict[str, str]]) -> str:
    for known in aliases:
        if text in known:
            return known[text]
    if text.lower() in (GROUND, "end"):
        return GROUND if text.lower() == GROUND else END
    if text.casefold() in aliases[-1]:
        return aliases[-1][text.casefold()]
    raise unknown("inertia in the To column", text, [*aliases[0], GROUND])
