"""Natural frequencies and mode shapes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...models.display import Shown, Table
from ...models.driveline import Model, position
from ...models.errors import ModelError, non_negative_array, pair, require_band, unknown, whole
from ...models.units import to_hz, to_rpm
from .continuous import Wave
from .nodes import Node, at_rest, find_nodes
from .ways import way_for

MOST_MODES = 20_000  # in one call
MOST_SHAPE_VALUES = 50_000_000  # modes times inertias
MOST_SHOWN = 8  # shapes side by side in a table


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Shown):
    """Natural frequencies ``omega`` in rad/s, ascending, with their ``shapes``.

    ``shapes`` has a column for each mode, mass-normalised, and a row for each inertia of ``model``: its own
    angle, at its own speed. ``index`` holds the modes' numbers among all the model's modes, counted from 0.
    """

    omega: np.ndarray
    shapes: np.ndarray
    model: Model
    index: np.ndarray
    waves: Mapping[str, Wave] = field(default_factory=dict)  # for the library's own use

    def along(self, shaft: str, fraction: ArrayLike) -> np.ndarray:
        """The angle inside a continuous shaft: a row for each ``fraction`` of its length, a column for each mode."""
        if shaft not in self.waves:
            raise unknown("continuous shaft", shaft, self.waves)
        fraction = non_negative_array(fraction, "fraction").ravel()
        if np.any(fraction > 1):
            raise ModelError("fraction runs from 0, at the shaft's start, to 1, at its end.")
        return self.waves[shaft].angle_at(fraction)

    def ratios(self, where: str | int = 0) -> np.ndarray:
        """The shapes as textbooks give them: each column divided by its first entry, or by the one at ``where``.

        Examples
        --------
        >>> from vibrolab import chain
        >>> modes(chain([2, 1], [1], ground=(2, 0))).ratios().round(9).tolist()
        [[1.0, 1.0], [2.0, -1.0]]
        """
        row = position(self.model, where)
        for number, shape in zip(self.index, self.shapes.T):
            if at_rest(shape)[row]:
                moving = self.model.names[abs(shape).argmax()]
                raise ModelError(
                    f"{self.model.names[row]!r} stands still in mode {number}, so it cannot be scaled to 1. "
                    f"Choose a part that moves, such as ratios({moving!r})."
                )
        return self.shapes / self.shapes[row]

    def nodes(self) -> list[Node]:
        """The places that stand still, mode by mode. Each has a ``mode``, a ``part`` and a ``fraction``.

        The part is a shaft, with the node that fraction of the way from its start; or an inertia, with None.
        Where a frequency is repeated, any mixture of its shapes is a mode too, with other nodes.
        A ``System`` has no geometry, so nodes between its coordinates are found only if they are masses on springs.

        Examples
        --------
        >>> from vibrolab import chain
        >>> modes(chain([1, 3], [50])).nodes()[0].description
        '75.0 % of the way from I1 to I2'
        """
        return [node for column in range(len(self.omega)) for node in self._nodes_of(column)]

    def _nodes_of(self, column: int) -> list[Node]:
        if self.omega[column] == 0:
            return []
        waves = {name: wave.of_modes(column) for name, wave in self.waves.items()}
        return find_nodes(self.model, int(self.index[column]), self.shapes[:, column], waves)

    def tables(self) -> list[Table]:
        rows = list(zip(self.index, self.omega, to_hz(self.omega), to_rpm(self.omega)))
        tables = [Table(["Mode", "ω [rad/s]", "f [Hz]", "f [cycles/min]"], rows)]
        shown = range(min(len(self.omega), MOST_SHOWN))
        if len(self.model.names) > 1 and shown:
            columns = [_as_ratios(self.shapes[:, column]) for column in shown]
            headings = ["Part", *(f"Mode {self.index[column]}" for column in shown)]
            some = f" of the first {MOST_SHOWN}" if len(self.omega) > MOST_SHOWN else ""
            title = f"Shapes{some}, with 1 at the first part that moves"
            tables.append(Table(headings, list(zip(self.model.names, *columns)), title))
        nodes = [(node.mode, node.description) for column in shown for node in self._nodes_of(column)]
        if nodes:
            tables.append(Table(["Mode", "Node"], nodes, "Nodes"))
        return tables


def _as_ratios(shape: np.ndarray) -> list[str]:
    still = at_rest(shape)
    first = shape[still.argmin()]
    return ["0" if zero else f"{entry / first:.4g}" for entry, zero in zip(shape, still)]


def frequencies(model: Model, *, lowest: int | None = None, between: tuple[float, float] | None = None) -> np.ndarray:
    """The natural frequencies in rad/s, ascending, one for each mode. A rigid-body mode is exactly 0.0.

    ``between=(low, high)`` keeps those with ``low <= omega < high``, and ``lowest`` at most so many of them.
    Damping is left out.

    Examples
    --------
    >>> from vibrolab import chain
    >>> frequencies(chain([1, 1, 1], [1, 1])).round(6).tolist()
    [0.0, 1.0, 1.732051]
    """
    low, high = _band(between)
    index = _numbers(model, lowest, between)
    if not len(index):
        return np.zeros(0)
    return _inside(way_for(model).frequencies(index, low), low, high)


def modes(model: Model, *, lowest: int | None = None, between: tuple[float, float] | None = None) -> Modes:
    """The frequencies that ``frequencies`` gives, with their shapes.

    The shapes are M-orthonormal, also where a frequency is repeated.

    Examples
    --------
    >>> from vibrolab import chain
    >>> modes(chain([2, 2], [9])).shapes.round(6).tolist()
    [[0.5, 0.5], [0.5, -0.5]]
    """
    low, high = _band(between)
    index = _numbers(model, lowest, between)
    if not len(index):
        return Modes(np.zeros(0), np.zeros((len(model.names), 0)), model, index)
    if len(index) * len(model.names) > MOST_SHAPE_VALUES:
        raise ModelError(f"{len(index)} shapes of this model are too many to hold. Ask for fewer, with `lowest`.")
    omega, shapes, waves = way_for(model).modes(index, low)
    signs = _signs(shapes)
    named = {model.shafts[j].name: wave.times(signs) for j, wave in waves.items()}  # type: ignore[union-attr]
    return Modes(_inside(omega, low, high), shapes * signs, model, index, named)


def _band(between: tuple[float, float] | None) -> tuple[float, float]:
    if between is None:
        return 0.0, math.inf
    return require_band(*pair(between, "between (low, high)"))


def _numbers(model: Model, lowest: int | None, between: tuple[float, float] | None) -> np.ndarray:
    """The numbers of the modes that are asked for."""
    way = way_for(model)
    first, beyond = 0, way.total
    if between is not None:
        first, beyond = way.numbers(*_band(between))
    if lowest is not None:
        beyond = min(beyond, first + whole(lowest, "lowest"))
    if beyond - first > MOST_MODES:
        reason = "frequencies without end" if np.isinf(beyond) else f"over {MOST_MODES} such frequencies"
        raise ModelError(f"This model has {reason}. Ask for some of them: lowest=10, or between=(low, high).")
    return np.arange(first, int(beyond))


def _inside(omega: np.ndarray, low: float, high: float) -> np.ndarray:
    """The counts have placed these in the band, so the last digit must not take them out of it."""
    if low <= omega[0] and omega[-1] < high:
        return omega
    return omega.clip(low, np.nextafter(high, 0))


def _signs(shapes: np.ndarray) -> np.ndarray:
    """Turn each shape so that the first inertia to move appreciably moves forward."""
    moves = abs(shapes) >= 1e-3 * abs(shapes).max(axis=0)
    first_to_move = shapes[moves.argmax(axis=0), np.arange(shapes.shape[1])]
    return np.where(first_to_move < 0, -1.0, 1.0)
