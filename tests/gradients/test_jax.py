import numpy as np
import pytest

import apsides as ap

from ..support import assert_same_bits, one_warning
from ..test_public_api import PINNED, lines_of
from .cases import CLOSED_FORMS, MARKS, NAMES, calls

pytestmark = MARKS


@pytest.mark.parametrize("name", NAMES)
def test_check_grads(jax, name):
    function, given = calls(ap.jax)[name]
    order = 2 if name in CLOSED_FORMS else 1
    arrays = [jax.numpy.array(x) for x in given]
    jax.test_util.check_grads(jax.jit(function), arrays, order, eps=1e-6, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_no_python_runs_inside(jax, name):
    function, given = calls(ap.jax)[name]
    arrays = tuple(jax.numpy.array(x) for x in given)
    text = jax.jit(lambda *x: jax.jvp(function, x, x)).lower(*arrays).as_text()
    assert "custom_call @apsides" in text
    assert "callback" not in text


@pytest.mark.parametrize("name", NAMES)
def test_vmap_over_one_argument_of_any_rank(jax, name):
    function, (first, *others) = calls(ap.jax)[name]
    batch = np.array([first, 1.01 * np.array(first)])
    others = [np.array(x) for x in others]
    mapped = jax.vmap(lambda x: jax.numpy.array(function(x, *others)))(batch)
    assert_same_bits(mapped, [np.array(function(x, *others)) for x in batch])


def test_without_x64_results_are_float32_and_a_rounded_date_warns(jax):
    with jax.enable_x64(False):
        value, slope = jax.value_and_grad(ap.jax.eccentric_anomaly)(1e-3, 0.999)
        exact = ap.eccentric_anomaly(np.float32(1e-3), np.float32(0.999))
        assert_same_bits(value, np.float32(exact))
        assert slope == pytest.approx(1 / (1 - np.float32(0.999) * np.cos(exact)), rel=1e-6)
        with one_warning("JAX rounds t to float32"):
            ap.jax.radial_velocity(np.array([2_455_000.3]), 4, 2_455_000, 0.1, 0, 1)


def test_without_x64_si_units_do_not_overflow(jax):
    start, gm = np.array([1.5e11, 0, 0, 0, 3e4, 1e3]), 1.327e20
    for function in (
        lambda t: ap.jax.propagate(start, t, gm)[3:],
        lambda t: ap.jax.lambert(start[:3], [0, 2e11, 1e10], t, gm)[0],
    ):
        exact = jax.jit(jax.hessian(function))(1e7)
        with jax.enable_x64(False):
            found = jax.jit(jax.hessian(function))(1e7)
        np.testing.assert_allclose(found, exact, rtol=1e-4)


def test_a_task_of_another_process_is_an_error(jax):
    call = jax.ffi.ffi_call("apsides", jax.ShapeDtypeStruct((1,), float))
    with pytest.raises(Exception, match="traced in another process"):
        call(np.ones(1), task="unknown").block_until_ready()


def test_the_public_interface_is_the_pinned_one(jax, torch):
    lines = [*lines_of("apsides.jax", ap.jax), *lines_of("apsides.torch", ap.torch)]
    assert lines == [line for line in PINNED.read_text().splitlines() if not line.startswith("ap.")]
