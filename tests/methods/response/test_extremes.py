"""Nearly massless nodes and nearly rigid joints, against mpmath; and motions that grow."""

import numpy as np
import pytest
from exact_damped import Exact, extreme_driveline
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import layouts, random_driveline, seeds
from scipy import sparse

import vibrolab as vl


def damped_chain(inertias, stiffnesses, dampings):
    names = [f"n{i}" for i in range(len(inertias))]
    shafts = [vl.Shaft(a, b, k, damping=c) for a, b, k, c in zip(names, names[1:], stiffnesses, dampings)]
    return vl.Driveline(dict(zip(names, inertias)), shafts)


@settings(max_examples=20)
@given(seeds, layouts, st.sampled_from([0, 0.03]))
@example(90, "differential", 0)
@example(9, "ring", 0)
def test_steady_angles_and_torques_keep_their_digits(seed, layout, ratio):
    model = extreme_driveline(seed, layout)
    exact, source = Exact(model, ratio), seed % 4
    for omega in (1e-8, 1e-3, 0.7, 6.1, 900, 3e6):
        angles, torques = exact.steady(source, omega)
        found = vl.harmonic_response(model, {source: 1}, omega, damping_ratio=ratio)
        assert_allclose(found, angles, rtol=0, atol=1e-10 * abs(angles).max())
        found = vl.shaft_torques(model, {source: 1}, omega, damping_ratio=ratio).torque
        assert_allclose(found, torques, rtol=0, atol=1e-9 * max(abs(torques).max(), 1e-3))


@settings(max_examples=8)
@given(seeds, layouts)
def test_no_damped_mode_is_hidden_or_invented(seed, layout):
    model = extreme_driveline(seed, layout)
    found, poles = vl.damped_modes(model), Exact(model).oscillating_poles()
    assert_allclose(found.natural, abs(poles), rtol=1e-12)
    assert_allclose(found.damping_ratio, -poles.real / abs(poles), rtol=1e-7, atol=1e-18)


@settings(max_examples=6)
@given(seeds.filter(lambda seed: len(random_driveline(seed, "chain").names) < 6), st.sampled_from(["tree", "ring", "geared"]), st.sampled_from([0, 0.02]))  # fmt: skip
@example(80_000, "geared", 0)  # the load is on a disc that is bolted to the wall
def test_motion_from_rest_keeps_its_digits(seed, layout, ratio):
    model = extreme_driveline(seed, layout)
    exact = Exact(model, ratio).from_rest(1, 3.3, 0.75, 4)
    found = vl.response_from_rest(model, [(1, 1, 3.3)], [0.75, 1.5, 2.25, 3], damping_ratio=ratio)
    assert_allclose(found, exact, rtol=0, atol=1e-10 * abs(exact).max())


@settings(max_examples=5)
@given(seeds, st.sampled_from(["chain", "ring", "geared"]))
@example(9, "ring")
def test_every_peak_is_a_true_one_and_none_is_missed(seed, layout):
    model = extreme_driveline(seed, layout)
    exact, peaks = Exact(model), vl.resonance_peaks(model, 1, 0)

    def height(omega):
        return abs(exact.steady(1, omega)[0][0])

    for omega in peaks.omega:
        assert height(omega * (1 - 1e-4)) < height(omega) > height(omega * (1 + 1e-4))
    grid = np.geomspace(0.5, 50, 60)
    before, here, after = np.lib.stride_tricks.sliding_window_view([height(omega) for omega in grid], 3).T
    for i in np.flatnonzero((here > before) & (here > after)):
        assert np.any((grid[i] < peaks.omega) & (peaks.omega < grid[i + 2]))


@pytest.mark.parametrize("light", [0, 1e-30, 1e-9, 1e-3])
@pytest.mark.parametrize("form", [lambda model: model, vl.Driveline.system])
def test_a_light_hub_on_a_stiff_joint_leaves_the_two_disc_closed_form(light, form):
    model = form(damped_chain([3.9e7, light, 5e6], [8.7e8, 1e17], [6.2e6, 0]))
    inertia = 3.9e7 * 5e6 / (3.9e7 + 5e6)
    found = vl.damped_modes(model)
    assert found.natural[0] == pytest.approx(np.sqrt(8.7e8 / inertia), rel=1e-7)
    assert found.damping_ratio[0] == pytest.approx(6.2e6 / (2 * np.sqrt(8.7e8 * inertia)), rel=1e-7)


def test_a_rigid_damped_joint_is_an_overdamped_mode_beside_the_real_one():
    found = vl.damped_modes(damped_chain([1, 1, 2], [1e20, 1e4], [1e17, 10]))
    assert_allclose([*found.natural, *found.damping_ratio], [100, 0.05], rtol=1e-12)
    assert_allclose(found.overdamped, [[np.sqrt(2e20), 1e17 / np.sqrt(2e20)]], rtol=1e-6)


def test_a_vibration_too_fast_to_follow_does_not_blow_up():
    t = np.linspace(0, 50, 11)
    light, without = (damped_chain([1, 2, tip], [100, 1e20], [1, 0]) for tip in (1e-16, 0))
    assert_allclose(*(vl.response_from_rest(model, [(2, 1, 3)], t) for model in (light, without)), rtol=1e-9)


