import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar

import vibrolab as vl
from vibrolab import rotor

QUANTITIES = ["drum", "support", "relative", "force"]
quantities = st.sampled_from(QUANTITIES)
mus = st.floats(-2, 1).map(lambda x: 10**x)
sizes = st.floats(-3, 1.5).map(lambda x: 10**x)


def solved(quantity, beta, mu, alpha, delta2):
    support = alpha + 1j * np.sqrt(delta2) * beta
    u1, u2 = np.linalg.solve([[1 - beta**2, -1], [-0.5, support + 0.5 - mu * beta**2]], [beta**2, 0])
    return abs({"drum": u1, "support": u2, "relative": u1 - u2, "force": 2 * support * u2}[quantity])


@given(quantities, sizes, mus, sizes, sizes)
def test_amplitudes_solve_the_equations_of_motion(quantity, beta, mu, alpha, delta2):
    assert rotor.amplitude(quantity, beta, mu, alpha, delta2) == pytest.approx(
        solved(quantity, beta, mu, alpha, delta2), rel=1e-9
    )


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_the_quick_forms_equal_the_derivation(quantity):
    d = rotor.derive()

    def positive_roots(polynomial, mu, alpha):
        return [float(r) for r in sp.real_roots(sp.nsimplify(polynomial.subs({d.mu: mu, d.alpha: alpha}))) if r > 0]

    assert sp.cancel(rotor.amplitude(quantity, d.beta, d.mu, d.alpha, d.delta2) ** 2 - d.squared[quantity]) == 0
    for mu, alpha in ((0.1, 0.7), (1.2, 0.05)):
        assert_allclose(
            [beta for beta, _ in rotor.invariant_points(quantity, mu, alpha)],
            positive_roots(d.invariant[quantity], mu, alpha),
        )
        assert_allclose(rotor.critical_speeds(mu, alpha), positive_roots(d.critical, mu, alpha))
        if quantity != "support":
            paper = rotor.tune(quantity, mu, method="invariant-points")
            assert_allclose([paper.alpha, paper.delta2], [float(rule.subs(d.mu, mu)) for rule in d.rules[quantity]])


@given(quantities, mus, sizes, sizes)
def test_invariant_points_ignore_the_damping(quantity, mu, alpha, delta2):
    for beta, height in rotor.invariant_points(quantity, mu, alpha):
        assert solved(quantity, beta, mu, alpha, delta2) == pytest.approx(height, rel=1e-7)


@settings(max_examples=200)
@given(quantities, mus, st.floats(-8, 3), st.floats(-14, 10))
def test_no_speed_beats_the_peak_however_narrow(quantity, mu, log_alpha, log_delta2):
    design = (mu, 10**log_alpha, 10**log_delta2)
    beta, height = rotor.peak(quantity, *design)
    assert rotor.amplitude(quantity, min(beta, 1e9), *design) == pytest.approx(height, rel=1e-6)
    near = np.outer(
        [*rotor.critical_speeds(*design[:2]), 1], 1 + np.outer([-1, 1], np.geomspace(1e-13, 0.5, 3000)).ravel()
    )
    assert rotor.amplitude(quantity, np.append(near, np.geomspace(1e-9, 1e8, 20_000)), *design).max() <= height * (
        1 + 1e-9
    )


@pytest.mark.parametrize(
    ("mu", "quantity", "paper", "best"),
    [
        (0.1, "drum", 1.210081, (1.187979, 0.087518, 0.061419)),
        (0.5, "drum", 1.797639, (1.742970, 0.492529, 0.352513)),
        (1, "drum", 2.323790, (2.246715, 0.995411, 0.725392)),
        (0.1, "relative", 1.242321, (1.194161, 0.326815, 0.290575)),
        (0.5, "relative", 1.820951, (1.745662, 0.741313, 0.594625)),
        (1, "relative", 2.345686, (2.248030, 1.245035, 0.970868)),
        (0.1, "force", 1.203352, (1.2,)),
        (0.5, "force", 2.033472, (2,)),
        (1, "force", 3.691384, (3,)),
    ],
)
def test_the_checked_table_of_designs(mu, quantity, paper, best):
    assert rotor.tune(quantity, mu, method="invariant-points").peak == pytest.approx(paper, abs=6e-7)
    found = rotor.tune(quantity, mu)
    assert found.peak == pytest.approx(best[0], abs=6e-7)
    assert_allclose([found.alpha, found.delta2][: len(best) - 1], best[1:], atol=1e-5)


