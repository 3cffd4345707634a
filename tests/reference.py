"""Answers that owe nothing to the library's methods, and random drivelines to ask about."""

from pathlib import Path

import mpmath as mp
import nbformat
import numpy as np
from hypothesis import strategies as st

import vibrolab as vl

ROOT = Path(__file__).parents[1]
seeds = st.integers(0, 2**32 - 1)
LAYOUTS = ["chain", "tree", "ring", "mesh", "geared", "locked", "differential"]
layouts = st.sampled_from(LAYOUTS)


def random_driveline(seed, layout, *, wild=False, damped=False, massless=False, grounded=None):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 9))
    inertia = lambda: 10 ** rng.uniform(*((-4, 4) if wild else (-0.5, 0.5)))  # noqa: E731
    stiffness = lambda: 10 ** rng.uniform(*((2, 15) if wild else (1, 2)))  # noqa: E731
    inertias = {f"n{i}": inertia() for i in range(n)}
    if massless:
        inertias["n1"] = 0.0
    ends = [(f"n{i - 1 if layout in ('chain', 'ring', 'locked') else rng.integers(i)}", f"n{i}") for i in range(1, n)]
    gears, differentials = [], []
    if layout in ("ring", "locked", "mesh"):
        ends.append((f"n{n - 1}", "n0"))
    if layout == "mesh":
        ends += [tuple(f"n{i}" for i in rng.choice(n, 2, replace=False)) for _ in range(3)]
    if layout in ("geared", "locked"):
        gears.append(vl.Gear(*ends.pop(int(rng.integers(len(ends)))), rng.choice([-1, 1]) * rng.uniform(1.5, 6)))
    if layout == "differential":
        inertias |= {name: inertia() for name in ("left", "right", "wheel1", "wheel2")}
        differentials.append(vl.Differential(f"n{n - 1}", ("left", "right"), rng.uniform(0.2, 0.8)))
        ends += [("left", "wheel1"), ("wheel2", "right")]
    if rng.random() < 0.4 if grounded is None else grounded:
        ends += [("n0", "ground")] + [("wheel1", "ground")] * (layout == "differential")
    shafts = [vl.Shaft(a, b, stiffness(), damping=rng.uniform(0.05, 1) * damped) for a, b in ends]
    return vl.Driveline(inertias, shafts, gears=gears, differentials=differentials)


def full_matrices(driveline, zeros=np.zeros, number=float):
    """M, C, K over every inertia's own angle, and the rigid constraints as rows."""
    at = {name: i for i, name in enumerate(driveline.inertias)}
    M, C, K = (zeros((len(at), len(at))) for _ in range(3))
    for name, i in at.items():
        M[i, i] = number(driveline.inertias[name])
    for shaft in driveline.shafts:
        ends = [(at[end], sign) for end, sign in ((shaft.start, 1), (shaft.end, -1)) if end != "ground"]
        for i, a in ends:
            for j, b in ends:
                K[i, j] += a * b * number(shaft.stiffness)
                C[i, j] += a * b * number(shaft.damping)
    rows = [{at[g.start]: 1, at[g.end]: -g.ratio} for g in driveline.gears]
    rows += [{at[d.carrier]: -1, at[d.sides[0]]: d.split, at[d.sides[1]]: 1 - d.split} for d in driveline.differentials]
    return M, C, K, [[number(row.get(i, 0)) for i in range(len(at))] for row in rows]


def constrained(driveline):
    """N, M, C, K in floats, with the angles N @ q."""
    from scipy.linalg import null_space

    *matrices, rows = full_matrices(driveline)
    N = null_space(np.array(rows)) if rows else np.eye(len(driveline.inertias))
    return N, *(N.T @ A @ N for A in matrices)


def exact_frequencies(driveline):
    return exact_modes(driveline)[0]


def exact_modes(driveline):
    """By mpmath at 120 digits. A massless node gets a mass of 1e-50, and its huge frequency is dropped."""
    with mp.workdps(120):
        M, _, K, rows = full_matrices(driveline, lambda shape: mp.zeros(*shape), mp.mpf)
        M += mp.eye(M.rows) * mp.mpf("1e-50")
        N = mp.qr(mp.matrix(rows).T)[0][:, len(rows) :] if rows else mp.eye(M.rows)
        N *= mp.cholesky(N.T * M * N).T ** -1
        squares, vectors = mp.eigsy(N.T * K * N)
        omega = np.array([float(mp.sqrt(x)) if x > 1e-45 else 0.0 for x in squares if x < 1e40])
        return omega, np.array((N * vectors).tolist(), dtype=float)[:, : len(omega)]


def bar(length=2.0, density=7850.0):
    return vl.Tube(length=length, outer_diameter=0.05, shear_modulus=80e9, density=density)


def ring_down_file(omega):
    """As a German spreadsheet saves it, with a quiet stretch before the blow and a second channel that is dead."""
    age = np.maximum(np.arange(2000) / 1000 - 0.2, 0)
    signal = 5 + np.exp(-age) * np.sin(omega * age) + np.random.default_rng(0).normal(0, 0.01, len(age))
    rows = [f"{i};{value:.4f};0".replace(".", ",") for i, value in enumerate(signal)]
    return "\r\n".join(["Prüfstand 2", "Zeit [ms];Dehnung [µm/m];<b>frei", *rows]).encode("cp1252")


def code(path):
    """All the code of a notebook."""
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
