import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from by_brute_force import ANGLES, BARS, cylinder_torque, driven, engine
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import vibrolab as vl

PASCAL = 1e5 * np.array(BARS)


@pytest.mark.parametrize("strokes", [2, 4])
@pytest.mark.parametrize(("rpm", "misfiring"), [(400, False), (1350, True), (1900, False), (5000, False)])
def test_a_cylinders_orders_are_the_integrals_of_its_forces(strokes, rpm, misfiring):
    e = engine(["a"], strokes, rod=0.09)
    found, period = e.harmonics(rpm, misfiring=misfiring), np.pi * strokes
    kinks = np.radians([*ANGLES, *np.negative(ANGLES), 180]) % period
    assert found.order[[0, -1]].tolist() == [2 / strokes, 12]
    for i in (0, 3, 11):
        n = found.order[i]
        integral = quad(lambda t, n=n: cylinder_torque(e, t, rpm, misfiring) * np.exp(-1j * n * t), 0, period, points=kinks, complex_func=True, limit=200)[0]  # fmt: skip
        assert found.gas[i] + found.inertia[i] == pytest.approx(2 * integral / period, abs=2e-3)


def test_a_long_rod_gives_the_textbooks_inertia_orders():
    found = engine(["a"], 2, rod=6).harmonics(300 / np.pi)
    ratio = 0.06 / 6
    assert_allclose(-found.inertia[:3].imag / (2 * 0.6**2), [ratio / 4, -1 / 2, -3 * ratio / 4], rtol=1e-4)


@given(st.integers(1, 11), st.booleans())
def test_a_curve_may_start_anywhere_and_run_either_way(start, backwards):
    angle, pascal = np.roll(np.mod(ANGLES[:-1], 720), start), np.roll(PASCAL[:-1], start)
    angle, pascal = np.append(angle, angle[0]), np.append(pascal, pascal[0])
    if backwards:
        angle, pascal = np.unwrap(angle, period=720)[::-1], pascal[::-1]
    usual, other = (engine(["a"], pressure={1: curve}) for curve in ((ANGLES, PASCAL), (angle, pascal)))
    assert_allclose(other.harmonics(1).gas, usual.harmonics(1).gas, atol=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"firing_order": [1, 3, 3]}, "no permutation"),
        ({"firing_order": [0, 1, 2]}, "each of 1 to 3"),
        ({"firing_order": [1, 2]}, "no permutation"),
        ({"firing_order": "1-3-2"}, "must be a list"),
        ({"firing_order": None}, "needs its firing_order"),
        ({"firing_deg": [0, 240]}, "2 angles"),
        ({"strokes": 3}, "2 or 4"),
        ({"rod": 0.06}, "longer than the crank"),
        ({"bore": 100}, "in mm"),
        ({"reciprocating_mass": -1}, "negative"),
        ({"misfiring": [4]}, "only 3"),
        ({"cylinders": "abc"}, "must be a list"),
        ({"highest_order": 1e9}, "from 1 to 48"),
        ({"pressure": (ANGLES, PASCAL)}, "{rpm:"),
        ({"pressure": {1500: (ANGLES, BARS)}}, "in bar"),
        ({"pressure": {1500: (ANGLES, PASCAL / 1e6)}}, "MPa"),
        ({"pressure": {1500: (ANGLES, PASCAL / 1e3)}}, "kPa"),
        ({"pressure": {1500: (ANGLES, PASCAL * 1e3)}}, "over 1,000 bar"),
        ({"pressure": {1500: (np.divide(ANGLES, 2), PASCAL)}}, "half a cycle"),
        ({"pressure": {1500: (np.linspace(-250, 250, 13), PASCAL)}}, "rest of the cycle"),
        ({"pressure": {1500: (np.r_[-360:-50:2, 70:360:2], np.full(300, 1e5))}}, "no points from -52° to 70°"),
        ({"pressure": {1500: (np.radians(ANGLES), PASCAL)}}, "radians"),
        ({"strokes": 2}, "four-stroke"),
        ({"pressure": {1500: (PASCAL, ANGLES)}}, "angles come first"),
        ({"pressure": {1500: (ANGLES, PASCAL[1:])}}, "13 angles but 12"),
        ({"pressure": {1500: (ANGLES, [np.nan, *PASCAL[1:]])}}, "point 1"),
        ({"pressure": {1500: (np.add(ANGLES, 180), PASCAL)}}, "firing top dead centre"),
        ({"pressure": {1500: (np.add(ANGLES, 360), PASCAL)}, "misfiring": [1]}, "firing top dead centre"),
    ],
)
def test_a_bad_engine_is_refused_with_the_cause(changes, words):
    with pytest.raises(vl.ModelError) as error:
        replace(engine(["a", "b", "c"]), **changes)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"firing_order": [1, 3, 2], "firing_deg": [0, 240, 480]}, "from cylinder 1 on"),
        ({"firing_deg": [240] * 3}, "intervals"),
        ({"pressure": {1500: (np.negative(ANGLES), PASCAL)}}, "takes work"),
        ({"firing_deg": np.radians([0, 240, 480])}, "radians"),
        ({"pressure": {1500: (np.add(ANGLES, 360), PASCAL)}}, "peaks at 372"),
    ],
)
def test_a_doubtful_engine_gets_a_warning(changes, words):
    with pytest.warns(UserWarning, match=words):
        engine(["a", "b", "c"], **changes)


