"""Nothing that might change a frequency is passed over in silence, and what a message says to type settles it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables_by_hand import CLEAN, HEADER, ROWS, J, K, assert_frequencies, omegas, suggestions, told, with_column

import vibrolab as vl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BARE = CLEAN.replace(HEADER, "Name,Inertia,Stiffness")
GEARED = with_column("Relative speed", [1, 1, 1, 0.5])


def in_folder(factory):
    def load(content, **options):
        (path := factory.mktemp("table") / "t.csv").write_text(content, encoding="utf-8")
        return vl.load(path, **options)

    return load


@pytest.mark.parametrize(
    ("table", "words", "address", "cured"),
    [
        ("Stiffness in MNm/rad\n" + BARE, "Stiffness in MNm/rad", "A1", omegas()),
        (BARE + "\nNote: multiply stiffness by 10^6", "multiply stiffness by 10^6", "A7", omegas()),
        ("Inertias are given as GD2\n" + CLEAN, "given as GD2", "A1", 2 * omegas()),
        ("All values referred to engine speed\n" + GEARED, "referred to engine speed", "A1", omegas()),
        (with_column("Gear ratio", [1, 1, 1, 3]), "Gear ratio", "D1", omegas([*J[:3], J[3] / 9])),
        (CLEAN.replace("MN m/rad", "Nm/r"), "Nm/r", "C1", omegas() / 1000),
        (CLEAN.replace(HEADER, "Osa,Alfa,Beta"), "Alfa", "B1", omegas() / 1000),
        (CLEAN.replace("Stiffness [MN m/rad]", "Stiffness × 10⁻⁶"), "10⁻⁶", "C1", omegas()),
        (CLEAN.replace("Stiffness [MN m/rad]", "Beta x 10^6"), "Beta", "C1", omegas()),
        (GEARED.replace(HEADER, "Name,Alfa (referred),Beta (referred)"), "Alfa", "B1", omegas() / 1000),
        ("Name,a,b,c,d\nJ,0.9,0.35,7.8,21.5\nBeta,1.5,2.1,0.24\n", "Beta", "A3", omegas() / 1000),
        ("Name,J,k,i\na,2,4,\nb,1,,2\nc,4,8,\nd,12,,\n", "'i'", "D1", omegas([2, 2, 3], [4, 2])),
        ("Name,J,k,i\na,2,4,\nb,1,,\nc,4,8,2\nd,12,,\n", "'i'", "D1", omegas([2, 2, 3], [4, 2])),
    ],
)
def test_what_plainly_matters_stops_the_load_and_the_cure_is_shown(load, table, words, address, cured):
    model, said = told(load, table)
    assert model is None and said.startswith("t.csv: ") and words in said and address in said
    assert_frequencies(load(table, columns=suggestions(said)[0]), cured)


@pytest.mark.parametrize(
    ("table", "words", "address"),
    [
        (with_column("Qty", [1, 6, 1, 1]), "Qty", "D2"),
        (with_column("Entrained water [kg m2]", ["", "", "", 5.2]), "Entrained water", "D5"),
        (with_column("Välityssuhde", [1, 1, 1, 3.2]), "Välityssuhde", "D2"),
        (with_column("Remarks", ["", "6 off", "", ""]), "6 off", "D3"),
        (with_column("Remarks", ["", "", "", "driven from the crank"]), "driven from the crank", "D5"),
        (with_column("In use", ["no", "yes", "yes", "yes"]), "In use", "D2"),
        (CLEAN + "\nAdd 25 % to the rotor for water\n", "Add 25 %", "A7"),
        ("Gearbox 3.5:1\n" + CLEAN, "Gearbox 3.5:1", "A1"),
        (CLEAN.replace("Crank,", "6 x Crank,"), "6 x Crank", "A3"),
        (CLEAN.replace("Crank,", "Coupling\nCrank,"), "Coupling", "A3"),
        (CLEAN.replace("Stiffness", "Static stiffness"), "static", "C1"),
        (CLEAN.replace("0.24", "0.24*"), "0.24*", "C4"),
        (CLEAN + "Total,44.0,\n", "44.0", "B6"),
        ("Rig 3\nBrake applied: the rotor cannot turn\n" + CLEAN, "cannot turn", "A2"),
        (CLEAN + "\nKuiva arvo. Märkänä puolitoista kertaa suurempi\n", "puolitoista", "A7"),
        (CLEAN + "\n発電機は運転中に切り離される\n", "切り離される", "A7"),
        (with_column("Remarks", ["", "", "", "runs submerged but is quoted dry"]), "submerged", "D5"),
        (CLEAN.replace("Rotor", "Rotor (one flow shown here)"), "one flow", "A5"),
    ],
)
def test_what_might_matter_gives_a_warning_until_it_is_settled(load, table, words, address):
    model, said = told(load, table)
    assert words in said and address in said and " ".join(model.origin.warnings) == said
    assert_frequencies(model)
    assert_frequencies(load(table, columns=suggestions(said)[-1]))


@pytest.mark.parametrize(
    "table",
    [
        "Name,J,k\nMotor,2,\nMotor-Fan,,4\nHub,3,\nHub-Fan,,7\nFan,5,\n",
        "No.,J,k\n1,2,\n1-3,,4\n2,3,\n2-3,,7\n3,5,\n",
        "No.,J,Shaft,k\n1,2,1-3,4\n2,3,quill,7\n3,5,,\n",
    ],
)
def test_a_shaft_whose_name_says_other_ends_than_its_place_is_reported(load, table):
    assert "going by its place" in told(load, table)[1]
    agreeing = table.replace("Motor-Fan", "Motor-Hub").replace("1-3", "1-2")
    assert_frequencies(load(agreeing), omegas([2, 3, 5], [4, 7]))


@pytest.mark.parametrize("rpm", [600, 1000, 1500])
def test_values_that_are_referred_to_a_speed_in_rpm_are_converted_back(load, rpm):
    model = load(f"Name,J referred to {rpm} rpm,k referred to {rpm} rpm,rpm\nMotor,12,250,1500\nFan,5,,600\n")
    assert model.inertias["Fan"] == pytest.approx(5 * (rpm / 600) ** 2)
    assert_frequencies(model, omegas([12, 5], [250]))


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (CLEAN.replace("[MN m/rad]", "[10^6 N m/rad]"), {"Stiffness": "Stiffness [N m/rad]"}),
        (BARE.replace("Inertia", "J [kgf cm s2]"), None),
        (with_column("Speed [rpm]", ["", "", 600, 600]), None),
    ],
)
def test_a_confirmation_ends_its_warning_and_changes_nothing(load, table, columns):
    model, said = told(load, table, columns=columns)
    assert load(table, columns=suggestions(said)[0]) == model


@pytest.mark.parametrize("columns", [{"column F": "Stiffness"}, {"row 50": None}, {"comment at B2": None}])
def test_a_place_at_which_nothing_stands_is_refused(load, columns):
    with pytest.raises(vl.ModelError, match="has nothing at"):
        load(CLEAN, columns=columns)


def test_columns_can_be_named_and_passed_over_by_their_letters_at_once(load):
    table = with_column("", [1.5, 2, 2, 7])
    assert_frequencies(load(table, columns={"column C": "Stiffness", "column D": None}))


def test_two_tables_on_one_sheet_must_be_told_apart(load):
    table = "Rev A\n" + CLEAN + "\nRev B\n" + CLEAN.replace("0.24", "0.48")
    model, said = told(load, table)
    assert model is None and "two tables" in said
    assert_frequencies(load(table, columns=suggestions(said)[0]))
    assert_frequencies(load(table, columns={"rows 2-6": None}), omegas(J, [*K[:2], 0.48e6]))


@settings(max_examples=150)
@given(
    row=st.integers(0, 8),
    column=st.integers(0, 5),
    figure=st.sampled_from(["3.7", "0.45", "12.5"]),
    form=st.sampled_from(["{}", "qzw {}", "qzw = {}", "{} qzw", "{}:1", "x {}", "{} %", "{} kg m2"]),
)
def test_a_figure_in_any_empty_cell_is_reported(tmp_path_factory, row, column, figure, form):
    grid = [[*line.split(","), *[""] * 6][:6] for line in ["", "", HEADER, *ROWS, "", ""]]
    if grid[row][column]:
        column += 3
    grid[row][column] = form.format(figure)
    model, said = told(in_folder(tmp_path_factory), "\n".join(",".join(cells) for cells in grid))
    assert figure in said or (model is None and f"row {row + 1}" in said)


@settings(max_examples=150)
@given(
    heading=st.text("abcdefghijklmnopqrstuvwxyzäé ", min_size=0, max_size=12),
    cells=st.lists(st.sampled_from(["", "1.5", "2.5", "0.33"]), min_size=4, max_size=4).filter(any),
)
def test_a_column_of_numbers_is_read_or_reported_whatever_its_heading(tmp_path_factory, heading, cells):
    model, said = told(in_folder(tmp_path_factory), with_column(heading, cells))
    assert said or len([ours for _, ours in model.origin.columns if ours]) == 4


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3), st.data()), max_size=5))
def test_a_damaged_table_gives_a_model_or_a_message_and_no_other_error(tmp_path_factory, changes):
    pieces = ["", "0", "-1", "1e999", "rigid", "ground", "end", "#N/A", "To", "From", "rpm", "Total", "x10^6", "Factor",
              "Damper", "2-3", "k", "J", "Value", "kg m2", "Shaft", "Results", '"', "Flexibility", "GD2"]  # fmt: skip
    grid = [[*line.split(","), ""] for line in [HEADER, *ROWS]]
    for row, column, data in changes:
        grid[row][column] = data.draw(st.sampled_from(pieces))
    model, said = told(in_folder(tmp_path_factory), "\n".join(",".join(cells) for cells in grid))
    assert model is not None or said.startswith("t.csv: ")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Relative speed", [1, 1, 0.25, 0.25]),
        ("Speed [rpm]", [1800, 1800, 450, 450]),
        ("Reduction from first", [1, 1, 4, 4]),
        ("Reduction to next", ["", 4, "", ""]),
        ("Reduction from previous", ["", "", "4:1", ""]),
        ("Teeth in mesh", ["", 23, 92, ""]),
    ],
)
def test_each_way_of_giving_a_gear_can_be_chosen(load, heading, cells):
    model = load(with_column("Z", cells).replace("2.1", ""), columns={"Z": heading})
    assert_frequencies(model, omegas([J[0], J[1] + J[2] / 16, J[3] / 16], [K[0], K[2] / 16]))


def test_a_column_is_named_by_its_heading_with_or_without_its_unit_or_by_its_letter(load):
    table = with_column("Water [kg cm2]", ["", "", "", 50_000])
    for key in ("Water [kg cm2]", "water", "column D"):
        assert_frequencies(load(table, columns={key: "Added inertia"}), omegas([*J[:3], J[3] + 5]))
    letters = {"column A": "Name", "column B": "Inertia", "column C": "Stiffness [MN m/rad]"}
    assert_frequencies(load("\n".join(ROWS), columns=letters))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Stifness": "Stiffness"}, "Unknown heading 'Stifness'.*Stiffness"),
        ({"Remarks": None}, "Unknown heading 'Remarks'"),
        ({"Name": "Colour"}, "none of our headings. Choose from"),
        ({"Stiffness": "Stiffness [furlong]"}, "Unknown unit 'furlong'"),
        ({"Name": 3}, "text or None"),
        (["Name"], "Give columns as"),
    ],
)
def test_a_slip_in_columns_is_refused(load, columns, message):
    with pytest.raises(vl.ModelError, match=f"^t.csv: .*{message}"):
        load(CLEAN, columns=columns)


def test_what_was_settled_can_be_saved_and_an_open_warning_is_saved_with_it(load, tmp_path):
    table = with_column("Water [kg m2]", ["", "", "", 5])
    settled = load(table, columns={"Water": "Added inertia"})
    vl.save(settled, tmp_path / "m.toml")
    assert vl.load(tmp_path / "m.toml") == settled
    vl.save(told(load, table)[0], tmp_path / "m.toml")
    assert "# Warning: t.csv: The column 'Water" in (tmp_path / "m.toml").read_text(encoding="utf-8")


def test_many_warnings_of_one_kind_are_counted(load):
    rows = "".join(f"Part {n},1.5,2.5,about {n}.5 more\n" for n in range(30))
    model, _ = told(load, f"Name,J,k,Remarks\n{rows}End,1.5,,")
    assert len(model.origin.warnings) == 9 and "22 more remarks" in model.origin.warnings[-1]
