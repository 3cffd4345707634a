"""The motion under any torques, from any start. Nothing is stepped by a rule that needs small steps:

1. ``histories.py`` turns each torque into polynomials, piece by piece.
2. ``terms.py`` turns the model into one equation for each pole.
3. ``duhamel.py`` solves those exactly, from each time to the next. Read it first.
4. ``peak_times.py`` finds the peaks between the times.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from ...models.display import Shown, Table
from ...models.driveline import Driveline, Model, has_units, position, require_viscous
from ...models.errors import ModelError, finite_list, require_forward
from .choice import mechanism_of
from .duhamel import Stretch, Terms, march, outputs_at
from .histories import in_pieces
from .peak_times import Highest, highest
from .poles import free_motions, require_finite_growth, require_small
from .start import angles_at_start, at_start
from .terms import terms_of

MOST_VALUES = 200_000_000  # in one result
MOST_KEPT = 10_000_000  # terms times steps
PEAK_DOUBT = 1e-3
SHORTEST, LONGEST = 1e-15, 1e15  # s


@dataclass(frozen=True, eq=False, repr=False)
class Transient(Shown):
    """``angles`` in rad and ``speeds`` in rad/s have a row for each of the times ``t``, and a column for each inertia.

    ``torque[shaft]`` is that of its spring and its damping together, in N·m at the shaft's own speed. It is positive
    where the shaft's start drives its end. A ``System`` has no shafts.
    """

    t: np.ndarray
    angles: np.ndarray
    speeds: np.ndarray
    torque: dict[str, np.ndarray]
    model: Model
    _watched: Terms = field(compare=False)  # whose outputs are the torques; with no shafts, the angles
    _integrals: Sequence[PPoly] = field(compare=False)
    _kept: Sequence[Stretch] = field(compare=False)

    @property
    def peak(self) -> dict[str, float]:
        """Each shaft's greatest torque in either direction, from 0 to the last time. It may lie between the times."""
        return dict(zip(self.torque, self._highest.size.tolist()))

    @property
    def signed_peak(self) -> dict[str, float]:
        """The same, with the torque's sign."""
        return dict(zip(self.torque, self._highest.value.tolist()))

    @property
    def peak_time(self) -> dict[str, float]:
        """When each ``peak`` is first reached, in s."""
        return dict(zip(self.torque, self._highest.time.tolist()))

    @cached_property
    def _highest(self) -> Highest:
        known = np.array(list(self.torque.values())) if self.torque else self.angles.T
        found = highest(self._watched, self._integrals, self.t, known, self._kept)
        doubts = found.given_up / np.maximum(found.to_beat, 1e-300) - 1
        if doubts.max() > PEAK_DOUBT:
            name = list(self.torque or self.model.names)[doubts.argmax()]
            warnings.warn(
                f"This motion has too many swings to try them all. The peak of {name!r} may be up to "
                f"{100 * doubts.max():.2g} % higher than the one that was found, and others by less. Damp the "
                "model's highest modes, or ask for a shorter time.",
                stacklevel=4,
            )
        return found

    def curves(self, t: np.ndarray) -> dict[str, np.ndarray]:
        """For the library's own plots: the torques, or with no shafts the angles, at other times up to the last."""
        return dict(
            zip(self.torque or self.model.names, outputs_at(self._watched, march(self._watched, self._integrals, t), t))
        )

    def tables(self) -> list[Table]:
        title = f"From 0 to {self.t[-1]:g} s"
        if not self.torque:
            headings = ["Coordinate", "Greatest displacement [SI units]"]
        elif has_units(self.model):
            headings = ["Shaft", "Greatest torque [N·m]"]
        else:
            headings = ["Spring", "Greatest force or torque [SI units]"]
        rows = list(zip(self.torque or self.model.names, self._highest.size, self._highest.time))
        return [Table([*headings, "At [s]"], rows, title)]


