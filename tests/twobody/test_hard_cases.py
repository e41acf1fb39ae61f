"""Inputs of kinds that are known to break two-body solvers."""

import json

import numpy as np
import pytest

import apsides as ap
from tests.support import EPS, one_warning
from tests.twobody.orbits import vector_error

CAUSES = {
    "below the minimum": "too little time",
    "collinear": "collinear",
    "must be positive": "not positive",
}


@pytest.fixture
def cases(data):
    def of_kind(kind):
        entries = json.loads((data / "hard_cases.json").read_text())
        chosen = [(case["input"], case["expected"]) for case in entries if case["kind"] == kind]
        assert chosen
        return chosen

    return of_kind


def test_propagate(cases, simd_target):
    for given, expected in cases("propagate"):
        end, limit = ap.propagate(**given), 50 * max(expected["sensitivity"], EPS)
        assert vector_error(end[:3], expected["state"][:3]) <= limit, given
        assert vector_error(end[3:], expected["state"][3:]) <= limit, given


def test_elements(cases, simd_target):
    for given, expected in cases("elements"):
        orbit = ap.Orbit.from_state(**given)
        for name, value in expected.items():
            assert getattr(orbit, name) == pytest.approx(value, rel=4 * EPS, abs=2 * EPS), given
        assert np.isfinite([orbit.raan, orbit.argp, orbit.true_anomaly, orbit.mean_anomaly]).all()


def test_lambert(cases, simd_target):
    for given, expected in cases("lambert"):
        if "error" in expected:
            (cause,) = (ours for theirs, ours in CAUSES.items() if theirs in expected["error"])
            with one_warning(cause):
                assert np.isnan(ap.lambert(**given)).all()
            continue
        answers = {"short-period": expected, "long-period": expected.get("other_branch", expected)}
        for branch, answer in answers.items():
            found = np.array(ap.lambert(**given, branch=branch))
            assert vector_error(found, [answer["v1"], answer["v2"]]) < 1e-14, given
