"""The book's judge against Lab's, its sliders' positions, and its packed pictures."""

import json
import math
import re

import ipywidgets
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import ROOT

import vibrolab as vl
from tools import browser
from tools.book import exercises, grids, packing
from tools.book.pages import in_pieces
from vibrolab.teaching.answers import ANSWERS
from vibrolab.teaching.exercises import UNIT_FACTORS

IN_THE_PAGE = {name: found for name in ANSWERS if (found := exercises.for_the_page(name))}
NUMERIC = sorted(name for name, exercise in IN_THE_PAGE.items() if not isinstance(exercise["expected"][0], str))
FACTORS = [-1, 0, 2, 0.5, math.pi / 180, *UNIT_FACTORS, *(1 / factor for factor in UNIT_FACTORS)]


@pytest.fixture(scope="module")
def judge(chromium):
    with browser.browser_page(chromium) as page:
        page.add_script_tag(content=f"const VIBROLAB_CHECKER = {json.dumps(exercises.shared())};")
        page.add_script_tag(path=ROOT / "tools/book/static/judge.js")

        def verdicts(name, texts):
            script = (
                "text => { const [e, all] = JSON.parse(text); return JSON.stringify(all.map(t => Judge.check(t, e))) }"
            )
            found = json.loads(page.evaluate(script, json.dumps([IN_THE_PAGE[name], texts])))
            return [(verdict["status"], verdict["message"]) for verdict in found]

        yield verdicts


def in_lab(name, answer):
    feedback = vl.check(name, answer[0] if len(answer) == 1 else answer)
    return feedback.status, feedback.message


def likely_answers(exercise):
    right = np.array(exercise["expected"])
    yield from (wrong for _, wrong in exercise["slips"] + exercise["usual_slips"])
    yield from (right[::-1], [*right, 1], right + 180, right + 360)
    yield from (right * (1 + share * exercise["rtol"]) for share in (0, 0.999, -0.999, 1.001, -1.001, 3))
    yield from (right * factor for factor in FACTORS)
    yield from ([float(f"{value:.{digits}g}") for value in right] for digits in (1, 2, 3))
    for place in range(len(right)):
        for factor in (1.5, 1000, math.pi / 180):
            yield right * np.where(np.arange(len(right)) == place, factor, 1)


def test_the_page_says_what_lab_says_to_every_slip_and_at_the_edge_of_every_tolerance(judge):
    for name in NUMERIC:
        answers = [[float(value) for value in answer] for answer in likely_answers(IN_THE_PAGE[name])]
        assert judge(name, [str(answer) for answer in answers]) == [in_lab(name, answer) for answer in answers], name


@settings(max_examples=200)
@given(name=st.sampled_from(NUMERIC) | st.sampled_from(["06.4", "07.3", "07.4", "B5.1"]), data=st.data())
def test_the_page_says_what_lab_says_to_any_answer(judge, name, data):
    factor = st.floats(0.9, 1.1) | st.floats(0.99, 1.01) | st.sampled_from([1, *FACTORS])
    answer = [float(value * data.draw(factor)) for value in IN_THE_PAGE[name]["expected"]]
    assert judge(name, [str(answer)]) == [in_lab(name, answer)]


def test_the_page_knows_the_pair_that_did_not_mix_and_answers_in_words(judge):
    unmixed = [math.sqrt(2 / sum(omega**-2 for omega in ANSWERS["06.4"].expected))] * 2
    assert judge("06.4", [str(unmixed)]) == [("wrong", "That is one shape at a time. Let the two mix.")]
    for words in (["Possible", "clear", "CERTAIN"], ["certain", "clear", "possible"], ["clear"] * 3, ["clear"] * 2):
        assert judge("04.2", [str(words), " ".join(words)]) == [in_lab("04.2", words)] * 2


def test_an_answer_may_be_typed_as_people_type(judge):
    typed = ["[2, -20]", "2 −20", "(2.0; -2e1)", " +2,-20, ", "4 / 2, -2_0", "２, –20."]
    assert judge("02.2", typed) == [("right", "")] * len(typed)
    typed = ["955 rpm", "955rpm.", "9.55×10²", "9.55 * 10^2"]
    assert judge("00.4", typed) == [("right", "")] * len(typed)
    assert judge("12.5", ["52.4 to 67.4 rpm"]) == judge("04.2", ["possible, clear and certain."]) == [("right", "")]
    assert judge("00.4", ["1/0"])[0][0] == "wrong"


def test_what_cannot_be_read_for_sure_is_neither_right_nor_wrong(judge):
    found = judge("07.8", ["3,950", "3 950", "3947,4", "3950 kN·m/rad", "3950 k", " "])
    assert {status for status, _ in found} == {"not tried yet"}
    assert ["nothing for thousands" in message for _, message in found] == [True] * 3 + [False] * 3


def test_equations_side_by_side_are_parted_but_never_inside_a_bracket():
    assert re.findall(r"\$\$(.*)\$\$", in_pieces(r"a = 1, \qquad \frac{b \qquad c}{d}")) == [
        "a = 1,",
        r"\frac{b \qquad c}{d}",
    ]
    for whole in (r"\left( a \qquad b \right)", r"\begin{matrix} a \qquad b \end{matrix}", r"\qquad a"):
        assert in_pieces(whole) == f"$${whole}$$"


def test_only_functions_and_formulas_are_left_to_the_notebook():
    for name in ANSWERS.keys() - IN_THE_PAGE.keys():
        entries = np.array(ANSWERS[name].expected, dtype=object)
        assert ANSWERS[name].cases or entries.ndim > 1 or any(getattr(x, "free_symbols", 0) for x in entries.flat), name


def test_positions_are_what_the_read_out_shows_and_hold_the_ends_and_the_start():
    controls = {"a": vl.slider("a", 0.25, 1.75, 0.75, step=0.5), "b": vl.slider("b", 0.02, 10, 0.033, log=True)}
    found = grids.grid("page", "figure", controls)
    assert [grids.read_out(controls["a"], value) for value in found["a"]] == ["0.25", "0.75", "1.25", "1.75"]
    assert found["b"][0] == 0.02 and found["b"][-1] == 10 and {0.033, 0.8} <= set(found["b"])


@pytest.mark.parametrize(
    ("controls", "cause"),
    [
        ({"a": vl.slider("a", 0, 99, 0, step=1), "b": vl.slider("b", 0, 9, 0, step=1)}, "1,000 pictures"),
        ({"a": vl.slider("a", 0, 1, 1 / 3, step=0.1)}, "cannot show 0.333"),
        ({"a": ipywidgets.Checkbox(description="on")}, "sliders only"),
    ],
)
def test_a_figure_that_the_book_cannot_show_truly_is_refused(controls, cause):
    with pytest.raises(ValueError, match=cause):
        grids.grid("page", "figure", controls)


@given(st.lists(st.tuples(st.floats(-1e5, 1e5), st.floats(-700, 700)), min_size=1, max_size=200))
def test_a_packed_line_strays_nowhere_by_more_than_its_rounding(corners):
    path = "M " + " L ".join(f"{x:.6f} {y:.6f}" for x, y in corners)
    [packed], _ = packing.split(f'<path d="{path}"/>')
    numbers = [float(word) for word in re.findall(r"-?[\d.]+", packed)]
    drawn = np.cumsum(np.reshape(numbers, (-1, 2)), axis=0)
    distances = abs(np.array(corners)[:, None] - drawn[None]).max(axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= 0.05 + 1e-6
