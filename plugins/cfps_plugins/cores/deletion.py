"""Deletion (Chinneck and Dravnieks, ORSA Journal on Computing, 1991).

Try the set without each item in turn. Where it still fails, the item goes, and so does all that
the solver's own core leaves out.
"""

from collections.abc import Sequence

from cfps.plugin import Core, CoreStrategy, Item, Oracle


class Deletion(CoreStrategy):
    """A minimal core, with at most one check an item."""

    name = "deletion"

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        needed: list[Item] = []
        untested = oracle.core()
        while untested:
            candidate = untested.pop(0)
            if oracle.satisfiable(needed + untested):
                needed.append(candidate)
            else:
                untested = [item for item in oracle.core() if item not in needed]
        return Core(needed, minimal=True)
