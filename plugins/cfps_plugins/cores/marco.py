"""MARCO (Liffiton, Previti, Malik and Marques-Silva, Constraints, 2016).

Take a large subset that is still unexplored. If it fails, shrink it to a minimal core and rule out
that core's supersets. If it holds, grow it and rule out its subsets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cfps.plugin import Core, Item, Oracle
from cfps_plugins.cores._subsets import Exploring, grow, subset_map
from cfps_plugins.cores.deletion import shrink


@dataclass
class Marco(Exploring):
    """Several minimal cores of each failure, and so several cuts."""

    name = "marco"

    cores: int = 3
    """The most cores to take from one failure."""
    max_checks: int = 200
    """After this many checks on one failure, look for no further core. 0 is no limit."""

    def __post_init__(self) -> None:
        if self.cores < 1 or self.max_checks < 0:
            raise ValueError("cores must be 1 or more, and max_checks 0 or more")

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Iterator[Core]:
        with subset_map(items, oracle) as unexplored:
            for found in range(1, self.cores + 1):
                core = shrink(oracle.core(), oracle)
                yield core
                if found == self.cores or not core.items:
                    return
                unexplored.exclude_supersets(core.items)
                while True:
                    seed = unexplored.large()
                    if seed is None or 0 < self.max_checks <= oracle.calls:
                        return
                    if not oracle.satisfiable(seed):
                        break
                    unexplored.exclude_subsets(grow(seed, items, oracle))
