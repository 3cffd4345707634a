"""Which columns of a list are read. Where several give the same quantity, the plainest is."""

import re
from dataclasses import dataclass, field, replace
from statistics import median

from ...models.errors import ModelError
from .choices import to_type
from .header import MAIN, NO_FACTOR, Column, is_number
from .headings import NAMING, SPEEDS, SPRINGS
from .layout import Block
from .ledger import Ledger, Offer
from .numerals import rough_value
from .sheet import Cell, folded, quoted
from .unit_names import INCH_POUND, SI


@dataclass
class Selection:
    """``twins`` pairs a column that is not read with the one that it should agree with."""

    numbers: list[Column] = field(default_factory=list)
    naming: list[Column] = field(default_factory=list)  # those that may give the inertias their names
    aliases: list[Column] = field(default_factory=list)  # those by which a shaft may still refer to them
    ends: dict[str, Column] = field(default_factory=dict)
    twins: list[tuple[Column, Column]] = field(default_factory=list)

    @property
    def read(self) -> list[Column]:
        return [*self.numbers, *self.naming, *self.aliases, *self.ends.values()]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.numbers if column.role in roles]


def cells_of(column: Column, block: Block) -> list[Cell]:
    return [cell for row in block.rows if (cell := row.filled(column.index))]


def is_index(cells: list[Cell]) -> bool:
    """Whether the cells count up by one."""
    texts = [cell.text.rstrip(".") for cell in cells]
    if not texts or not re.fullmatch("[0-9]{1,4}", texts[0]):
        return False
    return texts == [str(int(texts[0]) + step) for step in range(len(texts))]


def select(block: Block, ledger: Ledger) -> Selection:
    selection = Selection()
    _select_speed(block, selection)
    wants_referred = not selection.numbers and _has_referred_pair(block)
    for roles in (("inertia",), SPRINGS, ("damping",), ("ground damping",), ("ground stiffness",)):
        _select_quantity(block, roles, wants_referred, selection)
    selection.numbers += [column for column in block.header.having("added inertia") if column.settled]
    if not selection.having(*MAIN):
        selection.numbers += block.header.having("value")[:1]
    _select_ends(block, selection)
    _select_names(block, selection)
    for column in block.header.columns:
        if column in selection.read or column.settled or cells_of(column, block):
            ledger.offer(Offer(column.key, column.text or column.place, _read_as(column, selection)))
    for column in selection.numbers:
        _check_heading(column, block, ledger)
    _check_units_together(block, selection, ledger)
    return selection


def _read_as(column: Column, selection: Selection) -> str:
    if column in selection.naming or column in selection.aliases:
        return "No." if "number" in column.role else "Name"
    if column is selection.ends.get("shaft label"):
        return "Shaft"
    return column.heading.own() if column in selection.read else ""


def _select_speed(block: Block, selection: Selection) -> None:
    candidates = [column for column in block.header.having(*SPEEDS) if cells_of(column, block)]
    # One running speed throughout needs no gear, whatever it says.
    candidates = [
        column for column in candidates if column.role != "rpm" or len({c.text for c in cells_of(column, block)}) > 1
    ]
    candidates.sort(key=lambda column: (not column.settled, not column.heading.is_plain))
    selection.numbers += candidates[:1]
    selection.twins += [(other, candidates[0]) for other in candidates[1:]]


def _has_referred_pair(block: Block) -> bool:
    """With no speeds given, only the referred values of a geared driveline make the right model."""
    roles = {column.role for column in block.header.columns if column.heading.referred is not None}
    return "inertia" in roles and not roles.isdisjoint(SPRINGS)


def rank(column: Column, block: Block, wants_referred: bool = False) -> tuple[bool, ...]:
    """The least is the likeliest to be the column that is meant."""
    heading = column.heading
    cells = cells_of(column, block)
    may_be_index = (
        heading.is_symbol and not heading.unit and (column.text == "i" or (is_index(cells) and len(cells) > 1))
    )
    return (
        not column.settled,
        not any(map(is_number, cells)),
        bool(heading.problem),
        may_be_index,
        bool(column.cells and column.cells[0].doubt),
        bool(heading.unknown),
        (heading.referred is not None) != wants_referred,
        not heading.is_named,
        not heading.is_plain,
    )


