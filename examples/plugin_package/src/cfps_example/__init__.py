"""The hooks, which the entry point in pyproject.toml leads cfps to."""

from cfps.plugin import Backend, CoreStrategy, Guidance, hookimpl
from cfps_example.insertion import Insertion
from cfps_example.minisat import MiniSat
from cfps_example.single import Single


@hookimpl
def cfps_backends() -> list[Backend]:
    return [MiniSat()]


@hookimpl
def cfps_cores() -> list[CoreStrategy]:
    return [Insertion()]


@hookimpl
def cfps_guidance() -> list[Guidance]:
    return [Single()]
