"""The ways in which makers set a driveline out. Each must load as it is, with no warning."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tables_by_hand import CLEAN, HEADER, NAMES, ROWS, J, K, assert_frequencies, omegas, with_column

import vibrolab as vl

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
INERTIA, STIFFNESS = "Inertia [kg m2]", "Stiffness [N m/rad]"


def to_next(names, js, ks):
    return [["Name", INERTIA, STIFFNESS], *zip(names, js, [*ks, ""])]


def to_previous(names, js, ks):
    return [["Name", INERTIA, STIFFNESS], *zip(names, js, ["", *ks])]


def shaft_rows(names, js, ks, nothing=""):
    rows = [["Name", INERTIA, STIFFNESS]]
    for number, (name, j, k) in enumerate(zip(names, js, [*ks, None])):
        rows += [[name, j, nothing], *([[f"Shaft {number + 1}", nothing, k]] if k else [])]
    return rows


def shaft_rows_with_zeros(names, js, ks):
    return shaft_rows(names, js, ks, nothing=0)


def one_list_under_the_other(names, js, ks):
    shafts = list(zip(names, names[1:], ks))
    return [["Name", INERTIA], *zip(names, js), [], ["From", "To", STIFFNESS], *reversed(shafts)]


def lists_side_by_side(names, js, ks):
    shafts = [("", f"{n}-{n + 1}", k) for n, k in reversed(list(enumerate(ks, 1)))]
    rows = [[n, name, j, *shaft] for n, (name, j, shaft) in enumerate(zip(names, js, [*shafts, ()]), 1)]
    return [["No.", "Name", INERTIA, "", "Shaft", STIFFNESS], *rows]


def across(names, js, ks):
    return list(zip(*to_next(names, js, ks)))


def with_titles_and_results(names, js, ks):
    header, first, *rest = to_next(names, js, ks)
    below = [[], ["Natural frequencies"], ["Mode", "Hz"], [1, 19.5], [2, 120.5]]
    return [["Drawing 4711-02, rev. B"], [], header, ["ENGINE SIDE"], first, ["DRIVEN SIDE"], *rest, *below]


LAYOUTS = [
    to_next, to_previous, shaft_rows, shaft_rows_with_zeros, one_list_under_the_other, lists_side_by_side, across,
    with_titles_and_results,
]  # fmt: skip


def as_text(rows, separator=",", decimal="."):
    def written(cell):
        return repr(cell).replace(".", decimal) if isinstance(cell, float) else str(cell)

    return "\n".join(separator.join(map(written, row)) for row in rows) + "\n"


@pytest.mark.parametrize("layout", LAYOUTS)
@given(
    parts=st.lists(st.tuples(st.integers(1, 9999), st.integers(1, 10**7)), min_size=3, max_size=7),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
)
def test_layout_separator_and_encoding_change_no_value(tmp_path_factory, layout, parts, marks, encoding, line_end):
    names = ["Dämpfer", "Crank", "Flywheel", "Hub", "Rotor", "Exciter", "Fan"][: len(parts)]
    js, ks = [j / 100 for j, _ in parts], [k + 0.5 for _, k in parts[1:]]
    path = tmp_path_factory.mktemp("layout") / "t.csv"
    path.write_bytes(as_text(layout(names, js, ks), *marks).replace("\n", line_end).encode(encoding))
    model = vl.load(path)
    assert dict(model.inertias) == dict(zip(names, js))
    assert {(shaft.start, shaft.end, shaft.stiffness) for shaft in model.shafts} == set(zip(names, names[1:], ks))


POUND, INCH, G = 0.45359237, 0.0254, 9.80665


@pytest.mark.parametrize(
    ("header", "j_unit", "k_unit"),
    [
        ("Name,Inertia [kg m2],Stiffness ×10⁶ [Nm/rad]", 1, 1e6),
        ("Name,Inertia (10^-3 kg m2),Stiffness (Nm/rad x 10^6)", 1e-3, 1e6),
        ("Name,Inertia,Stiffness\n,kg m2,Nm/rad\n,,x10^6", 1, 1e6),
        (",,×1e6\nName,Inertia [kg m2],Stiffness [Nm/rad]", 1, 1e6),
        ("Name,Inertia [kg m2],Stiffness [Nm/rad]\nFactor,1,1000", 1, 1e3),
        ("Name,GD² [kgf m²],Stiffness [kgf m/rad]", 1 / 4, G),
        ("Name,GD2 [N m2],Stiffness [kNm/rad]", 1 / 4 / G, 1e3),
        ("Name,WR² (lb-in²),K (10^6 in-lb/rad)", POUND * INCH**2, 1e6 * POUND * G * INCH),
        ("Désignation,Moment d'inertie [kg.m²],Raideur [MN.m/rad]", 1, 1e6),
        ("Наименование,Момент инерции [кг·м²],Жёсткость [кН·м/рад]", 1, 1e3),
        ("名称,慣性モーメント [kg·m²],ばね定数 [N·m/rad]", 1, 1),
    ],
)
def test_factors_units_and_languages_in_the_header(load, header, j_unit, k_unit):
    rows = to_next(NAMES, [j / j_unit for j in J], [k / k_unit for k in K])[1:]
    model = load(f"{header}\n{as_text(rows)}")
    assert_frequencies(model)
    assert model.names == tuple(NAMES) and model.inertias["Rotor"] == pytest.approx(J[-1])


# An engine, a pair of gears that reduces the speed four times, and a pump.
GEARED = omegas([2.4, 0.05 + 0.8 / 16, 6.5 / 16], [40e3, 350e3 / 16])


@pytest.mark.parametrize(
    "table",
    [
        "Name,J,k,Speed [rpm]\nEngine,2.4,40e3,1800\nPinion,0.05,,1800\nWheel,0.8,350e3,450\nPump,6.5,,450",
        "Name,J,k,n [1/min]\nEngine,2.4,40e3,1800\nPinion,0.05,rigid,1800\nWheel,0.8,350e3,450\nPump,6.5,,450",
        "Name,J,k,rpm\nEngine,2.4,40e3,1800\nPinion,0.05,,1800\n\nResults,0.8,350e3,450\nPump,6.5,,450",
        "Name,J referred to engine [kg m2],k referred to engine [Nm/rad],Relative speed\n"
        "Engine,2.4,40e3,1\nPinion,0.05,,1\nWheel,0.05,21875,0.25\nPump,0.40625,,0.25",
    ],
)
def test_speeds_and_referred_values(load, table):
    model = load(table)
    assert_frequencies(model, GEARED)
    assert model.inertias["Pump"] == pytest.approx(6.5) and model.speeds()["Pump"] == pytest.approx(0.25)


@pytest.mark.parametrize("word", ["rigid", "RIGID", "starr", "∞"])
def test_a_rigid_joint_makes_two_inertias_one(load, word):
    assert_frequencies(load(CLEAN.replace("2.1", word)), omegas([J[0], J[1] + J[2], J[3]], [K[0], K[2]]))


def test_repeated_names_are_numbered(load):
    model = load(CLEAN.replace("Crank", "Cylinder").replace("Flywheel", "Cylinder"))
    assert model.names == ("Damper", "Cylinder (1)", "Cylinder (2)", "Rotor")
    assert_frequencies(model)


def test_a_list_of_shafts_may_branch(load):
    shafts = "From,To,k [MNm/rad]\n1,2,1.5\n2,3,2.1\n2,4,0.24\n"
    model = load(as_text([["No.", "Name", INERTIA], *zip(range(1, 5), NAMES, J), []]) + shafts)
    assert_frequencies(model, omegas(ends=[(0, 1), (1, 2), (1, 3)]))


@pytest.mark.parametrize(
    "table",
    [
        "Generator set 4711, 1200 kW at 1500 rpm\nDate: 2024-05-17\n\n" + CLEAN,
        "Mass-elastic data of a harbour tug's main engine with flywheel\nCustomer: Example Marine Works\n" + CLEAN,
        CLEAN + "\nSource: Example Drive Works\nAll values in SI units\nEach stiffness leads to the next row\n",
        CLEAN + "Total,30.55,\n\nChecked and approved\n",
        with_column("Drawing no.", ["4711-01", "4711-02", "A 113", "883210"]),
        with_column("Remarks", ["viscous", "", "with starter ring", "see data sheet"]),
        with_column("Inertia [kg cm2]", [9000, 3500, 78000, 215000]),
        "\n".join(f"{n or 'i'},{line}" for n, line in enumerate([HEADER, *ROWS])),
        "\n".join([HEADER, *ROWS[:2], "", HEADER, *ROWS[2:]]),
    ],
)
def test_what_is_harmless_gives_no_warning(load, table):
    assert_frequencies(load(table))
