"""Formulas for testing a backend, and their truth by plain evaluation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from random import Random
from typing import TYPE_CHECKING, Any

from cfps.logic.formulas import Formulas

if TYPE_CHECKING:
    from pysmt.fnode import FNode


def evaluate(formula: FNode, value: Callable[[FNode], Any]) -> Any:
    """The formula's value, given those of its symbols."""
    if formula.is_symbol():
        return value(formula)
    if not formula.args():
        return formula.constant_value()
    parts = [evaluate(part, value) for part in formula.args()]
    if formula.is_and():
        return all(parts)
    if formula.is_or():
        return any(parts)
    if formula.is_not():
        return not parts[0]
    if formula.is_implies():
        return not parts[0] or parts[1]
    return parts[0] <= parts[1] if formula.is_le() else parts[0] - parts[1]


def assignments(domains: Mapping[FNode, Iterable[Any]]) -> Iterator[dict[FNode, Any]]:
    """Every way to give each symbol a value."""
    return (dict(zip(domains, values, strict=True)) for values in product(*domains.values()))


def literals(m: Formulas, random: Random, flags: Sequence[FNode], count: int) -> list[FNode]:
    """Random literals. They may repeat and contradict each other."""
    return [m.Not(f) if random.random() < 0.5 else f for f in random.choices(flags, k=count)]


def random_formula(m: Formulas, random: Random, atoms: Sequence[FNode], depth: int = 2) -> FNode:
    """Nested connectives, now and then over a constant."""
    if not depth:
        return m.Bool(random.random() < 0.5) if random.random() < 0.08 else random.choice(atoms)
    a, b, c = (random_formula(m, random, atoms, depth - 1) for _ in range(3))
    return random.choice([m.Or(a, b, c), m.Or(m.Not(a), b), m.And(a, m.Not(b)), m.Implies(a, b)])


def hard_but_satisfiable(m: Formulas, size: int = 500) -> list[FNode]:
    """Planted parity constraints with each symbol in three, on which clause learning is slow."""
    random = Random(0)
    flags = [m.flag("p") for _ in range(size)]
    planted = {flag: random.random() < 0.5 for flag in flags}
    clauses = []
    for row in zip(*(random.sample(flags, size) for _ in range(3)), strict=True):
        for values in product((False, True), repeat=3):
            if sum(values) % 2 != sum(planted[flag] for flag in row) % 2:
                clauses.append(
                    m.Or([m.Not(f) if v else f for f, v in zip(row, values, strict=True)])
                )
    return clauses
