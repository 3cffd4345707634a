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

START_OF_CELLS = re.compile(r'"cells"\s*:\s*\[\s*')
COMMA = re.compile(r"\s*,\s*")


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


@dataclass(frozen=True)
class _Cell:
    """A cell that was handed in. ``name`` is nbgrader's for it, and ``id`` is Jupyter's."""

    name: str
    id: str
    kind: str
    text: str


def rebuild(data: bytes, source: Any, handout: Any) -> Submission:
    """Locked and test cells always come from the source. The student's own cells keep their places between them."""
    originals = {}
    blanks = {}
    for original, blank in zip(source.cells, handout.cells):
        if utils.is_locked(original) or utils.is_solution(original):
            originals[cell_name(original)] = original
            blanks[cell_name(original)] = blank.source
    cells, notes = _read_cells(data)
    copies, own_after = _sort_cells(cells, originals)

    steps = list(own_after[""])
    answers = {}
    faults = defaultdict(list)
    for name, original in originals.items():
        if not copies[name]:
            faults["Missing"].append(name)
        elif len(copies[name]) > 1:
            faults["Duplicated"].append(name)
        changed = [cell for cell in copies[name] if cell.text.strip() != blanks[name].strip()]
        if utils.is_solution(original):
            answers[name] = "\n\n".join(cell.text for cell in changed)
            steps += _answer_steps(original, changed, blanks[name])
        else:
            if any(cell.text.strip() != original.source.strip() for cell in changed):
                faults["Edited, and put back"].append(name)
            steps += _locked_steps(original)
        steps += own_after[name]

    if any(copies.values()):
        notes += [f"{fault}: {', '.join(names)}." for fault, names in faults.items()]
    else:
        notes.append("None of this assignment's cells is in the file.")
    return Submission(steps, answers, notes)


def _answer_steps(original: Any, changed: list[_Cell], blank: str) -> list[Step]:
    """The student's code for a question, or the handout's if they wrote none."""
    if original.cell_type != "code":
        return []
    name = cell_name(original)
    steps = [Step(name, cell.text) for cell in changed if cell.kind == "code"]
    return steps or [Step(name, blank)]


def _locked_steps(original: Any) -> list[Step]:
    if original.cell_type != "code" or "visible-check" in original.metadata.get("tags", []):
        return []
    test = original if utils.is_grade(original) else None
    return [Step(cell_name(original), original.source, test)]


def _sort_cells(cells: list[_Cell], originals: dict[str, Any]) -> tuple[dict[str, list[_Cell]], dict[str, list[Step]]]:
    """By the name of a source's cell: the student's copies of it, and their own code that follows it.

    Their code before any of the source's cells is under the name "".
    """
    name_by_id = {}
    for name, original in originals.items():
        if not str(original.get("id")).isdigit():  # a mere serial number could be any cell's
            name_by_id[original.get("id")] = name

    copies = defaultdict(list)
    own_after = defaultdict(list)
    last_name = ""
    for number, cell in enumerate(cells, 1):
        name = cell.name or name_by_id.get(cell.id, "")
        if name in originals:
            copies[name].append(cell)
            last_name = name
        elif cell.kind == "code" and cell.text.strip():
            own_after[last_name].append(Step(f"cell {number}", cell.text))
    return copies, own_after


def _read_cells(data: bytes) -> tuple[list[_Cell], list[str]]:
    """The notebook's cells, and a note if the file is damaged."""
    text = _decoded(data)
    notes = []
    try:
        entries = list(json.loads(text)["cells"])
    except (ValueError, KeyError, TypeError, RecursionError):
        entries = _whole_cells(text)
        notes.append(f"The file is cut off or damaged; {len(entries)} whole cells were recovered.")
    return [_as_cell(entry) for entry in entries], notes


def _decoded(data: bytes) -> str:
    is_utf8 = data.startswith(b"{") and not data.startswith(b"{\0")  # UTF-16 has a zero byte after the brace
    try:
        return decode(data, "utf-8" if is_utf8 else None)
    except ModelError:
        return data.decode("utf-8", "replace")


def _whole_cells(text: str) -> list[Any]:
    """The cells of a damaged file, up to the first that cannot be read."""
    entries = []
    decoder = json.JSONDecoder()
    gap = START_OF_CELLS.search(text)
    while gap:
        try:
            entry, end = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError):
            break
        entries.append(entry)
        gap = COMMA.match(text, end)
    return entries


def _as_cell(entry: Any) -> _Cell:
    """What can be read from an entry in the list of cells, however malformed it is."""
    source = _field(entry, "source")
    lines = source if isinstance(source, list) else [source]
    text = "".join(str(line) for line in lines)
    return _Cell(
        name=str(_field(entry, "metadata", "nbgrader", "grade_id")),
        id=str(_field(entry, "id")),
        kind=str(_field(entry, "cell_type")),
        text=text.encode("utf-8", "replace").decode(),  # JSON can hold half a character, which cannot be written
    )


def _field(entry: Any, *keys: str) -> Any:
    """The value that the keys lead to in nested dictionaries, or "" if there is none."""
    for key in keys:
        if not isinstance(entry, dict):
            return ""
        entry = entry.get(key, "")
    return entry
