from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from reference import bar, layouts, random_driveline, seeds
from scipy.optimize import brentq

import vibrolab as vl

TUBE = bar()
FIRST = np.pi * np.sqrt(80e9 / 7850) / 2
FREE = vl.Driveline({"a": 0, "b": 0}, [vl.Shaft("a", "b", tube=TUBE, name="bar")])


def test_a_free_bar_has_every_frequency_on_a_pole_and_cosine_shapes():
    found, x = vl.modes(FREE, lowest=8), np.linspace(0, 1, 11)
    assert_allclose(found.omega, FIRST * np.arange(8), rtol=1e-14)
    exact = np.cos(np.pi * np.outer(x, np.arange(8))) * np.sqrt(np.array([1] + [2] * 7) / TUBE.inertia)
    assert_allclose(found.along("bar", x), exact, atol=1e-9)
    assert_allclose(found.shapes, exact[[0, -1]], atol=1e-9)


def test_a_clamped_bar_and_a_bar_clamped_at_both_ends():
    clamped = vl.Driveline({"tip": 0}, [vl.Shaft("ground", "tip", tube=TUBE)])
    assert_allclose(vl.frequencies(clamped, lowest=40), FIRST * (np.arange(40) + 0.5), rtol=1e-14)
    both = vl.Driveline(
        {"mid": 0}, [vl.Shaft("ground", "mid", tube=bar(1.0)), vl.Shaft("mid", "ground", tube=bar(1.0))]
    )
    found = vl.modes(both, lowest=6)
    assert_allclose(found.omega, FIRST * np.arange(1, 7), rtol=1e-14)
    assert_allclose(
        abs(found.along("ground-mid", 0.5)[0]),
        abs(np.sin(np.pi * np.arange(1, 7) / 4)) * np.sqrt(2 / TUBE.inertia),
        atol=1e-9,
    )


def test_two_bars_side_by_side_are_a_hoop_with_double_frequencies():
    hoop = vl.Driveline({"a": 0, "b": 0}, [vl.Shaft("a", "b", tube=TUBE, name=name) for name in "xy"])
    found = vl.modes(hoop, lowest=7)
    assert_allclose(found.omega, FIRST * np.array([0, 1, 1, 2, 2, 3, 3]), rtol=1e-13)
    angles = np.vstack([found.along(name, (np.arange(200) + 0.5) / 200) for name in "xy"])
    assert_allclose(angles.T @ angles * TUBE.inertia / 200, np.eye(7), atol=1e-9)


def test_a_disc_on_a_clamped_bar_solves_its_frequency_equation():
    model = vl.Driveline({"disc": 3 * TUBE.inertia}, [vl.Shaft("disc", "ground", tube=TUBE)])
    roots = [
        brentq(lambda g: 3 * g * np.sin(g) - np.cos(g), n * np.pi, (n + 0.5) * np.pi, xtol=1e-15) for n in range(5)
    ]
    assert_allclose(vl.frequencies(model, lowest=5), np.array(roots) * FIRST / np.pi, rtol=1e-13)


def test_the_long_hollow_shaft():
    exact = [0.0, 12.002971799089194, 24.005944678193707, 36.0089197169783, 48.01189799440688]
    assert_allclose(vl.frequencies(vl.example("long-hollow-shaft"), between=(0, 50)), exact, rtol=1e-13)


@given(seeds, layouts)
def test_lumps_approach_the_exact_modes_and_sensitivities(seed, layout):
    model = random_driveline(seed, layout)
    tube = vl.Tube(length=1, outer_diameter=1, shear_modulus=400, density=10)
    model = replace(
        model, shafts=[replace(s, stiffness=0, tube=tube) if i % 2 else s for i, s in enumerate(model.shafts)]
    )
    exact, lumps = vl.modes(model, lowest=3), vl.modes(model.lumped(40).system(), lowest=3)
    assert_allclose(exact.omega, lumps.omega, rtol=1e-3)
    name = model.shafts[1].name
    nudged = vl.frequencies(model.scaled({name: 1 + 1e-7}), lowest=3)
    slopes = vl.sensitivity(exact).values[model.parts.index(name)]
    assert_allclose((nudged - exact.omega) / 1e-7, slopes * exact.omega, atol=1e-5)


def test_a_verdict_varies_the_shafts_own_inertia_too():
    assert vl.band_verdict(FREE, 1.07 * FIRST, 1.5 * FIRST, {"bar": 0.1}) == "clear"
    assert vl.band_verdict(FREE, 1.07 * FIRST, 1.5 * FIRST, 0.1) == "possible"
    assert vl.resonance_probability(FREE, FIRST, 1.5 * FIRST, 0.1, seed=1).probability == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    "call",
    [
        FREE.system,
        lambda: vl.energies(FREE),
        lambda: vl.minors(FREE, 1),
        lambda: vl.harmonic_response(FREE, {0: 1}, [1]),
        lambda: vl.response_from_rest(FREE, [(0, 1, 1)], [1]),
        lambda: vl.damped_modes(FREE),
        lambda: vl.resonance_peaks(FREE, 0, 1),
        lambda: vl.transfer_function(FREE, 0, 1),
        lambda: vl.reanalyse(vl.modes(FREE, lowest=2), FREE),
        lambda: vl.redesign(FREE, {"bar": (0.5, 2)}, bands=[(1, 2)]),
    ],
)
def test_no_method_drops_a_shafts_mass_in_silence(call):
    with pytest.raises(vl.ModelError, match=r"'bar' is continuous.*lumped\("):
        call()


def test_all_frequencies_cannot_be_asked_for():
    with pytest.raises(vl.ModelError, match="lowest.*between"):
        vl.frequencies(FREE)
    with pytest.raises(vl.ModelError, match="without end"):
        vl.count_below(FREE, np.inf)
