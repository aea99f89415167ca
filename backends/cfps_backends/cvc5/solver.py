"""cvc5 through its Python API.

cvc5 holds the GIL and has no interrupt. So a check first runs here under a small resource limit,
which is repeatable, and one that needs more runs in a forked copy that the deadline can kill.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import cvc5
from cvc5 import Kind

from cfps.plugin import Session, Solver, Translator, Verdict
from cfps_backends.cvc5.forked import in_fork

if TYPE_CHECKING:
    from pysmt.fnode import FNode

_KINDS = {"not": Kind.NOT, "and": Kind.AND, "or": Kind.OR, "=>": Kind.IMPLIES}
_KINDS |= {"<=": Kind.LEQ, "-": Kind.SUB}
_RESOURCES_IN_PROCESS = 40_000
_LONGEST_LIMIT_MS = 10**9


class _Terms(Translator[Any]):
    def __init__(self) -> None:
        super().__init__()
        self.manager = cvc5.TermManager()
        self.symbols: dict[str, Any] = {}

    def symbol(self, name: str, boolean: bool) -> Any:
        sort = self.manager.getBooleanSort() if boolean else self.manager.getIntegerSort()
        self.symbols[name] = self.manager.mkConst(sort, name)
        return self.symbols[name]

    def constant(self, value: bool | int) -> Any:
        if isinstance(value, bool):
            return self.manager.mkBoolean(value)
        return self.manager.mkInteger(str(value))

    def apply(self, operator: str, arguments: list[Any]) -> Any:
        return self.manager.mkTerm(_KINDS[operator], *arguments)


@contextmanager
def _terms(_: Session) -> Iterator[_Terms]:
    yield _Terms()


class _Answer(NamedTuple):
    """What a forked check sends back. The core is given by positions among the assumptions."""

    verdict: Verdict
    core: list[int]
    values: dict[str, bool | int]


class Cvc5Solver(Solver):
    """One incremental cvc5 solver."""

    def __init__(self, session: Session) -> None:
        self._terms, self._deadline = session.resource(_terms), session.deadline
        self._solver = cvc5.Solver(self._terms.manager)
        for option in ("incremental", "produce-models", "produce-unsat-assumptions"):
            self._solver.setOption(option, "true")
        self._solver.setOption("seed", str(session.seed))
        self._solver.setLogic("QF_IDL")
        self._assumed: Sequence[FNode] = ()
        self._forked: _Answer | None = None

    def add(self, formula: FNode) -> None:
        self._solver.assertFormula(self._terms(formula))

    def check(self, assumptions: Sequence[FNode]) -> Verdict:
        self._assumed, self._forked = assumptions, None
        if not hasattr(os, "fork"):
            return self._check_within(0)
        verdict = self._check_within(_RESOURCES_IN_PROCESS)
        if verdict is Verdict.UNKNOWN and not self._deadline.expired:
            self._forked = in_fork(self._answer, self._deadline)
        return self._forked.verdict if self._forked else verdict

    def core(self) -> Sequence[FNode]:
        return [self._assumed[i] for i in (self._forked.core if self._forked else self._core())]

    def value(self, symbol: FNode) -> bool | int:
        if self._forked:
            return self._forked.values.get(symbol.symbol_name(), False)
        return self._value(self._terms(symbol))

    def close(self) -> None:
        self._solver = None

    def _check_within(self, resources: int) -> Verdict:
        milliseconds = min(self._deadline.remaining * 1000, _LONGEST_LIMIT_MS)
        self._solver.setOption("tlimit-per", str(int(milliseconds) + 1))  # 0 would mean no limit
        self._solver.setOption("reproducible-resource-limit", str(resources))
        result = self._solver.checkSatAssuming(*map(self._terms, self._assumed))
        if result.isUnknown():
            return Verdict.UNKNOWN
        return Verdict.SAT if result.isSat() else Verdict.UNSAT

    def _answer(self) -> _Answer:
        verdict = self._check_within(0)
        symbols = self._terms.symbols if verdict is Verdict.SAT else {}
        values = {name: self._value(term) for name, term in symbols.items()}
        return _Answer(verdict, self._core() if verdict is Verdict.UNSAT else [], values)

    def _core(self) -> list[int]:
        members = set(self._solver.getUnsatAssumptions())
        return [i for i, literal in enumerate(self._assumed) if self._terms(literal) in members]

    def _value(self, term: Any) -> bool | int:
        value = self._solver.getValue(term)
        return value.getBooleanValue() if value.isBooleanValue() else int(value.getIntegerValue())
