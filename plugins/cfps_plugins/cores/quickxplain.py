"""QuickXplain (Junker, AAAI 2004).

Split the items in two. Find what the less wanted half must add to the whole of the other, and then
what the other must add to that. A core of k among n items takes about 2k log(n/k) checks.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from cfps.plugin import Core, CoreStrategy, Item, Oracle


@dataclass
class QuickXplain(CoreStrategy):
    """The minimal core that best avoids the least wanted items, by halving."""

    name = "quickxplain"

    from_core: bool = False
    """Start from the solver's core. That takes fewer checks, but the preferred core may be gone."""

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        def needed(kept: list[Item], kept_grew: bool, open_: list[Item]) -> list[Item]:
            if kept_grew and not oracle.satisfiable(kept):
                return []
            if len(open_) <= 1:
                return open_
            unwanted, wanted = open_[: len(open_) // 2], open_[len(open_) // 2 :]
            forced = needed(wanted + kept, True, unwanted)
            return forced + needed(forced + kept, bool(forced), wanted)

        candidates = oracle.core() if self.from_core or not oracle.core() else list(items)
        return Core(needed([], bool(candidates), candidates), minimal=True)
