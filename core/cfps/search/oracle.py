"""A question on a solver, and a core strategy at work on it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from cfps.deadline import Stopped
from cfps.errors import PluginError
from cfps.extension import Blame
from cfps.logic.solvers import WatchedSolver
from cfps.models.items import Core, Item
from cfps.strategies import CoreStrategy

if TYPE_CHECKING:
    from pysmt.fnode import FNode


class SolverOracle:
    """The `Oracle` that strategies get. Make it right after `guards` were found unsatisfiable."""

    def __init__(self, solver: WatchedSolver, guards: Mapping[Item, FNode]) -> None:
        self.guards, self.calls = guards, 0
        self._solver = solver
        self._items = {guard: item for item, guard in guards.items()}
        self._refuted: list[frozenset[Item]] = []
        self._latest = self._note_core()

    def satisfiable(self, items: Iterable[Item]) -> bool:
        """Whether these items can all hold."""
        self.calls += 1
        try:
            assumptions = [self.guards[item] for item in items]
        except KeyError as error:
            raise ValueError(f"{error.args[0]!r} is not one of the items given") from None
        # Solvers tend to blame early assumptions, so the most wanted go first.
        if self._solver.satisfiable(assumptions[::-1]):
            return True
        self._latest = self._note_core()
        return False

    def core(self) -> list[Item]:
        """The solver's core for the latest unsatisfiable subset."""
        return [item for item in self.guards if item in self._latest]

    def smallest(self) -> Core:
        """The smallest set that the solver has refuted."""
        members = min(self._refuted, key=len)
        return self.in_order(Core(members, minimal=False))

    def refutes(self, core: Core) -> bool:
        """Whether the solver finds `core` unsatisfiable. That is mostly known already."""
        members = frozenset(core.items)
        return any(known <= members for known in self._refuted) or not self.satisfiable(core.items)

    def in_order(self, core: Core) -> Core:
        """The core in the items' order, which a strategy's sets may have lost."""
        members = frozenset(core.items)
        return Core((item for item in self.guards if item in members), minimal=core.minimal)

    def _note_core(self) -> frozenset[Item]:
        self._refuted.append(frozenset(map(self._items.__getitem__, self._solver.core())))
        return self._refuted[-1]


def extract_cores(strategy: CoreStrategy, oracle: SolverOracle) -> list[Core]:
    """The strategy's cores, each confirmed by the solver. At the deadline, the best so far."""
    cores: list[Core] = []
    try:
        with Blame(strategy):
            answer = strategy.extract(list(oracle.guards), oracle)
            for core in [answer] if isinstance(answer, Core) else answer or ():
                if not isinstance(core, Core):
                    raise TypeError(f"extract must give Core objects, not {core!r:.80}")
                if not oracle.refutes(core):
                    raise PluginError(f"core strategy {strategy.name!r} gave a satisfiable core")
                cores.append(oracle.in_order(core))
    except Stopped:
        return cores or [oracle.smallest()]
    if not cores:
        raise PluginError(f"core strategy {strategy.name!r} gave no core")
    return cores
