"""The complex torques that one source causes, at any speed, for almost no work.

The torque for each N·m of load is a smooth function of the frequency, so polynomials can stand in for it, one on each
panel of the range. A panel is halved until its polynomial fits. Even a very sharp resonance bends the curve far around
it, so the panels close in on it by themselves. All the orders of an engine share these panels, which is what makes its
sweep quick: a few hundred steady solutions serve for every order at every speed.

The polynomials are sums of Chebyshev's, whose terms shrink quickly where a curve is smooth. The last terms so tell how
large the error is.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ...models.errors import EPS
from ...models.system import times
from .sources import Source

DEGREE = 16
POINTS = chebyshev.chebpts2(DEGREE + 1)  # from −1 to 1, closer at the ends, which keeps a polynomial from wiggling
TO_TERMS = np.linalg.inv(chebyshev.chebvander(POINTS, DEGREE))
FIT = 1e-9  # a polynomial fits if its last terms are this small beside the torque
NEGLIGIBLE = 1e-11  # a torque this small beside the largest in any shaft may be only rounding


class Curves:
    """``unit_torques(omega)`` is by the source's place, frequency and column; a column is usually a shaft.

    The curves hold from the speed ``low`` to ``high``. The first panels end at the ``natural`` frequencies.
    """

    def __init__(
        self,
        source: Source,
        unit_torques: Callable[[np.ndarray], np.ndarray],
        low: float,
        high: float,
        natural: np.ndarray,
    ) -> None:
        self.source = source
        lowest, highest = low * source.multiples, high * source.multiples
        self._starts, self._ends, terms = _fitted(unit_torques, *_first_panels(lowest, highest, natural))
        self.columns = terms.shape[-1]

        # Each order gets its own copy of the panels that it passes, with its pattern of loads applied.
        self._last = np.searchsorted(self._starts, highest, side="right") - 1
        self._first = np.searchsorted(self._starts, lowest, side="right") - 1
        own_terms = []
        for order, (first, last) in enumerate(zip(self._first, self._last)):
            passed = terms[:, first : last + 1]
            loaded = times(source.patterns[:, order], passed.reshape(len(passed), -1))
            own_terms.append(loaded.reshape(len(loaded), *passed.shape[1:]))
        self._terms = np.ascontiguousarray(np.concatenate(own_terms, axis=1))  # by part, panel, term and column
        self._by_column = np.ascontiguousarray(self._terms.swapaxes(2, 3))
        counts = self._last - self._first + 1
        self._offset = np.cumsum(counts) - counts - self._first

    def everywhere(self, speeds: np.ndarray) -> np.ndarray:
        """By speed, column and order. The speeds ascend, so those in one panel are neighbours."""
        orders = np.arange(len(self.source.names))
        panels, basis = self._located(speeds, orders[:, None])
        panels, basis = panels.ravel(), basis.reshape(-1, DEGREE + 1)
        cuts = [*np.flatnonzero(np.diff(panels, prepend=-1)), len(panels)]
        values = np.empty((len(self._terms), len(panels), 2 * self.columns))  # real and imaginary parts in turn
        for start, end in zip(cuts, cuts[1:]):
            np.matmul(basis[start:end], self._terms[:, panels[start]].view(float), out=values[:, start:end])
        values = values.view(complex).reshape(len(values), len(orders), len(speeds), self.columns)
        return np.einsum("posc,pso->sco", values, self.source.strengths(speeds), order="C")

    def in_column(self, speeds: np.ndarray, columns: np.ndarray, orders: np.ndarray | None = None) -> np.ndarray:
        """A row for each speed, in the column that goes with it: of every order, or of the one that goes with it."""
        orders = np.arange(len(self.source.names))[None] if orders is None else orders[:, None]
        panel, basis = self._located(speeds[:, None], orders)
        values = np.einsum("psot,sot->pso", self._by_column[:, panel, columns[:, None]], basis)
        strengths = self.source.strengths(speeds)[:, np.arange(len(speeds))[:, None], orders]
        return np.sum(values * strengths, axis=0)

    def edges(self) -> np.ndarray:
        """The speeds at which some order goes from one panel to the next."""
        passed = zip(self._first, self._last, self.source.multiples)
        return np.concatenate([self._starts[first + 1 : last + 1] / multiple for first, last, multiple in passed])

    def finest(self, speeds: np.ndarray) -> np.ndarray:
        """The width, in speed, of the narrowest panel that any order is in. No curve has much finer detail."""
        panel = self._panel(speeds[:, None] * self.source.multiples, np.arange(len(self.source.names)))
        return np.min((self._ends - self._starts)[panel] / self.source.multiples, axis=1)

    def _panel(self, omega: np.ndarray, orders: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self._starts, omega, side="right") - 1, self._first[orders], self._last[orders])

    def _located(self, speeds: np.ndarray, orders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of the orders' own panels holds each speed, and Chebyshev's polynomials there."""
        omega = speeds * self.source.multiples[orders]
        panel = self._panel(omega, orders)
        start, width = self._starts[panel], (self._ends - self._starts)[panel]
        x = 2 * (omega - start) / np.where(width > 0, width, np.inf) - 1
        return panel + self._offset[orders], chebyshev.chebvander(x, DEGREE)


def _first_panels(lowest: np.ndarray, highest: np.ndarray, natural: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """They cover only what some order passes: a gap may hold a resonance that nothing damps."""
    gaps = np.flatnonzero(lowest[1:] > highest[:-1])
    starts, ends = [], []
    for low, high in zip(lowest[[0, *gaps + 1]], highest[[*gaps, -1]]):
        edges = np.sort([low, *np.unique(natural[(low < natural) & (natural < high)]), high])
        starts += list(edges[:-1])
        ends += list(edges[1:])
    return np.array(starts), np.array(ends)


def _fitted(
    torques: Callable[[np.ndarray], np.ndarray], starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The panels' starts and ends in ascending order, and their terms by place, panel, term and column."""
    fitted_starts, fitted_ends, fitted_terms = [], [], []
    # Each resonance keeps only a few panels unfinished. Many more are a sign of rounding, which no halving cures.
    most, negligible = 100 + 10 * len(starts), NEGLIGIBLE
    while len(starts):
        if len(starts) > most:
            negligible *= 100
        widths = ends - starts
        omega = starts[:, None] + widths[:, None] * (POINTS + 1) / 2
        values = torques(omega.ravel())
        values = values.reshape(len(values), *omega.shape, values.shape[-1])
        terms = TO_TERMS @ values

        size = abs(values).max(axis=2)  # by place, panel and column
        rounding = 100 * EPS * ends / np.maximum(widths, EPS * ends)  # of ω itself, which tells on a narrow panel
        allowed = FIT * size + (negligible + rounding[:, None]) * size.max(axis=2, keepdims=True, initial=0)
        fits = np.all(abs(terms[:, :, -2:]).max(axis=2) <= allowed, axis=(0, 2))
        fitted_starts.append(starts[fits])
        fitted_ends.append(ends[fits])
        fitted_terms.append(terms[:, fits])

        starts, ends = starts[~fits], ends[~fits]
        middles = (starts + ends) / 2
        starts, ends = np.append(starts, middles), np.append(middles, ends)

    starts, ends = np.concatenate(fitted_starts), np.concatenate(fitted_ends)
    order = np.argsort(starts)
    return starts[order], ends[order], np.concatenate(fitted_terms, axis=1)[:, order]
