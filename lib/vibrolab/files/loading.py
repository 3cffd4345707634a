"""The doors: load a model from any format we know, and save one."""

import warnings
from pathlib import Path

from scipy import sparse

from ..models.driveline import Driveline, require_driveline
from ..models.errors import ModelError, unknown
from ..models.system import System
from . import matrix_market, model_file, tors
from .tables import WORKBOOKS, Choices, Columns, Ledger, from_text, from_workbook, has_known_words, to_driveline
from .text import FilePath, check_decimal_mark, decode, located, read_bytes, write_whole

ENDINGS = (".toml", ".csv", ".tsv", ".txt", *WORKBOOKS, ".json")
EXAMPLES = Path(__file__).with_name("examples")


def load(
    path: FilePath,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Columns | None = None,
) -> Driveline:
    """Read a driveline from a model file (.toml), TORS (.json) or a mass-elastic table: a text or a workbook.

    What plainly changes the model is read or stops the load; what only might gives a warning. The options settle
    that: which ``sheet`` holds the table, whether its ``decimal`` mark is "." or ",", the ``encoding`` of its text,
    and what its ``columns`` are, as in ``{"C": "Stiffness [MN m/rad]", "Remarks": None}``. See ``docs/formats.md``.
    """
    path = Path(path).expanduser()
    with located(path.name):
        check_ending(path.name)
        ledger = Ledger(Choices(columns))
        data = read_bytes(path)
    driveline = parse(data, path.name, ledger, sheet=sheet, decimal=decimal, encoding=encoding, folder=path.parent)
    for warning in driveline.origin.warnings if driveline.origin else ():
        warnings.warn(warning, stacklevel=2)
    return driveline


def check_ending(name: str) -> str:
    ending = Path(name).suffix.lower()
    if ending not in ENDINGS:
        raise ModelError(
            f"A {ending or 'file without an ending'} cannot be read. Save it as one of {', '.join(ENDINGS)}."
        )
    return ending


def parse(
    data: bytes,
    name: str,
    ledger: Ledger,
    *,
    sheet: str | None,
    decimal: str | None,
    encoding: str | None,
    folder: Path | None = None,
) -> Driveline:
    """The driveline in a file's bytes. Even if they are refused, the ledger holds what the user could settle."""
    with located(name):
        ending = check_ending(name)
        if not data.strip():
            raise ModelError("The file is empty.")
        check_decimal_mark(decimal)
        if ending in (".toml", ".json"):
            if ledger.choices.given:
                raise ModelError(f"columns= is for tables, and a {ending} file has none. Leave it out.")
            text = decode(data, encoding)
            return model_file.parse(text, folder) if ending == ".toml" else tors.parse(text)
        if ending in WORKBOOKS:
            sheets = from_workbook(data, ending, sheet, ledger.choices)
        else:
            text = decode(data, encoding, makes_sense=has_known_words, tell=ledger.warn)
            sheets = [from_text(text, ledger.choices)]
    return to_driveline(sheets, ledger, decimal=decimal, file_name=name, title=Path(name).stem)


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
    """A bundled driveline: "harvester" or "diesel-six" (illustrative), or one with published figures:
    "marine-turbine", "wind-turbine", "five-inertia-chain", "crankshaft" or "long-hollow-shaft".
    Each file credits its source.

    Examples
    --------
    >>> example("wind-turbine").names
    ('J1', 'J2', 'J3')
    """
    if name not in example_names():
        raise unknown("example", name, example_names())
    return load(EXAMPLES / f"{name}.toml")
