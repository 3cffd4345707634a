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
    graded = [cell for cell in source.cells if utils.is_grade(cell)]
    worth = {
        cell_name(c): float(c.metadata.nbgrader.points)
        for c in graded
        if c.cell_type == "code" and not utils.is_solution(c)
    }
    written = {cell_name(c): float(c.metadata.nbgrader.points) for c in graded if utils.is_solution(c)}
    users = defaultdict(list)
    for student, result in results:
        users[result.id].append(student)

    rows: list[list[Any]] = [["student", "id", "score", "max_score", "note", *worth]]
    (folder / "feedback").mkdir(exist_ok=True)
    for student, result in results:
        points = [result.points.get(name, 0) for name in worth]
        others = [other for other in users[result.id] if other != student and result.id]
        note = " ".join(result.notes + [f"Same ID as {', '.join(others)}."] * bool(others))
        rows.append([student, result.id, sum(points), sum(worth.values()), note, *points])
        _write(folder / "feedback" / f"{student}.html", f"{title}: {student}", _feedback(result, worth))

    sections = []
    for name, points_possible in written.items():
        sections.append(f"<h2>{html.escape(name)} ({points_possible:g} points)</h2>")
        sections += [
            f"<h3>{html.escape(student)}</h3>{_quoted(result.answers.get(name))}" for student, result in results
        ]
    _write(folder / "written-answers.html", f"{title}: written answers", "\n".join(sections))
    csv.writer(table := io.StringIO()).writerows([map(_for_excel, row) for row in rows])
    write_whole(folder / "marks.csv", table.getvalue().encode("utf-8-sig", "replace"))


def _feedback(result: Result, worth: dict[str, float]) -> str:
    """Points and the student's own text. Nothing that a test holds or prints is in it."""
    rows = [(name, float(result.points.get(name, 0)), most) for name, most in worth.items()]
    total = f"{sum(row[1] for row in rows):g} of {sum(worth.values()):g} points, not counting the written answers"
    remarks = result.notes + [f"The code in {name} raised {error}." for name, error in result.errors.items()]
    parts = [Table(["Question", "Points", "Out of"], rows, total).html(len(rows))]
    parts += [f"<p>{html.escape(remark)}</p>" for remark in remarks]
    parts += [
        "<h2>What you handed in</h2>",
        *(f"<h3>{html.escape(name)}</h3>{_quoted(text)}" for name, text in result.answers.items()),
    ]
    return "\n".join(parts)


def _quoted(text: str | None) -> str:
    return f"<pre>{html.escape(text[:20_000])}</pre>" if text and text.strip() else "<p><i>No answer.</i></p>"


def _write(path: Path, title: str, body: str) -> None:
    write_whole(path, html_page(title, f"<h1>{html.escape(title)}</h1>\n{body}").encode("utf-8", "replace"))


def _for_excel(value: Any) -> str:
    """A spreadsheet would run text that begins like a formula. An apostrophe keeps it text."""
    if not isinstance(value, str):
        return f"{value:g}"
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + value[:5000]
