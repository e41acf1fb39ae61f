import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import apsides as ap
from apsides import _core

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(params=_core.supported_targets())
def simd_target(request):
    """Runs the test on each vector path that the processor has."""
    before = ap.simd_target()
    _core.cap_target(request.param)
    yield request.param
    _core.cap_target(before)


@pytest.fixture
def threads():
    """`set_num_threads`, undone after the test."""
    before = ap.get_num_threads()
    yield ap.set_num_threads
    ap.set_num_threads(before)


@pytest.fixture(scope="session")
def data():
    """The folder of published reference files, which are not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("APSIDES_TEST_DATA") or default).resolve()
    if not folder.is_dir():
        pytest.skip(f"no reference data in {folder}; set APSIDES_TEST_DATA")
    return folder
