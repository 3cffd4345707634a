import pytest
from tables_by_hand import CLEAN, ROWS, J, assert_frequencies, omegas, with_column

import vibrolab as vl


@pytest.fixture(scope="module")
def form():
    return vl.driveline_form()


def test_it_recovers_from_a_bad_path_and_keeps_the_files_orders(form):
    form._file.example.value = "harvester"
    assert form.driveline == vl.example("harvester")
    form._file.path.value = "none.csv"
    assert form.driveline is None and "no such file" in form._result.value
    form._file.example.value = "template"
    form._high.value, form._orders.value = 1800, "1 2.5"
    form._button.click()
    assert [order.order for order in form.driveline.operation.orders] == [1, 2.5]


def test_no_verdict_outlives_its_file_or_its_settings(form, tmp_path):
    (path := tmp_path / "t.csv").write_text(CLEAN)
    form._file.path.value = str(path)
    form._high.value, form._orders.value = 30, "1"
    path.write_text(CLEAN.replace("21.5", "43"))
    form._button.click()
    assert_frequencies(form.driveline, omegas([*J[:3], 43]))
    assert "Clear:" in form._result.value
    form._high.value = 3000
    assert "Clear:" not in form._result.value
    path.unlink()
    form._button.click()
    assert form.driveline is None and "no such file" in form._result.value


def test_the_lists_settle_one_file_and_say_nothing_of_the_next(form, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["Name,Alpha,Beta", *ROWS]))
    form._file.path.value = str(tmp_path / "a.csv")
    assert form.driveline is None
    form._columns._lines["Alpha"].meaning.value = "Inertia"
    form._columns._lines["Beta"].meaning.value = "Stiffness"
    form._columns._lines["Beta"].factor.value = "10^3"
    form._columns._lines["Beta"].unit.value = "kN m/rad"
    assert_frequencies(form.driveline)

    (tmp_path / "b.csv").write_text(with_column("Beta", [1.5, 2, 2, 7]))
    form._file.path.value = str(tmp_path / "b.csv")
    assert "Warning:" in form._result.value
    form._columns._lines["Beta"].meaning.value = "pass over"
    assert "Warning:" not in form._result.value
    assert_frequencies(form.driveline)


def test_a_file_uploaded_whole_is_read_each_time_and_is_not_kept(form):
    """So it arrives where the page runs no scripts."""
    for rotor in (21.5, 43):
        data = CLEAN.replace("21.5", str(rotor)).encode()
        file = {"name": "t.csv", "type": "", "size": len(data), "content": memoryview(data), "last_modified": 0}
        form._file.upload.button.set_state({"value": [file]})
        assert_frequencies(form.driveline, omegas([*J[:3], rotor]))
        assert form._file.upload.button.value == ()
