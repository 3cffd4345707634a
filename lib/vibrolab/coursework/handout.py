"""From an assignment's source to the handout, with nbgrader."""

import copy
import hashlib
import re
from pathlib import Path
from typing import Any

import nbformat
from nbgrader import preprocessors, utils
from nbgrader.nbgraderformat import ValidationError

from ..files.text import decode, located, read_bytes, write_whole
from ..models.errors import ModelError, unknown
from ..teaching.lab import NOTEBOOKS

ID_CELL = "student-id"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
STRAY_MARKER = re.compile(r"^\W*(BEGIN|END)[ _]+(SOLUTION|HIDDEN[ _]+TESTS?)\W*$", re.IGNORECASE | re.MULTILINE)


def source_path(name: str) -> Path:
    bundled = {path.stem: path for path in sorted(NOTEBOOKS.glob("coursework/*.ipynb"))}
    if name in bundled:
        return bundled[name]
    for path in (Path(name), Path(f"{name}.ipynb")):
        if path.is_file():
            return path
    raise ModelError(f"{unknown('assignment', name, bundled)} Or give the path of your own source.")


def cell_name(cell: Any) -> str:
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def read_source(path: Path) -> tuple[Any, Any]:
    """The source, and its handout: the same cells with no solution, hidden test, mark scheme or output."""
    with located(path.name):
        text = decode(read_bytes(path))
        try:
            source = nbformat.reads(text, 4)
            is_handout = "vibrolab_handout" in source.metadata
            source.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
            handout = _without_answers(source)
        except (ValueError, RuntimeError, AttributeError, ValidationError) as error:
            raise ModelError(f"This is not a valid nbgrader source: {str(error)[:300]}") from None
        if not any(utils.is_grade(cell) for cell in source.cells):
            raise ModelError("It has no graded cell. Mark the tests and the answers with nbgrader's cell metadata.")
        if is_handout:
            raise ModelError("This is a handout, which has no hidden tests. Give the source that it was made from.")
        for number, cell in enumerate(handout.cells, 1):
            if cell_name(cell) == ID_CELL:
                cell.source = 'STUDENT_ID = ""  # type your student ID between the quotes'
            marker = STRAY_MARKER.search(cell.source)
            if marker:
                stray = marker.group().strip()
                raise ModelError(f"Cell {number} has a stray {stray!r}, and would give its answer away.")
    return source, handout


def _without_answers(source: Any) -> Any:
    handout = copy.deepcopy(source)
    resources: dict[str, Any] = {}
    for step in (
        preprocessors.CheckCellMetadata(),
        preprocessors.LockCells(),
        preprocessors.ClearSolutions(code_stub={"python": "pass  # YOUR CODE HERE"}),
        preprocessors.ClearHiddenTests(),
        preprocessors.ClearMarkScheme(),
        preprocessors.ClearOutput(),
    ):
        handout, resources = step.preprocess(handout, resources)
    return handout


def _digest(notebook: Any) -> str:
    texts = [cell.source for cell in notebook.cells]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def _is_blank_handout(path: Path) -> bool:
    try:
        notebook = nbformat.read(path, 4)
        return notebook.metadata.get("vibrolab_handout") == _digest(notebook)
    except (ValueError, AttributeError, ValidationError):
        return False


def assign(name: str, folder: Path) -> Path:
    """Write ``folder/NAME.ipynb``. An earlier handout is replaced only if nobody has written in it."""
    source = source_path(name)
    _, handout = read_source(source)
    handout.metadata["vibrolab_handout"] = _digest(handout)
    target = folder / f"{source.stem}.ipynb"
    if target.exists() and not _is_blank_handout(target):
        raise ModelError(f"{target} exists and is not a blank handout. Move it, or choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(target, (nbformat.writes(handout) + "\n").encode())
    return target
