"""Calibration must find the factors that made its measurements, or say why it cannot."""

import numpy as np
import pytest
from hypothesis import given, settings
from reference import bar, constrained, layouts, random_driveline, seeds
from scipy.linalg import eigh

import vibrolab as vl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
THREE = vl.chain([1, 2, 3], [100, 200])


def by_eigh(model):
    _, M, _, K = constrained(model)
    squares = eigh(K, M, eigvals_only=True)
    return {mode: np.sqrt(square) for mode, square in enumerate(squares) if square > 1e-8}


@settings(max_examples=15)
@given(seeds, layouts)
@pytest.mark.filterwarnings("ignore:The measurements cannot settle")
def test_it_finds_the_factors_that_made_the_frequencies(seed, layout):
    model = random_driveline(seed, layout, damped=True)
    rng = np.random.default_rng(seed)
    truth = {str(name): rng.uniform(0.6, 1.6) for name in rng.choice(model.parts, 2, replace=False)}
    measured = by_eigh(model.scaled(truth))
    found = vl.calibrate(model, measured, dict.fromkeys(truth, (0.5, 2)))
    assert found.met and by_eigh(found.driveline) == pytest.approx(measured, rel=1e-6)
    assert found.after == pytest.approx(measured, rel=1e-6) and found.before == pytest.approx(by_eigh(model))
    assert found.driveline == model.scaled(found.factors)
    if found.settled:
        assert found.factors == pytest.approx(truth, rel=1e-4)


def test_one_shaft_between_two_discs_goes_with_the_square_of_the_frequency():
    found = vl.calibrate(vl.chain([1, 3], [75]), {1: 9}, {"I1-I2": (0.5, 2), "I1": (1, 1)}, uncertainty={1: 0.01})
    assert found.factors == pytest.approx({"I1-I2": 0.81, "I1": 1}, rel=1e-9)
    assert found.uncertainty == pytest.approx({"I1-I2": 0.02, "I1": 0})


def test_a_continuous_shaft_is_calibrated_as_it_is():
    model = vl.Driveline({"tip": 0}, [vl.Shaft("ground", "tip", tube=bar(), name="bar")])
    quarter_wave = np.pi / 4 * np.sqrt(0.9 * 80e9 / 7850)
    assert vl.calibrate(model, {0: quarter_wave, 2: 5 * quarter_wave}, {"bar": (0.5, 2)}).factors[
        "bar"
    ] == pytest.approx(0.9)


def test_the_uncertainty_of_a_factor_is_its_scatter_over_noisy_measurements():
    rng = np.random.default_rng(0)
    exact = by_eigh(THREE)
    found = [
        vl.calibrate(
            THREE, {n: w * (1 + rng.normal(0, 0.001)) for n, w in exact.items()}, {"I2": (0.5, 2)}, uncertainty=0.004
        )
        for _ in range(100)
    ]
    assert np.std([each.factors["I2"] for each in found]) == pytest.approx(found[0].uncertainty["I2"] / 4, rel=0.2)


def test_frequencies_cannot_settle_a_factor_that_is_common_to_all_parts():
    model = vl.Driveline({"disc": 2}, [vl.Shaft("disc", "ground", 8, name="shaft")])
    with pytest.warns(UserWarning, match="cannot settle 'disc', 'shaft'"):
        found = vl.calibrate(model, {0: 3}, dict.fromkeys(model.parts, (0.2, 5)))
    assert found.met and not found.settled and found.uncertainty["disc"] == np.inf
    assert found.factors == pytest.approx({"disc": 1 / 1.5, "shaft": 1.5}, rel=1e-4)  # the least change


def test_a_part_at_a_node_is_not_settled_but_the_others_are():
    model = vl.chain([1, 2, 1], [100, 100])
    with pytest.warns(UserWarning, match="cannot settle 'I2': .*hardly feel it"):
        assert vl.calibrate(model, {1: 10}, {"I2": (0.5, 2)}).factors == pytest.approx({"I2": 1})


def test_a_repeated_frequency_does_not_settle_a_part_that_can_rise_without_moving_it():
    star = vl.Driveline({"hub": 2, "a": 1, "b": 1, "c": 1}, [vl.Shaft("hub", arm, 1e4) for arm in "abc"])
    with pytest.warns(UserWarning, match="cannot settle 'hub-a'"):
        vl.calibrate(star, {1: 100}, {"hub-a": (0.5, 2)})


def test_a_second_set_of_factors_that_fits_is_named():
    """The two frequencies fix 3k₁/2 + 5k₂/6 and k₁k₂, so the two terms of that sum can change places."""
    measured = by_eigh(THREE.scaled({"I1-I2": 0.8, "I2-I3": 1.2}))
    with pytest.warns(UserWarning, match="as well by 'I1-I2' × 1.33, 'I2-I3' × 0.72"):
        found = vl.calibrate(THREE, measured, dict.fromkeys(["I1-I2", "I2-I3"], (0.5, 2)))
    assert not found.settled and list(found.factors.values()) == pytest.approx([0.8, 1.2])
    assert vl.calibrate(THREE, measured, {"I1-I2": (0.5, 1), "I2-I3": (0.5, 2)}).settled


@pytest.mark.parametrize(("measured", "limits", "words"), [
    ({1: 20}, (0.5, 2), "29.3 % too low. At a limit: 'I1-I2'"),
    ({1: 9}, (0.82, 2), "too high. At a limit"),
    ({1: 1.6}, (0.5, 2), "in Hz"),
])  # fmt: skip
def test_it_says_when_a_limit_stops_it(measured, limits, words):
    with pytest.warns(UserWarning, match=f"cannot be met.*{words}"):
        found = vl.calibrate(vl.chain([1, 3], [75]), measured, {"I1-I2": limits})
    assert not found.met and found.factors["I1-I2"] == pytest.approx(limits[measured[1] > 10])


def test_it_says_when_the_wrong_part_was_named():
    with pytest.warns(UserWarning, match="cannot be met"):
        assert not vl.calibrate(THREE, by_eigh(THREE.scaled({"I2-I3": 1.5})), {"I1": (0.2, 5)}).met


@pytest.mark.parametrize(("changes", "words"), [
    ({"measured": {0: 5}}, "rigid body"),
    ({"measured": {3: 5}}, "no mode 3"),
    ({"measured": {1: 15, 2: 9}}, "numbered upwards"),
    ({"measured": {1: -9}}, "negative"),
    ({"measured": [9]}, "mode: omega"),
    ({"limits": {}}, "at least one part"),
    ({"limits": {"I1-12": (0.5, 2)}}, "Did you mean 'I1-I2'"),
    ({"limits": {"I1": (2, 0.5)}}, "least factor, greatest factor"),
    ({"uncertainty": 1}, "0.005 for 0.5 %"),
    ({"uncertainty": {2: 0.01}}, "each of the modes"),
    ({"driveline": vl.System(M=1, K=1)}, "needs a Driveline"),
])  # fmt: skip
def test_bad_input_is_refused_by_its_cause(changes, words):
    with pytest.raises(vl.ModelError, match=words):
        vl.calibrate(**{"driveline": THREE, "measured": {1: 9}, "limits": {"I1": (0.5, 2)}} | changes)
