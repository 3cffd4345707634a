"""The nodes of a mode: the places that stand still while the rest vibrates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...models.driveline import Driveline, Model
from ...models.parts import Shaft
from ...models.system import System
from .continuous import Wave

STILL = 1e-9  # of the largest amplitude; a smaller one is taken for zero


@dataclass(frozen=True)
class Node:
    """A node of mode number ``mode``.

    ``part`` is an inertia that stands still, and then ``fraction`` is None. Or it is a shaft, and the node lies that
    fraction of its length from its start. For a stepped shaft, it is that fraction of the equivalent length.
    """

    mode: int
    part: str
    fraction: float | None
    description: str


def at_rest(shape: np.ndarray) -> np.ndarray:
    """Which entries of a shape are zero but for rounding."""
    return abs(shape) <= STILL * abs(shape).max()


def find_nodes(model: Model, mode: int, shape: np.ndarray, waves: Mapping[str, Wave]) -> list[Node]:
    """The nodes of one shape, given the wave inside each continuous shaft."""
    amplitudes = [np.hypot(wave.angle, wave.slope / max(float(wave.gamma), 1)) for wave in waves.values()]
    largest = max([abs(shape).max(), *amplitudes])
    angle = dict(zip(model.names, np.where(abs(shape) <= STILL * largest, 0, shape)))
    nodes = [Node(mode, name, None, f"at {name}") for name in model.names if angle[name] == 0]
    shafts = model.shafts if isinstance(model, Driveline) else _springs(model)
    for shaft in shafts:
        start, end = angle.get(shaft.start, 0), angle.get(shaft.end, 0)  # the ground stands still
        if shaft.name in waves:
            fractions = _zeros_of_wave(waves[shaft.name], largest)
        elif shaft.stiffness and start * end < 0:
            fractions = [float(start / (start - end))]  # a weightless shaft twists evenly
        else:
            fractions = []
        nodes += [Node(mode, shaft.name, fraction, _described(shaft, fraction)) for fraction in fractions]
    return nodes


def _described(shaft: Shaft, fraction: float) -> str:
    # A node very near an end must not read as if it were at the end.
    percent_from_end = max(100 * min(fraction, 1 - fraction), 1e-6)
    digits = max(1, math.ceil(-math.log10(percent_from_end)))
    description = f"{100 * fraction:.{digits}f} % of the way from {shaft.start} to {shaft.end}"
    if shaft.tube:
        description += f" ({fraction * shaft.tube.length:.4g} m)"
    return description


def _zeros_of_wave(wave: Wave, largest: float) -> list[float]:
    """Where ``angle·cos γx + slope·sin(γx)/γ`` is zero, for x strictly between 0 and 1."""
    angle, slope, gamma = map(float, wave)
    if gamma == 0 or math.hypot(angle, slope / gamma) <= STILL * largest:
        return []
    first = math.atan2(-angle, slope / gamma) % math.pi
    zeros = np.arange(first, gamma, math.pi) / gamma
    return zeros[(zeros > 1e-7) & (zeros < 1 - 1e-7)].tolist()


def _springs(system: System) -> list[Shaft]:
    """The springs between the masses, if the matrices can be those of masses on springs.

    Other coordinates, such as a height and a tilt, have no place between them where a node could be.
    """
    M, K = sparse.csr_array(system.M), sparse.csr_array(system.K)
    between = sparse.coo_array(sparse.triu(K, k=1))
    to_ground = K.sum(axis=1)
    if sparse.triu(M, k=1).count_nonzero() or np.any(between.data > 0) or np.any(to_ground < -1e-9 * K.diagonal()):
        return []
    ends = [(system.names[i], system.names[j]) for i, j, k in zip(between.row, between.col, between.data) if k]
    return [Shaft(start, end, 1.0, name=f"{start}-{end}") for start, end in ends]