@given(seeds, layouts, st.booleans(), st.booleans(), st.floats(0.3, 30))
def test_with_a_damping_ratio_the_torques_on_every_free_inertia_balance(seed, layout, damped, massless, omega):
    model = random_driveline(seed, layout, damped=damped, massless=massless)
    angles = vl.harmonic_response(model, {"n0": 1}, omega, damping_ratio=0.1)
    left_over = {name: omega**2 * I * angle for (name, I), angle in zip(model.inertias.items(), angles)}
    left_over |= {"n0": left_over["n0"] + 1, "ground": 0}
    for shaft, torque in zip(model.shafts, vl.shaft_torques(model, {"n0": 1}, omega, damping_ratio=0.1).torque):
        left_over[shaft.start] -= torque
        left_over[shaft.end] += torque
    meshed = {end for gear in model.gears for end in (gear.start, gear.end)} | {"ground"}
    meshed |= {end for d in model.differentials for end in (d.carrier, *d.sides)}
    assert_allclose([torque for name, torque in left_over.items() if name not in meshed], 0, atol=1e-11)


@given(st.floats(0.01, 2), st.floats(0, 10))
def test_a_damping_ratio_gives_one_disc_the_textbooks_transmissibility(ratio, r):
    torque = vl.shaft_torques(vl.chain([4], [], ground=(400, 0)), {0: 1}, 10 * r, damping_ratio=ratio).torque
    assert abs(torque) == pytest.approx(np.hypot(1, 2 * ratio * r) / np.hypot(1 - r**2, 2 * ratio * r), rel=1e-12)


@given(seeds, st.booleans(), st.sampled_from([np.array, sparse.csr_array]))
def test_a_steady_state_is_given_exactly_when_no_motion_grows(seed, spinning, kind):
    rng = np.random.default_rng(seed)
    C, skew = np.diag(rng.uniform(-0.2, 1, 3)), rng.normal(size=(3, 3))
    C += spinning * 3 * (skew - skew.T)
    K = np.array([[2.0, -1, 0], [-1, 3, -1], [0, -1, 1]]) - spinning * rng.uniform(0, 1) * np.eye(3)
    system = vl.System(M=kind(np.eye(3)), C=kind(C), K=kind(K))
    if np.linalg.eigvals(np.block([[np.zeros((3, 3)), np.eye(3)], [-K, -C]])).real.max() > 0:
        for call in (lambda: vl.harmonic_response(system, {0: 1}, 2), lambda: vl.resonance_peaks(system, 0, 0)):
            with pytest.raises(vl.ModelError, match="grows"):
                call()
    else:
        assert_allclose(vl.harmonic_response(system, {0: 1}, 2), np.linalg.inv(K + 2j * C - 4 * np.eye(3))[:, 0])


def test_a_damping_ratio_can_outweigh_a_negative_damper_and_growth_from_rest_is_still_given():
    system = vl.System(M=1, C=-0.2, K=25)
    assert vl.harmonic_response(system, {0: 1}, 5, damping_ratio=0.03) == pytest.approx([1 / 0.5j])
    with pytest.raises(vl.ModelError, match="grows"):
        vl.harmonic_response(system, {0: 1}, 5, damping_ratio=0.01)
    roots, t = np.roots([1, -0.2, 25]), np.linspace(0, 30, 7)
    free = (np.exp(np.outer(t, roots)) @ (3 / (roots**2 + 9) / (2 * roots - 0.2))).real
    exact = free + (np.exp(3j * t) / (16 - 0.6j)).imag
    assert_allclose(vl.response_from_rest(system, [(0, 1, 3)], t)[:, 0], exact, atol=1e-11)


def test_growth_is_seen_beside_a_locked_damper_and_refused_before_it_overflows():
    with pytest.raises(vl.ModelError, match="grows"):
        vl.harmonic_response(vl.System(M=np.eye(2), K=np.eye(2), C=np.diag([-1e-3, 1e12])), {0: 1}, 0.3)
    with pytest.raises(vl.ModelError, match="too large for a number"):
        vl.response_from_rest(vl.System(M=1, K=25, C=-0.2), [(0, 1, 3)], [1e5])


@pytest.mark.parametrize("model", [damped_chain([1, 2], [100], [1]), damped_chain([1, 0, 2], [100, 50], [0, 0])])
def test_a_late_time_leaves_the_early_ones_their_digits(model):
    times = [1e-5, 1e-3, 0.1]
    exact = np.vstack([Exact(model).from_rest(0, 150, t, 1) for t in times])
    assert_allclose(vl.response_from_rest(model, [(0, 1, 150)], [*times, 1e4, 1e9])[:3, 0], exact[:, 0], rtol=1e-8)


def test_free_matrices_have_the_peaks_and_the_slow_response_of_their_driveline():
    model = damped_chain([8, 41, 20], [0.5, 9000], [9.3, 0.5])
    assert_allclose(vl.resonance_peaks(model.system(), 0, 2).omega, vl.resonance_peaks(model, 0, 2).omega, rtol=1e-9)
    assert_allclose(vl.harmonic_response(model.system(), {0: 1}, 1e-7), Exact(model).steady(0, 1e-7)[0], rtol=1e-9)


def test_a_model_too_large_to_check_for_growth_gets_a_warning():
    one = sparse.eye_array(2001)
    with pytest.warns(UserWarning, match="too large to tell"):
        vl.harmonic_response(vl.System(M=one, C=-one, K=one), {0: 1}, 2)


def test_an_undamped_whirl_is_a_resonance_too():
    spinning = vl.System(M=np.eye(2), C=[[0, -6], [6, 0]], K=91 * np.eye(2))  # whirls at 10 ± 3
    with pytest.raises(vl.ModelError, match="exactly at resonance"):
        vl.harmonic_response(spinning, {0: 1}, 13 + 1e-14)
