"""Gragg-Bulirsch-Stoer extrapolation, which shares nothing with a Taylor integrator."""

from mpmath import mp

DIGITS = 45
TOLERANCE = 1e-24  # Per step, which leaves room for errors to grow to 1e-20.
SUBSTEPS = range(2, 26, 2)
MAX_STEPS = 100_000


def _midpoint_rule(rhs, t, state, slope, step, substeps):
    """Gragg's rule: for an even count of substeps its error has only even powers of h."""
    h = step / substeps
    double = 2 * h
    previous, current = state, [y + h * f for y, f in zip(state, slope, strict=True)]
    for i in range(1, substeps):
        slope = rhs(t + i * h, current)
        previous, current = current, [y + double * f for y, f in zip(previous, slope, strict=True)]
    return current


def _extrapolate(rhs, t, state, step):
    """The state after one step and its relative error, by Neville's scheme in h^2."""
    slope = rhs(t, state)
    row = []
    for i, substeps in enumerate(SUBSTEPS):
        above, row = row, [_midpoint_rule(rhs, t, state, slope, step, substeps)]
        for k, coarse in enumerate(above):
            weight = 1 / ((mp.mpf(substeps) / SUBSTEPS[i - k - 1]) ** 2 - 1)
            row.append([y + weight * (y - old) for y, old in zip(row[k], coarse, strict=True)])
    best, second_best = row[-1], row[-2]
    if not all(mp.isfinite(y) for y in best):
        return best, mp.inf
    # Components may differ in units, so each is judged by its own size, down to a floor.
    sizes = [abs(before) + abs(after) for before, after in zip(state, best, strict=True)]
    floor = 1e-12 * max(sizes) or 1
    errors = zip(best, second_best, sizes, strict=True)
    return best, max(abs(y - other) / (size + floor) for y, other, size in errors)


def integrate(rhs, state, t0, t1):
    """The solution of y' = rhs(t, y) at t1, before or after t0, to about 1e-20.

    The state is flat. rhs receives mpf values and must compute with them, not with floats.
    """
    with mp.workdps(DIGITS):
        state = [mp.convert(y) for y in state]
        t, t1 = mp.convert(t0), mp.convert(t1)
        step = t1 - t
        size, rate = mp.norm(state), mp.norm(list(rhs(t, state)))
        if size and rate:
            step = mp.sign(step) * min(abs(step), size / rate / 4)
        order = 2 * len(SUBSTEPS) - 1
        for _ in range(MAX_STEPS):
            is_last = abs(step) >= abs(t1 - t)
            if is_last:
                step = t1 - t
            elif abs(step) <= TOLERANCE * abs(t):
                raise ArithmeticError(f"the step vanishes at t = {mp.nstr(t, 20)}")
            candidate, error = _extrapolate(rhs, t, state, step)
            if error <= TOLERANCE:
                if is_last:
                    return candidate
                t, state = t + step, candidate
            factor = 0.7 * mp.root(TOLERANCE / max(error, mp.eps), order)
            step *= min(max(factor, 0.1), 4)
        raise ArithmeticError(f"{MAX_STEPS} steps reached only t = {mp.nstr(t, 20)}")
