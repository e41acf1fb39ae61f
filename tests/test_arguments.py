"""The rules for arrays that hold in every call."""

from fractions import Fraction

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, assert_same_bits

# Small whole numbers, which every type holds exactly.
VALUES = np.random.default_rng(0).integers(1, 9, (4, 5, 6)).astype(float)

CALLS = {
    "eccentric_anomaly": lambda x: ap.eccentric_anomaly(x, 0.3),
    "parabolic_anomaly": ap.parabolic_anomaly,
    "jacobi": EARTH_MOON.jacobi,
    "rhs": lambda x: EARTH_MOON.rhs(0, x),
    "to_inertial": lambda x: EARTH_MOON.to_inertial(x, 1),
    "integrate state": lambda x: ap.integrate(EARTH_MOON, x, 1, samples=3).states,
    "integrate t": lambda x: ap.integrate(EARTH_MOON, VALUES[0, 0], x).final_state,
    "integrate t0": lambda x: ap.integrate(EARTH_MOON, VALUES[0, 0], 4, t0=x).final_state,
    "moon_survey": lambda x: ap.moon_survey(ap.PlanetFrame(1e3, 1, 100), x, orbits=1).lifetime,
}
calls = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), offset=1).reshape(x.shape)


FORMS = {
    "list": np.ndarray.tolist,
    "int": lambda x: x.astype(int),
    "float32": lambda x: x.astype(np.float32),
    "big-endian": lambda x: x.astype(">f8"),
    "strided": lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    "reversed": lambda x: x[::-1, ::-1, ::-1],
    "fortran": np.asfortranarray,
    "read-only broadcast": lambda x: np.broadcast_to(x[0], x.shape),
    "unaligned": unaligned,
}


@calls
def test_any_array_gives_what_its_float64_copy_gives(call):
    for name, form in FORMS.items():
        given = form(VALUES)
        copy = np.array(given, dtype=np.float64, order="C")
        assert_same_bits(call(given), call(copy.copy()))
        assert np.array_equal(given, copy), name


@calls
def test_inputs_are_neither_changed_nor_frozen_nor_shared(call):
    given = VALUES.copy()
    assert not np.shares_memory(call(given), given)
    assert given.flags.writeable
    assert_same_bits(given, VALUES)


@calls
@pytest.mark.parametrize("leading", [(0, 5), (4, 0), (1, 1)])
def test_no_axis_is_dropped(call, leading):
    assert call(VALUES[: leading[0], : leading[1]]).shape == leading + call(VALUES).shape[2:]


def test_scalars_in_scalars_out():
    state = VALUES[0, 0]
    assert isinstance(ap.true_anomaly(1, 0), float)
    assert isinstance(EARTH_MOON.jacobi(state), float)
    assert isinstance(ap.integrate(EARTH_MOON, state, 1).final_time, float)


def test_fractions_and_long_integers_are_numbers():
    assert EARTH_MOON.potential([Fraction(1, 2), 0, 10**30]) == EARTH_MOON.potential([0.5, 0, 1e30])


def test_masked_values_become_nan():
    r = np.ma.array(np.ones((2, 3)), mask=[[0, 0, 0], [0, 1, 0]])
    assert np.isnan(EARTH_MOON.potential(r)).tolist() == [False, True]
    assert np.isnan(EARTH_MOON.potential(list(r))).tolist() == [False, True]


def test_units_are_not_dropped_in_silence():
    class Length(np.ndarray):
        unit = "km"

    r = np.ones(3).view(Length)
    for given in r, [r, r]:
        with pytest.raises(TypeError, match="r has the unit 'km'"):
            EARTH_MOON.force(given)


@pytest.mark.parametrize(
    ("r", "error", "message"),
    [
        ([1, 2], ValueError, r"r must have shape \(\.\.\., 3\).*got shape \(2,\)"),
        (1.0, ValueError, r"got shape \(\)"),
        ([[1, 2, 3], [1]], ValueError, "r must be rectangular"),
        ([1, 2, 10**400], ValueError, "r must fit in a float64"),
        ([1, 2, 3j], TypeError, "r must be real numbers; got .*3j"),
        (["1", "2", "3"], TypeError, "r must be real numbers"),
        ([1, 2, None], TypeError, "r must be real numbers; got .*None"),
    ],
)
def test_wrong_array_is_named(r, error, message):
    with pytest.raises(error, match=message):
        EARTH_MOON.force(r)
