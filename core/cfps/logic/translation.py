"""Turning pySMT formulas into a solver's own terms."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from pysmt.fnode import FNode

T = TypeVar("T")


class Translator(ABC, Generic[T]):
    """Call it on a formula to get the term. Each node is translated once.

    A subclass with an `__init__` of its own must call `super().__init__()`.
    """

    def __init__(self) -> None:
        from pysmt import operators as op

        self._terms: dict[int, T] = {}
        self._names = {op.NOT: "not", op.AND: "and", op.OR: "or", op.IMPLIES: "=>"}
        self._names |= {op.LE: "<=", op.MINUS: "-"}

    @abstractmethod
    def symbol(self, name: str, boolean: bool) -> T:
        """Declare a Boolean or an integer symbol."""

    @abstractmethod
    def constant(self, value: bool | int) -> T:
        """A truth value, or an integer of any size."""

    @abstractmethod
    def apply(self, operator: str, arguments: list[T]) -> T:
        """`operator` is SMT-LIB's: not, and, or, =>, <= or -. Only `not` has one argument."""

    def __call__(self, formula: FNode) -> T:
        key = formula.node_id()
        term = self._terms.get(key)
        if term is None:
            if arguments := formula.args():
                term = self.apply(self._names[formula.node_type()], list(map(self, arguments)))
            elif formula.is_symbol():
                term = self.symbol(formula.symbol_name(), formula.symbol_type().is_bool_type())
            else:
                value = formula.constant_value()
                term = self.constant(value if isinstance(value, bool) else int(value))
            self._terms[key] = term
        return term
