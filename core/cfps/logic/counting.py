"""Cardinality in plain Boolean formulas, for backends with no encoding of their own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pysmt.fnode import FNode

    from cfps.logic.formulas import Formulas

_PAIRWISE_UP_TO = 6


class Totalizer:
    """Counts true literals in unary (Bailleux and Boufkhad, CP 2003), encoded on demand."""

    def __init__(
        self, manager: Formulas, add: Callable[[FNode], None], literals: Sequence[FNode]
    ) -> None:
        self._manager, self._add = manager, add
        self.size = len(literals)
        self._outputs = {1: literals[0]} if self.size == 1 else {}
        middle = self.size // 2
        halves = (literals[:middle], literals[middle:]) if middle else ()
        self._halves = [Totalizer(manager, add, half) for half in halves]

    def at_least(self, count: int) -> FNode:
        """A literal that must hold if `count` or more of the literals do, for 1 to `size`."""
        if count not in self._outputs:
            m, (left, right) = self._manager, self._halves
            output = self._outputs[count] = m.flag("count")
            for share in range(max(0, count - right.size), min(count, left.size) + 1):
                parts = ((left, share), (right, count - share))
                self._add(m.Or(output, *(m.Not(half.at_least(n)) for half, n in parts if n)))
        return self._outputs[count]


def encode_at_most(
    manager: Formulas, add: Callable[[FNode], None], literals: Sequence[FNode], bound: int
) -> None:
    """Assert, through `add`, that at most `bound` of more than `bound` literals hold."""
    if bound == 1 and len(literals) <= _PAIRWISE_UP_TO:
        for pair in combinations(map(manager.Not, literals), 2):
            add(manager.Or(pair))
    else:
        add(manager.Not(Totalizer(manager, add, literals).at_least(bound + 1)))
