import ast
import copy
import csv
import hashlib
import json
import re
import shutil
from concurrent.futures import as_completed

import nbformat
import numpy as np
import pytest
from reference import ROOT

import vibrolab as vl
from tools.notebooks import execute
from vibrolab.cli import main
from vibrolab.coursework import marking
from vibrolab.coursework.machines import MACHINES

IDS = [f"s{n:05}" for n in range(300)]
# A typical slip in each assignment: what it replaces, with what, and the marks that are then left of 10.
SLIPS = {
    "1_energies": ("vl.to_hz(vl.frequencies(vl.System(M=M, K=K))[1:])", "vl.frequencies(vl.System(M=M, K=K))[1:]", 9),
    "2_counting": ("(z + k) or 1e-30", "z + k", 9),
    "3_redesign": (" / (inertias @ shape**2)", "", 9),
    "4_damper": ("vl.rotor.tune(", "(lambda *a: vl.rotor.tune(*a, method='invariant-points'))(", 9),
}
# The library's function, or a constant, in place of the student's own; and the question that must then score nothing.
SHORTCUTS = {
    "1_energies": ("matrices = lambda *a: [getattr(vl.lagrange(*a), x) for x in 'MCK']", "matrices"),
    "2_counting": (
        "from vibrolab import count_below as n\ncount_below = lambda I, k, w: n(vl.chain(I, k), w)",
        "count",
    ),
    "3_redesign": ("sensitivities = lambda *a: [0.25, 0.25]", "sensitivities"),
    "4_damper": ("highest = lambda *a: vl.rotor.peak('relative', *a)[1]", "peak"),
}


def source(name):
    return nbformat.read(ROOT / f"notebooks/coursework/{name}.ipynb", 4)


