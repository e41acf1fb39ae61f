"""Perturbing forces in mpmath, from potentials and areas where there is one to start from."""

from mpmath import mp


def cross(a, b):
    a, b = list(a), list(b)
    return mp.matrix([a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)])


def unit(a):
    return a / mp.norm(a)


def minus_gradient(potential, r):
    return [
        -mp.diff(lambda *x: potential(mp.matrix(x)), tuple(r), [i == j for j in range(3)])
        for i in range(3)
    ]


def zonal(r, gm, radius, harmonics, pole):
    def potential(r):
        sine, distance = mp.fdot(unit(r), unit(mp.matrix(pole))), mp.norm(r)
        terms = (
            j * (radius / distance) ** n * mp.legendre(n, sine) for n, j in enumerate(harmonics, 2)
        )
        return gm / distance * mp.fsum(terms)

    return minus_gradient(potential, r)


def third_body(r, gm, body):
    body = mp.matrix(body)
    return minus_gradient(
        lambda r: -gm * (1 / mp.norm(r - body) - mp.fdot(r, body) / mp.norm(body) ** 3), r
    )


def drag(r, v, density, ballistic, spin):
    airspeed = v - cross([0, 0, spin], r)
    return -density * ballistic / 2 * mp.norm(airspeed) * airspeed


def radiation(r, strength, sun):
    return minus_gradient(lambda r: strength / mp.norm(r - mp.matrix(sun)), r)


def share_of_sun(r, sun, body_radius, sun_radius):
    """One less the covered arcs, summed over rings of the Sun's disc."""
    to_sun = mp.matrix(sun) - r
    a, b = mp.asin(sun_radius / mp.norm(to_sun)), mp.asin(body_radius / mp.norm(r))
    c = mp.atan2(mp.norm(cross(to_sun, r)), -mp.fdot(to_sun, r))

    def covered(ring):
        cosine = (ring**2 + c**2 - b**2) / (2 * ring * c) if c else mp.sign(ring - b)
        return 2 * ring * mp.acos(max(min(cosine, 1), -1))

    edges = sorted({0, a, min(abs(c - b), a), min(c + b, a)})
    return 1 - mp.quad(covered, edges) / (mp.pi * a**2)


def relativity(r, v, gm, c):
    """By its radial and transverse parts."""
    distance, outward = mp.norm(r), mp.fdot(v, unit(r))
    across = v - outward * unit(r)
    radial = 4 * gm / distance + 3 * outward**2 - mp.fdot(across, across)
    return gm / (c * distance) ** 2 * (radial * unit(r) + 4 * outward * across)


def thrust(r, v, push, frame):
    normal = unit(cross(r, v))
    axes = {
        "inertial": [mp.eye(3).column(i) for i in range(3)],
        "rtn": [unit(r), unit(v - mp.fdot(v, unit(r)) * unit(r)), normal],
        "vnb": [unit(v), normal, unit(r - mp.fdot(r, unit(v)) * unit(v))],
    }[frame]
    return sum((size * axis for size, axis in zip(push, axes, strict=True)), mp.zeros(3, 1))
