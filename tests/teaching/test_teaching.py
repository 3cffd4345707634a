import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from reference import layouts, random_driveline, seeds

import vibrolab as vl
from vibrolab.cli import main
from vibrolab.teaching import lab
from vibrolab.teaching.lab import copy_course


@pytest.mark.parametrize(
    ("answer", "status", "says"),
    [
        (None, "not tried yet", ""), (..., "not tried yet", ""), ([None], "not tried yet", ""),
        (40.1, "right", ""), (np.array([40.0]), "right", ""), (sp.sqrt(1600), "right", ""),
        (6.366, "wrong", "in Hz"), (382, "wrong", "rpm"), (1600, "wrong", "ω²"), (89.4, "wrong", "not squared"), (1000, "wrong", "upside down"),
        (41, "wrong", "Try again"), ([40, 40], "wrong", "1 value"), ("forty", "wrong", "That is text"), (40.6, "wrong", "Try again"), (np.nan, "wrong", ""), (np.inf, "wrong", ""),
        (object(), "wrong", ""), ({1: 2}, "wrong", ""), (sp.Symbol("x"), "wrong", ""),
    ],
)  # fmt: skip
def test_an_exercise_judges_anything_without_raising(answer, status, says):
    feedback = vl.Exercise(40, unit="rad/s", gear_ratio=5).check(answer)
    assert feedback.status == status and says in feedback.message


@pytest.mark.parametrize(("answer", "close"), [(200, True), (204, True), (203, False), (205, False), (210, False)])
def test_an_answer_is_called_close_only_if_it_is_the_right_one_rounded(answer, close):
    assert ("close" in vl.Exercise(203.9, rtol=1e-4).check(answer).message) == close
    assert ("close" in vl.Exercise([7, 203.9], rtol=1e-4).check([7, answer]).message) == close


def test_formulas_are_compared_by_value_and_a_functions_error_is_shown():
    x, other_x = sp.Symbol("x"), sp.Symbol("x", positive=True)
    assert [
        vl.Exercise(sp.sin(2 * x)).check(f).status for f in (2 * sp.sin(other_x) * sp.cos(other_x), 2 * sp.sin(x))
    ] == ["right", "wrong"]
    assert "ZeroDivisionError" in vl.Exercise(abs, cases=[(0,)]).check(lambda n: 1 / n).message


@settings(max_examples=10)
@given(seeds, layouts)
def test_a_schematic_gives_every_inertia_its_own_place_and_label(seed, layout):
    model = random_driveline(seed, layout, massless=True)
    ax = vl.plot.schematic(model)
    places = {text.get_text(): np.round(text.get_position()) for text in ax.texts if text.get_text() in model.names}
    assert len({tuple(place + 0.0) for place in places.values()}) == len(model.names)
    plt.close("all")


def test_a_schematic_shows_every_value_and_reads_a_gear_from_left_to_right():
    gears = [vl.Gear("wheel", "motor", -0.25), vl.Gear("load", "fan", 0.5)]
    shafts = [vl.Shaft("wheel", "load", 12_000, damping=3), vl.Shaft("fan", "ground", 3.67e8)]
    model = vl.Driveline({"motor": 0.05, "wheel": 0, "load": 2, "fan": 1.25e-4}, shafts, gears=gears)
    texts = {text.get_text() for text in vl.plot.schematic(model).texts}
    assert texts >= {"0.05", "0", "2", "1.25×10⁻⁴", "12,000\nc = 3", "3.67×10⁸", "−4 : 1", "1 : 2"}


def test_the_staircase_steps_at_the_frequencies_and_the_animation_moves():
    model = vl.chain([1, 1, 1], [1, 1])
    values, edges, _ = vl.plot.staircase(model, 2).patches[0].get_data()
    assert (values.tolist(), edges.tolist()) == ([1, 2, 3], pytest.approx([0, 1, 3**0.5, 2]))
    forth, back = (
        vl.plot.mode_in_motion(vl.modes(model), 1, phase=phase).lines[1].get_xdata()[1] for phase in (0, np.pi)
    )
    assert forth == pytest.approx(-back) and forth > 0


def test_an_options_value_is_not_taken_for_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(lab, "open_lab", lambda folder, options: (folder.name, options))
    assert main(["lab", "--no-browser", "mine", "--port", "1"]) == ("mine", ["--no-browser", "--port", "1"])
    assert main(["lab", "--ip", "localhost"]) == 1 and not (tmp_path / "localhost").exists()


def test_the_course_is_copied_without_the_sources_and_never_over_a_students_work(tmp_path):
    copied, _ = copy_course(tmp_path)
    (tmp_path / "01_lagrange.ipynb").write_text("mine")
    (tmp_path / "02_sign_counting.ipynb").unlink()
    assert copy_course(tmp_path) == (1, copied - 1)
    assert (tmp_path / "01_lagrange.ipynb").read_text() == "mine" and not (tmp_path / "coursework").exists()
