"""Every mode of a driveline at once: about as quick as ``eigh``, and as accurate as bisection.

LAPACK gives good first shapes: the singular vectors of ``G = √k·B·M^-½``, where B turns angles into twists. Each
frequency then comes from Rayleigh's quotient, summed shaft by shaft and inertia by inertia. So no soft shaft is added
to a stiff one, and an error ε in a shape leaves only ε² in its frequency. How far the shapes are still coupled shows
how large that is. Where it could reach the 15th digit, bisection takes over.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ...models.constraints import as_array
from ...models.kinematics import Kinematics
from ...models.system import times
from .network import Network, Waves
from .strongest_first import measured_by_the_strongest

ALLOWED_ERROR = 1e-15  # of ω²
MILD = 1e6  # if the parts differ by less, stiffnesses and inertias together, their sums lose little
SMALL_MIXTURE = 1e-7  # so much of one shape in another can be taken out to first order


class SmallNetwork(Network):
    """A lumped driveline that is small enough for dense matrices."""

    @cached_property
    def solution(self) -> "Shapes | None":
        shapes = _best_shapes(self.kin)
        return shapes if shapes.is_accurate else None

    @cached_property
    def omega(self) -> np.ndarray | None:
        """Every frequency; None if bisection must find them."""
        return self.solution.omega if self.solution else None

    def numbers(self, low: float, high: float) -> np.ndarray:
        """An edge that is a frequency as this class gives it counts as at it, whatever its last digit."""
        numbers = super().numbers(low, high)
        if self.rigid < self.total and self.omega is not None:
            for side, edge in enumerate((low, high)):
                if edge in self.omega:
                    numbers[side] = np.searchsorted(self.omega, edge)
        return np.maximum.accumulate(numbers)

    def frequencies(self, index: np.ndarray, low: float) -> np.ndarray:
        if self.rigid == self.total or self.omega is None:
            return super().frequencies(index, low)
        return self.omega[index]

    def modes(self, index: np.ndarray, low: float) -> tuple[np.ndarray, np.ndarray, Waves]:
        if self.rigid == self.total or not self.solution:
            return super().modes(index, low)
        angles, _ = self.solution.finished
        return self.frequencies(index, low), angles[:, index], {}


def twisted_modes(kin: Kinematics) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The elastic modes of a lumped driveline: their frequencies, the inertias' angles and the shafts' twists.

    The twists are right even in a nearly rigid shaft, where the difference of two angles is only rounding.
    """
    if kin.rigid_count == kin.mode_count:
        return np.zeros(0), np.zeros((len(kin.inertia), 0)), np.zeros((len(kin.stiffness), 0))
    shapes = _best_shapes(kin)
    angles, twists = shapes.finished
    elastic = slice(kin.rigid_count, None)
    return shapes.omega[elastic], angles[:, elastic], twists[:, elastic]


class Shapes:
    """One approximate shape for each coordinate, as the columns of ``angles`` and ``twists``, and how good they are."""

    def __init__(self, kin: Kinematics, inertia: np.ndarray, angles: np.ndarray, twists: np.ndarray) -> None:
        self.kin, self.inertia, self.angles, self.twists = kin, inertia, angles, twists
        self.M = times(angles.T * inertia, angles)
        K = times(twists.T * kin.stiffness, twists)
        squares = K.diagonal() / self.M.diagonal()
        # Entry [i, j] is the force that shape j leaves unbalanced, as shape i feels it. True modes leave none.
        self.coupling = K - self.M * squares
        self.coupling.flat[:: len(K) + 1] = 0
        self.gaps = squares - squares[:, None]

        # Two modes that are coupled push each other apart: by coupling²/gap, or at most by the coupling itself.
        strength = abs(self.coupling)
        errors = (strength * (strength / (abs(self.gaps) + strength + 1e-300))).sum(axis=0)
        self.order = squares.argsort()[: int(kin.mode_count)]
        elastic = self.order[kin.rigid_count :]
        self.is_accurate = bool((errors[elastic] < ALLOWED_ERROR * squares[elastic]).all())
        self.omega = np.sqrt(squares[self.order])
        self.omega[: kin.rigid_count] = 0

    def _separated(self) -> tuple[np.ndarray, np.ndarray]:
        """Take out of each shape what it holds of the others. Those of one frequency are only made orthonormal."""
        overlap = self.M - np.eye(len(self.M))
        higher_in_lower = abs(self.coupling) < SMALL_MIXTURE * -self.gaps
        first_order = np.divide(self.coupling, self.gaps, out=np.zeros(overlap.shape), where=higher_in_lower)
        mixture = np.where(higher_in_lower, first_order, -overlap / 2)
        mixture = np.where(higher_in_lower.T, -overlap - first_order.T, mixture)  # so that the two stay orthogonal
        return self.angles + times(self.angles, mixture), self.twists + times(self.twists, mixture)

    def improved(self) -> "Shapes":
        return Shapes(self.kin, self.inertia, *self._separated())

    @cached_property
    def finished(self) -> tuple[np.ndarray, np.ndarray]:
        """The angles and twists of the modes, in order. The rigid ones are taken from the layout, and so are exact."""
        kin = self.kin
        angles, twists = self._separated()
        angles, twists = angles[:, self.order], twists[:, self.order]
        if kin.rigid_count:
            rigid = kin.T @ kin.rigid_motions if kin.rigid_ties else kin.rigid_motions
            angles[:, : kin.rigid_count] = times(rigid, _inverse_of_r(np.sqrt(kin.inertia)[:, None] * rigid))
            twists[:, : kin.rigid_count] = 0
        return angles, twists


