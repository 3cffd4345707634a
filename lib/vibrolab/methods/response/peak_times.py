"""The greatest size that each output of a motion reaches, and when: also between the times that were asked for.

For each span of time we estimate a ceiling. A term that swings many times in the span counts with its amplitude, so
a nearly rigid joint's ringing need not be followed. The rest is smooth, and its ends and slopes say how high it can
go. A span whose ceiling is below the highest value yet seen is dropped, and any other is cut into smaller ones.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from .duhamel import Stretch, Terms, later, march, step_parts

CUTS = 8
TOLERANCE = 1e-10
EARLIER = 1e-6  # a value counts for this much less at the end than at the start, so the first of equal peaks wins
MOST_HELD = 1_000_000  # spans times terms, at one time
EFFORTS = (20_000, 20_000_000)  # spans times terms, for a first try and for a second


class Spans(NamedTuple):
    """Each begins at ``start`` with this z and this ladder. The spans are the last axis of every array."""

    start: np.ndarray
    width: np.ndarray
    z: np.ndarray
    ladder: np.ndarray

    def only(self, chosen: np.ndarray) -> "Spans":
        return Spans(*(array[..., chosen] for array in self))


@dataclass
class Highest:
    """For each output, the ``value`` of greatest size yet seen, its ``time``, and the highest ceiling given up."""

    duration: float
    value: np.ndarray
    time: np.ndarray
    given_up: np.ndarray

    @property
    def size(self) -> np.ndarray:
        return abs(self.value)

    def discounted(self, sizes: np.ndarray, times: np.ndarray) -> np.ndarray:
        return sizes * (1 - EARLIER * times / self.duration)

    @property
    def to_beat(self) -> np.ndarray:
        """A shaft that carries only rounding is not searched for its peak."""
        return self.discounted(self.size, self.time) + TOLERANCE * (self.size + 1e-2 * self.size.max())

    def see(self, values: np.ndarray, times: np.ndarray) -> None:
        scores = self.discounted(abs(values), times)
        outputs, best = np.arange(len(values)), scores.argmax(axis=1)
        is_higher = scores[outputs, best] > self.discounted(self.size, self.time)
        self.value = np.where(is_higher, values[outputs, best], self.value)
        self.time = np.where(is_higher, times[best], self.time)


def highest(
    terms: Terms, integrals: Sequence[PPoly], t: np.ndarray, known: np.ndarray, kept: Sequence[Stretch]
) -> Highest:
    """Search from 0 to the last of the times ``t``, at which the outputs are ``known``. A march may have been ``kept``.

    Among many terms, a sum of amplitudes is far too high a ceiling. So we begin with spans short enough to follow
    every term that we can afford to; and if that leaves a doubt, we afford more.
    """
    found = Highest(t[-1] or 1.0, *np.zeros((3, len(known))))
    found.see(known, t)
    if not t[-1]:
        return found
    needs = np.ceil(1.01 * abs(terms.poles) * t[-1])
    counts = {int(needs[needs * len(needs) <= effort].max(initial=32)) for effort in EFFORTS}
    for count in sorted(counts):
        is_fine_enough = bool(kept) and all(np.diff(times).max() <= t[-1] / count for times, _, _ in kept)
        stretches = kept if is_fine_enough else march(terms, integrals, np.linspace(0, t[-1], count + 1))
        spans, ceilings, left_out = _gathered(terms, stretches, found)
        # A narrow search soon finds a high value. With that, a wider one can drop most spans.
        for breadth in (16, 256, 4096) if count == max(counts) else (16, 256):
            found.given_up = np.maximum(left_out, _search(terms, spans, ceilings, found, breadth))
            if np.all(found.given_up <= found.to_beat + 10 * EARLIER * found.size):
                return found
    return found


def _gathered(terms: Terms, stretches: Iterable[Stretch], found: Highest) -> tuple[Spans, np.ndarray, np.ndarray]:
    """The hopeful spans of the whole motion, their ceilings, and the highest ceilings of any that found no room."""
    room = max(MOST_HELD // max(len(terms.poles), 4), 16 * len(found.size))
    left_out = np.zeros(len(found.size))
    held: list[tuple[Spans, np.ndarray]] = []
    for times, z, ladder in stretches:
        spans = Spans(times[:-1], np.diff(times), z[:, :-1], ladder[..., :-1])
        ceilings = _ceilings(terms, spans, z[:, 1:], found)
        hopeful = np.flatnonzero(np.any(ceilings > found.to_beat[:, None], axis=0))
        held.append((spans.only(hopeful), ceilings[:, hopeful]))
        if sum(len(spans.start) for spans, _ in held) > 2 * room:
            spans, ceilings = _joined(held)
            chosen, dropped = _most_hopeful(ceilings, found, room, room)
            held, left_out = [(spans.only(chosen), ceilings[:, chosen])], np.maximum(left_out, dropped)
    return *_joined(held), left_out


def _joined(held: list[tuple[Spans, np.ndarray]]) -> tuple[Spans, np.ndarray]:
    spans, ceilings = zip(*held)
    return Spans(*(np.concatenate(arrays, axis=-1) for arrays in zip(*spans))), np.hstack(ceilings)


def _most_hopeful(ceilings: np.ndarray, found: Highest, breadth: int, room: int) -> tuple[np.ndarray, np.ndarray]:
    """Each output's ``breadth`` best spans, so far as there is ``room``; and its highest ceiling among the rest."""
    is_hopeful = ceilings > found.to_beat[:, None]
    hopeful = np.flatnonzero(is_hopeful.any(axis=0))
    ranks = np.argsort(np.argsort(-ceilings[:, hopeful], axis=1), axis=1)
    rank = np.where(is_hopeful[:, hopeful], ranks, np.inf).min(axis=0)
    chosen, rest = np.split(hopeful[np.argsort(rank)], [min(np.sum(rank < breadth), room)])
    return chosen, ceilings[:, rest].max(axis=1, initial=0)


