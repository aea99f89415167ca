"""Any SMT-LIB 2 solver that reads commands from standard input, run as a subprocess."""

from __future__ import annotations

import math
import os
import re
import shlex
import shutil
from dataclasses import dataclass

from cfps.plugin import Backend, Capability, Session, Solver, hookimpl
from cfps_backends.smtlib.program import Program


@dataclass
class SmtLib(Backend):
    """Any SMT-LIB 2 solver, given its command."""

    name = "smtlib"

    command: str = ""
    """Such as `z3 -in`. It is split into words as a shell would, but no shell runs it."""
    cores: bool = True
    """False for a solver that lacks `check-sat-assuming` or `get-unsat-assumptions`."""
    logic: str = "QF_IDL"
    """The logic to declare. `QF_LIA` suits a solver that does not know this one."""
    patience: float = 10.0
    """The seconds that the solver may take to start, or over a command that needs no search."""

    def __post_init__(self) -> None:
        try:
            self._words = tuple(shlex.split(self.command))
        except ValueError as error:
            raise ValueError(f"the command {self.command!r} cannot be split: {error}") from None
        if "\0" in self.command:
            raise ValueError("the command holds a NUL character")
        if not re.fullmatch(r"[A-Za-z_]+", self.logic):
            raise ValueError(f"{self.logic!r} is not the name of a logic")
        if not 0 < self.patience < math.inf:
            raise ValueError(f"patience must be a positive number of seconds, not {self.patience}")
        own = {Capability.CORES} if self.cores else set()
        self.capabilities = frozenset({Capability.DIFFERENCE_LOGIC, *own})

    def unavailable(self) -> str | None:
        if os.name != "posix":
            return "it needs a POSIX system"
        if not self._words:
            return 'it needs a command, such as -O smtlib.command="z3 -in"'
        if shutil.which(self._words[0]) is None:
            return f"the program {self._words[0]!r} was not found, or is not executable"
        return None

    def load(self) -> None:
        self.version()

    def version(self) -> str | None:
        if self.unavailable():
            return None
        from cfps_backends.smtlib.dialogue import identity

        return identity(self._program())

    def solver(self, session: Session) -> Solver:
        from cfps_backends.smtlib.solver import SmtLibSolver

        return SmtLibSolver(session, self._program())

    def _program(self) -> Program:
        return Program(self._words, self.cores, self.logic, self.patience)


@hookimpl
def cfps_backends() -> list[Backend]:
    return [SmtLib()]
