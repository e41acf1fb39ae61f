"""Seeded random orbits of every kind, and measures of error on states."""

import functools
import zlib

import numpy as np

from tests.reference import twobody as reference
from tests.support import directions

CURVED = (
    "circle",
    "near-circle",
    "ellipse",
    "many-turns",
    "short-step",
    "thin-ellipse",
    "parabola",
    "barely-open",
    "hyperbola",
    "fast-hyperbola",
    "far-to-far",
    "near-radial",
    "repelled",
    "repelled-far-to-far",
)
KINDS = (*CURVED, "radial", "repelled-radial", "free")


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


def dot(a, b):
    return (a * b).sum(axis=-1)


def decades(rng, low, high, size):
    return 10 ** rng.uniform(low, high, size)


def vector_error(value, expected):
    return np.max(norm(value - np.asarray(expected)) / norm(expected))


def state_error(state, expected):
    """The worst relative error of a position or a velocity."""
    expected = np.asarray(expected)
    halves = (*expected.shape[:-1], 2, 3)
    return vector_error(state.reshape(halves), expected.reshape(halves))


def angle_error(angle, expected):
    return np.max(np.abs(np.angle(np.exp(1j * (angle - np.asarray(expected))))))


def plane(rng, count):
    """Two unit vectors at right angles, each (count, 3)."""
    first = directions(rng, count)
    second = np.cross(first, directions(rng, count))
    return first, second / norm(second)[:, None]


@functools.cache
def sample(kind, count=12):
    """States, times of both signs and gm, in units that span many decades."""
    rng = np.random.default_rng(zlib.crc32(kind.encode()))
    spread = functools.partial(decades, rng, size=count)
    sign = -1 if kind.startswith("repelled") else 1
    # Drawn with r = |gm| = 1. `pitch` is the angle from the position to the velocity.
    pitch, way = rng.uniform(0.1, np.pi - 0.1, count), rng.choice([-1, 1], count)
    speed, dt = rng.uniform(0.2, 1.4, count), way * spread(-2, 2)
    if kind in ("circle", "near-circle"):
        off = spread(-14, -3) * (kind == "near-circle")
        speed, pitch = 1 + off * rng.normal(size=count), np.pi / 2 + off
    elif kind in ("many-turns", "short-step"):
        dt = way * (spread(3, 10) if kind == "many-turns" else spread(-18, -3))
    elif kind in ("thin-ellipse", "parabola", "barely-open"):
        side = {"thin-ellipse": -1, "parabola": 0, "barely-open": 1}[kind]
        speed, dt = np.sqrt(2 + side * spread(-14, -2)), way * spread(-2, 8)
    elif kind in ("hyperbola", "repelled"):
        speed, dt = np.sqrt(1 + sign + spread(-2, 2)), way * spread(-2, 10)
    elif kind == "fast-hyperbola":
        speed, dt = spread(2, 6), way * spread(-7, 4)
    elif kind.endswith("far-to-far"):
        a, e = spread(-11, -5), 1 + spread(-2, 3)
        speed = np.sqrt(2 * sign + 1 / a)
        pitch = np.arctan2(np.sqrt(a * (e * e - 1)), -way * speed)
        dt = way * (1 + spread(-1, 1)) / speed
    elif kind.endswith("radial"):
        speed, pitch = rng.choice([-1, 1], count) * spread(-1, 1), spread(-14, -3)
    out, across = plane(rng, count)
    velocity = speed[:, None] * (np.cos(pitch)[:, None] * out + np.sin(pitch)[:, None] * across)
    length, pace = spread(-3, 9), spread(-3, 3)
    state = np.hstack([length[:, None] * out, pace[:, None] * velocity])
    if kind in ("radial", "repelled-radial"):  # A power of two keeps the two exactly parallel.
        rate = np.sign(speed) * 2 ** np.round(np.log2(np.abs(speed) * pace / length))
        state[:, 3:] = rate[:, None] * state[:, :3]
    return state, dt * length / pace, sign * length * pace**2 * (kind != "free")


def mixed(kinds=KINDS):
    """The samples of several kinds, shuffled together."""
    columns = [np.concatenate(parts) for parts in zip(*map(sample, kinds), strict=True)]
    order = np.random.default_rng(0).permutation(len(columns[0]))
    return [column[order] for column in columns]


@functools.cache
def exact_end(*inputs):
    """The reference state for x, y, z, vx, vy, vz, dt, gm."""
    return reference.propagate(inputs[:6], *inputs[6:])


def nudged(inputs):
    """`inputs` with each in turn moved by one ulp. A zero carries no rounding error."""
    for i, value in enumerate(inputs):
        if value:
            yield (*inputs[:i], float(np.nextafter(value, np.inf)), *inputs[i + 1 :])
