"""The form of the lessons, as far as a program can see it. docs/contributing.md has the rules."""

import os
import re
from dataclasses import replace

import nbformat
import numpy as np
import pytest
from by_brute_force import engine_orders, vibratory
from reference import ROOT
from scipy.integrate import solve_ivp

import vibrolab as vl
from tools.notebooks import LESSONS
from vibrolab.teaching import answers

each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
DRAWS = re.compile(r"\bplt\.|\bvl\.plot\.|@vl\.sliders|\.plot\(")


def cells(path):
    return nbformat.read(path, 4).cells


def is_folded(cell):
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


def visible_code():
    return [cell.source for path in LESSONS for cell in cells(path) if cell.cell_type == "code" and not is_folded(cell)]


def lines(sources):
    return sum(bool(line.strip()) for source in sources for line in source.splitlines())


def test_drawing_is_folded_but_for_one_slider_to_copy():
    drawing = [source for source in visible_code() if DRAWS.search(source)]
    assert lines(drawing) < 0.2 * lines(visible_code())
    assert sum("@vl.sliders" in source for source in drawing) == 1


def test_at_most_five_visible_cells_pass_fifteen_lines():
    assert sum(len(source.splitlines()) > 15 for source in visible_code()) <= 5


@each_lesson
def test_a_cell_is_folded_in_lab_and_in_the_book_alike_and_says_what_it_draws(path):
    for cell in cells(path):
        assert is_folded(cell) == ("hide-input" in cell.metadata.get("tags", []))
        if is_folded(cell):
            assert cell.source.startswith("# ") and cell.outputs


@each_lesson
def test_every_prediction_is_followed_by_its_picture_and_a_folded_answer(path):
    found = cells(path)
    predictions = [i for i, cell in enumerate(found) if "**Predict" in cell.source]
    assert len(predictions) >= 2
    for i in predictions:
        assert found[i + 1].cell_type == "code"
        answer = next(cell for cell in found[i + 1 :] if cell.cell_type == "markdown")
        assert answer.source.startswith("<details><summary>")


@each_lesson
def test_it_has_sliders_three_kinds_of_exercise_and_somewhere_to_read_on(path):
    text = "\n".join(cell.source for cell in cells(path))
    assert text.count("@vl.sliders") >= 2
    for kind in ("Pencil and paper", "With code", "Another machine"):
        assert re.search(rf"\*\*\d\. {kind}(, with code)?\.\*\*", text), kind
    headings = re.findall(r"^## (.*)", text, re.M)
    assert "The answer" in headings and headings[-2:] == ["Exercises", "Read on"]


def test_the_lessons_link_to_their_neighbours_and_the_readme_lists_them_in_that_order():
    for i, path in enumerate(LESSONS):
        neighbours = [other for other in LESSONS[max(i - 1, 0) : i + 2] if other != path]
        links = re.findall(r"\]\((.*?)\)", cells(path)[-1].source)
        assert links == [os.path.relpath(other, path.parent).replace(os.sep, "/") for other in neighbours]
    table = re.findall(r"^\|.*?\]\((notebooks/.*?)\)", (ROOT / "README.md").read_text(encoding="utf-8"), re.M)
    assert [ROOT / link for link in table[: len(LESSONS)]] == LESSONS


def test_each_current_exercise_is_asked_once_and_no_earlier_one_is():
    asked = re.findall(r'vl\.check\("(B?[\d.]+)"', "\n".join(visible_code()))
    assert sorted(asked) == sorted(
        answers.basics.ANSWERS | answers.lessons.ANSWERS | answers.engines.ANSWERS | answers.transients.ANSWERS
    )
    assert not set(asked) & set(answers.earlier.ANSWERS)


@pytest.mark.parametrize("spring", [0.95, 1.05])
@pytest.mark.parametrize("damper", [0.95, 1.05])
def test_the_design_that_lesson_11_recommends_keeps_its_limit_in_the_run_up(spring, damper):
    """In other coordinates than the lesson's: the drum's centre of mass, pulled by the shaft alone."""
    text = "\n".join(cell.source for cell in cells(ROOT / "notebooks/11_damper_tuning.ipynb"))
    stated = re.search(r"\*\*(\d+) kN/m\*\* and a damper of \*\*([\d.]+) kN·s/m\*\*.*?\*\*([\d.]+) mm", text)
    k_s, c = 1000 * spring * float(stated[1]), 1000 * damper * float(stated[2])
    k, shaft = 48 * 210e9 * np.pi * 0.06**4 / 64 / 1.5**3, 7850 * np.pi * 0.03**2 * 1.5
    m, m_s = 200 + shaft / 2, 20 + shaft / 4

    def offset(t):  # of the centre of mass from the drum's centre, in mm
        return 0.2 * 200 / m * np.exp(0.5j * (100 * np.pi / 8) * t**2)

    def rates(t, state):
        centre_of_mass, support, speed, support_speed = state
        pull = k * (centre_of_mass - offset(t) - support)
        return [speed, support_speed, -pull / m, (pull / 2 - k_s * support - c * support_speed) / m_s]

    t = np.linspace(0, 8, 8000)
    motion = solve_ivp(rates, (0, 8), [offset(0), 0, 0, 0], t_eval=t, method="DOP853", rtol=1e-7, atol=1e-9)
    assert 0.2278 < abs(motion.y[0] - offset(t)).max() < float(stated[3]) + 0.0005 < 0.25


@pytest.mark.parametrize("shafts", [0.95, 1.05])
@pytest.mark.parametrize("oil", [0.5, 2])
def test_the_damper_that_lesson_13_recommends_keeps_its_limits_at_the_corners(shafts, oil):
    text = "\n".join(cell.source for cell in cells(ROOT / "notebooks/13_torsional_dampers.ipynb"))
    stated = re.search(r"ring of ([\d.]+) kg·m², with (\d+) N·m·s/rad.*?about (\d+) %.*?\*\*([\d.]+) kW", text)
    ring, damping, percent, kilowatts = map(float, stated.groups())
    bare = vl.example("diesel-six")
    bare = bare.scaled({shaft.name: shafts for shaft in bare.shafts})
    link = vl.Shaft("pulley", "ring", damping=oil * damping)
    model = replace(bare, inertias={**bare.inertias, "ring": ring}, shafts=[*bare.shafts, link])
    limits = [shaft.torque_limit for shaft in bare.shafts]
    for rpm in np.linspace(1000, 2100, 45):
        assert np.max(vibratory(model, rpm)[:-1] / limits) < (percent + 0.5) / 100 < 1
        in_oil = engine_orders(model, model.operation.engines[0], rpm)[1][:, -1]
        assert np.sum(abs(in_oil) ** 2) / (2 * link.damping) < 1000 * kilowatts + 50 < 1200
