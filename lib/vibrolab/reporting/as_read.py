"""A driveline's tables, with the file's own figure beside each value in SI."""

from ..models.display import Table
from ..models.driveline import Driveline


def as_read(driveline: Driveline) -> list[Table]:
    origin = driveline.origin
    if origin is None:
        return driveline.tables()
    figures = {(figure.part, figure.quantity): figure for figure in origin.figures}

    def written(part: str, quantity: str, value: float) -> str:
        figure = figures.get((part, quantity))
        if figure is None:
            return ""
        return figure.written if figure.value == value else "changed since"

    columns = [(theirs, ours or "not read") for theirs, ours in origin.columns]
    speeds = driveline.speeds()
    inertias = [
        (name, written(name, "inertia", value), value, "not settled" if speeds[name] is None else speeds[name])
        for name, value in driveline.inertias.items()
    ]
    headings = ["Shaft", "From", "To", "In the file", "Stiffness [N·m/rad]"]
    if any(shaft.damping for shaft in driveline.shafts):
        headings += ["In the file", "Damping [N·m·s/rad]"]
    shafts = []
    for shaft in driveline.shafts:
        spring = (written(shaft.name, "stiffness", shaft.stiffness), shaft.stiffness)
        damper = (written(shaft.name, "damping", shaft.damping), shaft.damping or "")
        shafts.append((shaft.name, shaft.start, shaft.end, *spring, *damper)[: len(headings)])
    tables = [
        Table(["Column", "Read as"], columns, origin.source),
        Table(["Inertia", "In the file", "Value [kg·m²]", "Relative speed"], inertias),
        Table(headings, shafts),
    ]
    others = [table for table in driveline.tables() if table.headings[0] not in ("Inertia", "Shaft")]
    return [table for table in tables if table.rows] + others