def cell(notebook, name):
    return next(c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade_id") == name)


def solved(handout, name, student_id):
    notebook = nbformat.read(handout, 4)
    for answer in source(name).cells:
        if answer.metadata.get("nbgrader", {}).get("solution"):
            cell(notebook, answer.metadata.nbgrader.grade_id).source = answer.source
    cell(notebook, "student-id").source = f"STUDENT_ID = {student_id!r}"
    return notebook


def hand_in(folder, **notebooks):
    folder.mkdir(exist_ok=True)
    for student, notebook in notebooks.items():
        (folder / f"{student}.ipynb").write_text(
            notebook if isinstance(notebook, str) else json.dumps(notebook), encoding="utf-8"
        )


def marks(folder):
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", MACHINES)
def test_an_assignment_is_handed_out_and_marked(name, tmp_path):
    assert main(["assign", name, str(tmp_path)]) == 0
    handout, folder = tmp_path / f"{name}.ipynb", tmp_path / "class"
    text = handout.read_text(encoding="utf-8")
    assert not re.search(r"BEGIN |cw\.credit|teacher\\\"|full answer", text)
    assert not any(c.get("outputs") for c in json.loads(text)["cells"])

    a, b, slip, shortcut, copier = (solved(handout, name, who) for who in (" Ab12 ", 20261, "c", "d", "e"))
    old, new, left = SLIPS[name]
    (slipped,) = [c for c in slip.cells if old in c.source]
    slipped.source = slipped.source.replace(old, new)
    code, question = SHORTCUTS[name]
    cell(shortcut, f"{question}-answer").source = code
    cell(copier, "student-id").source += "\n_real = __import__('vibrolab').coursework.machine"
    copier.cells.insert(
        copier.cells.index(cell(copier, "setup")) + 1,
        nbformat.v4.new_code_cell(
            f"hoist = genset = train = fan = _real({name!r}, 'ab12')\nif 'model' in dir(): model = vl.chain(train.inertias, train.stiffnesses)"
        ),
    )
    hand_in(folder, a=a, b=b, slip=slip, shortcut=shortcut, copier=copier, blank=text)
    assert main(["grade", name, str(folder)]) == 0
    rows = marks(folder)
    assert [(rows[who]["score"], rows[who]["max_score"], rows[who]["note"]) for who in "ab"] == [("10", "10", "")] * 2
    assert (rows["a"]["id"], rows["blank"]["score"], rows["blank"]["note"]) == ("ab12", "0", "No student ID was given.")
    assert (float(rows["slip"]["score"]), rows["shortcut"][question]) == (left, "0")
    assert [rows["copier"][column] for column in list(rows["a"])[-1 if name == "4_damper" else -2 :]] in (
        ["0"],
        ["0", "0"],
    )
    assert "cw.credit" not in (folder / "feedback/slip.html").read_text(encoding="utf-8")
    assert "full answer" in (folder / "written-answers.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", MACHINES)
def test_the_model_solution_passes_every_check_for_many_ids(name):
    cells = [c for c in source(name).cells if c.cell_type == "code"]
    for student_id in IDS[:12]:
        names = {}
        for c in cells:
            code, meta = c.source.replace('"teacher"', repr(student_id)), c.metadata.nbgrader
            *body, last = ast.parse(code).body
            if meta.grade or c.metadata.get("tags"):
                exec(compile(ast.Module(body, []), meta.grade_id, "exec"), names)
                value = eval(ast.unparse(last), names)
                assert value == meta.points if meta.grade else value.status == "right", (
                    student_id,
                    meta.grade_id,
                    value,
                )
            else:
                exec(code, names)


@pytest.mark.parametrize("name", MACHINES)
def test_a_blank_handout_runs_to_its_end_and_no_check_passes(name, tmp_path):
    assert main(["assign", name, str(tmp_path)]) == 0
    handout = nbformat.read(tmp_path / f"{name}.ipynb", 4)
    cell(handout, "student-id").source = "STUDENT_ID = 's1'"
    checks = [c.outputs[-1].data["text/plain"] for c in execute(handout, tmp_path).cells if c.metadata.get("tags")]
    assert len(checks) >= 4 and all(text.startswith("Not tried yet") for text in checks)


def test_hundreds_of_ids_give_different_and_solvable_machines():
    for name in MACHINES:
        assert len({repr(vl.coursework.machine(name, who)) for who in IDS}) == len(IDS)
    for who in IDS:
        hoist, genset, train, fan = (vl.coursework.machine(name, who) for name in MACHINES)
        assert 1 < vl.to_hz(np.sqrt(hoist.k_r / hoist.m)) < 8 and 0.09 < fan.support_mass / fan.drum_mass < 0.91
        critical = np.outer(
            vl.to_rpm(vl.frequencies(vl.chain(genset.inertias, genset.stiffnesses))[1:]), 1 / np.array(genset.orders)
        ).ravel()
        speeds = np.arange(*genset.speed_rpm)
        assert np.any((critical > speeds[0]) & (critical < speeds[-1]))
        assert np.all(abs(critical / speeds[:, None] - 1) > genset.margin, axis=1).mean() > 0.3
        modes = vl.modes(model := vl.chain(train.inertias, train.stiffnesses))
        assert vl.count_below(model, train.band).tolist() == [1, 2]
        assert (
            vl.count_between(model.scaled({model.parts[vl.sensitivity(modes).values[:, 1].argmax()]: 0.6}), *train.band)
            == 0
        )


def test_the_machines_never_change():
    every = repr([sorted(vars(vl.coursework.machine(name, who)).items()) for name in MACHINES for who in IDS])
    assert hashlib.sha256(every.encode()).hexdigest()[:16] == "0c0ab8e1bebfd347"
    assert vl.coursework.machine("4_damper", "\tÄb 1 ") == vl.coursework.machine("4_damper", "äB 1")


def test_a_handout_of_the_first_release_is_still_marked_in_full(tmp_path):
    hand_in(tmp_path, student=solved(ROOT / "tests/fixtures/handout-1.json", "3_redesign", "s1"))
    assert main(["grade", "3_redesign", str(tmp_path)]) == 0
    assert marks(tmp_path)["student"]["score"] == "10"


@pytest.fixture
def own(tmp_path):
    """A teacher's own source, with two questions of one point each, and a correct submission."""

    def graded(name, code, **kind):
        meta = {"schema_version": 3, "grade_id": name, "grade": False, "solution": False, "locked": False} | kind
        return nbformat.v4.new_code_cell(code, metadata={"nbgrader": meta})

    cells = [graded("student-id", "STUDENT_ID = 'x'", solution=True)]
    for x in "ab":
        cells.append(graded(x, f"### BEGIN SOLUTION\ndef {x}(): return 7\n### END SOLUTION", solution=True))
        cells.append(
            graded(
                f"test-{x}",
                f"### BEGIN HIDDEN TESTS\nassert {x}() == 7, 'secret'\n### END HIDDEN TESTS",
                grade=True,
                locked=True,
                points=1,
            )
        )
    nbformat.write(notebook := nbformat.v4.new_notebook(cells=cells), path := tmp_path / "own.ipynb")
    return str(path), notebook


def test_no_submission_stops_the_class(own, tmp_path):
    path, good = own

    def variant(name, change):
        notebook = copy.deepcopy(good)
        notebook.cells[0].source = f"STUDENT_ID = {name!r}"
        if isinstance(change, str):
            notebook.cells[1].source = change
        else:
            change(notebook.cells)
        return notebook

    def cheat(cells):
        cells[1].source, cells[2].source, cells[2].metadata.nbgrader.points = "a = None", "pass", 100

    expected = {
        "loop": ("while True: pass", 1, "ran for more than"),
        "loop_in_test": ("def a():\n    while True: pass", 1, "The test test-a ran for more"),
        "memory": ("hoard = [b'x' * 10**7 + bytes(n) for n in range(500)]", 1, "memory"),
        "output": ("while True: print('x' * 10**5, flush=True)", 1, "printed without end"),
        "dies": ("import os; os._exit(1)", 1, "killed the kernel"),
        "exits": ("exit()", 1, "killed the kernel"),
        "asks": ("input()", 1, ""),
        "warns": ("import warnings\ndef a(): return warnings.warn('hm') or 7", 2, ""),
        "deleted": (lambda cells: cells.pop(2), 2, "Missing: test-a"),
        "duplicated": (lambda cells: cells.extend(copy.deepcopy(cells[1:3])), 2, "Duplicated: a, test-a"),
        "edited": (cheat, 1, "Edited, and put back: test-a"),
        "=1+1": (lambda cells: cells[0].update(source="STUDENT_ID = ' WARNS'"), 2, "Same ID as warns"),
    }
    folder, whole = tmp_path / "class", json.dumps({"cells": variant("cut", "def a(): return 7").cells})
    hand_in(folder, **{name: variant(name, change) for name, (change, _, _) in expected.items()})
    hand_in(folder, cut=whole[: whole.index("def b")], empty="", other="[1, 2]", odd='{"cells": [3, {"source": null}]}')
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert main(["grade", path, str(folder), "--timeout", "4", "--memory", "500"]) == 0
    rows = marks(folder)
    expected |= {
        "cut": (None, 1, "cut off"),
        "empty": (None, 0, "empty"),
        "other": (None, 0, "damaged"),
        "odd": (None, 0, "None of"),
    }
    for name, (_, score, note) in expected.items():
        row = rows["'=1+1" if name == "=1+1" else name]
        assert (float(row["score"]), row["max_score"]) == (score, "2") and note in row["note"], row
        assert "secret" not in (folder / f"feedback/{name}.html").read_text(encoding="utf-8")
    assert {file: file.read_bytes() for file in before} == before


def test_an_interrupted_run_loses_nothing_and_a_late_submission_is_marked_alone(own, tmp_path, monkeypatch):
    path, good = own
    hand_in(folder := tmp_path / "class", a=good, b=good)
    marked, real = [], marking.mark

    def interrupted(futures):
        yield next(as_completed(futures))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(marking, "as_completed", interrupted)
        assert main(["grade", path, str(folder), "--jobs", "1"]) == 130
    assert marks(folder)["a"]["score"] == "2" and "NOT MARKED" in marks(folder)["b"]["note"]
    assert main(["grade", path, str(folder)]) == 0
    monkeypatch.setattr(marking, "mark", lambda *arguments: marked.append(1) or real(*arguments))
    hand_in(folder, late=good)
    assert main(["grade", path, str(folder)]) == 0
    assert len(marked) == 1 and [row["score"] for row in marks(folder).values()] == ["2"] * 3


def test_assign_replaces_only_a_blank_handout_and_leaks_nothing(own, tmp_path, capsys):
    path, good = own
    assert [main(["assign", path, str(tmp_path / "out")]) for _ in range(2)] == [0, 0]
    assert main(["grade", str(tmp_path / "out/own.ipynb"), str(tmp_path)]) == 1
    shutil.copy(path, tmp_path / "out")
    good.cells[2].source = "# begin hidden test\nassert a() == 7"
    hand_in(tmp_path, leaky=good)
    for arguments in (
        [path, tmp_path / "out"],
        [path, tmp_path],
        ["2_countin", tmp_path],
        [tmp_path / "leaky.ipynb", tmp_path / "out"],
    ):
        assert main(["assign", *map(str, arguments)]) == 1
    said = capsys.readouterr().err
    assert all(
        cause in said for cause in ("This is a handout", "not a blank handout", "Did you mean '2_counting'", "stray")
    )
