"""The models as objects: names, wrong calls, bad rows and batches."""

import json
import pickle

import numpy as np
import pytest

import apsides as ap
from tests.support import EARTH_MOON, JUPITER, assert_same_bits, moons, one_warning

# Round published values: the orbital period in days, the mass ratio, the smaller radius in km.
SYSTEMS = {
    "sun-earth": (365.256, 3.04e-6, 6378),
    "sun-jupiter": (4332.6, 9.54e-4, 71492),
    "earth-moon": (27.32, 1.215e-2, 1737),
    "mars-phobos": (0.3189, 1.65e-8, 11.1),
    "jupiter-europa": (3.551, 2.53e-5, 1561),
    "saturn-enceladus": (1.370, 1.90e-7, 252),
    "saturn-titan": (15.945, 2.37e-4, 2575),
    "pluto-charon": (6.387, 0.1085, 606),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_named_system_resembles_the_real_one(name):
    model = ap.CR3BP.named(name)
    found = 2 * np.pi * model.time_unit / 86400, model.mu, model.radii[1] * model.length_unit
    # JPL's catalog takes its units from one epoch, a few per cent from the means.
    assert found == pytest.approx(SYSTEMS[name], rel=0.04)
    assert model.radii[1] < model.radii[0] < 1
    assert model.source


@pytest.mark.parametrize("file", ["api_earth_moon_halo_L2_S.json", "api_saturn_titan_dro.json"])
def test_named_system_has_the_catalogs_values(data, file):
    system = json.loads((data / "periodic" / file).read_text())["system"]
    model = ap.CR3BP.named(system["name"])
    assert model.mu == float(system["mass_ratio"])
    assert (model.length_unit, model.time_unit) == (system["lunit"], system["tunit"])
    published = np.array([system[f"L{i}"] for i in range(1, 6)], dtype=float)
    np.testing.assert_allclose(model.lagrange_points(), published, rtol=0, atol=1e-14)


@pytest.mark.parametrize("name", ["Earth-Moon", "earth_moon", " earth moon ", "Earth/Moon"])
def test_names_may_be_spelled_freely(name):
    assert ap.CR3BP.named(name) == EARTH_MOON


@pytest.mark.parametrize(
    ("call", "arguments", "error", "message"),
    [
        (ap.CR3BP, [0], ValueError, r"mu must be in \(0, 0.5\].*got 0"),
        (ap.CR3BP, [0.6], ValueError, "mu must be .*got 0.6"),
        (ap.CR3BP, [np.nan], ValueError, "mu must be .*got nan"),
        (ap.CR3BP, [[0.1, 0.2]], ValueError, "mu must be a single number"),
        (ap.CR3BP, ["earth-moon"], TypeError, "mu must be .*got 'earth-moon'"),
        (ap.CR3BP.named, ["earth-mars"], ValueError, "name must be .*'sun-earth'.*'earth-mars'"),
        (ap.CR3BP.named, [0.1], TypeError, "name must be .*got 0.1"),
        (ap.PlanetFrame, [-1, 1, 1], ValueError, "gm_star must be positive.*got -1"),
        (ap.PlanetFrame, [1, 0, 1], ValueError, "gm_planet must be positive.*got 0"),
        (ap.PlanetFrame, [1, 1, np.inf], ValueError, "a must be positive.*got inf"),
        (ap.PlanetFrame, [1, 1, 1e-200], ValueError, "omega times a must be"),
        (JUPITER.force, [np.ones(6)], ValueError, r"r must have shape \(\.\.\., 3\).*\(6,\)"),
        (JUPITER.jacobi, [np.ones((6, 2))], ValueError, r"state must have shape.*\(6, 2\)"),
        (JUPITER.to_inertial, [np.ones((2, 6)), [1, 2, 3]], ValueError, r"\(2,\), t \(3,\)"),
    ],
)
def test_wrong_call_is_explained(call, arguments, error, message):
    with pytest.raises(error, match=message):
        call(*arguments)


@pytest.mark.parametrize("model", [ap.CR3BP(0.1), EARTH_MOON, JUPITER], ids=repr)
def test_models_are_values(model):
    assert model.state_shape == (6,)
    for copy in pickle.loads(pickle.dumps(model)), eval(repr(model), vars(ap).copy()):
        assert copy == model != ap.CR3BP(0.2)
        assert hash(copy) == hash(model)
        assert_same_bits(copy.force([1, 2, 3]), model.force([1, 2, 3]))
    with pytest.raises(AttributeError, match="immutable"):
        model.omega = 2
    with pytest.raises(AttributeError, match="immutable"):
        del model.omega


@pytest.mark.parametrize("method", ["potential", "force", "hessian"])
def test_bad_rows_become_nan_with_one_warning(simd_target, method):
    call = getattr(JUPITER, method)
    r = np.array([[1, 2, 3], [np.nan, 0, 0], [0, 0, 0], [1, 0, 0], [0, np.inf, 0]])
    with one_warning(f"{method}: .*2 of 5 rows, first at index 2") as caught:
        result = call(r)
    assert caught[0].filename == __file__
    assert np.isnan(result[1:]).all()
    assert_same_bits(result[:2], call(r[:2]))


def test_times_broadcast_against_states():
    states, t = moons(3), np.array([[0.5], [2.0]])
    assert JUPITER.rhs(t, states).shape == (2, 3, 6)
    assert_same_bits(JUPITER.to_inertial(states, t)[1, 2], JUPITER.to_inertial(states[2], 2))


def test_bits_do_not_depend_on_batch_or_threads(simd_target, threads):
    states = moons(20_001) * np.resize([1, 1e-6, 30, 1e4, 1], (20_001, 1))
    calls = [
        lambda s: JUPITER.potential(s[..., :3]),
        lambda s: JUPITER.force(s[..., :3]),
        lambda s: JUPITER.hessian(s[..., :3]),
        JUPITER.acceleration,
        JUPITER.jacobi,
        lambda s: JUPITER.to_inertial(s, 1e4 * s[..., 0]),
        lambda s: JUPITER.from_inertial(s, 1e4 * s[..., 0]),
    ]
    for call in calls:
        threads(1)
        whole = call(states)
        threads(3)
        assert_same_bits(call(states[:4:-1]), whole[:4:-1])
        assert_same_bits([call(state) for state in states[:20]], whole[:20])
