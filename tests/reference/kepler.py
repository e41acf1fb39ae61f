"""Kepler's equation for every conic. Inputs are exact; results have at least 25 good digits."""

from mpmath import mp


def bracketed_root(function, low, high, start, scale=0):
    """The root in [low, high] of a rising function that returns (value, slope).

    Newton's method, with bisection whenever a step leaves the bracket or shrinks too slowly.
    It stops at a step below sqrt(eps) (|x| + scale), which leaves an error of order eps, so
    the function may lose up to half of the working precision to cancellation.
    """
    tolerance = mp.sqrt(mp.eps)
    x = start
    last_step = step_before = mp.inf
    for _ in range(4 * mp.prec):
        value, slope = function(x)
        if value == 0:
            return x
        if value < 0:
            low = x
        else:
            high = x
        step = -value / slope if slope > 0 else mp.inf
        if abs(step) <= tolerance * (abs(x) + scale):
            return x + step
        if not low < x + step < high or abs(step) > step_before / 2:
            step = (low + high) / 2 - x
        x += step
        last_step, step_before = abs(step), last_step
    raise ArithmeticError(f"no convergence in [{mp.nstr(low, 20)}, {mp.nstr(high, 20)}]")


def _precision(angle, e):
    """Working bits: a huge angle cancels against whole turns, a tiny one against its sine."""
    if not (mp.isfinite(angle) and mp.isfinite(e) and e >= 0):
        raise ValueError(f"need a finite angle and a finite e >= 0, got {angle} and {e}")
    return 256 + 2 * abs(mp.mag(angle or 1)) + 2 * mp.mag(max(e, 1))


def _solve_elliptic(M, e):
    """Whole turns, and the rest of E in [-pi, pi], for E - e sin E = M."""
    turns = mp.nint(M / (2 * mp.pi))
    reduced = M - 2 * mp.pi * turns
    m = abs(reduced)
    # m = (1 - e) E + e (E - sin E), and E - sin E >= E^3 / 12 on [0, pi].
    high = +mp.pi
    if e < 1:
        high = min(high, m / (1 - e))
    if e > 0:
        high = min(high, mp.cbrt(12 * m / e))
    E = bracketed_root(lambda E: (E - e * mp.sin(E) - m, 1 - e * mp.cos(E)), 0, high, high)
    return turns, mp.sign(reduced) * E


def _solve_hyperbolic(M, e):
    m = abs(M)
    # m = (e - 1) sinh H + (sinh H - H), and sinh H - H >= H^3 / 6.
    high = mp.asinh((m + mp.cbrt(6 * m)) / e)
    if e > 1:
        high = min(high, mp.asinh(m / (e - 1)))
    H = bracketed_root(lambda H: (e * mp.sinh(H) - H - m, e * mp.cosh(H) - 1), 0, high, high)
    return mp.sign(M) * H


def _solve_parabolic(M):
    # With D = 2 sinh w, Barker's equation reads sinh 3w = 3M / 2.
    return 2 * mp.sinh(mp.asinh(3 * M / 2) / 3)


def _true_anomaly(M, e):
    if e < 1:
        _, E = _solve_elliptic(M, e)
        return 2 * mp.atan(mp.sqrt((1 + e) / (1 - e)) * mp.tan(E / 2))
    if e > 1:
        H = _solve_hyperbolic(M, e)
        return 2 * mp.atan(mp.sqrt((e + 1) / (e - 1)) * mp.tanh(H / 2))
    return 2 * mp.atan(_solve_parabolic(M))


def eccentric_anomaly(M, e):
    """E with E - e sin E = M, on the same revolution as M, for 0 <= e <= 1."""
    M, e = mp.convert(M), mp.convert(e)
    if e > 1:
        raise ValueError(f"need e <= 1, got {e}")
    with mp.workprec(_precision(M, e)):
        turns, E = _solve_elliptic(M, e)
        return E + 2 * mp.pi * turns


def hyperbolic_anomaly(M, e):
    """H with e sinh H - H = M, for e >= 1."""
    M, e = mp.convert(M), mp.convert(e)
    if e < 1:
        raise ValueError(f"need e >= 1, got {e}")
    with mp.workprec(_precision(M, e)):
        return _solve_hyperbolic(M, e)


def parabolic_anomaly(M):
    """D with D + D^3 / 3 = M."""
    M = mp.convert(M)
    with mp.workprec(_precision(M, 1)):
        return _solve_parabolic(M)


def true_anomaly(M, e):
    """The true anomaly in [-pi, pi]; at e = 1, M is the parabolic mean anomaly."""
    M, e = mp.convert(M), mp.convert(e)
    with mp.workprec(_precision(M, e)):
        return _true_anomaly(M, e)


def true_anomaly_sincos(M, e):
    """The sine and cosine of the true anomaly."""
    M, e = mp.convert(M), mp.convert(e)
    with mp.workprec(_precision(M, e)):
        nu = _true_anomaly(M, e)
        return mp.sin(nu), mp.cos(nu)


def true_anomaly_partials(M, e):
    """(nu, dnu/dM, dnu/de) by differences, so that no derivative formula is assumed."""
    M, e = mp.convert(M), mp.convert(e)
    if e == 1:
        raise ValueError("the true anomaly at fixed M is discontinuous in e at e = 1")
    # Forward differences keep e >= 0. The step is far below the finest scale, |1 - e|^(3/2).
    step_bits = 200
    with mp.workprec(_precision(M, e) + step_bits):
        step = mp.ldexp(1, -step_bits)
        nu = _true_anomaly(M, e)
        by_mean_anomaly = (_true_anomaly(M + step, e) - nu) / step
        by_eccentricity = (_true_anomaly(M, e + step) - nu) / step
        return nu, by_mean_anomaly, by_eccentricity


def mean_anomaly(nu, e):
    """The inverse of true_anomaly. Raises ValueError beyond a hyperbola's asymptotes."""
    nu, e = mp.convert(nu), mp.convert(e)
    with mp.workprec(_precision(nu, e)):
        tangent = mp.tan(nu / 2)  # Its period of 2 pi reduces nu to [-pi, pi].
        if e == 1:
            return tangent + tangent**3 / 3
        scaled = mp.sqrt(abs(1 - e) / (1 + e)) * tangent
        if e < 1:
            E = 2 * mp.atan(scaled)
            return E - e * mp.sin(E)
        if abs(scaled) >= 1:
            raise ValueError(f"nu = {float(nu)} lies beyond the asymptotes for e = {float(e)}")
        H = 2 * mp.atanh(scaled)
        return e * mp.sinh(H) - H
