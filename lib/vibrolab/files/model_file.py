"""The model file: a driveline in TOML, format 1."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import tomli_w

from ..models.driveline import Driveline
from ..models.errors import ModelError, unknown
from ..models.parts import Differential, Gear, Operation, Order, Shaft, Tube
from .text import MOST_INERTIAS, located

FORMAT = 1
GEOMETRY = ("length", "outer_diameter", "shear_modulus", "inner_diameter", "density")
TEXT_KEYS = ("name", "from", "to", "carrier", "reference", "at")


def parse(text: str) -> Driveline:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ModelError(
            f"This is not valid TOML: {error}. Names need straight quotes, and numbers a decimal point."
        ) from None
    version = document.get("format", FORMAT)
    if type(version) is not int:
        raise ModelError(f"`format` must be a whole number with no quotes, not {version!r}.")
    if version != FORMAT:
        raise ModelError(
            f"This vibrolab reads `format = {FORMAT}`, not format {version!r}. A newer file needs a newer vibrolab."
        )
    _keys(document, ["format", "inertias"], ["name", "shafts", "gears", "differentials", "operation", "orders"])
    if not isinstance(document["inertias"], dict):
        raise ModelError("Write the inertias under one [inertias] heading, a line each: engine = 1.2")
    if len(document["inertias"]) > MOST_INERTIAS:
        raise ModelError(f"The model has more inertias than the limit of {MOST_INERTIAS}.")
    shafts, gears, differentials, orders = [], [], [], []
    for place, entry in _entries(document, "shafts"):
        with located(place):
            shafts.append(_shaft(entry))
    for place, entry in _entries(document, "gears"):
        with located(place):
            _keys(entry, ["from", "to", "ratio"])
            gears.append(Gear(entry["from"], entry["to"], entry["ratio"]))
    for place, entry in _entries(document, "differentials"):
        with located(place):
            differentials.append(Differential(**_keys(entry, ["carrier", "sides"], ["split"])))
    for place, entry in _entries(document, "orders"):
        with located(place):
            orders.append(Order(**_keys(entry, ["at", "order"], ["torque", "name"])))
    operation = None
    if orders or "operation" in document:
        with located("[operation]"):
            operation = Operation(
                **_keys(document.get("operation", {}), ["reference", "speed_rpm"], ["margin"]), orders=tuple(orders)
            )
    name = document.get("name", "")
    return Driveline(
        document["inertias"], shafts, gears=gears, differentials=differentials, operation=operation, name=name
    )


def _shaft(entry: dict[str, Any]) -> Shaft:
    geometry = {key: entry[key] for key in GEOMETRY if key in entry}
    _keys(entry, ["from", "to", *(GEOMETRY[:3] if geometry else [])], ["name", "stiffness", "damping", *GEOMETRY])
    if geometry and "stiffness" in entry:
        raise ModelError("It has both a stiffness and a geometry. Give one of them.")
    if not geometry and "stiffness" not in entry and not entry.get("damping"):
        raise ModelError("It has no stiffness, geometry or damping. Give it one.")
    tube, stiffness = Tube(**geometry) if geometry else None, entry.get("stiffness", 0)
    return Shaft(
        entry["from"], entry["to"], stiffness, damping=entry.get("damping", 0), name=entry.get("name", ""), tube=tube
    )


def _entries(document: dict[str, Any], kind: str) -> Iterator[tuple[str, dict[str, Any]]]:
    entries = document.get(kind, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ModelError(f"Begin each of the {kind} with [[{kind}]], in double brackets.")
    for number, entry in enumerate(entries, 1):
        label = entry.get("name") or "-".join(str(entry[end]) for end in ("from", "to") if end in entry)
        yield f"[[{kind}]] number {number}" + (f" ({label!r})" if label else ""), entry


def _keys(entry: Any, needed: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise ModelError("Write this once, under a heading in single brackets.")
    for key, value in entry.items():
        if key not in needed and key not in optional:
            raise unknown("key", key, [*needed, *optional])
        if key in TEXT_KEYS and not isinstance(value, str):
            raise ModelError(f"`{key}` must be a name in quotes, not {value!r}.")
    for key in needed:
        if key not in entry:
            raise ModelError(
                f"`{key}` is missing." + (f" Begin the file with `format = {FORMAT}`." * (key == "format"))
            )
    return entry


def render(driveline: Driveline) -> str:
    """The file's text. Floats are written with every digit, so it loads back as the same model."""

    def block(heading: str, entry: dict[str, Any]) -> str:
        return f"{heading}\n{tomli_w.dumps(entry)}"

    def given(**values: Any) -> dict[str, Any]:
        return {key: value for key, value in values.items() if value}

    blocks = [tomli_w.dumps(given(format=FORMAT, name=driveline.name)), block("[inertias]", dict(driveline.inertias))]
    for s in driveline.shafts:
        size = given(**asdict(s.tube)) if s.tube else {"stiffness": s.stiffness}
        blocks.append(
            block("[[shafts]]", {"name": s.name, "from": s.start, "to": s.end} | size | given(damping=s.damping))
        )
    blocks += [block("[[gears]]", {"from": g.start, "to": g.end, "ratio": g.ratio}) for g in driveline.gears]
    blocks += [block("[[differentials]]", asdict(d)) for d in driveline.differentials]
    if run := driveline.operation:
        blocks.append(
            block("[operation]", {"reference": run.reference, "speed_rpm": run.speed_rpm, "margin": run.margin})
        )
        blocks += [block("[[orders]]", given(**asdict(order))) for order in run.orders]
    return "\n".join(blocks)
