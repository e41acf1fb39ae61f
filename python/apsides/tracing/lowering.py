"""From a graph to the two programs of a tape (cpp/include/apsides/tracing/tape.hpp).

The program for order zero keeps the function's own order of sums, and so its rounding. The program
for the higher orders is where the time goes, and it is rearranged to need fewer convolutions.
"""

from __future__ import annotations

import struct
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._core import Op
from .derivatives import partials
from .graph import ONE, Graph, Value, Word

Instruction = tuple[Op, int, int, int, int, float]  # op, out, a, b, base, c
_ARITHMETIC = ("input", "sum", "product", "quotient", "power", "held", "select", "cell", "lookup")


class Term(NamedTuple):
    """c a b, for nodes a and b."""

    c: float
    a: int
    b: int = ONE


class Programs:
    """The instructions that compute `outputs`. The graph's first `dim` inputs are the state."""

    def __init__(self, graph: Graph, dim: int, outputs: Sequence[Value]) -> None:
        self._graph = graph
        self._zero = dim + 1
        # The state and the time come before the slots of zero and one, the parameters after.
        self._slots = {ONE: dim + 2} | {i + 1: i + 2 * (i > dim) for i in range(graph.inputs)}
        self.slot_count = graph.inputs + 2
        self.values: list[Instruction] = []
        self.series: list[Instruction] = []
        self.tables = bytearray()
        self.switched: list[Value] = []
        """The argument of each cell, in the tape's order."""
        self.sources: dict[Any, int] = {}
        """Of the words, each with its number."""
        self._offsets: dict[Any, float] = {}

        wanted = [graph.plain(value) for value in outputs]
        self._slopes: dict[int, list[tuple[int, Value]]] = {}
        self._varying = set(range(1, dim + 2))
        self._classified = graph.inputs + 1
        self._uses = self._count_uses(wanted)
        self._shared_sums: dict[tuple[Term, ...], int] = {}

        held = [graph.nodes[node].a for node in self._uses if graph.nodes[node].op == "held"]
        nodes = sorted(self._with_operands(held).union(self._uses).difference(self._slots))
        for node in nodes:
            self._slots[node] = self._new_slot()
        for node in nodes:
            self._emit_value(node)
        absorbed = self._absorbed(self._uses)
        for node in nodes:
            if node in self._uses and self.varies(node) and node not in absorbed:
                self._emit_series(node, absorbed)
        self.outputs = [self._slots[node] for node in wanted]

    def varies(self, node: int) -> bool:
        """Whether a node changes along a trajectory."""
        while self._classified <= node:
            if not self._varying.isdisjoint(self._graph.moving_operands(self._classified)):
                self._varying.add(self._classified)
            self._classified += 1
        return node in self._varying

    def _count_uses(self, wanted: Iterable[int]) -> Counter[int]:
        """Of each node whose series the outputs need. A function's needs its derivative's too."""
        uses: Counter[int] = Counter()
        pending = list(wanted)
        while pending:
            node = pending.pop()
            uses[node] += 1
            if uses[node] > 1:
                continue
            pending += self._graph.watched_operands(node)
            if self._graph.nodes[node].op not in _ARITHMETIC and self.varies(node):
                self._slopes[node] = [
                    (at, slope) for at, slope in partials(self._graph, node) if self.varies(at)
                ]
                pending += (slope.node for _, slope in self._slopes[node])
        return uses

    def _with_operands(self, pending: list[int]) -> set[int]:
        """These nodes, and all that their values need."""
        found = set()
        while pending:
            if (node := pending.pop()) not in found:
                found.add(node)
                pending += self._graph.operands(node)
        return found

    def _absorbed(self, nodes: Iterable[int]) -> set[int]:
        """The sums and products that only one sum uses: they need no series of their own."""
        all_nodes = self._graph.nodes
        return {
            operand
            for node in nodes
            if all_nodes[node].op == "sum"
            for operand in self._graph.operands(node)
            if self._uses[operand] == 1 and all_nodes[operand].op in ("sum", "product")
        }

    def _new_slot(self) -> int:
        self.slot_count += 1
        return self.slot_count - 1

    def _emit_value(self, index: int) -> None:
        node, out = self._graph.nodes[index], self._slots[index]
        if node.op == "sum":
            self._emit_sum_value(out, [Term(node.c, node.a), Term(node.d, node.b)])
        elif node.op == "held":
            self._emit_sum_value(out, [Term(1.0, node.a)])
        elif node.op == "select":
            self.values.append(self._choice(index))
        elif isinstance(node.table, Word):
            source = self.sources.setdefault(node.table.source, len(self.sources))
            which = self._offset(struct.pack("2d", source, node.table.place))
            self.values.append(
                (Op.word, out, self._slots[node.a], self._new_slot(), self._zero, which)
            )
        elif node.op in ("cell", "lookup"):
            a = last = held = self._slots[node.a]
            if node.op == "cell":
                last, held = self._new_slot(), self._new_slot()
                self.switched.append(Value(1.0, node.a))
            self.values.append((getattr(Op, node.op), out, a, last, held, self._offset(node.table)))
        else:
            c = node.c if node.op == "power" else 1.0
            a, b = self._slots[node.a], self._slots[node.b]
            self.values.append((getattr(Op, node.op), out, a, b, self._zero, c))

    def _choice(self, index: int) -> Instruction:
        out, yes, no, when = (self._slots[at] for at in (index, *self._graph.operands(index)))
        return Op.select, out, yes, no, when, 1.0

    def _offset(self, table: Any) -> float:
        if table not in self._offsets:
            self._offsets[table] = len(self.tables) / 8
            entries = bytes(table)
            self.tables += struct.pack("d", len(entries) / 8) + entries
        return self._offsets[table]

    def _emit_sum_value(self, out: int, terms: Sequence[Term]) -> None:
        base, rest = self._split_base([term for term in terms if term.c != 0] or terms)
        for term in rest:
            self.values.append(
                (Op.linear, out, self._slots[term.a], self._slots[ONE], base, term.c)
            )
            base = out

    def _split_base(self, terms: Sequence[Term]) -> tuple[int, Sequence[Term]]:
        """A slot to start a sum from, and the terms left to add. A bare node costs nothing."""
        for i, term in enumerate(terms):
            if term.c == 1 and term.b == ONE and len(terms) > 1:
                return self._slots[term.a], [*terms[:i], *terms[i + 1 :]]
        return self._zero, terms

    def _emit_series(self, index: int, absorbed: set[int]) -> None:
        node, out = self._graph.nodes[index], self._slots[index]
        if node.op == "sum":
            self._emit_sum_series(out, self._factored(self._terms(index, absorbed)))
        elif node.op == "product":
            self._emit_sum_series(out, [Term(1.0, node.a, node.b)])
        elif node.op == "select":
            self.series.append(self._choice(index))
        elif node.op in _ARITHMETIC:
            a, b = self._slots[node.a], self._slots[node.b]
            self.series.append((getattr(Op, node.op), out, a, b, self._zero, node.c))
        else:
            base = self._zero
            for operand, slope in self._slopes[index]:
                a, b = self._slots[operand], self._slots[slope.node]
                self.series.append((Op.chain, out, a, b, base, slope.coefficient))
                base = out

    def _terms(self, index: int, absorbed: set[int]) -> list[Term]:
        """A sum's terms that vary, with the sums and products that it absorbs opened out."""
        terms, pending = [], [(1.0, index)]
        while pending:
            c, at = pending.pop()
            node = self._graph.nodes[at]
            if not self.varies(at):
                continue
            if at != index and at not in absorbed:
                terms.append(Term(c, at))
            elif node.op == "product":
                terms.append(Term(c, node.a, node.b))
            else:
                pending += [(c * node.c, node.a), (c * node.d, node.b)]
        return terms

    def _factored(self, terms: list[Term]) -> list[Term]:
        """Turns y A + y B into y (A + B), which saves a convolution."""
        groups: dict[int, list[Term]] = {}
        result = []
        products = {t for t in terms if t.a != t.b and self.varies(t.a) and self.varies(t.b)}
        shares = Counter(factor for term in products for factor in (term.a, term.b))
        for term in terms:
            if term in products:
                common, other = sorted((term.a, term.b), key=lambda f: (-shares[f], f))
                groups.setdefault(common, []).append(Term(term.c, other))
            else:
                result.append(term)
        for common, others in groups.items():
            c, other = others[0][:2] if len(others) == 1 else (1.0, self._shared_sum(others))
            result.append(Term(c, common, other))
        return result

    def _shared_sum(self, terms: list[Term]) -> int:
        """A new node, numbered below zero to keep it apart from the graph's."""
        key = tuple(sorted(terms))
        if key not in self._shared_sums:
            node = self._shared_sums[key] = -1 - len(self._shared_sums)
            self._varying.add(node)
            self._slots[node] = self._new_slot()
            self._emit_sum_value(self._slots[node], key)
            self._emit_sum_series(self._slots[node], key)
        return self._shared_sums[key]

    def _emit_sum_series(self, out: int, terms: Sequence[Term]) -> None:
        base, rest = self._split_base(terms)
        for c, a, b in rest:
            if not self.varies(a):
                a, b = b, a
            if self.varies(b):
                op = Op.square if a == b else Op.product
            else:
                op = Op.linear if b == ONE else Op.scaled
            self.series.append((op, out, self._slots[a], self._slots[b], base, c))
            base = out
