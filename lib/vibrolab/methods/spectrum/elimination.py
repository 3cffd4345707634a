"""The pivots of a driveline's ``K − ω²M``, found without ever forming K.

On a chain this is the loop of lesson 02's ``count_chain``::

    z = 0
    for I, k in zip(inertias, shafts):  # the last disc has k = 0
        z = z - omega**2 * I            # the dynamic stiffness of all that lies behind the shaft
        pivot = z + k
        z = k * z / pivot               # k and z in series: what the next disc feels

``_eliminate`` is the same for any layout. There a disc is called a *node*. It has a dynamic stiffness z to the ground,
and links k to its neighbours. Removing it has the pivot ``p = z + Σk``, adds ``k·z/p`` to each neighbour's z, and
joins each pair of neighbours by a new link ``kᵢkⱼ/p``.

No soft shaft is ever added to a stiff one and then taken out again, so on a tree floats keep full relative accuracy.
In a loop or through a differential a tiny pivot can cost half the digits; there the same steps run in decimal
arithmetic with digits to spare.
"""

import decimal
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ...models.constraints import Row
from ...models.kinematics import Kinematics
from . import continuous
from .ordering import Step, fewest_neighbours_first

SLOWEST, FASTEST = 1e-70, 1e70  # rad/s; every elastic frequency lies between

# The ties of a network: [i, i] is from node i to the ground, and [i, j] with i < j is a link.
Ties = dict[tuple[int, int], Any]


class Parts(NamedTuple):
    """Values for a driveline's inertias and shafts, by index. Each may be a number, or an array of samples."""

    inertia: Any
    stiffness: Any
    own_inertia: Any


class Pivot(NamedTuple):
    """The removal of one ``node``: its pivot p as ``value``, and k/p as the share of each neighbour."""

    node: int
    value: np.ndarray
    shares: dict[int, np.ndarray]


def _eliminate(steps: list[Step], ties: Ties, masses: Ties, square: np.ndarray, tiny: Any) -> Iterator[Pivot]:
    """Remove the nodes one by one, at every ω² in ``square`` at once.

    ``ties`` begins as the shafts' stiffnesses, and takes up whatever a node hands on to its neighbours. For two
    discs on one shaft, ``steps`` removes node 0 with the neighbour 1, and then node 1 with none; ``ties`` is
    ``{(0, 1): k}``; and ``masses`` is ``{(0, 0): I₀, (1, 1): I₁}``.
    """
    for node, neighbours in steps:
        z = ties.pop((node, node), 0) - square * masses.get((node, node), 0)
        links = {}
        for other in neighbours:
            key = (min(node, other), max(node, other))
            links[other] = ties.pop(key, 0)
            if key in masses:  # a differential couples inertias too
                links[other] = links[other] - square * masses[key]

        pivot = sum(links.values(), start=z)
        if not pivot.all():  # a pivot falls as ω rises, so just below ω a zero one is positive
            just_above_zero = tiny * (abs(z) + tiny**4)  # small beside z, and positive even where z is 0
            pivot = np.where(pivot == 0, just_above_zero, pivot)

        shares = {other: k / pivot for other, k in links.items()}
        for a in neighbours:
            _add(ties, (a, a), shares[a] * z)
        for a, b in combinations(neighbours, 2):
            _add(ties, (a, b), shares[a] * links[b])
        yield Pivot(node, pivot, shares)


