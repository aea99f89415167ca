"""The solver's own core, from its final conflict (Eén and Sörensson, SAT 2003)."""

from collections.abc import Sequence

from cfps.plugin import Core, CoreStrategy, Item, Oracle


class Native(CoreStrategy):
    """The solver's own core: no further check, and often not minimal."""

    name = "native"

    def extract(self, items: Sequence[Item], oracle: Oracle) -> Core:
        return Core(oracle.core(), minimal=False)
