import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import exact_frequencies, layouts, random_driveline, seeds
from scipy import sparse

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
