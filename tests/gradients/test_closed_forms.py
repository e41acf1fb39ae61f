"""First and second derivatives against differences of the mpmath formulas."""

import functools
import itertools

import numpy as np
import pytest
from mpmath import mp

import apsides as ap

from ..reference import kepler, observables, twobody
from ..support import assert_same_bits
from .cases import CLOSED_FORMS, MARKS

pytestmark = MARKS

ELLIPSES = [0, 1e-300, 1e-9, 0.3, 0.9, 1 - 1e-6, 1 - 1e-12, 1 - 2**-53]
HYPERBOLAS = [1 + 2**-52, 1 + 1e-9, 1.5, 1e4]
MEANS = [1e-9, -0.02, 1.0, 3.1, 2000 * np.pi + 1e-3]
TIMES = [2_455_000.0001, 2_455_001.3, 2_458_654.9]
CONICS = list(itertools.product(MEANS, ELLIPSES + HYPERBOLAS))
CONJUNCTIONS = [(1, 4, e, argp) for e in ELLIPSES for argp in (0.3, 1.5, 4)]
POINTS = {
    "eccentric_anomaly": list(itertools.product(MEANS, ELLIPSES)),
    "hyperbolic_anomaly": list(itertools.product([*MEANS, 1e12], [1, *HYPERBOLAS])),
    "parabolic_anomaly": [(mean,) for mean in MEANS],
    "true_anomaly": CONICS,
    "true_anomaly_sincos": CONICS,
    "mean_anomaly": list(itertools.product([1e-6, -0.4, 1.5], ELLIPSES + HYPERBOLAS)),
    "radial_velocity": [(t, 4.1, 2_455_000, e, 1, 3) for t in TIMES for e in ELLIPSES],
    "sky_position": [(t, 4.1, 2_455_000, e, 2, 1, 2, 4) for t in TIMES for e in ELLIPSES[::2]],
    "periapsis_time": CONJUNCTIONS,
    "conjunction_time": CONJUNCTIONS,
    "propagate": [
        (1, 0, 0, 0.1 * tilt, speed, 0.2 * tilt, dt, gm)
        for speed, tilt, gm in [(1, 0, 1), (0.01, 1, 1), (2**0.5, 0, 1), (3, 1, 1), (1, 1, -1)]
        for dt in (0.05, -1, 30)
    ],
    "lambert": [(1, 0.1, 0.2, -0.3, y, 0.1, tof, 1.1) for y in (1.2, -1) for tof in (0.3, 1.2, 9)],
}
# Second derivatives that cancel at some of the points: near e = 1, or on a very fast transfer.
LOSING_DIGITS = {
    **dict.fromkeys(["eccentric_anomaly", "hyperbolic_anomaly", "sky_position"], 2e-9),
    **dict.fromkeys(["true_anomaly", "true_anomaly_sincos", "propagate"], 1e-11),
    "lambert": 5e-8,
}


def of_vector(function, name, xp):
    def flat(x):
        if name == "propagate":
            return function(x[:6], x[6], x[7])
        if name == "lambert":
            return xp.concatenate(function(x[:3], x[3:6], x[6], x[7]))
        result = function(*x)
        return xp.stack(result if type(result) is tuple else [result])

    return flat


class _Lists:
    stack = list
    concatenate = staticmethod(lambda parts: [x for part in parts for x in part])


@functools.cache
@mp.workprec(400)
def exact_of(name):
    """Forward differences keep e in its range. The step is far below the finest scale."""
    module = next(m for m in (kepler, observables, twobody) if hasattr(m, name))
    function, step = of_vector(getattr(module, name), name, _Lists), mp.ldexp(1, -100)
    firsts, seconds = [], []
    for point in POINTS[name]:

        @functools.cache
        def at(*moved, point=point):
            return np.array(
                function([mp.mpf(x) + moved.count(i) * step for i, x in enumerate(point)])
            )

        places = range(len(point))
        firsts.append([(at(i) - at()) / step for i in places])
        seconds.append(
            [
                [(at(*sorted((i, j))) - at(i) - at(j) + at()) / step**2 for i in places]
                for j in places
            ]
        )
    return [np.moveaxis(np.array(x, float), -1, 1) for x in (firsts, seconds)]


def worst(ours, exact):
    """Each derivative is taken as a vector over the outputs, and measured by its own length."""
    assert np.isfinite(ours).all()
    size = np.linalg.norm(exact, axis=1)
    floor = 1e-3 * size.reshape(len(size), -1).max(axis=1).clip(max=1)
    return (np.linalg.norm(ours - exact, axis=1).T / np.maximum(size.T, floor)).max()


@pytest.mark.parametrize("name", POINTS)
@pytest.mark.parametrize("mode", ["jacfwd", "jacrev"])
def test_first_derivatives(face, name, mode):
    function = of_vector(getattr(face.ours, name), name, face.xp)
    error = worst(face.derivative(function, POINTS[name], mode), exact_of(name)[0])
    assert error < {"propagate": 3e-14, "lambert": 3e-12}.get(name, 6e-15)


