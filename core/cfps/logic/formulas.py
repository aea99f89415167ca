"""A private pySMT formula manager, so that a search's formulas die with it."""

from __future__ import annotations

from typing import Any

from pysmt import operators
from pysmt.environment import Environment
from pysmt.fnode import FNode, FNodeContent
from pysmt.formula import FormulaManager
from pysmt.typing import BOOL, INT

_new_tuple: Any = tuple.__new__


class Formulas(FormulaManager):  # type: ignore[misc]
    """pySMT's manager, with shorthands for difference logic."""

    _next_free_id: int

    def create_node(self, node_type: int, args: tuple[FNode, ...], payload: object = None) -> FNode:
        """As in pySMT, but without the type check that takes most of a node's cost."""
        content = _new_tuple(FNodeContent, (node_type, args, payload))
        node = self.formulae.get(content)
        if node is None:
            node = self.formulae[content] = FNode(content, self._next_free_id)
            self._next_free_id += 1
        return node

    def flag(self, prefix: str) -> FNode:
        """A new Boolean symbol."""
        return self._fresh(prefix, BOOL)

    def integer(self, prefix: str) -> FNode:
        """A new integer symbol."""
        return self._fresh(prefix, INT)

    def after(self, later: FNode, earlier: FNode, gap: int) -> FNode:
        """later >= earlier + gap."""
        difference = self.create_node(operators.MINUS, (earlier, later))
        return self.create_node(operators.LE, (difference, self.Int(-gap)))

    def exactly_after(self, later: FNode, earlier: FNode, gap: int) -> FNode:
        """later = earlier + gap, as two difference atoms."""
        return self.And(self.after(later, earlier, gap), self.after(earlier, later, -gap))

    def within(self, symbol: FNode, least: int, most: int) -> FNode:
        """least <= symbol <= most."""
        return self.And(self.LE(self.Int(least), symbol), self.LE(symbol, self.Int(most)))

    def _fresh(self, prefix: str, sort: object) -> FNode:
        name = f"{prefix}{self._next_free_id}"
        symbol = self.symbols[name] = self.create_node(operators.SYMBOL, (), (name, sort))
        return symbol


class _Environment(Environment):  # type: ignore[misc]
    FormulaManagerClass = Formulas


def new_manager() -> Formulas:
    """A manager with an environment of its own."""
    manager: Formulas = _Environment().formula_manager
    return manager
