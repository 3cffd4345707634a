import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from numpy.testing import assert_allclose
from reference import exact_frequencies, layouts, random_driveline, seeds
from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

import vibrolab as vl

t = sp.Symbol("t")
x, y = dynamicsymbols("x y")
m, g, l, k, c, W = sp.symbols("m g l k c Omega", positive=True)
PENDULUM = ([x], m * l**2 * x.diff(t) ** 2 / 2, -m * g * l * sp.cos(x))


def test_a_rotating_frame_gives_gyroscopic_and_centrifugal_terms():
    X, Y = x * sp.cos(W * t) - y * sp.sin(W * t), x * sp.sin(W * t) + y * sp.cos(W * t)
    eq = vl.lagrange([x, y], m * (X.diff(t) ** 2 + Y.diff(t) ** 2) / 2, k * (x**2 + y**2) / 2, c * x.diff(t) ** 2 / 2)
    assert (m * sp.eye(2), sp.Matrix([[c, -2 * m * W], [2 * m * W, 0]]), (k - m * W**2) * sp.eye(2)) == (
        eq.M,
        eq.C,
        eq.K,
    )
    for spin in (3, 13):  # below and above the critical speed, where K is negative
        assert_allclose(vl.damped_modes(eq.system({m: 1, k: 100, c: 0, W: spin})).damped, [abs(10 - spin), 10 + spin])


def test_it_agrees_with_sympys_own_method_on_a_double_pendulum():
    T = m * l**2 * (2 * x.diff(t) ** 2 + y.diff(t) ** 2 + 2 * x.diff(t) * y.diff(t) * sp.cos(x - y)) / 2
    V = -m * g * l * (2 * sp.cos(x) + sp.cos(y))
    eq = vl.lagrange([x, y], T, V, equilibrium={y: sp.pi})
    theirs = LagrangesMethod(T - V, [x, y]).form_lagranges_equations()
    assert sp.simplify(eq.full - theirs) == sp.zeros(2, 1)
    for ours, order in ((eq.M, 2), (eq.C, 1), (eq.K, 0)):
        assert ours == theirs.jacobian([q.diff(t, order) for q in (x, y)]).subs({x: 0, y: sp.pi}).doit()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_bead_on_a_hoop_about_its_symbolic_equilibrium(sign):
    T = m * l**2 * (x.diff(t) ** 2 + W**2 * sp.sin(x) ** 2) / 2
    eq = vl.lagrange([x], T, PENDULUM[2], equilibrium={x: sign * sp.acos(g / (l * W**2))})
    assert sp.simplify(eq.K[0] / eq.M[0] - (W**2 - g**2 / (l * W) ** 2)) == 0
    assert sp.Matrix([0]) == eq.F


def test_loads_go_to_f_and_forces_that_follow_the_motion_to_c_and_k():
    hanging = ([x], m * x.diff(t) ** 2 / 2, k * x**2 / 2 - m * g * x)
    assert vl.lagrange(*hanging).F[0] == m * g
    eq = vl.lagrange(*hanging, forces=[sp.sin(t) + l - c * x.diff(t)], equilibrium={x: (m * g + l) / k})
    assert (eq.F[0], eq.C[0], eq.K[0]) == (sp.sin(t), c, k)


def test_a_moving_support_drives_the_mass():
    eq = vl.lagrange([x], m * x.diff(t) ** 2 / 2, k * (x - y) ** 2 / 2, c * (x - y).diff(t) ** 2 / 2)
    assert eq.F[0] == k * y + c * y.diff(t)


def test_an_equilibrium_in_floats_is_accepted_and_may_be_unstable():
    with pytest.raises(vl.ModelError, match="unstable"):
        vl.frequencies(vl.lagrange(*PENDULUM, equilibrium={x: np.pi}).system({m: 1, g: 9.81, l: 1}))


@settings(max_examples=10)
@given(seeds, layouts)
def test_a_drivelines_energies_give_its_frequencies(seed, layout):
    model = random_driveline(seed, layout, damped=True)
    e = vl.energies(model)
    system = vl.lagrange(e.coordinates, e.kinetic, e.potential, e.dissipation).system(e.values)
    assert_allclose(vl.frequencies(system), exact_frequencies(model), rtol=1e-10)
    assert_allclose(system.C, model.system().C, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vl.lagrange(*PENDULUM, equilibrium={x: 1}), "not an equilibrium"),
        (lambda: vl.lagrange(*PENDULUM, equilibrium={x: 3.14}), "not an equilibrium"),
        (lambda: vl.lagrange(*PENDULUM, equilibrium={x: sp.pi / 2}), "not an equilibrium"),
        (lambda: vl.lagrange(*PENDULUM, equilibrium={y: 0}), "not one of the coordinates"),
        (lambda: vl.lagrange(*PENDULUM, forces=[1, 2]), "list of 1"),
        (lambda: vl.lagrange(*PENDULUM).system({m: 1}), "for g, l"),
        (lambda: vl.lagrange([m], m, m), "functions of one time"),
        (lambda: vl.lagrange([x], x.diff(t, 2) ** 2, x**2), "accelerations"),
        (lambda: vl.lagrange([x], x.diff(t) ** 2, 1 / x), "not smooth"),
        (lambda: vl.lagrange([x], x.diff(t) ** 2, sp.cos(t) * x**2).system({}), "changes with the time"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(vl.ModelError, match=message):
        call()
