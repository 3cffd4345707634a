"""The columns that are not read, and what the names of the rows say beside naming them."""

import re

from ...models.errors import ModelError
from . import vocabulary as words
from .choices import to_type
from .factors import factors_in
from .header import MAIN, Column, is_number, is_power_of_ten
from .headings import SPEEDS
from .layout import Block, leads_on
from .ledger import Ledger
from .numerals import rough_value
from .prose import strange_words
from .records import Record
from .selection import Selection, cells_of, is_index
from .sheet import Cell, folded, plain, quoted
from .unit_names import SI, units_in

GEARS = (
    r"\bratio\b|reduction|reduc[ct]i[oó]n|riduzione|\brapport|\bteeth\b|ue?bersetzung|untersetzung|zae?hnezahl"
    r"|передаточн"
    r"|減速比|[传傳]动比|速比|^(?:speed|rpm|drehzahl)|rel.* speed|^i$|^gr$"
)
OTHER_RATIOS = r"poisson|diam|bore|damp|dae?mpf|aspect|amplitude|compression|inertia|stiff|stress"
MEANINGS = {
    "Teeth in mesh": "for two rows that follow each other and are a pair of gears",
    "Speed [rpm]": "this row's own speed",
    "Reduction from first": "the first row's speed over this row's",
    "Reduction to next": "this row's speed over the next one's",
    "Reduction from previous": "the speed of the row before over this row's",
    "Relative speed": "this row's speed over the first row's",
}
OF_THE_LAYOUT = r"branch|zweig|speed|connect|coupl|join|gear|clutch|bound|fixed|support|variant|case|option|unit"
A_SWITCH = r"yes|no|y|n|x|true|false|on|off|ja|nein|oui|non|[✓✔✗]"
IN_A_NAME = (
    r"(?:gear|getriebe|belt|reduc|stage).*\d[.,]\d|"
    r"\d ?: ?\d|\bi ?= ?\d|(?<![\w.])\d+ ?[x×](?!\w)|(?<!\w)[x×] ?\d+\b|\d ?(?:off|pcs|%)"
    r"|\b(?:cyl|zyl|throw|crank)\w*\.? ?\d+ ?(?:-|to|bis|\.\.+|…) ?\d|^\d+ (?:cylinders|throws)"
    rf"|\d ?(?:{words.RPM})|{words.FLYWHEEL_EFFECT}"
    r"|\b(?:ratio|each|branch|old|obsolete|alt|alternative|option|optional|variant|not|disengaged|declutched|fixed"
    r"|clamped|parallel|referred|total|sum|only|twice|doubled|without|excl\w*)\b"
)


def account_for_columns(block: Block, selection: Selection, ledger: Ledger) -> dict[Cell, str]:
    """Pass over, report or refuse each column that is not read. Returns the cells that are remarks, by kind."""
    remarks: dict[Cell, str] = {}
    unknown = []
    naming = [*selection.naming, *selection.aliases]
    names = {folded(cell.text) for column in naming for cell in cells_of(column, block)}
    for column in block.header.columns:
        if column in selection.read:
            continue
        cells = [cell for cell in cells_of(column, block) if ledger.is_open(cell)]
        if not cells:
            if (column.role and not column.heading.unknown) or not _may_be_a_note(column):
                ledger.pass_over(column.cells)
        elif _is_harmless(column, cells, block):
            ledger.pass_over([*column.cells, *cells])
        elif _holds_remarks(column, cells, names):
            ledger.pass_over(column.cells)
            remarks |= dict.fromkeys(cells, "reference" if column.role == "reference" else "row")
        else:
            _refuse_what_plainly_matters(column, cells, block, selection)
            ledger.claim([*column.cells, *cells])
            if column.role == "rpm" and not block.rows[0].filled(column.index):
                ledger.warn(
                    f"The column {column.label} is not read, since {block.rows[0].place} has no speed. If there are "
                    f"gears, give each row's speed; if not, pass it over with {to_type({column.key: None})}."
                )
            else:
                unknown.append((column, cells[0]))
    if unknown:
        _report(unknown, ledger)
    return remarks


