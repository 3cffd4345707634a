"""From a file's sheets to its driveline, step by step, with every cell accounted for."""

import re
from dataclasses import dataclass

from ...models.driveline import Driveline
from ...models.errors import ModelError
from ...models.frozen import store
from ...models.origin import Figure, Origin
from ..text import located
from .choosing import Found, choose
from .delimited import check_cutting
from .entries import Entry
from .joining import join
from .layout import Block
from .ledger import Ledger
from .links import Network, in_one_list, in_two_lists
from .records import Record, decimal_mark, entries_of, records_of
from .remarks import Facts, check_section_titles, judge, remarks_on
from .selection import Selection, cells_of, select
from .sheet import Cell, Sheet, folded
from .speeds import reference_speed, settle_speeds
from .unread import account_for_columns, check_names

MOST_LISTED = 40  # addresses of harmless cells


@dataclass
class _List:
    block: Block
    selection: Selection
    entries: list[list[Entry]]


def to_driveline(sheets: list[Sheet], ledger: Ledger, *, decimal: str | None, file_name: str, title: str) -> Driveline:
    """The driveline that the sheets describe. With no ``decimal`` mark, their numbers must show which they have."""
    with located(file_name):
        sheets = [ledger.choices.without_passed(sheet) for sheet in sheets]
        found = choose(sheets, ledger)
    source = f"{file_name}, sheet {found[0].sheet.name!r}" if len(found) == 1 and found[0].sheet.name else file_name
    with located(source):
        lists = _lists(found, ledger)
        decimal = decimal or decimal_mark([row for one in lists for row in one.entries], found[0].sheet)
        records = {id(one): records_of(one.block, one.selection, one.entries, decimal, ledger) for one in lists}
        inertias = [record for one in lists if one.block.header.has_inertias for record in records[id(one)]]
        shafts = [record for one in lists if not one.block.header.has_inertias for record in records[id(one)]]
        for one in lists:
            check_names(records[id(one)], one.selection, ledger)
        _account_for_the_rest(sheets, found, lists, inertias, ledger)
        ledger.choices.require_found(ledger.offers)
        try:
            network = _network(inertias, shafts, ledger)
            driveline, figures = join(network, reference_speed(inertias + shafts, ledger), title, ledger)
        except ModelError as error:  # what was not read often says why the rest does not fit together
            raise ModelError(" Also: ".join([str(error), *ledger.warnings()[:3]])) from None
    store(driveline, origin=_origin(source, figures, ledger))
    return driveline


def _lists(found: list[Found], ledger: Ledger) -> list[_List]:
    chosen = []
    for place in found:
        check_cutting(place.sheet, place.blocks)
        chosen += [(block, select(block, ledger)) for block in place.blocks]
    ledger.choices.used -= _keys_of_empty_columns([block for block, _ in chosen])
    ledger.choices.require_found(ledger.offers, remarks_too=False)
    return [_List(block, selection, entries_of(block, selection, ledger)) for block, selection in chosen]


def _keys_of_empty_columns(blocks: list[Block]) -> set[str]:
    """A letter names a column even where nothing stands. One that is passed over has been emptied on purpose."""
    named = [(c, block) for block in blocks for c in block.header.columns if c.settled and c.role != "passed"]
    filled = {column.key for column, block in named if column.cells or cells_of(column, block)}
    return {column.key for column, _ in named} - filled


def _account_for_the_rest(
    sheets: list[Sheet], found: list[Found], lists: list[_List], inertias: list[Record], ledger: Ledger
) -> None:
    on_rows: dict[Cell, str] = {}
    for one in lists:
        on_rows |= account_for_columns(one.block, one.selection, ledger)
        check_section_titles(one.block, one.selection.naming, ledger)
    settle_speeds(inertias, ledger)
    speeds = {abs(record.values["speed"]) for record in inertias if "speed" in record.values}
    columns = [column for one in lists for column in one.selection.numbers]
    blocks = {place.sheet.name: place.blocks for place in found}
    remarks = [remark for sheet in sheets for remark in remarks_on(sheet, blocks.get(sheet.name, []), on_rows, ledger)]
    names = {word for record in inertias for word in re.findall(r"[^\W\d]{4,}", folded(record.label))}
    judge(remarks, Facts(columns, len(speeds) > 1, names), ledger)


def _network(inertias: list[Record], shafts: list[Record], ledger: Ledger) -> Network:
    if not shafts:
        return in_one_list(inertias, ledger)
    first_rpm = next((record.values["rpm"] for record in inertias if "rpm" in record.values), None)
    for record in shafts:
        if "rpm" in record.values and first_rpm:
            record.values["speed"] = record.values["rpm"] / first_rpm
    return in_two_lists(inertias, shafts, ledger)


def _origin(source: str, figures: list[Figure], ledger: Ledger) -> Origin:
    columns = [(offer.shown, offer.read_as) for offer in ledger.offers.values() if offer.is_column]
    harmless = sorted(ledger.harmless, key=lambda cell: (cell.sheet, cell.row, cell.column))
    addresses = ", ".join(cell.address + cell.of_sheet for cell in harmless[:MOST_LISTED])
    if len(harmless) > MOST_LISTED:
        addresses += f" and {len(harmless) - MOST_LISTED} more"
    warnings = tuple(f"{source}: {warning}" for warning in ledger.warnings())
    return Origin(source, warnings, tuple(columns), tuple(figures), addresses)
