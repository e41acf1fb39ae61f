"""Two masses on a circular orbit, seen from the frame that turns with them.

The terms are summed as they stand, and extra precision pays for their cancellation. The two
classes share no physics on purpose, so that each can check the other.
"""

from mpmath import mp

from .kepler import bracketed_root


def _exact(values):
    return [mp.convert(value) for value in values]


def _precision(mass_ratio, position=(), length=1):
    """Working bits: near a body the field cancels to second order in position / length."""
    spread = max((abs(mp.mag(x / length)) for x in position if x), default=0)
    return 200 + 2 * spread + abs(mp.mag(mass_ratio or 1))


class PlanetFrame:
    """The planet at the origin and the star at (a, 0, 0), turning about +z."""

    def __init__(self, gm_star, gm_planet, a):
        self.gm_star, self.gm_planet, self.a = _exact([gm_star, gm_planet, a])

    def _working(self, position=()):
        return mp.workprec(_precision(self.gm_planet / self.gm_star, position, self.a))

    def _omega_squared(self):
        return (self.gm_star + self.gm_planet) / self.a**3

    def _offsets(self, r):
        """The position from the planet, from the star and from the axis of rotation."""
        x, y, z = _exact(r)
        barycentre = self.a * self.gm_star / (self.gm_star + self.gm_planet)
        return [x, y, z], [x - self.a, y, z], [x - barycentre, y, mp.zero]

    def potential(self, r):
        with self._working(r):
            planet, star, axis = self._offsets(r)
            gravity = -self.gm_planet / mp.norm(planet) - self.gm_star / mp.norm(star)
            return gravity - self._omega_squared() * mp.fdot(axis, axis) / 2

    def force(self, r):
        with self._working(r):
            planet, star, axis = self._offsets(r)
            planet_pull = self.gm_planet / mp.norm(planet) ** 3
            star_pull = self.gm_star / mp.norm(star) ** 3
            spin = self._omega_squared()
            return [
                spin * axis[i] - planet_pull * planet[i] - star_pull * star[i] for i in range(3)
            ]

    def hessian(self, r):
        """Second derivatives of the potential: minus the gradient of the force."""
        with self._working(r):
            planet, star, _ = self._offsets(r)
            total = -self._omega_squared() * mp.diag([1, 1, 0])
            for gm, offset in (self.gm_planet, planet), (self.gm_star, star):
                distance = mp.norm(offset)
                direction = mp.matrix(offset) / distance
                total += gm / distance**3 * (mp.eye(3) - 3 * direction * direction.T)
            return total.tolist()

    def acceleration(self, state):
        """The force plus the Coriolis term, -2 Omega x v."""
        x, y, z, vx, vy, _ = _exact(state)
        with self._working([x, y, z]):
            fx, fy, fz = self.force([x, y, z])
            omega = mp.sqrt(self._omega_squared())
            return [fx + 2 * omega * vy, fy - 2 * omega * vx, fz]

    def jacobi(self, state):
        state = _exact(state)
        with self._working(state[:3]):
            return -2 * self.potential(state[:3]) - mp.fdot(state[3:], state[3:])

    def rhs(self, t, state):
        return _exact(state[3:]) + self.acceleration(state)

    def lagrange_points(self):
        """L1 to L5. The planet moves towards -y, so L4, which leads it, has y < 0."""

        def along_axis(x):
            return self.force([x, 0, 0])[0], -self.hessian([x, 0, 0])[0][0]

        with self._working():
            a = self.a
            hill = mp.cbrt(self.gm_planet / (3 * self._omega_squared()))
            # On each stretch of the axis that the bodies mark off, the force rises through zero.
            searches = (0, a, hill), (-2 * a, 0, -hill), (a, 3 * a, 2 * a)
            points = [[bracketed_root(along_axis, *search), 0, 0] for search in searches]
            height = a * mp.sqrt(3) / 2
            points += [[a / 2, -height, 0], [a / 2, height, 0]]
            return [_exact(point) for point in points]


class CR3BP:
    """Barycentric and dimensionless: mass 1 - mu at (-mu, 0, 0), mass mu at (1 - mu, 0, 0)."""

    def __init__(self, mu):
        self.mu = mp.convert(mu)

    def _working(self, position=()):
        return mp.workprec(_precision(self.mu, position))

    def _distances(self, x, y, z):
        return mp.norm([x + self.mu, y, z]), mp.norm([x - 1 + self.mu, y, z])

    def potential(self, r):
        x, y, z = _exact(r)
        with self._working(r):
            r1, r2 = self._distances(x, y, z)
            return -(1 - self.mu) / r1 - self.mu / r2 - (x**2 + y**2) / 2

    def force(self, r):
        x, y, z = _exact(r)
        mu = self.mu
        with self._working(r):
            r1, r2 = self._distances(x, y, z)
            pull1, pull2 = (1 - mu) / r1**3, mu / r2**3
            return [
                x - pull1 * (x + mu) - pull2 * (x - 1 + mu),
                y - (pull1 + pull2) * y,
                -(pull1 + pull2) * z,
            ]

    def hessian(self, r):
        """Second derivatives of the potential: minus the gradient of the force."""
        x, y, z = _exact(r)
        mu = self.mu
        with self._working(r):
            r1, r2 = self._distances(x, y, z)
            d1, d2 = [x + mu, y, z], [x - 1 + mu, y, z]
            tide1, tide2 = 3 * (1 - mu) / r1**5, 3 * mu / r2**5
            rows = [
                [-tide1 * d1[i] * d1[j] - tide2 * d2[i] * d2[j] for j in range(3)] for i in range(3)
            ]
            for i, centrifugal in enumerate([1, 1, 0]):
                rows[i][i] += (1 - mu) / r1**3 + mu / r2**3 - centrifugal
            return rows

    def acceleration(self, state):
        """The force plus the Coriolis term."""
        x, y, z, vx, vy, _ = _exact(state)
        with self._working([x, y, z]):
            fx, fy, fz = self.force([x, y, z])
            return [fx + 2 * vy, fy - 2 * vx, fz]

    def jacobi(self, state):
        x, y, z, vx, vy, vz = _exact(state)
        with self._working([x, y, z]):
            return -2 * self.potential([x, y, z]) - (vx**2 + vy**2 + vz**2)

    def rhs(self, t, state):
        return _exact(state[3:]) + self.acceleration(state)

    def lagrange_points(self):
        """L1 to L5. The smaller body moves towards +y, so L4, which leads it, has y > 0."""

        def along_axis(x):
            return self.force([x, 0, 0])[0], -self.hessian([x, 0, 0])[0][0]

        with self._working():
            larger, smaller = -self.mu, 1 - self.mu
            hill = mp.cbrt(self.mu / 3)
            searches = (
                (larger, smaller, smaller - hill),
                (smaller, 2, smaller + hill),
                (-2, larger, larger - 1),
            )
            roots = [bracketed_root(along_axis, *search, scale=1) for search in searches]
            # Equal masses put L1 at exactly zero, where only rounding noise would be left.
            points = [[mp.chop(x, 1e-50), 0, 0] for x in roots]
            x, height = smaller - 0.5, mp.sqrt(3) / 2
            points += [[x, height, 0], [x, -height, 0]]
            return [_exact(point) for point in points]