def _select_quantity(block: Block, roles: tuple[str, ...], wants_referred: bool, selection: Selection) -> None:
    rivals = block.header.having(*roles)
    if roles[0] not in MAIN:  # the model can do without these, so a doubtful one is reported and left out
        rivals = [c for c in rivals if c.settled or not (c.heading.unknown or c.heading.problem)]
    if not rivals:
        return
    ranks = {column: rank(column, block, wants_referred) for column in rivals}
    best, *others = sorted(rivals, key=ranks.__getitem__)
    selection.numbers.append(best)
    for other in others:
        shares_no_row = not any(row.filled(best.index) and row.filled(other.index) for row in block.rows)
        if ranks[other][1:] == ranks[best][1:] and (shares_no_row or other.role != best.role):
            selection.numbers.append(other)
        elif cells_of(other, block):
            selection.twins.append((other, best))


def _select_ends(block: Block, selection: Selection) -> None:
    for role in ("to", "previous", "from", "shaft label"):
        rivals = [column for column in block.header.having(role) if _names_ends(column, block, selection)]
        rivals.sort(key=lambda column: (not column.settled, not column.heading.is_plain))
        if role != "shaft label" and len(rivals) > 1 and rivals[0].heading.is_plain == rivals[1].heading.is_plain:
            raise both_give(rivals[0], rivals[1])
        if rivals and not (role == "previous" and "to" in selection.ends):
            selection.ends[role] = rivals[0]


def _names_ends(column: Column, block: Block, selection: Selection) -> bool:
    """Start, End and Next may as well be positions in mm. They are ends only if their cells name inertias."""
    if column.heading.is_plain or column.role == "shaft label" or not block.is_whole:
        return True
    if column.role == "from":
        return "to" in selection.ends or column.text.lower() == "from"
    naming = block.header.having("", "from", *NAMING)
    names = {folded(cell.text) for other in naming for cell in cells_of(other, block)}
    names |= {"ground", *(str(number) for number in range(len(block.rows) + 2))}
    cells = cells_of(column, block)
    return 2 * sum(folded(cell.text) in names for cell in cells) > len(cells)


def _select_names(block: Block, selection: Selection) -> None:
    header = block.header
    firsts = {role: sorted(header.having(role), key=lambda column: not column.settled)[:1] for role in NAMING}
    usual = firsts["name"] + firsts["label"] + firsts["number"]
    others = (firsts["other label"] or _unheaded_labels(block, usual, selection)) + firsts["other number"]
    selection.twins = [(twin, read) for twin, read in selection.twins if twin not in others]
    # Programs refer to inertias by name, so under the usual headings only the usual columns give names.
    if all(column.heading.is_plain for column in selection.having(*MAIN)) and block.is_whole:
        selection.naming, selection.aliases = usual, others
    else:
        selection.naming = sorted(usual + others, key=lambda column: "number" in column.role)
    selection.naming.sort(key=lambda column: not (column.settled and column.role == "name"))

    inertia_at = min((column.index for column in selection.having("inertia")), default=-1)
    shafts_at = max((column.index for column in selection.having(*SPRINGS)), default=-1)
    for column in header.having(*NAMING):
        if column in selection.read:
            continue
        if inertia_at < column.index < shafts_at and "shaft label" not in selection.ends:
            selection.ends["shaft label"] = column  # of two lists side by side, each has its own names
        else:
            selection.aliases.append(column)


def _unheaded_labels(block: Block, usual: list[Column], selection: Selection) -> list[Column]:
    """Words before the first numbers name the rows, whatever stands above them."""
    if any(column.role != "number" for column in usual):
        return []
    first_numbers = min(column.index for column in selection.having(*MAIN))
    for column in block.header.columns:
        cells = cells_of(column, block)
        has_words = 2 * sum(map(is_number, cells)) < len(cells)
        if column.index < first_numbers and column.role in ("", *MAIN) and has_words:
            return [column]
    return []


