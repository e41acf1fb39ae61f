"""Tides, Hill's field and Roche's figures, from their definitions in high precision."""

from mpmath import mp
from numpy.polynomial.legendre import leggauss

from .rotating import PlanetFrame

precise = mp.workdps(100)


def _vector(values):
    return mp.matrix([mp.convert(value) for value in values])


def _gravity(r, gm):
    return -gm * r / mp.norm(r) ** 3


def _gradient(field, r):
    """Rows of d field_i / d r_j, by central differences far below a double's precision."""
    step = mp.norm(r) * mp.mpf(10) ** -30
    moves = [step * mp.eye(3)[:, j] for j in range(3)]
    columns = [(field(r + move) - field(r - move)) / (2 * step) for move in moves]
    return [[column[i] for column in columns] for i in range(3)]


class Hill:
    def __init__(self, gm_planet, omega):
        self.gm, self.omega = mp.convert(gm_planet), mp.convert(omega)

    def _force(self, r):
        return _gravity(r, self.gm) + self.omega**2 * mp.matrix([3 * r[0], 0, -r[2]])

    @precise
    def potential(self, r):
        r = _vector(r)
        return -self.gm / mp.norm(r) - self.omega**2 * (3 * r[0] ** 2 - r[2] ** 2) / 2

    @precise
    def force(self, r):
        return list(self._force(_vector(r)))

    @precise
    def hessian(self, r):
        return _gradient(lambda at: -self._force(at), _vector(r))

    @precise
    def acceleration(self, state):
        coriolis = 2 * self.omega * _vector([state[4], -state[3], 0])
        return list(self._force(_vector(state[:3])) + coriolis)

    @precise
    def jacobi(self, state):
        return -2 * self.potential(state[:3]) - mp.norm(_vector(state[3:])) ** 2


@precise
def hill_residual(gm_star, gm_planet, a, r):
    omega = mp.sqrt((mp.convert(gm_star) + gm_planet) / mp.convert(a) ** 3)
    exact = PlanetFrame(gm_star, gm_planet, a).force(r)
    return list(_vector(exact) - _vector(Hill(gm_planet, omega).force(r)))


@precise
def tidal_tensor(r, gm, corotating=False):
    r = _vector(r)
    spin = gm / mp.norm(r) ** 3 if corotating else 0
    return _gradient(lambda at: _gravity(at, gm) + spin * mp.matrix([at[0], at[1], 0]), r)


@precise
def tidal_acceleration(offset, r, gm):
    return list(_gravity(_vector(r) + _vector(offset), gm) - _gravity(_vector(r), gm))


@precise
def equilibrium_tide(gm_perturber, distance, gm_body, radius, angle):
    """The quadrupole of the perturber's potential, over the surface gravity."""
    distance, radius = mp.convert(distance), mp.convert(radius)
    quadrupole = gm_perturber / distance * (radius / distance) ** 2 * mp.legendre(2, mp.cos(angle))
    return quadrupole / (gm_body / radius**2)


@precise
def hill_radius(gm_planet, gm_star, a, e):
    return a * (1 - mp.convert(e)) * mp.cbrt(gm_planet / (3 * (mp.convert(gm_star) + gm_planet)))


class RocheLobe:
    """Of a body at the origin, with q times the mass of its companion at (1, 0, 0)."""

    @precise
    def __init__(self, q):
        self.own, self.other = q / (1 + mp.convert(q)), 1 / (1 + mp.convert(q))
        self._frame = PlanetFrame(self.other, self.own, 1)
        # A root is found from the side of the lighter body.
        light = PlanetFrame(max(self.own, self.other), min(self.own, self.other), 1)
        from_light = light.lagrange_points()[0][0]
        self.l1 = from_light if q <= 1 else 1 - from_light
        self.level = self._frame.potential([self.l1, 0, 0])

    @precise
    def miss(self, r):
        """The potential's height above the lobe's, as a share of the body's own at L1."""
        return (self._frame.potential(r) - self.level) * self.l1 / self.own

    def _width_squared(self, x, cos_squared):
        """Of the slice at x, along an angle from +y. Newton's method rises to it from the axis."""
        s, step = mp.zero, mp.one
        while step > 1e-12 * s:
            near, far = x * x + s, (x - 1) ** 2 + s
            own, other = self.own / mp.sqrt(near), self.other / mp.sqrt(far)
            depth = own + other + ((x - self.other) ** 2 + s * cos_squared) / 2
            step = 2 * (depth + self.level) / (own / near + other / far - cos_squared)
            s += step
        return s

    @mp.workdps(40)
    def volume_radius(self, slices=40, angles=8):
        """By slices across the x axis: Gauss's rule along it, and the midpoint rule round it."""
        inside, outside = -self.l1 / 10, -self.l1
        for _ in range(60):
            back = (inside + outside) / 2
            inside, outside = (back, outside) if self.miss([back, 0, 0]) < 0 else (inside, back)
        half = (self.l1 - back) / 2
        round_axis = [mp.cospi((k + mp.mpf(0.5)) / (2 * angles)) ** 2 for k in range(angles)]
        total = mp.fsum(
            float(weight) * self._width_squared(back + half * (1 + mp.mpf(node)), cos_squared)
            for node, weight in zip(*leggauss(slices), strict=True)
            for cos_squared in round_axis
        )
        return mp.cbrt(0.75 * half * total / angles)


@mp.workdps(30)
def fluid_roche_factor():
    """The least distance of a small uniform moon, in radii of a planet of the same density.

    An ellipsoid of semi-axes (1, b, c) has the inner potential pi G rho sum(A_i x_i**2). In a tide
    T (3 x**2 - z**2) / 2, with T in units of pi G rho, its surface is level if
    2 A_1 - 3 T = 2 A_2 b**2 = (2 A_3 + T) c**2. The sequence of these ends where T is greatest.
    """

    def tide_and_imbalance(b, c):
        squares = [1, b * b, c * c]
        a1, a2, a3 = (
            2 * b * c / 3 * mp.elliprd(squares[i - 2], squares[i - 1], squares[i]) for i in range(3)
        )
        tide = 2 * (a1 - a2 * b * b) / 3
        return mp.matrix([tide, (2 * a3 + tide) * c * c - 2 * a2 * b * b])

    def end_of_sequence(b, c):
        here, step = tide_and_imbalance(b, c), mp.mpf(10) ** -14
        by_b, by_c = tide_and_imbalance(b + step, c) - here, tide_and_imbalance(b, c + step) - here
        return here[1], (by_b[0] * by_c[1] - by_c[0] * by_b[1]) / step**2

    b, c = mp.findroot(end_of_sequence, (0.5113, 0.4826), tol=1e-22)
    return mp.cbrt(4 / (3 * tide_and_imbalance(b, c)[0]))
