"""Look-alikes in the energies, and the numbers that ``system`` takes."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from sympy.physics.mechanics import dynamicsymbols

import vibrolab as vl

t, a, s = sp.symbols("t a s")
x = dynamicsymbols("x")
m, k, g, l, W = sp.symbols("m k g l W", positive=True)
T = m * x.diff(t) ** 2 / 2


@pytest.mark.parametrize("place", ["kinetic", "potential", "dissipation", "forces", "equilibrium"])
@pytest.mark.parametrize(
    ("term", "message"),
    [
        (sp.Symbol("x"), "symbol x looks like the coordinate"),
        (sp.Symbol("t", real=True), "two symbols named t"),
        (sp.Function("x", real=True)(t), r"two functions named x\(t\)"),
        (x.subs(t, s), r"x\(s\) looks like"),
        (x.subs(t, t - 1), r"x\(t - 1\) looks like"),
        (sp.Integral(x, t), r"Integral\(x\(t\), t\)"),
        (x.diff(t).subs(t, 0), "Subs"),
    ],
)
def test_a_look_alike_is_refused_by_name_wherever_it_stands(place, term, message):
    given = {"kinetic": T, "potential": k * x**2}
    given[place] = {"forces": [term], "equilibrium": {x: term}}.get(place, term * x)
    with pytest.raises(vl.ModelError, match=message):
        vl.lagrange([x], **given)


def test_an_integral_along_a_beam_is_no_look_alike():
    along = sp.Symbol("x")
    potential = sp.Integral(k * (along * x) ** 2 / 2, (along, 0, l))
    assert_allclose(vl.lagrange([x], T, potential).system({m: 1, k: 3, l: 2}).K, [[8]])


@pytest.mark.parametrize(
    ("stiffness", "values", "message"),
    [
        (sp.sympify("E*A"), {"E": 2e11, "A": 1}, "reads E as the number 2.718"),
        (sp.sympify("3*I"), {sp.I: 2}, "reads I as the imaginary unit"),
        (k, {"kk": 2}, "Did you mean 'k'"),
        (sp.sympify("E**2*A"), {sp.Symbol("E"): 2e11, "A": 1}, "reads E as"),
        (sp.sympify("2.5*E").evalf(), {"E": 2e11}, "reads E as"),
        (k, {k: 1, x: 2}, "It is a coordinate"),
    ],
)
def test_a_value_for_an_absent_name_is_refused(stiffness, values, message):
    with pytest.raises(vl.ModelError, match=message):
        vl.lagrange([x], T, stiffness * x**2).system({m: 1} | values)


def test_a_name_that_drops_out_may_have_a_value():
    y = dynamicsymbols("y")
    braked = (T + l * y.diff(t) ** 2).subs(y, 0)
    eq = vl.lagrange([x], braked, k * x**2 / 2 - m * g * x, forces=[sp.sin(W * t)])
    assert eq.system({m: 1, k: 4, g: 9.81, W: 3, l: 1, t: 0}).K == [[4]]


@pytest.mark.parametrize("spare", ["c_r", sp.Symbol("c_r"), sp.Symbol("I")])
def test_one_table_of_sizes_still_serves_a_machine_that_lacks_a_part_but_gets_a_warning(spare):
    with pytest.warns(UserWarning, match=f"given for {spare}, .* It changes nothing") as caught:
        assert vl.lagrange([x], T, k * x**2 / 2).system({m: 1, k: 4, spare: 3}).K == [[4]]
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_a_drivelines_values_hold_nothing_spare():
    shafts = [vl.Shaft("a", "b", 50, damping=1), vl.Shaft("a", "ground", 7)]
    e = vl.energies(vl.Driveline({"a": 2, "b": 3}, shafts, gears=[vl.Gear("a", "b", 1)]))
    assert_allclose(vl.lagrange(e.coordinates, e.kinetic, e.potential, e.dissipation).system(e.values).K, [[7]])


@pytest.mark.parametrize(
    ("assumption", "good", "bad"),
    [
        ("positive", 0, -1),
        ("negative", -1, 0),
        ("nonnegative", 0, -1e-9),
        ("nonpositive", 0, 1),
        ("nonzero", -1, 0),
        ("integer", 2.0, 2.5),
        ("odd", 3, 2),
    ],
)
def test_a_number_must_keep_its_symbols_assumption(assumption, good, bad):
    n = sp.Symbol("n", **{assumption: True})
    eq = vl.lagrange([x], T, (9 + n) * x**2 / 2)
    assert_allclose(eq.system({m: 1, n: good}).K, [[9 + good]])
    with pytest.raises(vl.ModelError, match=f"{assumption}=True"):
        eq.system({m: 1, "n": bad})


def test_a_governor_flies_out_only_above_its_critical_speed():
    kinetic = m * l**2 * (x.diff(t) ** 2 + W**2 * sp.sin(x) ** 2) / 2
    eq = vl.lagrange([x], kinetic, -m * g * l * sp.cos(x), equilibrium={x: sp.acos(g / (l * W**2))})
    assert_allclose(vl.frequencies(eq.system({m: 1, l: 1, g: 8, W: 4})), [4 * np.sqrt(0.75)])
    for slow in (2, 0):
        with pytest.raises(vl.ModelError, match="does not exist with these numbers"):
            eq.system({m: 1, l: 1, g: 8, W: slow})


@pytest.mark.parametrize(
    ("potential", "position", "values", "message"),
    [
        (k * x**2 / 2 - m * g * x, m * g / k, {k: 0}, "does not exist"),
        (0, l * sp.acos(a), {a: 2}, "does not exist"),
        ((x - a) ** 2, sp.sqrt(a**2), {a: -1}, "not an equilibrium with these numbers"),
        (sp.Max(x - a, 0) ** 2, 0, {a: -1}, "not an equilibrium with these numbers"),
    ],
)
def test_numbers_that_spoil_the_equilibrium_are_refused(potential, position, values, message):
    eq = vl.lagrange([x], T, potential, equilibrium={x: position})
    with pytest.raises(vl.ModelError, match=message):
        eq.system({m: 1} | values)
