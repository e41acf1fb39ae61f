"""Lambert's problem."""

import functools
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import twobody as reference
from tests.support import assert_same_bits, one_warning, relative_error
from tests.twobody.orbits import decades, dot, norm, plane, state_error, vector_error

X, Y = [1.0, 0, 0], [0, 1.5, 0.2]
BRANCHES = ("short-period", "long-period")
KINDS = ("ordinary", "near-180", "near-0", "short-chord", "unequal", "fast", "slow", "parabolic")


@functools.cache
def problems(kind, count=6, revs=0):
    """r1, r2, tof, gm and prograde, of which half go the long way round."""
    rng = np.random.default_rng(zlib.crc32(kind.encode()) + revs)
    spread = functools.partial(decades, rng, size=count)
    angle, ratio, tof = rng.uniform(0.1, 3, count), spread(-0.5, 0.5), spread(-0.5, 1.5)
    short_way = np.arange(count) % 2 == 0
    if kind == "near-180":
        angle = np.pi - spread(-12, -2)
    elif kind == "near-0":
        angle = spread(-12, -2)
    elif kind == "short-chord":
        angle = spread(-8, -2)
        ratio, tof = 1 + angle * rng.normal(size=count), spread(-8, 1)
    elif kind == "unequal":
        ratio = spread(-6, 6)
        tof *= (1 + ratio) ** 1.5
    elif kind in ("fast", "slow"):
        tof = spread(-8, -1) if kind == "fast" else spread(2, 8)
    elif kind == "parabolic":  # by Euler's equation
        chord = np.sqrt(1 + ratio**2 - 2 * ratio * np.cos(angle))
        tof = (1 + ratio + chord) ** 1.5 - (2 * short_way - 1) * (1 + ratio - chord) ** 1.5
        tof *= (1 + spread(-16, -2) * rng.normal(size=count)) / 6
    if revs:
        tof += 2 * np.pi * (revs + 1) * (1 + ratio) ** 1.5
    (out, across), length, gm = plane(rng, count), spread(-3, 9), spread(-3, 12)
    r1 = length[:, None] * out
    r2 = (length * ratio)[:, None] * (
        np.cos(angle)[:, None] * out + np.sin(angle)[:, None] * across
    )
    return r1, r2, tof * np.sqrt(length**3 / gm), gm, (np.cross(out, across)[:, 2] > 0) == short_way


@functools.cache
def exact_velocities(inputs, *options):
    return reference.lambert(inputs[:3], inputs[3:6], *inputs[6:], *options)


