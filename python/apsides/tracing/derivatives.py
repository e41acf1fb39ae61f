"""Derivatives of a graph's nodes, as further nodes of the same graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .graph import ZERO, Graph, Value, constant
from .tracer import Tracer

Gradient = dict[int, Value]  # by direction; a missing one is zero

# df/dx for each function, from its argument x and its value f.
_SLOPES: dict[str, Callable[[Any, Any], Any]] = {
    "exp": lambda x, f: f,
    "expm1": lambda x, f: x.exp(),
    "log": lambda x, f: 1 / x,
    "log1p": lambda x, f: 1 / (1 + x),
    "cbrt": lambda x, f: f / (3 * x),
    "sin": lambda x, f: x.cos(),
    "cos": lambda x, f: -x.sin(),
    "tan": lambda x, f: 1 + f * f,
    "arcsin": lambda x, f: ((1 - x) * (1 + x)) ** -0.5,
    "arccos": lambda x, f: -(((1 - x) * (1 + x)) ** -0.5),
    "arctan": lambda x, f: 1 / (1 + x * x),
    "sinh": lambda x, f: x.cosh(),
    "cosh": lambda x, f: x.sinh(),
    "tanh": lambda x, f: (1 - f) * (1 + f),
    "arcsinh": lambda x, f: (1 + x * x) ** -0.5,
    "arccosh": lambda x, f: ((x - 1) * (x + 1)) ** -0.5,
    "arctanh": lambda x, f: 1 / ((1 - x) * (1 + x)),
}


def partials(graph: Graph, index: int) -> list[tuple[int, Value]]:
    """Each operand of any node but a quotient or a select, with the node's derivative by it."""
    node = graph.nodes[index]
    if not graph.moving_operands(index):
        return []
    a, b, f = (Tracer(graph, Value(1.0, i)) for i in (node.a, node.b, index))
    if node.op == "sum":
        return [(node.a, constant(node.c)), (node.b, constant(node.d))]
    if node.op == "product":
        return [(node.a, b.value), (node.b, a.value)]
    if node.op == "power":
        return [(node.a, (node.c * a ** (node.c - 1)).value)]
    if node.op == "arctan2":
        square = a * a + b * b
        return [(node.a, (b / square).value), (node.b, (-a / square).value)]
    if node.op == "eccentric_anomaly":  # 1 - e cos E, in a form that does not cancel near e = 1
        rate = 1 / ((1 - b) + 2 * b * (f / 2).sin() ** 2)
        return [(node.a, rate.value), (node.b, (rate * f.sin()).value)]
    if node.op == "hyperbolic_anomaly":
        rate = 1 / ((b - 1) + 2 * b * (f / 2).sinh() ** 2)
        return [(node.a, rate.value), (node.b, (-rate * f.sinh()).value)]
    return [(node.a, _SLOPES[node.op](a, f).value)]


def gradients(
    graph: Graph, outputs: Sequence[Value], seeds: Mapping[int, Gradient]
) -> list[Gradient]:
    """Forward differentiation. `seeds` gives the gradients of the nodes to start from."""
    known, degrees = dict(seeds), graph.degrees([1] * graph.inputs)
    for index in graph.needed_by(value.node for value in outputs):
        if index in seeds or not any(operand in known for operand in graph.moving_operands(index)):
            continue
        if (node := graph.nodes[index]).op == "select":
            yes, no = known.get(node.a, {}), known.get(node.b, {})
            when = Value(1.0, node.when)
            known[index] = {
                key: graph.select(when, yes.get(key, ZERO), no.get(key, ZERO)) for key in yes | no
            }
            continue
        terms, divisor = _chain_rule(graph, index, degrees)
        sums: Gradient = {}
        for operand, slope in terms:
            for direction, rate in known.get(operand, {}).items():
                sums[direction] = graph.add(sums.get(direction, ZERO), graph.multiply(slope, rate))
        known[index] = {direction: graph.divide(rate, divisor) for direction, rate in sums.items()}
    return [
        {direction: graph.scale(factor, rate) for direction, rate in known.get(node, {}).items()}
        for factor, node in outputs
    ]


def _chain_rule(
    graph: Graph, index: int, degrees: Sequence[float]
) -> tuple[list[tuple[int, Value]], Value]:
    """The partials, and a divisor to apply last.

    The slope of 1 / b by b leaves float64's range where b = r**12 is 1e-160 or 1e160, although
    its slope by r does not. So that partial is never formed.
    """
    node = graph.nodes[index]
    if node.op == "quotient":
        return [(node.a, constant(1.0)), (node.b, Value(-1.0, index))], Value(1.0, node.b)
    if node.op == "power" and node.c < 0 and degrees[node.a] > 2:
        return [(node.a, graph.scale(node.c, Value(1.0, index)))], Value(1.0, node.a)
    return partials(graph, index), constant(1.0)
