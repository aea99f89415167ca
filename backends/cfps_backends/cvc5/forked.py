"""Running a call that cannot be interrupted in a copy of this process, which can be killed."""

from __future__ import annotations

import os
import pickle
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from cfps.plugin import Deadline

T = TypeVar("T")


def in_fork(work: Callable[[], T], deadline: Deadline) -> T | None:
    """What `work` returns, or None if the deadline comes first."""
    reader, writer = os.pipe()
    with warnings.catch_warnings():  # the copy needs none of the other threads' locks
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if not child:
        try:
            os.close(reader)
            with open(writer, "wb") as back:
                pickle.dump(work(), back)
        finally:
            os._exit(0)
    os.close(writer)

    def kill() -> None:
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)

    try:
        with deadline.interrupting(kill), open(reader, "rb") as pipe:
            answer = pipe.read()
    finally:
        kill()
        os.waitpid(child, 0)
    if deadline.expired:
        return None
    if not answer:
        raise RuntimeError("the solver's process ended without an answer")
    result: T = pickle.loads(answer)
    return result
