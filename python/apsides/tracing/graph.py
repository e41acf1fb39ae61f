"""The operations of a traced function, with repeated ones merged.

A value is a coefficient times a node, so scaling and negation cost no operation, and `a - b` shares
its node with `b - a`. A node's operands always come before it.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, SupportsBytes

MOST_OPERATIONS = 100_000


class Word(NamedTuple):
    """What a lookup reads from the record of a `RecordSource` (tape.hpp) that its cell names."""

    source: Callable[[], Any]
    place: int  # or -1 for the key of the record that holds the cell's value


Table = bytes | SupportsBytes | Word


class Node(NamedTuple):
    op: str  # "input", "sum", "product", "quotient", "power", "held", "select", "cell",
    # "lookup", or a ufunc's name
    a: int = 0
    b: int = 0
    c: float = 0.0  # a sum is c a + d b; a power is a ** c
    d: float = 0.0  # of a cell or lookup, 1 if the function may jump where that changes
    when: int = 0  # a select is a where this is not zero, else b
    table: Table = b""  # the float64 knots of a cell, or entries of a lookup


class Value(NamedTuple):
    coefficient: float
    node: int


_OF_TWO = ("sum", "product", "quotient", "arctan2", "eccentric_anomaly", "hyperbolic_anomaly")
_STEADY = ("held", "cell", "lookup")  # constant over a step
_TRUTHS = {struct.pack("d", 0.0), struct.pack("d", 1.0)}
ONE = 0  # the node of the number 1
ZERO, UNIT = Value(0.0, ONE), Value(1.0, ONE)


def constant(number: float) -> Value:
    if not math.isfinite(number):
        raise ValueError(f"a traced function must use finite constants; got {number!r}")
    return Value(number, ONE)


class Graph:
    """Nodes 1 to `inputs` are the inputs, in the order that the caller gives them."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.nodes = [Node("input", i) for i in range(-1, inputs)]
        self._known: dict[Node, int] = {}
        self.shared: dict[object, Any] = {}
        """What several functions need and would each be slow to trace, by a key of their own."""

    def input(self, index: int) -> Value:
        return Value(1.0, index + 1)

    def operands(self, index: int) -> tuple[int, ...]:
        node = self.nodes[index]
        if node.op == "input":
            return ()
        if node.op == "select":
            return node.a, node.b, node.when
        return (node.a, node.b) if node.op in _OF_TWO else (node.a,)

    def moving_operands(self, index: int) -> tuple[int, ...]:
        """Those that a node follows within a step."""
        return () if self.nodes[index].op in _STEADY else self.operands(index)[:2]

    def watched_operands(self, index: int) -> tuple[int, ...]:
        """Those whose series the integrator needs, if it needs the node's."""
        return () if self.nodes[index].op == "held" else self.operands(index)

    def scale(self, factor: float, x: Value) -> Value:
        coefficient = factor * x.coefficient
        if x.node == ONE or factor == 0:
            return constant(coefficient)
        if 1e-100 < abs(coefficient) < 1e100:
            return Value(coefficient, x.node)
        # Coefficients gathered without limit could overflow where the values themselves do not.
        return Value(1.0, self.plain(Value(constant(factor).coefficient, self.plain(x))))

    def add(self, x: Value, y: Value) -> Value:
        if x.coefficient == 0 or y.coefficient == 0:
            return y if x.coefficient == 0 else x
        if x.node == y.node:
            return self.scale(x.coefficient + y.coefficient, Value(1.0, x.node))
        if x.node < y.node:
            x, y = y, x
        sign = math.copysign(1.0, x.coefficient)
        node = Node("sum", x.node, y.node, sign * x.coefficient, sign * y.coefficient)
        return Value(sign, self._intern(node))

    def multiply(self, x: Value, y: Value) -> Value:
        if x.node == ONE or y.node == ONE:
            return self.scale(x.coefficient, y) if x.node == ONE else self.scale(y.coefficient, x)
        (base, p), (other_base, q) = self._as_power(x.node), self._as_power(y.node)
        if base == other_base and (p, q) != (1, 1):
            product = self._raised(base, p + q)
        else:
            product = Value(
                1.0, self._intern(Node("product", min(x.node, y.node), max(x.node, y.node)))
            )
        return self.scale(x.coefficient * y.coefficient, product)

    def divide(self, x: Value, y: Value) -> Value:
        if y.coefficient == 0:
            raise ValueError("a traced function divides by a constant that is zero")
        if y.node == ONE and x.node == ONE:
            return constant(x.coefficient / y.coefficient)
        if x.coefficient == 0 or y.node == ONE:
            return self.scale(1 / y.coefficient, x)
        divisor = self.nodes[y.node]
        if divisor.op == "power":
            # x / r**3 becomes x * (r**2)**-1.5: one series, shared by x, y and z.
            quotient = self.multiply(Value(1.0, x.node), self._raised(divisor.a, -divisor.c))
        else:
            quotient = Value(1.0, self._intern(Node("quotient", x.node, y.node)))
        return self.scale(x.coefficient / y.coefficient, quotient)

    def power(self, x: Value, exponent: float) -> Value:
        if not (exponent.is_integer() and abs(exponent) <= 3 and 1e-30 < abs(x.coefficient) < 1e30):
            x = Value(1.0, self.plain(x))
        base, inner = self._as_power(x.node)
        # (s**-2)**0.5 is not 1/s where s < 0, but a root's base is never negative.
        if _is_half_whole(exponent) and (exponent.is_integer() or not inner.is_integer()):
            return self.scale(x.coefficient**exponent, self._raised(base, inner * exponent))
        return self._raised(x.node, exponent)

    def function(self, name: str, x: Value, y: Value = UNIT) -> Value:
        return Value(1.0, self._intern(Node(name, self.plain(x), self.plain(y))))

    def cell(self, x: Value, knots: Table, jumps: bool = False) -> Value:
        """How many of the knots are at or below x; with none, the floor of x."""
        return Value(1.0, self._intern(Node("cell", self.plain(x), d=jumps, table=knots)))

    def lookup(self, cell: Value, entries: Table, jumps: bool) -> Value:
        """The last entry is for NaN, and for a cell that has none."""
        return Value(1.0, self._intern(Node("lookup", self.plain(cell), d=jumps, table=entries)))

    def select(self, condition: Value, yes: Value, no: Value) -> Value:
        if yes == no or condition.node == ONE:
            return yes if condition.coefficient else no
        node = Node("select", self.plain(yes), self.plain(no), when=self.plain(condition))
        return Value(1.0, self._intern(node))

    def is_truth(self, x: Value) -> bool:
        """Whether x is 0 or 1, and constant over a step."""
        pending = [x.node]
        while pending:
            node = self.nodes[index := pending.pop()]
            if node.op == "select":
                pending += (node.a, node.b)
            elif node.op == "lookup" and isinstance(node.table, bytes):
                entries = (node.table[at : at + 8] for at in range(0, len(node.table), 8))
                if not _TRUTHS.issuperset(entries):
                    return False
            elif index != ONE and node != Node("sum"):  # which is a plain zero
                return False
        return x.coefficient == 1

    def refined(self, x: Value, better: Value) -> Value:
        """x, with the value of `better`: an equal formula that rounds less, but costs more.

        A held node is constant over a step, so the series is still that of x.
        """
        rough, exact = (self.function("held", value) for value in (x, better))
        return self.add(self.add(x, self.scale(-1.0, rough)), exact)

    def needed_by(self, outputs: Iterable[int]) -> list[int]:
        """In order, the nodes whose changes can reach these."""
        needed, pending = set(), list(outputs)
        while pending:
            if (index := pending.pop()) not in needed:
                needed.add(index)
                pending += self.watched_operands(index)
        return sorted(needed)

    def degrees(self, of_inputs: Sequence[float]) -> list[float]:
        """Of each node as a polynomial in the inputs: infinite if it is none."""
        degrees = [0.0, *of_inputs]
        for node in self.nodes[len(degrees) :]:
            a, b = degrees[node.a], degrees[node.b]
            known = {"sum": max(a, b), "product": a + b, "held": 0.0}
            known |= dict.fromkeys(("select", "cell", "lookup"), math.inf)
            degrees.append(known.get(node.op, math.inf if a or b else 0.0))
        return degrees

    def _raised(self, base: int, exponent: float) -> Value:
        if exponent == 0 or base == ONE:
            return constant(1.0)
        if exponent < 0 or not exponent.is_integer():
            return Value(1.0, self._intern(Node("power", base, c=exponent)))
        # The power rule divides by the base. Repeated squaring works where that is zero.
        result = base
        for digit in bin(int(exponent))[3:]:
            result = self._intern(Node("product", result, result))
            if digit == "1":
                result = self._intern(Node("product", base, result))
        return Value(1.0, result)

    def _as_power(self, index: int) -> tuple[int, float]:
        """Base and exponent, if the exponent can be added and multiplied without rounding."""
        node = self.nodes[index]
        return (node.a, node.c) if node.op == "power" and _is_half_whole(node.c) else (index, 1.0)

    def plain(self, x: Value) -> int:
        """A node that holds x with its coefficient."""
        return (
            x.node if x.coefficient == 1 else self._intern(Node("sum", x.node, ONE, x.coefficient))
        )

    def _intern(self, node: Node) -> int:
        if node not in self._known:
            if len(self._known) >= MOST_OPERATIONS:
                raise ValueError(
                    f"a tape holds at most {MOST_OPERATIONS:,} operations, and these equations "
                    "need more (events and derivatives count too)"
                )
            self._known[node] = len(self.nodes)
            self.nodes.append(node)
        return self._known[node]


def _is_half_whole(exponent: float) -> bool:
    return abs(exponent) < 1000 and (2 * exponent).is_integer()
