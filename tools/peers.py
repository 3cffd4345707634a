"""The benchmark's cases: our answer and time beside another program's."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy import linalg
from scipy.sparse.linalg import eigsh
from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

import vibrolab as vl


def timed(
    job: Callable[[Any], Any], prepare: Callable[[], Any] = lambda: None, *, repeat: int = 5
) -> tuple[float, Any]:
    """The best time, and the answer. What ``prepare`` does, such as building a new model, is not timed."""
    times = []
    for _ in range(repeat):
        argument = prepare()
        began = time.perf_counter()
        answer = job(argument)
        times.append(time.perf_counter() - began)
    return min(times), answer


def row(
    work: str, peer: str, target: float | None, ours: float, theirs: float, difference: float | None
) -> dict[str, Any]:
    return {"work": work, "peer": peer, "target": target, "ours": ours, "theirs": theirs, "difference": difference}


def driveline(size: int, branched: bool = False) -> vl.Driveline:
    """Random parts within a factor of two. A branch leaves from any of the twenty inertias before it."""
    rng = np.random.default_rng(0)
    parents = [max(0, i - int(rng.integers(1, 21))) if branched else i - 1 for i in range(1, size)]
    shafts = [vl.Shaft(f"n{parent}", f"n{i}", rng.uniform(1e4, 2e4)) for i, parent in enumerate(parents, 1)]
    return vl.Driveline({f"n{i}": rng.uniform(1, 2) for i in range(size)}, shafts)


def by_opentorsion(model: vl.Driveline) -> Callable[[Any], np.ndarray]:
    import opentorsion as ot

    at = {name: i for i, name in enumerate(model.names)}
    shafts = [ot.Shaft(at[s.start], at[s.end], k=s.stiffness, I=0) for s in model.shafts]
    assembly = ot.Assembly(shafts, disk_elements=[ot.Disk(at[name], I) for name, I in model.inertias.items()])
    return lambda _: np.sort(assembly.modal_analysis()[0])[::2]


def apart(ours: np.ndarray, theirs: np.ndarray) -> float:
    return float(np.nan_to_num(abs(theirs[ours > 0] / ours[ours > 0] - 1), nan=np.inf).max())


def speed() -> list[dict[str, Any]]:
    return [
        _long_chain(),
        _lowest_ten("chain"),
        _lowest_ten("tree"),
        _all_800(),
        _probability(),
        *_reanalysis(),
        _pendulum(),
    ]


def _long_chain() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    I, k = rng.uniform(1, 2, 2000).tolist(), rng.uniform(1e4, 2e4, 1999).tolist()
    system = vl.chain(I, k).system()
    K, M = system.K.toarray(), system.M.toarray()
    ours, omega = timed(lambda _: vl.frequencies(vl.chain(I, k), lowest=10))
    theirs, squares = timed(lambda _: linalg.eigh(K, M, subset_by_index=(0, 9), eigvals_only=True))
    work = "building a chain of 2,000, and its lowest 10 frequencies"
    return row(work, "dense eigh with subset_by_index", 20, ours, theirs, apart(omega, np.sqrt(abs(squares))))


def _lowest_ten(layout: str) -> dict[str, Any]:
    branched = layout == "tree"
    system = driveline(2000, branched).system()
    ours, omega = timed(lambda model: vl.frequencies(model, lowest=10), lambda: driveline(2000, branched))
    theirs, squares = timed(lambda _: eigsh(system.K, 10, system.M, sigma=-1e-3, return_eigenvectors=False))
    difference = apart(omega, np.sqrt(abs(np.sort(squares))))
    work = f"lowest 10 frequencies of a {layout} of 2,000"
    return row(work, "sparse eigsh, shift-invert", 1 / 3 if branched else None, ours, theirs, difference)


def _all_800() -> dict[str, Any]:
    ours, omega = timed(vl.frequencies, lambda: driveline(800))
    theirs, answer = timed(by_opentorsion(driveline(800)), repeat=1)
    work = "all frequencies of a chain of 800"
    return row(work, "openTorsion's modal_analysis", 100, ours, theirs, apart(omega, answer))


def _probability() -> dict[str, Any]:
    model, samples = driveline(20), 50_000
    low, high = np.array([1.01, 1.05]) * vl.frequencies(model)[8]
    inertias, stiffnesses = np.array(list(model.inertias.values())), np.array([s.stiffness for s in model.shafts])

    def batched(_: None) -> float:
        rng, A, i = np.random.default_rng(1), np.zeros((samples, 20, 20)), np.arange(19)
        I, k = (values * rng.uniform(0.9, 1.1, (samples, len(values))) for values in (inertias, stiffnesses))
        A[:, i, i] += k / I[:, :-1]
        A[:, i + 1, i + 1] += k / I[:, 1:]
        A[:, i + 1, i] = -k / np.sqrt(I[:, :-1] * I[:, 1:])
        squares = np.linalg.eigvalsh(A)
        return float(np.mean(np.any((squares >= low**2) & (squares < high**2), axis=1)))

    ours, risk = timed(lambda _: vl.resonance_probability(model, low, high, 0.1, samples=samples, seed=0))
    theirs, probability = timed(batched)
    return row(
        "resonance probability, 50,000 samples of 20 inertias",
        "batched eigvalsh",
        20,
        ours,
        theirs,
        abs(probability / risk.probability - 1),
    )


def _reanalysis() -> list[dict[str, Any]]:
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(1000, 1000)))[0]  # fills both matrices
    old = driveline(1000)
    before, after = (
        vl.System(M=turn.T @ s.M @ turn, K=turn.T @ s.K @ turn)
        for s in (old.system(), old.scaled({"n300": 1.05, "n40-n41": 0.95}).system())
    )
    known = vl.modes(before, lowest=10)
    theirs, (squares, _) = timed(lambda _: linalg.eigh(after.K, after.M, subset_by_index=(0, 9)))
    exact, peer = np.sqrt(abs(squares)), "dense eigh with subset_by_index"

    def unused() -> vl.System:
        return vl.System(M=after.M, K=after.K)

    rows = []
    for method in ("projection", "rayleigh"):
        ours, estimate = timed(partial(vl.reanalyse, known, method=method), unused)
        work = f"reanalysis ({method}), 10 modes of a dense System of 1,000"
        rows.append(row(work, peer, 10, ours, theirs, apart(estimate.omega, exact)))
    ours, confirmed = timed(lambda system: vl.confirm(vl.reanalyse(known, system)), unused)
    rows.append(row("the same, projected and confirmed to 1 %", peer, 1, ours, theirs, 0 if confirmed.all() else 1))
    return rows


def _pendulum() -> dict[str, Any]:
    t, g, q = sp.Symbol("t"), sp.Symbol("g"), dynamicsymbols("q1:5")
    m, l, c = sp.symbols("m1:5"), sp.symbols("l1:5"), sp.symbols("c1:5")
    x, y = ([sum(l[j] * f(q[j]) for j in range(i + 1)) for i in range(4)] for f in (sp.sin, sp.cos))
    T = sum(m[i] * (sp.diff(x[i], t) ** 2 + sp.diff(y[i], t) ** 2) for i in range(4)) / 2
    V, D = -g * sum(m[i] * y[i] for i in range(4)), sum(c[i] * q[i].diff(t) ** 2 for i in range(4)) / 2
    speeds = [angle.diff(t) for angle in q]

    def by_sympy(_: None) -> tuple[sp.Matrix, ...]:
        from sympy.physics.mechanics import ReferenceFrame

        ground = ReferenceFrame("N")
        links = [ground.orientnew(f"A{i}", "Axis", (angle, ground.z)) for i, angle in enumerate(q)]
        method = LagrangesMethod(
            T - V, q, forcelist=[(link, -c[i] * speeds[i] * ground.z) for i, link in enumerate(links)], frame=ground
        )
        method.form_lagranges_equations()
        rest = dict.fromkeys([*q, *speeds, *(v.diff(t) for v in speeds)], 0)
        M, A, _, _ = method.linearize(q_ind=q, qd_ind=speeds, op_point=rest)
        return M[4:, 4:], -A[4:, 4:], -A[4:, :4]

    ours, eq = timed(lambda _: vl.lagrange(q, T, V, D), sp.core.cache.clear_cache)
    theirs, matrices = timed(by_sympy, sp.core.cache.clear_cache)
    same = all((a - b).expand().is_zero_matrix for a, b in zip((eq.M, eq.C, eq.K), matrices))
    return row("a four-link pendulum into M, C, K", "LagrangesMethod and linearize", 5, ours, theirs, 0 if same else 1)


def accuracy() -> list[dict[str, Any]]:
    """The worst relative error of any elastic frequency among 25 drivelines of 8 inertias, against 80 digits."""
    rng, rows = np.random.default_rng(0), []
    for layout in ("chain", "branched", "ring", "uniform ring"):
        worst: dict[str, float] = {}
        for _ in range(25):
            size = 1 if layout == "uniform ring" else 8
            I, k = (np.resize(10 ** rng.uniform(*decades, size), 8) for decades in ((-4, 4), (2, 15)))
            ends = [(int(rng.integers(i)) if layout == "branched" else i - 1, i) for i in range(1, 8)] + [(0, 7)] * (
                "ring" in layout
            )
            model = vl.Driveline(
                {str(i): x for i, x in enumerate(I)}, [vl.Shaft(str(a), str(b), x) for (a, b), x in zip(ends, k)]
            )
            with mp.workdps(80):
                G = mp.zeros(len(ends), 8)
                for j, (a, b) in enumerate(ends):
                    G[j, a], G[j, b] = mp.sqrt(mp.mpf(k[j]) / I[a]), -mp.sqrt(mp.mpf(k[j]) / I[b])
                exact = np.array([0] + [float(mp.sqrt(x)) for x in sorted(mp.eigsy(G.T * G, eigvals_only=True))[1:]])
            system = model.system()
            answers = {"vibrolab": vl.frequencies(model), "eigh": np.sqrt(abs(linalg.eigh(system.K, system.M)[0]))}
            if layout == "chain":  # openTorsion joins neighbouring nodes only
                answers["openTorsion"] = by_opentorsion(model)(None)
            worst = {name: max(worst.get(name, 0), apart(exact, omega)) for name, omega in answers.items()}
        rows.append({"layout": layout} | worst)
    return rows
