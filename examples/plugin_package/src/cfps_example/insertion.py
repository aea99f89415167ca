"""Add items until they fail. The last one added is needed; start again from those before it."""

from collections.abc import Sequence

from cfps.plugin import Core, CoreStrategy, Item, Oracle


class Insertion(CoreStrategy):
    """A minimal core, built up from nothing."""

    name = "insertion"

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        needed: list[Item] = []
        candidates = oracle.core()[::-1]  # the most wanted first
        while oracle.satisfiable(needed):
            count = 1
            while oracle.satisfiable(needed + candidates[:count]):
                count += 1
            *candidates, last = candidates[:count]
            needed.append(last)
        return Core(needed, minimal=True)
