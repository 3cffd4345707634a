"""The model file: a driveline in TOML, format 1."""

import tomllib
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TypeVar

import tomli_w

from ..models.driveline import Driveline
from ..models.errors import ModelError
from ..models.parts import Differential, Gear, Operation, Order, Shaft, Tube
from .engine_entries import engine_blocks, engine_from
from .entries import FORMAT, Entry, block, check_keys, without_empty
from .text import MOST_INERTIAS, located

NEEDED_GEOMETRY = ("length", "outer_diameter", "shear_modulus")
GEOMETRY = (*NEEDED_GEOMETRY, "inner_diameter", "density")
DIAMETERS = ("outer_diameter", "inner_diameter")
SHAFT_OPTIONS = ("damping", "loss_factor", "torque_limit")
Part = TypeVar("Part")


def parse(text: str, folder: Path | None = None) -> Driveline:
    """``folder`` is where the file lies, and so where the files that it names are sought."""
    document = _document(text)
    inertias = _inertias(document)
    shafts = _parts(document, "shafts", _shaft)
    gears = _parts(document, "gears", _gear)
    differentials = _parts(document, "differentials", _differential)
    operation = _operation(document, folder)
    name = document.get("name", "")
    return Driveline(inertias, shafts, gears=gears, differentials=differentials, operation=operation, name=name)


def _document(text: str) -> Entry:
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
    check_keys(
        document,
        needed=["format", "inertias"],
        optional=["name", "shafts", "gears", "differentials", "operation", "orders", "engines"],
    )
    return document


def _inertias(document: Entry) -> dict[str, float]:
    inertias = document["inertias"]
    if not isinstance(inertias, dict):
        raise ModelError("Write the inertias under one [inertias] heading, a line each: engine = 1.2")
    if len(inertias) > MOST_INERTIAS:
        raise ModelError(f"The model has more inertias than the limit of {MOST_INERTIAS}.")
    return inertias


def _parts(document: Entry, kind: str, build: Callable[[Entry], Part]) -> list[Part]:
    """A part for each ``[[kind]]`` of the file."""
    entries = document.get(kind, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ModelError(f"Begin each of the {kind} with [[{kind}]], in double brackets.")
    parts = []
    for number, entry in enumerate(entries, 1):
        with located(_place(kind, number, entry)):
            parts.append(build(entry))
    return parts


def _place(kind: str, number: int, entry: Entry) -> str:
    place = f"[[{kind}]] number {number}"
    ends = [str(entry[end]) for end in ("from", "to") if end in entry]
    label = entry.get("name") or "-".join(ends)
    return f"{place} ({label!r})" if label else place


def _shaft(entry: Entry) -> Shaft:
    geometry = {key: entry[key] for key in GEOMETRY if key in entry}
    options = {key: entry[key] for key in ("name", *SHAFT_OPTIONS) if key in entry}
    if "stiffness" in entry and set(geometry) <= set(DIAMETERS):  # beside a stiffness they only give the stress
        options, geometry = options | geometry, {}
    needed = ["from", "to"]
    if geometry:
        needed += NEEDED_GEOMETRY
    check_keys(entry, needed, optional=["name", "stiffness", *SHAFT_OPTIONS, *GEOMETRY])
    if geometry and "stiffness" in entry:
        raise ModelError("It has both a stiffness and a geometry. Give one of them.")
    if not geometry and "stiffness" not in entry and not entry.get("damping"):
        raise ModelError("It has no stiffness, geometry or damping. Give it one.")
    tube = Tube(**geometry) if geometry else None
    return Shaft(entry["from"], entry["to"], entry.get("stiffness", 0), tube=tube, **options)


def _gear(entry: Entry) -> Gear:
    check_keys(entry, needed=["from", "to", "ratio"])
    return Gear(entry["from"], entry["to"], entry["ratio"])


def _differential(entry: Entry) -> Differential:
    check_keys(entry, needed=["carrier", "sides"], optional=["split"])
    return Differential(**entry)


def _order(entry: Entry) -> Order:
    check_keys(entry, needed=["at", "order"], optional=["torque", "exponent", "name"])
    return Order(**entry)


def _operation(document: Entry, folder: Path | None) -> Operation | None:
    orders = _parts(document, "orders", _order)
    engines = _parts(document, "engines", partial(engine_from, folder=folder))
    if not orders and not engines and "operation" not in document:
        return None
    entry = document.get("operation", {})
    with located("[operation]"):
        check_keys(entry, needed=["reference", "speed_rpm"], optional=["margin"])
        return Operation(**entry, orders=orders, engines=engines)


def render(driveline: Driveline) -> str:
    """The file's text. Floats are written with every digit, so it loads back as the same model."""
    opening = without_empty({"format": FORMAT, "name": driveline.name})
    blocks = [tomli_w.dumps(opening), block("[inertias]", dict(driveline.inertias))]
    for shaft in driveline.shafts:
        blocks.append(block("[[shafts]]", _shaft_entry(shaft)))
    for gear in driveline.gears:
        blocks.append(block("[[gears]]", {"from": gear.start, "to": gear.end, "ratio": gear.ratio}))
    for differential in driveline.differentials:
        blocks.append(block("[[differentials]]", asdict(differential)))
    operation = driveline.operation
    if operation:
        entry = {"reference": operation.reference, "speed_rpm": operation.speed_rpm, "margin": operation.margin}
        blocks.append(block("[operation]", entry))
        for order in operation.orders:
            blocks.append(block("[[orders]]", without_empty(asdict(order))))
        for engine in operation.engines:
            blocks += engine_blocks(engine)
    return "\n".join([*_open_warnings(driveline), *blocks])


def _open_warnings(driveline: Driveline) -> list[str]:
    """What was not settled about the table stays with its model, as comments."""
    warnings = driveline.origin.warnings if driveline.origin else ()
    return ["# Warning: " + "".join(char if char.isprintable() else " " for char in warning) for warning in warnings]


def _shaft_entry(shaft: Shaft) -> Entry:
    entry: Entry = {"name": shaft.name, "from": shaft.start, "to": shaft.end}
    if shaft.tube:
        entry.update(without_empty(asdict(shaft.tube)))
    else:
        entry["stiffness"] = shaft.stiffness
    return entry | without_empty({key: getattr(shaft, key) for key in (*DIAMETERS, *SHAFT_OPTIONS)})
