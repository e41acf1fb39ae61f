"""`SolarSystem` against a plain formula, and its own method against the tape."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap

from ..reference import solar_system as reference
from ..support import assert_same_bits, one_warning
from .support import BELT, GM, KM, PLANETS, T0, metres, mixed_states, near

BARYCENTRIC = {"center": "ssb", "frame": "icrf"}
MODEL = ap.SolarSystem(PLANETS)
COMET = ap.Orbit.from_elements(GM, q=0.6, e=0.9, inc=0.3, true_anomaly=-1).state
GAS = {"A1": 2e-8, "A2": -3e-9, "A3": 1e-9}
# A start, the days, the model's relativity, and the push.
CASES = {
    "belt": (BELT, 200, "sun", {}),
    "backwards": (BELT, -100, None, {}),
    "near the Sun": ([0.05, 0, 0.01, 0, 0.1, 0.02], 3, "sun", {}),
    "past the Earth": (near("earth", [-1e5, 9e3, 5e3], [9, 0, 0], **BARYCENTRIC), 0.5, "all", {}),
    "past Jupiter": (near("jupiter", [-3e6, 9e5, 0], [12, 0, 1], **BARYCENTRIC), 5, "all", {}),
    "comet": (COMET, 30, "sun", GAS),
    "delayed": (COMET, 10, "sun", GAS | {"DT": 25}),
    "own law": (COMET, 10, "sun", GAS | {"ALN": 0.04, "NK": 2.6, "NM": 2, "NN": 3, "R0": 5}),
}


def fly(model, state, days, **options):
    return ap.integrate(model, state, T0 + np.asarray(days), t0=T0, **options)


@pytest.fixture(scope="module", params=CASES)
def case(request):
    start, days, relativity, push = CASES[request.param]
    sources = {None: (), "sun": (0,), "all": range(10)}[relativity]
    model = ap.SolarSystem(
        PLANETS, relativity=relativity, nongravitational=[*push], law="comet", **BARYCENTRIC
    )
    # The reference has the IAU's precession in full, which moves the Earth's pole by 12 arcseconds.
    allowed = 0.1 if request.param == "past the Earth" else 0.02
    expected = reference.flown(start, T0, days, sources, push)
    return model, start, days, [*push.values()], expected, allowed


def test_collocation_agrees_with_a_plain_formula(case, simd_target):
    model, start, days, args, expected, allowed = case
    assert metres(fly(model, start, days, args=args).final_state, expected) < allowed


def test_so_does_the_tape(case):
    model, start, days, args, expected, allowed = case
    assert metres(fly(model, start, days, args=args, dense=True).final_state, expected) < allowed


def test_the_centre_and_the_frame_change_nothing():
    ends = []
    for center, frame in [("sun", "ecliptic"), ("earth", "icrf"), ("jupiter", "ecliptic")]:
        setting = {"center": center, "frame": frame}
        catalog = ap.Catalog("", T0, ap.Orbit.from_state(BELT, GM))
        start = catalog.transformed(ephemeris=PLANETS, **setting).orbit.state
        for dense in (False, True):
            end = fly(ap.SolarSystem(PLANETS, **setting), start, 100, dense=dense).final_state
            ends.append(metres(end, PLANETS.state("mars", T0 + 100, **setting)))
    assert np.ptp(ends) < 0.01


def test_the_same_bits_alone_in_a_batch_and_with_samples(simd_target, threads):
    threads(2)
    starts, days = mixed_states(40), np.linspace(-900, 900, 40)
    ends = fly(MODEL, starts, days).final_state
    assert_same_bits(ends, [fly(MODEL, *row).final_state for row in zip(starts, days, strict=True)])
    assert_same_bits(
        fly(pickle.loads(pickle.dumps(MODEL)), starts, days, samples=7).states[:, -1], ends
    )


def test_samples_agree_with_dense_output():
    dates = T0 + np.linspace(0, 240, 31)
    sampled, dense = fly(MODEL, COMET, 240, samples=31), fly(MODEL, COMET, 240, dense=True)
    assert metres(sampled.states, dense(dates)).max() < 0.01


def test_sensitivities_agree_with_differences():
    model = ap.SolarSystem(PLANETS, nongravitational=["A2"], law="asteroid")
    sol = fly(model, BELT, 300, args=[1e-12], stm=True)
    steps = np.diag([1e-6] * 3 + [1e-8] * 3)
    plus, minus = (fly(model, BELT + s * steps, 300, args=[1e-12]).final_state for s in (1, -1))
    assert_allclose(sol.stm, (plus - minus).T / (2 * np.diag(steps)), rtol=1e-6, atol=1e-8)


def test_an_added_force_can_stand_for_the_push():
    def sunlight(t, state):
        return 1e-9 * state[:3] / np.linalg.norm(state[:3]) ** 3

    pushed = ap.SolarSystem(PLANETS, nongravitational="A1", law="asteroid")
    added = fly(MODEL.perturbed(sunlight), BELT, 300).final_state
    assert metres(added, fly(pushed, BELT, 300, args=[1e-9]).final_state) < 0.01


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize(("body", "radius"), [("earth", 6378.1366), ("moon", 1737.4)])
@pytest.mark.parametrize("way", [1, -1])
def test_an_impact_ends_its_row_alone(body, radius, way, dense):
    with one_warning(f"struck {body}"):
        sol = fly(MODEL, [near(body, [3e4, 0, 0], [-20 * way, 0, 0]), BELT], way, dense=dense)
    assert sol.status.tolist() == [ap.Status.IMPACT, ap.Status.DONE]
    assert sol.struck.tolist() == [body, ""]
    height = metres(sol.final_state[0], PLANETS.state(body, sol.final_time[0])) - 1000 * radius
    assert abs(height) < 2


@pytest.mark.parametrize("speed", [3, 70])
def test_grazing_paths_end_and_hit_as_their_conics_say(speed):
    gm, heights = ap.constants.GM_MOON, np.array([-1000, -10, -0.1, 0.1, 10])
    q = 1737.4 + heights
    orbits = ap.Orbit.from_elements(gm, q=q, e=1 + q * speed**2 / gm, true_anomaly=0)
    starts = [near("moon", *np.split(s, 2)) for s in orbits.propagate(-5000 / speed).state]
    with one_warning("struck moon"):
        assert ((fly(MODEL, starts, 1).status == ap.Status.IMPACT) == (heights < 0)).all()


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("body", ["mars", "pluto", "moon"])
def test_a_planet_does_not_pull_on_itself(body, dense):
    end = fly(MODEL, PLANETS.state(body, T0), 10, dense=dense).final_state
    assert metres(end, PLANETS.state(body, T0 + 10)) < 200


@pytest.mark.parametrize("dense", [False, True])
def test_bad_rows_leave_the_others_alone(dense):
    inside = near("earth", [3000, 0, 0], [0, 20, 0])
    with one_warning("span") as caught:
        sol = fly(MODEL, [BELT, inside, BELT * np.inf, BELT], [9, 9, 9, 1e6], dense=dense)
    assert "inside" in str(caught[0].message)
    assert np.isnan(sol.final_state).all(axis=1).tolist() == [False, True, True, True]
    assert_same_bits(sol.final_state[0], fly(MODEL, BELT, 9, dense=dense).final_state)


def test_a_low_satellite_precesses_by_j2():
    gm, a = PLANETS.gm("earth"), 7000 * KM
    start = ap.Orbit.from_elements(gm, a=a, e=0.001, inc=0.9, raan=1)
    end = fly(ap.SolarSystem(PLANETS, center="earth", frame="icrf"), start.state, 5).final_state
    rate = -1.5 * np.sqrt(gm / a**3) * 1.082626e-3 * (6378.137 / 7000) ** 2 * np.cos(0.9)
    assert ap.Orbit.from_state(end, gm).raan - 1 == pytest.approx(5 * rate, rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nongravitational": ["A1"]}, "law="),
        ({"nongravitational": ["DT"], "law": "comet"}, "must have A1"),
        ({"relativity": "some"}, "relativity"),
        ({"center": "vulcan"}, "center"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ap.SolarSystem(PLANETS, **options)


def test_the_earth_takes_the_moon_along():
    start = PLANETS.state("earth", T0)
    assert metres(fly(MODEL, start, 3650).final_state, PLANETS.state("earth", T0 + 3650)) < 1e4
    assert (
        metres(*(fly(MODEL, start, 60, dense=dense).final_state for dense in (False, True))) < 0.01
    )


def test_a_mass_may_be_replaced_by_any_of_its_names():
    def end(gm):
        return fly(ap.SolarSystem(ap.Ephemeris("de440", gm=gm)), BELT, 99).final_state

    for body in ("venus", 299, "venus barycenter"):
        assert_same_bits(end({body: 0}), end({2: 0}))
    assert_same_bits(end({"earth barycenter": 0}), end({"earth": 0, "moon": 0}))
    assert metres(end({2: 0}), end({})) > 1000
