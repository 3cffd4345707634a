"""From whatever a student handed in to the cells that are run: their answers among the source's own tests."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from nbgrader import utils

from ..files.text import decode
from ..models.errors import ModelError
from .handout import cell_name


@dataclass(frozen=True)
class Step:
    """A piece of code to run. ``test`` is the source's cell, if this one gives marks."""

    name: str
    code: str
    test: Any = None


@dataclass(frozen=True)
class Submission:
    steps: list[Step]
    answers: dict[str, str]
    notes: list[str]


def _cells(data: bytes, notes: list[str]) -> list[Any]:
    """The notebook's cells; of a file that was cut off, those that are whole."""
    try:
        text = decode(data, "utf-8" if data.startswith(b"{") and 0 not in data[:2] else None)
    except ModelError:
        text = data.decode("utf-8", "replace")
    try:
        return list(json.loads(text)["cells"])
    except (ValueError, KeyError, TypeError, RecursionError):
        cells, decoder = [], json.JSONDecoder()
    gap = re.compile(r'"cells"\s*:\s*\[\s*').search(text)
    while gap:
        try:
            cell, end = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError):
            break
        cells.append(cell)
        gap = re.compile(r"\s*,\s*").match(text, end)
    notes.append(f"The file is cut off or damaged; {len(cells)} whole cells were recovered.")
    return cells


def _parts(cell: Any) -> tuple[str, str, str, str]:
    """A cell's nbgrader name, id, type and text, however malformed it is."""

    def get(entry: Any, key: str) -> Any:
        return entry.get(key, "") if isinstance(entry, dict) else ""

    text = get(cell, "source")
    text = "".join(map(str, text)) if isinstance(text, list) else str(text)
    name = get(get(get(cell, "metadata"), "nbgrader"), "grade_id")
    return str(name), str(get(cell, "id")), str(get(cell, "cell_type")), text.encode("utf-8", "replace").decode()


def rebuild(data: bytes, source: Any, handout: Any) -> Submission:
    """Locked and test cells always come from the source. The student's own cells keep their places between them."""
    notes: list[str] = []
    named = {
        cell_name(cell): (cell, blank)
        for cell, blank in zip(source.cells, handout.cells)
        if utils.is_locked(cell) or utils.is_solution(cell)
    }
    by_id = {cell.get("id"): name for name, (cell, _) in named.items() if not str(cell.get("id")).isdigit()}
    copies, after, last = defaultdict(list), defaultdict(list), ""
    for number, (name, identity, kind, text) in enumerate(map(_parts, _cells(data, notes)), 1):
        if (name := name or by_id.get(identity, "")) in named:
            copies[last := name].append((kind, text))
        elif kind == "code" and text.strip():
            after[last].append(Step(f"cell {number}", text))

    steps, answers, faults = after[""], {}, defaultdict(list)
    for name, (cell, blank) in named.items():
        changed = [(kind, text) for kind, text in copies[name] if text.strip() != blank.source.strip()]
        if len(copies[name]) != 1:
            faults["Duplicated" if copies[name] else "Missing"].append(name)
        if utils.is_solution(cell):
            answers[name] = "\n\n".join(text for _, text in changed)
            code = [text for kind, text in changed if kind == "code"] or [blank.source]
            steps += [Step(name, text) for text in code if cell.cell_type == "code"]
        else:
            if any(text.strip() != cell.source.strip() for _, text in changed):
                faults["Edited, and put back"].append(name)
            if cell.cell_type == "code" and "visible-check" not in cell.metadata.get("tags", []):
                steps.append(Step(name, cell.source, cell if utils.is_grade(cell) else None))
        steps += after[name]
    if len(faults["Missing"]) == len(named):
        return Submission(steps, answers, [*notes, "None of this assignment's cells is in the file."])
    return Submission(
        steps, answers, notes + [f"{fault}: {', '.join(names)}." for fault, names in faults.items() if names]
    )
