"""An engine in the model file: ``[[engines]]``, with an ``[[engines.pressure]]`` for each speed."""

import json
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ..models.engine import Engine
from ..models.errors import ModelError, non_negative, positive
from .entries import Entry, block, check_keys, without_empty
from .pressure_file import load_pressure
from .text import located

NEEDED = ("cylinders", "strokes", "bore", "stroke", "rod", "reciprocating_mass")
OPTIONAL = ("name", "firing_order", "firing_deg", "misfiring", "highest_order")
FILE_OPTIONS = ("unit", "tdc_deg", "sheet", "decimal")
MOST_CURVES = 200


def engine_from(entry: Entry, folder: Path | None) -> Engine:
    check_keys(entry, needed=[*NEEDED, "pressure"], optional=OPTIONAL)
    curves = entry["pressure"]
    if not isinstance(curves, list) or not all(isinstance(curve, dict) for curve in curves):
        raise ModelError("Begin each pressure curve with [[engines.pressure]], in double brackets.")
    if len(curves) > MOST_CURVES:
        raise ModelError(f"It has more pressure curves than the limit of {MOST_CURVES}.")
    pressure = {}
    for number, curve in enumerate(curves, 1):
        with located(f"[[engines.pressure]] number {number}"):
            points = _curve(curve, folder)
            rpm = non_negative(curve["rpm"], "`rpm`")
            if rpm in pressure:
                raise ModelError(f"There is already a curve for {rpm:g} rpm.")
            pressure[rpm] = points
    arguments: Entry = entry | {"pressure": pressure}
    return Engine(**arguments)


def _curve(entry: Entry, folder: Path | None) -> tuple[Any, Any]:
    if "file" not in entry:
        if entry.keys() & {*FILE_OPTIONS, "factor"}:
            raise ModelError("`file` is missing. Without one, give only rpm, angle_deg and pascal.")
        check_keys(entry, needed=["rpm", "angle_deg", "pascal"], optional=["file"])
        return entry["angle_deg"], entry["pascal"]
    if entry.keys() & {"angle_deg", "pascal"}:
        raise ModelError("It has both a file and numbers of its own. Give one of them.")
    check_keys(entry, needed=["rpm", "file"], optional=[*FILE_OPTIONS, "factor"])
    if folder is None:
        raise ModelError(
            f"It takes its curve from {entry['file']!r}, which does not come with an upload. "
            "Put both files in one folder, and type the model file's path."
        )
    options = {key: entry[key] for key in FILE_OPTIONS if key in entry}
    angle_deg, pascal = load_pressure(folder / entry["file"].replace("\\", "/"), **options)
    return angle_deg, np.multiply(pascal, positive(entry.get("factor", 1), "`factor`"))


def engine_blocks(engine: Engine) -> list[str]:
    """The curves are written out, so that the file needs no other."""
    entry = without_empty({"name": engine.name}) | {key: getattr(engine, key) for key in NEEDED}
    entry |= without_empty({key: getattr(engine, key) for key in OPTIONAL})
    numbers: Entry = {key: entry.pop(key) for key in ("firing_order", "firing_deg", "misfiring") if key in entry}
    blocks = [block("[[engines]]", entry) + _lists(numbers)]
    for rpm, curve in engine.pressure.items():
        blocks.append(block("[[engines.pressure]]", {"rpm": rpm}) + _lists(curve._asdict()))
    return blocks


def _lists(entry: Entry) -> str:
    """Lists of numbers, many to a line."""
    lines = [f"{key} = {json.dumps(values)}" for key, values in entry.items()]
    return "".join(textwrap.fill(line, 100, subsequent_indent="    ", break_on_hyphens=False) + "\n" for line in lines)
