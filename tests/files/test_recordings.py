"""Recordings and histories as instruments and spreadsheets save them. The layouts are imitations, with invented data."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vibrolab as vl

T = np.arange(60) * 0.002
Y = np.round(np.sin(90 * T) * 1.5, 4)


def rows(pattern, comma=False):
    lines = [pattern.format(i=i, t=t, ms=round(1000 * t), y=y) for i, (t, y) in enumerate(zip(T, Y))]
    text = "\n".join(lines) + "\n"
    return text.replace(".", ",") if comma else text


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "tap.csv").write_bytes(text.encode(encoding))
        return tmp_path / "tap.csv"

    return save


LAYOUTS = {
    "bare": (rows("{t:.3f},{y}"), {}),
    "German Excel": ("Zeit [ms];Drehmoment [Nm]\r\n" + rows("{ms};{y}", True).replace("\n", "\r\n"), {}),
    "decimal commas in quotes": ("t,x\n" + rows('"{t:.3f}"|"{y}"', True).replace("|", ","), {}),
    "numpy": ("# time signal\n" + rows("{t:.18e} {y:.18e}"), {}),
    "pandas": (",time,signal\n" + rows("{i},{t:.3f},{y}"), {}),
    "time last": ("strain,t / ms\n" + rows("{y},{ms}"), {}),
    "row of units": ("Test 4\n\nTime\tAcceleration\nms\tm/s²\n" + rows("{ms}\t{y}"), {}),
    "settings": ("Model,X1\nInterval,2 ms\nPoints,60\n500,2\nTIME,CH1,\n" + rows("{t:.4e},{y},") + "End of data\n", {}),
    "settings beside the data": (
        "Record Length,60,,0,0\nSource,CH1,," + rows(",,,{t:.3f},{y}").split("\n", 1)[1][3:],
        {},
    ),
    "X_Value": (
        "Channels\t1\nDelta_X\t0.002\n***End_of_Header***\nX_Value\tVoltage\tComment\n" + rows("{t:.6f}\t{y}"),
        {},
    ),
    "phone": ('"Time (s)","Gyroscope x (rad/s)","Gyroscope z (rad/s)"\n' + rows("{t:.3E},0.1,{y}"), {"column": "z"}),
    "status": ("Sample,Time (µs),Level,Status\n" + rows("{i},{ms}000,{y},OK"), {}),
    "clock": ("Date;Time;mV\n" + rows("24.12.2025;13:59:0{t:.3f};{y}"), {}),
    "ISO": ("stamp,x\n" + rows("2025-12-24T13:59:0{t:.3f}Z,{y}"), {}),
    "one column": ("Volts\n" + rows("{y}"), {"rate_hz": 500}),
    "one column with commas": ("Volts\n" + rows("{y}", True), {"rate_hz": 500, "decimal": ","}),
    "counted": ("Sequence,Volt\n" + rows("{i},{y}"), {"rate_hz": 500}),
    "millis": ("time,x\n" + rows("{ms},{y}"), {"time_unit": "ms"}),
    "by letter": (rows("{t:.3f};7;{y}"), {"column": "C"}),
    "another channel has a hole": ("t,a,b\n" + rows("{t:.3f},{y},1").replace(",1\n", ",\n", 3), {"column": "a"}),
    "T and t": ("T,t\n" + rows("{y},{t:.3f}"), {}),
    "times of its own": ("Time (s),CH1,Time (s),CH2\n" + rows("{i}.5,1,{t:.3f},{y}"), {"column": "CH2"}),
    "unit joined on": ("TimeUS,x\n" + rows("{ms}000,{y}"), {}),
    "unit in a setting": ("Horizontal Units,ms\nTime,x\n" + rows("{ms}.0,{y}"), {}),
    "settings below the headings": ("Time [ms],x\nZero,0.5\nGain,2\n" + rows("{ms}.0,{y}"), {}),
    "units above": ("ms,V\nTime,x\n" + rows("{ms}.0,{y}"), {}),
    "afternoon": ("Time,x\n" + rows("01/31/2024 12:59:0{t:.3f} PM,{y}"), {}),
    "Arduino": (rows("14:03:07.{ms:03} -> {y}"), {}),
    "timedelta": ("time,x\n" + rows("0 days 00:00:0{t:.6f},{y}"), {}),
    "t and T": ("t,T\n" + rows("{t:.3f},{y}"), {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_recording(saved, layout):
    text, options = LAYOUTS[layout]
    t, signal = vl.load_recording(saved(text), **options)
    assert t == pytest.approx(T, abs=1e-12) and signal == pytest.approx(Y)


@given(
    values=st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=20),
    separator=st.sampled_from([",", ";", "\t", " "]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_numbers_come_back_as_they_were_written(values, separator, encoding):
    lines = [f"t[s]{separator}x[µm]", *(f"{i / 4}{separator}{y!r}" for i, y in enumerate(values))]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x.txt").write_bytes("\n".join(lines).encode(encoding))
        assert vl.load_recording(Path(folder, "x.txt"))[1].tolist() == values


def test_a_clock_may_pass_midnight(saved):
    t, _ = vl.load_recording(saved("clock,x\n23:59:59.5,1\n00:00:00.0,2\n00:00:00.5,3\n"))
    assert t.tolist() == [0, 0.5, 1]


def test_a_workbook_is_read_too(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Short circuit"], [], ["Time", "Torque"], ["[ms]", "[kN·m]"], [0, 0], [5, 1.5], [5, 0]]:
        book.active.append(row)
    book.save(tmp_path / "fault.xlsx")
    times, torques = vl.load_history(tmp_path / "fault.xlsx")
    assert times.tolist() == [0, 0.005, 0.005] and torques.tolist() == [0, 1500, 0]
    assert vl.simulate(vl.Driveline({"disc": 1}), {0: (times, torques)}, [1]).speeds[0, 0] == pytest.approx(3.75)


@pytest.mark.parametrize(("heading", "size"), [
    ("Torque", 1), ("T [N m]", 1), ("M (Nm)", 1), ("torque_kNm", 1e3), ("T [kN-m]", 1e3), ("T / MN·m", 1e6), ("T [mNm]", 1e-3),
    ("T [N·mm]", 1e-3), ("T [daNm]", 10), ("T [lbf·ft]", 1.355818), ("T (in-lb)", 0.1129848), ("T [kgf m]", 9.80665), ("F [kN]", 1e3),
    ("TorquekNm", 1e3), ("Torque cNm", 0.01), ("Torque [K Nm]", 1e3), ("Torque kgcm", 0.0980665),
])  # fmt: skip
def test_a_history_comes_in_newton_metres(saved, heading, size):
    assert vl.load_history(saved(f"time;{heading}\n0;0\n1;2\n"))[1] == pytest.approx([0, 2 * size], rel=1e-6)


@pytest.mark.parametrize("heading", ["T [pu]", "T [%]", "T [10^3 Nm]", "T [V]", "Speed rpm", "k [Nm/rad]", "T x1000"])
def test_a_history_in_a_unit_that_is_not_known_is_refused(saved, heading):
    with pytest.raises(vl.ModelError, match="Convert the values"):
        vl.load_history(saved(f"time;{heading}\n0;0\n1;2\n"))


CLEAN = "time,x\n" + rows("{t:.3f},{y}")


@pytest.mark.parametrize(("text", "options", "words"), [
    (CLEAN + "0.001,4\n", {}, "row 62: The time runs backwards"),
    (CLEAN.replace(f"0.020,{Y[10]}", "0.020,"), {}, "row 12: It has a gap"),
    (CLEAN + "0.120,\n", {}, "row 62: It has a gap"),
    (CLEAN.replace(f"0.020,{Y[10]}", "0.020,NaN"), {}, "cell B12: It holds 'NaN'"),
    (CLEAN.replace("0.000,0.0", "0.000,OVER"), {}, "cell B2: It holds 'OVER'"),
    (CLEAN.replace(f"0.020,{Y[10]}", "0.020,1,5"), {}, "row 12: .*comma"),
    ("t,a,b\n" + rows("{t:.3f},{y},1"), {}, "2 channels.*'B: a', 'C: b'"),
    ("t,left a,right a\n" + rows("{t:.3f},{y},1"), {"column": "a"}, "Several columns"),
    (CLEAN, {"column": "y"}, "Unknown column"),
    ("time,x\n" + rows("{ms},{y}"), {}, "in what unit"),
    ("time [ms],x\n" + rows("{ms},{y}"), {"time_unit": "s"}, "Which unit is right"),
    ("time [ticks],x\n" + rows("{ms},{y}"), {}, "not known"),
    ("Sample,x\n" + rows("{i},{y}"), {}, "rate_hz"),
    ("Frequency [Hz],x\n" + rows("{t},{y}"), {"column": "x"}, "no column of times"),
    ("x\n" + rows("{y}").replace(f"\n{Y[10]}\n", "\n\n"), {"rate_hz": 500}, "gap before it"),
    ("time,strain,temp\n" + rows("{t:.3f},NaN,{y}"), {}, "2 channels"),
    ("time,strain,temp\n" + rows("{t:.3f},{y}mV,20"), {}, "2 channels"),
    ("Time,Channel A,Channel B\n" + rows("{t:.3f},1,{y}"), {"column": "B"}, "Several columns"),
    (CLEAN.replace("0.008,", "WARNING,buffer\n0.008,"), {}, "cell A6"),
    (CLEAN.replace(f"0.020,{Y[10]}", "0.020,9.9e37"), {}, "B12: .*overload"),
    ("time,x\n" + rows("{t:.2f},{y}"), {}, "row 3: .*repeated"),
    ("Time,x\n45000.5,1\n45000.50001,2\n", {}, "in what unit"),
    ("Date,Time,x\n1.2.2024,10:00:00.1,1.5\n2.2.2024,10:00:00.2,2\n", {}, "date changes"),
    ("1,25\n2,53\n3,03\n", {"rate_hz": 5}, "decimal mark"),
    (CLEAN.replace("0.000,", "about 0,"), {}, "cell A2"),
    ("only words\nhere\n", {}, "no column of numbers"),
])  # fmt: skip
def test_a_bad_file_is_refused_with_its_name_and_the_cause(saved, text, options, words):
    with pytest.raises(vl.ModelError, match=f"^tap.csv: .*{words}"):
        vl.load_recording(saved(text), **options)
