from dataclasses import replace
from itertools import compress

import numpy as np
import pytest
from by_brute_force import cylinder_torque, delays, driven, engine, geared_v, steady, vibratory
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import constrained, layouts, random_driveline, seeds
from scipy import signal
from scipy.optimize import minimize_scalar

import vibrolab as vl
from tools.published_engine import published_engine
from vibrolab.methods.response.cycle import half_range


def as_array(by_shaft):
    return np.array(list(by_shaft.values())).T


def at_speed(model, rpm):
    return vl.sweep(replace(model, operation=replace(model.operation, speed_rpm=(rpm, rpm))))


def test_the_published_diesel_gives_its_figures(outside):
    """Mendes, Meirelles and Zampieri's engine. The figures are by two other programs, which agree to 0.5 %."""
    model = published_engine(outside / "engine")
    assert_allclose(vl.to_hz(vl.frequencies(model)[1:4]), [216.58, 592.74, 984.92], rtol=1e-4)
    one = model.operation.engines[0].harmonics(2000)
    assert_allclose(abs(one.gas[:6]), [424.2, 675.3, 529.5, 492.9, 399.3, 336.3], rtol=0.002)
    assert_allclose(abs(one.inertia[1:8:2]), [44.2, 259.7, 134.4, 15.0], rtol=0.004)
    figures = {
        1000: [1943, 2753, 34.5, 55.1],
        1500: [2892, 4276, 177.8, 236.5],
        2000: [4576, 6055, 349.5, 453.0],
        2175: [8049, 9433, 768.8, 863.7],
    }
    for rpm, expected in figures.items():
        found = at_speed(model, rpm)
        ours = [kind[shaft][0] for shaft in ("c6-flywheel", "pulley-gears") for kind in (found.combined, found.total)]
        assert_allclose(ours, expected, rtol=0.002)
    found = vl.sweep(model)
    last = found.combined["c6-flywheel"]
    assert (last.max(), found.speed_rpm[last.argmax()]) == pytest.approx((8088, 2168), abs=1)
    assert found.total["c6-flywheel"].max() == pytest.approx(9477, rel=0.01)  # read from the paper's plot


@pytest.mark.parametrize("rpm", [330, 560, 905])
def test_an_integrator_settles_on_the_same_vibratory_torque(rpm):
    """It gets the cylinders' whole torque in time, so the sweep is asked for every order that it can give."""
    model = geared_v()
    e = replace(model.operation.engines[0], highest_order=48)
    N, M, C, K = constrained(model)
    n, speed = len(M), 2.5 * rpm * np.pi / 30
    theta = np.arange(14 * 2880) * 4 * np.pi / 2880
    loads = np.zeros((len(theta), len(model.names)))
    for number, (at, delay) in enumerate(zip(e.cylinders, delays(e)), 1):
        loads[:, model.names.index(at)] += cylinder_torque(e, theta - delay, 2.5 * rpm, number in e.misfiring)
    loads -= loads.mean(axis=0)
    spans = np.array([[(name == s.start) - (name == s.end) for name in model.names] for s in model.shafts]) @ N
    A = np.block([[np.zeros((n, n)), np.eye(n)], [-np.linalg.solve(M, K), -np.linalg.solve(M, C)]])
    B = np.vstack([np.zeros((n, len(N))), np.linalg.solve(M, N.T)])
    to_torque = np.hstack([spans * [[getattr(s, part)] for s in model.shafts] for part in ("stiffness", "damping")])
    torque = signal.lsim((A, B, to_torque, np.zeros((4, len(N)))), loads, theta / speed)[1][-2880:]
    found = at_speed(driven(model, (1, 2), e), rpm)
    assert_allclose(as_array(found.combined)[0], np.ptp(torque, axis=0) / 2, rtol=1e-3)


