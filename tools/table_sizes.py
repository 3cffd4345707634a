"""Time and peak memory of ``load``, from a file on disk to its driveline."""

import csv
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import vibrolab as vl

from . import peers

Rows = list[list[Any]]
HEADER = ["Name", "Inertia [kg m2]", "Stiffness [MN m/rad]"]


def plain(size: int) -> Rows:
    rows: Rows = [[f"Mass {i}", 1 + i / 8, 2 + i / 16] for i in range(size)]
    rows[-1].pop()
    return [HEADER, *rows]


def makers(size: int) -> Rows:
    """Each shaft on a row of its own, with a remark on every row that must be judged."""
    rows: Rows = [["Test rig"], [], [*HEADER, "Remarks"]]
    for i in range(size // 2):
        rows += [[f"Shaft {i}", "", 2 + i / 16, f"drawing {i}"], [f"Mass {i}", 1 + i / 8, "", f"{i} off"]]
    del rows[3]
    return rows


def write_csv(rows: Rows, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)


def write_xlsx(rows: Rows, path: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    book.save(path)


def write_xls(rows: Rows, path: Path) -> None:
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(path)


def write_ods(rows: Rows, path: Path) -> None:
    import odfdo

    sheet = odfdo.Table("Data")
    sheet.set_values(rows)
    book = odfdo.Document("spreadsheet")
    book.body.clear()
    book.body.append(sheet)
    book.save(path)


CASES: dict[str, tuple[Callable[[int], Rows], Callable[[Rows, Path], None]]] = {
    "plain.csv": (plain, write_csv),
    "remarks.csv": (makers, write_csv),
    "plain.xlsx": (plain, write_xlsx),
    "plain.xls": (plain, write_xls),
    "plain.ods": (plain, write_ods),
}


def growth() -> list[dict[str, Any]]:
    results = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, (make, write) in CASES.items():
            for size in (1000, 10_000):
                write(make(size), path := Path(folder, name))
                seconds, _ = peers.timed(vl.load, lambda: path, repeat=3)
                tracemalloc.start()
                vl.load(path)
                megabytes = tracemalloc.get_traced_memory()[1] / 1e6
                tracemalloc.stop()
                results.append({"file": name, "rows": size, "seconds": seconds, "megabytes": megabytes})
    return results
