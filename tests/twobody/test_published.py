"""Worked examples from textbooks and JPL's tables, to the digits that they print."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx  # noqa: PT013

import apsides as ap
from apsides.constants import DAY, GM_JUPITER_SYSTEM, GM_SUN
from tests.twobody.orbits import angle_error, norm, state_error, vector_error

# The Earth's gm and radius, as each book has them.
VALLADO_GM, VALLADO_RADIUS = 398600.4418, 6378.137
CURTIS_GM, CURTIS_RADIUS = 398600.0, 6378.0
ANGLES = {"inc": "i_deg", "raan": "node_deg", "argp": "argp_deg", "true_anomaly": "nu_deg"}


@pytest.fixture(scope="module")
def published(data):
    return json.loads((data / "published.json").read_text())


def test_vallado_keplers_equation(published):
    case = published["vallado_2_1_kepler"]
    M, e = np.radians(case["M_deg"]), case["e"]
    assert ap.eccentric_anomaly(M, e) == approx(case["E_rad"], abs=2e-14)
    orbit = ap.Orbit.from_elements(1, a=1, e=e, mean_anomaly=M)
    assert orbit.true_anomaly == approx(case["nu_rad"], abs=2e-14)


def test_vallado_propagation(published):
    case = published["vallado_2_4_propagation"]
    end = ap.propagate(case["r0_km"] + case["v0_km_s"], case["dt_s"], VALLADO_GM)
    assert end[:3] == approx(case["r_km"], abs=5e-5)
    assert end[3:] == approx(case["v_km_s"], abs=5e-7)


def test_vallado_state_to_elements(published):
    case = published["vallado_2_5_rv_to_elements"]
    orbit = ap.Orbit.from_state(case["r_km"] + case["v_km_s"], VALLADO_GM)
    assert (orbit.p, orbit.e) == approx((case["p_km"], case["e"]), rel=1e-6)
    for name, key in ANGLES.items():
        assert np.degrees(getattr(orbit, name)) == approx(case[key], abs=0.01)


def test_vallado_elements_to_state(published):
    case = published["vallado_2_6_elements_to_rv"]
    angles = {name: np.radians(case[key]) for name, key in ANGLES.items()}
    q = case["p_km"] / (1 + case["e"])
    orbit = ap.Orbit.from_elements(VALLADO_GM, q=q, e=case["e"], **angles)
    assert state_error(orbit.state, case["r_km"] + case["v_km_s"]) < 5e-6


@pytest.mark.parametrize("key", ["vallado_6_1_hohmann", "vallado_6_2_bielliptic"])
def test_vallado_transfers(published, key):
    case = published[key]
    heights = [case.get(f"alt_{stop}_km") for stop in ("initial", "final", "intermediate")]
    radii = [VALLADO_RADIUS + height for height in heights if height]
    transfer = getattr(ap, key.split("_")[-1])(*radii, VALLADO_GM)
    assert (transfer.dv, transfer.time / 3600) == approx(
        (case["dv_km_s"], case["time_h"]), rel=5e-7
    )


@pytest.mark.parametrize(
    ("key", "gm", "tolerance"),
    [
        ("vallado_7_5_lambert", VALLADO_GM, 1.5e-5),
        ("curtis_5_2_lambert", CURTIS_GM, 5e-5),
        ("curtis_5_3_lambert_hyperbolic", CURTIS_GM, 1e-4),
    ],
)
def test_lambert_examples(published, key, gm, tolerance):
    case = published[key]
    v1, v2 = ap.lambert(case["r0_km"], case["r1_km"], case["tof_s"], gm)
    assert v1 == approx(case["v0_km_s"], abs=tolerance)
    if "v1_km_s" in case:
        assert v2 == approx(case["v1_km_s"], abs=tolerance)


def test_curtis_hyperbola(published):
    case = published["curtis_3_5_hyperbolic_kepler"]
    start = [CURTIS_RADIUS + case["perigee_alt_km"], 0, 0, 0, case["perigee_speed_km_s"], 0]
    orbit = ap.Orbit.from_state(start, CURTIS_GM)
    nu = np.radians(case["nu_deg"])
    M = ap.Orbit.from_elements(CURTIS_GM, q=orbit.q, e=orbit.e, true_anomaly=nu).mean_anomaly
    found = orbit.e, M, ap.hyperbolic_anomaly(M, orbit.e)
    assert found == approx((case["e"], case["M_rad"], case["F_rad"]), rel=5e-5)
    later = case["later"]
    r, v = norm(orbit.propagate(later["t_s"]).state.reshape(2, 3))
    assert r == approx(later["r_km"], abs=5)
    assert v == approx(later["v_km_s"], abs=0.005)


def test_curtis_parabola(published):
    case = published["curtis_problem_3_15_parabolic"]
    nu = [-np.pi / 2, 0, np.pi / 2]
    orbits = ap.Orbit.from_elements(CURTIS_GM, q=case["perigee_km"], e=1, true_anomaly=nu)
    hours = np.ptp(orbits.time_from_periapsis) / 3600
    assert hours == approx(case["hours_from_nu_minus90_to_90"], abs=5e-5)
    later = orbits[1].propagate(36 * 3600)
    assert norm(later.state[:3]) == approx(case["r_km_after_36_h"], abs=50)


def test_curtis_venus_flyby(published):
    case = published["curtis_8_6_venus_flyby"]
    periapsis = ap.constants.RADIUS_VENUS + case["periapsis_alt_km"]
    velocities = case["v_in_km_s"], case["v_venus_km_s"]
    found = ap.flyby(*velocities, periapsis, ap.constants.GM_VENUS, plane_angle=[np.pi, 0])
    assert_allclose(np.degrees(found.turn_angle), case["turn_deg"], atol=0.05)
    assert_allclose(found.v_out, case["v_out_km_s"], atol=0.01)


def test_voyager_1_at_jupiter(published):
    case = published["voyager1_jupiter"]
    keys = {"inc": "i_deg", "raan": "node_deg", "argp": "argp_deg", "mean_anomaly": "M_deg"}

    def at_encounter(leg, gm):
        angles = {name: np.radians(leg[key]) for name, key in keys.items()}
        wait = np.datetime64(case["flyby"]["epoch_ET"]) - np.datetime64(leg["epoch_ET"])
        orbit = ap.Orbit.from_elements(gm, a=leg["a_km"], e=leg["e"], **angles)
        return orbit.propagate(wait / np.timedelta64(1, "s"))

    before, after = (at_encounter(case[leg], GM_SUN).state for leg in ("before", "after"))
    hyperbola = at_encounter(case["flyby"], GM_JUPITER_SYSTEM)
    arriving, leaving = hyperbola.propagate([-1e15, 1e15]).state[:, 3:]
    # Patched conics hold to a few per cent. Jupiter's velocity is what joins the first two.
    assert vector_error(before[:3], after[:3]) < 0.01
    v_jupiter = before[3:] - arriving
    angles = np.linspace(-np.pi, np.pi, 721)
    found = ap.flyby(before[3:], v_jupiter, hyperbola.q, hyperbola.gm, plane_angle=angles)
    assert_allclose(found.turn_angle, hyperbola.deflection_angle, rtol=1e-9)
    flown = found[norm(found.v_out - v_jupiter - leaving).argmin()]
    assert vector_error(flown.v_out, after[3:]) < 0.03


def horizons_table(path):
    """The numeric columns of a CSV reply by name, and the text above them."""
    header, body = path.read_text().split("$$EOE")[0].split("$$SOE\n")
    names = [name.strip() for name in header.splitlines()[-2].split(",")]
    columns = zip(names, *(line.split(",") for line in body.splitlines()), strict=True)
    return {n: np.array(c, float) for n, *c in columns if n and "Date" not in n}, header


@pytest.mark.parametrize("name", ["ceres_{}_range_csv_au-d", "voyager2_geocentric_{}_csv_km-s"])
def test_horizons_vectors_give_its_elements(data, name, simd_target):
    vectors, _ = horizons_table(data / "horizons" / f"{name.format('vectors')}.txt")
    table, header = horizons_table(data / "horizons" / f"{name.format('elements')}.txt")
    gm = float(re.search(r"Keplerian GM\s*:\s*(\S+)", header)[1])
    state = np.column_stack([vectors[axis] for axis in ("X", "Y", "Z", "VX", "VY", "VZ")])
    orbit = ap.Orbit.from_state(state, gm)
    sizes = {"EC": orbit.e, "QR": orbit.q, "A": orbit.a, "N": np.degrees(orbit.mean_motion)}
    if name.startswith("ceres"):
        sizes |= {"AD": orbit.apoapsis, "PR": orbit.period}
        sizes |= {"Tp": table["JDTDB"] - orbit.time_from_periapsis}
        assert angle_error(orbit.mean_anomaly, np.radians(table["MA"])) < 1e-11
    else:
        sizes |= {"Tp": -orbit.time_from_periapsis, "MA": np.degrees(orbit.mean_anomaly)}
    for key, values in sizes.items():
        assert_allclose(values, table[key], rtol=1e-11, err_msg=key)
    for attribute, key in zip(ANGLES, ("IN", "OM", "W", "TA"), strict=True):
        assert angle_error(getattr(orbit, attribute), np.radians(table[key])) < 1e-11, key


def test_constants_are_those_that_horizons_uses(data):
    known = {
        "ceres_elements_range_csv_au-d.txt": GM_SUN * DAY**2 / ap.constants.AU**3,
        "voyager2_geocentric_elements_csv_km-s.txt": ap.constants.GM_EARTH,
    }
    for name, gm in known.items():
        text = (data / "horizons" / name).read_text()
        assert_allclose(gm, float(re.search(r"Keplerian GM\s*:\s*(\S+)", text)[1]), rtol=1e-15)
