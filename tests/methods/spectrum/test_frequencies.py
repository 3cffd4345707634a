import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import LAYOUTS, exact_frequencies, exact_modes, full_matrices, layouts, random_driveline, seeds

import vibrolab as vl

WILD = vl.chain([2, 1e-3, 5, 1e-4, 40, 3], [1e3, 1e15, 2e2, 1e16, 5e3])
STEP_UP = vl.Driveline({"a": 100, "b": 0, "c": 1}, [vl.Shaft("a", "b", 5000)], gears=[vl.Gear("b", "c", 0.1)])
BACKWARDS = vl.Driveline({"a": 1, "b": 3, "c": 7}, [vl.Shaft("b", "a", 10), vl.Shaft("c", "b", 20)])


@pytest.mark.parametrize(
    ("model", "omega"),
    [
        (vl.chain([1, 3, 7], [10, 20]), [0, 2.51877915892, 4.06360608398]),
        (BACKWARDS, [0, 2.51877915892, 4.06360608398]),
        (vl.ring([1] * 6, [1] * 6), [0, 1, 1, 3**0.5, 3**0.5, 2]),
        (vl.chain([2, 0, 3], [12, 12]), [0, 5**0.5]),
        (STEP_UP, [0, 10]),
        (vl.chain([1], [], ground=(100, 0)), [10]),
        (vl.chain([1], []), [0]),
        (vl.ring([1, 1], [3, 5]), [0, 4]),
        (WILD, [0, 5.71427924791314, 26.6821992439685, 42.3323234354895, 1000099995.001, 10000012499.9923]),
        (
            vl.example("marine-turbine"),
            [0, 18.609868270307746, 23.05680644782186, 134.3119407263934, 261.4713206085107, 301.94709690232474],
        ),
        (vl.example("wind-turbine"), [0, 58.34016189953339, 1034.1147189976618]),
        (
            vl.example("five-inertia-chain"),
            [0, 510.242581516748, 887.2741785342265, 2381.031632078192, 3370.069898598887],
        ),
        (
            vl.example("crankshaft"),
            [0, 7344.463147039355, 13097.710786845168, 16453.795876783468, 93705.49004491195, 98233.87918195488],
        ),
    ],
)
def test_known_frequencies(model, omega):
    assert_allclose(vl.frequencies(model), omega, rtol=3e-12)
    assert_array_equal(vl.modes(model).omega, vl.frequencies(model))


@pytest.mark.parametrize("layout", LAYOUTS)
@given(seed=seeds, massless=st.booleans())
def test_wild_drivelines_keep_twelve_digits_and_orthonormal_shapes(layout, seed, massless):
    model = random_driveline(seed, layout, wild=True, massless=massless)
    found, (exact, shapes) = vl.modes(model), exact_modes(model)
    assert_allclose(found.omega, exact, rtol=1e-12)
    M = full_matrices(model)[0]
    assert_allclose(found.shapes.T @ M @ found.shapes, np.eye(len(exact)), atol=1e-11)
    error = found.shapes * np.sign(np.diag(found.shapes.T @ M @ shapes)) - shapes
    assert np.all(np.sqrt(np.diag(error.T @ M @ error))[exact > 0] < 1e-11)
    for side, expected in ((1 - 1e-12, np.arange(len(exact))), (1 + 1e-12, np.arange(len(exact)) + 1)):
        assert_array_equal(vl.count_below(model, exact * side)[exact > 0], expected[exact > 0])


@pytest.mark.parametrize("n", [3, 4, 8, 12, 60])
def test_a_uniform_ring_has_its_double_frequencies_with_independent_shapes(n):
    found = vl.modes(model := vl.ring([3e-4] * n, [7e11] * n))
    assert_allclose(found.omega, np.sort(2 * np.sqrt(7e11 / 3e-4) * np.sin(np.pi * np.arange(n) / n)), rtol=1e-13)
    M, _, K, _ = full_matrices(model)
    assert_allclose(found.shapes.T @ M @ found.shapes, np.eye(n), atol=1e-12)
    assert_allclose(K @ found.shapes, M @ found.shapes * found.omega**2, atol=1e-12 * 7e11 / 3e-4**0.5)


@pytest.mark.parametrize("detuning", [0, 1e-15, 1e-13, 2e-13, 1e-12, 1e-9])
def test_equal_branches_share_a_frequency_but_not_a_shape(detuning):
    tips = {f"tip{i}": 1 + i * detuning for i in range(5)}
    model = vl.Driveline({"hub": 2} | tips, [vl.Shaft("hub", tip, 1) for tip in tips])
    found, (M, _, K, _) = vl.modes(model), full_matrices(model)
    assert_allclose(found.omega, exact_frequencies(model), rtol=1e-14)
    assert_allclose(found.shapes.T @ M @ found.shapes, np.eye(6), atol=1e-12)
    assert_allclose(K @ found.shapes, M @ found.shapes * found.omega**2, atol=1e-11)


