from dataclasses import replace

import numpy as np
import pytest
from exact_damped import with_orders
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import constrained, random_driveline, seeds
from scipy import signal

import vibrolab as vl


def torques_on_a_grid(model, order, speed):
    N, M, C, K = constrained(model)
    w = order.order * speed[:, None, None]
    angles = np.linalg.solve(K + 1j * w * C - w**2 * M, N[model.names.index(order.at)] * order.torque) @ N.T
    angle = dict(zip(model.names, angles.T), ground=0)
    return np.array([abs((s.stiffness + 1j * w.ravel() * s.damping) * (angle[s.start] - angle[s.end])) for s in model.shafts])  # fmt: skip


@settings(max_examples=12)
@given(seeds, st.sampled_from(["chain", "tree", "ring", "mesh"]), st.sampled_from([1, 30, 1000]))
def test_a_sweep_reaches_every_peak_of_a_very_fine_grid(seed, layout, heavy):
    model = random_driveline(seed, layout, damped=True)
    shafts = [replace(model.shafts[0], damping=heavy), *model.shafts[1:]]
    model = with_orders(replace(model, shafts=shafts), (5, 90), ("n0", 1, 3), ("n2", 2.5, 1))
    found, rpm = vl.sweep(model, points=2), np.linspace(5, 90, 8000)
    by_order = {order.name: torques_on_a_grid(model, order, vl.from_rpm(rpm)) for order in model.operation.orders}
    for j, shaft in enumerate(model.shafts):
        curves = [(found.torque[shaft.name][name], torques[j]) for name, torques in by_order.items()]
        curves.append((found.total[shaft.name], sum(by_order.values())[j]))
        for ours, fine in curves:
            assert fine.max() * (1 - 1e-9) <= ours.max() <= fine.max() * 1.01
            for i in signal.find_peaks(fine, height=1e-3, prominence=1e-5)[0]:
                assert ours[abs(found.speed_rpm - rpm[i]) < 0.2].max() >= fine[i] * (1 - 1e-5)


@pytest.mark.parametrize("oil", [1e3, 1e4, 1e6, 1e9])
def test_a_ring_that_its_oil_has_locked_moves_the_peak_to_where_the_closed_form_has_it(oil):
    """The ring then adds to the engine's inertia, and damps as a damper of (ring·ω)²/oil to the ground would."""
    shafts = [vl.Shaft("engine", "ground", 1e5, name="shaft"), vl.Shaft("engine", "ring", damping=oil)]
    found = vl.sweep(with_orders(vl.Driveline({"engine": 1, "ring": 0.5}, shafts), (300, 3000), ("engine", 3, 100)))
    omega, slip = np.sqrt(1e5 / 1.5), (130 / oil) ** 2
    assert found.speed_rpm[found.total["shaft"].argmax()] == pytest.approx(vl.to_rpm(omega / 3), rel=slip + 1e-10)
    assert found.total["shaft"].max() == pytest.approx(100 * 1e5 * oil / (0.25 * omega**3), rel=slip + 1e-7)


@pytest.mark.parametrize("ratio", [1e-6, 0.01, 0.3])
@pytest.mark.parametrize("top", [200, 95.495])
def test_a_damping_ratio_gives_the_peak_of_the_transmissibility(ratio, top):
    found = vl.sweep(with_orders(vl.chain([4], [], ground=(400, 0)), (0, top), ("I1", 1, 1)), damping_ratio=ratio)
    r = np.sqrt(2 / (1 + np.sqrt(1 + 8 * ratio**2)))
    peak = np.hypot(1, 2 * ratio * r) / np.hypot(1 - r**2, 2 * ratio * r)
    assert found.total["ground-I1"].max() == pytest.approx(peak, rel=1e-9)


def test_the_stress_has_its_own_peak_where_the_twist_has():
    tube = vl.Tube(length=1, outer_diameter=0.05, shear_modulus=80e9)
    disc = vl.Driveline({"disc": tube.stiffness / 100}, [vl.Shaft("disc", "ground", tube=tube, name="bar")])
    found = vl.sweep(with_orders(disc, (0, 200), ("disc", 1, 1)), damping_ratio=0.3, points=2)
    assert found.stress["bar"].max() == pytest.approx(16 / (np.pi * 0.05**3) / (0.6 * np.sqrt(1 - 0.3**2)), rel=1e-9)


def test_a_torque_that_is_highest_at_a_standstill_is_not_missed():
    braked = vl.Driveline({"a": 1}, [vl.Shaft("a", "ground", damping=1, name="brake")])
    assert vl.sweep(with_orders(braked, (0, 3000), ("a", 1, 100))).total["brake"].max() == pytest.approx(100)


def test_with_no_engine_combined_is_the_total_and_the_plot_names_every_order():
    orders = [("I1", n, 1) for n in range(1, 11)]
    found = vl.sweep(with_orders(vl.chain([1, 2], [500]), (10, 300), *orders), damping_ratio=0.05)
    assert np.array_equal(found.combined["I1-I2"], found.total["I1-I2"])
    labels = [text.get_text() for text in vl.plot.sweep(found, "I1-I2").get_legend().get_texts()]
    assert labels == ["sum of amplitudes", *found.torque["I1-I2"]]


def test_one_speed_and_a_shaft_that_symmetry_leaves_idle():
    arms = [vl.Shaft("hub", arm, 50, damping=0.1) for arm in "ab"] + [vl.Shaft("a", "b", 70, damping=0.1)]
    model = vl.Driveline({"hub": 1, "a": 1, "b": 1}, arms)
    found = vl.sweep(with_orders(model, (10, 300), ("hub", 1, 1)), points=20)
    assert len(found.speed_rpm) < 30
    assert_allclose(found.total["a-b"], 0, atol=1e-12)
    assert vl.sweep(with_orders(model, (60, 60), ("hub", 1, 1))).speed_rpm == pytest.approx([60])