@pytest.mark.parametrize("mu", [0.01, 0.03, 3, 10])
@pytest.mark.parametrize("quantity", ["drum", "relative"])
def test_another_optimiser_does_no_better(quantity, mu):
    found = rotor.tune(quantity, mu)
    for start in ([found.alpha, found.delta2], [mu + 0.1, mu + 0.1]):
        rival = minimize(
            lambda x: rotor.peak(quantity, mu, *np.exp(x))[1], np.log(start), method="Nelder-Mead", tol=1e-10
        )
        assert found.peak <= rival.fun * (1 + 1e-8)


@given(mus)
def test_force_and_support_reach_their_floors(mu):
    assert (rotor.tune("force", mu).peak, rotor.tune("support", mu).peak) == pytest.approx((1 + 2 * mu, 1), rel=1e-9)


def test_soft_supports_and_detuning():
    assert_allclose(
        [rotor.peak(q, 0.1, 0.1, 0.1)[1] for q in ("drum", "relative", "force")], [1.2101, 1.4376, 1.2054], atol=5e-5
    )
    factors = [0.25, 0.5, 1, 2, 4]
    assert_allclose(
        [rotor.peak("force", 0.1, 0.3, 0.21 * f**2)[1] for f in factors],
        [2.451, 1.3745, 1.2034, 1.9298, 3.716],
        atol=5e-4,
    )
    assert_allclose(
        [rotor.peak("force", 0.1, 0.3 * f, 0.21)[1] for f in factors],
        [1.2594, 1.2300, 1.2034, 2.5371, 7.7679],
        atol=5e-5,
    )


def test_a_real_rotor_agrees_with_the_general_solver():
    C1 = rotor.shaft_stiffness(span=1.2, diameter=0.05, modulus=210e9)
    assert pytest.approx(1.78965e6, rel=1e-5) == C1
    design = rotor.Rotor(drum_mass=120, support_mass=15, shaft_stiffness=C1, eccentricity=2e-4).tuned("force")
    u1, u2 = vl.harmonic_response(design.system(), {"drum": 120 * 2e-4 * 90**2}, 90)
    assert design.amplitude("drum", 90) == pytest.approx(abs(u1))
    assert design.amplitude("force", 90) == pytest.approx(abs(2 * (design.stiffness + 90j * design.damping) * u2))
    assert_allclose(design.critical_speeds, vl.frequencies(design.system()))
    assert design.peak("force")[1] == pytest.approx(
        -minimize_scalar(lambda w: -design.amplitude("force", w), bounds=(150, 600)).fun
    )
    work = -120 * 2e-4 * 90**3 * u1.imag  # what the unbalance puts in, on a circular orbit
    assert rotor.power(90 / design.rotor.omega, *design.groups) * C1 * 4e-8 * design.rotor.omega == pytest.approx(work)


def test_one_damped_support_and_tilt_follow_from_their_own_equations():
    one = vl.System(M=np.diag([1, 0.2]), C=np.diag([0, 0.5]), K=[[1, -0.5], [-0.5, 0.25 + 0.3]])
    drum, support = abs(vl.harmonic_response(one, {0: 0.8**2}, 0.8))
    assert rotor.amplitude("drum", 0.8, *rotor.one_support(0.2, 0.3, 0.25)) == pytest.approx(drum)
    assert rotor.amplitude("force", 0.8, *rotor.one_support(0.2, 0.3, 0.25)) == pytest.approx(
        2 * support * abs(0.3 + 0.4j)
    )
    tilt = vl.System(M=np.diag([0.25, 0.4]), C=np.diag([0, 1.0]), K=[[1, -1], [-1, 1.6]])
    expected = abs(vl.harmonic_response(tilt, {0: 0.25 * 1.6**2}, 1.6)[0])
    assert rotor.amplitude("drum", 0.8, *rotor.tilting(0.2, 0.3, 0.25, ratio=0.25)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rotor.amplitude("drun", 1, 1, 1, 1), "'drum'"),
        (lambda: rotor.amplitude("drum", [1, -1], 1, 1, 1), "beta"),
        (lambda: rotor.amplitude("drum", sp.Symbol("b"), -1, 1, 1), "mu"),
        (lambda: rotor.peak("drum", 1, np.nan, 1), "alpha"),
        (lambda: rotor.tune("drum", 0), "mu"),
        (lambda: rotor.tune("support", 1, method="invariant-points"), "no rule.*minimax"),
        (lambda: rotor.tune("force", 1.5, method="invariant-points"), "breaks down.*minimax"),
        (lambda: rotor.tilting(1, 1, 1, ratio=-0.1), "no tilting critical speed"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(vl.ModelError, match=message):
        call()