def test_a_frequency_exactly_at_omega_is_not_below_it():
    assert_array_equal(
        vl.count_below(vl.ring([1] * 6, [1] * 6), [0, 1e-300, 1, 2**0.5, 2, 2.1, np.inf]), [0, 1, 1, 3, 5, 6, 6]
    )
    for model in (chain := vl.chain([1, 1, 1], [1, 1]), chain.system()):
        assert [vl.count_below(model, 1), vl.count_between(model, 1, 1.5), vl.count_between(model, 0, 1)] == [1, 1, 1]
        assert vl.frequencies(model, between=(1, 1.5)) == pytest.approx([1])
        assert vl.modes(model, between=(0.1, 1)).shapes.shape == (3, 0)


def test_a_very_slow_mode_is_not_rigid():
    assert vl.frequencies(vl.chain([1, 1], [1e15], ground=(2e-20, 0)))[0] == pytest.approx(1e-10, rel=1e-13)


def test_overflowing_minors_do_not_harm_the_count():
    model = vl.chain([1] * 60, [1e8] * 59)
    assert np.isinf(vl.minors(model, 1500)).any()
    expected = np.sum(2e4 * np.sin(np.pi * np.arange(60) / 120) < 1500)
    assert vl.count_below(model, 1500) == np.sum(vl.pivots(model, 1500) < 0) == expected


def long_driveline(seed, size, layout, *, wild, grounds=0):
    rng = np.random.default_rng(seed)
    inertias = 10 ** rng.uniform(*((-4, 4) if wild else (0, 0.3)), size)
    ends = [(max(0, i - rng.integers(1, 20)) if layout == "tree" else i - 1, i) for i in range(1, size)]
    if layout == "ring":
        ends.append((0, size - 1))
    ends += [(i, "ground") for i in rng.choice([0, size - 1] if layout == "chain" else size, grounds, replace=False)]
    shafts = [vl.Shaft(str(a), str(b), 10 ** rng.uniform(*((2, 15) if wild else (4, 4.3)))) for a, b in ends]
    return vl.Driveline({str(i): I for i, I in enumerate(inertias)}, shafts)


def assert_counts_enclose(model, omega, rtol):
    """The count owes nothing to the ways that find frequencies without it, and is itself held against mpmath above."""
    number = np.flatnonzero(omega)
    assert np.all(vl.count_below(model, omega[number] * (1 - rtol)) <= number)
    assert np.all(vl.count_below(model, omega[number] * (1 + rtol)) > number)
    assert vl.count_below(model, 1e-60) == np.sum(omega == 0)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=10)
@given(seed=seeds, massless=st.booleans())
def test_fifteen_digits_survive_thirteen_decades_of_stiffness(layout, seed, massless):
    model = random_driveline(seed, layout, wild=True, massless=massless)
    assert_allclose(vl.frequencies(model), exact_frequencies(model), rtol=2e-15)


@settings(max_examples=15)
@given(seeds, layouts)
def test_parts_over_forty_decades_still_give_every_frequency(seed, layout):
    model, rng = random_driveline(seed, layout, wild=True), np.random.default_rng(seed)
    model = model.scaled({name: 10 ** rng.uniform(-14, 14) for name in model.parts})
    assert_counts_enclose(model, vl.frequencies(model), 1e-12)


@pytest.mark.parametrize("layout", ["chain", "tree", "ring"])
@settings(max_examples=6)
@given(seed=seeds, size=st.sampled_from([30, 100, 140]), wild=st.booleans(), grounds=st.integers(0, 2))
def test_all_frequencies_of_a_real_size_are_where_the_counts_step(layout, seed, size, wild, grounds):
    model = long_driveline(seed, size, layout, wild=wild, grounds=grounds)
    omega = vl.frequencies(model)
    assert len(omega) == size
    assert_counts_enclose(model, omega, 1e-14)
    assert_allclose(vl.frequencies(model, between=(omega[5] * 0.999999, np.inf), lowest=1), omega[5], rtol=1e-13)


@settings(max_examples=12)
@given(seeds, st.booleans(), st.integers(0, 3), st.booleans())
def test_the_lowest_frequencies_of_a_large_tree_are_where_the_counts_step(seed, wild, grounds, massless):
    model = long_driveline(seed, 600, "tree", wild=wild, grounds=grounds)
    if massless:
        model = replace(model, inertias=model.inertias | dict.fromkeys(model.names[::3], 0))
    assert_counts_enclose(model, vl.frequencies(model, lowest=10), 1e-14)


@settings(max_examples=25)
@given(seeds, layouts)
def test_massless_nodes_have_their_true_angles_even_as_both_sides_of_a_differential(seed, layout):
    for kind in (layout, "differential"):
        model = random_driveline(seed, kind, wild=True, massless=True)
        model = replace(model, inertias=model.inertias | {side: 0 for d in model.differentials for side in d.sides})
        omega, exact = exact_modes(model)
        found, exact = vl.modes(model).shapes[:, omega > 0], exact[:, omega > 0]
        error = np.minimum(abs(found - exact).max(axis=0), abs(found + exact).max(axis=0))
        assert np.all(error < 1e-11 * abs(exact).max(axis=0))