def _holds_remarks(column: Column, cells: list[Cell], names: set[str]) -> bool:
    """Words are judged one cell at a time. Not so if they name other rows, or switch rows on and off."""
    if column.role == "remark":
        return True
    if column.role == "reference":
        return not any(re.fullmatch(r"\d{1,3}[.,]\d+", cell.text) for cell in cells)
    texts = [folded(cell.text) for cell in cells]
    if any(map(is_number, cells)) or any(text in names or re.fullmatch(A_SWITCH, text) for text in texts):
        return False
    return not column.holds_numbers and not _says(column, rf"{GEARS}|{OF_THE_LAYOUT}|\d")


def _may_be_a_note(column: Column) -> bool:
    """A title beside the header, or above a table that runs across, looks like the heading of an empty column."""
    return bool(re.search(rf"\d|(?:\S+ ){{2}}|{words.REFERRED}", folded(column.text)))


def _is_harmless(column: Column, cells: list[Cell], block: Block) -> bool:
    if column.role == "passed" or _says(column, rf"{words.RESULTS}|amplitude"):
        return True
    if column.role == "rpm":  # one speed for all, or for the first
        return len({cell.text for cell in cells}) == 1 and block.rows[0].filled(column.index) is not None
    if _says(column, f"{GEARS}|{words.FACTOR_ROW}|qty|quantity") and all(rough_value(c.text) == 1 for c in cells):
        return True
    stands_first = column.index < min(main.index for main in block.header.having(*MAIN))
    may_count = column.text in ("", "i", "I", "n", "N", "j") or (stands_first and not _says(column, GEARS))
    return (may_count or "number" in column.role) and is_index(cells) and len(cells) > 1


def _says(column: Column, pattern: str) -> bool:
    text = re.sub(r"(?<=[A-Za-z])(?=[A-Z][a-z])", " ", column.text.replace("_", " "))  # GBRatio
    return bool(re.search(pattern, re.sub(r" ?[\[(]-?[\])]", "", folded(text))))


def _refuse_what_plainly_matters(column: Column, cells: list[Cell], block: Block, selection: Selection) -> None:
    if re.fullmatch(words.FACTOR_ROW, folded(column.text)) and all(map(_is_a_factor, cells)):
        raise ModelError(
            f"The column {column.label} holds factors, such as {quoted(cells[0].text)}. Multiply them into the values, "
            f"or put the factor in the heading; then pass the column over with {to_type({column.key: None})}."
        )
    is_referred = all(read.heading.referred is not None for read in selection.having(*MAIN))
    if selection.having(*SPEEDS) or is_referred or not _says(column, GEARS) or _says(column, OTHER_RATIOS):
        return
    figures = {cell.text for cell in cells if re.search(r"\d", cell.text)}
    if len(figures - {"1"}) < (1 if _says(column, r"ratio|reduc|setzung|rapport|^i$|比") else 2):
        return
    if _says(column, "teeth|hnezahl"):
        meanings = ["Teeth in mesh"]
    elif _says(column, words.RPM):
        meanings = ["Speed [rpm]"]
    elif _says(column, "speed"):
        meanings = ["Relative speed", "Reduction from first"]
    else:
        meanings = ["Reduction from first", "Reduction to next", "Reduction from previous", "Relative speed"]
        if not block.rows[-1].filled(column.index):  # then it is written once for each stage
            on_the_pinion = not any(leads_on(row, block.header) for row in block.rows if row.filled(column.index))
            likeliest = "Reduction to next" if on_the_pinion else "Reduction from previous"
            meanings.sort(key=lambda meaning: meaning != likeliest)
    explained = "; ".join(f"{meaning!r} is {MEANINGS[meaning]}" for meaning in meanings)
    raise ModelError(
        f"The column {column.label} suggests gears, but does not say how its figures are meant. Say so, as in "
        f"{to_type({column.key: meanings[0]})}: {explained}. If the values are already referred to one speed, "
        f"pass it over with {to_type({column.key: None})}."
    )


def _is_a_factor(cell: Cell) -> bool:
    return is_power_of_ten(cell) or bool(factors_in(plain(cell.text)))


