"""What a student does to check a textbook problem."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import bar, seeds

import vibrolab as vl


@pytest.mark.parametrize("wrap", [int, float, np.float64, sp.Integer, np.array, lambda x: [x], lambda x: [[x]]])
def test_one_mass_on_one_spring_takes_plain_numbers(wrap):
    assert_allclose(vl.frequencies(vl.System(M=wrap(2), K=wrap(8))), [2])
    assert_allclose(vl.damped_modes(vl.System(M=wrap(2), K=wrap(8), C=wrap(4))).damping_ratio, [0.5])


@pytest.mark.parametrize("model", [vl.System(M=2, K=8), vl.chain([9, 1], [3], ground=(24, 0)), vl.ring([1] * 3, [2] * 3)])  # fmt: skip
def test_bare_numbers_are_not_shown_in_the_units_of_a_shaft(model):
    modes = vl.modes(model)
    shown = repr(model) + repr(modes) + modes._repr_html_() + vl.plot.mode_shapes(modes).get_ylabel()
    if isinstance(model, vl.Driveline):
        shown += model._repr_html_() + "".join(text.get_text() for text in vl.plot.schematic(model).texts)
    assert "SI units" in shown and not any(word in shown for word in ("kg·m²", "N·m", "angle"))
    assert "kg·m²" in repr(vl.Driveline({"motor": 2, "fan": 3}, [vl.Shaft("motor", "fan", 600)]))


def test_shapes_are_shown_and_scaled_as_in_a_textbook():
    masses = vl.chain([9, 1], [3], ground=(24, 0))  # by hand: ω² = 2 and 4, with the ratios 3 and −3
    for modes in (vl.modes(masses), vl.modes(masses.system())):
        assert_allclose(modes.ratios(), [[1, 1], [3, -3]])
        assert_allclose(modes.ratios("I2"), [[1 / 3, -1 / 3], [1, 1]])
        assert [(node.mode, node.fraction) for node in modes.nodes()] == [(1, pytest.approx(0.25))]
        assert "I2    3       -3" in repr(modes) and "25.0 % of the way from I1 to I2" in modes._repr_html_()


def test_a_disc_that_stands_still_is_a_node_and_cannot_be_scaled_to_one():
    modes = vl.modes(vl.chain([1, 1, 1], [1, 1]))
    assert [(node.mode, node.part, node.fraction) for node in modes.nodes()] == [
        (1, "I2", None),
        (2, "I1-I2", pytest.approx(1 / 3)),
        (2, "I2-I3", pytest.approx(2 / 3)),
    ]
    with pytest.raises(vl.ModelError, match="'I2' stands still in mode 1"):
        modes.ratios("I2")


@given(seeds, st.integers(2, 7))
def test_mode_n_of_a_chain_has_n_nodes_and_a_clamp_at_the_first_keeps_its_frequency(seed, size):
    rng = np.random.default_rng(seed)
    inertias, stiffnesses = rng.uniform(1, 3, size), rng.uniform(1, 3, size - 1)
    modes = vl.modes(vl.chain(inertias, stiffnesses))
    for n in range(1, size):
        nodes = [node for node in modes.nodes() if node.mode == n]
        j = modes.model.parts.index(nodes[0].part) - size
        piece = vl.chain(inertias[: j + 1], stiffnesses[:j], ground=(0, stiffnesses[j] / nodes[0].fraction))
        assert len(nodes) == n and vl.frequencies(piece)[0] == pytest.approx(modes.omega[n])


def test_nodes_inside_a_continuous_shaft_are_those_of_its_wave():
    free = vl.Driveline({"a": 0, "b": 0}, [vl.Shaft("a", "b", tube=bar())])
    held = vl.Driveline({"b": 0}, [vl.Shaft("ground", "b", tube=bar())])
    assert_allclose([node.fraction for node in vl.modes(free, lowest=3).nodes()], [1 / 2, 1 / 4, 3 / 4])
    assert_allclose([node.fraction for node in vl.modes(held, lowest=3).nodes()], [2 / 3, 2 / 5, 4 / 5])
    assert "(1 m)" in repr(vl.modes(free, lowest=2))


def test_a_gear_that_reverses_is_no_node_and_neither_is_the_gap_between_a_height_and_a_tilt():
    geared = vl.Driveline({"a": 1, "b": 0, "c": 4}, [vl.Shaft("b", "c", 9)], gears=[vl.Gear("a", "b", -2)])
    assert [(node.part, node.fraction) for node in vl.modes(geared).nodes()] == [("b-c", pytest.approx(0.5))]
    assert not vl.modes(vl.System(M=np.diag([1200, 1800]), K=[[8e4, 1e4], [1e4, 1.5e5]])).nodes()


@pytest.mark.parametrize(("c", "word"), [(10, "critically damped"), (10.001, "overdamped"), (50, "overdamped"), (1e5, "overdamped")])  # fmt: skip
def test_critical_damping_and_more_show_their_ratio(c, word):
    for model in (vl.System(M=1, C=c, K=25), vl.Driveline({"a": 1}, [vl.Shaft("a", "ground", 25, damping=c)])):
        found = vl.damped_modes(model)
        assert_allclose(found.overdamped, [[5, c / 10]], rtol=1e-6)
        assert word in repr(found) and f"{c / 10:.6g}" in found._repr_html_()


@given(seeds, st.booleans())
def test_with_damping_in_proportion_to_stiffness_every_mode_has_the_closed_forms_ratio(seed, free):
    rng = np.random.default_rng(seed)
    system = vl.chain(rng.uniform(1, 3, 5), rng.uniform(1, 30, 4), ground=(0 if free else 9, 0)).system()
    omega, factor = vl.frequencies(system)[int(free) :], rng.uniform(0.3, 2)
    found = vl.damped_modes(vl.System(M=system.M, K=system.K, C=factor * system.K))
    assert_allclose([*found.natural, *found.overdamped[:, 0]], omega, rtol=1e-7)
    assert_allclose([*found.damping_ratio, *found.overdamped[:, 1]], factor * omega / 2, rtol=1e-7)


def test_a_mass_with_no_spring_says_why_it_has_no_ratio():
    assert "Nothing oscillates" in repr(vl.damped_modes(vl.System(M=1, C=2, K=0)))


t = sp.Symbol("t")
x = sp.Function("x")(t)


@pytest.mark.parametrize(
    ("call", "way_out"),
    [
        (lambda: vl.chain([9, 1], [24, 3]), "[3], ground=(24, 0)"),
        (lambda: vl.chain([9, 1], [24, 3, 5]), "[3], ground=(24, 5)"),
        (lambda: vl.chain([2], [8]), "[], ground=(8, 0)"),
        (lambda: vl.chain(2, 8), "System(M=m, K=k)"),
        (lambda: vl.frequencies(vl.lagrange([x], x.diff(t) ** 2, 4 * x**2)), ".system()"),
        (lambda: vl.modes(vl.lagrange([x], x.diff(t) ** 2, 4 * x**2)), ".system()"),
        (lambda: vl.damped_modes(vl.lagrange([x], x.diff(t) ** 2, 4 * x**2)), ".system()"),
        (lambda: vl.frequencies(np.eye(2)), "System(M=…, K=…)"),
        (lambda: vl.System(M=[9, 1], K=np.eye(2)), "np.diag"),
    ],
)
def test_the_usual_first_mistakes_get_the_way_out(call, way_out):
    with pytest.raises(vl.ModelError) as refusal:
        call()
    assert way_out in str(refusal.value)


def test_a_shaft_held_at_both_ends_is_told_the_way_and_that_way_works():
    with pytest.raises(vl.ModelError, match="two halves"):
        vl.Shaft("ground", "ground", tube=bar())
    halves = [vl.Shaft("ground", "middle", tube=bar()), vl.Shaft("middle", "ground", tube=bar())]
    wave_speed = np.sqrt(bar().shear_modulus / bar().density)
    found = vl.frequencies(vl.Driveline({"middle": 0}, halves), lowest=3)
    assert_allclose(found, np.pi * wave_speed / (2 * bar().length) * np.array([1, 2, 3]))


def test_a_node_very_near_a_heavy_disc_does_not_read_as_if_it_were_at_it():
    assert vl.modes(vl.chain([1, 99_999], [1])).nodes()[0].description.startswith("99.999")