def simulate(
    model: Model,
    loads: Mapping[Any, Any],
    t: ArrayLike,
    *,
    angles: Any = None,
    speeds: Any = None,
    damping_ratio: float = 0,
) -> Transient:
    """The motion under the torques ``{where: history}``, which starts at 0 s, at each of the times ``t``.

    A history is a number, which is switched on at 0; a function of time; or a table ``(times, torques)``. A table has
    straight lines between its rows and keeps its end values beyond them, and a time given twice makes a jump. Give a
    blow as a table if it lasts less than a 100,000th of the whole time: a function is tried only so closely.

    The machine starts from rest, unless its ``angles`` or ``speeds`` are given: as a list with one for each inertia,
    or as ``{where: value}``. The others are then zero, or follow their gears; a node with no inertia starts where its
    springs balance. ``damping_ratio`` gives every elastic mode that much damping, on top of the model's own dampers.

    The result does not depend on how far apart the times are.

    Examples
    --------
    >>> from vibrolab import chain
    >>> motion = simulate(chain([1, 3], [75]), {"I1": 100}, [0, 2])
    >>> round(motion.peak["I1-I2"], 4), round(motion.peak_time["I1-I2"], 4)  # 2·100·3/4, at π/10
    (150.0, 0.3142)
    """
    mechanism = mechanism_of(model, damping_ratio)
    require_viscous(model, "A motion in time")
    require_small(mechanism)
    shafts = [shaft.name for shaft in model.shafts] if isinstance(model, Driveline) else []
    count = len(model.names)
    t = _checked_times(t, 2 * count + len(shafts))
    duration = t[-1] or SHORTEST
    first_angles, first_speeds = angles_at_start(model, angles), at_start(model, speeds, "speeds")

    if not isinstance(loads, Mapping):
        raise ModelError(
            "Give the loads as {where: history}, with an inertia's name or index for where; or {} for none."
        )
    places = np.zeros((count, len(loads)))
    integrals = []
    for j, (where, history) in enumerate(loads.items()):
        places[position(model, where), j] = 1
        integrals.append(in_pieces(history, duration, f"The torque at {where!r}").antiderivative())
    if angles is None and speeds is None:
        _warn_if_nothing_was_seen(loads, integrals, t[-1])

    poles = free_motions(mechanism).poles
    require_finite_growth(mechanism, poles, t[-1])
    terms = terms_of(mechanism, poles, places, mechanism.state_of(first_angles, first_speeds), t[-1] or 1.0)
    # Under a long table, the search for the peaks would make the very same march. So that one is kept.
    pieces = sum(len(integral.x) for integral in integrals)
    is_long = len(t) <= pieces <= MOST_KEPT / max(len(terms.poles), 4)
    kept = list(march(terms, integrals, t)) if is_long else []
    values = outputs_at(terms, kept or march(terms, integrals, t), t)
    values[:count] += first_angles[:, None]

    watched = slice(2 * count, None) if shafts else slice(count)
    direct = terms.direct[watched].copy()
    if not shafts:
        direct[:, len(loads)] += first_angles
    searched = replace(terms, outputs=terms.outputs[watched], direct=direct)
    torque = dict(zip(shafts, values[2 * count :]))
    return Transient(t, values[:count].T, values[count : 2 * count].T, torque, model, searched, integrals, kept)


def _checked_times(given: ArrayLike, outputs: int) -> np.ndarray:
    t = finite_list([given] if np.isscalar(given) else given, "The times t")
    require_forward(t, "The times t")
    if t[0] < 0:
        raise ModelError(f"The motion starts at 0 s, so it has no time {t[0]:g} s. Count the times from its start.")
    if t[-1] and not SHORTEST <= t[-1] <= LONGEST:
        raise ModelError(f"The last time is {t[-1]:g} s, outside {SHORTEST:g} to {LONGEST:g}. Check its unit.")
    if len(t) * outputs > MOST_VALUES:
        raise ModelError(
            f"{len(t):,} times of this model pass the limit of {MOST_VALUES:,} numbers. Ask for fewer: the result, "
            "and its peaks, stay as exact."
        )
    return t


def _warn_if_nothing_was_seen(loads: Mapping[Any, Any], integrals: list[PPoly], duration: float) -> None:
    if duration and any(map(callable, loads.values())) and not any(integral.c.any() for integral in integrals):
        warnings.warn(
            f"The torque was zero wherever it was tried, from 0 to {duration:g} s, so nothing moves. "
            "If it is a very short blow, give it as a table (times, torques).",
            stacklevel=3,
        )
