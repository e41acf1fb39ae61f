"""Start states on the stable and unstable manifolds."""

import numpy as np
import pytest

import apsides as ap
from tests.periodic.support import family, scipy_flight
from tests.support import EARTH_MOON, assert_same_bits, one_warning

kinds = pytest.mark.parametrize(("kind", "sense"), [("unstable", 1), ("stable", -1)])


@pytest.fixture(scope="module")
def orbits():
    """A Lyapunov orbit, a halo, a halo whose largest multiplier is negative, and a stable orbit."""
    states = [
        [0.81456, 0, 0, 0, 0.22292, 0],
        [0.83059, 0, 0.11774, 0, 0.23281, 0],
        [1.02714, 0, -0.18541, 0, -0.11414, 0],
        [0.8418, 0, 0, 0, 0.48447, 0],
    ]
    return ap.periodic_orbit(EARTH_MOON, states, [2.8733, 2.7866, 1.5786, 2.4685])


def feet(orbit, samples, sense):
    times = sense * orbit.period * np.arange(samples) / samples
    return ap.integrate(EARTH_MOON, orbit.state, times).final_state


@kinds
@pytest.mark.parametrize(("index", "sign"), [(0, 1), (1, 1), (2, -1)])
def test_offsets_grow_by_the_multiplier_in_a_period(orbits, kind, sense, index, sign):
    orbit = orbits[index]
    starts = orbit.manifold(kind, samples=7, displacement=1e-8).reshape(2, 7, 6)
    ends = ap.integrate(EARTH_MOON, starts, sense * orbit.period).final_state
    multiplier = sign * (orbit.stability + np.sqrt(orbit.stability**2 - 1))
    before, after = starts[0] - starts[1], (ends[0] - ends[1]) / multiplier
    np.testing.assert_allclose(after, before, rtol=0, atol=1e-5 * np.abs(before).max())


@kinds
def test_starts_lie_at_the_displacement_and_keep_the_jacobi_constant(orbits, kind, sense):
    starts = orbits[1].manifold(kind, samples=9, displacement=1e-6, side=1)
    offsets = starts - feet(orbits[1], 9, sense)
    np.testing.assert_allclose(np.linalg.norm(offsets[:, :3], axis=-1), 1e-6, rtol=1e-6)
    np.testing.assert_allclose(EARTH_MOON.jacobi(starts), orbits.jacobi[1], rtol=0, atol=1e-10)
    assert offsets[0, 0] > 0


def test_defaults_give_both_sides_at_a_share_of_the_hill_radius(orbits):
    both = orbits[0].manifold("unstable")
    assert_same_bits(both, np.vstack([orbits[0].manifold("unstable", side=s) for s in (1, -1)]))
    distance = np.linalg.norm(both[:50, :3] - both[50:, :3], axis=-1) / 2
    np.testing.assert_allclose(distance, 1e-5 * np.cbrt(EARTH_MOON.mu / 3), rtol=1e-8)


def test_stable_manifold_is_the_mirror_image_of_the_unstable(orbits):
    mirrored = orbits[1].manifold("unstable") * [1, -1, 1, -1, 1, -1]
    np.testing.assert_allclose(orbits[1].manifold("stable"), mirrored, rtol=0, atol=1e-10)


def test_one_side_of_an_l1_orbit_goes_to_the_moon_and_the_other_to_the_earth(orbits):
    gates = [ap.events.plane([1, 0, 0], x, terminal=True) for x in (0.96, 0.7)]
    sol = ap.integrate(EARTH_MOON, orbits[0].manifold("unstable"), 10, events=gates)
    assert sol.stopped_by.tolist() == [0] * 50 + [1] * 50


def test_stable_orbit_has_no_manifold(orbits):
    with pytest.raises(ValueError, match="linearly stable"):
        orbits[3].manifold("unstable")
    with one_warning(r"linearly stable.*1 of 4 rows, first at index 3"):
        starts = orbits.manifold("unstable", samples=4)
    assert np.isnan(starts[3]).all()
    assert_same_bits(starts[1], orbits[1].manifold("unstable", samples=4))


@kinds
@pytest.mark.parametrize("mu", [1e-9, 1.6e-7, 3e-6])
def test_a_weak_instability_has_its_manifolds(mu, kind, sense):
    orbit = family(ap.CR3BP(mu), "lyapunov", 3)[12]
    ahead, behind = orbit.manifold(kind, samples=1, displacement=1e-5)
    ends = [scipy_flight(mu, start, sense * orbit.period) for start in (ahead, behind)]
    # At L3 an offset grows at the rate sqrt(21 mu / 8), to first order in mu.
    gain = np.expm1(orbit.period * np.sqrt(21 * mu / 8))
    change = (ends[0] - ends[1] - (ahead - behind)) / gain
    np.testing.assert_allclose(change, ahead - behind, rtol=0, atol=2e-7)


