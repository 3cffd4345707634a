"""The doors: load a model from any format we know, and save one."""

import os
from pathlib import Path

from scipy import sparse

from ..models.driveline import Driveline, require_driveline
from ..models.errors import ModelError, unknown
from ..models.system import System
from . import matrix_market, model_file, tors
from .tables import from_text, from_workbook, to_driveline
from .text import decode, located, read_bytes, write_whole

ENDINGS = (".toml", ".csv", ".tsv", ".txt", ".xlsx", ".json")
EXAMPLES = Path(__file__).with_name("examples")
FilePath = str | os.PathLike[str]


def load(
    path: FilePath, *, sheet: str | None = None, decimal: str | None = None, encoding: str | None = None
) -> Driveline:
    """Read a driveline from a model file (.toml), a mass-elastic table (.csv, .tsv, .txt, .xlsx) or TORS (.json).

    The options settle what a file leaves ambiguous: which ``sheet`` holds the table, whether its ``decimal``
    mark is "." or ",", and the ``encoding`` of its names. Nothing else is guessed: see ``docs/formats.md``.
    """
    path = Path(path).expanduser()
    with located(path.name):
        ending = path.suffix.lower()
        if ending not in ENDINGS:
            raise ModelError(
                f"A {ending or 'file without an ending'} cannot be read. Save it as one of {', '.join(ENDINGS)}."
            )
        if decimal not in (None, ".", ","):
            raise ModelError(f'decimal must be "." or ",", not {decimal!r}.')
        data = read_bytes(path)
        if ending == ".toml":
            return model_file.parse(decode(data, encoding))
        if ending == ".json":
            return tors.parse(decode(data, encoding))
        grid = from_workbook(data, sheet) if ending == ".xlsx" else from_text(decode(data, encoding))
    place = f"{path.name}, sheet {grid.sheet!r}" if grid.sheet else path.name
    with located(place):
        return to_driveline(grid, decimal, path.stem)


def save(driveline: Driveline, path: FilePath) -> None:
    """Write a driveline as a model file, which loads back as the same model. A failure leaves an old file whole."""
    require_driveline(driveline)
    path = Path(path).expanduser()
    if path.suffix.lower() != ".toml":
        raise ModelError(f"{path.name}: A model file's name ends in .toml. Choose such a name.")
    try:
        data = model_file.render(driveline).encode()
    except UnicodeError as error:
        raise ModelError(f"{path.name}: A name holds a broken character, and cannot be saved ({error}).") from None
    write_whole(path, data)


def load_matrices(*, stiffness: FilePath, mass: FilePath) -> System:
    """Read K and M from two Matrix Market files into a sparse ``System``."""
    stiffness_path = Path(stiffness).expanduser()
    mass_path = Path(mass).expanduser()
    K = _load_matrix(stiffness_path)
    M = _load_matrix(mass_path)
    with located(f"{stiffness_path.name} (K) and {mass_path.name} (M)"):
        return System(K=K, M=M)


def _load_matrix(path: Path) -> sparse.csr_array:
    with located(path.name):
        data = read_bytes(path, matrix_market.MOST_BYTES)
        return matrix_market.parse(decode(data))


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def example(name: str) -> Driveline:
    """A bundled driveline: "harvester" (illustrative), or one with published figures: "marine-turbine",
    "wind-turbine", "five-inertia-chain", "crankshaft" or "long-hollow-shaft". Each file credits its source.

    Examples
    --------
    >>> example("wind-turbine").names
    ('J1', 'J2', 'J3')
    """
    if name not in example_names():
        raise unknown("example", name, example_names())
    return load(EXAMPLES / f"{name}.toml")
