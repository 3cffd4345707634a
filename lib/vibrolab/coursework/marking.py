"""Marking a class: each student in a kernel of their own, and each result kept as soon as it is known."""

import builtins
import hashlib
import json
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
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
    files = sorted(
        p for p in folder.glob("*") if p.suffix.lower() == ".ipynb" and p.is_file() and not p.name.startswith("._")
    )
    if not files:
        raise ModelError(f"There is no .ipynb file in {folder}. Put the submissions there, one file for each student.")
    kept = folder / ".marked"
    kept.mkdir(exist_ok=True)
    rules = repr([path.read_bytes(), version("vibrolab"), limits.seconds, limits.megabytes]).encode()

    def result_of(file: Path) -> Result:
        try:
            data = read_bytes(file, MOST_BYTES)
        except ModelError as error:
            return Result(notes=[str(error)])
        record = kept / f"{hashlib.sha256(rules + os.fsencode(file.name) + data).hexdigest()[:32]}.json"
        try:
            return Result(**json.loads(record.read_bytes()))
        except (OSError, ValueError, TypeError):
            pass
        try:
            result = mark(data, source, handout, limits)
        except Exception as error:  # not kept, so that the next run tries again
            return Result(
                notes=[f"NOT MARKED, because of a {type(error).__name__} in the marker. Run the command again."]
            )
        write_whole(record, json.dumps(vars(result)).encode())
        return result

    results = {file: Result(notes=["NOT MARKED: the run was interrupted. Run the command again."]) for file in files}
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ThreadPoolExecutor(cores if jobs is None else whole(jobs, "--jobs"))
    try:
        running = {pool.submit(result_of, file): file for file in files}
        for done in tqdm(as_completed(running), "Marking", len(files), unit=" students"):
            results[running[done]] = done.result()
    finally:
        limits.cancelled.set()
        pool.shutdown(wait=False, cancel_futures=True)
        write_results(folder, path.stem, source, [(file.stem, result) for file, result in results.items()])
        pool.shutdown()
    return folder / "marks.csv"


def mark(data: bytes, source: Any, handout: Any, limits: Limits) -> Result:
    """Run one submission. After a cell breaks a limit, a new kernel runs the others again and goes on."""
    submission = rebuild(data, source, handout)
    result = Result(answers=submission.answers, notes=submission.notes)
    waiting, done = list(submission.steps), list[Step]()
    deadline = time.monotonic() + PATIENCE * max(limits.seconds, 10)
    while any(step.test for step in waiting):
        if time.monotonic() > deadline:
            result.notes.append("It took too long, so the rest was not run.")
            break
        waiting, done = done + waiting, []
        with Kernel(limits) as kernel:
            while any(step.test for step in waiting) and time.monotonic() <= deadline:
                step = waiting.pop(0)
                try:
                    _run(step, kernel, result)
                except Stopped as how:
                    result.notes.append(f"The {'test' if step.test else 'code in'} {step.name} {how}.")
                    break
                done.append(step)
    if not result.id and any(cell_name(cell) == ID_CELL for cell in source.cells):
        result.notes.append("No student ID was given.")
    return result


def _run(step: Step, kernel: Kernel, result: Result) -> None:
    if not step.test:
        for output in kernel.run(step.code):
            if output.output_type == "error":  # only its kind: a message could carry a hidden test out
                result.errors[step.name] = output.ename if hasattr(builtins, output.ename) else "an error"
        return
    if not result.id:
        shown = "".join(output.get("data", {}).get("text/plain", "") for output in kernel.run(READ_ID))
        found = re.fullmatch(r"'((?:[0-9a-f]{2})+)'", shown)
        result.id = plain_id(json.loads(bytes.fromhex(found[1]))) if found else ""
    kernel.run(f"STUDENT_ID = {result.id!r}")  # every test sees the ID that goes into the marks
    cell = nbformat.from_dict(step.test | {"outputs": kernel.run(step.code)})
    for output in cell.outputs:  # nbgrader would take NumPy's way of showing a number for full marks
        if "data" in output:
            output.data["text/plain"] = re.sub(r"^np\.\w+\((.*)\)$", r"\1", output.data.get("text/plain") or "shown")
    try:
        result.points[step.name] = utils.determine_grade(cell)[0]
    except ValueError:
        result.notes.append(f"The test {step.name} gave more points than it is worth, and counts as 0.")
