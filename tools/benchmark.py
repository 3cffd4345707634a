"""Time each case beside its peer in one run, compare their answers, and store the results for the notebook.

python run.py benchmark [PART ...]
parts: sizes peers engine transient transient_growth uncertainties accuracy growth tables sliders browser marking
(default: all)
"""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

import vibrolab as vl

from . import browser, peers, published_engine, real_sizes, ring_downs, table_sizes, transients
from .notebooks import COURSE, ROOT, refresh, run_with_sliders_moved

RESULTS = ROOT / "notebooks/research/benchmark.json"
SHOWN_IN = RESULTS.with_name("accuracy_and_speed.ipynb")
FRAME = """fig, (a, b) = plt.subplots(1, 2, figsize=(9, 3.6))
a.set(xlim=(0, 1), ylim=(-1, 1), xlabel="Time [s]", ylabel="Angle [rad]")
b.set(xlim=(0, 1), ylim=(-1, 1), xlabel="Time [s]", ylabel="Speed [rad/s]")
"""
DRAW = """a.plot(t, np.sin(w * t)); b.plot(t, np.cos(w * t)); a.set_title(f"ω = {w} rad/s")\n"""


def growth() -> list[dict[str, Any]]:
    """Each size starts from a new model, so nothing that the library remembers helps it."""
    jobs: dict[str, tuple[bool, Callable]] = {
        "one count, chain": (False, lambda model: vl.count_below(model, 50.0)),
        "one count, tree": (True, lambda model: vl.count_below(model, 50.0)),
        "lowest 10, chain": (False, lambda model: vl.frequencies(model, lowest=10)),
        "lowest 10, tree": (True, lambda model: vl.frequencies(model, lowest=10)),
    }
    rows = []
    for name, (branched, job) in jobs.items():
        for size in (100, 1000, 10_000, 100_000):
            seconds, _ = peers.timed(job, lambda: peers.driveline(size, branched), repeat=3 if size < 10_000 else 1)  # noqa: B023
            model = peers.driveline(size, branched)
            tracemalloc.start()
            job(model)
            rows.append(
                {"work": name, "size": size, "seconds": seconds, "megabytes": tracemalloc.get_traced_memory()[1] / 1e6}
            )
            tracemalloc.stop()
    return rows


def sliders() -> dict[str, float]:
    times: dict[str, float] = {}
    for path in (path for path in COURSE if "@vl.sliders" in path.read_text(encoding="utf-8")):
        _, redraws = run_with_sliders_moved(nbformat.read(path, 4), path.parent, [])
        times |= {f"{path.stem}: {name}": seconds for name, seconds in redraws.items()}
    return times


def in_browser() -> dict[str, Any]:
    chromium = browser.find_chromium() or sys.exit("The browser's part needs Chromium on PATH, or in VIBROLAB_BROWSER.")
    start = "import ipywidgets, matplotlib.pyplot as plt, numpy as np, vibrolab as vl\n"
    start += "vl.plot.style()\nt = np.linspace(0, 1, 400)"
    ours = f"{FRAME}@vl.sliders(fig, w=vl.slider('ω', 1, 50, 10, step=1))\ndef ours(w):\n    {DRAW}"
    body = "".join(f"    {line}\n" for line in (FRAME + DRAW + "plt.show()").splitlines())
    cells = [start, ours, f"@ipywidgets.interact(w=ipywidgets.IntSlider(10, 1, 50))\ndef theirs(w):\n{body}"]
    with tempfile.TemporaryDirectory() as folder:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, Path(folder, "timed.ipynb"))
        with browser.lab(Path(folder), chromium, "timed.ipynb") as page:
            browser.command(page, "notebook:run-all-cells")
            outputs = [page.locator(".jp-CodeCell").nth(index).locator(".jp-Cell-outputArea") for index in (1, 2)]
            for output in outputs:
                output.locator("img").wait_for()
            moves: list[list[float]] = [[], []]
            for _ in range(7):  # in turns, so that a busy spell of the machine falls on both
                for output, seconds in zip(outputs, moves):
                    output.locator(".noUi-handle").focus()
                    for _ in range(5):
                        page.wait_for_timeout(400)
                        seconds.append(browser.move(page, output))
    medians = [statistics.median(seconds) for seconds in moves]
    return peers.row(
        "a slider move to its picture, in Chromium", "interact with a new figure", 8, medians[0], medians[1], None
    )


def marking() -> dict[str, float]:
    """A class of 100 model solutions, each with its own ID, for each assignment."""
    seconds = {}
    for source in sorted(ROOT.glob("notebooks/coursework/*.ipynb")):
        with tempfile.TemporaryDirectory() as folder:
            for n in range(100):
                Path(folder, f"s{n}.ipynb").write_bytes(source.read_bytes().replace(b'\\"teacher\\"', b'\\"s%d\\"' % n))
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "vibrolab", "grade", source.stem, folder], check=True, capture_output=True
            )
            seconds[source.stem] = time.perf_counter() - began
            if Path(folder, "marks.csv").read_text(encoding="utf-8-sig").count(",10,10,,") != 100:
                sys.exit(f"The model solution of {source.stem} did not get full marks.")
    return seconds


PARTS: dict[str, Callable[[], Any]] = {
    "sizes": real_sizes.speed,
    "peers": peers.speed,
    "engine": published_engine.speed,
    "transient": transients.speed,
    "transient_growth": transients.growth,
    "uncertainties": ring_downs.honesty,
    "accuracy": peers.accuracy,
    "growth": growth,
    "tables": table_sizes.growth,
    "sliders": sliders,
    "browser": in_browser,
    "marking": marking,
}


def main(chosen: list[str]) -> None:
    if set(chosen) - set(PARTS):
        sys.exit(__doc__)
    results = json.loads(RESULTS.read_text(encoding="utf-8")) if chosen and RESULTS.exists() else {}
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "sympy", "matplotlib", "opentorsion"))
    results["machine"] = (
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, {packages}"
    )
    for name in chosen or PARTS:
        print(f"{name} ...", flush=True)
        results[name] = json.loads(
            json.dumps(PARTS[name](), default=float), parse_float=lambda x: float(f"{float(x):.3g}")
        )
        print(*(results[name] if isinstance(results[name], list) else [results[name]]), sep="\n", flush=True)
        RESULTS.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    if results.keys() >= PARTS.keys():
        refresh(SHOWN_IN)


if __name__ == "__main__":
    np.seterr(all="ignore")  # the peers' answers may be NaN, which is then reported
    main(sys.argv[1:])
