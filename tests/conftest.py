import os
import shutil
from pathlib import Path

# The tests run a process on each core, and their matrices are small: more threads only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws the numbers that it finds in our source, from whichever files a process has imported by then. So
# its examples would depend on the order of the tests. It has no setting for that.
if hasattr(providers, "is_local_module_file"):
    providers.is_local_module_file = lambda _: False


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def outside():
    folder = os.environ.get("VIBROLAB_OUTSIDE")
    if not folder:
        pytest.skip("VIBROLAB_OUTSIDE does not name a folder of other programs' files (see docs/contributing.md)")
    return Path(folder)


@pytest.fixture(scope="session")
def chromium():
    from tools.browser import find_chromium

    if path := find_chromium():
        return path
    if os.environ.get("VIBROLAB_REQUIRE_BROWSER"):
        pytest.fail("Chromium is required here, and was not found")
    pytest.skip("no Chromium or Chrome on PATH or in VIBROLAB_BROWSER")


@pytest.fixture(scope="session")
def git():
    return shutil.which("git") or pytest.skip("git is not installed")
