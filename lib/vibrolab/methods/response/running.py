"""A driveline over its operating speeds: the torques that its sources cause, each alone and all together."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ...models.driveline import Driveline
from ...models.errors import ModelError
from ...models.units import from_rpm, to_rpm
from ..risk import operation_of
from ..spectrum import frequencies
from .choice import mechanism_of
from .curves import Curves
from .cycle import half_range
from .harmonic import torques_under
from .sources import Source, sources_of
from .steady import Steady, undamped_resonances

SMALL = 20  # inertias
SAMPLES_A_PANEL = 8
BESIDE_A_CORNER = 1e-7  # of the speed


class Running:
    """Its columns are the whole torques in the ``shafts``, then the spring's part in the ``springs``, all by index.

    Speeds are the reference's, in rad/s. Those that are ``critical`` bring an order to a natural frequency.
    ``steady`` is the solver that the curves were fitted to.
    """

    def __init__(
        self, driveline: Driveline, shafts: Sequence[int], springs: Sequence[int] = (), damping_ratio: float = 0
    ) -> None:
        low, self.high = from_rpm(operation_of(driveline).speed_rpm)
        self.low = low or 1e-6 * self.high  # a free machine has no steady state at a standstill
        sources = sources_of(driveline)
        mechanism = mechanism_of(driveline, damping_ratio)
        self._driveline = driveline
        self.steady = self._careful = Steady(mechanism)
        if len(driveline.names) <= SMALL and not mechanism.needs_frames:
            self.steady = Steady(mechanism, dense=True)
        self._shafts, self._springs = list(shafts), list(springs)

        self.curves = []
        critical = []
        for source in sources:
            band = (source.multiples[0] * low, source.multiples[-1] * self.high * (1 + 1e-13))  # with the top speed
            natural = frequencies(driveline, between=band)
            speeds = natural[:, None] / source.multiples
            is_met = (speeds > 0) & (speeds >= low * (1 - 1e-13)) & (speeds <= self.high * (1 + 1e-13))
            _require_damping(self.steady, source, natural, is_met)
            critical.append(speeds[is_met].clip(low, self.high))
            unit_torques = partial(self._unit_torques, self.steady, source)
            self.curves.append(Curves(source, unit_torques, self.low, self.high, natural))
        self.critical = np.concatenate(critical)
        corners = np.concatenate([source.corners for source in sources])
        self.corners = corners[(self.low < corners) & (corners < self.high)]

    def _unit_torques(self, steady: Steady, source: Source, omega: np.ndarray) -> np.ndarray:
        loads = np.zeros((len(source.places), len(self._driveline.names)))
        loads[range(len(loads)), source.places] = 1
        found = torques_under(self._driveline, steady, loads, omega)
        return np.concatenate([found.whole[..., self._shafts], found.in_spring[..., self._springs]], axis=2)

    def afresh(self, speeds: np.ndarray) -> list[np.ndarray]:
        """As ``everywhere``, but a lone order is solved at each speed, so that its tiniest torques are right too."""
        torques = []
        for curves in self.curves:
            source = curves.source
            if len(source.names) > 1:
                torques.append(curves.everywhere(speeds))
                continue
            by_place = self._unit_torques(self._careful, source, speeds * source.multiples[0])
            torques.append(np.einsum("poj,jsc,pso->sco", source.patterns, by_place, source.strengths(speeds)))
        return torques

    def everywhere(self, speeds: np.ndarray) -> list[np.ndarray]:
        """Each source's complex torques, by speed, column and order. The speeds must ascend."""
        return [curves.everywhere(speeds) for curves in self.curves]

    def in_column(self, speeds: np.ndarray, columns: np.ndarray) -> list[np.ndarray]:
        """The same by speed and order, in the column that goes with each speed."""
        return [curves.in_column(speeds, columns) for curves in self.curves]

    @cached_property
    def sampled(self) -> list[np.ndarray]:
        return self.everywhere(self.samples)

    @cached_property
    def sampled_combined(self) -> np.ndarray:
        return combined(self.sampled)

    @cached_property
    def samples(self) -> np.ndarray:
        """Speeds that are close enough together to show every rise and fall of the curves."""
        if self.low == self.high:
            return np.array([self.low])
        edges = np.concatenate([[self.low, self.high], *(curves.edges() for curves in self.curves)])
        edges = np.unique(edges.clip(self.low, self.high))
        middles = (edges[:-1] + edges[1:]) / 2
        finest = np.min([curves.finest(middles) for curves in self.curves], axis=0).clip(1e-15 * self.high)
        finest = np.minimum(finest, (self.high - self.low) / 4)
        passed = np.append(0, np.cumsum(np.diff(edges) / finest))  # how many of the finest panels lie before each edge
        samples = np.interp(np.linspace(0, passed[-1], int(SAMPLES_A_PANEL * passed[-1])), passed, edges)

        # A speed just inside either end, and on either side of a corner, finds a peak that is close to that.
        near_the_ends = samples[[0, -1]] + 1e-4 * (samples[[1, -2]] - samples[[0, -1]])
        beside_corners = np.outer(self.corners, [1 - BESIDE_A_CORNER, 1, 1 + BESIDE_A_CORNER]).ravel()
        samples = np.unique(np.concatenate([samples, near_the_ends, beside_corners]).clip(self.low, self.high))
        return samples[np.diff(samples, prepend=0) > 1e-13 * samples]  # two that differ by rounding show no slope


def _require_damping(steady: Steady, source: Source, natural: np.ndarray, is_met: np.ndarray) -> None:
    """``is_met`` says for each natural frequency and order whether they meet within the speeds."""
    undamped = undamped_resonances(steady.mechanism, natural[is_met.any(axis=1)])
    if undamped:
        mode = np.argmin(abs(natural - undamped[0]))
        order = np.argmax(is_met[mode])
        raise ModelError(
            f"At {to_rpm(natural[mode] / source.multiples[order]):.5g} rpm, {source.names[order]!r} is exactly at "
            f"resonance with a mode of {natural[mode]:.6g} rad/s that nothing damps, so the least load would build up "
            "without limit. Give its shafts a loss_factor, such as 0.02, add a damper, or sweep with a "
            "damping_ratio."
        )


def total(torques: list[np.ndarray]) -> np.ndarray:
    """The sum of all the sources' amplitudes."""
    return np.sum([abs(orders).sum(axis=-1) for orders in torques], axis=0)


def combined(torques: list[np.ndarray]) -> np.ndarray:
    """The vibratory torque: each source's orders at their phases, and the sources as if they all peaked together."""
    return np.sum([half_range(orders) for orders in torques], axis=0)
