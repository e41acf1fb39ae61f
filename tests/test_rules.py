"""The rules of docs/conventions.md, for every public function of arrays, from one table."""

import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import apsides as ap

STATE, R = [2, 1, 1, 0, 1, 0], [2, 1, 1]
FRAMES = {"CR3BP": ap.CR3BP(0.25), "PlanetFrame": ap.PlanetFrame(3, 1, 5), "Hill": ap.Hill(3, 1)}
LAW, PAIR = ap.PowerLaw(4, -2), ap.NBody([1, 2])
BODIES = [STATE, [0, 0, 3, 1, 0, 0]]


def flown(state, t):
    return ap.integrate(FRAMES["CR3BP"], state, t, max_steps=200).final_state


def placed(gm, q, e, t):
    return ap.Orbit.from_elements(gm, q=q, e=e, time_from_periapsis=t).state


# Each function, and whole numbers that make one good row of it.
CALLS = {
    "eccentric_anomaly": (ap.eccentric_anomaly, 2, 1),
    "hyperbolic_anomaly": (ap.hyperbolic_anomaly, 2, 3),
    "parabolic_anomaly": (ap.parabolic_anomaly, 2),
    "true_anomaly": (ap.true_anomaly, 2, 3),
    "true_anomaly_sincos": (lambda *a: ap.true_anomaly_sincos(*a)[0], 2, 3),
    "true_anomaly_partials": (lambda *a: ap.true_anomaly_partials(*a)[2], 2, 3),
    "mean_anomaly": (ap.mean_anomaly, 1, 2),
    "propagate": (ap.propagate, STATE, 2, 3),
    "propagate_stm": (lambda *a: ap.propagate_stm(*a)[1], STATE, 2, 3),
    "from_state": (lambda *a: ap.Orbit.from_state(*a).q, STATE, 3),
    "from_elements": (placed, 1, 2, 3, 4),
    "from_encounter": (lambda gm, b, v: ap.Orbit.from_encounter(gm, b=b, v_inf=v).state, 1, 2, 3),
    "deflection_angle": (ap.deflection_angle, 1, 2, 3),
    "rutherford": (ap.rutherford_cross_section, 1, 2, 3),
    "hohmann": (lambda *a: ap.hohmann(*a).burns, 1, 2, 3),
    "bielliptic": (lambda *a: ap.bielliptic(*a).burns, 1, 2, 3, 4),
    "flyby": (lambda *a: ap.flyby(*a).v_out, R, [1, 0, 0], 2, 3),
    "lambert": (lambda *a: ap.lambert(*a)[0], R, [0, 3, 1], 2, 3),
    "tidal_tensor": (ap.tidal_tensor, R, 3),
    "tidal_acceleration": (ap.tidal_acceleration, [1, 0, 0], R, 3),
    "equilibrium_tide": (ap.equilibrium_tide, 1, 9, 2, 3, 1),
    "hill_radius": (ap.hill_radius, 1, 9, 2),
    "roche_limit": (ap.roche_limit, 1, 2, 3),
    "roche_lobe_radius": (ap.roche_lobe_radius, 2),
    "integrate": (flown, STATE, 1),
    "ER3BP.rhs": (ap.ER3BP(0.1, 0.2).rhs, 1, STATE),
    "ER3BP.to_inertial": (ap.ER3BP(0.1, 0.2).to_inertial, STATE, 1),
    "NBody.energy": (PAIR.energy, BODIES),
    "NBody.angular_momentum": (PAIR.angular_momentum, BODIES),
    "effective_potential": (LAW.effective_potential, 1, 2),
    "circular_radius": (LAW.circular_radius, 2),
    "apsidal_angle": (LAW.apsidal_angle, -1, 2),
    "PowerLaw.energy": (LAW.energy, STATE),
    **{f"{name}.{method}": (getattr(frame, method), *arguments)
       for name, frame in FRAMES.items()
       for method, *arguments in [("potential", R), ("force", R), ("hessian", R), ("jacobi", STATE),
                                  ("rhs", 1, STATE), ("to_inertial", STATE, 1)]},
}  # fmt: skip


def read_only(array):
    array.setflags(write=False)
    return array


LAYOUTS = {
    "list": lambda x: x.tolist(),
    "int8": lambda x: x.astype(np.int8),
    "float32": lambda x: x.astype(np.float32),
    "big-endian": lambda x: x.astype(">f8"),
    "strided": lambda x: np.repeat(x, 2, axis=-1)[::-1][::-1][..., ::2],
    "fortran": np.asfortranarray,
    "read-only": read_only,
    "unaligned": lambda x: np.frombuffer(b" " + x.tobytes(), offset=1).reshape(x.shape),
}

pytestmark = pytest.mark.parametrize("name", CALLS)


def stacked(name, rows=3):
    function, *arguments = CALLS[name]
    return function, [np.repeat(np.array([x], float), rows, axis=0) for x in arguments]


def caught(function, arguments):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        return function(*arguments), seen


def test_any_layout_gives_what_its_float64_copy_gives(name):
    function, arguments = stacked(name)
    expected = function(*arguments)
    assert np.isfinite(expected).all()
    for layout in LAYOUTS.values():
        assert_array_equal(function(*(layout(x.copy()) for x in arguments)), expected)
    assert_array_equal(arguments[0], stacked(name)[1][0])


def test_one_row_loses_only_its_leading_axis_and_none_is_empty(name):
    function, *arguments = CALLS[name]
    single, batch = function(*arguments), function(*stacked(name)[1])
    assert_array_equal(single, batch[0])
    assert isinstance(single, np.ndarray) == (batch.ndim > 1)
    assert function(*stacked(name, 0)[1]).shape == (0, *batch.shape[1:])
    assert_array_equal(pickle.loads(pickle.dumps(single)), single)


@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf, 1e300, 1e-300, 5e-324, 0.0])
def test_an_odd_row_is_finite_or_reported_and_costs_no_other(name, odd):
    function, arguments = stacked(name)
    expected = function(*arguments)
    for which in range(len(arguments)):
        spoiled = [x.copy() for x in arguments]
        spoiled[which][1] = odd
        result, seen = caught(function, spoiled)
        assert_array_equal(result[::2], expected[::2])
        if np.isnan(odd):
            assert np.isnan(result[1]).all()
            assert len(seen) == (name == "integrate")
        elif np.isfinite(result[1]).all():
            assert np.isfinite(odd)
            assert not seen or name == "integrate"
        else:
            assert [issubclass(w.category, RuntimeWarning) for w in seen] == [True], which


def test_a_wrong_type_or_shape_raises(name):
    function, arguments = stacked(name)
    for wrong in ("text", None, 1j):
        with pytest.raises(TypeError):
            function(wrong, *arguments[1:])
    if len(arguments) > 1:
        with pytest.raises(ValueError, match="broadcast"):
            function(arguments[0][:2], *arguments[1:])
