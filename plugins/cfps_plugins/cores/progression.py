"""Progression (Marques-Silva, Janota and Belov, CAV 2013).

Drop 1, 2, 4, ... items at once for as long as the rest fails. Once it holds, a binary search finds
the needed item among those just dropped, and the progression starts again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from cfps.plugin import Core, CoreStrategy, Item, Oracle


@dataclass
class Progression(CoreStrategy):
    """A minimal core, dropping ever larger runs of items."""

    name = "progression"

    from_core: bool = False
    """Start from the solver's core. That takes fewer checks, but the preferred core may be gone."""

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        needed: list[Item] = []
        untested = oracle.core() if self.from_core else list(items)
        run = 1
        while untested:
            if not oracle.satisfiable(untested[run:] + needed):
                untested, run = untested[run:], 2 * run
                continue
            fails, holds = 0, min(run, len(untested))
            while holds - fails > 1:
                middle = (fails + holds) // 2
                if oracle.satisfiable(untested[middle:] + needed):
                    holds = middle
                else:
                    fails = middle
            needed.append(untested[fails])
            untested, run = untested[holds:], 1
        return Core(needed, minimal=True)
