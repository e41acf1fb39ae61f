"""Draws frames.png, beside this file: one system in the axes of CR3BP and of PlanetFrame."""

from pathlib import Path

from matplotlib import pyplot

import apsides as ap

MU = 0.1
BLUE, ORANGE, RED = "#0072B2", "#E69F00", "#D55E00"


def label(ax, text, at, offset, **style):
    ax.annotate(text, at, offset, textcoords="offset points", ha="center", va="center", **style)


def arrow(ax, start, end, color, bend=0.0):
    style = {"arrowstyle": "->", "color": color, "connectionstyle": f"arc3,rad={bend}"}
    ax.annotate("", end, start, arrowprops=style)


def draw(ax, model, title, large, small, names):
    points, centre = model.lagrange_points(), (1 - MU) * large + MU * small
    for curve in model.zero_velocity_curves(-2 * model.potential(points[1])):
        ax.plot(curve[:, 0], curve[:, 1], color="0.82", linewidth=0.8)
    for name, tip in ("x", (centre + 1.75, 0)), ("y", (0, 1.5)):
        arrow(ax, (0, 0), tip, "0.35")
        label(ax, name, tip, (5, 5), style="italic")
    ax.scatter([large, small], [0, 0], [260, 60], [ORANGE, BLUE], zorder=4)
    label(ax, names[0], (large, 0), (0, -22))
    label(ax, names[1], (small, 0), (0, -19))
    ax.plot(centre, 0, "k+", zorder=5)
    ax.plot(points[:, 0], points[:, 1], "x", color=RED, zorder=5)
    for number, point in enumerate(points, 1):
        label(ax, f"L{number}", point[:2], (0, 10), color=RED)
    arrow(ax, (centre + 1.4, 0.75), (centre + 0.85, 1.35), "black", bend=0.2)
    label(ax, "Ω, about +z", (centre + 1.3, 1.25), (20, 0))
    ax.set(title=title, aspect="equal", xlim=(centre - 1.7, centre + 2), ylim=(-1.55, 1.7))
    ax.axis("off")


pyplot.rcParams["font.size"] = 9
figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.4, 3.9), layout="constrained")
model = ap.CR3BP(MU)
draw(
    left,
    model,
    "CR3BP: origin at the barycentre (+)",
    -MU,
    1 - MU,
    ["larger\n\N{MINUS SIGN}mu", "smaller\n1 \N{MINUS SIGN} mu"],
)
draw(
    right,
    model.planet_frame(),
    "PlanetFrame: origin at the planet",
    1,
    0,
    ["star\n+a", "planet\n0"],
)
figure.savefig(Path(__file__).with_name("frames.png"), dpi=100, bbox_inches="tight")
