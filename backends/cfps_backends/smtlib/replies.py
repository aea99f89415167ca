"""Reads a solver's output as S-expressions, in whatever pieces it arrives."""

from __future__ import annotations

import re
from collections import deque
from typing import TypeAlias

Reply: TypeAlias = "str | tuple[Reply, ...]"

# An atom, a string or a comment is complete only once something else follows it.
_TOKEN = re.compile(
    r'\s*+(?:;[^\n]*+\n|([()]|"(?:[^"]++|"")*+"(?=[^"])|\|[^|]*+\||[^\s()";|]++(?=[\s()";|])))'
)
_DEEPEST = 20
_LONGEST_QUOTE = 300


class Replies:
    """`feed` it text, and take from `complete`. Raises `ValueError` for what is no reply."""

    def __init__(self) -> None:
        self.complete: deque[Reply] = deque()
        self.rest = ""
        self._open: list[list[Reply]] = []

    def feed(self, text: str) -> None:
        """Read on."""
        text, position = self.rest + text, 0
        while match := _TOKEN.match(text, position):
            position, token = match.end(), match[1]
            if token == "(":
                self._open.append([])
                if len(self._open) > _DEEPEST:
                    raise ValueError("brackets that never close")
            elif token:
                if token == ")" and not self._open:
                    raise ValueError("a bracket that closes nothing")
                reply = tuple(self._open.pop()) if token == ")" else token.strip("|")
                (self._open[-1] if self._open else self.complete).append(reply)
        self.rest = text[position:].lstrip()


def brief(reply: Reply) -> str:
    """A reply or a command as a message quotes it."""
    text = reply if isinstance(reply, str) else f"({' '.join(map(brief, reply))})"
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
