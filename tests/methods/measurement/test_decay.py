"""Ring-downs whose modes are known, since we made them; and one that was really measured."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import seeds
from scipy.optimize import curve_fit

import vibrolab as vl
from tools.ring_downs import CASES, ring_down, scores

T = np.linspace(0, 4, 1500)
NOISE = np.random.default_rng(1).normal(size=len(T))
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@given(seeds, st.floats(2.5, 200), st.floats(0, 0.3), st.floats(-6, 6), st.floats(-8, 8), st.booleans())
def test_a_clean_ring_down_gives_its_mode_in_any_units(seed, cycles, ratio, time_scale, size, uneven):
    rng = np.random.default_rng(seed)
    t = np.sort(rng.uniform(0, 1, 1500)) if uneven else np.linspace(0, 1, 1500)
    signal = 7 + ring_down(t, [2 * np.pi * cycles], [ratio], [1], rng)
    fit = vl.fit_decay((t + 5) * 10**time_scale, signal * 10**size)
    assert fit.natural * 10**time_scale == pytest.approx([2 * np.pi * cycles], rel=1e-6)
    assert fit.damping_ratio == pytest.approx([ratio], abs=1e-6)
    assert fit.offset == pytest.approx(7 * 10**size, rel=1e-6) and fit.viscous


@settings(max_examples=15)
@given(seeds, st.floats(0.005, 0.2), st.floats(0.2, 1))
def test_two_close_modes_are_told_apart(seed, apart, weaker):
    natural, ratios = [60, 60 * (1 + apart)], [0.01, 0.016]
    signal = ring_down(T, natural, ratios, [1, weaker], np.random.default_rng(seed))
    fit = vl.fit_decay(T, signal + 1e-4 * NOISE, modes=2)
    assert np.all(abs(fit.natural - natural) < 4 * fit.natural_uncertainty) and fit.natural_uncertainty.max() < 0.01
    assert np.all(abs(fit.damping_ratio - ratios) < 4 * fit.damping_ratio_uncertainty)


def test_it_finds_the_least_squares_fit_and_its_covariance():
    def curve(t, natural, ratio, a, b, offset):
        phase = natural * np.sqrt(1 - ratio**2) * t
        return offset + np.exp(-ratio * natural * t) * (a * np.cos(phase) + b * np.sin(phase))

    signal = curve(T, 20, 0.1, 1, 2, 3) + 0.1 * NOISE
    best, covariance = curve_fit(curve, T, signal, [20, 0.1, 1, 2, 3], xtol=1e-14, ftol=1e-14)
    fit = vl.fit_decay(T, signal)
    assert [*fit.natural, *fit.damping_ratio] == pytest.approx(best[:2], rel=1e-5)
    doubts = [*fit.natural_uncertainty, *fit.damping_ratio_uncertainty]
    assert doubts == pytest.approx(np.sqrt(covariance.diagonal()[:2]), rel=1e-3)
    assert fit.fitted == pytest.approx(curve(T, *best), abs=1e-4)
    assert fit.amplitude == pytest.approx([np.hypot(*best[2:4])], rel=1e-4)


@pytest.mark.parametrize("case", ["white noise", "uneven times", "filtered noise"])
def test_the_errors_are_as_large_as_the_uncertainties_say(case):
    """The root mean square of 120 standard scores lies within 0.2 of 1, all but twice in a thousand."""
    errors, _ = scores(CASES[case], 60)
    assert 0.8 < np.sqrt(np.mean(errors**2)) < 1.2


def coulomb(t, loss):
    """The exact motion under dry friction, let go from 1 at 30 rad/s: half sines about shifting centres."""
    half = np.floor(30 * t / np.pi)
    turning = 1 - 2 * loss * half
    stuck = np.ceil((1 - loss) / (2 * loss))
    moving = (-1) ** half * (loss + (turning - loss) * np.cos(30 * t - np.pi * half))
    return np.where(half < stuck, moving, (-1) ** stuck * (1 - 2 * loss * stuck))


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize(("signal", "words"), [
    (coulomb(T, 0.006), "dry friction"),
    (coulomb(T, 0.04), "dry friction"),
    (np.cos(30 * T) / (1 + 2 * T), "fluid drag"),
    (np.exp(-T / 2) * np.cos(30 * T + 2 * np.exp(-T)), "frequency rises"),
])  # fmt: skip
def test_it_says_when_the_decay_is_not_viscous(signal, words, noise):
    with pytest.warns(UserWarning) as caught:
        fit = vl.fit_decay(T, signal + noise * NOISE)
    assert not fit.viscous and "not that of viscous damping" in fit.notes[0] and words in fit.notes[0]
    assert [str(each.message) for each in caught] == list(fit.notes) and words in repr(fit)


def test_a_mode_that_is_left_out_is_named_and_is_not_taken_for_friction():
    signal = ring_down(T, [30, 100], [0.02, 0.01], [0.4, 1], np.random.default_rng(0)) + 0.01 * NOISE
    with pytest.warns(UserWarning, match=r"near 4\.77\d? Hz.*ask for 2"):
        fit = vl.fit_decay(T, signal)
    assert fit.viscous and fit.natural == pytest.approx([100], rel=1e-3)


@pytest.mark.parametrize(
    ("signal", "words"), [(np.exp(T / 4) * np.sin(30 * T), "grows"), (np.exp(-T) * np.sin(30 * T) + T / 20, "drifts")]
)
def test_growth_and_drift_are_reported(signal, words):
    with pytest.warns(UserWarning, match=words):
        assert vl.fit_decay(T, signal + 0.01 * NOISE).natural == pytest.approx([30], rel=0.005)


@pytest.mark.parametrize(("before", "wave"), [(0, np.sin), (1, np.cos)])
def test_the_quiet_before_a_blow_or_a_release_is_left_out(before, wave):
    signal = np.where(T < 1.3, before, np.exp(1.3 - T) * wave(40 * (T - 1.3))) + 0.02 * NOISE
    fit = vl.fit_decay(T, signal)
    assert 1.28 < fit.start < 1.45 and np.isnan(fit.fitted[fit.start > T]).all()
    assert fit.damping_ratio == pytest.approx([1 / np.hypot(1, 40)], rel=0.02)


def test_a_pull_and_a_hold_before_the_release_are_left_out():
    signal = np.where(T < 1.3, T > 0.5, np.exp(1.3 - T) * np.cos(40 * (T - 1.3))) + 0.005 * NOISE
    assert vl.fit_decay(T, signal).damping_ratio == pytest.approx([1 / np.hypot(1, 40)], rel=0.01)


def test_the_hold_may_be_most_of_the_recording():
    age = np.maximum(T - 2.5, 0)
    assert vl.fit_decay(T, np.exp(-age) * np.cos(40 * age) + 0.005 * NOISE).natural == pytest.approx([40], rel=1e-3)


def test_a_quiet_stretch_is_found_under_heavy_noise():
    age = np.maximum(T - 1, 0)
    fit = vl.fit_decay(T, np.exp(-age) * np.sin(40 * age) + 0.2 * NOISE)
    assert fit.start > 0.97 and abs(fit.damping_ratio[0] - 0.025) < 3 * fit.damping_ratio_uncertainty[0]


def test_a_mode_that_dies_within_the_first_slow_swing_is_not_lost():
    age = np.maximum(T - 1, 0)
    signal = np.exp(-age / 4) * np.sin(10 * age) + 0.5 * np.exp(-20 * age) * np.sin(400 * age) + 0.005 * NOISE
    assert vl.fit_decay(T, signal, 2).natural == pytest.approx([10, 400.5], rel=0.005)


def test_a_spike_is_no_blow_and_is_named():
    signal = np.exp(-2 * T) * np.sin(40 * T) + 0.005 * NOISE
    signal[1100] = 5
    with pytest.warns(UserWarning, match="sample at 2.935"):
        fit = vl.fit_decay(T, signal)
    assert fit.start == 0 and fit.damping_ratio == pytest.approx([0.05], rel=0.01)


def test_clipping_is_named():
    with pytest.warns(UserWarning, match="clipped"):
        vl.fit_decay(T, (np.exp(-T) * np.sin(40 * T) + 0.005 * NOISE).clip(-0.7, 0.7))


@pytest.mark.parametrize("steps", [4, 8, 16, 32])
def test_a_coarse_converter_is_not_taken_for_friction(steps):
    assert vl.fit_decay(T, np.round(steps * np.exp(-T) * np.sin(40 * T))).viscous


@pytest.mark.parametrize("seed", range(6))
def test_modes_that_are_barely_apart_are_never_given_with_false_confidence(seed):
    signal = np.exp(-1.2 * T) * np.sin(60 * T) + 0.7 * np.exp(-1.2 * T) * np.sin(60.24 * T + 1)
    with pytest.warns(UserWarning, match="too close to be told apart"):
        fit = vl.fit_decay(T, signal + np.random.default_rng(seed).normal(0, 0.002, len(T)), 2)
    assert np.all(abs(fit.natural - np.hypot([60, 60.24], 1.2)) < 4 * fit.natural_uncertainty)


def test_the_plot_has_the_recording_the_fit_and_what_is_left():
    fit = vl.fit_decay(T, RINGING)
    recording, fitted, left = (line.get_ydata() for line in vl.plot.decay(fit).lines)
    assert np.array_equal(recording, RINGING) and abs(fitted - (RINGING - 0.01 * NOISE)).max() < 0.005
    assert left.max() < recording.min() and np.std(left) == pytest.approx(0.01, rel=0.1)


def test_two_modes_that_begin_by_cancelling_are_no_quiet_stretch():
    fit = vl.fit_decay(T, np.exp(-T / 2) * (np.sin(60 * T) - np.sin(61 * T)) + 0.003 * NOISE, modes=2)
    assert fit.start == 0 and fit.natural == pytest.approx([60, 61], abs=0.03)


def test_the_modes_of_a_simulated_blow_are_those_of_the_model():
    model = vl.Driveline(
        {"a": 1, "b": 2, "c": 1.5}, [vl.Shaft("a", "b", 900, damping=0.5), vl.Shaft("b", "c", 4000, damping=2)]
    )
    motion = vl.simulate(model, {}, np.linspace(0, 4, 20_000), speeds={"a": 1})
    fit, exact = vl.fit_decay(motion.t, motion.speeds[:, 2], 2), vl.damped_modes(model)
    assert fit.natural == pytest.approx(exact.natural, rel=1e-8)
    assert fit.damping_ratio == pytest.approx(exact.damping_ratio, rel=1e-6)


def test_the_bicycle_wheel_gives_its_known_figures(outside):
    fit = vl.fit_decay(*vl.load_recording(outside / "wheel/radial.csv"))
    assert vl.to_hz(fit.natural[0]) == pytest.approx(2.3734, abs=5e-5)
    assert fit.damping_ratio[0] == pytest.approx(0.0152, abs=5e-5)
    rod = vl.Tube(length=1.05, outer_diameter=0.00635, shear_modulus=77e9)
    guess = vl.Driveline({"wheel": 0.1}, [vl.Shaft("wheel", "ground", tube=rod)])
    wheel = vl.calibrate(guess, {0: fit.natural[0]}, {"wheel": (0.1, 10)}).driveline
    assert wheel.inertias["wheel"] == pytest.approx(0.0526, abs=5e-5)


RINGING = np.exp(-T) * np.sin(30 * T) + 0.01 * NOISE


@pytest.mark.parametrize(("t", "signal", "modes", "words"), [
    (T[::-1], RINGING, 1, "backwards"),
    (T.round(2), RINGING, 1, "repeated"),
    (np.delete(T, range(500, 700)), np.delete(RINGING, range(500, 700)), 1, "gap from 1.33"),
    (T, np.where(T > 2, np.nan, RINGING), 1, "entry 750 is nan"),
    (T, np.ma.masked_greater(RINGING, 0.5), 1, "no gaps"),
    (T[:100], RINGING[:100], 1, "too few cycles"),
    (T, np.exp(-T), 1, "too few cycles"),
    (T[:9], RINGING[:9], 1, "too few"),
    (T, RINGING[1:], 1, "1500 times but 1499"),
    (T, 0 * T, 1, "no vibration"),
    (T, NOISE, 1, "No vibration stands out"),
    (T, RINGING, 2, "Fewer than 2 modes"),
    (T, np.exp(-T) * np.sin(30 * T), 2, "Fewer than 2 modes"),
    (T, RINGING, 11, "limit of 10"),
    (T, np.column_stack([RINGING, RINGING]), 1, "one list"),
])  # fmt: skip
def test_a_bad_recording_is_refused_by_its_cause(t, signal, modes, words):
    with pytest.raises(vl.ModelError, match=words):
        vl.fit_decay(t, signal, modes)
