"""Every cell that nothing has read: titles, footnotes, remarks on a row, whatever else is on the sheet.

One that plainly changes the model stops the load. One that might gives a warning. The rest is harmless.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...models.errors import ModelError
from . import phrases
from . import vocabulary as words
from .choices import Columns, to_type
from .factors import Factor, factors_in
from .header import MAIN, Column, is_number
from .headings import SPRINGS
from .layout import Block
from .ledger import Ledger, Offer
from .prose import strange_words
from .selection import with_unit
from .sheet import Cell, Sheet, folded, plain, quoted
from .unit_names import INCH_POUND, units_in

LONGEST = 1000  # characters that are searched; a longer remark is reported whatever it says
# The strange words that make a statement: of a remark that names a part or a quantity, and of one that does not.
STATEMENT = {"title": (3, 6), "below": (2, 3), "row": (3, 4), "reference": (4, 5), "elsewhere": (3, math.inf)}


@dataclass(frozen=True)
class Facts:
    """What was read, for the remarks to be held against."""

    columns: list[Column]
    is_geared: bool
    names: set[str]  # the words in the names of the inertias

    @property
    def is_referred(self) -> bool:
        return any(column.heading.referred is not None for column in self.columns)

    def having(self, *kinds: str) -> list[Column]:
        return [column for column in self.columns if column.heading.kind in kinds]


@dataclass(frozen=True)
class Remark:
    """``where`` is "title", "below", "results" or "elsewhere" (on another sheet); or, beside a row of data, "row"
    or "reference" (in a column of drawing numbers or the like).
    """

    cells: list[Cell]
    where: str
    is_comment: bool = False

    @property
    def text(self) -> str:
        return " ".join(cell.text for cell in self.cells)

    @property
    def place(self) -> str:
        first, last = self.cells[0], self.cells[-1]
        if self.is_comment:
            return f"comment at {first.address}{first.of_sheet}"
        if len(self.cells) == 1:
            return first.place
        if first.row != last.row:
            return f"rows {first.row}-{last.row}{first.of_sheet}"
        return f"row {first.row}{first.of_sheet}"

    @property
    def addresses(self) -> str:
        first, last = self.cells[0], self.cells[-1]
        if self.is_comment:
            return f"the comment or text box at {first.place}"
        return first.place if first is last else f"cells {first.address} to {last.address}{first.of_sheet}"


def remarks_on(sheet: Sheet, blocks: list[Block], on_rows: dict[Cell, str], ledger: Ledger) -> Iterator[Remark]:
    """The open cells of a sheet. Outside the lists a row is one remark, since a comma may have cut a sentence."""
    inside = {cell for block in blocks for row in block.rows for cell in row.cells.values()}
    inside |= {cell for block in blocks for column in block.header.columns for cell in column.cells}
    top = min((cell.row for block in blocks for row in block.rows[:1] for cell in row.cells.values()), default=0)
    in_results = had_figures = False
    previous = 0
    for row in sheet.rows:
        cells = [cell for cell in row.cells.values() if ledger.is_open(cell) and not cell.is_blank]
        if row.number > previous + 1 and had_figures:
            in_results = had_figures = False
        previous = row.number
        if not cells:
            continue
        if not blocks:
            yield Remark(cells, "elsewhere")
        elif not inside.isdisjoint(row.cells.values()):
            in_results = False
            yield from (Remark([cell], on_rows.get(cell, "row" if row.number >= top else "title")) for cell in cells)
        else:
            in_results = in_results or bool(re.search(words.RESULTS, folded(cells[0].text[:200])))
            had_figures = in_results and (had_figures or any(map(is_number, cells)))
            yield Remark(cells, "results" if in_results else "title" if row.number < top else "below")
    yield from (Remark([note], "row" if blocks else "elsewhere", is_comment=True) for note in sheet.notes)


def judge(remarks: list[Remark], facts: Facts, ledger: Ledger) -> None:
    doubtful: list[Remark] = []
    speeds = _speeds_that_differ(remarks, facts)
    for remark in remarks:
        if ledger.choices.passes(remark.text) or any(ledger.choices.passes(cell.text) for cell in remark.cells):
            ledger.pass_over(remark.cells)
            continue
        text = plain(remark.text[:LONGEST])
        cure = _plain_change(text, remark, facts)
        if cure is not None and cure.columns:
            _stop(remark, cure, ledger)
        elif cure is None and (remark in speeds or _might_matter(text, remark, facts)):
            _add(remark, doubtful)
        else:
            ledger.pass_over(remark.cells)
    for remark in doubtful:
        ledger.claim(remark.cells)
        ledger.warn(
            f"{quoted(remark.text, 200)} ({remark.addresses}) is not read. If it changes the model, put that into the "
            f"table; if not, pass it over with {to_type({remark.place: None})}.",
            kind="remarks that are not read",
            offer=_offer(remark),
        )


def _offer(remark: Remark) -> Offer:
    return Offer(remark.place, f"{remark.place}: {quoted(remark.text, 40)}", is_column=False)


def _add(remark: Remark, doubtful: list[Remark]) -> None:
    """Rows of figures that follow each other are one thing: another table, say."""
    last = doubtful[-1] if doubtful else None
    follows = last is not None and last.where == remark.where != "row" and last.cells[-1].row + 1 == remark.cells[0].row
    if last and follows and sum(map(is_number, remark.cells)) > 1:
        last.cells.extend(remark.cells)
    else:
        doubtful.append(replace(remark, cells=list(remark.cells)))


@dataclass(frozen=True)
class _Cure:
    """What a remark says, and the ``columns=`` that would follow it. That is empty if the user has settled it."""

    says: str
    columns: Columns


def _stop(remark: Remark, cure: _Cure, ledger: Ledger) -> None:
    message = (
        f"{quoted(remark.text, 200)} ({remark.addresses}). If that holds for the table, say so with "
        f"{to_type(cure.columns)}; if not, pass it over with {to_type({remark.place: None})}."
    )
    ledger.offer(_offer(remark))
    if remark.where != "elsewhere":
        raise ModelError(f"row {remark.cells[0].row} {cure.says}: {message}")
    ledger.warn(f"Another sheet {cure.says}: {message}", kind="remarks on other sheets")


def _plain_change(text: str, remark: Remark, facts: Facts) -> _Cure | None:
    if not re.search("[^\\d\\s.,eE+-]", text):
        return None
    cures = [_unit(text, facts), _factor(text, remark, facts), _flywheel_effect(text, facts), _referred(text, facts)]
    found = [cure for cure in cures if cure is not None]
    return next((cure for cure in found if cure.columns), found[0] if found else None)


def _unit(text: str, facts: Facts) -> _Cure | None:
    """A unit for a column whose heading has none. One that follows a figure is that figure's own."""
    factors = factors_in(text)
    cure = {}
    mentioned = []
    for unit in units_in(text):
        factor = next((factor for factor in factors if not text[factor.end : unit.start].strip(" [(·*")), None)
        factor = factor if factor and factor.end <= unit.start else None
        if not factor and re.search(r"\d ?$", text[: unit.start]):
            continue
        written = text[factor.start : unit.end].lstrip("x×* ") if factor else unit.text
        for column in facts.having(unit.kind):
            if (unit.size != 1 or factor) and (column.unit_settled or not column.heading.unit):
                mentioned.append(unit.text)
                if not column.unit_settled:
                    cure[column.key] = with_unit(column, written)
    if mentioned:
        return _Cure(f"mentions the unit {mentioned[0]!r}, but the heading has none, which means SI", cure)
    bare = [column for column in facts.having("inertia", *SPRINGS) if column.unit_settled or not column.heading.unit]
    if bare and re.search(phrases.OTHER_SYSTEMS, folded(text)) and not re.search(phrases.CONVERTED, folded(text)):
        cure = {c.key: with_unit(c, INCH_POUND[c.heading.kind]) for c in bare if not c.unit_settled}
        return _Cure("names other units than SI, but the headings have none", cure)
    return None


