"""The ``vibrolab`` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from .files.loading import load, save
from .files.text import write_whole
from .models.errors import ModelError
from .reporting.options import parse_columns, with_options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="vibrolab", description="A course on the vibration of drivelines and rotors.")
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab", help="open the course in JupyterLab", epilog="Other --options go to JupyterLab.", allow_abbrev=False
    )
    report = commands.add_parser("report", help="find a driveline's resonances and barred speeds; write an HTML page")
    assign = commands.add_parser("assign", help="write an assignment's handout")
    grade = commands.add_parser("grade", help="mark a folder or a zip of submissions (this runs the students' code)")
    check = commands.add_parser("check", help="say what the marker will find in a notebook, before you hand it in")
    check.add_argument("notebook", type=Path)
    _add_lab_arguments(lab)
    _add_report_arguments(report)
    _add_assignment_arguments(assign, "where the handout is written")
    _add_grade_arguments(grade)
    return parser


def _add_lab_arguments(lab: argparse.ArgumentParser) -> None:
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("vibrolab-course"),
        help="where your copy is kept (default: %(default)s)",
    )


def _add_report_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument(
        "file", type=Path, help="a table (.csv, .tsv, .txt, .xlsx, .xls, .ods), a .toml or a TORS .json"
    )
    report.add_argument("--speed", nargs=2, type=float, metavar=("LOW", "HIGH"), help="the speed range in rpm")
    report.add_argument("--orders", nargs="+", metavar="ORDER", help="excitations a turn, such as 1 2 6@drum")
    report.add_argument("--reference", metavar="NAME", help="the inertia whose speed is given (default: the first)")
    report.add_argument("--margin", type=_fraction, help="such as 0.1 or 10%% (default: the file's, or 0.1)")
    report.add_argument("--tolerance", type=_fraction, default=0.05, help="of every part (default: 0.05)")
    report.add_argument(
        "--damping-ratio", type=_fraction, default=0, metavar="RATIO", help="added to every mode, for the torques"
    )
    report.add_argument("--output", "-o", type=Path, metavar="PAGE", help="default: NAME-report.html, in this folder")
    report.add_argument("--sheet", help="the workbook's sheet, if two hold a table")
    report.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, if the numbers do not show it"
    )
    report.add_argument("--encoding", help="the text's encoding, if its names come out wrong")
    report.add_argument(
        "--columns",
        nargs="+",
        action="extend",
        metavar="THEIRS=OURS",
        help='what a column is, as in "C=Stiffness [MN m/rad]"; "Remarks=" passes one over',
    )
    report.add_argument("--save", type=Path, metavar="MODEL", help="also write what was read as a .toml model file")


def _add_assignment_arguments(command: argparse.ArgumentParser, folder: str) -> None:
    command.add_argument("name", help="a bundled assignment's name, or the path of your own source")
    command.add_argument("folder", type=Path, help=folder)


def _add_grade_arguments(grade: argparse.ArgumentParser) -> None:
    _add_assignment_arguments(grade, "the submissions: a folder, or a zip as your platform gives it")
    grade.add_argument(
        "--output", "-o", type=Path, metavar="FOLDER", help="default: that folder, or NAME-marked beside NAME.zip"
    )
    grade.add_argument("--class-list", type=Path, metavar="FILE", help="a row for each student, to see who is missing")
    grade.add_argument("--gradebook", type=Path, metavar="FILE", help="your platform's export, to be filled in")
    grade.add_argument("--column", metavar="TITLE", help="the gradebook's column for these marks, if that is unclear")
    grade.add_argument("--tests-only", action="store_true", help="leave the written answers out of the total")
    grade.add_argument("--timeout", type=float, default=20, metavar="SECONDS", help="for each cell (default: 20)")
    grade.add_argument("--memory", type=float, default=2000, metavar="MB", help="for each student (default: 2000)")
    grade.add_argument("--jobs", type=int, help="students marked at once (default: one for each core)")


def _fraction(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a fraction such as 0.1 or 10%") from None


def _lab(folder: Path, argv: list[str], extra: list[str]) -> int:
    from .teaching.lab import copy_course, open_lab

    _check_folder_is_no_value(folder, argv, extra)
    copied, kept = copy_course(folder)
    print(f"The course is in {folder}: {copied} files copied, {kept} left as they were.")
    return open_lab(folder, extra)


def _check_folder_is_no_value(folder: Path, argv: list[str], extra: list[str]) -> None:
    """In ``lab --port 8890``, argparse does not know the option, and takes its value for the folder."""
    for previous, word in zip(argv, argv[1:]):
        is_folder = Path(word) == folder and word not in extra
        wants_value = previous in extra and "=" not in previous and previous != "--no-browser"
        if is_folder and wants_value:
            raise ModelError("Put the folder first, and join each option to its value: lab FOLDER --port=8890")


def _report(args: argparse.Namespace) -> None:
    from .reporting.page import report
    from .reporting.settings import with_settings

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        columns = parse_columns(args.columns or [])
        driveline = load(args.file, sheet=args.sheet, decimal=args.decimal, encoding=args.encoding, columns=columns)
    driveline = with_settings(
        driveline, speed_rpm=args.speed, orders=args.orders, reference=args.reference, margin=args.margin
    )
    page = args.output or Path(f"{args.file.stem}-report.html")
    if page.exists() and page.samefile(args.file):
        raise ModelError(f"The page would replace {args.file.name}. Choose another --output.")
    if args.save and args.save.exists() and args.save.samefile(args.file):
        raise ModelError(f"The model would replace {args.file.name}. Choose another name after --save.")
    if args.save and args.save.resolve() == page.resolve():
        raise ModelError("--save and --output name the same file. Give the page another name.")
    notes = [str(warning.message) for warning in caught]
    result = report(driveline, tolerance=args.tolerance, notes=notes, damping_ratio=args.damping_ratio)
    if args.save:
        save(driveline, args.save)
    write_whole(page, result.html().encode("utf-8", "replace"))
    print(with_options(repr(result)))
    if result.verdict is None:
        print("Give them as, for example: --speed 600 1800 --orders 1 2 3")
    print(f"The report is in {page}")
    if args.save:
        print(f"The model is in {args.save}")


def _assign(args: argparse.Namespace) -> None:
    from .coursework.handout import assign

    handout = assign(args.name, args.folder)
    print(f"The handout is {handout.path}")
    if handout.data:
        print(f"Hand these out with it: {', '.join(handout.data)}")
    if handout.kept_back:
        print(f"These were not copied, since the handout does not name them: {', '.join(handout.kept_back)}")
    written = ", ".join(f"{name} ({points:g} points)" for name, points in handout.for_teacher.items())
    print(f"You will mark: {written}" if written else "It has no written answer for you to mark.")
    for fault in handout.faults:
        print(f"WARNING: {fault}", file=sys.stderr)
    if handout.faults:
        print("Mend the source before you hand this out.", file=sys.stderr)
    else:
        print(f"It was tried: the model answers get all {handout.points:g} points of the tests, and a blank gets none.")


def _grade(args: argparse.Namespace) -> int:
    from .coursework.grading import Options, grade

    options = Options(**{name: getattr(args, name) for name in Options.__dataclass_fields__})
    summary = grade(args.name, args.folder, options)
    print(*summary.lines, sep="\n")
    for failure in summary.failures:
        print(f"vibrolab: {failure}", file=sys.stderr)
    return 1 if summary.failures else 0


def _check(args: argparse.Namespace) -> int:
    from .coursework.self_check import findings

    found = findings(args.notebook)
    print(found)
    return 0 if found.is_ready else 1


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    argv = list(sys.argv[1:] if argv is None else argv)
    args, extra = parser.parse_known_args(argv)
    if extra and args.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # an old Windows console has no ω
    try:
        if args.command == "lab":
            return _lab(args.folder, argv, extra)
        if args.command == "grade":
            return _grade(args)
        if args.command == "check":
            return _check(args)
        if args.command == "report":
            _report(args)
        else:
            _assign(args)
    except (ModelError, OSError) as error:
        print(f"vibrolab: {with_options(str(error))}", file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        if error.name not in ("nbgrader", "psutil"):
            raise
        print(
            "vibrolab: This command needs nbgrader. Run: python -m pip install nbgrader psutil",
            file=sys.stderr,
        )
        return 1
    except KeyboardInterrupt:
        print("vibrolab: Interrupted. Run the same command to go on.", file=sys.stderr)
        return 130
    return 0
