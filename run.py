"""Set vibrolab up in .venv, if need be, and run one of its commands.

python run.py lab                   open the course in JupyterLab
python run.py test                  run the tests
python run.py report FILE           say whether a driveline resonates (add --help for the options)
python run.py assign NAME FOLDER    write an assignment's handout
python run.py grade NAME FOLDER     mark a class
python run.py check NOTEBOOK        say what the marker will find in your coursework
python run.py book                  build the web book in _book/
python run.py refresh [NOTEBOOK]    run the notebooks and store their outputs
python run.py benchmark             measure speed and accuracy beside other programs
python run.py lint                  run ruff and mypy
"""

# This file keeps to syntax that an old Python can read, so that it gets as far as saying that it is too old.
import hashlib
import os
import re
import subprocess
import sys

ROOT = os.path.dirname(os.path.abspath(__file__))
VENV = os.path.join(ROOT, ".venv")
PYTHON = os.path.join(VENV, "Scripts", "python.exe") if os.name == "nt" else os.path.join(VENV, "bin", "python")

# Each command: the extra that it needs, and what it hands to the environment's Python.
COMMANDS = {
    "lab": ("", ["-m", "vibrolab", "lab", os.path.join(ROOT, "notebooks")]),
    "report": ("", ["-m", "vibrolab", "report"]),
    "assign": ("teach", ["-m", "vibrolab", "assign"]),
    "grade": ("teach", ["-m", "vibrolab", "grade"]),
    "check": ("", ["-m", "vibrolab", "check"]),
    "test": ("test", ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"]),
    "lint": ("test", ["-m", "tools.lint"]),
    "refresh": ("", ["-m", "tools.notebooks"]),
    "book": ("book", ["-m", "tools.book"]),
    "benchmark": ("benchmark", ["-m", "tools.benchmark"]),
}

# What pip says when a path passes Windows's limit of 260 characters, and when it cannot reach its index.
LONG_PATH = r"enable-long-paths|WinError 206|File name too long|(WinError 3|Errno 2)\].*[^'\n]{260}"
NO_NETWORK = r"Connect\w*Error|ProxyError|SSLError|Timeout|timed out|from versions: none|Could not fetch URL"


def status(command, complaints=None):
    # type: (list[str], list[str] | None) -> int
    """Run a command. What it writes to stderr is shown, and also added to ``complaints``."""
    try:
        with subprocess.Popen(command, stderr=subprocess.PIPE, universal_newlines=True, errors="replace") as process:
            for line in process.stderr or []:
                sys.stderr.write(line)
                if complaints is not None:
                    complaints.append(line)
        return process.returncode
    except OSError:
        return 1


def wait_through_ctrl_c(command):
    # type: (list[str]) -> int
    """Ctrl+C reaches the command too. subprocess.call would kill it a quarter of a second into its shutting down."""
    process = subprocess.Popen(command)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue


def install(extra):
    # type: (str) -> None
    """Install unless a stamp says that it is done. The stamp is written last, so a broken-off install has none."""
    stamp = os.path.join(VENV, "vibrolab-installed")
    unfinished = os.path.join(VENV, "vibrolab-installing")
    wanted = fingerprint()
    extras = read_stamp(stamp, wanted)
    if (extra or "core") in extras:
        return
    # pip stopped half-way can leave a package that it takes for whole, so such an environment is made anew.
    if os.path.exists(unfinished) or status([PYTHON, "-c", "import pip"]) != 0:
        make_environment()
        extras = set()
    if os.path.exists(stamp):
        os.remove(stamp)
    open(unfinished, "w").close()
    complaints = []  # type: list[str]
    failure = run_pip(extra, complaints)
    if failure:
        said = "".join(complaints)
        # pip has the same first words for a broken download, and for a fault of the disk half-way through installing.
        fault = re.search("Could not install packages.*", said)
        if failure == 1 and (not fault or re.search(NO_NETWORK, fault.group())):  # it has changed nothing
            write_stamp(stamp, wanted, extras)
            os.remove(unfinished)
        sys.exit(advice(said))
    extras.update(["core", extra])
    if extra == "test":  # it includes those extras
        extras.update(["teach", "book"])
    write_stamp(stamp, wanted, extras)
    os.remove(unfinished)


def advice(said):
    # type: (str) -> str
    """What to do, from what pip said."""
    if re.search(LONG_PATH, said):
        return (
            "The install failed because a path was too long. Move this folder to a short path, such as C:\\vibrolab, "
            "or turn on long paths in Windows. Then run this again."
        )
    if re.search(NO_NETWORK, said):
        return "The install failed: see pip's message above. Check the network, then run this again."
    return "The install failed: see pip's message above."


def fingerprint():
    # type: () -> str
    """A word that changes when the requirements change or the project moves."""
    with open(os.path.join(ROOT, "pyproject.toml"), "rb") as project:
        return hashlib.sha256(project.read() + os.fsencode(ROOT)).hexdigest()[:16]


def make_environment():
    # type: () -> None
    print("Making .venv ...")
    if status([sys.executable, "-m", "venv", "--clear", VENV]) != 0:
        sys.exit(
            "Python could not make a virtual environment. Install its venv module "
            "(on Debian or Ubuntu: sudo apt install python3-venv), then run this again."
        )


def run_pip(extra, complaints):
    # type: (str, list[str]) -> int
    print("Installing vibrolab and what it needs. This takes a minute or two, once ...")
    sys.stdout.flush()
    target = ROOT
    if extra:
        target += "[" + extra + "]"
    return status([PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--editable", target], complaints)


def read_stamp(stamp, wanted):
    # type: (str, str) -> set[str]
    """The extras that are installed. A stamp counts only if it begins with the wanted fingerprint."""
    if not os.path.exists(stamp) or not os.path.exists(PYTHON):
        return set()
    with open(stamp) as file:
        words = file.read().split()
    if not words or words[0] != wanted:
        return set()
    return set(words[1:])


def write_stamp(stamp, wanted, extras):
    # type: (str, str, set[str]) -> None
    with open(stamp, "w") as file:
        file.write(" ".join([wanted] + sorted(extras)))


def main(arguments):
    # type: (list[str]) -> int
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(
            "vibrolab needs Python 3.11 or later, and this is " + sys.version.split()[0] + ". Get one from python.org."
        )
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    name = arguments[0]
    options = arguments[1:]
    if name not in COMMANDS:
        print(__doc__)
        return 2
    extra, command = COMMANDS[name]
    if name == "lab" and options and not options[0].startswith("-"):
        command = command[:-1]  # a folder of the student's own
    try:
        install(extra)
        if command[:2] == ["-m", "vibrolab"]:
            command = [PYTHON, "-P"] + command + options  # -P: a file in the user's folder must not pass for a module
        else:
            os.chdir(ROOT)
            command = [PYTHON] + command + options
        sys.stdout.flush()
        if os.name == "posix":
            os.execv(PYTHON, command)  # so that Ctrl+C and kill reach the command itself
        return wait_through_ctrl_c(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
