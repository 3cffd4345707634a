import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from tables_by_hand import told

import vibrolab as vl

CLEAN = "Name,Inertia [kg m²],Stiffness [MN m/rad],Damping [N m s/rad]\nDämpfer,0.9,1.5,120\nCylinder 1,0.35,2.1,\nFlywheel,7.8,,\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = vl.Driveline(
    {"Dämpfer": 0.9, "Cylinder 1": 0.35, "Flywheel": 7.8},
    [vl.Shaft("Dämpfer", "Cylinder 1", 1.5e6, damping=120), vl.Shaft("Cylinder 1", "Flywheel", 2.1e6)],
)
POUND_INCH = 0.45359237 * 9.80665 * 0.0254
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_expected(model):
    assert model.names == EXPECTED.names
    for matrix in "MCK":
        assert_allclose(getattr(model.system(), matrix), getattr(EXPECTED.system(), matrix), rtol=1e-13)


WAYS = {
    "clean": CLEAN,
    "German Excel": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "German words": GERMAN.replace("Inertia", "Trägheitsmoment")
    .replace("Stiffness", "Steifigkeit")
    .replace("Damping", "Dämpfung"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "a stray byte": CLEAN.encode().replace("ä".encode(), b"\xe4"),
    "a row of dashes": CLEAN.replace("Dämpfer", ",-,-,-\nDämpfer"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + GERMAN,
    "upper case": CLEAN.split("\n")[0].upper() + CLEAN[CLEAN.index("\n") :],
    "title and gaps": "Engine 12, rev. B\n\n" + "".join(f",{line},\n,,,\n" for line in CLEAN.splitlines()),
    "quoted decimal commas": 'Name,J,k,c\nDämpfer,"0,9","1.500.000",120\nCylinder 1,"0,35","2,1e6",\nFlywheel,"7,8",,\n',
    "unit row": "Station,Remark,Moment of inertia,Torsional stiffness,Damping\n,,kgm2,[kNm/rad],Nms/rad\nDämpfer,a,0.9,1500,120\nCylinder 1,b,0.35,2 100,-\nFlywheel,c,7.8,-,-\n",
    "flexibility": "Mass no.,Name,J (kg·m²),Flexibility (µrad/Nm),Damping\n1,Dämpfer,0.9,0.66666666666666667,120\n2,Cylinder 1,0.35,0.47619047619047619\n3,Flywheel,7.8,0",
    "power of ten": CLEAN.replace("[MN m/rad]", "[×10⁶ Nm/rad]"),
    "snake case": "name,inertia_kgm2,stiffness_MNm_per_rad,damping" + CLEAN[CLEAN.index("\n") :],
    "units in cells": "Name,Inertia,Stiffness,Damping\nDämpfer,0.9,1.5 MNm/rad,120\nCylinder 1,0.35,2100 kNm/rad,\nFlywheel,7.8,,\n",
    "total and notes": CLEAN.replace("Cylinder 1", "# the engine\nCylinder 1") + "Total,9.05,,\nChecked in May\n",
    "aligned by spaces": "Name        Inertia [kg m2]  Stiffness [MNm/rad]  Damping\n---------\nDämpfer     0.9              1.5                  120\nCylinder 1  0.35             2.1\nFlywheel    7.8\n",
    "Markdown": "| Name | J | k | c |\n|---|---|---|---|\n| Dämpfer | 0.9 | 1.5e6 | 120 |\n| Cylinder 1 | 0.35 | 2.1E+06 | |\n| Flywheel | 7.8 | | |\n",
    "c is a stiffness in German": "Name;J;c [MNm/rad];k [Nms/rad]" + GERMAN[GERMAN.index("\n") :],
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_driveline(load, way):
    assert_expected(load(WAYS[way], "T.TXT"))


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1251", "Маховик"),
        ("cp1250", "Wał pośredni"),
        ("cp850", "Dämpfer"),
        ("cp932", "フライホイール表"),
        ("cp949", "플라이휠"),
    ],
)
def test_another_code_page_is_named_in_a_warning_or_given(load, page, name):
    table = f"Name;J;k\n{name};1;2\nb;3;\n".encode(page)
    with pytest.warns(UserWarning, match=page):
        assert load(table).names == load(table, encoding=page).names == (name, "b")


@pytest.mark.parametrize(("page", "name"), [("cp1252", "Piñón n.º 1"), ("cp1252", "PINHÃO"), ("cp1254", "Dişli çarkı")])
def test_latin_text_is_not_taken_for_another_alphabet(load, page, name):
    model, _ = told(load, f"Name;J [kg·m²];k\n{name};1;2\nb;3;\n".encode(page))
    assert model.inertias[name.encode(page).decode("cp1252")] == 1


@pytest.mark.parametrize(
    ("column", "unit", "size"),
    [
        ("Inertia", "lbf-in-s^2", POUND_INCH), ("Inertia", "lb·ft²", 0.0421401100938), ("Inertia", "lb in2", 2.926396534e-4),
        ("Inertia", "in-lb-sec2", POUND_INCH), ("Inertia", "kg*cm**2", 1e-4), ("Inertia", "N m s²", 1), ("Inertia", "slug ft2", 1.3558179483),
        ("Inertia", "t.m2", 1e3), ("Inertia", "kgf cm s2", 0.0980665),
        ("Stiffness", "Nm/deg", 180 / np.pi), ("Stiffness", "N·m/°", 180 / np.pi), ("Stiffness", "lbf-in/rad", POUND_INCH),
        ("Stiffness", "ft-lb/deg", 12 * POUND_INCH * 180 / np.pi), ("Stiffness", "mNm/rad", 1e-3), ("Stiffness", "MNm/rad", 1e6),
        ("Stiffness", "N mm/rad", 1e-3), ("Stiffness", "kN m rad⁻¹", 1e3), ("Stiffness", "GNm/rad", 1e9), ("Stiffness", "Nm/mrad", 1e3),
        ("Flexibility", "µrad/Nm", 1e6), ("Flexibility", "rad/(MN·m)", 1e6), ("Flexibility", "rad/mNm", 1e-3), ("Flexibility", "1e-9 rad/Nm", 1e9),
    ],
)  # fmt: skip
def test_units(load, column, unit, size):
    header = f"Inertia [{unit}];k [Nm/rad]" if column == "Inertia" else f"J [kg m2];{column} ({unit})"
    model = load(f"{header}\n1;1\n1;\n")
    assert (model.inertias["I1"] if column == "Inertia" else model.shafts[0].stiffness) == pytest.approx(size, rel=1e-9)


def test_gears_branches_and_the_ground(load):
    table = "Name,Inertia,Stiffness,To,Speed ratio\nengine,1,50,,1\nhub,2,,,1\nwheel,3,70,,0.5\npump,4,20,Ground,2\nfan,5,30,hub,1\n"
    shafts = [
        vl.Shaft("engine", "hub", 50),
        vl.Shaft("wheel", "x", 70),
        vl.Shaft("pump", "ground", 20),
        vl.Shaft("fan", "hub", 30),
    ]
    gears = [vl.Gear("hub", "wheel", 2), vl.Gear("x", "pump", 0.25)]
    expected = vl.Driveline({"engine": 1, "hub": 2, "wheel": 3, "pump": 4, "fan": 5, "x": 0}, shafts, gears=gears)
    assert_allclose(vl.frequencies(load(table)), vl.frequencies(expected), rtol=1e-13)
    assert load(table).speeds()["pump"] == 2


def test_a_column_that_might_matter_is_not_passed_over_in_silence(load):
    with pytest.warns(UserWarning, match="'Shaft inertia' is not read"):
        load("Name,J,k,Shaft inertia\na,1,2,0.1\nb,1,,")


def test_the_template_is_a_geared_driveline():
    from vibrolab.reporting.form import TEMPLATE

    assert vl.load(TEMPLATE).speeds()["Pump"] == pytest.approx(0.4)


@given(
    st.lists(st.integers(1, 10**9), min_size=3, max_size=3),
    st.integers(0, 4),
    st.sampled_from(",."),
    st.sampled_from(["", " ", "'", None]),
)
def test_numbers_are_read_right_or_refused(tmp_path_factory, digits, places, mark, group):
    group = {",": ".", ".": ","}[mark] if group is None else group
    a, b, c = (f"{n / 10**places:,.{places}f}".translate({44: group, 46: mark}) for n in digits)
    (path := tmp_path_factory.mktemp("numbers") / "t.csv").write_text(f"J;k\n{a};{b}\n{c};\n")
    try:
        model = vl.load(path)
    except vl.ModelError as error:
        assert "ambiguous" in str(error)
        model = vl.load(path, decimal=mark)
    assert [model.inertias["I1"], model.shafts[0].stiffness, model.inertias["I2"]] == [n / 10**places for n in digits]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Name;J;k\na;2;1,250\nb;3;", "row 2.*'1,250' is ambiguous.*decimal="),
        ("Name\tJ\tk\na\t2\t1.250\nb\t3\t", "ambiguous"),
        ("Name;J;k\na;2.5;1,5\nb;3;", "decimal point but"),
        ("Name,J,k\na,2,5,100\nb,3,", "row 2.*more cells"),
        ("Name,J,k\na,1,5\nb,2,\nc,3,5\nd,1,", r"row 3 \('b'\).*gap"),
        (CLEAN.replace("1.5", ""), r"row 2 \('Dämpfer'\).*gap"),
        (CLEAN.replace("2.1", "0"), "row 3.*gap"),
        (CLEAN.replace("7.8,", "7.8,3"), "row 4.*leads nowhere"),
        (CLEAN.replace("0.35", ""), "row 3.*inertia is missing"),
        (CLEAN.replace("0.35", "-0.35"), "row 3.*negative"),
        (CLEAN.replace("0.35", "O.35"), "row 3.*'O.35'"),
        (CLEAN.replace("0.35", "0.35-0.40"), "row 3.*not a number"),
        ("Name,J,k,To\na,1,2,b\nb,1,2,\nb,1,,", "used twice"),
        (CLEAN.replace("Cylinder 1", '"Cylinder 1'), "quotation mark"),
        (CLEAN.replace("MN m/rad", "furlong"), "Unknown unit 'furlong'"),
        (CLEAN.replace("MN m/rad", "N/m"), "Unknown unit 'N/m'"),
        (CLEAN.replace("kg m²", "kg/m²"), "Unknown unit"),
        (CLEAN.lower(), "meganewtons or millinewtons"),
        (
            CLEAN.replace("Stiffness [MN m/rad]", "Stiffness x 1e-6 [Nm/rad]"),
            "must be multiplied by it, or that they were",
        ),
        ("All stiffnesses in MNm/rad\nName,J,k\na,1,2\nb,1,", "mentions the unit 'MNm/rad'"),
        ("Name,J,k,Note\na,1,2,k in MNm/rad\nb,1,,", "row 2 mentions the unit 'MNm/rad'"),
        ("Name,J,k,To\na,1,2,\nb,1,,end\nc,tbd,tbd,a", "row 4.*'tbd'"),
        ("Name,J,k,Gear ratio\na,1,2,3\nb,1,,", "suggests gears"),
        ("Name,J,k,Stiffness\na,1,2,3\nb,1,,", "Both 'k' and 'Stiffness'"),
        ("Name,J,k,To\na,1,2,bb\nb,1,,", "Did you mean 'b'"),
        ("Name,J,k,Relative speed\na,1,,1\nb,1,5,2\nc,1,,", "row 4.*could be 1 or 2"),
        ("Name,J,k\n", "no rows"),
        ("", "empty"),
        ("a " * 60_000, "line is longer"),
        ("x,y\n1,2", "No header row"),
        ("J,k\n" + "1,1\n" * 200_001, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_could_be_misread_is_refused_with_its_cause(load, table, message):
    with pytest.raises(vl.ModelError, match=f"^t.csv: .*{message}"):
        load(table)


ROWS = [
    ["Name", "Inertia [lbf-in-s^2]", "Stiffness [lbf-in/rad]", "Damping [Nms/rad]"],
    ["Dämpfer", 0.9 / POUND_INCH, 1.5e6 / POUND_INCH, "120"],
]
ROWS += [["Cylinder 1", 0.35 / POUND_INCH, 2.1e6 / POUND_INCH], ["Flywheel", 7.8 / POUND_INCH]]


def test_an_inch_pound_workbook_on_a_later_sheet(tmp_path):
    assert_expected(
        vl.load(workbook(tmp_path / "t.xlsx", Notes=[["hello"]], Data=[["Title"], [], *([None, *row] for row in ROWS)]))
    )


def test_two_sheets_that_fit_must_be_settled(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Old=ROWS[:3], New=ROWS)
    with pytest.raises(vl.ModelError, match="'Old' and 'New'.*sheet="):
        vl.load(path)
    assert_expected(vl.load(path, sheet="New"))


def test_a_formula_is_read_by_its_stored_value_and_refused_without_one(tmp_path):
    path = workbook(tmp_path / "t.xlsx", Data=[["J", "k"], [1, "=2*3"], [1]])
    with pytest.raises(vl.ModelError, match="row 2.*formula with no stored value"):
        vl.load(path)
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in source.namelist():
            saved.writestr(
                name,
                source.read(name)
                .replace(b"<v></v>", b"<v>6</v>")
                .replace(b"<v />", b"<v>6</v>")
                .replace(b"<v/>", b"<v>6</v>"),
            )
    assert vl.load(tmp_path / "saved.xlsx").shafts[0].stiffness == 6


def test_a_date_is_not_a_number_and_a_format_may_show_the_unit(tmp_path):
    with pytest.raises(vl.ModelError, match="turned it into a date"):
        vl.load(workbook(tmp_path / "t.xlsx", Data=[["J", "k"], [datetime.date(2026, 5, 1), 2], [1]]))
    book = openpyxl.load_workbook(workbook(tmp_path / "t.xlsx", Data=[["J", "k"], [1, 2], [1]]))
    book["Data"]["B2"].number_format = '0.0 "MNm/rad"'
    book.save(tmp_path / "t.xlsx")
    assert vl.load(tmp_path / "t.xlsx").shafts[0].stiffness == 2e6


def test_a_small_workbook_that_unpacks_to_something_huge_is_refused(tmp_path, load):
    with zipfile.ZipFile(workbook(tmp_path / "bomb.xlsx", Data=ROWS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 60_000_000)
    with pytest.raises(vl.ModelError, match="unpacks to 60 MB"):
        vl.load(tmp_path / "bomb.xlsx")
    with pytest.raises(vl.ModelError, match="not a whole .xlsx"):
        load(CLEAN, "t.xlsx")
