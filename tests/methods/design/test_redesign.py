from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference import constrained, layouts, random_driveline, seeds
from scipy.linalg import eigvalsh

import vibrolab as vl
from vibrolab.methods.design import design_space, least_change


def is_clear(driveline, bands, tolerance=0):
    _, M, _, K = constrained(driveline)
    omega, slack = np.sqrt(abs(eigvalsh(K, M))), np.sqrt((1 + tolerance) / (1 - tolerance))
    return not any(np.any((omega > low / slack) & (omega < high * slack)) for low, high in bands)


def engine_bands(margin):
    return [tuple(vl.from_rpm(750 * n * np.array([1 - margin, 1 + margin]))) for n in range(1, 25)]


def test_the_harvester_goes_from_a_resonance_to_a_proved_design():
    harvester = vl.example("harvester")
    found = vl.redesign(harvester, dict.fromkeys(["cardan", "blower_shaft", "blower"], (0.6, 1.6)), tolerance=0.05)
    assert found.clear and not found.impossible and vl.assess(found.driveline, tolerance=0.05).verdict == "clear"
    assert is_clear(found.driveline, vl.forbidden_bands(harvester).values(), 0.05)


def test_a_hopeless_redesign_says_so_and_shows_the_nearest():
    found = vl.redesign(vl.chain([2, 2], [100]), {"I1-I2": (0.9, 1.21)}, bands=[(5, 12)])
    assert (found.clear, found.factors["I1-I2"], found.shortfall) == (False, pytest.approx(1.21), pytest.approx(1 / 11))
    assert found.impossible and "No clear design exists" in repr(found)


@settings(max_examples=12)
@given(seeds, layouts, st.booleans())
@example(621, "chain", True)
def test_redesign_does_as_well_as_a_scan_of_one_part(seed, layout, massless):
    model = random_driveline(seed, layout, massless=massless)
    known = vl.modes(model)
    band = (0.96 * known.omega[2], 1.03 * known.omega[2])
    name = model.parts[vl.sensitivity(known).values[:, 2].argmax()]
    wider = (band[0] / 1.002, band[1] * 1.002)
    clear = [f for f in np.geomspace(0.5, 2, 41) if not vl.count_between(model.scaled({name: f}), *wider)]
    found = vl.redesign(model, {name: (0.5, 2)}, bands=[band])
    assert found.clear == (vl.count_between(found.driveline, *band) == 0) != found.impossible
    assert not clear or (found.clear and abs(np.log(found.factors[name])) <= abs(np.log(clear)).min())


def planted(seed, size, tolerance):
    """A chain that is known to have a clear design among an engine's orders, and its limits."""
    rng = np.random.default_rng(seed)
    while True:
        clear = vl.chain(rng.uniform(1, 6, size), 10 ** rng.uniform(4.3, 6.3, size - 1))
        names = [shaft.name for shaft in clear.shafts]
        start = clear.scaled({name: 3 ** rng.uniform(-1, 1) for name in names})
        if is_clear(clear, engine_bands(0.03), tolerance + 0.002) and not is_clear(start, engine_bands(0.03)):
            return start, dict.fromkeys(names, (1 / 3, 3))


@settings(max_examples=8)
@given(seeds, st.integers(3, 6), st.sampled_from([0, 0.005]))
def test_a_design_that_exists_among_an_engines_orders_is_found(seed, size, tolerance):
    model, limits = planted(seed, size, tolerance)
    found = vl.redesign(model, limits, bands=engine_bands(0.03), tolerance=tolerance)
    assert found.clear and is_clear(found.driveline, engine_bands(0.03), tolerance)


def test_a_design_is_found_even_if_the_optimiser_never_moves(monkeypatch):
    monkeypatch.setattr(design_space, "minimize", lambda cost, start, **_: SimpleNamespace(x=start, success=False))
    model, limits = planted(3, 4, 0)
    assert is_clear(vl.redesign(model, limits, bands=engine_bands(0.03)).driveline, engine_bands(0.03))


def test_a_gap_narrower_than_the_usual_clearance_is_used():
    found = vl.redesign(vl.chain([2, 2], [100]), {"I1-I2": (0.5, 2)}, bands=[(5, 11), (11.001, 20)])
    assert found.clear and 11 <= 10 * np.sqrt(found.factors["I1-I2"]) < 11.001


def test_modes_that_can_each_be_cleared_but_not_together_are_proved_hopeless(monkeypatch):
    """Mode 1 needs a coupling above 1.2 times its own, and mode 2 one below that."""
    model = vl.chain([1, 1, 1], [1, 1])
    first, second = vl.frequencies(model.scaled({"I1-I2": 1.2}))[1:]
    arguments = dict(limits={"I1-I2": (0.5, 2)}, bands=[(0.1, first * 1.001), (second * 0.999, 9)])  # noqa: C408
    assert vl.redesign(model, **arguments).impossible
    monkeypatch.setattr(least_change, "MOST_BOXES", 1)
    given_up = vl.redesign(model, **arguments)
    assert not given_up.clear and not given_up.impossible and "not proved" in repr(given_up)


def test_no_bands_need_no_change_and_a_band_from_zero_forbids_a_free_machine():
    model, limits = vl.chain([2, 2], [100]), {"I1": (0.5, 2)}
    assert vl.redesign(model, limits, bands=[]).factors == {"I1": 1}
    assert vl.redesign(model, limits, bands=[(0, 1)]).impossible
    assert vl.redesign(model, limits, bands=[(9.9, np.inf)]).factors["I1"] == pytest.approx(1 / 0.9602, rel=0.01)
