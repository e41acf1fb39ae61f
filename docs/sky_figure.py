"""Draws sky.png, the figure of fitting.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import apsides as ap

E, INC, RAAN, ARGP = 0.5, np.radians(50), np.radians(40), np.radians(70)
BLUE, RED = "#0072B2", "#D55E00"


def time_at(latitude):
    return ap.mean_anomaly(latitude - ARGP, E) / (2 * np.pi)


def place(t):
    north, east, away = ap.sky_position(t, 1, 0, E, 1, INC, RAAN, ARGP)
    return np.array([east, north, away])


def arc(points, label, offset):
    sky.plot(*points[:2], "k", linewidth=0.8)
    sky.annotate("", points[:2, -1], points[:2, -4], arrowprops={"arrowstyle": "->"})
    sky.annotate(label, points[:2, 25], offset, textcoords="offset points")


figure, (sky, curve) = plt.subplots(1, 2, figsize=(10, 4.6), layout="constrained")
t = np.linspace(-0.5, 0.5, 2000)
east, north, away = place(t)
velocity = ap.radial_velocity(t, 1, 0, E, ARGP, 1)
for side, colour, label in ((away >= 0, RED, "behind the focus"), (away < 0, BLUE, "in front")):
    sky.plot(np.where(side, east, np.nan), north, color=colour, label=label)
    curve.plot(t, np.where(side, velocity, np.nan), color=colour)
for label, latitude, on_sky, on_curve in (
    ("ascending node", 0, (8, 2), (8, 0)),
    ("periapsis", ARGP, (-52, 0), (8, 0)),
    ("conjunction", np.pi / 2, (-62, -8), (8, 0)),
):
    when = time_at(latitude)
    for ax, point, offset in (
        (sky, place(when)[:2], on_sky),
        (curve, (when, ap.radial_velocity(when, 1, 0, E, ARGP, 1)), on_curve),
    ):
        ax.plot(*point, "ko", markersize=4)
        ax.annotate(label, point, offset, textcoords="offset points")
for end in ((0, 0.6), place(time_at(0))[:2], place(0)[:2]):
    sky.plot([0, end[0]], [0, end[1]], "k:", linewidth=0.8)
turn = np.linspace(0, RAAN, 50)
arc(0.35 * np.array([np.sin(turn), np.cos(turn)]), "raan", (-16, 6))
path = place(time_at(np.linspace(0, ARGP, 50)))
arc(0.22 * path / np.linalg.norm(path, axis=0), "argp", (-26, 0))
sky.annotate("", place(0.5)[:2], place(0.47)[:2], arrowprops={"arrowstyle": "-|>", "color": BLUE})
sky.plot(0, 0, "k*", markersize=10)
sky.set(xlabel="east", ylabel="north", aspect="equal", xlim=(0.9, -1.6), title="sky_position")
sky.legend(loc="upper right")
curve.axhline(0, color="0.8", zorder=0)
curve.set(xlabel="periods from periapsis", ylabel="velocity away from us, over K")
curve.set_title("radial_velocity")
figure.savefig(Path(__file__).with_name("sky.png"), dpi=90)