class Elimination:
    """A driveline made ready for elimination: its links, and the order in which its nodes go."""

    def __init__(self, kin: Kinematics) -> None:
        self.kin = kin
        self.size = kin.size + len(kin.continuous)  # each continuous shaft has one more node, inside it
        # The shafts that have no inertia of their own; and for every spring, how it stretches with the nodes.
        self.weightless = np.flatnonzero((kin.stiffness > 0) & (kin.own_inertia == 0))
        self.stretches = [kin.twists[j] for j in self.weightless] + continuous.spring_rows(kin)

        joining = [row for row in (*self.stretches, *kin.angles) if len(row) > 1]
        links = [ends for row in joining for ends in combinations(row, 2)]
        self.steps = fewest_neighbours_first(self.size, links)

        no_loop = all(len(neighbours) <= 1 for _, neighbours in self.steps)
        plain_links = all(len(row) == 2 and sum(row.values()) == 0 for row in joining)
        no_differential = all(len(row) <= 1 for row in kin.angles)
        self.needs_decimals = not (no_loop and plain_links and no_differential)

    def count(self, omega: np.ndarray, *, decimals: bool, parts: Parts | None = None) -> np.ndarray:
        """How many frequencies lie strictly below each ω."""
        negative = np.zeros((), np.min_scalar_type(self.size))  # small integers add far more quickly
        with spare_digits():
            pivots, hidden = self.pivots(omega, decimals=decimals, parts=parts)
            for pivot in pivots:
                is_negative = pivot.value < 0
                negative = negative + is_negative.view(np.uint8)  # True counts as 1
        # At a tiny or a huge ω, rounding must not lose a rigid mode, or give a massless node a mode.
        below = np.clip(negative.astype(int) + hidden, self.kin.rigid_count, self.kin.mode_count)
        return np.where(omega > 0, below, 0).astype(int)

    def pivots(self, omega: np.ndarray, *, decimals: bool, parts: Parts | None = None) -> tuple[Iterator[Pivot], Any]:
        """The pivots at each ω, and how many more frequencies are hidden inside continuous shafts.

        ``parts`` replaces the driveline's own values. ``decimals`` are to be used inside ``spare_digits()``.
        For a plain chain all this comes to ``_eliminate(steps, the shafts, the inertias, ω²)``.
        """
        kin = self.kin
        parts = parts or Parts(kin.inertia, kin.stiffness, kin.own_inertia)
        omega = np.clip(omega, SLOWEST, FASTEST)
        to_scalar: Any = decimal.Decimal if decimals else float
        to_array = as_decimals if decimals else np.asarray

        static = to_array(parts.stiffness)
        stiffnesses = [static[j] for j in self.weightless]
        hidden: Any = 0
        for j in kin.continuous:
            gamma = continuous.phase(omega, parts.stiffness[j], parts.own_inertia[j])
            in_its_place, inside = continuous.springs(parts.stiffness[j], gamma)
            stiffnesses += [to_array(spring) for spring in in_its_place]
            hidden = hidden + inside

        springs = _as_ties(self.stretches, stiffnesses, to_scalar)
        masses = _as_ties(kin.angles, to_array(parts.inertia), to_scalar)
        # A hair below ω, so that a frequency exactly at ω is not counted as below it. In floats the factor is 1.
        square = to_array(omega) ** 2 * (1 - to_scalar("1e-24"))
        return _eliminate(self.steps, springs, masses, square, tiny=to_scalar("1e-40")), hidden


def solve(pivots: Sequence[Pivot], load: np.ndarray) -> np.ndarray:
    """Solve ``(K − ω²M) q = load``, with a column of the load for each ω of the pivots."""
    q = load.copy()
    for pivot in pivots:  # each node hands its load on to its neighbours
        for other, share in pivot.shares.items():
            q[other] += share * q[pivot.node]
    for pivot in reversed(pivots):  # and then follows their motion
        q[pivot.node] = q[pivot.node] / pivot.value
        for other, share in pivot.shares.items():
            q[pivot.node] += share * q[other]
    return q


def _as_ties(rows: Sequence[Row], values: Any, to_scalar: Any) -> Ties:
    """Write the energy ``½ Σ value·(row·q)²`` as links and ties to the ground.

    A shaft's row is ``{a: 1, b: −1}``, and gives one link. An inertia's is ``{a: 1}``, and gives one tie to the ground.
    The rest is for gears and differentials, and can wait for a second reading.
    """
    ties: Ties = {}
    for row, value in zip(rows, values):
        terms = sorted((node, to_scalar(coefficient)) for node, coefficient in row.items())
        for (a, on_a), (b, on_b) in combinations(terms, 2):
            _add(ties, (a, b), value, -on_a * on_b)
        unmatched = sum(coefficient for _, coefficient in terms)  # what a turn of all its nodes together stretches
        if unmatched:
            for node, coefficient in terms:
                _add(ties, (node, node), value, coefficient * unmatched)
    return ties


def _add(ties: Ties, key: tuple[int, int], value: Any, factor: Any = 1) -> None:
    """A value may be a long array of samples, so it is neither multiplied by one nor added to zero."""
    if factor != 1:
        value = value * factor
    if key in ties:
        value = ties[key] + value
    ties[key] = value


def spare_digits() -> AbstractContextManager:
    """Enough for a pivot of 1e-24 to cost its digits twice over, beside parts that differ by 40 decades."""
    return decimal.localcontext(decimal.Context(prec=114))


as_decimals = np.frompyfunc(decimal.Decimal, 1, 1)
