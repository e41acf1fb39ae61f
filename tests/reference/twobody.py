"""Two-body motion in universal variables. A state is x, y, z, vx, vy, vz.

Inputs, floats or mpf, are exact. Results have at least 25 good digits relative to the length
of the vector that they belong to.
"""

import math

from mpmath import mp

from .kepler import bracketed_root


def _exact(values):
    values = [mp.convert(value) for value in values]
    if not all(mp.isfinite(value) for value in values):
        raise ValueError(f"need finite inputs, got {values}")
    return values


def _cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _combine(f, a, g, b):
    """The vector f a + g b."""
    return [f * x + g * y for x, y in zip(a, b, strict=True)]


def _bits_from_one(ratio):
    return abs(mp.mag(ratio)) if ratio else 0


def _stumpff(z):
    """C(z) = (1 - cos x) / x^2 and S(z) = (x - sin x) / x^3, where x^2 = z."""
    if z == 0:
        return mp.one / 2, mp.one / 6
    with mp.extraprec(max(0, -mp.mag(z))):
        x = mp.sqrt(abs(z))
        if z > 0:
            return 2 * mp.sin(x / 2) ** 2 / z, (x - mp.sin(x)) / x**3
        return -2 * mp.sinh(x / 2) ** 2 / z, (mp.sinh(x) - x) / x**3


def _scales(state, gm):
    """A length and a speed typical of the orbit; neither is zero."""
    length = mp.norm(state[:3]) or mp.one
    return length, max(mp.norm(state[3:]), mp.sqrt(abs(gm) / length)) or mp.one


def _precision(state, dt, gm):
    """Working bits: terms cancel on a fast hyperbola, and phase is lost over a long time."""
    length, speed = _scales(state, gm)
    fast = _bits_from_one(gm / (length * speed**2))
    return 256 + 4 * fast + 2 * _bits_from_one(dt * speed / length)


def propagate(state, dt, gm):
    """The state after dt. A radial orbit bounces at the centre, unless gm = 0."""
    *state, dt, gm = _exact([*state, dt, gm])
    position, velocity = state[:3], state[3:]
    with mp.workprec(max(mp.prec, _precision(state, dt, gm))):
        if gm == 0 or dt == 0:
            return _combine(1, position, dt, velocity) + velocity
        r0, sigma = mp.norm(position), mp.fdot(position, velocity)
        beta = 2 * gm / r0 - mp.fdot(velocity, velocity)  # gm / a
        if beta > 0:
            period = 2 * mp.pi * gm / mp.sqrt(beta) ** 3
            dt -= period * mp.nint(dt / period)

        def g_functions(s):
            c2, c3 = _stumpff(beta * s**2)
            g2, g3 = s**2 * c2, s**3 * c3
            return 1 - beta * g2, s - beta * g3, g2, g3

        def kepler(s):
            """The excess of time at s, where ds = dt / r, and its slope, the radius."""
            g0, g1, g2, g3 = g_functions(s)
            return r0 * g1 + sigma * g2 + gm * g3 - dt, r0 * g0 + sigma * g1 + gm * g2

        # Time grows exponentially with s on a hyperbola, so the search must start low.
        limit = min(abs(dt) / r0, mp.cbrt(abs(dt / gm)), 1 / mp.sqrt(abs(beta)) if beta else mp.inf)
        near, far = 0, mp.sign(dt) * limit
        while kepler(far)[0] * dt < 0:
            near, far = far, 2 * far
        s = bracketed_root(kepler, min(near, far), max(near, far), far)

        _, g1, g2, g3 = g_functions(s)
        _, r = kepler(s)
        f, g = 1 - gm * g2 / r0, dt - gm * g3
        f_dot, g_dot = -gm * g1 / (r * r0), 1 - gm * g2 / r
        return _combine(f, position, g, velocity) + _combine(f_dot, position, g_dot, velocity)


def position_sensitivity(state, dt, gm):
    """The largest relative change of the final position when one input moves by one ulp."""
    inputs = _exact([*state, dt, gm])
    with mp.workprec(256):
        nominal = propagate(state, dt, gm)[:3]
        largest = mp.zero
        for i, value in enumerate(inputs):
            if value == 0:  # A zero carries no rounding error.
                continue
            moved = list(inputs)
            moved[i] += math.ulp(float(value))
            position = propagate(moved[:6], *moved[6:])[:3]
            largest = max(largest, mp.norm(_combine(1, position, -1, nominal)))
        return largest / mp.norm(nominal)


