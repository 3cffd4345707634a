import re

import pytest
from hypothesis import given, settings
from reference import ROOT, layouts, random_driveline, seeds

import vibrolab as vl
from vibrolab.cli import main
from vibrolab.files.loading import example_names

TABLE = 'Name,Inertia,Stiffness\n"<script>alert(1)</script>",2,100\n"_$\\frac{$ & <b>",2,\n'


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ("", "No verdict"),
        ("--speed 10 30 --orders 1 2", "Clear"),
        ("--speed 10 42 --orders 1 2", "Resonance possible"),
        ("--speed 10 42 --orders 1 2 --tolerance 1% --margin 0", "Clear"),
        ("--speed 0 60 --orders 2", "Resonance certain"),
    ],
)
def test_the_command_prints_a_verdict_and_writes_one_page_in_which_names_stay_text(table, capsys, options, verdict):
    assert main(["report", "t.csv", *options.split()]) == 0  # the frequency is 95.5 cycles a minute
    page = (table / "t-report.html").read_text(encoding="utf-8")
    assert verdict in capsys.readouterr().out and verdict in page
    assert "<script" not in page and "&lt;script&gt;alert(1)" in page and "<span>$</span>" in page
    assert all(source.startswith("data:") for source in re.findall(r'(?:src|href)="([^"]*)', page))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("none.csv", "no such file"),
        ("t.csv --speed 1 2", "both the speed range and the orders"),
        ("t.csv --speed 1 2 --orders 1,5", "not an order"),
        ("t.csv --speed 1 2 --orders 2@pump", "Unknown inertia 'pump'"),
        ("t.csv --tolerance 5", "0.1 for 10 %"),
        ("t.csv -o t.csv", "would replace"),
        ("t.csv -o nowhere/page.html", "nowhere"),
    ],
)
def test_bad_input_gets_one_message_and_fails(table, capsys, arguments, message):
    assert main(["report", *arguments.split()]) == 1
    said = capsys.readouterr().err
    assert message in said and said.count("\n") == 1 and (table / "t.csv").read_text() == TABLE


def test_a_files_own_settings_are_used_and_can_be_overridden(table, capsys):
    vl.save(vl.example("harvester"), "h.toml")
    assert [main(["report", "h.toml", *more]) for more in ([], ["--orders", "6@drum"])] == [0, 0]
    assert re.findall("Resonance certain|Clear", capsys.readouterr().out) == ["Resonance certain", "Clear"]


def test_every_example_has_a_report_with_its_first_frequency():
    for model in [
        *map(vl.example, example_names()),
        vl.load(ROOT / "tests/fixtures/format-1.toml"),
        vl.chain([1], []),
        vl.chain([1] * 400, [1] * 399),
    ]:
        assert f"{vl.to_hz(vl.frequencies(model, lowest=2)[-1]):.6g}" in vl.report(model).html()


@settings(max_examples=5)
@given(seeds, layouts)
def test_any_layout_has_a_report(seed, layout):
    model = random_driveline(seed, layout, damped=True, massless=True)
    assert f"{vl.frequencies(model)[-1]:.6g}" in vl.report(model).html()
