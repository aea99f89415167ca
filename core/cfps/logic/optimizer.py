"""Minimisation for any backend that has cores.

This is OLL (Morgado, Dodaro and Marques-Silva, CP 2014). Assume that nothing is paid for. A core
proves that one of its costs must be paid: take that amount off each of them, and charge it again
for every one beyond the first. The first satisfiable check is optimal. Later assertions leave
every core valid, so the work carries over from one call to the next.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cfps.logic.counting import Totalizer

if TYPE_CHECKING:
    from pysmt.fnode import FNode

    from cfps.logic.formulas import Formulas
    from cfps.logic.solvers import WatchedSolver


class CoreGuidedOptimizer:
    """Finds a model of least cost through checks under assumptions."""

    def __init__(self, manager: Formulas, solver: WatchedSolver) -> None:
        self._manager, self._solver = manager, solver
        self._weights: dict[FNode, int] = {}
        self._successors: dict[FNode, tuple[Totalizer, int, int]] = {}

    def add_cost(self, literal: FNode, weight: int) -> None:
        """Charge `weight` whenever `literal` holds."""
        unpaid = self._manager.Not(literal)
        self._weights[unpaid] = self._weights.get(unpaid, 0) + weight

    def minimize(self) -> bool:
        """Leave the solver on a model of least cost; False if there is no model."""
        # Counters wait until no further core is found without them, which keeps cores small.
        waiting: list[tuple[Totalizer, int, int]] = []
        while True:
            if self._solver.satisfiable(list(self._weights)):
                if not waiting:
                    return True
                while waiting:
                    self._charge(*waiting.pop())
            elif core := self._solver.core():
                waiting += self._pay_for(core)
            else:
                return False

    def _pay_for(self, core: list[FNode]) -> list[tuple[Totalizer, int, int]]:
        amount = min(self._weights[unpaid] for unpaid in core)
        for unpaid in core:
            self._weights[unpaid] -= amount
            if not self._weights[unpaid]:
                del self._weights[unpaid]
        paid = [self._manager.Not(unpaid) for unpaid in core]
        self._solver.add(self._manager.Or(paid))
        charges = [self._successors.pop(unpaid) for unpaid in core if unpaid in self._successors]
        charges.append((Totalizer(self._manager, self._solver.add, paid), 2, amount))
        return [charge for charge in charges if charge[1] <= charge[0].size]

    def _charge(self, counter: Totalizer, count: int, weight: int) -> None:
        reached = counter.at_least(count)
        self.add_cost(reached, weight)
        self._successors[self._manager.Not(reached)] = (counter, count + 1, weight)
