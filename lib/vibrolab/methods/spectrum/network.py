"""The way that serves any driveline: counts by Holzer's elimination, frequencies by bisection on those counts, and
shapes by inverse iteration. The other ways for a driveline take over only what they can do sooner."""

from functools import cached_property

import numpy as np

from ...models.errors import EPS, ModelError
from ...models.kinematics import Kinematics
from ...models.system import System
from . import continuous
from .elimination import Elimination, Parts, as_decimals, solve, spare_digits
from .inverse_iteration import shapes_at
from .narrowing import narrow, narrow_near

Waves = dict[int, continuous.Wave]  # by the index of each continuous shaft


class Network:
    """A driveline as nodes and links. ``ways.py`` lists what a way answers."""

    def __init__(self, kin: Kinematics) -> None:
        self.kin = kin
        self.rigid = kin.rigid_count
        self.total = kin.mode_count

    @cached_property
    def elimination(self) -> Elimination:
        return Elimination(self.kin)

    def count(self, omega: np.ndarray, parts: Parts | None = None) -> np.ndarray:
        """``parts`` replaces the driveline's own values."""
        self._require_countable(omega)
        return self.elimination.count(omega, decimals=self.elimination.needs_decimals, parts=parts)

    def rough_count(self, omega: np.ndarray, parts: Parts) -> np.ndarray:
        """The count in floats, even in a loop. There it misjudges only a frequency within about 1e-8 of ω."""
        self._require_countable(omega)
        return self.elimination.count(omega, decimals=False, parts=parts)

    def _require_countable(self, omega: np.ndarray) -> None:
        for j in self.kin.continuous:
            gamma = continuous.phase(omega, self.kin.stiffness[j], self.kin.own_inertia[j])
            if np.any(gamma >= continuous.LARGEST_PHASE):
                raise ModelError(
                    "A continuous shaft has frequencies without end. Count up to a lower, finite frequency."
                )

    def numbers(self, low: float, high: float) -> np.ndarray:
        return self.count(np.array([low, high]))

    def frequencies(self, index: np.ndarray, low: float) -> np.ndarray:
        omega = np.zeros(len(index))
        elastic = index >= self.rigid
        if elastic.any():
            omega[elastic] = self.elastic_frequencies(index[elastic])
        return omega

    def elastic_frequencies(self, index: np.ndarray) -> np.ndarray:
        elimination = self.elimination
        in_floats = narrow(lambda omega: elimination.count(omega, decimals=False), index)
        if not elimination.needs_decimals:
            return in_floats
        return narrow_near(self._count_each_once, index, in_floats)

    def _count_each_once(self, omega: np.ndarray) -> np.ndarray:
        """Decimals are slow, and the modes of a double frequency ask for the same counts."""
        distinct, places = np.unique(omega, return_inverse=True)
        return self.elimination.count(distinct, decimals=True)[places]

    def modes(self, index: np.ndarray, low: float) -> tuple[np.ndarray, np.ndarray, Waves]:
        omega = self.frequencies(index, low)
        q, waves = shapes_at(self.elimination, index, omega)
        return omega, self.kin.T @ q, waves

    def bounds(self, index: np.ndarray, omega: np.ndarray, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Only 0 and ∞: a driveline's counts are cheap, and need no saving."""
        return np.zeros(len(index)), np.full(len(index), np.inf)

    def mass_times(self, shapes: np.ndarray) -> np.ndarray:
        return self.kin.inertia[:, None] * shapes

    def deflection(self, loads: np.ndarray) -> np.ndarray:
        """The elimination at ω = 0 is Holzer's table of a static load."""
        elimination = self.elimination
        on_coordinates = self.kin.T.T @ loads
        if elimination.needs_decimals:
            on_coordinates = as_decimals(on_coordinates)
        with spare_digits():
            pivots, _ = elimination.pivots(np.zeros(1), decimals=elimination.needs_decimals)
            q = solve(list(pivots), on_coordinates)
        return self.kin.T @ q.astype(float)

    def twists(self, shapes: np.ndarray) -> np.ndarray:
        """Each shaft's twist, from the inertias' angles. A twist that is only the rounding of its two ends is zero."""
        spans = self.kin.span_matrix
        twists = spans @ shapes
        rounding = 8 * EPS * (abs(spans) @ abs(shapes))
        return np.where(abs(twists) > rounding, twists, 0)

    def modal_stiffness(self, shapes: np.ndarray) -> np.ndarray:
        twists = self.twists(shapes)
        return twists.T @ (self.kin.stiffness[:, None] * twists)

    def stiffness_rounding(self, shapes: np.ndarray) -> np.ndarray:
        """How much of each shape's own stiffness may be only rounding: that of a twist wrong in its last digits."""
        ends = abs(self.kin.span_matrix) @ abs(shapes)
        return self.kin.stiffness @ (1e3 * EPS * ends) ** 2

    def system(self) -> System:
        return self.kin.system()