@pytest.mark.filterwarnings("error")
def test_a_firing_order_may_begin_with_any_cylinder_and_agree_with_the_angles():
    assert engine(["a"] * 4, firing_order=[3, 4, 2, 1]).delays_deg.tolist() == [0, 540, 180, 360]
    assert engine(["a"] * 3, firing_order=[2, 1, 3], firing_deg=[90, 0, -270]).delays_deg.tolist() == [0, 630, 360]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: vl.Shaft("a", "b", 1, loss_factor=-0.1), "negative"),
        (lambda: vl.Shaft("a", "b", 1, loss_factor=5), "0.05 for 5 %"),
        (lambda: vl.Shaft("a", "b", damping=1, loss_factor=0.1), "no stiffness"),
        (lambda: vl.Shaft("a", "b", 1.0, torque_limit=0), "greater than zero"),
        (lambda: vl.Shaft("a", "b", 1.0, outer_diameter=85), "in mm"),
        (lambda: vl.Shaft("a", "b", 1.0, outer_diameter=0.1, inner_diameter=0.1), "smaller"),
        (lambda: vl.Order("a", 1, exponent=np.nan), "finite"),
        (lambda: vl.Operation(reference="a", speed_rpm=(1, 2), engines=engine(["a"])), "list of Engine"),
        (lambda: driven(vl.chain([1, 1], [1]), (1, 2), engine(["I1", "I3"])), "Cylinder 2 of 'engine'"),
        (lambda: driven(vl.chain([1], []), (1, 2), *[engine(["I1"], name="x")] * 2), "same name"),
    ],
)
def test_a_bad_part_is_refused_with_the_cause(build, words):
    with pytest.raises(vl.ModelError, match=words):
        build()


def test_a_cycle_in_rounded_radians_is_still_one_cycle():
    rounded = engine(["a"], pressure={1700: (np.degrees(np.radians(ANGLES).round(4)), PASCAL)})
    assert_allclose(rounded.harmonics(1700).gas, engine(["a"]).harmonics(1700).gas, atol=0.1)


def test_an_engine_does_not_change_and_can_be_copied():
    pascal = PASCAL.copy()
    e = engine(["a"], pressure={1500: (ANGLES, pascal)})
    pascal *= 2
    assert max(e.pressure[1500][1]) == 90e5 and len({e, copy.deepcopy(e), pickle.loads(pickle.dumps(e))}) == 1
    with pytest.raises(TypeError):
        e.pressure[1000] = None
