"""A smallest core, by hitting sets (Ignatiev, Previti, Liffiton and Marques-Silva, CP 2015).

Every core holds an item from outside each satisfiable set. So take a smallest set that does this
for the satisfiable sets known so far. If it fails, no core is smaller. If not, grow it and go on.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from cfps.plugin import Core, Item, Oracle
from cfps_plugins.cores._subsets import Exploring, grow, subset_map
from cfps_plugins.cores.deletion import shrink


@dataclass
class Smallest(Exploring):
    """A core with the fewest items, by hitting sets."""

    name = "smallest"

    max_checks: int = 2000
    """After this many checks on one core, settle for a minimal one. 0 is no limit."""

    def __post_init__(self) -> None:
        if self.max_checks < 0:
            raise ValueError("max_checks must be 0 or more")

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        best = shrink(oracle.core(), oracle)
        with subset_map(items, oracle) as unexplored:
            while not 0 < self.max_checks <= oracle.calls:
                candidate = unexplored.smallest_below(len(best.items))
                if candidate is None:
                    break
                if not oracle.satisfiable(candidate):
                    return Core(candidate, minimal=True)
                unexplored.exclude_subsets(grow(candidate, items, oracle))
        return best
