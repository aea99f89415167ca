"""Which solver to run, and how."""

from __future__ import annotations

import shlex
from typing import NamedTuple

from cfps import PluginError


class Program(NamedTuple):
    """The backend's options, with the command split into words."""

    words: tuple[str, ...]
    cores: bool
    logic: str
    patience: float

    def failure(self, what: str) -> PluginError:
        """An error that names the command. What the solver printed cannot drive the terminal."""
        text = f"backend 'smtlib' failed: `{shlex.join(self.words)}` {what}"
        return PluginError("".join(c if c.isprintable() else ascii(c)[1:-1] for c in text))
