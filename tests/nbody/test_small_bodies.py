"""A small body beside a large one: its surface and its pull, in any units and at any tolerance."""

import numpy as np
import pytest

import apsides as ap
from apsides.constants import AU, DAY, GM_SUN
from tests.support import directions, one_warning

# A kilometre and a second, in each system.
UNITS = {"km": (1, 1), "cgs": (1e5, 1), "reduced": (1 / AU, (GM_SUN / AU**3) ** 0.5)}
ROCK = np.array([AU, 0, 0, 0, (GM_SUN / AU) ** 0.5, 0])


def encounters(count, miss, speed):
    """States 20 to 300 days before the third body passes the second; the times; the offset."""
    rng = np.random.default_rng(3)
    along = directions(rng, count)
    aside = np.cross(along, directions(rng, count))
    aside /= np.linalg.norm(aside, axis=-1, keepdims=True)
    lead = rng.uniform(20, 300, count) * DAY
    at_pass = np.zeros((count, 3, 6))
    at_pass[:, 1], at_pass[:, 2] = ROCK, ROCK + np.hstack([miss * aside, speed * along])
    at_pass[:, 1:] = ap.propagate(at_pass[:, 1:], -lead[:, None], GM_SUN)
    return at_pass, lead, aside


def forms(model):
    """The fused recurrence, and the same equations on the tape."""
    return model, model.perturbed(lambda t, state: np.zeros((3, 3)))


def touch(radius):
    def squares(t, s):
        return np.sum((s[2, :3] - s[1, :3]) ** 2) - radius**2

    def length(t, s):
        return np.linalg.norm(s[2, :3] - s[1, :3]) - radius

    ready = ap.NBody([1, 1, 0]).collision_events([0, radius, 0])[2]
    return ready, *(ap.Event(g, direction=-1, terminal=True) for g in (squares, length))


@pytest.mark.parametrize("gm", [3e-10, 1e-30])
@pytest.mark.parametrize("units", UNITS)
def test_every_hit_on_a_small_sphere_is_found(simd_target, units, gm):
    km, second = UNITS[units]
    starts, lead, _ = encounters(40, 0.04, 6)
    model = ap.NBody(np.array([GM_SUN, gm, 0]) * km**3 / second**2)
    starts = starts * np.repeat([km, km / second], 3)
    for event in touch(0.08 * km):
        sol = ap.integrate(model, starts, 1.1 * lead * second, events=event)
        assert (sol.status == ap.Status.EVENT).all()
        gap = np.linalg.norm(sol.final_state[:, 2, :3] - sol.final_state[:, 1, :3], axis=-1)
        np.testing.assert_allclose(gap / km, 0.08, atol=1e-6)


@pytest.mark.parametrize("tol", [None, 1e-9, 1e-6])
@pytest.mark.parametrize(("miss", "hits"), [(2, 0), (0.5, 2)])
@pytest.mark.parametrize("form", ["ready", "expanded"])
def test_sphere_passed_in_a_straight_line(simd_target, form, miss, hits, tol):
    starts = np.zeros((50, 6))
    starts[:, 0], starts[:, 1], starts[:, 3] = -np.geomspace(10, 1e12, 50), miss, 7
    event = {
        "ready": ap.events.sphere([0, 0, 0], 1),
        "expanded": ap.Event(lambda t, s: (s[0] - 1) * (s[0] + 1) + s[1] ** 2),
    }[form]
    free = ap.ODE(lambda t, s: [*s[3:], 0, 0, 0], 6)
    found = ap.integrate(free, starts, 1e12, events=event, tol=tol).events[0]
    assert found.index.tolist() == np.repeat(np.arange(50), hits).tolist()
    np.testing.assert_allclose(np.linalg.norm(found.state[:, :3], axis=-1), 1, rtol=1e-13)


def test_a_near_miss_is_no_hit_at_a_loose_tolerance(simd_target):
    starts, lead, _ = encounters(100, 2, 6)
    for event in touch(1.0):
        sol = ap.integrate(ap.NBody([GM_SUN, 3e-10, 0]), starts, 1.1 * lead, events=event, tol=1e-9)
        assert (sol.status == ap.Status.DONE).all()


def test_a_flyby_keeps_its_kick(simd_target):
    gm, (starts, lead, aside) = 4.89e-9, encounters(24, 0.5, 10)
    undisturbed = ap.propagate(starts[:, 2], lead + 1000, GM_SUN)
    for model in forms(ap.NBody([GM_SUN, gm, 0])):
        kick = (ap.integrate(model, starts, lead + 1000).final_state[:, 2] - undisturbed)[:, 3:]
        np.testing.assert_allclose(kick, -2 * gm / (0.5 * 10) * aside, atol=3e-12)


@pytest.mark.parametrize(("tol", "error"), [(None, 1e-4), (1e-9, 1e-4), (1e-6, 3e-3)])
def test_an_orbit_about_a_small_body(simd_target, tol, error):
    gm = 4.89e-9
    start = np.array([np.zeros(6), ROCK, ROCK + np.array([1, 0, 0, 0, gm**0.5, 0])])
    span, frame = 20 * np.pi / gm**0.5, ap.PlanetFrame(GM_SUN, gm, AU)
    turned = [-1, 0, 0, 0, -(gm**0.5) + frame.omega, 0]  # the star lies along +x there
    x, y = -ap.integrate(frame, turned, span).final_state[:2]
    expected = (x + 1j * y) * np.exp(1j * frame.omega * span)
    for model in forms(ap.NBody([GM_SUN, gm, 0])):
        end = ap.integrate(model, start, span, tol=tol).final_state
        assert abs(complex(*(end[2] - end[1])[:2]) - expected) < error


def test_no_collision_names_no_pair():
    model = ap.NBody([1, 1, 1])
    start = np.pad(np.eye(3), [(0, 0), (0, 3)])
    sol = ap.integrate(model, start, 0.1, events=model.collision_events(0.01))
    with pytest.raises(IndexError, match="no collision"):
        model.pairs[sol.stopped_by]
    assert model.pairs[-1] == (1, 2)


def test_a_start_beyond_an_event_is_remarked():
    model, starts = ap.NBody([1, 1]), np.zeros((3, 2, 6))
    starts[:, 1, 0], starts[:, 1, 4] = [1, 0.1, 30], 1
    with one_warning(r"overlap at the start.*1 of 3 rows, first at index 1.*escape.*index 2"):
        ap.integrate(
            model, starts, 0.01, events=model.collision_events(0.1) + model.escape_events(9)
        )


def test_a_restart_from_a_hit_is_not_remarked():
    model = ap.NBody([1, 1])
    events = model.collision_events(0.25)
    hit = ap.integrate(model, [[0] * 6, [1, 0, 0, 0, 0.3, 0]], 1, events=events)
    assert ap.integrate(model, hit.final_state, 0.01, events=events).status == ap.Status.DONE


@pytest.mark.parametrize("massive", [1, 100])
def test_escape_events_share_the_centre_of_mass(monkeypatch, massive):
    from apsides.tracing.graph import Graph

    sums, add = [], Graph.add
    monkeypatch.setattr(Graph, "add", lambda *arguments: sums.append(1) or add(*arguments))
    model, start = ap.NBody([1] * massive + [0] * 200), np.zeros((massive + 200, 6))
    start[:, 0] = np.arange(len(start))
    ap.integrate(model, start, 0.01, events=model.escape_events(1e3))
    assert len(sums) < 12 * len(start)
