"""What marking leaves behind: the table of marks, a page for each student, and the written answers."""

import csv
import html
import io
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbgrader import utils

from ..files.text import write_whole
from ..models.display import Table, html_page
from .handout import cell_name


@dataclass
class Result:
    id: str = ""
    points: dict[str, float] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def write_results(folder: Path, title: str, source: Any, results: list[tuple[str, Result]]) -> None:
    worth, written = _questions(source)
    (folder / "feedback").mkdir(exist_ok=True)
    for student, result in results:
        _write(folder / "feedback" / f"{student}.html", f"{title}: {student}", _feedback(result, worth))
    _write(folder / "written-answers.html", f"{title}: written answers", _written_answers(results, written))
    write_whole(folder / "marks.csv", _marks(results, worth).encode("utf-8-sig", "replace"))


def _questions(source: Any) -> tuple[dict[str, float], dict[str, float]]:
    """The points that each test is worth, and those of each written answer."""
    tests = {}
    written = {}
    for cell in source.cells:
        if not utils.is_grade(cell):
            continue
        if utils.is_solution(cell):
            written[cell_name(cell)] = float(cell.metadata.nbgrader.points)
        elif cell.cell_type == "code":
            tests[cell_name(cell)] = float(cell.metadata.nbgrader.points)
    return tests, written


def _marks(results: list[tuple[str, Result]], worth: dict[str, float]) -> str:
    """The table of marks, as CSV."""
    students_with_id = defaultdict(list)
    for student, result in results:
        if result.id:
            students_with_id[result.id].append(student)

    rows: list[list[Any]] = [["student", "id", "score", "max_score", "note", *worth]]
    for student, result in results:
        points = [result.points.get(name, 0) for name in worth]
        notes = list(result.notes)
        others = [other for other in students_with_id[result.id] if other != student]
        if others:
            notes.append(f"Same ID as {', '.join(others)}.")
        rows.append([student, result.id, sum(points), sum(worth.values()), " ".join(notes), *points])

    table = io.StringIO()
    writer = csv.writer(table)
    for row in rows:
        writer.writerow([_for_excel(value) for value in row])
    return table.getvalue()


def _written_answers(results: list[tuple[str, Result]], written: dict[str, float]) -> str:
    sections = []
    for name, points in written.items():
        sections.append(f"<h2>{html.escape(name)} ({points:g} points)</h2>")
        for student, result in results:
            sections.append(_quoted(student, result.answers.get(name)))
    return "\n".join(sections)


def _feedback(result: Result, worth: dict[str, float]) -> str:
    """Points and the student's own text. Nothing that a test holds or prints is in it."""
    rows = [(name, float(result.points.get(name, 0)), most) for name, most in worth.items()]
    score = sum(points for _, points, _ in rows)
    total = f"{score:g} of {sum(worth.values()):g} points, not counting the written answers"
    remarks = result.notes + [f"The code in {name} raised {error}." for name, error in result.errors.items()]
    parts = [Table(["Question", "Points", "Out of"], rows, total).html(len(rows))]
    parts += [f"<p>{html.escape(remark)}</p>" for remark in remarks]
    parts.append("<h2>What you handed in</h2>")
    parts += [_quoted(name, answer) for name, answer in result.answers.items()]
    return "\n".join(parts)


def _quoted(heading: str, answer: str | None) -> str:
    title = f"<h3>{html.escape(heading)}</h3>"
    if not answer or not answer.strip():
        return f"{title}<p><i>No answer.</i></p>"
    return f"{title}<pre>{html.escape(answer[:20_000])}</pre>"


def _write(path: Path, title: str, body: str) -> None:
    write_whole(path, html_page(title, f"<h1>{html.escape(title)}</h1>\n{body}").encode("utf-8", "replace"))


def _for_excel(value: Any) -> str:
    """A spreadsheet would run text that begins like a formula. An apostrophe keeps it text."""
    if not isinstance(value, str):
        return f"{value:g}"
    text = value[:5000]
    if value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + text
    return text
