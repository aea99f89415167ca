"""PySAT: Boolean models only, with its cardinality encodings, RC2 and MUSX."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cfps.plugin import Backend, Capability, Session, Solver, hookimpl
from cfps_backends._wheel import WheelBackend


@dataclass
class PySat(WheelBackend):
    """PySAT, for the path model."""

    name = module = "pysat"
    distribution = "python-sat"

    engine: Literal["glucose3", "glucose4", "minisat22"] = "glucose3"
    """The SAT solver. CaDiCaL is left out because it cannot be interrupted."""
    encoding: Literal["seqcounter", "totalizer", "sortnetwrk", "cardnetwrk"] = "seqcounter"
    """The encoding of cardinality constraints, except at-most-one of a few, which is pairwise."""

    def __post_init__(self) -> None:
        self.capabilities = frozenset(Capability) - {Capability.DIFFERENCE_LOGIC}

    def solver(self, session: Session) -> Solver:
        from cfps_backends.pysat.solver import PySatSolver

        return PySatSolver(session, self.engine, self.encoding)


@hookimpl
def cfps_backends() -> list[Backend]:
    return [PySat()]