def _report(unknown: list[tuple[Column, Cell]], ledger: Ledger) -> None:
    """Columns of a kind that the model has get a warning each. The rest share one."""
    others = []
    for column, first in unknown:
        heading = column.heading
        if not heading.is_quantity:
            others.append((column, first))
            continue
        ours = "Added inertia" if heading.kind == "inertia" else heading.own("")
        unit = heading.written_unit if heading.unit and not heading.problem else SI[heading.kind]
        ledger.warn(
            f"The column {column.text!r} is not read (from {quoted(first.text, 30)} in {first.place}). "
            f"If the model needs it, say what it is, as in {to_type({column.key: f'{ours} [{unit}]'})}; "
            f"if not, pass it over with {to_type({column.key: None})}.",
            kind="columns that are not read",
        )
    if not others:
        return
    headings = ", ".join(quoted(column.text) if column.text else "with no heading" for column, _ in others)
    firsts = ", ".join(f"{quoted(first.text, 30)} in {first.place}" for _, first in others)
    opening = f"The column {headings} is" if len(others) == 1 else f"The columns {headings} are"
    passing = to_type({column.key: None for column, _ in others})
    ledger.warn(f"{opening} not read (from {firsts}). If the model is whole all the same, say so with {passing}.")


def check_names(records: list[Record], selection: Selection, ledger: Ledger) -> None:
    """A name is read as a name. It must not be where a count, a ratio or a factor hides."""
    labels = [column for role, column in selection.ends.items() if role == "shaft label"]
    for column in [*selection.naming, *selection.aliases, *labels]:
        if column.settled:
            continue
        confirm = to_type({column.key: ledger.offers[column.key].read_as})
        cells = [cell for record in records if (cell := record.row.filled(column.index))]
        for cell in cells:
            if _says_more(plain(cell.text[:300])):
                ledger.warn(
                    f"{quoted(cell.text)} ({cell.place}) is read as a name and no more. If it says something of the "
                    f"model, put that into the figures. To confirm that it does not: {confirm}.",
                    kind="names that say more",
                )
        if len(cells) > 1 and all(map(is_number, cells)) and not _numbers_the_rows(column, records, selection):
            ledger.warn(
                f"{column.label} does not number the rows in order, and is read as names and no more. Each row is "
                f"taken once, in the order of the file. If that is right, confirm it with {confirm}."
            )
    _check_first_row(records, ledger)


def _says_more(name: str) -> bool:
    if name.isdigit():
        return False
    has_power = any(factor.sign or "^" in factor.text for factor in factors_in(name))
    aside = "".join(re.findall(r"(?:[(\[:;]| - ).*", name))
    return bool(has_power or re.search(IN_A_NAME, folded(name)) or units_in(name) or strange_words(aside) > 2)


def _numbers_the_rows(column: Column, records: list[Record], selection: Selection) -> bool:
    """Otherwise it may be a count, a mass in kg, or the order in which the rows are meant."""
    with_inertia = [record for record in records if record.values.get("inertia")]
    cells = [cell for record in with_inertia or records if (cell := record.row.filled(column.index))]
    figures = [rough_value(cell.text) or 0 for cell in cells]
    are_distinct = len(set(figures)) == len(figures)
    has_own_order = bool(selection.ends.keys() & {"from", "to", "previous"}) or min(figures, default=0) >= 1000
    in_order = figures in (sorted(figures), sorted(figures, reverse=True))
    return are_distinct and (in_order or has_own_order)


def _check_first_row(records: list[Record], ledger: Ledger) -> None:
    first = records[0]
    cells = [entry.cell for entry in first.entries.values()]
    is_the_only_unnamed = len(records) > 2 and not first.label and all(record.label for record in records[1:])
    if is_the_only_unnamed and all(map(is_power_of_ten, cells)):
        ledger.warn(
            f"{quoted(' '.join(cell.text for cell in cells))} ({first.place}) has no name, and is read as an inertia. "
            "If those are factors, write 'Factor' before them; if not, give the row a name."
        )
