"""The command and the report show how a table was understood, and what is still in doubt."""

import html
import re
import shlex

import pytest
from tables_by_hand import CLEAN, ROWS, assert_frequencies, told, with_column

import vibrolab as vl
from vibrolab.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SETTINGS = ["--speed", "10", "30", "--orders", "1"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def report_on(content, *options):
        (tmp_path / "t.csv").write_text(content, encoding="utf-8")
        status = main(["report", "t.csv", *options])
        said = capsys.readouterr()
        return status, said.out + said.err

    return report_on


def page_text(folder):
    page = (folder / "t-report.html").read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def options_in(message):
    return shlex.split(re.search(r"\(here: (--columns .*?[\"'])\)", message)[1])


def test_a_clean_table_shows_its_own_figures_beside_si_and_no_warning(run, tmp_path):
    status, said = run(CLEAN, *SETTINGS)
    for text in (" ".join(said.split()), page_text(tmp_path)):
        assert "C4: 0.24 MN m/rad 240000" in text and "Warning" not in text
    assert status == 0


def test_a_warning_stands_next_to_the_verdict_and_its_words_stay_text(run, tmp_path):
    _, said = run(with_column("<i>Fudge</i>", [1.5, 2, 2, 7]), *SETTINGS)
    assert re.search(r"Warning: [^\n]*'<i>Fudge</i>'[^\n]*D2[^\n]*\n\nClear:", said)
    assert re.search(r"within the tolerance\. Warning: t\.csv: The column '<i>Fudge</i>'", page_text(tmp_path))
    assert "<i>" not in (tmp_path / "t-report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("heading", ["Fudge", "Cost in $", "It's 'x'", "a = b", '"The ""b"" value"'])
def test_the_option_that_a_warning_shows_settles_it(run, heading):
    table = with_column(heading, [1.5, 2, 2, 7])
    status, said = run(table, *options_in(run(table)[1]))
    assert status == 0 and "Warning" not in said


@pytest.mark.parametrize(
    "options",
    [
        ["--columns", "Alpha=Inertia", "Beta=Stiffness [MN m/rad]"],
        ["--columns", "Alpha=Inertia", "--columns", "column C=Stiffness [10^6 N m/rad]"],
        ["--columns", '{"Alpha": "Inertia", "Beta": "Stiffness [MN m/rad]"}'],
    ],
)
def test_what_was_settled_is_saved_as_a_model_file(run, tmp_path, options):
    table = "\n".join(["Name,Alpha,Beta", *ROWS])
    status, said = run(table)
    assert status == 1 and "'Alpha'" in said and "--columns" in said
    assert run(table, *options, "--save", "m.toml")[0] == 0
    assert_frequencies(vl.load(tmp_path / "m.toml"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--columns", "Name"], "THEIRS=OURS"),
        (["--columns", "{1"], "THEIRS=OURS"),
        (["--columns", "{1}"], "cannot read"),
        (["--columns", "Nmae="], "Did you mean 'Name'"),
        (["--columns", "Name=Colour"], "none of our headings"),
        (["--save", "t.csv"], "would replace t.csv"),
        (["--save", "m.csv"], ".toml"),
        (["--save", "m.toml", "-o", "m.toml"], "the same file"),
    ],
)
def test_a_bad_option_gets_one_message_and_nothing_is_written(run, tmp_path, options, message):
    status, said = run(CLEAN, *options)
    assert status == 1 and message in said
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]


def test_a_doubtful_decimal_mark_is_asked_for_as_an_option(run):
    assert '--decimal ","' in run("Name;J;k\na;2;40,000\nb;3;\n")[1]


def test_a_warning_follows_the_model_into_a_changed_copy_and_a_saved_file(tmp_path):
    (tmp_path / "t.csv").write_text(with_column("Fudge", [1.5, 2, 2, 7]))
    model, _ = told(vl.load, tmp_path / "t.csv")
    summary = repr(vl.report(model.scaled({"Rotor": 2})))
    assert "'Fudge'" in summary and re.search(r"Rotor +changed since +43", summary)
    vl.save(model, tmp_path / "m.toml")
    assert re.search("# Warning: .*Fudge", (tmp_path / "m.toml").read_text(encoding="utf-8"))
