"""Duhamel's integral for one pole, exactly, under a force that is a polynomial in each step.

Every linear machine is a sum of *terms*, each of which obeys ``ż = λz + g(t)`` for one pole λ. Over a step h,

    z(h) = exp(λh)·z(0) + ∫ exp(λ(h − τ))·g(τ) dτ.

Write g as its Taylor series, ``g + g′τ + g″τ²/2 + …``. Each power's integral has a closed form, its *weight*. So a
step may be of any length, and a pole of any size.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly
from scipy.linalg import blas

from ...models.system import times as product

BATCH = 2**15  # terms times steps; so much is worked out at once


@dataclass(frozen=True, eq=False)
class Terms:
    """A machine as a sum of terms, with a row of ``drive`` and a column of ``outputs`` for each of the ``poles``.

    The loads come as a *ladder*: rung 0 holds each load's integral over time, rung 1 the loads, rung 2 their slopes,
    and so on. One more load stands for the start, and its integral is 1. ``drive`` makes the force g from the first
    two rungs. The machine's outputs are the real part of ``outputs @ z``, plus ``direct`` times the first three rungs.
    """

    poles: np.ndarray
    start: np.ndarray
    drive: np.ndarray
    outputs: np.ndarray
    direct: np.ndarray

    def forces(self, ladder: np.ndarray) -> np.ndarray:
        """g and its derivatives, by derivative, term and time."""
        forces = np.empty((len(ladder) - 2, len(self.poles), ladder.shape[-1]), complex)
        ladder = ladder.astype(complex)
        for p, force in enumerate(forces):
            force[:] = product(rungs(ladder, p, 2).T, self.drive.T).T
        return forces

    def values(self, z: np.ndarray, ladder: np.ndarray, derivative: int = 0) -> np.ndarray:
        """The outputs, by output and time; or their slopes, if z is given as its slope."""
        matrix = np.hstack([self.outputs.real, -self.outputs.imag, self.direct])
        return product(np.vstack([z.real, z.imag, rungs(ladder, derivative, 3)]).T, matrix.T).T


def rungs(ladder: np.ndarray, first: int, count: int) -> np.ndarray:
    return ladder[first : first + count].reshape(count * ladder.shape[1], ladder.shape[2])


def ladder_at(integrals: Sequence[PPoly], times: np.ndarray) -> np.ndarray:
    """By rung, load and time. It ends in two rungs of zeros. At a jump, it has the value after it."""
    height = max([len(integral.c) for integral in integrals], default=2)
    ladder = np.zeros((height + 2, len(integrals) + 1, len(times)))
    for load, integral in enumerate(integrals):
        first, last = np.searchsorted(integral.x[:-1], times[[0, -1]], side="right")
        piece = first - 1 + np.searchsorted(integral.x[first:last], times, side="right")
        factorials = np.array([[factorial(p)] for p in range(len(integral.c))])
        at_its_start = integral.c.take(piece, axis=1)[::-1] * factorials
        ladder[: len(integral.c), load] = later(at_its_start, times - integral.x[piece])
    ladder[0, -1] = 1
    return ladder


def later(derivatives: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """A polynomial's derivatives a step later, by Taylor's series."""
    moved = derivatives.copy()
    power = np.ones(len(steps))
    for p in range(1, len(derivatives)):
        power = power * steps / p
        moved[:-p] += derivatives[p:] * power
    return moved


def weights(poles: np.ndarray, steps: np.ndarray, count: int) -> np.ndarray:
    """``exp(λh)``, and then the weights of g, g′, …; by weight, term and step.

    They are ``hᵏ·φₖ(λh)``, where ``φₖ(x) = 1/k! + x·φₖ₊₁(x)`` and ``φ₀ = exp``. Going up from the exponential cancels
    for a small x. There we come down instead, from a k so high that its error is forgotten.
    """
    x = poles[:, None] * steps
    phi = np.empty((count + 1, *x.shape), complex)
    is_small = abs(x) < 1
    large = np.where(is_small, 1, x)
    phi[0] = np.exp(x)
    for k in range(count):
        phi[k + 1] = (phi[k] - 1 / factorial(k)) / large

    small = x[is_small]
    series = np.zeros(len(small), complex)
    for k in range(count + 17, 0, -1):
        series = 1 / factorial(k) + small * series
        if k <= count:
            phi[k][is_small] = series
    phi[1:] *= np.cumprod(np.tile(steps, (count, 1, 1)), axis=0)
    return phi


def step_parts(poles: np.ndarray, forces: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A step turns z into ``kept·z + added``. These are the two, by term and step."""
    distinct = np.unique(steps)  # even times have few
    which = np.searchsorted(distinct, steps)
    table = weights(poles, distinct, len(forces))
    added = np.zeros((len(poles), len(steps)), complex)
    for weight, force in zip(table[1:], forces):
        added += weight.take(which, axis=1) * force
    return table[0].take(which, axis=1), added


class Stretch(NamedTuple):
    """Some successive ``times``, with z and the ladder at each. The next stretch begins at the last of them."""

    times: np.ndarray
    z: np.ndarray
    ladder: np.ndarray


def march(terms: Terms, integrals: Sequence[PPoly], wanted: np.ndarray) -> Iterator[Stretch]:
    """From 0 to the last ``wanted`` time, with a stop at each of them and wherever a load begins a new piece."""
    stops = np.unique(np.concatenate([[0], wanted, *(integral.x for integral in integrals)]))
    stops = stops[stops <= wanted[-1]]
    length = max(BATCH // max(len(terms.poles), 4), 128)
    state = terms.start
    for first in range(0, max(len(stops) - 1, 1), length):
        times = stops[first : first + length + 1]
        ladder = ladder_at(integrals, times)
        kept, added = step_parts(terms.poles, terms.forces(ladder), np.diff(times, append=times[-1]))
        z = _in_turn(state, kept, added)
        state = z[:, -1]
        yield Stretch(times, z, ladder)


def outputs_at(terms: Terms, stretches: Iterable[Stretch], t: np.ndarray) -> np.ndarray:
    """By output and time."""
    values = np.empty((len(terms.outputs), len(t)))
    for times, z, ladder in stretches:
        rows = slice(np.searchsorted(t, times[0]), np.searchsorted(t, times[-1], side="right"))
        stops = np.searchsorted(times, t[rows])
        values[:, rows] = terms.values(z.take(stops, axis=1), ladder.take(stops, axis=2))
    return values


def _in_turn(start: np.ndarray, kept: np.ndarray, added: np.ndarray) -> np.ndarray:
    """``z[i + 1] = kept[i]·z[i] + added[i]`` is a system with two diagonals, which BLAS solves for all the terms."""
    if not len(start):
        return added
    diagonals = np.ones((*kept.shape, 2), complex)
    diagonals[:, :, 1] = -kept
    diagonals[:, -1, 1] = 0  # one term's last z has nothing to do with the next one's first
    right = np.column_stack([start, added[:, :-1]])
    z = blas.ztbsv(1, diagonals.reshape(-1, 2).T, right.ravel(), lower=1, diag=1, overwrite_x=1)
    return z.reshape(kept.shape)
