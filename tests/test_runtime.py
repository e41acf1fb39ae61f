"""The thread count, the vector path, and the variables that set them."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import apsides as ap
from apsides import _core
from tests.support import JUPITER, assert_same_bits, moons, run_python


def test_thread_count_is_kept(threads):
    threads(3)
    assert ap.get_num_threads() == 3


@pytest.mark.parametrize(
    ("n", "error"), [(0, ValueError), (1.5, TypeError), ("2", TypeError), (True, TypeError)]
)
def test_wrong_thread_count_changes_nothing(threads, n, error):
    threads(3)
    with pytest.raises(error, match=f"n must be .*; got {n!r}"):
        ap.set_num_threads(n)
    assert ap.get_num_threads() == 3


def test_target_in_use_is_named(simd_target):
    assert ap.simd_target() == simd_target


@pytest.mark.parametrize(
    ("variables", "count"),
    [
        ({"APSIDES_NUM_THREADS": "3", "OMP_NUM_THREADS": "5"}, 3),
        ({"APSIDES_NUM_THREADS": "", "OMP_NUM_THREADS": "5,2"}, 5),
    ],
)
def test_environment_sets_the_thread_count(variables, count):
    assert run_python("print(ap.get_num_threads())", **variables).stdout == f"{count}\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_default_thread_count_is_the_cores_allowed():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        result = run_python("print(ap.get_num_threads())", OMP_NUM_THREADS="0")
    finally:
        os.sched_setaffinity(0, allowed)
    assert result.stdout == "1\n"


@pytest.mark.parametrize(
    ("cap", "target"), [("Baseline", "baseline"), ("avx512", _core.supported_targets()[-1])]
)
def test_environment_caps_the_target(cap, target):
    assert run_python("print(ap.simd_target())", APSIDES_SIMD=cap).stdout == f"{target}\n"


@pytest.mark.parametrize(("name", "value"), [("APSIDES_SIMD", "sse"), ("APSIDES_NUM_THREADS", "0")])
def test_wrong_variable_is_named(name, value):
    message = run_python("", **{name: value}).stderr.splitlines()[-1]
    assert message.startswith(f"ValueError: {name} must be")
    assert message.endswith(f"got {value!r}")


def test_calls_from_several_python_threads_agree(threads):
    threads(2)
    start = moons(100)
    expected = ap.integrate(JUPITER, start, 3).final_state
    with ThreadPoolExecutor(4) as pool:
        for sol in pool.map(lambda _: ap.integrate(JUPITER, start, 3), range(8)):
            assert_same_bits(sol.final_state, expected)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_threads_work_after_a_fork():
    code = """
import os, signal, numpy as np
M = np.arange(1e5)
before = ap.eccentric_anomaly(M, 0.5)
if os.fork() == 0:
    signal.alarm(20)
    os._exit(int((ap.eccentric_anomaly(M, 0.5) != before).any()))
print(os.wait()[1])
"""
    assert run_python(code, APSIDES_NUM_THREADS="2").stdout == "0\n"
