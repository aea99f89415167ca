"""cvc5: every model. It has no optimizer, so cfps minimises through its cores."""

from __future__ import annotations

from cfps.plugin import Backend, Capability, Session, Solver, hookimpl
from cfps_backends._wheel import WheelBackend


class Cvc5(WheelBackend):
    """cvc5, minimising through cores."""

    name = module = distribution = "cvc5"
    capabilities = frozenset({Capability.DIFFERENCE_LOGIC, Capability.CORES})

    def solver(self, session: Session) -> Solver:
        from cfps_backends.cvc5.solver import Cvc5Solver

        return Cvc5Solver(session)


@hookimpl
def cfps_backends() -> list[Backend]:
    return [Cvc5()]
