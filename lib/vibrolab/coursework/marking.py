"""Marking a class: each student in a kernel of their own, and each result kept as soon as it is known."""

import builtins
import hashlib
import json
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
from nbgrader import utils
from tqdm import tqdm

from ..files.text import read_bytes, write_whole
from ..models.errors import ModelError, positive, whole
from .handout import ID_CELL, cell_name, read_source, source_path
from .kernel import Kernel, Limits, Stopped
from .machines import plain_id
from .results import Result, write_results
from .submission import Step, rebuild

MOST_BYTES = 100_000_000
PATIENCE = 12  # a student's whole run may take this many cells' time
READ_ID = "__import__('json').dumps(str(STUDENT_ID)).encode().hex()"


def grade(name: str, folder: Path, *, timeout: float, memory: float, jobs: int | None = None) -> Path:
    """Mark each notebook in the folder. Writes ``marks.csv``, ``written-answers.html`` and ``feedback/``."""
    path = source_path(name)
    source, handout = read_source(path)
    limits = Limits(positive(timeout, "--timeout"), positive(memory, "--memory"))
    files = _submissions(folder)
    kept = folder / ".marked"
    kept.mkdir(exist_ok=True)
    rules = repr([path.read_bytes(), version("vibrolab"), limits.seconds, limits.megabytes]).encode()

    results = {file: Result(notes=["NOT MARKED: the run was interrupted. Run the command again."]) for file in files}
    pool = ThreadPoolExecutor(_cores() if jobs is None else whole(jobs, "--jobs"))
    try:
        running = {pool.submit(_mark_once, file, source, handout, limits, kept, rules): file for file in files}
        for done in tqdm(as_completed(running), "Marking", len(files), unit=" students"):
            results[running[done]] = done.result()
    finally:
        limits.cancelled.set()
        pool.shutdown(wait=False, cancel_futures=True)
        write_results(folder, path.stem, source, [(file.stem, result) for file, result in results.items()])
        pool.shutdown()
    return folder / "marks.csv"


def _submissions(folder: Path) -> list[Path]:
    files = []
    for path in sorted(folder.glob("*")):
        is_notebook = path.suffix.lower() == ".ipynb" and path.is_file()
        if is_notebook and not path.name.startswith("._"):  # macOS leaves such a twin beside each file
            files.append(path)
    if not files:
        raise ModelError(f"There is no .ipynb file in {folder}. Put the submissions there, one file for each student.")
    return files


def _cores() -> int | None:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count()


def _mark_once(file: Path, source: Any, handout: Any, limits: Limits, kept: Path, rules: bytes) -> Result:
    """Mark a file, unless the folder ``kept`` holds its result from an earlier run under the same ``rules``."""
    try:
        data = read_bytes(file, MOST_BYTES)
    except ModelError as error:
        return Result(notes=[str(error)])
    digest = hashlib.sha256(rules + os.fsencode(file.name) + data).hexdigest()
    record = kept / f"{digest[:32]}.json"
    with suppress(OSError, ValueError, TypeError):
        return Result(**json.loads(record.read_bytes()))
    try:
        result = mark(data, source, handout, limits)
    except Exception as error:  # not kept, so that the next run tries again
        return Result(notes=[f"NOT MARKED, because of a {type(error).__name__} in the marker. Run the command again."])
    write_whole(record, json.dumps(vars(result)).encode())
    return result


def mark(data: bytes, source: Any, handout: Any, limits: Limits) -> Result:
    """Run one submission. After a cell breaks a limit, a new kernel runs the others again and goes on."""
    submission = rebuild(data, source, handout)
    result = Result(answers=submission.answers, notes=submission.notes)
    waiting = list(submission.steps)
    done: list[Step] = []
    deadline = time.monotonic() + PATIENCE * max(limits.seconds, 10)
    while _has_tests(waiting):
        if time.monotonic() > deadline:
            result.notes.append("It took too long, so the rest was not run.")
            break
        done, waiting = _run_in_new_kernel(done + waiting, result, limits, deadline)
    if not result.id and any(cell_name(cell) == ID_CELL for cell in source.cells):
        result.notes.append("No student ID was given.")
    return result


def _has_tests(steps: list[Step]) -> bool:
    return any(step.test for step in steps)


def _run_in_new_kernel(
    steps: list[Step], result: Result, limits: Limits, deadline: float
) -> tuple[list[Step], list[Step]]:
    """Returns the steps that were run, and those still waiting. One that breaks a limit is in neither."""
    done = []
    waiting = list(steps)
    with Kernel(limits) as kernel:
        while _has_tests(waiting) and time.monotonic() <= deadline:
            step = waiting.pop(0)
            try:
                if step.test:
                    _run_test(step, kernel, result)
                else:
                    _run_code(step, kernel, result)
            except Stopped as how:
                what = "test" if step.test else "code in"
                result.notes.append(f"The {what} {step.name} {how}.")
                break
            done.append(step)
    return done, waiting


def _run_code(step: Step, kernel: Kernel, result: Result) -> None:
    for output in kernel.run(step.code):
        if output.output_type == "error":  # only its kind: a message could carry a hidden test out
            result.errors[step.name] = output.ename if hasattr(builtins, output.ename) else "an error"


def _run_test(step: Step, kernel: Kernel, result: Result) -> None:
    if not result.id:
        result.id = _student_id(kernel)
    kernel.run(f"STUDENT_ID = {result.id!r}")  # every test sees the ID that goes into the marks
    cell = nbformat.from_dict(step.test | {"outputs": kernel.run(step.code)})
    for output in cell.outputs:  # nbgrader would take NumPy's way of showing a number for full marks
        if "data" in output:
            shown = output.data.get("text/plain") or "shown"
            output.data["text/plain"] = re.sub(r"^np\.\w+\((.*)\)$", r"\1", shown)
    try:
        points, _ = utils.determine_grade(cell)
        result.points[step.name] = points
    except ValueError:
        result.notes.append(f"The test {step.name} gave more points than it is worth, and counts as 0.")


def _student_id(kernel: Kernel) -> str:
    """The kernel's STUDENT_ID, or "" if it has none. It comes in hexadecimal, so that any character survives."""
    shown = "".join(output.get("data", {}).get("text/plain", "") for output in kernel.run(READ_ID))
    found = re.fullmatch(r"'((?:[0-9a-f]{2})+)'", shown)
    if not found:
        return ""
    return plain_id(json.loads(bytes.fromhex(found.group(1))))