def test_rounding_of_the_pair_at_one_is_no_instability():
    orbits = family(EARTH_MOON, "halo", 2, "south")
    orbits = orbits[(orbits.period < 1.3) & (orbits.period > 0.8)]  # stable, with a close pass
    at_perilune = ap.periodic_orbit(EARTH_MOON, orbits.trajectory(3)[:, 1], orbits.period)
    assert np.abs(np.linalg.eigvals(at_perilune.monodromy)).max() > 1.005
    with one_warning(f"linearly stable.*{len(orbits)} of {len(orbits)} rows"):
        assert np.isnan(at_perilune.manifold("unstable", samples=2)).all()


def complex_unstable():
    halos = family(EARTH_MOON, "halo", 1)
    multipliers = np.linalg.eigvals(halos.monodromy)
    largest = multipliers[np.arange(len(halos)), np.abs(multipliers).argmax(axis=-1)]
    return halos[int(np.argmax((np.abs(largest) > 2) & (np.abs(largest.imag) > 1)))]


@kinds
def test_offsets_of_a_complex_pair_spiral_out_in_its_plane(kind, sense):
    orbit = complex_unstable()
    multiplier = max(np.linalg.eigvals(orbit.monodromy), key=abs)
    assert abs(multiplier.imag) > 1
    starts = orbit.manifold(kind, samples=1, displacement=1e-7)
    start, once, twice = (
        np.subtract(*(scipy_flight(EARTH_MOON.mu, s, sense * n * orbit.period) for s in starts))
        for n in (1e-15, 1, 2)
    )
    expected = 2 * multiplier.real * once - abs(multiplier) ** 2 * start
    np.testing.assert_allclose(twice, expected, rtol=0, atol=1e-4 * np.abs(twice).max())


@kinds
def test_starts_do_not_depend_on_the_units(orbits, kind, sense):
    frame = EARTH_MOON.planet_frame()
    for orbit in orbits[1], orbits[2], complex_unstable():
        same = ap.periodic_orbit(frame, frame.from_cr3bp(orbit.state), orbit.period / frame.omega)
        # The frame's x axis points the other way, which swaps the sides.
        starts = frame.to_cr3bp(same.manifold(kind, samples=3, side=-1))
        expected = orbit.manifold(kind, samples=3, side=1)
        np.testing.assert_allclose(starts, expected, rtol=0, atol=1e-9)


def test_an_instability_out_of_the_plane_has_its_first_side_towards_plus_z():
    dros = family(EARTH_MOON, "dro")
    starts = dros[dros.stability > 1.0001].manifold("unstable", samples=1, side=1)[:, 0]
    assert len(starts) > 5
    assert (starts[:, 2] > 0).all()


def test_missing_and_empty_orbits_give_no_warning(orbits):
    missing = ap.periodic_orbit(EARTH_MOON, np.full((1, 6), np.nan), 1)
    assert np.isnan(missing.manifold("stable")).all()
    assert orbits[:0].manifold("stable").shape == (0, 100, 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "centre"}, "kind.*unstable.*'centre'"),
        ({"samples": 0}, "samples.*0"),
        ({"displacement": -1}, "displacement.*-1"),
        ({"side": 2}, "side.*2"),
    ],
)
def test_wrong_call_is_explained(orbits, options, message):
    with pytest.raises(ValueError, match=message):
        orbits[0].manifold(**{"kind": "stable"} | options)


@pytest.mark.parametrize("cut", [(-0.113041, 0.003185), (-0.025056, -0.015780)])
def test_the_tutorials_connections_near_both_orbits_by_scipy(cut):
    jacobi, (y, vy) = 3.13443929, cut
    state = np.array([1 - EARTH_MOON.mu, y, 0, 0, vy, 0])
    state[3] = np.sqrt(EARTH_MOON.jacobi(state) - jacobi)
    for point, sense in (1, -1), (2, 1):
        path = family(EARTH_MOON, "lyapunov", point).where(jacobi=jacobi)[0].trajectory(20_001)
        ends = [scipy_flight(EARTH_MOON.mu, state, sense * t) for t in np.arange(2, 4.1, 0.25)]
        # A start that is off by d comes no nearer than about the root of d times the tube's size.
        assert min(np.linalg.norm(path - end, axis=1).min() for end in ends) < 1e-3
