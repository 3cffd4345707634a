"""Build the book in _book/.

python run.py book            every position of every slider
python run.py book --draft    two positions of each, to look at a change sooner
"""

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tqdm import tqdm

from ..notebooks import COURSE, ROOT, execute
from .site import assemble, recorded

MOST_KERNELS = 4


def record(path: Path, folder: Path, draft: bool) -> None:
    execute(recorded(path, folder, draft=draft), path.parent)


def main(options: list[str]) -> int:
    if options not in ([], ["--draft"]):
        sys.exit(__doc__)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has a kernel of its own
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(min(MOST_KERNELS, os.cpu_count() or 1)) as pool:
        runs = [pool.submit(record, path, Path(scratch), bool(options)) for path in COURSE]
        try:
            for run in tqdm(runs, "Drawing", unit="notebook", disable=None):
                run.result()
        finally:
            pool.shutdown(cancel_futures=True)
        size = assemble(Path(scratch), ROOT / "_book")
    print(f"The book has {size / 1e6:.1f} MB. Open {ROOT / '_book/index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
