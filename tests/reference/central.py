"""Orbits in a central potential U(r), by root finding and quadrature at 50 digits."""

from mpmath import mp

precise = mp.workdps(50)


def power_law(k, n):
    power = mp.mpf(n) + 1
    return lambda r: k * r**power / power if power else k * mp.log(r)


def _root(function, guess):
    guess = mp.mpf(guess)
    return guess * mp.findroot(lambda x: function(guess * x), (1, 1 + mp.mpf(1e-12)), verify=False)


def _integral(function, points):
    with mp.workdps(15):
        value, error = mp.quad(precise(function), points, method="gauss-legendre", error=True)
    assert error <= 1e-13 * abs(value)
    return value


@precise
def constants(potential, inner, outer):
    """The energy and angular momentum, rounded to doubles, of the orbit with these apsides."""
    inner, outer = mp.mpf(inner), mp.mpf(outer)
    square = 2 * (potential(outer) - potential(inner)) / (inner**-2 - outer**-2)
    return float(potential(outer) + square / outer**2 / 2), float(mp.sqrt(square))


@precise
def circle(potential, r):
    """U, the angular momentum, and the squared radial frequency, of the circular orbit at r."""
    r = mp.mpf(r)
    value, slope, bend = mp.diffs(potential, r, 2)
    return value, mp.sqrt(r**3 * slope), bend + 3 * slope / r


@precise
def bound_orbit(potential, energy, h, guesses):
    """The two apsides nearest the guesses, the apsidal angle and the radial period."""

    def speed_squared(r):
        return 2 * (energy - potential(r)) - (h / r) ** 2

    inner, outer = (_root(speed_squared, r) for r in guesses)
    span, known = mp.log(outer / inner), {}

    def rates(phase):
        if phase not in known:
            r = inner * mp.exp(span * mp.sin(phase) ** 2)
            dt = r * span * mp.sin(2 * phase) / mp.sqrt(speed_squared(r))
            known[phase] = h / r**2 * dt, 2 * dt
        return known[phase]

    points = mp.linspace(0, mp.pi / 2, 2 + int(span / 4))
    return inner, outer, *(_integral(lambda x, i=i: rates(x)[i], points) for i in (0, 1))


@precise
def deflection(potential, b, v_inf):
    """For a potential that vanishes at infinity; positive when attracted."""
    b, v_inf = mp.mpf(b), mp.mpf(v_inf)

    def speed_squared(r):
        return 1 - 2 * potential(r) / v_inf**2 - (b / r) ** 2

    r = 1e6 * (1 + b)
    while speed_squared(r) > 0:
        r /= 1.2
    closest = mp.findroot(speed_squared, (r, 1.2 * r), solver="anderson")

    def excess(s):
        r = closest * mp.exp(s * s)
        return 4 * s * (b / r / mp.sqrt(speed_squared(r)) - 1 / mp.sqrt(mp.expm1(2 * s * s)))

    size = excess(mp.mpf(0.25))  # the quadrature's tolerance is absolute
    return size * _integral(lambda s: excess(s) / size, [0, 0.5, 1, 2, 4, 7])