@settings(max_examples=14)
@example(142012, "chain", 4, 0)  # the greatest peak has a twin, within one gap of the samples
@example(2025, "mesh", 2, 0)  # a ripple beside a kink
@example(8933, "tree", 4, 0.1)  # a shaft that carries nothing
@given(seeds, st.sampled_from(["chain", "tree", "ring", "mesh"]), st.sampled_from([2, 4]), st.sampled_from([0, 0.1]))
def test_a_sweep_agrees_with_dense_solutions_and_misses_no_peak(seed, layout, strokes, loss):
    rng = np.random.default_rng(seed)
    model = random_driveline(seed, layout, damped=True, massless=seed % 2)
    shafts = [replace(s, stiffness=1e4 * s.stiffness, damping=30 * s.damping, loss_factor=loss) for s in model.shafts]
    e = engine(list(rng.choice(model.names, 3)), strokes, firing_deg=[0, *rng.integers(20, 720, 2)], misfiring=[2] * (seed % 3 == 0))  # fmt: skip
    vanes = vl.Order("n2", 3, torque=200, exponent=2)
    model = driven(replace(model, shafts=shafts), (900, 2400), e, orders=[vanes])
    found = vl.sweep(model, points=2)
    ours = as_array(found.combined)
    carries = ours.max(axis=0) > 1e-12 * ours.max()  # the torque in a shaft to a free massless end is only rounding
    for i in {*ours.argmax(axis=0), 0, len(ours) // 2}:
        dense = np.asarray(vibratory(model, found.speed_rpm[i]))
        assert_allclose(ours[i, carries], dense[carries], rtol=1e-4)
        assert np.all(dense[~carries] < 1e-10 * ours.max())
    assert np.all(ours <= as_array(found.total) * (1 + 1e-12))

    fine = vl.sweep(model, points=4000)
    for kind in ("combined", "total"):
        for name, curve in compress(getattr(fine, kind).items(), carries):
            coarse = getattr(found, kind)[name]
            assert coarse.max() >= curve.max() * (1 - 1e-9)
            for i in signal.find_peaks(curve, prominence=1e-3 * curve.max())[0]:
                assert coarse[abs(found.speed_rpm - fine.speed_rpm[i]) < 2].max() >= curve[i] * (1 - 1e-5)


@given(seeds, st.integers(2, 48), st.sampled_from([1e-50, 1, 1e50]))
def test_the_half_range_is_that_of_the_true_summits(seed, count, size):
    rng = np.random.default_rng(seed)
    orders = (rng.normal(size=(count, 2)) @ [1, 1j]) * 10 ** rng.uniform(-4, 0, count)
    n, step = np.arange(1, count + 1), 2 * np.pi / 2**16
    fine = np.fft.irfft(np.append(0, orders), 2**16) * 2**15

    def summit(sign):
        def depth(x):
            return -sign * np.real(orders @ np.exp(1j * n * step * (np.argmax(sign * fine) + x)))

        return -minimize_scalar(depth, bounds=(-1, 1), method="bounded").fun

    assert half_range(size * orders) / size == pytest.approx((summit(1) + summit(-1)) / 2, rel=1e-8)


def test_a_six_puts_only_its_major_orders_into_the_coupling_until_it_misfires():
    crank = vl.Driveline({"crank": 1, "load": 2}, [vl.Shaft("crank", "load", 1e4, loss_factor=0.1, name="coupling")])
    six = engine(["crank"] * 6, firing_order=[1, 5, 3, 6, 2, 4])
    orders = vl.sweep(driven(crank, (1500, 1500), six)).torque["coupling"]
    assert [name for name, torque in orders.items() if torque[0] > 1e-9] == [f"engine order {n}" for n in (3, 6, 9, 12)]
    orders = vl.sweep(driven(crank, (1500, 1500), replace(six, misfiring=[4]))).torque["coupling"]
    assert all(torque[0] > 1e-3 for torque in orders.values())


def test_cranks_that_a_gear_reverses_still_drive_together_and_two_engines_add_their_amplitudes():
    def coupled(ratio, *engines):
        shafts = [vl.Shaft("a", "load", 1e4, loss_factor=0.1)]
        model = vl.Driveline({"a": 1, "b": 1, "load": 2}, shafts, gears=[vl.Gear("a", "b", ratio)])
        return vl.sweep(driven(model, (1500, 1500), *engines)).combined["a-load"]

    one = coupled(1, engine(["a"]))
    assert coupled(-1, engine(["a", "b"], firing_deg=[0, 0])) == pytest.approx(2 * one)
    assert coupled(-1, engine(["a"]), engine(["b"])) == pytest.approx(2 * one)
    with pytest.raises(vl.ModelError, match="does not turn at the speed of cylinder 1"):
        coupled(2, engine(["a", "b"]))


def disc(limit, speed_rpm=(0, 200), loss=0.1, exponent=0):
    bar = vl.Shaft("disc", "ground", 100, loss_factor=loss, torque_limit=limit, name="bar", outer_diameter=0.05, inner_diameter=0.03)  # fmt: skip
    return driven(
        vl.Driveline({"disc": 1}, [bar]), speed_rpm, orders=[vl.Order("disc", 1, torque=1, exponent=exponent)]
    )


@given(st.sampled_from([1e-6, 0.01, 0.3]), st.sampled_from([0.5, 0.9, 1 - 1e-6]))
def test_a_barred_range_has_the_edges_of_the_closed_form_however_narrow(loss, share):
    limit = share * np.hypot(1, loss) / loss
    half_width = loss * np.sqrt(1 / share**2 - 1)
    found = vl.sweep(disc(limit, loss=loss), points=2)
    (edges,) = found.barred
    assert_allclose(vl.from_rpm(edges) ** 2 / 100 - 1, [-half_width, half_width], rtol=2e-3, atol=1e-12)
    assert found.stress["bar"].max() == pytest.approx(limit / share * 0.025 / (np.pi * (0.05**4 - 0.03**4) / 32))


def test_a_barred_range_stops_at_the_ends_of_the_speeds():
    assert vl.sweep(disc(0.1)).barred == [(0, 200)] and vl.sweep(disc(5, (95, 95))).barred == [(95, 95)]
    assert vl.sweep(disc(11)).barred == vl.sweep(disc(None)).barred == []
    assert vl.sweep(disc(5, (10, 96))).barred == [
        (pytest.approx(vl.to_rpm(10 * (1 - (1.01 / 25 - 0.01) ** 0.5) ** 0.5)), 96)
    ]


def test_the_worst_of_all_shafts_bars_a_speed_and_the_briefest_gap_is_left_free():
    model = geared_v(torque_limit=2650)
    found = vl.sweep(model, points=2)
    edges = [edge for edge in np.ravel(found.barred) if edge not in (300, 1000)]
    assert len(edges) >= 3
    for edge in edges:
        assert vibratory(model, edge)[:2].max() == pytest.approx(2650, rel=1e-4)

    fine = vl.sweep(model, points=20_000)
    worst = as_array(fine.combined)[:, :2].max(axis=1)
    for i in signal.find_peaks(-worst, prominence=1e-4 * worst.max())[0]:
        barred = vl.sweep(geared_v(torque_limit=worst[i] * (1 + 1e-6)), points=2).barred
        assert barred and not any(low < fine.speed_rpm[i] < high for low, high in barred)


def test_an_exponent_of_two_gives_the_peak_of_a_rotating_unbalance():
    bar = vl.Shaft("disc", "ground", 100, damping=4, outer_diameter=0.1, name="bar")
    fan = driven(vl.Driveline({"disc": 1}, [bar]), (0, 600 / np.pi), orders=[vl.Order("disc", 1, torque=4, exponent=2)])
    found = vl.sweep(fan, points=2)
    assert found.stress["bar"].max() == pytest.approx(16 / (np.pi * 1e-3) / (0.4 * np.sqrt(1 - 0.2**2)), rel=1e-9)


@given(seeds, layouts)
def test_a_loss_factor_is_a_complex_stiffness(seed, layout):
    model = random_driveline(seed, layout, damped=True, massless=seed % 2)
    model = replace(model, shafts=[replace(s, loss_factor=0.05 * i) for i, s in enumerate(model.shafts)])
    omega = np.array([0.7, 4, 11])
    expected = steady(model, omega, np.eye(len(model.names))[[0, 0, 0]])
    for ratio in (0, 1e-14):  # the sparse route, and the dense one
        assert_allclose(vl.shaft_torques(model, {0: 1}, omega, damping_ratio=ratio).torque, expected, atol=1e-10)


@given(seeds, st.sampled_from(["chain", "tree", "ring", "geared"]))
@settings(max_examples=16)
def test_a_sweep_keeps_its_digits_where_the_parts_differ_enormously(seed, layout):
    model = random_driveline(seed, layout, wild=True, grounded=False)
    model = replace(model, shafts=[replace(s, loss_factor=0.01) for s in model.shafts])
    top = 3 * vl.to_rpm(vl.frequencies(model)[2])
    found = vl.sweep(driven(model, (top / 100, top), orders=[vl.Order("n0", 1, torque=1)]))
    exact = abs(vl.shaft_torques(model, {"n0": 1}, vl.from_rpm(found.speed_rpm)).torque)
    assert np.all(abs(as_array(found.total) - exact) <= 1e-8 * exact.max(axis=0))


def test_a_steady_load_loses_nothing_and_a_loss_factor_damps_a_resonance():
    assert_allclose(vl.harmonic_response(disc(None), {0: 1}, [0, 10]).ravel(), [0.01, -0.1j])


def test_a_gap_between_an_engines_orders_may_hold_a_resonance_that_nothing_damps():
    bare = vl.chain([1], [], ground=(100**2, 0))
    found = vl.sweep(driven(bare, (700, 800), engine(["I1"])))
    assert found.combined["ground-I1"][0] == pytest.approx(vibratory(driven(bare, (1, 2), engine(["I1"])), 700)[0], rel=1e-4)  # fmt: skip
    with pytest.raises(vl.ModelError, match="nothing damps"):
        vl.sweep(driven(bare, (700, 1000), engine(["I1"])))


@pytest.mark.parametrize(
    "call",
    [
        vl.damped_modes,
        vl.energies,
        lambda model: vl.transfer_function(model, 0, 0),
        lambda model: vl.resonance_peaks(model, 0, 0),
        lambda model: vl.response_from_rest(model, [(0, 1, 1)], [1]),
    ],
)
def test_a_method_that_cannot_honour_a_loss_factor_says_so(call):
    with pytest.raises(vl.ModelError, match="loss factor of shaft 'bar'"):
        call(disc(None))


def test_the_matrices_warn_that_they_leave_a_loss_factor_out():
    with pytest.warns(UserWarning, match="loss factor of shaft 'bar'"):
        assert disc(None).system().K.tolist() == [[100]]


def test_an_engines_orders_have_their_bands_through_the_gears():
    bands = vl.forbidden_bands(geared_v())
    assert len(bands) == 24
    assert bands["engine order 1.5"] == pytest.approx(1.5 * 2.5 * vl.from_rpm([270, 1100]))