def _mentioned(text: str, facts: Facts) -> list[Column]:
    patterns = {kind: f"{names}|{words.OTHER_QUANTITIES[kind]}" for kind, names in words.PLAIN_QUANTITIES.items()}
    kinds = [kind for kind, pattern in patterns.items() if re.search(rf"\b(?:{pattern})\b", folded(text))]
    named = [c for c in facts.columns if c.heading.is_symbol and re.search(rf"\b{re.escape(c.text[0])}\b", text)]
    return facts.having(*kinds, *(unit.kind for unit in units_in(text))) or named


def _factor(text: str, remark: Remark, facts: Facts) -> _Cure | None:
    for factor in factors_in(text):
        marked = [column for column in facts.columns if column.heading.marked and text.startswith(("*", "†", "(", "^"))]
        columns = _mentioned(text, facts) or marked
        if remark.where == "row" or not _is_meant_to_scale(factor, text, bool(columns)) or factor.size is None:
            continue
        if any(column.unit_settled for column in columns or facts.having(*MAIN)):
            return _Cure("", {})
        columns = columns or facts.having(*SPRINGS)
        if any(math.isclose(factor.size, size) for c in columns for size in (c.heading.size, c.heading.factor)):
            return None  # it may only explain the heading, or may come on top of it
        size = 1 / factor.size if re.search("divide", folded(text)) else factor.size
        cure = {column.key: with_unit(_times(column, size)) for column in columns}
        return _Cure("gives a factor that no heading has", cure) if cure else None
    return None


