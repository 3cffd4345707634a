"""A workbook is read as a spreadsheet program shows it. Each case is written in all three formats."""

import io
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font
from tables_by_hand import HEADER, NAMES, J, K, assert_frequencies, omegas, suggestions, told

import vibrolab as vl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@dataclass
class Styled:
    """A ``value`` that is a tuple is a text whose middle part is raised; or struck out, if the cell is ``corrected``."""

    value: object
    unit: str = ""
    millions: bool = False
    struck: bool = False
    down: int = 1
    corrected: bool = False

    @property
    def format(self):
        return "0.00" + ",," * self.millions + (f' "{self.unit}"' if self.unit else "")


def cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell is not None:
                yield r, c, cell if isinstance(cell, Styled) else Styled(cell)


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(sheets, hidden):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for r, c, cell in cells(rows):
            value = cell.value
            if isinstance(value, tuple):
                font = InlineFont(strike=True) if cell.corrected else InlineFont(vertAlign="superscript")
                value = CellRichText(value[0], TextBlock(font, value[1]), value[2])
            written = sheet.cell(r + 1, c + 1, value)
            written.number_format, written.font = cell.format, Font(strike=cell.struck)
            sheet.row_dimensions[r + 1].hidden = r + 1 in hidden
            if cell.down > 1:
                sheet.merge_cells(start_row=r + 1, end_row=r + cell.down, start_column=c + 1, end_column=c + 1)
    return saved(book)


def xls(sheets, hidden):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for r, c, cell in cells(rows):
            style = xlwt.easyxf(f"font: struck_out {cell.struck}", cell.format)
            if isinstance(cell.value, tuple):
                middle = "struck_out on" if cell.corrected else "escapement superscript"
                fonts = [xlwt.easyfont(font) for font in ("escapement none", middle, "escapement none")]
                sheet.write_rich_text(r, c, list(zip(cell.value, fonts)))
            elif cell.value == "#N/A":
                sheet.row(r).set_cell_error(c, "#N/A!")
            elif cell.down > 1:
                sheet.write_merge(r, r + cell.down - 1, c, c, cell.value, style)
            else:
                sheet.write(r, c, cell.value, style)
            sheet.row(r).hidden = r + 1 in hidden
    return saved(book)


