"""A linear system given by its matrices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from .errors import ModelError
from .frozen import store

Matrix = Any  # a NumPy array or a SciPy sparse array
DENSE_LIMIT = 5000  # coordinates; past this a dense solution takes many minutes
MOST_SHOWN = 8  # coordinates; larger matrices are not written out


def dense(matrix: Matrix) -> np.ndarray:
    if max(matrix.shape) > DENSE_LIMIT and sparse.issparse(matrix):
        raise ModelError(
            f"This needs dense matrices, and is limited to {DENSE_LIMIT} coordinates; the model has "
            f"{max(matrix.shape)}. Counts, and a few modes at a time (`lowest`, `between`), work at any size."
        )
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def scaled(matrix: Matrix, scale: np.ndarray) -> Matrix:
    """``diag(scale) @ matrix @ diag(scale)``."""
    if sparse.issparse(matrix):
        return matrix * scale[:, None] * scale
    result = matrix * scale[:, None]
    result *= scale  # in place, since a large matrix is slow to make
    return result


def evening_scale(diagonal: np.ndarray) -> np.ndarray:
    """The powers of two that are nearest to 1/√diagonal. Scaling by those rounds nothing."""
    _, exponent = np.frexp(diagonal)
    return np.ldexp(1.0, -exponent // 2)


def times(left: Matrix, right: np.ndarray) -> np.ndarray:
    """``left @ right``.

    NumPy and SciPy each keep their own threads. Taking turns between the two can make a step of a tenth of a
    millisecond wait for several, so products that stand between calls of SciPy's LAPACK are made by SciPy too.
    """
    if not isinstance(left, np.ndarray) or not left.size or not right.size:
        return left @ right
    a, a_turned = (left, False) if left.flags.f_contiguous else (left.T, True)
    b, b_turned = (right, False) if right.flags.f_contiguous else (right.T, True)
    multiply = blas.get_blas_funcs("gemm", (a, b))
    return multiply(1.0, a, b, trans_a=a_turned, trans_b=b_turned)


def is_zero(matrix: Matrix) -> bool:
    return not (matrix.data if sparse.issparse(matrix) else matrix).any()


def is_symmetric(matrix: Matrix) -> bool:
    """Symmetric to within rounding, judged entry by entry against the two diagonal entries that it couples."""
    if is_zero(matrix):
        return True
    skew = sparse.coo_array(matrix - matrix.T)
    size = np.sqrt(abs(matrix.diagonal()))
    allowed = 1e-10 * size[skew.row] * size[skew.col] + 1e-15 * size.max() ** 2
    return bool(np.all(abs(skew.data) <= allowed))


@dataclass(frozen=True, eq=False, repr=False, init=False)
class System:
    """The equations ``M q̈ + C q̇ + K q = F``, in SI.

    M and K are symmetric, dense or ``scipy.sparse``; M may be singular. ``gyroscopic`` says whether C has a skew part.
    For one mass they may be plain numbers. The coordinates are called ``q1``, ``q2``, … unless ``names`` are given.

    Examples
    --------
    >>> System(M=2, K=8).names
    ('q1',)
    """

    M: Matrix
    K: Matrix
    C: Matrix
    names: tuple[str, ...]
    gyroscopic: bool

    def __init__(self, *, M: Matrix, K: Matrix, C: Matrix = None, names: Sequence[str] | None = None) -> None:
        keep_sparse = sparse.issparse(K) or sparse.issparse(M)
        M, K = _checked(M, "M", keep_sparse), _checked(K, "K", keep_sparse)
        if C is None:
            C = sparse.csr_array(M.shape) if keep_sparse else np.zeros(M.shape)
        C = _checked(C, "C", keep_sparse)
        for letter, matrix in (("K", K), ("C", C)):
            if matrix.shape != M.shape:
                raise ModelError(f"M has {M.shape[0]} rows but {letter} has {matrix.shape[0]}: they must be one size.")
        for letter, matrix in (("M", M), ("K", K)):
            if not is_symmetric(matrix):
                raise ModelError(f"{letter} is not symmetric. Pass M and K themselves, whole, and not M⁻¹K.")
        names = tuple(f"q{i + 1}" for i in range(M.shape[0])) if names is None else tuple(names)
        if not len(names) == len(set(names)) == M.shape[0]:
            raise ModelError(f"The system needs {M.shape[0]} different names, one for each coordinate.")
        if M.diagonal().min() < 0:
            raise ModelError(f"The mass of {names[M.diagonal().argmin()]!r} in M is negative. Check its sign.")
        if not M.diagonal().any():
            raise ModelError("M is zero on its whole diagonal, so nothing can vibrate.")
        store(self, M=(M + M.T) / 2, K=(K + K.T) / 2, C=C, names=names, gyroscopic=not is_symmetric(C))
        if not keep_sparse:
            for matrix in (self.M, self.K, self.C):
                matrix.flags.writeable = False  # the methods remember what they learn about a system

    def __repr__(self) -> str:
        size = len(self.names)
        lines = [f"System of {size} coordinate{'s' if size > 1 else ''}, in SI units"]
        if size <= MOST_SHOWN:
            lines += [f"{letter} = {matrix.tolist()}" for letter, matrix in self._shown().items()]
        return "\n".join(lines)

    def _shown(self) -> dict[str, np.ndarray]:
        matrices = {"M": dense(self.M), "C": dense(self.C), "K": dense(self.K)}
        return {letter: matrix for letter, matrix in matrices.items() if letter != "C" or matrix.any()}

    def _repr_latex_(self) -> str | None:
        if len(self.names) > MOST_SHOWN:
            return None
        typeset = []
        for letter, matrix in self._shown().items():
            rows = r" \\ ".join(" & ".join(map(_latex, row)) for row in matrix)
            typeset.append(letter + r" = \begin{bmatrix}" + rows + r"\end{bmatrix}")
        return r"$\displaystyle " + r",\quad ".join(typeset) + r"\quad\text{(SI units)}$"


def _latex(number: float) -> str:
    digits, _, exponent = f"{number + 0.0:.5g}".partition("e")
    return rf"{digits}\cdot 10^{{{int(exponent)}}}" if exponent else digits


def _checked(values: Matrix, letter: str, keep_sparse: bool) -> Matrix:
    try:
        matrix = sparse.csr_array(values) if sparse.issparse(values) else np.asarray(values)
        if matrix.dtype.kind not in "iufO":
            raise TypeError
        matrix = matrix.astype(float)
    except (TypeError, ValueError):
        raise ModelError(f"{letter} must be a square matrix of real numbers.") from None
    if matrix.shape in ((), (1,)):
        matrix = matrix.reshape(1, 1)
    if matrix.ndim == 1 and matrix.size:
        way_out = "For masses, write np.diag([...])." if letter == "M" else "For a row of springs, use chain()."
        raise ModelError(f"{letter} must be a square matrix, but is a list of {matrix.size} numbers. {way_out}")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise ModelError(f"{letter} must be a square matrix, but its shape is {matrix.shape}.")
    if not np.isfinite(matrix.data if sparse.issparse(matrix) else matrix).all():
        raise ModelError(f"{letter} holds a value that is not finite.")
    return sparse.csr_array(matrix) if keep_sparse else dense(matrix)