def _best_shapes(kin: Kinematics) -> Shapes:
    """The first attempt that is accurate, or else the last."""
    for shapes in _attempts(kin):
        if shapes.is_accurate:
            break
    return shapes


def _attempts(kin: Kinematics) -> Iterator[Shapes]:
    stiffnesses = [k for k in kin.stiffness.tolist() if k]
    inertias = [I for I in kin.inertia.tolist() if I]
    contrast = max(stiffnesses) / min(stiffnesses)
    is_mild = contrast * max(inertias) / min(inertias) < MILD
    inertia = kin.inertia
    if kin.mode_count < kin.size:
        # A massless node gets an inertia too small to show in any digit. Its own mode comes last, and is dropped.
        inertia = np.where(inertia > 0, inertia, 1e-30 * min(inertias) / contrast)
        is_mild = False

    B = as_array(kin.twists, kin.size)
    T = as_array(kin.angles, kin.size) if kin.rigid_ties else None
    if T is not None and kin.couples_inertias:  # a differential's light side must not be a difference of heavy ones
        resistance = np.append(inertia, np.zeros(len(B)))
        T, B = np.split(measured_by_the_strongest(np.vstack([T, B]), resistance), [len(T)])
    routes = [_by_squaring, _by_jacobi] if is_mild else [_by_jacobi]
    for singular_vectors in routes:
        if T is not None:
            unit = _motions_of_unit_mass(np.sqrt(inertia)[:, None] * T)
            q = times(unit, singular_vectors(np.sqrt(kin.stiffness)[:, None] * times(B, unit)))
            angles = times(T, q)
        else:  # each inertia is a coordinate, so M^-½ is a diagonal
            unit = inertia**-0.5
            angles = q = unit[:, None] * singular_vectors(np.sqrt(kin.stiffness)[:, None] * B * unit)
        shapes = Shapes(kin, inertia, angles, times(B, q))
        yield shapes
        yield shapes.improved()


def _motions_of_unit_mass(H: np.ndarray) -> np.ndarray:
    """Columns X with ``XᵀMX = 1``, where ``M = HᵀH`` and the columns of H are far from parallel."""
    lengths = np.linalg.norm(H, axis=0)
    M = times(H.T, H) / np.outer(lengths, lengths)
    return lapack.dtrtri(linalg.cholesky(M))[0] / lengths[:, None]


def _inverse_of_r(columns: np.ndarray) -> np.ndarray:
    """The mixtures of these columns that Gram and Schmidt's process makes orthonormal, from their QR factorisation."""
    factors = lapack.dgeqrf(columns)[0]
    return lapack.dtrtri(np.triu(factors[: columns.shape[1]]))[0]


def _by_squaring(G: np.ndarray) -> np.ndarray:
    return lapack.dsyevd(times(G.T, G))[1]


def _by_jacobi(G: np.ndarray) -> np.ndarray:
    """Jacobi's rotations keep the digits of small rows and columns beside large ones."""
    rows, columns = G.shape
    tall = np.zeros((max(rows, columns), columns))
    tall[:rows] = G
    return lapack.dgejsv(tall, joba=2, jobu=3, jobv=0, jobr=0, jobp=0)[2]
