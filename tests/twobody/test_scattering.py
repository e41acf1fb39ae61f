"""Deflection and the Rutherford cross-section."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import apsides as ap
from tests.reference import maneuvers as reference
from tests.support import one_warning, ulp_errors
from tests.twobody.orbits import decades


@pytest.mark.parametrize("name", ["deflection_angle", "rutherford_cross_section"])
def test_matches_the_reference(name, simd_target):
    rng = np.random.default_rng(2)
    first, v_inf, gm = decades(rng, -8, 8, (3, 100))
    gm *= rng.choice([-1, 1], 100)
    if name != "deflection_angle":
        first = np.sign(gm) * np.pi * decades(rng, -6, 0, 100)
    exact = list(map(getattr(reference, name), first, v_inf, gm))
    limit = 4 if name == "deflection_angle" else 12
    assert ulp_errors(getattr(ap, name)(first, v_inf, gm), exact).max() < limit


@pytest.mark.parametrize("gm", [2, -2])
def test_cross_section_is_the_area_of_a_ring_of_impact_parameters(gm):
    b, step = np.geomspace(0.1, 30, 20), 1e-5
    inner, angle, outer = ap.deflection_angle(b * [[1 - step], [1], [1 + step]], 1.5, gm)
    ring = b * (2 * b * step) / np.abs(np.sin(angle) * (outer - inner))
    assert_allclose(ap.rutherford_cross_section(angle, 1.5, gm), ring, rtol=1e-9)


def test_limits():
    angles = ap.deflection_angle([0, 0, 1, 1], [1, 1, 0, 1], [1, -1, 1, 0])
    assert angles.tolist() == [np.pi, -np.pi, np.pi, 0]
    assert ap.rutherford_cross_section(1, 1, 0) == 0
    assert isinstance(ap.deflection_angle(1, 1, 1), float)


@pytest.mark.parametrize(
    ("function", "first", "v_inf", "cause"),
    [
        (ap.deflection_angle, -1, 1, "negative"),
        (ap.deflection_angle, 1, -1, "negative"),
        (ap.rutherford_cross_section, 1, 0, "v_inf must be positive"),
        (ap.rutherford_cross_section, 0, 1, "infinite at angle 0"),
        (ap.rutherford_cross_section, 90, 1, "looks like degrees"),
    ],
)
def test_bad_rows(function, first, v_inf, cause):
    with one_warning(f"{cause}.*1 of 3 rows, first at index 1"):
        values = function([1, first, np.nan], [1, v_inf, 1], 1)
    assert np.isnan(values).tolist() == [False, True, True]
