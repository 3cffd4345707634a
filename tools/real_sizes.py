"""The benchmark's cases at the sizes of real drivelines. Every run gets a model that was never solved before."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

import vibrolab as vl

from .peers import apart, driveline, row, timed

SIZES = (10, 30, 100)
REPEAT = 40


def speed() -> list[dict[str, Any]]:
    rows = []
    for wild in (False, True):
        for layout in ("chain", "tree", "ring"):
            for size in SIZES:
                rows += _beside_eigh(layout, size, wild)
    rows += [_built_and_solved(size) for size in SIZES]
    rows += [_with_a_damping_ratio(points, dampers) for points in (1, 200) for dampers in (False, True)]
    return rows


def _model(layout: str, size: int, wild: bool) -> vl.Driveline:
    """A wild one has inertias over 8 decades and stiffnesses over 13."""
    model = driveline(size, branched=layout == "tree")
    if layout == "ring":
        model = replace(model, shafts=[*model.shafts, vl.Shaft("n0", f"n{size - 1}", 1.5e4)])
    if not wild:
        return model
    rng = np.random.default_rng(0)
    decades = {name: (-4, 4) if name in model.inertias else (-2, 11) for name in model.parts}
    return model.scaled({name: 10 ** rng.uniform(*span) for name, span in decades.items()})


def _beside_eigh(layout: str, size: int, wild: bool) -> list[dict[str, Any]]:
    model = _model(layout, size, wild)
    system = model.system()
    anew = partial(replace, model)
    case = {"layout": layout, "size": size, "wild": wild}

    ours, omega = timed(vl.frequencies, anew, repeat=REPEAT)
    theirs, squares = timed(lambda _: linalg.eigh(system.K, system.M, eigvals_only=True), repeat=REPEAT)
    difference = apart(omega, np.sqrt(abs(squares)))
    values = row("frequencies", "eigh, values only", 1 / 5, ours, theirs, difference)

    ours, _ = timed(vl.modes, anew, repeat=REPEAT)
    theirs, (squares, _) = timed(lambda _: linalg.eigh(system.K, system.M), repeat=REPEAT)
    shapes = row("modes", "eigh", 1 / 10, ours, theirs, apart(omega, np.sqrt(abs(squares))))
    return [values | case, shapes | case]


def _built_and_solved(size: int) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    I, k = rng.uniform(1, 2, size).tolist(), rng.uniform(1e4, 2e4, size - 1).tolist()
    system = vl.chain(I, k).system()
    ours, omega = timed(lambda _: vl.frequencies(vl.chain(I, k)), repeat=REPEAT)
    theirs, squares = timed(lambda _: linalg.eigh(system.K, system.M, eigvals_only=True), repeat=REPEAT)
    difference = apart(omega, np.sqrt(abs(squares)))
    result = row("building and frequencies", "eigh, values only", 1 / 20, ours, theirs, difference)
    return result | {"layout": "chain", "size": size, "wild": False}


def _with_a_damping_ratio(points: int, dampers: bool) -> dict[str, Any]:
    model = driveline(100)
    if dampers:
        model = replace(model, shafts=[replace(shaft, damping=1) for shaft in model.shafts])
    omega = np.linspace(200, 1, points)

    def response(ratio: float) -> Callable[[vl.Driveline], np.ndarray]:
        return lambda new: vl.harmonic_response(new, {0: 1}, omega, damping_ratio=ratio)

    ours, _ = timed(response(0.02), partial(replace, model), repeat=10)
    theirs, _ = timed(response(0), partial(replace, model), repeat=10)
    work = f"harmonic_response with a damping_ratio, at {points} ω"
    layout = "chain with dampers" if dampers else "chain"
    return row(work, "the same without", 1 / 3, ours, theirs, None) | {"layout": layout, "size": 100, "wild": False}
