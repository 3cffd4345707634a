import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from reference import exact_frequencies, full_matrices, layouts, random_driveline, seeds

import vibrolab as vl

m, k = np.array([1, 8, 0.5, 4, 0.3, 6]), np.array([900, 400, 1500, 700, 1100, 300])
dm, dk = np.array([1, -0.5, 0, 0.7, 0, -1]), np.array([0, 1, -1, 0, 0.5, 0])


def changed(size):
    springs = k * (1 + size * dk)
    return vl.chain(m * (1 + size * dm), springs[1:], ground=(springs[0], 0))


def errors(method, size):
    return abs(
        vl.reanalyse(vl.modes(changed(0)), changed(size), method=method).omega ** 2
        / exact_frequencies(changed(size)) ** 2
        - 1
    )


def test_the_checked_table_of_errors():
    assert [f"{e:.1e}" for e in errors("least-squares", 0.01)[[0, 3]]] == ["3.5e-04", "8.6e-03"]
    assert [f"{e:.1e}" for e in errors("weighted", 0.01)[[0, 3]]] == ["6.5e-05", "1.0e-04"]


@pytest.mark.parametrize(("method", "order"), [("least-squares", 1), ("weighted", 2), ("rayleigh", 2)])
def test_each_method_has_its_order(method, order):
    assert np.log10(errors(method, 1e-4)[3] / errors(method, 1e-5)[3]) == pytest.approx(order, abs=0.02)


@pytest.mark.parametrize("form", [lambda model: model, vl.Driveline.system])
def test_least_squares_is_the_papers_formula_to_the_letter(form):
    (M, _, K, _), (M1, _, K1, _) = full_matrices(changed(0)), full_matrices(changed(0.05))
    old, P = vl.modes(form(changed(0))), np.linalg.inv(K)
    A, B = ((np.linalg.inv(K1) - P) @ M + P @ (M1 - M)) @ old.shapes, P @ M @ old.shapes
    new = vl.reanalyse(old, form(changed(0.05)), method="least-squares")
    assert_allclose(new.omega**2, old.omega**2 * (1 - np.diag(A.T @ B) / np.diag(B.T @ B)), rtol=1e-10)
    assert_allclose(new.shapes, (A + B) / np.sqrt(np.diag((A + B).T @ M1 @ (A + B))), atol=1e-9)


@given(seeds, layouts, st.booleans())
def test_projection_on_all_modes_is_exact_and_keeps_the_zeros(seed, layout, as_matrices):
    old, rng = random_driveline(seed, layout), np.random.default_rng(seed)
    new = old.scaled({name: rng.uniform(0.5, 2) for name in old.parts})
    exact = exact_frequencies(new)
    old, new = (old.system(), new.system()) if as_matrices else (old, new)
    estimate = vl.reanalyse(vl.modes(old), new)
    assert_allclose(estimate.omega, exact, rtol=1e-9)
    assert vl.confirm(estimate, within=1e-8).all()
    rough = vl.reanalyse(vl.modes(old), new, method="rayleigh")
    assert vl.confirm(rough).tolist() == (abs(rough.omega - exact) <= 0.01 * rough.omega).tolist()


def test_projection_splits_a_double_frequency():
    ring = vl.ring([1] * 6, [1] * 6)
    new = ring.scaled({"I1": 1.001})
    assert_allclose(vl.reanalyse(vl.modes(ring, between=(0.5, 1.5)), new).omega, exact_frequencies(new)[1:3], rtol=1e-6)


def test_it_applies_to_a_finely_lumped_shaft():
    shaft = vl.example("long-hollow-shaft")
    new, old = shaft.scaled({"top": 1.1}), vl.modes(shaft.lumped(2000), lowest=6)
    exact_shift = vl.frequencies(new, lowest=6) - vl.frequencies(shaft, lowest=6)
    assert_allclose(vl.reanalyse(old, new.lumped(2000)).omega - old.omega, exact_shift, rtol=0.01)


@given(seeds, layouts)
def test_sensitivities_are_the_slopes(seed, layout):
    model = random_driveline(seed, layout)
    name, omega = model.parts[seed % len(model.parts)], exact_frequencies(model)
    slope = (exact_frequencies(model.scaled({name: 1 + 1e-8})) - omega) / 1e-8
    assert_allclose(vl.sensitivity(vl.modes(model)).values[model.parts.index(name)] * omega, slope, atol=1e-5)


def test_what_does_not_fit_is_refused():
    free = vl.chain([1, 2, 3], [4, 5])
    for method in ("least-squares", "weighted"):
        with pytest.raises(vl.ModelError, match="projection"):
            vl.reanalyse(vl.modes(free), free, method=method)
    for other in (vl.chain([1, 2], [4]), vl.ring([1, 2, 3], [4, 5, 6]), free.system()):
        with pytest.raises(vl.ModelError, match="do not match"):
            vl.reanalyse(vl.modes(free), other)
    with pytest.raises(vl.ModelError, match="'rayleigh'"):
        vl.reanalyse(vl.modes(free), free, method="raleigh")
    with pytest.raises(vl.ModelError, match="takes an estimate"):
        vl.confirm(free)


@pytest.mark.parametrize("held", [0, 1])
@pytest.mark.parametrize("first", [0, 1, 25])
@pytest.mark.parametrize("size", [0.02, 0.5, 5])
def test_confirming_a_dense_system_tells_what_its_true_frequencies_do(held, first, size):
    rng, n = np.random.default_rng(first), 420
    turn = np.linalg.qr(rng.normal(size=(n, n)))[0]
    old = vl.chain(rng.uniform(1, 2, n), rng.uniform(1, 2, n - 1), ground=(held, 0))
    new = old.scaled(dict.fromkeys(rng.choice(old.parts, 60), 1 + size))
    before, after = (vl.System(M=turn.T @ s.M @ turn, K=turn.T @ s.K @ turn) for s in (old.system(), new.system()))
    known = vl.modes(before, between=(0.999 * vl.frequencies(old)[first], np.inf), lowest=8)
    estimate, exact = vl.reanalyse(known, after), vl.frequencies(new)[first : first + 8]
    for within in (1e-5, 1e-2, 0.1):
        expected = abs(exact - estimate.omega) <= within * estimate.omega
        assert vl.confirm(estimate, within=within).tolist() == expected.tolist()


def test_a_mode_that_the_old_shapes_know_nothing_of_is_not_confirmed_away():
    """A loosened mass at the end falls below all the others, so each estimate has the wrong number."""
    n = 420
    K = np.diag(np.arange(1.0, n + 1) ** 2)
    known = vl.modes(vl.System(M=np.eye(n), K=K), lowest=5)
    K[-1, -1] = 0.25
    assert not vl.confirm(vl.reanalyse(known, vl.System(M=np.eye(n), K=K))).any()