@pytest.mark.parametrize("name", POINTS)
def test_second_derivatives(face, name):
    function = of_vector(getattr(face.ours, name), name, face.xp)
    error = worst(face.derivative(function, POINTS[name], "jacrev", "jacfwd"), exact_of(name)[1])
    assert error < LOSING_DIGITS.get(name, 1e-13)


@pytest.mark.parametrize("name", ["radial_velocity", "propagate"])
@pytest.mark.parametrize(
    "modes", [("jacfwd", "jacfwd"), ("jacfwd", "jacrev"), ("jacrev", "jacrev")]
)
def test_the_modes_nest_in_any_order(face, name, modes):
    function = of_vector(getattr(face.ours, name), name, face.xp)
    assert worst(face.derivative(function, POINTS[name], *modes), exact_of(name)[1]) < 1e-11


def test_the_parabola_has_the_slopes_of_true_anomaly_partials(face):
    function = of_vector(face.ours.true_anomaly, "", face.xp)
    slopes = face.derivative(function, [(mean, 1) for mean in MEANS], "jacrev")[:, 0]
    assert_same_bits(slopes.T, ap.true_anomaly_partials(MEANS, 1)[1:])


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_values_have_the_bits_of_numpys(face, name):
    given = CLOSED_FORMS[name]
    assert_same_bits(face.run(getattr(face.ours, name), *given), getattr(ap, name)(*given))


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_float32_is_worked_in_float64_and_rounded(face, name):
    given = [np.float32(x) for x in CLOSED_FORMS[name]]
    result = getattr(face.ours, name)(*(face.array(x, np.float32) for x in given))
    result = [np.asarray(x) for x in result] if type(result) is tuple else result
    assert_same_bits(result, np.float32(getattr(ap, name)(*map(np.float64, given))))


def test_a_plain_date_keeps_its_digits_beside_float32(face):
    t = face.ours.periapsis_time(2_460_003.3, 12.3, face.array(0.25, np.float32), 1)
    assert_same_bits(t, np.array(ap.periapsis_time(2_460_003.3, 12.3, 0.25, 1)))


def test_subnormal_numbers_reach_the_kernels(face):
    assert face.run(face.ours.eccentric_anomaly, 1e-320, 1.0) == ap.eccentric_anomaly(1e-320, 1.0)


def test_a_bad_row_is_nan_with_its_derivatives_and_costs_no_other(face):
    function = of_vector(face.ours.radial_velocity, "", face.xp)
    rows = [(1, 4, 0, 0.3, 1, 2), (1, 4, 0, 1.3, 1, 2), (1, -4, 0, 0.3, 1, 2)]
    for modes in ((), ("jacrev",), ("jacfwd",)):
        found = face.derivative(function, rows, *modes)
        assert np.isfinite(found[0]).all()
        assert np.isnan(found[1:]).all()


def test_lambert_takes_its_options(face):
    options = {"revs": 1, "prograde": False, "branch": "long-period", "normal": [0, 1, 2]}
    r1, r2 = [2, 1, 1], [0, 3, 1]

    def miss(tof):
        v1, _ = face.ours.lambert(r1, r2, tof, 3, **options)
        return face.ours.propagate([*r1, *v1], tof, 3)[:3]

    np.testing.assert_allclose(face.derivative(miss, [40.0]), [r2], atol=1e-12)
    np.testing.assert_allclose(face.derivative(miss, [40.0], "jacrev"), 0, atol=1e-12)


def test_wrong_calls_and_empty_ones(face):
    ours = face.ours
    with pytest.raises(ValueError, match=r"state must have shape \(..., 6\); got shape \(3,\)"):
        ours.propagate([1, 2, 3], 1, 1)
    with pytest.raises(ValueError, match=r"broadcast together; got mean_anomaly \(2,\), e \(3,\)"):
        ours.true_anomaly([1, 2], [0, 0, 0])
    with pytest.raises(TypeError, match="e must be real numbers"):
        ours.true_anomaly(1, face.array(1j, np.complex128))
    assert ours.propagate(np.empty((0, 6)), 1, 1).shape == (0, 6)


@pytest.mark.filterwarnings("ignore::ImportWarning")
def test_radial_velocities_agree_with_radvel():
    from radvel import kepler, orbit

    t = 2_455_000 + np.linspace(0, 300, 200)
    for e, argp in itertools.product([0, 0.3, 0.9], [0.4, 2, 5]):
        t_periapsis = ap.periapsis_time(t[9], 61.3, e, argp)
        assert t_periapsis == pytest.approx(
            orbit.timetrans_to_timeperi(t[9], 61.3, e, argp), abs=1e-9
        )
        given = 61.3, t_periapsis, e, argp, 1.0
        theirs = kepler.rv_drive(t, np.array(given))
        np.testing.assert_allclose(ap.radial_velocity(t, *given), theirs, atol=1e-11)
