"""A Boolean backend with cores. cfps adds cardinality and optimization on top."""

from collections.abc import Sequence
from typing import Any

from cfps.plugin import Backend, Capability, Session, Solver, Translator, Verdict


class Clauses(Translator[int]):
    """Tseitin's encoding: each formula becomes a literal."""

    def __init__(self, solver: Any) -> None:
        super().__init__()
        self.solver, self.top = solver, 0

    def symbol(self, name: str, boolean: bool) -> int:
        self.top += 1
        return self.top

    def constant(self, value: bool | int) -> int:
        return -self.either([]) if value else self.either([])

    def apply(self, operator: str, arguments: list[int]) -> int:
        if operator == "not":
            return -arguments[0]
        if operator == "and":
            return -self.either([-literal for literal in arguments])
        return self.either([-arguments[0], arguments[1]] if operator == "=>" else arguments)

    def either(self, literals: list[int]) -> int:
        self.top += 1
        self.solver.append_formula([[-self.top, *literals], *([self.top, -x] for x in literals)])
        return self.top


class MiniSatSolver(Solver):
    def __init__(self, session: Session) -> None:
        from pysat.solvers import Minisat22

        self.solver, self.deadline = Minisat22(), session.deadline
        self.literal = Clauses(self.solver)

    def add(self, formula: Any) -> None:
        self.solver.add_clause([self.literal(formula)])

    def check(self, assumptions: Sequence[Any]) -> Verdict:
        self.assumed = {self.literal(formula): formula for formula in assumptions}
        with self.deadline.interrupting(self.solver.interrupt):
            answer = self.solver.solve_limited(list(self.assumed), expect_interrupt=True)
        self.model = set(self.solver.get_model() or ())
        return {True: Verdict.SAT, False: Verdict.UNSAT, None: Verdict.UNKNOWN}[answer]

    def value(self, symbol: Any) -> bool:
        return self.literal(symbol) in self.model

    def core(self) -> list[Any]:
        return [self.assumed[literal] for literal in self.solver.get_core() or ()]

    def close(self) -> None:
        self.solver.delete()


class MiniSat(Backend):
    """MiniSat 2.2, for the path model."""

    name = "minisat"
    capabilities = frozenset({Capability.CORES})

    def solver(self, session: Session) -> Solver:
        return MiniSatSolver(session)
