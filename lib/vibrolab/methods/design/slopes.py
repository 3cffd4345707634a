"""Which part matters to which frequency."""

from dataclasses import dataclass

import numpy as np

from ...models.display import Shown, Table
from ...models.driveline import Driveline
from ...models.errors import ModelError
from ..spectrum import Modes, continuous, network_for


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Shown):
    """``values[part, mode]``: the per cent by which a frequency rises when a part grows by one per cent."""

    parts: tuple[str, ...]
    values: np.ndarray
    modes: Modes

    def tables(self) -> list[Table]:
        elastic = np.flatnonzero(self.modes.omega)[:12]
        headings = ["Part", *(f"Mode {self.modes.index[i]} ({self.modes.omega[i]:.4g} rad/s)" for i in elastic)]
        rows = []
        for part, slopes in zip(self.parts, self.values[:, elastic].round(3)):
            rows.append([part] + [f"{slope:+.3f}" if slope else "0" for slope in slopes])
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
    if not isinstance(modes, Modes) or not isinstance(modes.model, Driveline):
        raise ModelError("Sensitivities are to named parts: pass vibrolab.modes(driveline).")
    driveline = modes.model
    kin = driveline.kinematics
    # The shapes are mass-normalised, so a mode's kinetic shares add up to 1, and its strain terms to ω².
    kinetic_shares = kin.inertia[:, None] * modes.shapes**2
    strain = kin.stiffness[:, None] * network_for(driveline).twists(modes.shapes) ** 2
    for j, shaft in enumerate(driveline.shafts):
        if shaft.name in modes.waves:
            wave = modes.waves[shaft.name]
            points, weights = continuous.quadrature(wave.gamma)
            strain[j] = shaft.stiffness * weights @ wave.slope_at(points) ** 2
    elastic = modes.omega > 0
    strain_shares = strain / np.where(elastic, modes.omega**2, 1)
    slopes = np.vstack([-kinetic_shares, strain_shares]) / 2
    return Sensitivity(driveline.parts, np.where(elastic, slopes, 0), modes)
