"""The pivots of a driveline's ``K − ω²M``, found without ever forming K.

The driveline is a network: each node has a dynamic stiffness z to the ground, and links k to its neighbours.
Removing a node has the pivot ``p = z + Σk``, adds ``k·z/p`` to each neighbour's z, and joins each pair of
neighbours by ``kᵢkⱼ/p``. On a chain this is Holzer's table. No soft shaft is ever added to a stiff one and
then taken out again, so on a tree floats keep full relative accuracy. In a loop or through a differential a
tiny pivot can cost half the digits; there the same steps run in decimal arithmetic with digits to spare.
"""

import decimal
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from ...models.constraints import Row
from ...models.kinematics import Kinematics
from . import continuous
from .ordering import fewest_neighbours_first

SLOWEST, FASTEST = 1e-70, 1e70  # rad/s; every elastic frequency lies between
Pivot = tuple[int, np.ndarray, dict[int, np.ndarray]]  # the node, its pivot p, and k/p for each neighbour


def spread(rows: Sequence[Row], values: Any, number: Any = float) -> dict[tuple[int, int], Any]:
    """Write the energy ``½ Σ value·(row·q)²`` as ties to the ground, ``[i, i]``, and links, ``[i, j]`` with i < j."""
    network: dict[tuple[int, int], Any] = {}
    for row, value in zip(rows, values):
        terms = sorted((node, number(coefficient)) for node, coefficient in row.items())
        slip = sum(coefficient for _, coefficient in terms)
        for node, coefficient in terms if slip else ():
            _add(network, (node, node), value, coefficient * slip)
        for (a, on_a), (b, on_b) in combinations(terms, 2):
            _add(network, (a, b), value, -on_a * on_b)
    return network


def _add(network: dict, key: tuple[int, int], value: Any, factor: Any = 1) -> None:
    """A value may be a long array of samples, so it is neither multiplied by one nor added to zero."""
    value = value if factor == 1 else value * factor
    network[key] = network[key] + value if key in network else value


class Network:
    """A driveline made ready for elimination: its links, and the order in which its nodes go."""

    def __init__(self, kin: Kinematics) -> None:
        self.kin, self.size = kin, kin.size + len(kin.continuous)
        self.shafts = np.flatnonzero((kin.stiffness > 0) & (kin.own_inertia == 0))
        self.twists = [kin.twists[j] for j in self.shafts]
        self.waves = continuous.spring_rows(kin)
        coupled = [row for row in (*self.twists, *self.waves, *kin.angles) if len(row) > 1]
        self.steps = fewest_neighbours_first(self.size, (ends for row in coupled for ends in combinations(row, 2)))
        self.is_tree = all(len(around) <= 1 for _, around in self.steps) and all(
            len(row) == 2 and sum(row.values()) == 0 for row in coupled
        )
        self.is_tree &= all(len(row) <= 1 for row in kin.angles)

    def pivots(self, omega: np.ndarray, *, precise: bool, parts: Any = None) -> tuple[Iterator[Pivot], Any]:
        """The pivots, for a whole array of ω at once, and the count that continuous shafts add to the negative ones.

        ``parts`` replaces the inertias, stiffnesses and shafts' own inertias, each by an array of samples.
        With ``precise`` the numbers are decimals, to be used inside ``spare_digits()``.
        """
        inertia, stiffness, own_inertia = parts or (self.kin.inertia, self.kin.stiffness, self.kin.own_inertia)
        omega = np.clip(omega, SLOWEST, FASTEST)
        number: Any = decimal.Decimal if precise else float
        convert = as_decimals if precise else np.asarray
        static = convert(stiffness)
        springs: list[Any] = []
        hidden: Any = 0
        for j in self.kin.continuous:
            five, poles = continuous.springs(stiffness[j], continuous.phase(omega, stiffness[j], own_inertia[j]))
            springs, hidden = springs + [convert(spring) for spring in five], hidden + poles
        elastic = spread([*self.twists, *self.waves], [*(static[j] for j in self.shafts), *springs], number)
        massive = spread(self.kin.angles, convert(inertia), number)
        # A hair below ω, so that a frequency exactly at ω is not counted as below it. A float cannot hold the hair.
        square = convert(omega) ** 2 * (1 - number("1e-24"))
        return _eliminate(self.steps, elastic, massive, square, number("1e-40")), hidden

    def count(self, omega: np.ndarray, *, precise: bool, parts: Any = None) -> np.ndarray:
        """How many frequencies lie strictly below each ω."""
        with spare_digits():
            pivots, hidden = self.pivots(omega, precise=precise, parts=parts)
            none = np.zeros((), np.min_scalar_type(self.size))  # small integers add far more quickly
            below = sum(((pivot < 0).view(np.uint8) for _, pivot, _ in pivots), start=none).astype(int) + hidden
        return np.where(omega > 0, np.clip(below, self.kin.rigid_count, self.kin.mode_count), 0).astype(int)


def _eliminate(steps: Any, elastic: Any, massive: Any, square: np.ndarray, tiny: Any) -> Iterator[Pivot]:
    def dynamic(a: int, b: int) -> Any:
        key = (a, b) if a < b else (b, a)
        value = elastic.pop(key, 0)
        return value - square * massive.get(key, 0) if a == b or key in massive else value

    for node, around in steps:
        z = dynamic(node, node)
        links = {other: dynamic(node, other) for other in around}
        pivot = sum(links.values(), start=z)
        if not pivot.all():  # a pivot falls as ω rises, so just below ω a zero one is positive
            pivot = np.where(pivot == 0, tiny * (abs(z) + tiny**4), pivot)
        shares = {other: k / pivot for other, k in links.items()}
        for a in around:
            _add(elastic, (a, a), shares[a] * z)
        for a, b in combinations(around, 2):
            _add(elastic, (a, b), shares[a] * links[b])
        yield node, pivot, shares


def solve(pivots: Sequence[Pivot], load: np.ndarray) -> np.ndarray:
    """Solve ``(K − ω²M) q = load``, with a column of the load for each ω of the pivots."""
    q = load.copy()
    for node, _, shares in pivots:
        for other, share in shares.items():
            q[other] += share * q[node]
    for node, pivot, shares in reversed(pivots):
        q[node] = sum((share * q[other] for other, share in shares.items()), start=q[node] / pivot)
    return q


def spare_digits() -> Any:
    return decimal.localcontext(decimal.Context(prec=114))


as_decimals = np.frompyfunc(decimal.Decimal, 1, 1)
network = lru_cache(maxsize=8)(Network)