def errors(kind, count, revs=0, branch=BRANCHES[0]):
    r1, r2, tof, gm, prograde = problems(kind, count, revs)
    found = ap.lambert(r1, r2, tof, gm, revs=revs, prograde=prograde, branch=branch)
    rows = map(tuple, np.column_stack([r1, r2, tof, gm]).tolist())
    return [
        max(map(relative_error, velocities, exact_velocities(row, revs, bool(way), branch)))
        for row, way, *velocities in zip(rows, prograde, *found, strict=True)
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_matches_the_reference(kind, simd_target):
    assert np.max(errors(kind, 6)) < 1e-13


@pytest.mark.parametrize("branch", BRANCHES)
@pytest.mark.parametrize(
    ("kind", "revs"),
    [("ordinary", 1), ("ordinary", 300), ("near-180", 2), ("near-0", 3), ("slow", 1)],
)
def test_whole_revolutions_match_the_reference(kind, revs, branch, simd_target):
    assert np.max(errors(kind, 2, revs, branch)) < 1e-13


def start(r, v):
    return np.concatenate(np.broadcast_arrays(r, v), axis=-1)


@pytest.mark.parametrize("prograde", [True, False])
def test_branches_directions_and_revolutions_are_as_named(prograde):
    revs, periods = np.arange(1, 5), []
    for branch in BRANCHES:
        v1, v2 = ap.lambert(X, Y, 50, 1, revs=revs, prograde=prograde, branch=branch)
        orbit = ap.Orbit.from_state(start(X, v1), 1)
        assert state_error(orbit.propagate(50).state, start(Y, v2)) < 1e-11
        assert ((orbit.angular_momentum[:, 2] > 0) == prograde).all()
        assert (50 // orbit.period == revs).all()
        periods.append(orbit.period)
    assert (periods[0] < periods[1]).all()


def test_normal_sets_the_direction():
    assert_same_bits(
        ap.lambert(X, Y, 2, 1, normal=[0, 1, -3]), ap.lambert(X, Y, 2, 1, prograde=False)
    )


def test_in_a_polar_plane_prograde_is_the_short_way():
    v1, _ = ap.lambert(X, [0, 0, 1], [np.pi / 2, 1.5 * np.pi], 1, prograde=[True, False])
    assert_allclose(v1, [[0, 0, 1], [0, 0, -1]], atol=1e-15)


@pytest.mark.parametrize("way", [1, -1])
def test_half_a_turn_with_a_normal_is_hohmanns_transfer(way, simd_target):
    out, across = plane(np.random.default_rng(5), 20)
    normal = 3 * np.cross(out, across)
    v1, v2 = ap.lambert(out, -4 * out, np.pi * 2.5**1.5, 1, normal=normal, prograde=way > 0)
    assert vector_error(v1, way * 1.6**0.5 * across) < 3e-15
    assert vector_error(v2, -way * 0.1**0.5 * across) < 5e-15


def test_normal_settles_positions_that_are_opposite_within_rounding():
    out, across = plane(np.random.default_rng(6), 50)
    v1, _ = ap.lambert(out, -3 * out, np.pi * 2**1.5, 1, normal=np.cross(out, across))
    assert vector_error(v1, 1.5**0.5 * across) < 3e-15


@pytest.mark.parametrize("branch", BRANCHES)
def test_solutions_begin_at_the_least_time(branch, simd_target):
    # With revolutions, the two branches meet where the time is least.
    tof = np.linspace(5, 20, 2001)
    for _ in range(3):
        with one_warning("too little time") as caught:
            v1, v2 = ap.lambert(X, Y, tof, 1, revs=1, branch=branch)
        first = np.isnan(v1[:, 0]).sum()
        assert f"({first} of 2001 rows" in str(caught[0].message)
        ends = ap.propagate(start(X, v1[first:]), tof[first:], 1)
        assert state_error(ends, start(Y, v2[first:])) < 1e-12
        tof = np.linspace(tof[first - 1], tof[first], 2001)
    assert reference.lambert(X, Y, tof[0], 1, revs=1) is None
    assert reference.lambert(X, Y, tof[-1], 1, revs=1) is not None


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"r2": [-2, 0, 0]}, "collinear"),
        ({"r2": [2, 0, 0]}, "collinear"),
        ({"r2": X}, "collinear"),
        ({"r2": [2, 0, 0], "normal": [0, 0, 1]}, "collinear"),
        ({"r2": [-2, 0, 0], "normal": X}, "collinear"),
        ({"tof": 0}, "time of flight is not positive"),
        ({"tof": -1}, "time of flight is not positive"),
        ({"revs": 1}, "too little time"),
        ({"gm": -1}, "gm is not positive"),
        ({"r1": [0, 0, 0]}, "at the centre"),
        ({"normal": [0, 0, 0]}, "normal is zero"),
        ({"tof": np.inf}, "finite"),
    ],
)
def test_rows_without_a_solution_name_their_cause(bad, cause):
    good = {"r1": X, "r2": Y, "tof": 2, "gm": 1, "revs": 0}
    good |= {"normal": [0, 0, 1]} if "normal" in bad else {}
    with one_warning(f"{cause}.*1 of 2 rows, first at index 1"):
        found = np.array(ap.lambert(**{k: [v, bad.get(k, v)] for k, v in good.items()}))
    assert_same_bits(found[:, 0], ap.lambert(**good))
    assert np.isnan(found[:, 1]).all()


def test_one_warning_gives_every_cause_and_nan_is_not_one():
    with one_warning("too little time.*collinear.*not positive") as caught:
        v1, _ = ap.lambert(X, [Y, X, Y, Y], [1, 99, 0, np.nan], 1, revs=1)
    assert str(caught[0].message).count("1 of 4 rows") == 3
    assert np.isnan(v1).all()


@pytest.mark.parametrize(
    "wrong", [{"revs": -1}, {"revs": 0.5}, {"branch": "left"}, {"prograde": 2}, {"normal": [0, 1]}]
)
def test_wrong_calls(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        ap.lambert(X, Y, 1, 1, **wrong)


def test_a_porkchop_grid_is_one_call():
    leave, tof = np.linspace(0, 14, 150)[:, None], np.linspace(1, 9, 120)
    r1 = ap.propagate([1, 0, 0, 0, 1, 0], leave, 1)[..., :3]
    r2 = ap.propagate([0, 1.52, 0.04, -0.81, 0, 0], leave + tof, 1)[..., :3]
    v1, v2 = ap.lambert(r1, r2, tof, 1)
    assert v1.shape == v2.shape == (150, 120, 3)
    assert state_error(ap.propagate(start(r1, v1), tof, 1), start(r2, v2)) < 1e-12
    assert (dot(np.cross(r1, v1), [0, 0, 1]) > 0).all()
    assert norm(v1[70, 9] - ap.lambert(r1[70, 0], r2[70, 9], tof[9], 1)[0]) == 0
