from dataclasses import replace

import numpy as np
import pytest
from by_brute_force import driven, engine_orders, geared_v, steady, vibratory
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import random_driveline, seeds

import vibrolab as vl


def disc(speed_rpm=(0, 9000)):
    bar = vl.Driveline({"disc": 2}, [vl.Shaft("disc", "ground", 5e4, name="bar")])
    return driven(bar, speed_rpm, orders=[vl.Order("disc", 3, torque=10)])


@pytest.mark.parametrize("mu", [0.002, 0.05, 0.25, 1, 8])
def test_a_viscous_ring_gives_the_closed_form(mu):
    best = vl.tune_damper(disc(), at="disc", inertia=2 * mu, shaft="bar")
    assert best.stiffness == 0 and best.peak == pytest.approx(10 * (1 + 2 / mu), rel=1e-7)
    assert best.damping == pytest.approx(mu * np.sqrt(2 * 2 * 5e4 / ((1 + mu) * (2 + mu))), rel=1e-3)
    assert vl.from_rpm(3 * best.peak_rpm) == pytest.approx(np.sqrt(5e4 / (2 + mu)), rel=1e-4)


@pytest.mark.parametrize(("mu", "least"), [(0.05, 6.40792), (0.1, 4.58917), (0.25, 3.00959)])
def test_a_tuned_ring_gives_the_least_possible_peak(mu, least):
    best = vl.tune_damper(disc(), at=0, inertia=2 * mu, shaft="bar", kind="tuned")
    assert best.peak == pytest.approx(10 * least, abs=6e-5)
    assert np.sqrt(best.stiffness / (2 * mu) / 2.5e4) == pytest.approx(1 / (1 + mu), rel=1e-3)


@settings(max_examples=8)
@given(seeds, st.sampled_from(["viscous", "tuned"]), st.sampled_from([0.1, 2]))
def test_no_damper_of_a_wide_grid_does_better_and_the_peak_is_true(seed, kind, inertia):
    model = random_driveline(seed, "chain", grounded=False)
    model = replace(model, shafts=[replace(s, loss_factor=0.02) for s in model.shafts])
    model = driven(model, (15, 110), orders=[vl.Order("n1", 1, torque=1)])
    best = vl.tune_damper(model, at="n0", inertia=inertia, shaft="n2-n3", kind=kind)

    omega = vl.from_rpm(np.geomspace(15, 110, 3000))
    loads = np.eye(len(model.names))
    by_load, by_ring = (steady(model, omega, loads[[i] * len(omega)]) for i in (1, 0))
    swing, own_swing = (((i == 0) - torque[:, 0]) / (-model.inertias["n0"] * omega**2) for i, torque in ((1, by_load), (0, by_ring)))  # fmt: skip

    def peak(stiffness, damping):
        branch = 1 / (1 / (stiffness + 1j * omega * damping) - 1 / (inertia * omega**2))
        return abs(by_load[:, 2] - by_ring[:, 2] * branch * swing / (1 + branch * own_swing)).max()

    assert best.peak * (1 - 1e-3) <= peak(best.stiffness, best.damping) <= best.peak * (1 + 1e-8)
    springs = inertia * np.geomspace(0.5, 20, 40) ** 2 if kind == "tuned" else [0]
    assert best.peak <= 1.001 * min(peak(k, c) for k in springs for c in inertia * np.geomspace(0.03, 100, 30))


@pytest.mark.parametrize("kind", ["viscous", "tuned"])
def test_on_an_engine_it_is_a_true_minimum_and_the_heat_is_the_dampers_power(kind):
    best = vl.tune_damper(geared_v(), at="front", inertia=0.02, shaft="tail", kind=kind)
    *others, link = best.driveline.shafts
    assert (link.name, link.end) == (best.link, best.ring) and best.driveline.inertias[best.ring] == 0.02
    assert vibratory(best.driveline, best.peak_rpm)[1] == pytest.approx(best.peak, rel=1e-4)
    for k, c in [(1, 1), (1, 0.97), (1, 1.03), (0.98, 1), (1.02, 1), (0.98, 0.97), (1.02, 1.03)]:
        off = replace(link, stiffness=k * link.stiffness, damping=c * link.damping)
        assert vl.sweep(replace(best.driveline, shafts=[*others, off])).combined["tail"].max() >= best.peak * (1 - 1e-8)

    def heat(rpm):
        omega, torques = engine_orders(best.driveline, best.driveline.operation.engines[0], rpm)
        slip = 1j * omega * torques[:, -1] / (link.stiffness + 1j * omega * link.damping)
        return np.real(torques[:, -1] @ slip.conj()) / 2

    assert heat(best.heat_rpm) == pytest.approx(best.heat, rel=1e-4)
    assert max(map(heat, np.linspace(300, 1000, 50))) <= best.heat * (1 + 1e-4)


def in_a_row(inertias, stiffnesses, loss_factor, speed_rpm, order, **ends):
    row = vl.chain(inertias, stiffnesses, **ends)
    return driven(
        replace(row, shafts=[replace(s, loss_factor=loss_factor) for s in row.shafts]), speed_rpm, orders=[order]
    )


def test_a_light_ring_finds_its_narrow_best_tuning():
    model = in_a_row([0.178, 1.1, 0.22, 2.47, 0.986], [27200, 14100, 21700, 86500], 0.05, (1500, 3000), vl.Order("I3", 4, torque=50))  # fmt: skip
    best = vl.tune_damper(model, at="I5", inertia=0.0112, shaft="I4-I5", kind="tuned")
    known = replace(best.driveline, shafts=[*model.shafts, vl.Shaft("I5", "ring", 4513, damping=0.143)])
    assert best.peak <= max(vibratory(known, rpm)[3] for rpm in np.linspace(1500, 3000, 601))


def test_a_spring_that_does_not_help_leaves_a_viscous_ring_even_from_a_standstill():
    order = vl.Order("I1", 3, torque=15, exponent=2)
    model = in_a_row([1.15, 0.31, 2.39, 0.14, 0.96], [66e3, 49e3, 1e5, 59e3], 0.01, (0, 3000), order, ground=(2e4, 0))
    viscous, tuned = (
        vl.tune_damper(model, at="I4", inertia=2.6, shaft="I2-I3", kind=kind) for kind in ("viscous", "tuned")
    )
    assert tuned.peak == pytest.approx(viscous.peak, rel=1e-4)


def test_it_says_when_no_damping_helps():
    with pytest.warns(UserWarning, match="leaving it off"):
        vl.tune_damper(disc((10, 100)), at="disc", inertia=0.2, shaft="bar")
    with pytest.warns(UserWarning, match="bolting it on"):
        vl.tune_damper(disc((3000, 5000)), at="disc", inertia=0.2, shaft="bar")


def test_a_second_damper_gets_names_of_its_own():
    first = vl.tune_damper(disc(), at="disc", inertia=0.2, shaft="bar")
    second = vl.tune_damper(first.driveline, at="disc", inertia=0.2, shaft="bar")
    assert (second.ring, second.link) == ("ring 2", "damper 2") and 110 * (1 - 1e-9) <= second.peak < 111


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"at": "disk"}, "Did you mean 'disc'"), ({"shaft": "disc"}, "Unknown shaft"), ({"inertia": 0}, "greater than zero"), ({"kind": "rubber"}, "'viscous', 'tuned'")],
)  # fmt: skip
def test_a_bad_request_is_refused_with_the_cause(changes, words):
    with pytest.raises(vl.ModelError, match=words):
        vl.tune_damper(disc(), **{"at": "disc", "inertia": 0.2, "shaft": "bar"} | changes)
