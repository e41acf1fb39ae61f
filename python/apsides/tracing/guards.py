"""Finds the places in a formula that could hide a pulse, a switch or a small body.

A narrow feature is made by an exponential, by a divisor that comes near zero, or by a high power.
cpp/include/apsides/integrator/guards.hpp limits the step by the series at each of these.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._core import GuardKind
from .derivatives import partials
from .graph import ONE, ZERO, Graph, Value

# The size of the exponent beyond which each function is flat, or no constant can make up for it.
_EXPONENTIALS = {"exp": 1500.0, "expm1": 1500.0, "sinh": 1500.0, "cosh": 1500.0, "tanh": 20.0}
# The functions whose slopes have divisors.
_BRANCHING = {"log", "log1p", "cbrt", "arctan2", "eccentric_anomaly", "hyperbolic_anomaly"} | {
    f"arc{name}{h}" for name in ("sin", "cos", "tan") for h in ("", "h")
}
_MOST_EXPONENTS = 6
_HIGH_POWER = 5  # from here on, a zero can hide a whole series of the lowest order


class Guard(NamedTuple):
    kind: GuardKind
    node: int
    share: float
    other: int = ONE  # the function guarded; of a divisor, its quotient; of an offset, the whole


def guards_of(graph: Graph, dim: int, outputs: Sequence[Value]) -> list[Guard]:
    """The graph's first `dim` inputs are the state, and the next is the time."""
    wanted = [value.node for value in outputs]
    for index in graph.needed_by(wanted):
        if graph.nodes[index].op in _BRANCHING:
            wanted += (slope.node for _, slope in partials(graph, index))
    search = _Search(graph, dim, graph.needed_by(wanted))
    guards = [guard for index in search.varying for guard in search.guards_at(index)]
    guards += search.offsets(guard.node for guard in guards if guard.kind != GuardKind.factor)
    strictest: dict[Guard, Guard] = {}
    for guard in sorted(guards, key=_laxity):
        strictest.setdefault(guard._replace(share=0), guard)
    return list(strictest.values())


def _laxity(guard: Guard) -> float:
    return -guard.share if guard.kind == GuardKind.exponent else guard.share


class _Search:
    def __init__(self, graph: Graph, dim: int, needed: Sequence[int]) -> None:
        self._graph = graph
        self._linear = set(range(1, dim + 1))  # in the state, or so with something added
        self._exponential: set[int] = set()  # the nodes that may grow exponentially
        self._exponents: dict[int, list[Value]] = {}
        self.varying: dict[int, Counter[int]] = {}
        """Each node that changes along a trajectory, with the powers of its varying factors."""
        for index in needed:
            op = graph.nodes[index].op
            operands = [at for at in graph.moving_operands(index) if at in self.varying]
            if not operands and not 1 <= index <= dim + 1:
                continue
            if op == "product" or (op == "sum" and self._is_multiple(index)):
                self.varying[index] = sum((self.varying[at] for at in operands), Counter())
            else:
                self.varying[index] = Counter([index])
            if op == "sum" and not self._linear.isdisjoint(operands):
                self._linear.add(index)
            if op != "tanh" and (op in _EXPONENTIALS or not self._exponential.isdisjoint(operands)):
                self._exponential.add(index)
                self._exponents[index] = self._leading_exponents(index)[:_MOST_EXPONENTS]

    def _leading_exponents(self, index: int) -> list[Value]:
        """What the logarithm of a node's size may be close to, where it is vast or tiny."""
        graph, node = self._graph, self._graph.nodes[index]
        if node.op in _EXPONENTIALS:
            return [Value(sign, node.a) for sign in ((1.0,) if "exp" in node.op else (1.0, -1.0))]
        first, second = (self._exponents.get(at, [ZERO]) for at in (node.a, node.b))
        if node.op in ("product", "quotient"):
            sign = 1.0 if node.op == "product" else -1.0
            found = [graph.add(a, graph.scale(sign, b)) for a in first for b in second]
        elif node.op == "power":
            found = [graph.scale(node.c, a) for a in first]
        else:
            found = [*first, *second] if node.op in ("sum", "select") else [ZERO]
        return list(dict.fromkeys(found))

    def _is_multiple(self, index: int) -> bool:
        return self._graph.nodes[index].d == 0

    def guards_at(self, index: int) -> Iterator[Guard]:
        node = self._graph.nodes[index]
        if node.op in ("product", "quotient") and self._exponential.issuperset((node.a, node.b)):
            # exp(-a) sinh(b) peaks where the exponents balance, however large both are.
            for net in self._exponents.get(index, ()):
                if net.node != ONE:
                    yield Guard(
                        GuardKind.exponent, self._graph.plain(net), _EXPONENTIALS["exp"], index
                    )
        if node.op in _EXPONENTIALS:
            yield Guard(GuardKind.exponent, node.a, _EXPONENTIALS[node.op], index)
        elif node.op == "quotient":
            yield from self._of_divisor(index, node.b, 1.0)
        elif node.op == "power":
            yield from self._of_divisor(index, node.a, abs(node.c))
        elif node.op == "product" and self.varying[index].total() >= _HIGH_POWER:
            yield from self._of_high_power(index)

    def _of_divisor(self, index: int, divisor: int, exponent: float) -> Iterator[Guard]:
        quotient = index if self._graph.nodes[index].op == "quotient" else ONE
        c = self._graph.nodes[index].c
        kind = GuardKind.root if c > -1 and not c.is_integer() else GuardKind.divisor
        for factor, count in self.varying.get(divisor, {}).items():
            op, power = self._graph.nodes[factor].op, count * exponent
            if factor not in self._exponential or power >= _HIGH_POWER:
                if op != "power" or power >= _HIGH_POWER:  # a root's own base is guarded
                    yield Guard(kind, factor, min(0.9, 8 / power), quotient)
            elif op not in ("exp", "cosh"):
                yield Guard(GuardKind.quotient, index, 1 / 16)

    def _of_high_power(self, index: int) -> Iterator[Guard]:
        repeated = {factor: count for factor, count in self.varying[index].items() if count > 2}
        for factor, count in repeated.items():
            yield Guard(GuardKind.factor, factor, 2 / count, index)
        if len(repeated) > 1:  # t**50 (1 - t)**50 peaks where neither factor does
            together = functools.reduce(self._graph.multiply, (Value(1.0, f) for f in repeated))
            share = 2 / math.sqrt(max(repeated.values()) * min(repeated.values()))
            yield Guard(GuardKind.factor, together.node, share, index)

    def offsets(self, guarded: Iterator[int]) -> list[Guard]:
        """Differences such as x - x_moon on which a guarded node depends."""
        found = []
        for index in self._graph.needed_by(guarded):
            node = self._graph.nodes[index]
            both_move = node.op == "sum" and node.a in self.varying and node.b in self.varying
            if both_move and index in self._linear:
                whole = node.a if node.a in self._linear else node.b
                found.append(Guard(GuardKind.offset, index, 16.0, whole))
        return found
