"""What the strategies that explore the subsets of the items share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from cfps.plugin import CoreStrategy, Item, Oracle


class Exploring(CoreStrategy):
    """Keeps a map of the subsets in a SAT solver."""

    def load(self) -> None:
        import_module("pysat.card")


class SubsetMap:
    """The subsets of the items that are still unexplored. Variable i + 1 stands for item i."""

    def __init__(self, items: Sequence[Item], oracle: Oracle, solver: Any) -> None:
        self._variables = {item: number for number, item in enumerate(items, 1)}
        self._oracle, self._solver = oracle, solver
        self._at_least: list[int] = []
        self._size = 0

    def exclude_supersets(self, core: Iterable[Item]) -> None:
        """No later subset holds all of `core`."""
        self._solver.add_clause([-self._variables[item] for item in core])

    def exclude_subsets(self, satisfiable: Iterable[Item]) -> None:
        """Every later subset holds something else."""
        inside = set(satisfiable)
        self._solver.add_clause([n for item, n in self._variables.items() if item not in inside])

    def large(self) -> list[Item] | None:
        """An unexplored subset, with as much in it as comes easily; None if there is none."""
        self._solver.set_phases(list(self._variables.values()))
        return self._solve([])

    def smallest_below(self, size: int) -> list[Item] | None:
        """A smallest unexplored subset; None if it would have `size` items or more."""
        if size and not self._at_least:
            from pysat.card import ITotalizer

            with ITotalizer(list(self._variables.values()), ubound=size) as counter:
                self._solver.append_formula(counter.cnf.clauses)
                self._at_least = counter.rhs
        while self._size < size:
            found = self._solve([-self._at_least[self._size]])
            if found is not None:
                return found
            self._size += 1
        return None

    def _solve(self, assumptions: list[int]) -> list[Item] | None:
        found = self._solver.solve_limited(assumptions, expect_interrupt=True)
        self._oracle.deadline.check()  # an interrupted call must not pass for "none left"
        if not found:
            return None
        model = set(self._solver.get_model())
        return [item for item, number in self._variables.items() if -number not in model]


@contextmanager
def subset_map(items: Sequence[Item], oracle: Oracle) -> Iterator[SubsetMap]:
    """A map on which nothing is explored yet."""
    from pysat.solvers import Minisat22

    with Minisat22() as solver, oracle.deadline.interrupting(solver.interrupt):
        yield SubsetMap(items, oracle, solver)


def grow(satisfiable: Sequence[Item], items: Sequence[Item], oracle: Oracle) -> list[Item]:
    """A maximal satisfiable set around a satisfiable one, adding as many at a time as will go."""
    grown, inside = list(satisfiable), set(satisfiable)
    batches = [[item for item in items if item not in inside]]
    while batches:
        batch = batches.pop()
        if not batch or oracle.satisfiable(grown + batch):
            grown += batch
        elif len(batch) > 1:
            batches += batch[len(batch) // 2 :], batch[: len(batch) // 2]
    return grown
