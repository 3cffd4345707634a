"""Which part matters to which frequency."""

from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline
from ...models.errors import ModelError
from ..spectrum import Modes, continuous
from .reanalysis import twists


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Shown):
    """``values[part, mode]``: the per cent by which a frequency rises when a part grows by one per cent."""

    parts: tuple[str, ...]
    values: np.ndarray
    modes: Modes

    def tables(self) -> list[Table]:
        elastic = np.flatnonzero(self.modes.omega)[:12]
        headings = ["Part", *(f"Mode {self.modes.index[i]} ({self.modes.omega[i]:.4g} rad/s)" for i in elastic)]
        rows = [
            (part, *(f"{x:+.3f}" if x else "0" for x in row[elastic].round(3)))
            for part, row in zip(self.parts, self.values)
        ]
        return [Table(headings, rows, "Change of frequency [%] for +1 % of the part")]


def sensitivity(modes: Modes) -> Sensitivity:
    """How strongly each frequency depends on each inertia and stiffness: ``∂ ln ω / ∂ ln part``.

    For a shaft that is half its share of the mode's strain energy; for an inertia, minus half its share of the
    kinetic energy. A repeated frequency has no single slope, since it splits: use ``reanalyse`` there.

    Examples
    --------
    >>> from vibrolab import chain, modes
    >>> sensitivity(modes(chain([1, 3], [50]))).values[:, 1].round(6).tolist()
    [-0.375, -0.125, 0.5]
    """
    if not isinstance(modes, Modes) or not isinstance(driveline := modes.model, Driveline):
        raise ModelError("Sensitivities are to named parts: pass vibrolab.modes(driveline).")
    kin = driveline.kinematics
    strain = kin.stiffness[:, None] * twists(driveline, modes.shapes) ** 2
    for j in kin.continuous if modes.waves else []:
        wave, gamma = modes.waves[driveline.shafts[j].name]
        points, weights = continuous.quadrature(gamma)
        strain[j] = kin.stiffness[j] * weights @ continuous.along(wave, gamma, points)[1] ** 2
    elastic = modes.omega > 0
    shares = np.vstack([-kin.inertia[:, None] * modes.shapes**2, strain / np.where(elastic, modes.omega**2, 1)])
    return Sensitivity(driveline.parts, np.where(elastic, shares / 2, 0), modes)
