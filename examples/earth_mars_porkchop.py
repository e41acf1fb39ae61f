"""Finds the cheapest launch from Earth to Mars in late 2026, with one call of `lambert`."""

import matplotlib.pyplot as plt
import numpy as np

import apsides as ap
from apsides.constants import AU, DAY, GM_SUN


def planet(a, e, *degrees):
    """From rounded mean elements at J2000: good for a survey, not for navigation."""
    inc, raan, argp, anomaly = np.radians(degrees)
    return ap.Orbit.from_elements(
        GM_SUN, a=a * AU, e=e, inc=inc, raan=raan, argp=argp, mean_anomaly=anomaly
    )


earth = planet(1.0, 0.0167, 0, 0, 102.94, 357.53)
mars = planet(1.52371, 0.0934, 1.85, 49.56, 286.5, 19.39)

dates = np.arange("2026-08-15", "2027-02-01", dtype="datetime64[D]")
days = np.arange(120, 451)
launch = (dates - np.datetime64("2000-01-01T12:00"))[:, None] / np.timedelta64(1, "s")
start = ap.propagate(earth.state, launch, GM_SUN)
end = ap.propagate(mars.state, launch + days * DAY, GM_SUN)
velocity, _ = ap.lambert(start[..., :3], end[..., :3], days * DAY, GM_SUN)
c3 = ((velocity - start[..., 3:]) ** 2).sum(axis=-1)

row, column = np.unravel_index(np.nanargmin(c3), c3.shape)
print(f"least C3 = {c3[row, column]:.2f} km^2/s^2: leave on {dates[row]}, fly {days[column]} days")

ax = ap.plot.porkchop(dates, days, c3, ceiling=30, label="launch C3 (km²/s²)", time_unit="days")
ax.set_title("Earth to Mars")
plt.savefig("earth_mars_porkchop.png", dpi=150)
