"""Deletion (Chinneck and Dravnieks, ORSA Journal on Computing, 1991).

Try the set without each item in turn. Where it still fails, the item goes, and so does all that
the solver's own core leaves out.
"""

from collections.abc import Iterable, Sequence

from cfps.plugin import Core, CoreStrategy, Item, Oracle


class Deletion(CoreStrategy):
    """A minimal core, with at most one check an item."""

    name = "deletion"

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        return shrink(oracle.core(), oracle)


def shrink(unsatisfiable: Iterable[Item], oracle: Oracle) -> Core:
    """A minimal core among these items, which are tried in their order."""
    needed: list[Item] = []
    untested = list(unsatisfiable)
    while untested:
        candidate = untested.pop(0)
        if oracle.satisfiable(needed + untested):
            needed.append(candidate)
        else:
            blamed = set(oracle.core())
            untested = [item for item in untested if item in blamed]
    return Core(needed, minimal=True)
