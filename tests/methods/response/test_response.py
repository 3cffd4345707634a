from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import constrained, full_matrices, layouts, random_driveline, seeds
from scipy import linalg, signal
from scipy.integrate import solve_ivp

import vibrolab as vl

TURBINE = vl.example("marine-turbine")


def integrated(model, loads, t):
    N, M, C, K = constrained(model)

    def rates(time, state):
        q, v = np.split(state, 2)
        return np.append(v, np.linalg.solve(M, sum(N[i] * a * np.sin(w * time) for i, a, w in loads) - C @ v - K @ q))

    return (N @ solve_ivp(rates, (0, t[-1]), np.zeros(2 * len(M)), "DOP853", t, rtol=1e-12, atol=1e-14).y[: len(M)]).T


def direct(model, source, omega):
    N, M, C, K = constrained(model)
    w = np.reshape(omega, (-1, 1, 1))
    return np.linalg.solve(K + 1j * w * C - w**2 * M, N[source]) @ N.T


@settings(max_examples=25)
@given(seeds, layouts, st.booleans(), st.sampled_from([0, 1e-14, 1e-9, 0.3]))
def test_motion_from_rest_agrees_with_an_integrator_on_and_off_resonance(seed, layout, damped, detuning):
    model = random_driveline(seed, layout, damped=damped)
    loads, t = (
        [(0, 2.0, vl.frequencies(model)[2] * (1 + detuning)), (2, -1.0, 3.3), (0, 1.0, 0.0)],
        np.linspace(0, 3, 31),
    )
    exact = integrated(model, loads, t)
    assert_allclose(vl.response_from_rest(model, loads, t), exact, atol=1e-9 * abs(exact).max())


@given(st.floats(-9, 3), st.floats(-9, 3), st.floats(-5, 1), st.sampled_from([None, 1 + 2e-16, 1 - 1e-8, 1.4999]))
def test_one_mode_keeps_its_relative_accuracy_everywhere(log_w, log_q, log_t, ratio):
    w, t = 10.0**log_w, 10.0**log_t
    q = w * ratio if ratio else 1.001 * 10.0**log_q
    with mp.workdps(120):
        W, Q = mp.sqrt(mp.mpf(w * w)) + mp.mpf("1e-60"), mp.mpf(q)
        exact = float((W * mp.sin(Q * t) - Q * mp.sin(W * t)) / (W * (W**2 - Q**2)))
    assert vl.response_from_rest(vl.System(M=[[1]], K=[[w * w]]), [(0, 1, q)], t)[0] == pytest.approx(
        exact, rel=1e-8, abs=0
    )


@pytest.mark.parametrize("damped", [True, False])
@given(seeds, layouts)
@settings(max_examples=10)
def test_a_massless_node_moves_as_the_laplace_transform_says(damped, seed, layout):
    model = random_driveline(seed, layout, damped=damped, massless=True)
    N, M, C, K = constrained(model)
    # The transform at s = 30, by Gauss's rule on panels that are finest at the start, where a massless node is quick.
    edges, (x, w) = np.append(0, np.geomspace(1e-4, 1.2, 15)), np.polynomial.legendre.leggauss(12)
    t = (edges[:-1, None] + np.outer(np.diff(edges), x + 1) / 2).ravel()
    weights = np.outer(np.diff(edges), w / 2).ravel() * np.exp(-30 * t)
    expected = N @ np.linalg.solve(M * 30**2 + C * 30 + K, N[1]) * 2 / (30**2 + 2**2)
    assert_allclose(weights @ vl.response_from_rest(model, [(1, 1, 2)], t), expected, atol=1e-9 * abs(expected).max())


@given(seeds, layouts, st.booleans(), st.booleans())
def test_the_harmonic_response_solves_the_equations(seed, layout, damped, massless):
    model, omega = random_driveline(seed, layout, damped=damped, massless=massless), np.array([0.7, 4.1, 19])
    exact = 2j * direct(model, 1, omega) + direct(model, 0, omega)
    assert_allclose(vl.harmonic_response(model, {"n1": 2j, 0: 1}, omega), exact, atol=1e-10 * abs(exact).max())


def test_a_nearly_rigid_shaft_keeps_its_torque_and_its_neighbours_theirs():
    model = vl.chain([2, 1e-3, 5, 1e-4, 40, 3], [1e3, 1e15, 2e2, 1e16, 5e3])
    with mp.workdps(60):
        M, _, K, _ = full_matrices(model, lambda shape: mp.zeros(*shape), mp.mpf)
        q = mp.lu_solve(K - 25 * M, mp.matrix([1, 0, 0, 0, 0, 0]))
        torques = [float(shaft.stiffness * (q[i] - q[i + 1])) for i, shaft in enumerate(model.shafts)]
    assert_allclose(vl.harmonic_response(model, {0: 1}, 5), [float(x) for x in q], rtol=1e-12)
    assert_allclose(vl.shaft_torques(model, {0: 1}, 5).torque, torques, rtol=1e-12)


