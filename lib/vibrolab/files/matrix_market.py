"""Matrix Market files, as finite-element programs export them.

SciPy's reader takes ``1,5`` as 1 and adds up a symmetric file that lists both triangles. These are read strictly.
"""

import numpy as np
from scipy import sparse

from ..models.errors import ModelError

MOST_BYTES = 256_000_000
MOST_COORDINATES = 1_000_000
Line = tuple[int, str]  # its number as the user sees it, and its text


def parse(text: str) -> sparse.csr_array:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    layout, symmetry = _banner(_first_words(lines))
    lines = [(number, line) for number, line in lines if not line.lstrip().startswith("%")]
    size, count = _size_and_count(_first_words(lines), layout, symmetry)
    entries = lines[1:]
    if len(entries) != count:
        raise ModelError(f"It declares {count} entries but has {len(entries)}. Export it again, or correct the count.")
    matrix = _from_coordinates(entries, size) if layout == "coordinate" else _from_array(entries, size, symmetry)
    return _mirrored(matrix) if symmetry == "symmetric" else matrix


def _first_words(lines: list[Line]) -> list[str]:
    if not lines:
        return []
    _, line = lines[0]
    return line.lower().split()


def _banner(words: list[str]) -> tuple[str, str]:
    """The layout and the symmetry that the first line declares."""
    if len(words) != 5 or words[0].lstrip("%") != "matrixmarket":
        raise ModelError(
            "Its first line, the banner, is missing, so it does not say whether it holds one triangle or both. "
            "Add '%%MatrixMarket matrix coordinate real symmetric' (or 'general') above the sizes."
        )
    _, _, layout, field, symmetry = words
    if (
        layout not in ("coordinate", "array")
        or field not in ("real", "double", "integer")
        or symmetry not in ("general", "symmetric")
    ):
        declared = f"{layout} {field} {symmetry}"
        raise ModelError(f"It is a {declared!r} matrix. Export real values, as 'symmetric' or 'general'.")
    return layout, symmetry


def _size_and_count(words: list[str], layout: str, symmetry: str) -> tuple[int, int]:
    """The number of rows, and the number of entries that must follow."""
    needed = 3 if layout == "coordinate" else 2
    if len(words) != needed or not all(word.isdecimal() and len(word) < 20 for word in words):
        raise ModelError("The line with the matrix's size is missing after the banner.")
    size, width = map(int, words[:2])
    if size != width or not 0 < size <= MOST_COORDINATES:
        raise ModelError(
            f"The matrix is {size} × {width}. It must be square, and within the limit of {MOST_COORDINATES} rows."
        )
    if layout == "coordinate":
        count = int(words[2])
    elif symmetry == "symmetric":
        count = size * (size + 1) // 2
    else:
        count = size * size
    return size, count


def _from_coordinates(lines: list[Line], size: int) -> sparse.csr_array:
    """Each line holds a row and a column, counted from 1, and a value."""
    numbers = _numbers(lines, 3)
    places = numbers[:, :2]
    values = numbers[:, 2]
    outside = np.any((places < 1) | (places > size) | (places % 1 != 0), axis=1)
    if outside.any():
        number, _ = lines[outside.argmax()]
        raise ModelError(f"line {number}: The row and column must be whole numbers from 1 to {size}.")
    rows, columns = places.T.astype(int) - 1
    return sparse.csr_array((values, (rows, columns)), shape=(size, size))


def _from_array(lines: list[Line], size: int, symmetry: str) -> sparse.csr_array:
    """Each line holds a value, column after column. A symmetric matrix lists only its lower triangle."""
    values = _numbers(lines, 1).ravel()
    if symmetry == "symmetric":
        columns, rows = np.triu_indices(size)
    else:
        columns, rows = np.divmod(np.arange(size * size), size)
    return sparse.csr_array((values, (rows, columns)), shape=(size, size))


def _mirrored(triangle: sparse.csr_array) -> sparse.csr_array:
    off_diagonal = triangle - sparse.diags_array(triangle.diagonal())
    listed_twice = off_diagonal.astype(bool) * off_diagonal.T.astype(bool)
    if listed_twice.count_nonzero():
        raise ModelError(
            "It is marked 'symmetric' but lists both triangles. Change that word in the banner to 'general'."
        )
    return triangle + off_diagonal.T


def _numbers(lines: list[Line], width: int) -> np.ndarray:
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
    not_finite = ~np.isfinite(entries).all(axis=1)
    if not_finite.any():
        number, _ = lines[not_finite.argmax()]
        raise ModelError(f"line {number}: The value is not finite.")
    return entries
