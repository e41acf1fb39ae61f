"""The package's own functions give the same inside a traced function as outside one."""

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, JUPITER, ORBIT

KEPLER = {
    "eccentric_anomaly": [0, 0.4, 0.999999],
    "hyperbolic_anomaly": [1.000001, 3],
    "parabolic_anomaly": [None],
    **dict.fromkeys(["true_anomaly", "true_anomaly_sincos"], (0, 0.4, 0.999999, 1, 1.000001, 3)),
    **dict.fromkeys(["true_anomaly_partials", "mean_anomaly"], (0, 0.4, 0.999999, 1, 3)),
}
STATE = np.array([0.4, 0.3, -0.1, 0.2, 0.8, 0.15])


def assert_traces(function, t, state=STATE, rtol=2e-14):
    expected = np.ravel(function(t, state))
    size = max(len(expected), len(state))

    def f(t, y):
        values = list(np.ravel(function(t, y[: len(state)])))
        return values + [0] * (size - len(values))

    traced = ap.ODE(f, size).rhs(t, np.pad(state, (0, size - len(state))))[: len(expected)]
    np.testing.assert_allclose(traced, expected, rtol=0, atol=rtol * np.abs(expected).max())


@pytest.mark.parametrize(("name", "e"), [(name, e) for name in KEPLER for e in KEPLER[name]])
def test_kepler(simd_target, name, e):
    ufunc = getattr(ap, name)
    for angle in (1e-3, -1.2, 1.7, 7.1):
        for form in (lambda t, y: (t, e), lambda t, y: (t, y[0]), lambda t, y: ([t, -t], y[:1])):
            function = lambda t, y, form=form: ufunc(*form(t, y)[: ufunc.nin])  # noqa: E731
            assert_traces(function, angle, np.array([e or 0.0]), 1e-12)


@pytest.mark.parametrize("e", [0.3, 0.99])
def test_series_and_derivatives_of_keplers_equation(simd_target, e):
    model = ap.ODE(lambda t, y, e: 1 / (1 - e * np.cos(ap.eccentric_anomaly(t, e))), 1)
    sol = ap.integrate(model, [0], 20, args=(e,), sensitivity=True)
    anomaly = ap.eccentric_anomaly(20, e)
    assert sol.final_state[0] == pytest.approx(anomaly, rel=1e-13)
    slope = np.sin(anomaly) / (1 - e * np.cos(anomaly))
    assert sol.final_sensitivity[0, 1] == pytest.approx(slope, rel=1e-10)


@pytest.mark.parametrize("model", [EARTH_MOON, JUPITER, ap.Hill(3, 1.5)], ids=repr)
def test_rotating_frames(model):
    for call in (
        model.rhs,
        lambda t, s: model.force(s[:3]),
        lambda t, s: model.force([s[0], 0.2, s[2]]),
        lambda t, s: model.potential(s[:3]),
        lambda t, s: model.acceleration(s),
        lambda t, s: model.jacobi(state=s),
        lambda t, s: model.jacobi(np.stack([s, 2 * s])),
        lambda t, s: model.to_inertial(s, t),
        lambda t, s: model.from_inertial(s, t),
        lambda t, s: model.to_inertial([1, 0, 0, 0, 0, 0], t),
    ):
        assert_traces(call, 0.7)


def test_other_models():
    point, plummer = ap.PointMass(2), ap.CentralForce(lambda r: -1 / np.sqrt(1 + r * r))
    bodies, dragged = ap.NBody([1, 2]), EARTH_MOON.perturbed(lambda t, s, k: -k * abs(s[3:]))
    for call in (
        ap.ER3BP(0.1, 0.3).rhs,
        point.rhs,
        lambda t, s: plummer.rhs(t, [3 * s[0], 0, 0, 0, 0, 0]),
        lambda t, s: [point.energy(s), plummer.energy(s), plummer.effective_potential(s[0], t)],
        lambda t, s: [point.acceleration(s), point.angular_momentum(s)],
        lambda t, s: dragged.rhs(t, s, s[0]),
        lambda t, s: dragged.jacobi(s),
        lambda t, s: bodies.rhs(t, np.concatenate([s, -2 * s])),
        lambda t, s: bodies.energy([s, -2 * s]),
        lambda t, s: bodies.to_center_of_mass(np.stack([s, -2 * s])),
        lambda t, s: bodies.angular_momentum(np.stack([s, -2 * s])),
    ):
        assert_traces(call, 0.7)


def test_tides():
    for call in (
        lambda t, s: ap.tidal_acceleration(1e-12 * s[:3], s[3:], t),
        lambda t, s: ap.tidal_acceleration(s[:3], [1, 2, 0], 3),
        lambda t, s: ap.tidal_tensor(s[:3], t),
        lambda t, s: ap.tidal_tensor(s[:3], 2, corotating=True),
        lambda t, s: ap.equilibrium_tide(1, 5 + s[0], 2, 1, t),
        lambda t, s: ap.hill_radius(s[0], 100, t, e=0.1),
    ):
        assert_traces(call, 0.7)


@pytest.mark.parametrize("since", [0.0, 0.3, -40])
@pytest.mark.parametrize("e", [0, 1e-9, 0.6, 1 - 1e-13, 1, 1 + 1e-13, 2.5])
def test_a_fixed_orbit_at_a_traced_time(e, since):
    orbit = ap.Orbit.from_elements(2, q=1, e=e, inc=2, raan=1, argp=4, time_from_periapsis=since)
    for t in (0.0, 1.3, -25):
        assert_traces(lambda t, s: ap.propagate(orbit.state, t, 2), t, rtol=1e-12)
        assert_traces(lambda t, s: orbit.propagate(t).state, t, rtol=1e-12)


def test_a_radial_orbit_and_several_orbits():
    starts = [[1, 0, 0, 0.5, 0, 0], ORBIT]
    assert_traces(lambda t, s: ap.propagate(starts, t, 1), 0.4)


@pytest.mark.parametrize("end", [6, -6])
def test_a_dense_solution(end):
    sol = ap.integrate(EARTH_MOON, ORBIT, end, dense=True)
    for t in np.linspace(0, end, 7):
        assert_traces(lambda t, s: sol(t), t)
    follower = ap.integrate(ap.ODE(lambda t, y: sol(t)[3:], 3), ORBIT[:3], end)
    np.testing.assert_allclose(follower.final_state, sol.final_state[:3], atol=1e-13)
    with pytest.warns(ap.ApsidesWarning, match="SINGULAR"):
        ap.integrate(ap.ODE(lambda t, y: sol(t)[3:], 3), ORBIT[:3], 2 * end)


def test_a_perturbed_model_keeps_its_methods_and_events():
    pair = ap.NBody([1, 1]).perturbed(
        lambda t, s, k: -k * s[:, 3:], lambda t, s, k: 0 * k * s[:, 3:]
    )
    start = [[0] * 6, [1, 0, 0, 0, 1.2, 0]]
    sol = ap.integrate(pair, start, 50, args=(0.5, 1), events=pair.collision_events(0.1))
    assert pair.pairs[sol.stopped_by] == (0, 1)
    assert pair.energy(sol.final_state) < pair.energy(start)
    assert "energy" in dir(pair)
    assert pair.rhs(0, np.ravel(start), 0.5, 1).shape == (12,)
