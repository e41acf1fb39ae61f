"""Newton's law for N point masses, summed as it stands. A state is flat, six numbers a body."""

from itertools import combinations

from mpmath import mp

from .ode import integrate


def derivative(gm, state):
    rates = [x for i in range(len(gm)) for x in (*state[6 * i + 3 : 6 * i + 6], 0, 0, 0)]
    for i, j in combinations(range(len(gm)), 2):
        offset = [state[6 * j + k] - state[6 * i + k] for k in range(3)]
        cube = mp.sqrt(mp.fdot(offset, offset)) ** 3
        for k, x in enumerate(offset):
            rates[6 * i + 3 + k] += x / cube * gm[j]
            rates[6 * j + 3 + k] -= x / cube * gm[i]
    return rates


def flow(gm, state, t):
    return integrate(lambda _, y: derivative(gm, y), state, 0, t)


@mp.workdps(40)
def energy(gm, state):
    gm, state = [mp.mpf(m) for m in gm], [mp.mpf(x) for x in state]
    total = sum(m * mp.norm(state[6 * i + 3 : 6 * i + 6]) ** 2 / 2 for i, m in enumerate(gm))
    for i, j in combinations(range(len(gm)), 2):
        total -= gm[i] * gm[j] / mp.norm([state[6 * j + k] - state[6 * i + k] for k in range(3)])
    return total
