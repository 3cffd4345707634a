"""A short circuit on the IEEE first benchmark turbine-generator, beside openTorsion's transient; and how work grows."""

import tracemalloc
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import vibrolab as vl

from .peers import row, timed

NAMES = ["HP", "IP", "LPA", "LPB", "generator", "exciter"]
RATING, SPEED = 892.4e6, 120 * np.pi
INERTIAS = 2 * RATING / SPEED**2 * np.array([0.092897, 0.155589, 0.858670, 0.884215, 0.868495, 0.0342165])
STIFFNESSES = RATING / SPEED * np.array([19.303, 34.929, 52.038, 70.858, 2.822])
LAG = 2e-5  # s; each shaft's damping over its stiffness. It is illustrative, and so is the fault's torque
DURATION = 2


def turbine_generator(lag: float = 0) -> vl.Driveline:
    shafts = [vl.Shaft(a, b, k, damping=lag * k) for a, b, k in zip(NAMES, NAMES[1:], STIFFNESSES)]
    return vl.Driveline(dict(zip(NAMES, INERTIAS)), shafts)


def fault(t: Any) -> Any:
    return -RATING / SPEED * np.exp(-t / 0.3) * (5 * np.sin(SPEED * t) - 2.5 * np.sin(2 * SPEED * t))


def _by_integrator(t: np.ndarray) -> np.ndarray:
    system = turbine_generator(LAG).system()

    def rates(time: float, state: np.ndarray) -> np.ndarray:
        torques = -system.K @ state[:6] - system.C @ state[6:]
        torques[4] += fault(time)
        return np.append(state[6:], torques / INERTIAS)

    found = solve_ivp(rates, (0, DURATION), np.zeros(12), t_eval=t, method="DOP853", rtol=1e-12, atol=1e-14)
    return -np.diff(found.y[:6].T + LAG * found.y[6:].T, axis=1) * STIFFNESSES


def _ours(t: np.ndarray, _: None, *, as_table: bool = False) -> np.ndarray:
    """The peaks are only found when they are asked for, so we ask."""
    motion = vl.simulate(turbine_generator(LAG), {"generator": (t, fault(t)) if as_table else fault}, t)
    assert len(motion.peak) == len(STIFFNESSES)
    return np.transpose(list(motion.torque.values()))


def _by_opentorsion(t: np.ndarray, cuts: int, _: None) -> np.ndarray:
    """It holds the torque steady over each step, so it gets the value at the step's middle, which serves it best."""
    import opentorsion as ot

    shafts = [ot.Shaft(i, i + 1, k=k, c=LAG * k, I=0) for i, k in enumerate(STIFFNESSES)]
    assembly = ot.Assembly(shafts, disk_elements=[ot.Disk(i, I) for i, I in enumerate(INERTIAS)])
    times = np.linspace(0, DURATION, cuts * (len(t) - 1) + 1)
    excitation = ot.TransientExcitation(len(NAMES), times)
    excitation.add_transient(4, fault(times + times[1] / 2))
    return assembly.dsim(excitation)[0][:, ::cuts].T


def speed() -> list[dict[str, Any]]:
    """Each side builds its model. openTorsion gets the fewest steps that reach the accuracy, to within a tenth."""
    rows = []
    for count, accuracy, as_table, target in (
        (2001, 1e-3, False, None),
        (2001, 1e-5, False, 3),
        (100_001, 2e-5, True, 3),
    ):
        t = np.linspace(0, DURATION, count)
        exact = _by_integrator(t)
        ours, found = timed(partial(_ours, t, as_table=as_table), repeat=9)
        cuts = 1
        while _error(_by_opentorsion(t, cuts, None), exact) > accuracy:
            if cuts * count > 1e6:
                raise RuntimeError(f"openTorsion does not come within {accuracy:g}. Is its model the same?")
            cuts = int(np.ceil(cuts * 1.1))
        theirs, answer = timed(partial(_by_opentorsion, t, cuts))
        work = f"a {'table' if as_table else 'function'}, {count:,} times, to {accuracy:g}"
        peer = f"openTorsion, {cuts * (count - 1):,} steps"
        rows.append(row(work, peer, target, ours, theirs, _error(found, exact)) | {"peer_error": _error(answer, exact)})
    return rows


def _error(found: np.ndarray, exact: np.ndarray) -> float:
    return float(abs(found - exact).max() / abs(exact).max())


def growth() -> list[dict[str, Any]]:
    rows = []
    for count in (10_000, 100_000, 1_000_000):
        job = partial(_ours, np.linspace(0, DURATION, count), as_table=True)
        seconds, _ = timed(job, repeat=3)
        tracemalloc.start()
        job(None)
        rows.append({"times": count, "seconds": seconds, "megabytes": tracemalloc.get_traced_memory()[1] / 1e6})
        tracemalloc.stop()
    return rows
