"""The observables, and gradients under JAX."""

from __future__ import annotations

import contextlib
import functools
import os
import runpy
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import apsides as ap

from .kepler import extended_anomaly, workload
from .timing import Entrant, duration, race


def _true_anomaly(mean: Any, e: Any) -> Any:
    half, e = extended_anomaly(mean, e) / 2, np.asarray(e, np.longdouble)
    return 2 * np.arctan2(np.sqrt(1 + e) * np.sin(half), np.sqrt(1 - e) * np.cos(half))


def _race_radvel(count: int, target: float) -> None:
    from radvel.kepler import rv_drive

    t = 2_455_000 + np.sort(np.random.default_rng(1).uniform(0, 3000, count))
    period, t_periapsis, e, argp, size = orbit = 61.3, 2_455_020.0, 0.45, 1.0, 1.0
    mean = 2 * np.pi * ((t - t_periapsis) % period / period)
    exact = np.cos(argp + _true_anomaly(mean, e)) + e * np.cos(argp)

    def error(velocity: Any) -> float:
        return float(np.max(np.abs(velocity - exact)))

    race(
        f"R1  radial_velocity, a call of {count:,} times",
        Entrant(
            "apsides", lambda: ap.radial_velocity(t, period, t_periapsis, e, argp, size), error
        ),
        Entrant("RadVel rv_drive", functools.partial(rv_drive, t, np.array(orbit)), error, target),
        error_is="largest, over the semi-amplitude",
    )


def r1() -> None:
    _race_radvel(100, 5)
    _race_radvel(100_000, 12)


def _race_jaxoplanet(count: int, target: float) -> None:
    import jax
    from jaxoplanet.core import kepler

    from apsides.jax import true_anomaly_sincos

    mean, e = workload(count)
    true, wide = _true_anomaly(mean, e), e.astype(np.longdouble)
    exact = (np.cos(true) - np.sin(true)) * (1 + wide * np.cos(true)) ** 2 / (1 - wide**2) ** 1.5
    given = jax.numpy.asarray(mean), jax.numpy.asarray(e)

    def entrant(name: str, solve: Any, target: float | None = None) -> Entrant:
        both = jax.jit(
            jax.value_and_grad(lambda m, e: jax.numpy.add(*solve(m, e)).sum(), argnums=(0, 1))
        )

        def error(result: Any) -> float:
            return float(np.median(np.abs(np.asarray(result[1][0]) / exact - 1)))

        def run() -> Any:
            result = both(*given)
            result[0].block_until_ready()
            return result

        return Entrant(name, run, error, target)

    race(
        f"R2  value and gradient of true_anomaly_sincos under jit, a call of {count:,} values",
        entrant("apsides", true_anomaly_sincos),
        entrant("jaxoplanet", kepler, target),
        error_is="median, relative, of the derivative by M",
    )


@contextlib.contextmanager
def _jax_on_one_core() -> Iterator[None]:
    """XLA sizes its pool of threads by the cores that it may use when it starts."""
    cores = os.sched_getaffinity(0) if sys.platform == "linux" else set()
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    import jax

    jax.config.update("jax_enable_x64", True)
    yield
    if cores:
        os.sched_setaffinity(0, cores)


@_jax_on_one_core()
def r2() -> None:
    _race_jaxoplanet(100, 2)
    _race_jaxoplanet(10_000, 8)


@_jax_on_one_core()
def r3() -> None:
    import jax.numpy as jnp
    from jaxoplanet.core import kepler

    def on_jaxoplanet(t: Any, period: Any, t_conjunction: Any, e: Any, argp: Any, size: Any) -> Any:
        sine, cosine = jnp.sin(argp), jnp.cos(argp)
        anomaly = 2 * jnp.arctan2(jnp.sqrt(1 - e) * cosine, jnp.sqrt(1 + e) * (1 + sine))
        mean = 2 * np.pi * (t - t_conjunction) / period + anomaly - e * jnp.sin(anomaly)
        sin_f, cos_f = kepler(mean, e)
        return size * ((cos_f + e) * cosine - sin_f * sine)

    example = runpy.run_path(str(Path(__file__).parent.parent / "examples/planets_by_nuts.py"))
    print("\nR3  the example's two planets by NUTS, with the time to compile")
    example["sample"](example["velocity"])  # NumPyro's first run costs seconds more
    for name, velocity in 3 * [("apsides", example["velocity"]), ("jaxoplanet", on_jaxoplanet)]:
        began = time.perf_counter()
        periods = np.mean(example["sample"](velocity)["period"], axis=0)
        print(f"  {name:<30}{duration(time.perf_counter() - began):>10}  periods {periods}")


ROWS = {"R1": r1, "R2": r2, "R3": r3}