def _times(column: Column, size: float) -> Column:
    return replace(column, heading=replace(column.heading, factor=column.heading.factor * size))


def _is_meant_to_scale(factor: Factor, text: str, names_a_column: bool) -> bool:
    """Not so "rated 1000 kW" or "drawing E12"."""
    could_be_anything = re.fullmatch(r"[\d.,' ]+|[eE]\d+", factor.text)
    if could_be_anything:
        return bool(re.search("multipl|divide", folded(text)))
    stands_alone = not re.search(r"[^\W\d]{2}", text[: factor.start] + text[factor.end :])
    return stands_alone or names_a_column or bool(re.search(phrases.SCALING, folded(text)))


def _flywheel_effect(text: str, facts: Facts) -> _Cure | None:
    columns = facts.having("inertia")
    if not re.search(rf"(?<![a-z])(?:{words.FLYWHEEL_EFFECT})(?!\d)", folded(text)):
        return None
    if all(column.settled or column.heading.gd2 for column in columns):
        return _Cure("", {})
    if re.search(phrases.CONVERTED, folded(text)):
        return None
    cure = {c.key: with_unit(replace(c, heading=replace(c.heading, gd2=True))) for c in columns}
    return _Cure("speaks of GD², which is four times the inertia", cure)


def _referred(text: str, facts: Facts) -> _Cure | None:
    text = folded(text)
    found = re.search(phrases.REFERRING, text)
    if not found or not facts.is_geared:
        return None
    columns = facts.having("inertia", *SPRINGS, "damping")
    is_denied = re.search(phrases.DENIED, text)
    is_of_speeds = re.search(r"(?:speeds?|ratios?)(?: \w+)? $", text[: found.start()])
    open_columns = [column for column in columns if not column.settled and column.heading.referred is None]
    if is_denied or is_of_speeds:
        return None if facts.is_referred or re.search(r"\d", text) else _Cure("", {})
    cure = {c.key: with_unit(replace(c, heading=replace(c.heading, referred=""))) for c in open_columns}
    return _Cure("says that values are referred to one speed, but the headings do not", cure)


def _speeds_that_differ(remarks: list[Remark], facts: Facts) -> list[Remark]:
    """Two running speeds in the titles suggest a gear that the table does not have."""
    if facts.is_geared or facts.is_referred:
        return []
    speeds = {}
    for remark in remarks:
        text = folded(remark.text[:LONGEST]) if remark.where in ("title", "below") else ""
        if re.search(words.REFERRED, text) and not re.search(phrases.DENIED, text):
            return []
        if not re.search(r"idle|\bmin\b(?<!/min)|max|barred|over|range|critical|trip", text):
            for speed in re.findall(rf"(\d[\d.,]*) ?(?:{words.RPM})", text):
                speeds[speed] = remark
    return list(speeds.values()) if len(speeds) > 1 else []


def _might_matter(text: str, remark: Remark, facts: Facts) -> bool:
    if remark.where == "elsewhere":
        has_ratio = re.search(phrases.TELLING, folded(text)) and _has_open_figure(folded(text), remark)
        if (has_ratio and not facts.is_geared) or _is_a_statement(text, remark, facts):
            return True
        # Its figures are another sheet's business, but its sentences may speak of this one.
        sentences = [cell for cell in remark.cells if len(re.findall(r"[^\W\d]{2,}", cell.text[:LONGEST])) > 2]
        return any(_might_matter(plain(c.text[:LONGEST]), Remark([c], "title"), facts) for c in sentences)
    if re.fullmatch(words.FACTOR_ROW, folded(text).rstrip(":")):
        return False  # the label of a row of the header
    if len(remark.text) > LONGEST or any(cell.fault.startswith("the error") for cell in remark.cells):
        return True
    for unit in reversed(units_in(text)):
        columns = facts.having(unit.kind)
        agrees = any(math.isclose(unit.size, c.heading.unit.size if c.heading.unit else 1) for c in columns)
        if (columns and not agrees) or re.search(r"\d ?$", text[: unit.start]):
            return remark.where != "results"
        text = text[: unit.start] + text[unit.end :]
    has_marks = any(column.heading.marked for column in facts.columns)
    if _tells(folded(text), remark, facts) or (has_marks and re.match(phrases.FOOTNOTE, text)):
        return True
    if _is_a_statement(text, remark, facts):
        return True
    return remark.where not in ("results", "reference") and _has_open_figure(folded(text), remark)


def _is_a_statement(text: str, remark: Remark, facts: Facts) -> bool:
    """Whether it says something that the reader cannot follow. A title may say more than a note and still be none."""
    if remark.where == "results":
        return False
    count = strange_words(text, facts.names, capitals_too=remark.where == "below")
    if remark.where == "title" and remark.cells[0].row == 1:
        count -= 1
    names_a_part = not facts.names.isdisjoint(re.findall(r"\w+", folded(text)))
    of_the_table, of_anything = STATEMENT[remark.where]
    return count >= (of_the_table if names_a_part or _mentioned(text, facts) else of_anything)