def test_tiny_amplitudes_behind_nearly_rigid_shafts_make_no_false_peaks():
    model = vl.chain([2, 1e-3, 5, 1e-4, 40, 3], [1e3, 1e15, 2e2, 1e16, 5e3])
    model = replace(model, shafts=[replace(shaft, damping=1) for shaft in model.shafts])
    assert_allclose(vl.resonance_peaks(model, 0, 5).omega, vl.frequencies(model)[1:], rtol=1e-3)


def test_a_lone_inertia_answers_as_newton_says():
    assert vl.harmonic_response(vl.chain([2], []), {0: 8}, 2) == pytest.approx([-1])


def test_torque_and_stress_are_at_the_shafts_own_speed():
    tube = vl.Tube(length=1, outer_diameter=0.05, shear_modulus=80e9)
    model = vl.Driveline(
        {"pinion": 1, "wheel": 1},
        [vl.Shaft("wheel", "ground", tube=tube, name="out")],
        gears=[vl.Gear("pinion", "wheel", 4)],
    )
    result = vl.shaft_torques(model, {"pinion": 10}, [0])
    assert (result.torque[0, 0], result.stress["out"][0]) == pytest.approx((40, 16 * 40 / (np.pi * 0.05**3)))


def test_a_sweep_hits_the_resonance_and_its_height_is_one_over_two_zeta():
    run = vl.Operation(reference="I1", speed_rpm=(0, 100), orders=[vl.Order("I1", 2, torque=6)])
    model = replace(vl.chain([2, 2], [100]), operation=run)
    result = vl.sweep(model, damping_ratio=1e-4, points=7)
    assert result.total["I1-I2"].max() == pytest.approx(3 / 2e-4)
    assert result.speed_rpm[result.total["I1-I2"].argmax()] == pytest.approx(150 / np.pi)
    with pytest.raises(vl.ModelError, match="damping_ratio"):
        vl.sweep(model)


@pytest.mark.parametrize("model", [chain := vl.chain([1, 3, 7], [10, 20]), chain.system()])
def test_an_undamped_resonance_gets_a_message(model):
    with pytest.raises(vl.ModelError, match="exactly at resonance"):
        vl.harmonic_response(model, {0: 1}, [1, vl.frequencies(model)[1]])
    with pytest.raises(vl.ModelError, match="free machine"):
        vl.harmonic_response(model, {0: 1}, [0, 1])


def test_the_marine_turbines_damped_modes():
    found = vl.damped_modes(TURBINE)
    assert_allclose(
        found.natural,
        [18.6053345001834, 23.056797349372896, 134.31193244112117, 261.47132057391497, 301.94708613584686],
        rtol=1e-12,
    )
    assert_allclose(
        found.damped,
        [18.591119723761626, 23.056779156165092, 134.31193243710695, 261.47132057389877, 301.94708219780813],
        rtol=1e-12,
    )
    assert_allclose(
        found.damping_ratio,
        [
            0.039082587183341996,
            0.0012562326044926204,
            7.7313904984287e-06,
            3.525254242190788e-07,
            0.00016150633624777993,
        ],
        rtol=1e-8,
    )


@given(seeds, layouts, st.booleans(), st.booleans())
def test_damped_modes_agree_with_the_qz_algorithm(seed, layout, massless, as_matrices):
    model = random_driveline(seed, layout, damped=True, massless=massless)
    _, M, C, K = constrained(model)
    one, zero = np.eye(len(M)), np.zeros(M.shape)
    roots = linalg.eigvals(np.block([[zero, one], [-K, -C]]), np.block([[one, zero], [zero, M]]))
    roots = np.array(sorted(roots[(roots.imag > 1e-3) & (abs(roots) < 1e5)], key=abs))
    found = vl.damped_modes(model.system() if as_matrices else model)
    assert_allclose(-found.damping_ratio * found.natural + 1j * found.damped, roots, rtol=1e-8)


@pytest.mark.parametrize("c", [10, 10.0001, 50])
def test_critical_damping_and_more_do_not_oscillate(c):
    assert len(vl.damped_modes(vl.System(M=[[1]], C=[[c]], K=[[25]])).natural) == 0


def test_negative_damping_is_refused_as_unstable():
    with pytest.raises(vl.ModelError, match="unstable"):
        vl.damped_modes(vl.System(M=[[1]], C=[[-1]], K=[[25]]))


@pytest.mark.parametrize("zeta", [1e-9, 1e-5, 0.1, 0.7, 0.7071, 2**-0.5, 0.71, 1, 3])
def test_one_mass_peaks_where_the_closed_form_says(zeta):
    peaks = vl.resonance_peaks(vl.System(M=[[1]], C=[[10 * zeta]], K=[[25]]), 0, 0)
    assert_allclose(peaks.omega, [5 * np.sqrt(1 - 2 * zeta**2)] if zeta < 0.707105 else [], rtol=1e-9)
    assert_allclose(peaks.height, [1 / (50 * zeta * np.sqrt(1 - zeta**2))] if zeta < 0.707105 else [], rtol=1e-9)


