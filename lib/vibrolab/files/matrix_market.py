"""Matrix Market files, as finite-element programs export them.

SciPy's reader takes ``1,5`` as 1 and adds up a symmetric file that lists both triangles. These are read strictly.
"""

import numpy as np
from scipy import sparse

from ..models.errors import ModelError

MOST_BYTES = 256_000_000
MOST_COORDINATES = 1_000_000


def parse(text: str) -> sparse.csr_array:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    banner = lines[0][1].lower().split() if lines else []
    if len(banner) != 5 or banner[0].lstrip("%") != "matrixmarket":
        raise ModelError(
            "Its first line, the banner, is missing, so it does not say whether it holds one triangle or both. "
            "Add '%%MatrixMarket matrix coordinate real symmetric' (or 'general') above the sizes."
        )
    _, _, layout, field, symmetry = banner
    if (
        layout not in ("coordinate", "array")
        or field not in ("real", "double", "integer")
        or symmetry not in ("general", "symmetric")
    ):
        raise ModelError(f"It is a {' '.join(banner[2:])!r} matrix. Export real values, as 'symmetric' or 'general'.")
    lines = [line for line in lines if not line[1].lstrip().startswith("%")]
    sizes = lines[0][1].split() if lines else []
    if len(sizes) != (3 if layout == "coordinate" else 2) or not all(x.isdecimal() and len(x) < 20 for x in sizes):
        raise ModelError("The line with the matrix's size is missing after the banner.")
    size, width, *declared = map(int, sizes)
    if size != width or not 0 < size <= MOST_COORDINATES:
        raise ModelError(
            f"The matrix is {size} × {width}. It must be square, and within the limit of {MOST_COORDINATES} rows."
        )
    count = declared[0] if declared else size * (size + 1) // 2 if symmetry == "symmetric" else size * size
    if len(lines) - 1 != count:
        raise ModelError(
            f"It declares {count} entries but has {len(lines) - 1}. Export it again, or correct the count."
        )
    entries = _numbers(lines[1:], 3 if declared else 1)
    if declared:
        outside = np.any((entries[:, :2] < 1) | (entries[:, :2] > size) | (entries[:, :2] % 1 != 0), axis=1)
        if outside.any():
            raise ModelError(
                f"line {lines[outside.argmax() + 1][0]}: The row and column must be whole numbers from 1 to {size}."
            )
        rows, columns = entries[:, :2].T.astype(int) - 1
    else:
        columns, rows = np.triu_indices(size) if symmetry == "symmetric" else np.divmod(np.arange(count), size)
    matrix = sparse.csr_array((entries[:, -1], (rows, columns)), shape=(size, size))
    if symmetry == "general":
        return matrix
    beside = matrix - sparse.diags_array(matrix.diagonal())
    if (beside.astype(bool) * beside.T.astype(bool)).count_nonzero():
        raise ModelError(
            "It is marked 'symmetric' but lists both triangles. Change that word in the banner to 'general'."
        )
    return matrix + beside.T


def _numbers(lines: list[tuple[int, str]], width: int) -> np.ndarray:
    entries = np.zeros((len(lines), width))
    for i, (number, line) in enumerate(lines):
        try:
            words = line.lower().replace("d", "e").split()  # Fortran writes 1.5D+03
            if len(words) != width:
                raise ValueError
            entries[i] = [float(word) for word in words]
        except ValueError:
            raise ModelError(
                f"line {number}: {line.strip()[:60]!r} should be {width} numbers, with a decimal point."
            ) from None
    if not np.isfinite(entries).all():
        raise ModelError(f"line {lines[np.isfinite(entries).all(axis=1).argmin()][0]}: The value is not finite.")
    return entries