def test_a_large_symmetric_tree_loses_none_of_its_repeated_frequencies():
    arms = [(f"{arm}.{i - 1}" if i else "hub", f"{arm}.{i}") for arm in range(6) for i in range(80)]
    model = vl.Driveline({"hub": 1} | {end: 1 for _, end in arms}, [vl.Shaft(a, b, 1) for a, b in arms])
    assert_allclose(vl.frequencies(model, lowest=6), [0] + [2 * np.sin(np.pi / (4 * 80 + 2))] * 5, rtol=1e-13)


@given(seeds, layouts)
def test_a_band_between_two_reported_frequencies_holds_the_first_and_not_the_second(seed, layout):
    model = random_driveline(seed, layout)
    omega = vl.frequencies(model)
    assert_array_equal(vl.frequencies(model, between=(omega[-3], omega[-1])), omega[omega >= omega[-3]][:-1])


def test_changing_a_result_changes_no_later_one():
    model = vl.chain([1, 3, 7], [10, 20])
    vl.frequencies(model)[:] = 0
    vl.modes(model).shapes[:] = 0
    assert vl.frequencies(model)[1] == pytest.approx(2.51877915892) and vl.modes(model).shapes.all()


@given(seeds, layouts)
def test_renumbering_changes_nothing_and_stiffening_lowers_nothing(seed, layout):
    model = random_driveline(seed, layout, wild=True)
    omega = vl.frequencies(model)
    turned = replace(model, inertias=dict(reversed(model.inertias.items())), shafts=model.shafts[::-1])
    assert_allclose(vl.frequencies(turned), omega, rtol=1e-12)
    assert np.all(vl.frequencies(model.scaled({model.shafts[0].name: 3})) >= omega * (1 - 1e-14))


def test_a_hundred_thousand_inertias_need_no_dense_matrix():
    n = 100_000
    model = vl.chain(np.ones(n), np.ones(n - 1))
    exact = 2 * np.sin(np.pi * np.arange(n) / (2 * n))
    assert_allclose(vl.frequencies(model, lowest=3), exact[:3], rtol=1e-11)
    assert_array_equal(vl.count_below(model, [0.3, 1.1]), np.searchsorted(exact, [0.3, 1.1]))


def test_a_count_on_a_tree_takes_memory_in_proportion():
    def peak(n):
        model = vl.Driveline({str(i): 1 for i in range(n)}, [vl.Shaft(str(i // 2), str(i), 1) for i in range(1, n)])
        tracemalloc.start()
        vl.count_below(model, 0.7)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(8000) < 6 * peak(2000)


def test_a_free_differential_has_two_zeros_and_a_locked_loop_none():
    parts = {"case": 1, "left": 2, "right": 2}
    assert vl.frequencies(vl.Driveline(parts, differentials=[vl.Differential("case", ("left", "right"))])).tolist() == [
        0,
        0,
    ]
    for back, zeros in ((1 / 3, 1), (0.3, 0)):
        shafts = [vl.Shaft("b", "c", 5), vl.Shaft("d", "a", 7)]
        loop = vl.Driveline(dict.fromkeys("abcd", 1), shafts, gears=[vl.Gear("a", "b", 3), vl.Gear("c", "d", back)])
        assert np.sum(vl.frequencies(loop) == 0) == zeros


def test_gears_that_lock_each_other_are_a_wall():
    gears = [vl.Gear("a", "b", 2), vl.Gear("a", "b", 3)]
    assert vl.frequencies(vl.Driveline(dict.fromkeys("abc", 1), [vl.Shaft("b", "c", 9)], gears=gears)) == pytest.approx(
        [3]
    )


def test_bisection_gains_a_bit_a_step_on_the_marine_turbine():
    for mode, published in enumerate([177.7, 220.2, 1282.6], 1):
        bands = vl.bisection_steps(vl.example("marine-turbine"), mode, 0, 512, steps=30)
        assert_allclose(np.diff(bands).ravel(), 512 / 2.0 ** np.arange(31))
        assert vl.to_rpm(bands[-1, 0]) == pytest.approx(published, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vl.count_below(WILD, -1), "negative"),
        (lambda: vl.count_below(WILD, np.nan), "nan"),
        (lambda: vl.count_between(WILD, 2, 1), "low <= high"),
        (lambda: vl.frequencies(WILD, lowest=0), "lowest"),
        (lambda: vl.frequencies(WILD, between=5), "list of two"),
        (lambda: vl.frequencies([[1]]), "Driveline or a System"),
        (lambda: vl.bisection_steps(WILD, 3, 0, 30), "Mode 3 is not in"),
    ],
)
def test_a_bad_request_is_refused(call, message):
    with pytest.raises(vl.ModelError, match=message):
        call()