def _search(terms: Terms, spans: Spans, ceilings: np.ndarray, found: Highest, breadth: int) -> np.ndarray:
    """Cut the best spans again and again. Returns the highest ceilings of those that were passed over."""
    room = max(MOST_HELD // (CUTS * max(len(terms.poles), 4)), 4 * len(ceilings))
    given_up = np.zeros(len(ceilings))
    for _ in range(40):
        chosen, dropped = _most_hopeful(ceilings, found, breadth, room)
        given_up = np.maximum(given_up, dropped)
        if not len(chosen):
            break
        spans, z_end = _cut(terms, spans.only(chosen))
        ceilings = _ceilings(terms, spans, z_end, found)
    return given_up


def _cut(terms: Terms, spans: Spans) -> tuple[Spans, np.ndarray]:
    """The smaller spans, and z at the end of each."""
    whole = spans.only(np.repeat(np.arange(len(spans.start)), CUTS))
    width = whole.width / CUTS
    offset = width * np.tile(np.arange(CUTS), len(spans.start))
    kept, added = step_parts(terms.poles, terms.forces(whole.ladder), offset + width)
    z_end = kept * whole.z + added
    z = np.where(offset == 0, whole.z, np.roll(z_end, 1, axis=1))
    return Spans(whole.start + offset, width, z, later(whole.ladder, offset)), z_end


def _ceilings(terms: Terms, spans: Spans, z_end: np.ndarray, found: Highest) -> np.ndarray:
    """By output and span. The values at the spans' ends are shown to ``found`` on the way."""
    poles = terms.poles[:, None]
    is_fast = abs(poles) * spans.width > 1
    smooth, slopes, swings = [], [], []
    for z, ladder, times in (
        (spans.z, spans.ladder, spans.start),
        (z_end, later(spans.ladder, spans.width), spans.start + spans.width),
    ):
        values = terms.values(z, ladder)
        found.see(values, times)
        if not is_fast.any():
            smooth.append(values)
            slopes.append(terms.values(poles * z + terms.forces(ladder[:3])[0], ladder, 1))
            continue
        # A fast term is a polynomial that follows its force, and a free swing about that.
        forces = terms.forces(ladder)
        divisor = np.where(is_fast, poles, np.inf)
        slope = np.zeros(z.shape, complex)
        for force in forces[:0:-1]:
            slope = (slope - force) / divisor
        following = np.where(is_fast, (slope - forces[0]) / divisor, z)
        smooth.append(terms.values(following, ladder))
        slopes.append(terms.values(np.where(is_fast, slope, poles * z + forces[0]), ladder, 1))
        swings.append(abs(z - following))

    # A parabola leaves its chord by a quarter of what its tangent does. We allow twice that.
    rise = smooth[1] - smooth[0]
    bulge = np.maximum(abs(slopes[0] * spans.width - rise), abs(slopes[1] * spans.width - rise)) / 2
    ceilings = np.maximum(abs(smooth[0]), abs(smooth[1])) + bulge
    if swings:
        ceilings += abs(terms.outputs) @ np.maximum(*swings)
    return found.discounted(ceilings, spans.start)
