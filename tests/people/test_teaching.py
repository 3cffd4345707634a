import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from PIL import Image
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
        (41, "wrong", "Try again"), ([40, 40], "wrong", "1 value"), ("forty", "wrong", ""), (40.6, "wrong", "close"), (np.nan, "wrong", ""), (np.inf, "wrong", ""),
        (object(), "wrong", ""), ({1: 2}, "wrong", ""), (sp.Symbol("x"), "wrong", ""),
    ],
)  # fmt: skip
def test_an_exercise_judges_anything_without_raising(answer, status, says):
    feedback = vl.Exercise(40, unit="rad/s", gear_ratio=5).check(answer)
    assert feedback.status == status and says in feedback.message


def test_formulas_are_compared_by_value_and_a_functions_error_is_shown():
    x, other_x = sp.Symbol("x"), sp.Symbol("x", positive=True)
    assert [
        vl.Exercise(sp.sin(2 * x)).check(f).status for f in (2 * sp.sin(other_x) * sp.cos(other_x), 2 * sp.sin(x))
    ] == ["right", "wrong"]
    assert "ZeroDivisionError" in vl.Exercise(abs, cases=[(0,)]).check(lambda n: 1 / n).message


def pixels(live):
    return np.array(Image.open(io.BytesIO(live.picture.value)))


def test_a_move_leaves_no_trace_and_looks_like_a_fresh_drawing():
    def frame():
        fig, ax = plt.subplots()
        ax.set(xlim=(0, 1), ylim=(0, 4))
        return fig, ax

    def draw(ax, a):
        ax.plot([0.1, 0.9], [1, a], label="line")
        ax.bar([0.5], [0.5], 0.1, bottom=3)
        ax.set_title(f"a = {a}")
        ax.legend(loc="upper left")

    (fig, ax), (fresh, fresh_ax) = frame(), frame()
    live = vl.sliders(fig, a=vl.slider("a", 0, 9, 1, step=1))(lambda a: draw(ax, a))
    live.controls["a"].value = 9
    live.controls["a"].value = 2
    draw(fresh_ax, 2)
    fresh.canvas.draw()
    assert np.array_equal(pixels(live), np.array(fresh.canvas.buffer_rgba())[..., :3])
    assert not ax.lines and not ax.containers and "image/png" in live._repr_mimebundle_()


def test_an_error_in_a_move_is_shown_until_the_next_good_one():
    fig, ax = plt.subplots()
    live = vl.sliders(fig, a=vl.slider("a", 0, 2, 1, step=1))(lambda a: ax.plot(0.5, 0.5, "o") and 1 / a)
    first = pixels(live)
    live.controls["a"].value = 0
    assert "ZeroDivisionError" in live.children[1].value and live.children[1].layout.display == "block"
    live.controls["a"].value = 2
    assert live.error is None and live.children[1].layout.display == "none" and np.array_equal(pixels(live), first)


@settings(max_examples=10)
@given(seeds, layouts)
def test_a_schematic_gives_every_inertia_its_own_place_and_label(seed, layout):
    model = random_driveline(seed, layout, massless=True)
    ax = vl.plot.schematic(model)
    places = {text.get_text(): np.round(text.get_position()) for text in ax.texts if text.get_text() in model.names}
    assert len({tuple(place + 0.0) for place in places.values()}) == len(model.names)
    plt.close("all")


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