def _tells(text: str, remark: Remark, facts: Facts) -> bool:
    """Whether it speaks of the model in words. A gear is no news where the table has speeds."""
    # Referred values are news to a table with speeds, and two speeds are news to one without.
    news = rf"\b(?:{words.REFERRED}|equivalent)" if facts.is_geared else phrases.OF_TWO_SPEEDS
    if not facts.is_referred and re.search(news, text):
        return True
    text = re.sub(phrases.INNOCENT, "", text)
    if not re.search(r"\d", text):
        text = re.sub(r"reduction gear\w*|geared", "", text)
    if facts.is_referred or (facts.is_geared and not re.search(r"\d", text)):
        text = re.sub(r"ratios?|reduction|meshes", "", text)
    if facts.having("flexibility"):
        text = re.sub(r"flexibilit\w+|complian\w+", "", text)
    has_no_unit = any(not column.heading.unit for column in facts.having(*MAIN))
    is_gd2 = any(column.heading.gd2 for column in facts.columns)
    if re.search(phrases.TELLING, text) or (has_no_unit and re.search(phrases.OTHER_SYSTEMS, text)):
        return True
    if not is_gd2 and re.search(rf"\b(?:{words.FLYWHEEL_EFFECT})", text):
        return True
    names_a_part = not facts.names.isdisjoint(re.findall(r"\w+", text))
    is_of_the_table = _mentioned(text, facts) or re.search(phrases.OF_THE_TABLE, text)
    if remark.where in ("row", "reference") or is_of_the_table:
        return bool(re.search(f"{phrases.TELLING_OF_A_PART}|{phrases.UNIT_IN_WORDS}", text))
    return names_a_part and remark.where == "below" and bool(re.search(phrases.TELLING_OF_A_PART, text))


def _has_open_figure(text: str, remark: Remark) -> bool:
    """Whether a figure is left once dates, drawing numbers and (outside the rows) ratings are set aside."""
    if re.search(r"(?<!\d\d)\d ?: ?[1-9]|\d ?: ?1\b|\d ?%|= ?\d", re.sub(phrases.DATE, "", text)):
        return True
    for pattern in (phrases.DATE, phrases.IDENTIFIER, phrases.CODE):
        text = re.sub(pattern, " ", text)
    if remark.where != "row":
        text = re.sub(rf"{phrases.RATING}|[\d.,]+(?: ?(?:-|to|\.\.+) ?[\d.,]+)? ?(?:{words.RPM})", " ", text)
        if len(remark.cells) > 1 and re.search(phrases.RATING_LABEL, folded(remark.cells[0].text)):
            return False
    if not re.search(r"\d", text):
        return False
    if remark.where != "title":
        return True
    # A whole number in a title names something: "Generator set 4711".
    is_a_setting = len(remark.cells) > 1 and any(map(is_number, remark.cells))
    return is_a_setting or bool(re.search(r"\d[.,]\d|\b10{3,}\b|\^|[x×] ?\d|\d ?[x×]", text))


def check_section_titles(block: Block, naming: list[Column], ledger: Ledger) -> None:
    """A row with a name and nothing else is the title of a section, or an inertia whose figures are missing."""
    if not block.rows:
        return
    names = [cell.text for row in block.rows for column in naming if (cell := row.filled(column.index))]
    names_are_capitals = all(name.upper() == name for name in names)
    numbered = [c.index for c in block.header.columns if all(is_number(row.filled(c.index)) for row in block.rows)]
    for row in block.titles:
        text = " ".join(cell.text for cell in row.cells.values() if not cell.is_blank)
        if any(is_number(row.filled(index)) for index in numbered):
            raise ModelError(f"{row.place} ({text!r}): The inertia is missing. Write 0 for a junction that has none.")
        stands_out = (text.isupper() and not names_are_capitals) or not text[0].isalnum() or text.endswith(":")
        is_title = re.search(r"(?:side|seite|section|system|part|end|line|train|group|unit|set)\b", folded(text))
        is_first = row.number < block.rows[0].number
        if stands_out or is_title or is_first or row.width_of(row.first) > 1 or ledger.choices.passes(text):
            continue
        ledger.claim(row.cells.values())
        ledger.warn(
            f"{quoted(text)} ({row.first.place}) has no figures, and is taken for a title. If it is a part, fill them "
            f"in; if not, pass it over with {to_type({row.place: None})}.",
            kind="rows with no figures",
            offer=Offer(row.place, f"{row.place}: {quoted(text, 40)}", is_column=False),
        )
