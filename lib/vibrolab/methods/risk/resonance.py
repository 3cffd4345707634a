"""The risk of a resonance in a band, from sign counts alone.

Every frequency rises with a stiffness and falls with an inertia. So the softest-and-heaviest machine and the
stiffest-and-lightest one bound every machine that the tolerances allow.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv
from tqdm import tqdm

from ...models.display import Shown, Table
from ...models.driveline import Driveline, require_driveline, require_parts
from ...models.errors import ModelError, non_negative, require_band, whole
from ..spectrum import Parts, network_for

Tolerance = float | Mapping[str, float]
BATCH = 2**20  # values drawn at a time: 8 MB


def tolerances(driveline: Driveline, tolerance: Tolerance) -> np.ndarray:
    """A tolerance for each inertia, each stiffness and each continuous shaft's own inertia, in that order."""
    require_driveline(driveline)
    if isinstance(tolerance, Mapping):
        require_parts(driveline, tolerance)
        of_parts = [non_negative(tolerance.get(name, 0), f"The tolerance of {name!r}") for name in driveline.parts]
        of_own_inertias = 0.0
    else:
        of_own_inertias = non_negative(tolerance, "The tolerance")
        of_parts = [of_own_inertias] * len(driveline.parts)
    if max(of_parts) >= 1:
        raise ModelError(f"A tolerance is a fraction below 1: write 0.1 for 10 %, not {max(of_parts):g}.")
    return np.array(of_parts + [of_own_inertias] * len(driveline.kinematics.continuous))


def towards_stiffer(driveline: Driveline, tolerance: Tolerance) -> np.ndarray:
    """The ``tolerances``, each with the sign of the change that raises the frequencies."""
    changes = -tolerances(driveline, tolerance)
    changes[len(driveline.inertias) : len(driveline.parts)] *= -1
    return changes


def _nominal(driveline: Driveline) -> np.ndarray:
    """The driveline's own values, in the order of ``tolerances``."""
    kin = driveline.kinematics
    return np.concatenate([kin.inertia, kin.stiffness, kin.own_inertia[kin.continuous]])


def _as_parts(driveline: Driveline, values: np.ndarray) -> Parts:
    inertia, stiffness, own_inertia = np.split(values, [len(driveline.inertias), len(driveline.parts)])
    return Parts(inertia, stiffness, dict(zip(driveline.kinematics.continuous, own_inertia)))


def band_verdict(driveline: Driveline, low: float, high: float, tolerance: Tolerance) -> str:
    """Prove whether a frequency lies in ``low <= omega < high``, for every machine within the tolerances.

    ``tolerance=0.1`` lets each stiffness and inertia be anywhere within 10 %; ``{name: tolerance}`` frees only
    those parts. The verdict is "clear" if no such machine has a frequency in the band, "certain" if one and the
    same mode is in it for all of them, and otherwise "possible".

    Examples
    --------
    >>> from vibrolab import chain
    >>> [band_verdict(chain([2, 2], [100]), 10.5, 12, tolerance) for tolerance in (0.01, 0.1)]
    ['clear', 'possible']
    """
    changes = towards_stiffer(driveline, tolerance)
    low, high = require_band(low, high)
    band = np.array([low, high])
    network = network_for(driveline)
    soft_low, soft_high = network.count(band, _as_parts(driveline, _nominal(driveline) * (1 - changes)))
    stiff_low, stiff_high = network.count(band, _as_parts(driveline, _nominal(driveline) * (1 + changes)))
    if low == high or soft_high == stiff_low:  # every mode that can be below the top is surely below the bottom
        return "clear"
    if stiff_high > soft_low:  # some mode is surely below the top, and cannot be below the bottom
        return "certain"
    return "possible"


@dataclass(frozen=True, repr=False)
class Probability(Shown):
    """The share of sampled machines with a frequency in the band, and its 95 % ``interval``."""

    probability: float
    interval: tuple[float, float]
    samples: int

    def tables(self) -> list[Table]:
        low, high = self.interval
        row = (self.probability, f"{_digits(low)} to {_digits(high)}", self.samples)
        return [Table(["Probability", "95 % interval", "Samples"], [row])]


def resonance_probability(
    driveline: Driveline,
    low: float,
    high: float,
    tolerance: Tolerance,
    *,
    samples: int = 20_000,
    seed: int | None = None,
    progress: bool = True,
) -> Probability:
    """Estimate the chance of a frequency in ``low <= omega < high``, at two sign counts a sampled machine.

    Each part is drawn independently and uniformly within its tolerance. The interval is Clopper and Pearson's,
    which stays honest when no sample hits. A run of over two seconds shows a bar unless ``progress`` is false.

    Examples
    --------
    >>> from vibrolab import chain
    >>> risk = resonance_probability(chain([2, 2], [100]), 20, 30, 0.1, samples=1000)
    >>> risk.probability, round(risk.interval[1], 4)
    (0.0, 0.0037)
    """
    spread = tolerances(driveline, tolerance)[:, None]
    nominal = _nominal(driveline)[:, None]
    band = np.array(require_band(low, high))[:, None]
    samples = whole(samples, "samples")
    network = network_for(driveline)
    chance = np.random.Generator(np.random.SFC64(seed))
    batch = max(64, BATCH // len(nominal))

    hits = 0
    with tqdm(total=samples, unit=" machines", delay=2, leave=False, disable=not progress) as bar:
        for done in range(0, samples, batch):
            values = chance.random((len(nominal), min(batch, samples - done)))  # a column for each machine
            values *= 2 * spread * nominal
            values += (1 - spread) * nominal
            below_low, below_high = network.rough_count(band, _as_parts(driveline, values))
            hits += int(np.count_nonzero(below_high > below_low))
            bar.update(values.shape[1])
    least = float(betaincinv(hits, samples - hits + 1, 0.025)) if hits else 0.0
    most = float(betaincinv(hits + 1, samples - hits, 0.975)) if hits < samples else 1.0
    return Probability(hits / samples, (least, most), samples)


def _digits(chance: float) -> str:
    """Three figures, or as many more as it takes not to look like a certainty."""
    if chance < 0.99:
        return f"{chance:.3g}"
    rest = float(f"{1 - chance:.2g}")
    return f"{1 - rest:.12g}"
