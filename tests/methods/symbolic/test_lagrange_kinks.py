"""What has a linear form in spite of a switch, and what has none."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sympy import Abs, Heaviside, Max, Min, Piecewise, sign, sqrt
from sympy.physics.mechanics import dynamicsymbols

import vibrolab as vl

t, a, s = sp.symbols("t a s")
x, y = dynamicsymbols("x y")
u, v = x.diff(t), y.diff(t)
k, c, gap, R, W = sp.symbols("k c gap R W", positive=True)
distance, speed = sqrt(x**2 + y**2), sqrt(u**2 + v**2)


def derived(potential=0, *, kinetic=0, dissipation=0, force=0, at=None):
    equilibrium = None if at is None else {x: at}
    T = (u**2 + v**2) / 2 + kinetic
    return vl.lagrange([x, y], T, potential, dissipation, forces=[force, 0], equilibrium=equilibrium)


@pytest.mark.parametrize(
    "given",
    [
        {"potential": k * Max(x, 0) ** 2},
        {"potential": Min(x, y) ** 2},
        {"potential": x * Abs(x)},
        {"potential": 1e-20 * Abs(x)},
        {"potential": Abs(x * y)},
        {"potential": Heaviside(x)},
        {"potential": Piecewise((k * x**2, x > 0), (c * x**2, True))},
        {"potential": Piecewise((x**2, x > 0))},
        {"potential": sp.SingularityFunction(x, 0, 2)},
        {"potential": sp.floor(x)},
        {"potential": sp.Mod(x, 1) ** 2},
        {"potential": Abs(x) ** 1.5},
        {"potential": Abs(x) ** k},
        {"potential": sqrt(1 - sp.cos(x))},
        {"potential": sp.acos(sp.cos(x))},
        {"potential": (distance - R) ** 2},
        {"potential": x**2 * y**2 / distance**2},
        {"potential": sp.atan2(y, x - 1)},
        {"potential": sp.Integral(Max(s, 0), (s, 0, x))},
        {"potential": sp.tan(x), "at": sp.pi / 2},
        {"potential": Abs(sp.sin(x)), "at": np.pi},
        {"potential": Max(x - 0.3, 0) ** 2, "at": 0.1 + 0.2},
        {"kinetic": Abs(u)},
        {"dissipation": R * Abs(u)},
        {"dissipation": c * Heaviside(x) * u**2},
        {"force": -R * sign(u)},
        {"force": Piecewise((-R, u > 0), (R, u < 0), (0, True))},
        {"force": -R * u / speed},
        {"force": distance},
        {"force": sp.DiracDelta(x)},
        {"force": -Abs(x).diff(x)},
        {"force": -R * sign(u - sp.cos(W * t))},
        {"force": sp.Mod(x, 2 * sp.pi), "at": W * t},
    ],
    ids=str,
)
def test_a_switch_at_rest_whose_sides_differ_is_refused(given):
    with pytest.raises(vl.ModelError, match="no linear form"):
        derived(**given)


def test_the_refusal_names_the_guilty_term_alone():
    with pytest.raises(vl.ModelError, match=r"^The term R\*Abs\(y\(t\)\) in the potential energy is not"):
        derived(k * x**2 + Abs(x) ** 3 + Max(x, 0) ** 2 + Min(x, 0) ** 2 + R * Abs(y))


@pytest.mark.parametrize(
    ("given", "damping", "stiffness"),
    [
        ({"potential": Abs(x) ** 3}, 0, 0),
        ({"potential": Max(x, 0) ** 3}, 0, 0),
        ({"potential": Max(x - y, 0) ** 2.5}, 0, 0),
        ({"potential": Max(x - 0.3, 0) ** 3, "at": 0.1 + 0.2}, 0, 0),
        ({"potential": k * Max(Abs(x) - gap, 0) ** 2}, 0, 0),
        ({"potential": k * Max(distance - gap, 0) ** 2}, 0, 0),
        ({"potential": k * Max(x + gap, 0) ** 2}, 0, 2 * k),
        ({"potential": k * Max(x, 0) ** 2 + k * Min(x, 0) ** 2}, 0, 2 * k),
        ({"potential": Piecewise((k * x**2, x > 0), (k * sp.sin(x) ** 2, x < 0), (0, True))}, 0, 2 * k),
        ({"potential": Abs(1 - sp.cos(x))}, 0, 1),
        ({"potential": (sp.Mod(x + sp.pi, 2 * sp.pi) - sp.pi) ** 2}, 0, 2),
        ({"potential": distance**3}, 0, 0),
        ({"potential": -sp.cos(R * distance)}, 0, R**2),
        ({"potential": sp.sinc(x)}, 0, -sp.Rational(1, 3)),
        ({"force": -(x**3 * Heaviside(x)).diff(x)}, 0, 0),
        ({"force": -c * u * Abs(u)}, 0, 0),
        ({"force": -c * u * speed}, 0, 0),
        ({"force": c * W**2 - c * u * Abs(u), "at": W * t}, 2 * c * W, 0),
        ({"force": R - R * sign(u), "at": W * t}, 0, 0),
        ({"force": -R * sign(u - W) * sp.exp(-Abs(u - W))}, -R * sp.exp(-W), 0),
    ],
    ids=str,
)
def test_what_has_a_linear_form_gets_it(given, damping, stiffness):
    eq = derived(**given)
    assert (eq.C[0, 0], eq.K[0, 0]) == (damping, stiffness)


def test_a_row_of_hertz_contacts_is_tried_one_contact_at_a_time():
    balls = dynamicsymbols("q:8")
    contacts = k * sum(Max(left - right, 0) ** 2.5 for left, right in zip(balls, balls[1:]))
    assert vl.lagrange(balls, sum(q.diff(t) ** 2 for q in balls), contacts).K.is_zero_matrix


@pytest.mark.parametrize(
    ("given", "good", "stiffness", "bad"),
    [
        ({"potential": k * Max(x - gap, 0) ** 2}, {k: 3, gap: 1}, 0, {k: 3, gap: 0}),
        ({"potential": k * Max(x - gap, 0) ** 2}, {k: 0, gap: 0}, 0, {k: 3, gap: 0}),
        ({"potential": k * Max(x - a, 0) ** 2}, {k: 3, a: -1}, 6, {k: 3, a: 0}),
        ({"potential": k * Max(Abs(x) - a, 0) ** 2}, {k: 3, a: 1}, 0, {k: 3, a: -1}),
        ({"potential": Max(x + R / k - gap, 0) ** 2}, {R: 2, k: 7, gap: 0.2}, 2, {R: 2, k: 7, gap: 2 / 7}),
        ({"potential": (sqrt(x**2 + R**2) - 1) ** 2}, {R: 2}, 1, {R: 0}),
        ({"potential": Max(x - R * sp.sin(t) - gap, 0) ** 2}, {R: 1, gap: 2}, 0, {R: 2, gap: 1}),
        ({"force": R - R * sign(u), "at": W * t}, {R: 1, W: 5}, 0, {R: 1, W: 0}),
    ],
)
def test_numbers_choose_the_side_and_may_not_bring_the_switch_to_rest(given, good, stiffness, bad):
    eq = derived(**given)
    assert eq.system(good).K[0, 0] == stiffness
    with pytest.raises(vl.ModelError, match="no linear form"):
        eq.system(bad)


SHAPES = [Abs, sign, Heaviside, sp.floor, lambda z: Max(z, 0), lambda z: Min(z, 2 * z), lambda z: z * Abs(z)]


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from(SHAPES), st.integers(-1, 1), st.integers(0, 2)), min_size=1, max_size=3))
def test_a_force_is_refused_just_where_its_finite_differences_from_left_and_right_disagree(terms):
    law = s + sum(shape(s - sp.Rational(offset, 2)) * s**power for shape, offset, power in terms)
    h = sp.Rational(1, 10**9)
    sides = []
    for step in (h, -h):
        near, far = law.subs(s, step), law.subs(s, 2 * step)
        sides.append([float(2 * near - far), float((far - near) / step)])
    if np.allclose(*sides, atol=1e-6):
        eq = derived(force=law.subs(s, x))
        assert_allclose([float(eq.F[0]), -float(eq.K[0, 0])], sides[0], atol=1e-6)
    else:
        with pytest.raises(vl.ModelError, match="no linear form"):
            derived(force=law.subs(s, x))