def transition_matrix(state, dt, gm):
    """Rows of d(final state) / d(initial state), by central differences."""
    *state, dt, gm = _exact([*state, dt, gm])
    bits = _precision(state, dt, gm)
    with mp.workprec(bits + 64):
        length, speed = _scales(state, gm)
        columns = []
        for i in range(6):
            step = mp.ldexp(length if i < 3 else speed, -bits // 2)
            above, below = list(state), list(state)
            above[i] += step
            below[i] -= step
            change = _combine(1, propagate(above, dt, gm), -1, propagate(below, dt, gm))
            columns.append([x / (2 * step) for x in change])
        return [list(row) for row in zip(*columns, strict=True)]


def elements(state, gm):
    """Classical elements of a non-radial orbit, for gm of either sign.

    raan and argp are in [0, 2 pi), and the anomalies are signed. An equatorial orbit has
    raan = 0, and an exactly circular one has argp = 0.
    """
    *state, gm = _exact([*state, gm])
    position, velocity = state[:3], state[3:]
    # Nearly radial or nearly parabolic orbits cancel to the square of their smallest input.
    spread = max(_bits_from_one(x) for x in [*state, gm])
    with mp.workprec(512 + 8 * spread):
        momentum = _cross(position, velocity)
        r, h, sigma = mp.norm(position), mp.norm(momentum), mp.fdot(position, velocity)
        if h == 0 or gm == 0:
            raise ValueError("a straight line has no classical elements")
        hx, hy, hz = momentum
        node = [-hy, hx, 0] if hx or hy else [1, 0, 0]
        latitude = mp.atan2(mp.fdot(_cross(node, position), momentum) / h, mp.fdot(node, position))

        # From r = p / (e cos nu + sign(gm)) and its time derivative.
        p = h**2 / abs(gm)
        e_cos, e_sin = p / r - mp.sign(gm), p * sigma / (r * h)
        e = mp.hypot(e_cos, e_sin)
        nu = mp.atan2(e_sin, e_cos) if e else latitude

        beta = 2 * gm / r - mp.fdot(velocity, velocity)  # gm / a
        mean_motion = mp.sqrt(abs(beta)) ** 3 / abs(gm)
        if beta > 0:
            E = mp.atan2(mp.sqrt(p * beta / gm) * mp.sin(nu), e + mp.cos(nu))
            M = E - e * mp.sin(E)
        elif beta < 0:
            e_sinh = sigma * mp.sqrt(-beta) / abs(gm)
            M = e_sinh - mp.sign(gm) * mp.asinh(e_sinh / e)
        else:
            D = sigma / h  # tan(nu / 2)
            e, M, mean_motion = mp.one, D + D**3 / 3, 2 * mp.sqrt(gm / p**3)
        return {
            "q": p / (e + mp.sign(gm)),
            "e": e,
            "inc": mp.atan2(mp.hypot(hx, hy), hz),
            "raan": mp.atan2(node[1], node[0]) % (2 * mp.pi),
            # Rounding must not send an angle of zero round to 2 pi.
            "argp": mp.chop(latitude - nu, mp.sqrt(mp.eps)) % (2 * mp.pi),
            "true_anomaly": nu,
            "mean_anomaly": M,
            "time_from_periapsis": M / mean_motion,
        }


def _rising_root(function, low, high):
    """The root of a rising function strictly between low and high, with a differenced slope."""
    step = mp.sqrt(mp.eps)

    def with_slope(x):
        value = function(x)
        return value, (function(x + step) - value) / step

    return bracketed_root(with_slope, low, high, (low + high) / 2, scale=1)


def _negative_point(function, low, high):
    """Where a function with a single minimum is negative, or None, by golden section."""
    golden = (mp.sqrt(5) - 1) / 2
    x = low + golden * (high - low)
    value = function(x)
    while value >= 0:
        if high - low < 1e-20:  # A minimum is flat, so its value is then known to 1e-40.
            return None
        other = low + high - x
        other_value = function(other)
        if other_value < value:
            x, other, value = other, x, other_value
        low, high = (other, high) if other < x else (low, other)
    return x


def lambert(r1, r2, tof, gm, revs=0, prograde=True, branch="short-period"):
    """(v1, v2) from r1 to r2 in time tof, after Bate, Mueller and White, section 5.3.

    None if revs turns do not fit in tof, if tof or gm is not positive, or if r1 and r2 are
    collinear. In a plane that contains the z axis, prograde is taken as the short way round.
    """
    if branch not in ("short-period", "long-period"):
        raise ValueError(f"unknown branch {branch!r}")
    r1, r2, (tof, gm) = _exact(r1), _exact(r2), _exact([tof, gm])
    with mp.workprec(256):
        normal = _cross(r1, r2)
        if tof <= 0 or gm <= 0 or not any(normal):
            return None
        d1, d2 = mp.norm(r1), mp.norm(r2)
        # Each of these makes y or the time cancel when it is far from one.
        ratios = mp.norm(normal) / (d1 * d2), d1 / d2, tof * mp.sqrt(gm / (d1 + d2) ** 3)
    with mp.workprec(256 + 8 * sum(_bits_from_one(ratio) for ratio in ratios)):
        d1, d2 = mp.norm(r1), mp.norm(r2)
        is_short_way = (normal[2] >= 0) == bool(prograde)
        A = (1 if is_short_way else -1) * mp.sqrt(d1 * d2 + mp.fdot(r1, r2))

        def auxiliaries(z):
            C, S = _stumpff(z)
            return d1 + d2 + A * (z * S - 1) / mp.sqrt(C), C, S

        def excess(z):
            y, C, S = auxiliaries(z)
            y = max(y, 0)  # The time falls to zero with y; there are no orbits beyond.
            return (mp.sqrt(y / C) ** 3 * S + A * mp.sqrt(y)) / mp.sqrt(gm) - tof

        def semi_major_axis(z):
            y, C, _ = auxiliaries(z)
            return y / (C * z)

        # On an ellipse, z is the square of the eccentric anomaly swept.
        low, high = (2 * mp.pi * revs) ** 2, (2 * mp.pi * (revs + 1)) ** 2
        if revs == 0:
            low = -mp.one
            while excess(low) > 0:
                low *= 4
            z = _rising_root(excess, low, high)
        else:
            # The time is infinite at both ends, so any point below tof separates the roots.
            middle = _negative_point(excess, low, high)
            if middle is None:
                return None
            left = _rising_root(lambda z: -excess(z), low, middle)
            right = _rising_root(excess, middle, high)
            choose = min if branch == "short-period" else max
            z = choose(left, right, key=semi_major_axis)

        y, _, _ = auxiliaries(z)
        f, g, g_dot = 1 - y / d1, A * mp.sqrt(y / gm), 1 - y / d2
        return _combine(-f / g, r1, 1 / g, r2), _combine(-1 / g, r1, g_dot / g, r2)
