import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import LAYOUTS, constrained, layouts, random_driveline, seeds
from scipy.linalg import eigvalsh

import vibrolab as vl

HARVESTER = vl.example("harvester")
ONE = vl.chain([1], [], ground=(100, 0))


def sampled(model, tolerance, rng, corners=False):
    factors = {name: 1 + tolerance * (rng.choice([-1, 1]) if corners else rng.uniform(-1, 1)) for name in model.parts}
    _, M, _, K = constrained(model.scaled(factors))
    return np.sqrt(abs(eigvalsh(K, M)))


@given(seeds, layouts, st.floats(0.5, 15), st.floats(0.02, 0.6), st.integers(0, 200).map(lambda n: n / 1000))
def test_no_machine_within_the_tolerances_contradicts_a_verdict(seed, layout, low, width, tolerance):
    model, high, rng = random_driveline(seed, layout), low * (1 + width), np.random.default_rng(seed)
    hits = [np.any((w >= low) & (w < high)) for w in (sampled(model, tolerance, rng, i % 2) for i in range(20))]
    assert {"clear": not any(hits), "certain": all(hits), "possible": tolerance > 0}[
        vl.band_verdict(model, low, high, tolerance)
    ]


def test_the_verdict_is_sharp_at_the_extreme_machines():
    top, bottom = 10 * np.sqrt(1.1 / 0.9), 10 * np.sqrt(0.9 / 1.1)
    assert [vl.band_verdict(ONE, top * f, 20, 0.1) for f in (1 + 1e-12, 1 - 1e-12)] == ["clear", "possible"]
    assert [vl.band_verdict(ONE, bottom * f, 20, 0.1) for f in (1 + 1e-12, 1 - 1e-12)] == ["possible", "certain"]
    assert vl.band_verdict(ONE, 10, 10, 0.1) == "clear"


def test_the_probability_matches_a_closed_form_and_repeats_with_its_seed():
    risk = vl.resonance_probability(ONE, 10.2, 20, {"ground-I1": 0.1}, samples=100_000, seed=3)
    assert risk.interval[0] < (110 - 10.2**2) / 20 < risk.interval[1] < risk.interval[0] + 0.006
    assert risk == vl.resonance_probability(ONE, 10.2, 20, {"ground-I1": 0.1}, samples=100_000, seed=3)


def test_an_interval_near_one_does_not_read_as_a_certainty():
    assert "0.99982 to 1" in repr(vl.resonance_probability(ONE, 1, 60, 0.1, samples=20_000))  # 0.025 ** (1 / 20,000)


def test_the_interval_is_honest_when_no_sample_hits_or_all_do():
    assert_allclose(vl.resonance_probability(ONE, 50, 60, 0.1, samples=100).interval, [0, 1 - 0.025**0.01])
    assert_allclose(vl.resonance_probability(ONE, 1, 60, 0.1, samples=100).interval, [0.025**0.01, 1])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_probability_matches_sampled_eigenvalues(layout):
    model, rng = random_driveline(5, layout), np.random.default_rng(0)
    low = 1.02 * vl.frequencies(model)[2]
    hits = np.mean([np.any((w >= low) & (w < 1.05 * low)) for w in (sampled(model, 0.2, rng) for _ in range(600))])
    assert vl.resonance_probability(model, low, 1.05 * low, 0.2, seed=0).probability == pytest.approx(hits, abs=0.06)


def test_two_million_samples_fit_in_bounded_memory():
    tracemalloc.start()
    vl.resonance_probability(HARVESTER, 100, 200, 0.1, samples=2_000_000, progress=False)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert used < 60e6


def test_bands_follow_the_gears_and_the_harvester_has_one_problem():
    assert_allclose(vl.forbidden_bands(HARVESTER)["knives"], np.array([950 * 0.95, 1050 * 1.05]) * 6 * np.pi / 30)
    (bad,) = [band for band in vl.assess(HARVESTER, tolerance=0.05).bands if band.verdict != "clear"]
    assert (bad.order, bad.verdict) == ("cardan joints", "certain")
    assert_allclose(bad.critical_rpm, vl.frequencies(HARVESTER)[list(bad.modes)] * 30 / np.pi)


def test_a_range_from_standstill_does_not_count_the_rigid_mode():
    run = vl.Operation(reference="I1", speed_rpm=(0, 50), orders=[vl.Order("I2", 1)])
    assert vl.assess(replace(vl.chain([2, 2], [100]), operation=run)).verdict == "clear"


@pytest.mark.parametrize(
    ("tolerance", "message"), [(10, "0.1 for 10 %"), (-0.1, "negative"), ({"cardon": 0.1}, "'cardan'")]
)
def test_a_bad_tolerance_is_refused(tolerance, message):
    with pytest.raises(vl.ModelError, match=message):
        vl.band_verdict(HARVESTER, 1, 2, tolerance)