@settings(max_examples=20)
@given(seeds, layouts, st.booleans())
def test_peaks_are_those_of_a_very_fine_grid(seed, layout, massless):
    model, omega = random_driveline(seed, layout, damped=True, massless=massless), np.geomspace(0.02, 300, 20_000)
    size = abs(direct(model, 0, omega)[:, seed % 4])
    assert_allclose(vl.resonance_peaks(model, 0, seed % 4).omega, omega[signal.argrelmax(size)], rtol=5e-4)


def test_a_lightly_damped_chain_of_fifty_shows_all_its_peaks():
    model = vl.chain([1] * 50, [1e4] * 49)
    model = replace(model, shafts=[replace(shaft, damping=1e-3) for shaft in model.shafts])
    peaks = vl.resonance_peaks(model, 0, 49)
    assert_allclose(peaks.omega, 200 * np.sin(np.pi * np.arange(1, 50) / 100), rtol=1e-6)
    assert_allclose(peaks.height, abs(direct(model, 0, peaks.omega)[:, 49]), rtol=1e-6)


def test_the_marine_turbines_peaks_are_maxima_beside_its_poles():
    peaks, poles = vl.resonance_peaks(TURBINE, "propeller", "hp_turbine"), vl.damped_modes(TURBINE)
    assert abs(peaks.omega[:, None] - poles.damped).argmin(axis=1).tolist() == [0, 1, 2, 3, 4]
    for step in (-0.01, 0.01):
        assert np.all(abs(direct(TURBINE, 0, peaks.omega * (1 + step * poles.damping_ratio))[:, -1]) < peaks.height)


def test_an_undamped_peak_is_infinite_and_a_node_shows_none():
    peaks = vl.resonance_peaks(vl.chain([1, 1, 1], [1, 1]), 0, 1)
    assert (peaks.omega.tolist(), peaks.height.tolist()) == (pytest.approx([3**0.5]), [np.inf])


@settings(max_examples=4)
@given(seeds, st.sampled_from(["geared", "ring", "differential"]), st.booleans())
def test_closing_the_loops_inverts_the_dynamic_stiffness(seed, layout, massless):
    model = random_driveline(seed, layout, damped=True, massless=massless)
    model = replace(
        model,
        inertias={n: round(I, 1) for n, I in model.inertias.items()},
        gears=[replace(g, ratio=2.5) for g in model.gears],
    )
    model = replace(
        model, shafts=[replace(s, stiffness=round(s.stiffness), damping=round(s.damping, 1)) for s in model.shafts]
    )
    model = replace(model, differentials=[replace(d, split=0.25) for d in model.differentials])
    response = signal.freqs(*vl.blocks.coefficients(vl.transfer_function(model, 1, 3)), [0.5, 6])[1]
    assert_allclose(response, direct(model, 1, [0.5, 6])[:, 3], rtol=1e-9)


def test_symbolic_blocks_and_a_gyroscopic_system_invert_their_matrix():
    (I1, I2, k, c), s = sp.symbols("I_1 I_2 k c"), vl.blocks.s
    H = vl.blocks.close_loop(sp.diag(vl.blocks.inertia(I1), vl.blocks.inertia(I2)), vl.blocks.shaft(k, c), 0, 1)
    assert sp.simplify(H * (sp.diag(I1, I2) * s**2 + (k + c * s) * sp.Matrix([[1, -1], [-1, 1]]))) == sp.eye(2)
    M, C, K = sp.Matrix([[2, 1], [1, 3]]), sp.Matrix([[1, 4], [-4, 0]]), sp.diag(5, 7)
    assert sp.simplify(vl.transfer_function(vl.System(M=M, C=C, K=K), 0, 1) - (M * s**2 + C * s + K).inv()[1, 0]) == 0


@pytest.mark.parametrize(("I", "c"), [([1, 2, 3, 4], [10, 20, 30, 40]), ([1, 1, 1, 1], [1, 1, 1, 1])])
def test_the_papers_ring_agrees_with_the_general_solver(I, c):
    model, t, paper = vl.ring(I, c), np.linspace(0, 5, 21), vl.closed_ring
    omega = vl.frequencies(model)
    roots = sp.Poly(paper.determinant(I, c), paper.omega).real_roots()
    assert_allclose([float(root) for root in roots[4:]], omega, rtol=1e-13)
    torques = [(0, 2, omega[1]), (1, 1, 3), (3, 0.5, 6)]
    q = vl.response_from_rest(model, torques, t).T
    assert_allclose(
        sp.lambdify(paper.t, list(paper.motion(I, c, torques)))(t),
        [q[0] - q[1], q[1] - q[2], q[2] - q[3], q[0] - q[3]],
        atol=1e-11,
    )
    summed = sum((R[:, 1] / (4 + w**2) for w, R in paper.partial_fractions(I, c).items()), sp.zeros(4, 1))
    assert (paper.images(I, c, [(1, 1, 3)]).subs(paper.p, 2) - summed * 6 / 13).norm() < 1e-25
