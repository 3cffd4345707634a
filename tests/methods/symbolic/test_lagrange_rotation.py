"""Steady rotations and unspecified functions."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from numpy.testing import assert_allclose
from reference import seeds
from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

import vibrolab as vl

t, a, s, z = sp.symbols("t a s z")
x, y, phi = dynamicsymbols("x y phi")
m, k, c, J, R, r, W = sp.symbols("m k c J R r W", positive=True)
V, f = sp.symbols("V f", cls=sp.Function)
spin = phi.diff(t)


def by_sympy(coordinates, L, equilibrium):
    """M, C and K as the Jacobians of the equations that SymPy's own method forms."""
    equations = LagrangesMethod(L, coordinates).form_lagranges_equations()
    jacobians = [equations.jacobian([q.diff(t, order) for q in coordinates]) for order in (2, 1, 0)]
    return [jacobian.subs({q: equilibrium.get(q, 0) for q in coordinates}).doit() for jacobian in jacobians]


def test_a_pendulum_absorber_is_tuned_to_an_order_of_the_speed():
    across, up = (R * wave(phi) + r * wave(phi + x) for wave in (sp.cos, sp.sin))
    T = J * spin**2 / 2 + m * (across.diff(t) ** 2 + up.diff(t) ** 2) / 2
    eq = vl.lagrange([phi, x], T, 0, equilibrium={phi: W * t})
    assert sp.diag(0, m * R * r * W**2) == eq.K
    heavy_disc = eq.system({J: 1e9, m: 1, R: 0.2, r: 0.05, W: 100})
    assert_allclose(vl.frequencies(heavy_disc)[1], 100 * np.sqrt(0.2 / 0.05))


def test_a_disturbed_circular_orbit_swings_once_in_a_turn():
    T = m * (x.diff(t) ** 2 + x**2 * spin**2) / 2
    eq = vl.lagrange([x, phi], T, -k / x, equilibrium={x: R, phi: sp.sqrt(k / (m * R**3)) * t})
    radial = (eq.M * s**2 + eq.C * s + eq.K).det() / s**2
    assert sp.simplify(radial.subs(s**2, -k / (m * R**3))) == 0


@settings(max_examples=5)
@given(seeds)
def test_any_cyclic_coordinate_turns_as_sympys_own_method_says(seed):
    n = [sp.Integer(number) for number in np.random.default_rng(seed).integers(1, 9, 7)]
    T = (n[0] + n[1] * x + n[2] * x**2) * spin**2 + (n[3] + n[4] * x) * spin * x.diff(t) + n[5] * x.diff(t) ** 2
    potential = n[6] * x**2 + n[1] * W**2 * x  # balances the centrifugal force
    eq = vl.lagrange([phi, x], T, potential, equilibrium={phi: W * t + a})
    for ours, theirs in zip((eq.M, eq.C, eq.K), by_sympy([phi, x], T - potential, {phi: W * t + a})):
        assert ours == theirs.expand()


def test_a_drive_balances_the_drag_to_within_rounding():
    eq = vl.lagrange([phi], spin**2 / 2, 0, 0.7 * spin**2 / 2, forces=[2100.07], equilibrium={phi: 3000.1 * t})
    assert (eq.system().C[0, 0], eq.F[0]) == (0.7, 0)


def test_an_unbalance_shakes_a_rotor_that_turns_steadily():
    T = J * spin**2 / 2 + m * (x + r * sp.cos(phi)).diff(t) ** 2 / 2
    eq = vl.lagrange([x, phi], T, k * x**2 / 2, equilibrium={phi: W * t})
    assert eq.F[0] == m * r * W**2 * sp.cos(W * t)


@pytest.mark.parametrize(
    ("potential", "dissipation", "equilibrium", "message"),
    [
        (0, c * spin**2 / 2, {phi: W * t}, r"not an equilibrium: a load of -W\*c"),
        (k * phi**2 / 2, 0, {phi: W * t}, "not an equilibrium"),
        (k * (phi - R * t) ** 2 / 2, 0, {phi: W * t}, "not an equilibrium"),
        (0, 0, {phi: W * t**2}, "not an equilibrium"),
        (0, 0, {spin: W}, r"equilibrium=\{phi: W\*t\}"),
        (0, 0, {phi: x}, "holds a coordinate"),
        (0, 0, {phi: x.diff(t) * t}, "holds a coordinate"),
    ],
)
def test_a_rotation_that_cannot_last_is_refused(potential, dissipation, equilibrium, message):
    with pytest.raises(vl.ModelError, match=message):
        vl.lagrange([phi, x], J * spin**2 + x.diff(t) ** 2, potential, dissipation, equilibrium=equilibrium)


ONE = sp.Lambda(s, sp.exp(2 * s) + s**3)
TWO = sp.Lambda((s, z), sp.exp(2 * s + 3 * z) + s * z**2)


@pytest.mark.parametrize(
    ("extra_kinetic", "potential", "force", "formula"),
    [
        (0, V(x), 0, ONE),
        (0, V(x - 2 * y), 0, ONE),
        (0, V(V(x)), 0, ONE),
        (0, V(x, y), 0, TWO),
        (0, V(x, t), 0, TWO),
        (0, sp.Integral(V(s), (s, 0, x)), 0, ONE),
        (V(x) * y.diff(t) ** 2, 0, 0, ONE),
        (V(x, y).diff(t) ** 2, 0, 0, TWO),
        (0, 0, -V(x).diff(x), ONE),
        (0, 0, -V(x - y).diff(y), ONE),
        (0, 0, -V(x.diff(t)), ONE),
    ],
)
def test_a_formula_may_be_put_in_before_or_after(extra_kinetic, potential, force, formula):
    def derived(T, potential, force):
        eq = vl.lagrange([x, y], T, potential, forces=[force, 0])
        return sp.Matrix.hstack(eq.M, eq.C, eq.K, eq.F)

    given = sp.Tuple(m * (x.diff(t) ** 2 + y.diff(t) ** 2) / 2 + extra_kinetic, potential, force)
    after = derived(*given).replace(V, formula).doit()
    before = derived(*(part.replace(V, formula).doit() for part in given))
    assert (after - before).expand().is_zero_matrix


def test_an_equilibrium_of_an_unspecified_potential_is_taken_on_trust():
    eq = vl.lagrange([x], m * x.diff(t) ** 2 / 2, V(x), equilibrium={x: a})
    assert (eq.K[0].doit(), eq.F[0]) == (V(a).diff(a, 2), 0)
    with pytest.raises(vl.ModelError, match="unspecified function V.*Put a formula"):
        eq.system({m: 1, a: 2})