def ods(sheets, hidden):
    """Written out by hand, after the OpenDocument standard."""
    styles = [
        '<style:style style:name="up"><style:text-properties style:text-position="super 58%"/></style:style>',
        '<style:style style:name="out"><style:text-properties style:text-line-through-style="solid"/></style:style>',
        '<style:style style:name="unseen"><style:table-properties table:display="false"/></style:style>',
    ]

    def written(cell):
        if cell is None:
            return "<table:table-cell/>"
        cell, name = cell if isinstance(cell, Styled) else Styled(cell), f"s{len(styles)}"
        styles.append(
            f'<number:number-style style:name="n{name}"><number:number number:display-factor="{10 ** (6 * cell.millions)}"/>'
            f"<number:text> {cell.unit}</number:text></number:number-style>"
            f'<style:style style:name="{name}" style:data-style-name="n{name}"><style:text-properties '
            f'style:text-line-through-style="{"solid" if cell.struck else "none"}"/></style:style>'
        )
        kind, text = 'office:value-type="string"', escape(str(cell.value))
        if isinstance(cell.value, tuple):
            text = '{1}<text:span text:style-name="{0}">{2}</text:span>{3}'
            text = text.format("out" if cell.corrected else "up", *cell.value)
        elif not isinstance(cell.value, str):
            kind = f'office:value-type="float" office:value="{cell.value}"'
        return (
            f'<table:table-cell table:style-name="{name}" table:number-rows-spanned="{cell.down}" {kind}>'
            f"<text:p>{text}</text:p></table:table-cell>"
        )

    body = ""
    for name, rows in sheets.items():
        body += f'<table:table table:name="{name}" table:style-name="{"unseen" if name in hidden else "seen"}">'
        for number, row in enumerate(rows, 1):
            shown = "collapse" if number in hidden else "visible"
            body += f'<table:table-row table:visibility="{shown}">{"".join(map(written, row))}</table:table-row>'
        body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
        body += 'table:number-columns-repeated="1024"/></table:table-row></table:table>'
    spaces = {name: name for name in ("office", "style", "table", "text")} | {"number": "datastyle"}
    spaces = " ".join(f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in spaces.items())
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("styles.xml", f"<office:document-styles {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{''.join(styles)}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, load):
    def from_rows(rows, hidden=(), **options):
        sheets = rows if isinstance(rows, dict) else {"Data": rows}
        return load(request.param(sheets, hidden), f"t.{request.param.__name__}", **options)

    return from_rows


def table(heading="Stiffness [MN m/rad]", ks=(1.5, 2.1, 0.24), js=J):
    return [[*HEADER.split(",")[:2], heading], *map(list, zip(NAMES, js, [*ks, None]))]


@pytest.mark.parametrize(
    "rows",
    [
        table(),
        table("Stiffness", [Styled(k / 1e3, "kNm/rad") for k in K]),
        table("Stiffness", [Styled(k, "MNm/rad", millions=True) for k in K]),
        table(("Stiffness [10", "6", " Nm/rad]")),
        {"Cover": [["Torsional data"], ["Project 4711"]], "Data": table()},
        {"Masses": [row[:2] for row in table()], "Shafts": [["From", "To", "k"], *zip(NAMES, NAMES[1:], K)]},
    ],
)
def test_what_is_shown_is_read(book, rows):
    assert_frequencies(book(rows))


def test_a_merged_speed_holds_for_each_row(book):
    speeds = ["rpm", Styled(1800, down=2), None, Styled(900, down=2), None]
    rows = [[*row, speed] for row, speed in zip(table(ks=(1.5, None, 0.24)), speeds)]
    assert_frequencies(book(rows), omegas([J[0], J[1] + J[2] / 4, J[3] / 4], [K[0], K[2] / 4]))


@pytest.mark.parametrize("heading", ["Stiffness [MN m/rad]", "Stiffness [N m/rad]"])
def test_scaling_commas_go_by_the_heading_and_are_reported(book, heading):
    rows = table(heading, [Styled(k, millions=True) for k in K])
    model, said = told(book, rows)
    assert "number format" in said
    assert_frequencies(model)
    assert_frequencies(book(rows, columns=suggestions(said)[0]))


@pytest.mark.parametrize("how", ["hidden", "struck out"])
def test_a_row_that_is_hidden_or_struck_out_is_reported_and_can_be_passed_over(book, how):
    rows = table()
    rows.insert(3, [Styled(value, struck=how != "hidden") for value in ("Spacer", 3.3, 0.8)])
    hidden = [4] if how == "hidden" else []
    _, said = told(book, rows, hidden=hidden)
    assert f"'Spacer 3.3 0.8' (row 4) is {how}" in said
    assert_frequencies(book(rows, hidden, columns=suggestions(said)[0]))


def test_a_hidden_sheet_with_a_table_is_reported(book):
    sheets = {"Old": table(ks=(1, 1, 1)), "New": table()}
    model, said = told(book, sheets, hidden=["Old"])
    assert "hidden sheet 'Old'" in said
    assert_frequencies(model)
    assert_frequencies(book(sheets, ["Old"], sheet="New"))


@pytest.mark.parametrize("row", [["Crank", 0.35, "#N/A"], ["#N/A", "#N/A", "#N/A"]])
def test_an_error_value_is_no_comment(book, row):
    rows = table()
    rows[2] = row
    with pytest.raises(vl.ModelError, match="cell [BC]3.*error value #N/A"):
        book(rows)


def test_a_figure_that_was_struck_out_and_corrected_is_not_joined_to_the_new_one(book):
    model, said = told(book, table(js=[*J[:3], Styled(("2", "7", "1.5"), corrected=True)]))
    assert "cell B5 holds '7' struck out, and is read as '21.5'" in said
    assert_frequencies(model)


@pytest.mark.parametrize(
    "note", ["The last two turn slower, reduction 4.5:1", "Add 25 % for water", "The rotor is now 23.4"]
)
def test_a_note_on_another_sheet_is_reported(book, note):
    sheets = {"Data": table(), "Notes": [["Yard no. 88"], [note], ["Weight of the skid", 3.5]]}
    _, said = told(book, sheets)
    assert note in said and "skid" not in said and "cell A2 of Notes" in said and "Yard" not in said
    assert_frequencies(book(sheets, columns=suggestions(said)[0]))


def test_a_comment_on_a_cell_is_a_remark(load):
    workbook = openpyxl.load_workbook(io.BytesIO(xlsx({"Data": table()}, [])))
    workbook["Data"]["B5"].comment = Comment("add 25 % for water", "")
    _, said = told(load, saved(workbook), name="t.xlsx")
    assert "add 25 % for water" in said and "B5" in said
    assert_frequencies(load(saved(workbook), "t.xlsx", columns=suggestions(said)[0]))  # the cell under it stays


def test_a_text_box_that_is_anchored_to_the_page_is_a_remark(load):
    source = zipfile.ZipFile(io.BytesIO(ods({"Data": table("Stiffness")}, [])))
    box = """<table:shapes><draw:frame xmlns:draw="urn:oasis:names:tc:opendocument:xmlns:drawing:1.0"><draw:text-box>
        <text:p>Stiffness in MNm/rad</text:p></draw:text-box></draw:frame></table:shapes><table:table-row"""
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b"<table:table-row", box.encode(), 1))
    _, said = told(load, stream.getvalue(), name="t.ods")
    assert_frequencies(load(stream.getvalue(), "t.ods", columns=suggestions(said)[0]))


def test_a_formula_that_was_stored_as_zero_is_not_read_as_zero(load):
    source = zipfile.ZipFile(io.BytesIO(xlsx({"Data": table(js=[0.9, "=0.7/2", 7.8, 21.5])}, [])))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            content = source.read(name)
            for empty in (b"<v></v>", b"<v />", b"<v/>"):
                content = content.replace(empty, b"<v>0</v>")
            archive.writestr(name, content)
    with pytest.raises(vl.ModelError, match="cell B3.*0 stored in place of its value.*recalculate"):
        load(stream.getvalue(), "t.xlsx")


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_is_known_by_its_content_and_half_of_one_is_refused(load, write):
    content = write({"Data": table()}, [])
    assert_frequencies(load(content, "t.xls"))
    with pytest.raises(vl.ModelError, match="not a whole"):
        load(content[: len(content) // 2], f"t.{write.__name__}")
