import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import exact_frequencies, layouts, random_driveline, seeds
from scipy import linalg, sparse

import vibrolab as vl


def line(n, free=True):
    K = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n)).tolil()
    K[0, 0] = K[-1, -1] = 1 if free else 2
    return K.tocsr()


@pytest.mark.parametrize("kind", [np.array, sparse.csr_matrix, sparse.coo_array])
def test_a_free_chain_has_one_exact_zero(kind):
    system = vl.System(M=kind(np.diag([1, 2, 3])), K=kind(np.array([[10, -10, 0], [-10, 30, -20], [0, -20, 20]])))
    assert_allclose(vl.frequencies(system), [0, 2.95183505844, 4.79096404228], rtol=1e-11)


@given(seeds, layouts, st.booleans())
def test_a_drivelines_matrices_have_its_frequencies(seed, layout, massless):
    model = random_driveline(seed, layout, massless=massless)
    assert_allclose(vl.frequencies(model.system()), exact_frequencies(model), rtol=1e-11)


@given(seeds, st.integers(0, 3), st.integers(0, 3))
def test_planted_modes_are_found_with_full_singular_matrices(seed, rigid, massless):
    rng = np.random.default_rng(seed)
    omega = np.concatenate([np.zeros(rigid), np.sort(rng.choice([1.0, 2, 3, 30], 5))])
    n = len(omega) + massless
    X = np.linalg.qr(rng.normal(size=(n, n)))[0] * 10 ** rng.uniform(-3, 3, n)
    M, K = (X.T @ np.diag(d) @ X for d in ([1] * len(omega) + [0] * massless, [*omega**2] + [5] * massless))
    found = vl.modes(system := vl.System(M=M, K=K))
    assert_allclose(found.omega, omega, rtol=1e-9)
    assert_allclose(found.shapes.T @ M @ found.shapes, np.eye(len(omega)), atol=1e-9)
    assert_allclose(found.shapes.T @ K @ found.shapes, np.diag(omega**2), atol=1e-7)
    assert_array_equal(vl.count_below(system, [0, 1e-12, 2.5, 1e12]), np.searchsorted(omega, [0, 1e-12, 2.5, 1e12]))


def test_a_slow_mode_beside_a_fast_one_is_kept():
    assert_allclose(vl.frequencies(vl.System(M=np.eye(3), K=np.diag([1e-20, 0, 1e12]))), [0, 1e-10, 1e6], rtol=1e-14)


@pytest.mark.parametrize("free", [True, False])
def test_a_membrane_of_ten_thousand_coordinates_misses_no_double_mode(free):
    system = vl.System(M=sparse.eye_array(10_000), K=sparse.kronsum(line(100, free), line(100, free)))
    one = 4 * np.sin(np.pi / 2 * (np.arange(100) / 100 if free else np.arange(1, 101) / 101)) ** 2
    exact = np.sqrt(np.sort(np.add.outer(one, one).ravel()))
    found = vl.modes(system, lowest=12)
    assert_allclose(found.omega, exact[:12], rtol=1e-10)
    assert_allclose(found.shapes.T @ found.shapes, np.eye(12), atol=1e-10)
    assert_allclose(
        vl.frequencies(system, between=(1.234, 1.238)), exact[(exact >= 1.234) & (exact < 1.238)], rtol=1e-10
    )
    assert vl.count_below(system, 1.234) == np.sum(exact < 1.234)


def test_a_sparse_count_steps_over_zero_pivots():
    exact = 2 * np.sin(np.pi * np.arange(1001) / 2002)
    system = vl.System(M=sparse.eye_array(1001), K=line(1001))
    assert_array_equal(vl.count_below(system, [1, 2**0.5]), np.searchsorted(exact, [1, 2**0.5]))
    assert_allclose(vl.frequencies(system, between=(1, 1.01)), exact[(exact >= 1) & (exact < 1.01)], rtol=1e-12)


@pytest.mark.parametrize("sides", [(8, 9, 10), (7, 7, 11), (23, 23), (29, 35), (5, 5, 5, 5), (6, 7, 8)])
@pytest.mark.parametrize("free", [True, False])
def test_counts_on_a_uniform_lattice_are_those_of_the_closed_form(sides, free):
    """At a whole ω², patches of the lattice resonate, and many true frequencies are exactly there too."""
    K, squares = sparse.csr_array((1, 1)), np.zeros(1)
    for n in sides:
        K = sparse.kronsum(K, line(n, free))
        waves = np.arange(n) / n if free else np.arange(1, n + 1) / (n + 1)
        squares = np.add.outer(squares, 4 * np.sin(np.pi / 2 * waves) ** 2).ravel()
    trials = np.append(np.arange(1, 4 * len(sides)), [2 + 1e-9, 3 - 1e-11, 4 + 1e-7])
    counts = vl.count_below(vl.System(M=sparse.eye_array(len(squares)), K=1e4 * K), 100 * np.sqrt(trials))
    assert_array_equal(counts, np.searchsorted(np.sort(squares), trials - 1e-12))


