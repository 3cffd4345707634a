"""The risk of a resonance in a band, from sign counts alone.

Every frequency rises with a stiffness and falls with an inertia. So the softest-and-heaviest machine and the
stiffest-and-lightest one bound every machine that the tolerances allow.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv
from tqdm import tqdm

from ...models.display import Shown, Table
from ...models.driveline import Driveline, require_driveline, require_parts
from ...models.errors import ModelError, non_negative, require_band, whole
from ..spectrum import count_below, network

Tolerance = float | Mapping[str, float]
BATCH = 2**20  # values drawn at a time: 8 MB


def tolerances(driveline: Driveline, tolerance: Tolerance) -> np.ndarray:
    """A tolerance for each inertia, each stiffness and each continuous shaft's own inertia, in that order."""
    require_driveline(driveline)
    if isinstance(tolerance, Mapping):
        require_parts(driveline, tolerance)
        each = [non_negative(tolerance.get(name, 0), f"The tolerance of {name!r}") for name in driveline.parts]
        each += [0.0] * len(driveline.kinematics.continuous)
    else:
        each = [non_negative(tolerance, "The tolerance")] * (
            len(driveline.parts) + len(driveline.kinematics.continuous)
        )
    if max(each) >= 1:
        raise ModelError(f"A tolerance is a fraction below 1: write 0.1 for 10 %, not {max(each):g}.")
    return np.array(each)


def _parts(driveline: Driveline, values: np.ndarray) -> tuple[Any, Any, Any]:
    """Rows of values, in the order of ``tolerances``, as ``Network.count`` takes them."""
    inertia, stiffness, own = np.split(values, [len(driveline.inertias), len(driveline.parts)])
    return inertia, stiffness, dict(zip(driveline.kinematics.continuous, own))


def _nominal(driveline: Driveline) -> np.ndarray:
    kin = driveline.kinematics
    return np.concatenate([kin.inertia, kin.stiffness, kin.own_inertia[kin.continuous]])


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
    stiffer = -tolerances(driveline, tolerance)
    stiffer[len(driveline.inertias) : len(driveline.parts)] *= -1
    low, high = _countable(driveline, low, high)
    net = network(driveline.kinematics)
    (soft_low, soft_high), (stiff_low, stiff_high) = (
        net.count(
            np.array([low, high]), precise=not net.is_tree, parts=_parts(driveline, _nominal(driveline) * factors)
        )
        for factors in (1 - stiffer, 1 + stiffer)
    )
    if low == high or soft_high == stiff_low:
        return "clear"
    return "certain" if stiff_high > soft_low else "possible"


def _countable(driveline: Driveline, low: float, high: float) -> tuple[float, float]:
    band = require_band(low, high)
    if driveline.kinematics.continuous:
        count_below(driveline, band)  # refuses a band without end
    return band


@dataclass(frozen=True, repr=False)
class Probability(Shown):
    """The share of sampled machines with a frequency in the band, and its 95 % ``interval``."""

    probability: float
    interval: tuple[float, float]
    samples: int

    def tables(self) -> list[Table]:
        low, high = self.interval
        return [
            Table(
                ["Probability", "95 % interval", "Samples"],
                [(self.probability, f"{_digits(low)} to {_digits(high)}", self.samples)],
            )
        ]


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
    spread, nominal = tolerances(driveline, tolerance)[:, None], _nominal(driveline)[:, None]
    band = np.array(_countable(driveline, low, high))[:, None]
    samples, net, chance = (
        whole(samples, "samples"),
        network(driveline.kinematics),
        np.random.Generator(np.random.SFC64(seed)),
    )
    batch, hits = max(64, BATCH // len(nominal)), 0
    with tqdm(total=samples, unit=" machines", delay=2, leave=False, disable=not progress) as bar:
        for done in range(0, samples, batch):
            values = chance.random((len(nominal), min(batch, samples - done)))
            values *= 2 * spread * nominal
            values += (1 - spread) * nominal
            # Floats are enough even in a loop: they misjudge only a frequency within about 1e-8 of an edge.
            below_low, below_high = net.count(band, precise=False, parts=_parts(driveline, values))
            hits += int(np.count_nonzero(below_high > below_low))
            bar.update(values.shape[1])
    least = float(betaincinv(hits, samples - hits + 1, 0.025)) if hits else 0.0
    most = float(betaincinv(hits + 1, samples - hits, 0.975)) if hits < samples else 1.0
    return Probability(hits / samples, (least, most), samples)


def _digits(chance: float) -> str:
    """Three figures, or as many more as it takes not to look like a certainty."""
    return f"{chance:.3g}" if chance < 0.99 else f"{1 - float(f'{1 - chance:.2g}'):.12g}"
