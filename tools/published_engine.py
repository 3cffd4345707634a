"""The diesel of Mendes, Meirelles and Zampieri (doi:10.1243/14644193JMBD126), and its sweep beside openTorsion's.

Its two files of pressures, as digitised in Aalto-Arotor/openTorsion, are not ours to ship.
"""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import vibrolab as vl

from .peers import row, timed

CYLINDERS = [f"c{i}" for i in range(1, 7)]
NAMES = ["pulley", "gears", *CYLINDERS, "flywheel"]
INERTIAS = [0.017, 0.009, 0.0467, 0.0327, 0.0467, 0.0467, 0.0327, 0.0487, 2.075]
STIFFNESSES = [1.106e6, 1.631e6, 1.253e6, 1.253e6, 1.678e6, 1.253e6, 1.253e6, 1.976e6]
FIRING_ORDER = [1, 5, 3, 6, 2, 4]
BORE, STROKE, ROD, MASS = 0.105, 0.137, 0.207, 2.521
LOSS_FACTOR, CYLINDER_DAMPING = 0.035, 2


def _pressures(folder: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The angles, the curve in Pa for a peak of 1 MPa, and rows of rpm and peak."""
    angle_deg, megapascal = np.loadtxt(folder / "pressure_data.csv", delimiter=";").T
    return angle_deg - 360, 1e6 * megapascal / 15.2, np.loadtxt(folder / "peak_data.csv", delimiter=";")


def published_engine(folder: Path) -> vl.Driveline:
    angle_deg, curve, peaks = _pressures(folder)
    engine = vl.Engine(
        cylinders=CYLINDERS,
        firing_order=FIRING_ORDER,
        bore=BORE,
        stroke=STROKE,
        rod=ROD,
        reciprocating_mass=MASS,
        pressure={rpm: (angle_deg, peak * curve) for rpm, peak in peaks},
    )
    shafts = [vl.Shaft(a, b, k, loss_factor=LOSS_FACTOR) for a, b, k in zip(NAMES, NAMES[1:], STIFFNESSES)]
    shafts += [vl.Shaft(name, "ground", damping=CYLINDER_DAMPING) for name in CYLINDERS]
    operation = vl.Operation(reference="c1", speed_rpm=(1000, 2550), engines=[engine])
    return vl.Driveline(dict(zip(NAMES, INERTIAS)), shafts, operation=operation)


def _by_opentorsion(folder: Path, speeds_rpm: np.ndarray, _: None, *, assembles: bool) -> np.ndarray:
    """The eight shafts' vibratory torques. openTorsion has no engine, so the cylinder and the cycle are in NumPy.

    Its own example ``assembles`` the loss factor's damping matrix from the elements at each frequency.
    """
    import opentorsion as ot

    shafts = [ot.Shaft(i, i + 1, k=k, I=0) for i, k in enumerate(STIFFNESSES)]
    disks = [ot.Disk(i, I, c=CYLINDER_DAMPING * (NAMES[i] in CYLINDERS)) for i, I in enumerate(INERTIAS)]
    assembly = ot.Assembly(shafts, disk_elements=disks)

    def from_elements(omega: float) -> np.ndarray:
        C = assembly.C.copy()
        for shaft in shafts:
            C[np.ix_([shaft.nl, shaft.nr], [shaft.nl, shaft.nr])] += LOSS_FACTOR / omega * shaft.K()
        return C

    damping: Callable = from_elements if assembles else lambda omega: assembly.C + LOSS_FACTOR / omega * assembly.K
    angle_deg, curve, peaks = _pressures(folder)
    theta, orders = np.arange(1440) * np.pi / 360, np.arange(1, 25) / 2
    lean = np.arcsin(STROKE / 2 / ROD * np.sin(theta))
    lever = STROKE / 2 * np.sin(theta + lean) / np.cos(lean)
    gas = np.interp((np.degrees(theta) + 360) % 720 - 360, angle_deg, curve) * np.pi * BORE**2 / 4 * lever
    inertia = -MASS * lever * (np.roll(lever, -1) - np.roll(lever, 1)) / (2 * theta[1])

    torques = []
    for rpm in speeds_rpm:
        speed = rpm * np.pi / 30
        one = np.fft.rfft(np.interp(rpm, *peaks.T) * gas + speed**2 * inertia)[1:25] / 720
        excitation = ot.PeriodicExcitation(len(NAMES), orders * speed)
        for turn, cylinder in enumerate(FIRING_ORDER):
            excitation.add_sines(1 + cylinder, orders * speed, abs(one), np.angle(one) - orders * turn * 2 * np.pi / 3)
        by_order, _ = assembly.vibratory_torque(excitation, C_func=damping)
        by_order = by_order * (1 + 1j * LOSS_FACTOR)  # it gives only the spring's part
        cycle = np.fft.irfft(np.pad(by_order, ((0, 0), (1, 0))), 720) * 360
        torques.append(np.ptp(cycle, axis=1) / 2)
    return np.array(torques)


def speed() -> list[dict[str, Any]]:
    """Each side reads the files, builds its model and sweeps. Ours must also find the speeds."""
    outside = os.environ.get("VIBROLAB_OUTSIDE") or sys.exit("The engine's part needs VIBROLAB_OUTSIDE.")
    folder = Path(outside, "engine")
    ours, found = timed(lambda _: vl.sweep(published_engine(folder)), repeat=15)
    combined = np.array(list(found.combined.values()))[: len(STIFFNESSES)].T
    work = f"the published diesel's sweep, at {len(found.speed_rpm)} speeds that hold its peaks"
    rows = []
    for peer, assembles, target in (("as its example damps", True, 10), ("with its matrices made once", False, None)):
        theirs, answer = timed(partial(_by_opentorsion, folder, found.speed_rpm, assembles=assembles), repeat=3)
        rows.append(row(work, f"openTorsion, {peer}", target, ours, theirs, float(abs(answer / combined - 1).max())))
    theirs, answer = timed(partial(_by_opentorsion, folder, np.arange(1000, 2575, 25), assembles=True))
    missed = float(abs(answer.max(axis=0) / combined.max(axis=0) - 1).max())
    rows.append(row("the same, for its peaks", "openTorsion at its example's 63 speeds", None, ours, theirs, missed))
    return rows