def both_give(first: Column, second: Column) -> ModelError:
    first, second = sorted((first, second), key=lambda column: column.index)
    return ModelError(
        f"Both {first.text!r} and {second.text!r} give the {first.role} ({first.place} and {second.place}). "
        f"Pass one of them over, as in {to_type({second.key: None})}."
    )


def with_unit(column: Column, unit: str = "") -> str:
    """Our own heading for the column, with a unit: the one that is given, or else the file's, or else SI."""
    heading = column.heading
    in_si = f"{heading.written_unit} {SI[heading.kind]}".strip()
    return heading.own(unit or (heading.written_unit if heading.unit else in_si))


def _check_heading(column: Column, block: Block, ledger: Ledger) -> None:
    heading = column.heading
    if heading.problem:
        unit = SI[heading.kind]
        if heading.factor != 1 and heading.kind in SPRINGS:  # a stiffness is large, and a flexibility small
            size = (max if heading.kind == "stiffness" else min)(heading.factor, 1 / heading.factor)
            unit = replace(heading, factor=size).written_unit + ("" if heading.unit else f" {unit}")
        example = to_type({column.key: with_unit(column, unit)})
        raise ModelError(
            f"{block.header.row.place}: {heading.problem} That is under {column.label}. "
            f"To say what is meant, give its unit in this way: {example}."
        )
    if heading.unknown or heading.doubt:
        why = f"the words {quoted(heading.unknown)} are not understood" if heading.unknown else heading.doubt
        confirmed = with_unit(column, f"{NO_FACTOR} {heading.written_unit}" if column.unit_settled else "")
        ledger.warn(
            f"{column.label} is read as {heading.own()!r}, but {why}. If that is right, confirm it with "
            f"{to_type({column.key: confirmed})}."
        )


def _check_units_together(block: Block, selection: Selection, ledger: Ledger) -> None:
    """A heading with no unit means SI. Its neighbours, or its figures, may speak against that."""
    quantities = [column for column in selection.numbers if column.heading.is_quantity]
    foreign = [c for c in quantities if c.heading.unit and not c.heading.unit.is_si_family]
    bare = [c for c in quantities if not c.heading.unit and not c.settled and _has_bare_figures(c, block)]
    for column in bare:
        why = ""
        likely = {column.key: with_unit(column, INCH_POUND[column.heading.kind])}
        if foreign and not block.header.having("unit"):
            why = f"{foreign[0].text!r} is not in SI"
            if not re.search("lb|oz|slug|kip|pound", foreign[0].heading.written_unit.lower()):
                likely = {column.key: with_unit(column)}
        elif column.text.upper().startswith(("WR", "WK")):
            why = "WR² is usually given in lb in² or lb ft²"
            likely = {column.key: with_unit(column, "lb in2")}
        elif column.role == "damping" and column.heading.is_symbol and _is_too_large(column, selection, block):
            why = "its figures look more like a stiffness, and c and k swap their meanings between countries"
            likely = {column.key: "Stiffness [N m/rad]", selection.having("stiffness")[0].key: with_unit(column)}
        if why:
            ledger.warn(
                f"{column.label} has no unit, so it is read as {with_unit(column)!r}; but {why}. "
                f"Say what it is, with its own unit, in this way: {to_type(likely)}."
            )


def _has_bare_figures(column: Column, block: Block) -> bool:
    return any(not cell.suffix and cell.text[-1].isdigit() for cell in cells_of(column, block))


def _is_too_large(damping: Column, selection: Selection, block: Block) -> bool:
    """Damping over stiffness is a time, and in a machine it is far below a second."""

    def typical(column: Column) -> float:
        figures = [rough_value(cell.text) for cell in cells_of(column, block)]
        return median([figure for figure in figures if figure] or [0]) * column.heading.size

    springs = [column for column in selection.having("stiffness") if column.heading.is_symbol]
    return any(typical(damping) > typical(spring) and not spring.heading.unit for spring in springs)
