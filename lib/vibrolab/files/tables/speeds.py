"""How fast each row turns, however the table says it, and values that are referred to one speed."""

import re

from ...models.errors import ModelError
from .choices import to_type
from .headings import SPEEDS, SPRINGS
from .ledger import Ledger
from .records import Record
from .sheet import folded


def settle_speeds(records: list[Record], ledger: Ledger) -> None:
    """Give each record that has an inertia its relative speed, under the role "speed"."""
    role = next((role for record in records for role in record.values if role in SPEEDS), "speed")
    if role in ("reduction to next", "reduction from previous", "teeth"):
        _along_the_rows(records, role)
    elif role == "rpm":
        _from_rpm(records, ledger)
    else:
        _relative(records, role)


def _relative(records: list[Record], role: str) -> None:
    last = 1.0
    for record in records:
        if role in record.values:
            record.values["speed"] = record.values[role] if role == "speed" else 1 / record.values[role]
        elif record.values.get("inertia") is None or (record.values["inertia"] == 0 and last != 1):
            continue  # a shaft, which may take the speed of its ends
        elif last != 1:
            raise ModelError(f"{record.place}: The relative speed is missing, and could be 1 or {last:g}. Fill it in.")
        else:
            record.values["speed"] = 1.0
        if "inertia" in record.values:
            last = record.values["speed"]


def _from_rpm(records: list[Record], ledger: Ledger) -> None:
    given = [record for record in records if "rpm" in record.values]
    column = given[0].entries["rpm"].column
    last = None
    for record in records:
        if "rpm" in record.values:
            last = record.values["rpm"]
        elif not record.values.get("inertia"):
            continue
        elif last is None:
            raise ModelError(f"{record.place}: The speed under {column.text!r} is missing. Fill it in.")
        elif not column.settled:
            ledger.warn(
                f"Under {column.label}, a row with no speed is taken to turn as the one before it. "
                f"To confirm that: {to_type({column.key: 'Speed [rpm]'})}."
            )
        record.values["speed"] = last / given[0].values["rpm"]


def _along_the_rows(records: list[Record], role: str) -> None:
    if any(record.ends.keys() & {"to", "previous"} for record in records):
        raise ModelError("With branches, a ratio from row to row does not say enough. Give each row's relative speed.")
    ratios = _ratios_of_teeth(records) if role == "teeth" else [record.values.get(role, 1.0) for record in records]
    speed = 1.0
    for record, ratio in zip(records, ratios):
        if role == "reduction from previous":
            speed /= ratio
        record.values["speed"] = speed
        if role != "reduction from previous":
            speed /= ratio


def _ratios_of_teeth(records: list[Record]) -> list[float]:
    """Each row's speed over the next one's. Gears pair off; one in the middle with no shaft after it is an idler."""
    ratios = []
    is_driven = False
    for record, following in zip(records, [*records[1:], None]):
        teeth = record.values.get("teeth")
        next_teeth = following.values.get("teeth") if following else None
        if teeth and next_teeth and not (is_driven and record.stiffness):
            ratios.append(next_teeth / teeth)
            is_driven = True
        elif teeth and not is_driven:
            raise ModelError(f"{record.place}: It has teeth, but neither row beside it has. Give those of its mate.")
        else:
            ratios.append(1.0)
            is_driven = False
    return ratios


def reference_speed(records: list[Record], ledger: Ledger) -> float:
    """The speed to which values are referred: that of the row which a heading names, or else 1."""
    columns = {entry.column for record in records for entry in record.entries.values()}
    main = sorted((column for column in columns if column.role in ("inertia", *SPRINGS)), key=lambda c: c.index)
    referred = [column for column in main if column.heading.referred is not None]
    speeds = {abs(record.values["speed"]) for record in records if "speed" in record.values}
    if not referred or len(speeds) < 2:
        return min(speeds, default=1.0)
    is_certain = len(referred) == len(main) and all(re.match("ref[el]|at |bez", c.heading.referred or "") for c in main)
    if not is_certain and not all(column.settled for column in main):
        ledger.warn(
            f"{' and '.join(column.label for column in referred)}: these are taken as referred to one speed"
            f"{'' if len(referred) == len(main) else ', and the other values as each part’s own'}. "
            f"To confirm that: {to_type({column.key: column.heading.own() for column in main})}."
        )
    rpm = re.search(r"\d+", re.sub(r"[.,](?=\d{3})", "", referred[0].heading.referred or ""))
    for record in records:
        if rpm and int(rpm[0]) and "rpm" in record.values and "speed" in record.values:
            return record.values["speed"] * int(rpm[0]) / record.values["rpm"]
    named = set(re.findall(r"\w{3,}", referred[0].heading.referred or "")) - {"speed", "shaft", "the"}
    for record in records:
        if "speed" in record.values and not named.isdisjoint(re.findall(r"\w+", folded(record.label))):
            return record.values["speed"]
    return 1.0 if 1 in speeds else next(record.values["speed"] for record in records if "speed" in record.values)