@settings(max_examples=12)
@given(seeds, st.sampled_from([2, 3, 50, 700]), st.booleans(), st.sampled_from([1, 7, 110, None]))
def test_a_sparse_model_with_massless_coordinates_has_the_modes_of_its_masses_alone(seed, every, free, lowest):
    n = 6300 if every > 3 else 900
    massive = np.arange(every // 2, n, every)
    inertias = np.zeros(n)
    inertias[massive] = np.random.default_rng(seed).uniform(1, 2, len(massive))
    ground = (0, 0) if free else (1e6 / (massive[0] + 1), 1e6 / (n - massive[-1]))
    in_series = vl.chain(inertias[massive], 1e6 / np.diff(massive), ground=ground)
    K, M = 1e6 * line(n, free), sparse.diags_array(inertias)
    found = vl.modes(vl.System(M=M, K=K), lowest=lowest)
    assert_allclose(found.omega, vl.frequencies(in_series, lowest=lowest), rtol=1e-8)
    assert abs(K @ found.shapes - M @ found.shapes * found.omega**2).max() < 1e-9 * 1e6 * abs(found.shapes).max()
    assert_allclose(found.shapes.T @ M @ found.shapes, np.eye(len(found.omega)), atol=1e-10)


def test_masses_that_sit_between_coordinates_leave_no_rounding_in_the_shapes():
    """M is singular, but has no zero on its diagonal."""
    M, K = sparse.kron(sparse.eye_array(400), np.ones((2, 2))), line(800, free=False)
    found = vl.modes(vl.System(M=M, K=K), lowest=90)
    assert_allclose(found.omega, linalg.eigvalsh(M.toarray(), K.toarray())[:-91:-1] ** -0.5, rtol=1e-9)
    assert abs(K @ found.shapes - M @ found.shapes * found.omega**2).max() < 1e-9


def beam(elements, *, clamped):
    h = 1 / elements
    size = np.outer([1, h, 1, h], [1, h, 1, h])
    K = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * size / h**3
    M = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) * size * h / 420
    own = 2 * np.arange(elements)[:, None] + np.arange(4)
    places = np.repeat(own, 4, axis=1).ravel(), np.tile(own, 4).ravel()
    kept = slice(2 if clamped else 0, None)
    K, M = (sparse.coo_array((np.tile(A.ravel(), elements), places)).tocsr()[kept, kept] for A in (K, M))
    return vl.System(M=M, K=K)


@pytest.mark.parametrize("elements", [300, 1000, 2048, 3000, 4096, 5000, 10_000, 30_000])
@pytest.mark.parametrize(("clamped", "exact"), [(True, [3.51602, 22.0345, 61.6972]), (False, [0, 0, 22.3733])])
def test_a_fine_beam_gets_its_frequencies_or_a_word_about_rounding(elements, clamped, exact, recwarn):
    try:
        omega = vl.frequencies(beam(elements, clamped=clamped), lowest=3)
    except vl.ModelError as refusal:
        assert "rounding" in str(refusal) and elements > 2048
        return
    warned = any("rounding" in str(warning.message) for warning in recwarn)
    assert_allclose(omega, exact, rtol=0.02 if warned else 1e-5)
    assert not warned or elements > 300


@pytest.mark.parametrize(
    ("matrices", "message"),
    [
        ({"M": np.eye(2), "K": [[10, -10], [-5, 5]]}, "not symmetric"),
        ({"M": np.eye(2), "K": [[1, 2], [2, 1]]}, "unstable"),
        ({"M": np.eye(2), "K": np.diag([1e6, -1e-6])}, "unstable"),
        ({"M": [[1, 2], [2, 1]], "K": np.eye(2)}, "negative kinetic"),
        ({"M": np.diag([1, -1]), "K": np.eye(2)}, "'q2' in M is negative"),
        ({"M": np.diag([1, 0]), "K": np.diag([1, 0])}, "'q2' has neither"),
        ({"M": np.eye(2), "K": np.eye(2), "C": [[0, 1], [-1, 0]]}, "damped_modes"),
        ({"M": np.eye(2), "K": np.eye(3)}, "one size"),
        ({"M": [1, 2], "K": np.eye(2)}, "square"),
        ({"M": np.eye(2), "K": np.eye(2) * 1j}, "real"),
        ({"M": np.eye(2), "K": np.diag([1, np.nan])}, "not finite"),
    ],
)
@pytest.mark.parametrize("method", [vl.frequencies, lambda system: vl.count_below(system, 1)])
def test_bad_matrices_are_refused(matrices, message, method):
    with pytest.raises(vl.ModelError, match=message):
        method(vl.System(**matrices))
