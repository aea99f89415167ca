"""What a study folder holds: the plan, and a record of each run that has ended."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

FORMAT = 1

Goal = Literal["proof", "schedule"]
Failure = Literal["timeout", "memout", "crash", "error", "invalid"]
Ending = Literal["optimal", "feasible", "infeasible", "unknown", Failure]
Digest = Annotated[str, Meta(pattern=r"^[0-9a-f]{20}\Z")]
Index = Annotated[int, Meta(ge=0)]
Seconds = Annotated[float, Meta(ge=0)]
Positive = Annotated[float, Meta(gt=0)]


class Instance(Struct, frozen=True):
    """An instance's name in the report, and the digest of its content."""

    name: str
    digest: Digest


class Configuration(Struct, frozen=True):
    """`values` are the options that the study varies; `settings` are all that a run gets."""

    name: str
    values: dict[str, Any]
    settings: dict[str, Any]
    plugins: dict[str, Digest]
    time_limit: Positive
    memory_limit: Positive


class Run(Struct, frozen=True):
    """A planned run. `instance` and `configuration` are positions in the manifest."""

    key: Digest
    instance: Index
    configuration: Index
    seed: int
    repetition: Index


class Manifest(Struct, frozen=True):
    """The study as it was last started. `axes` are the keys of the configurations' `values`."""

    format: int
    name: str
    goal: Goal
    shift: Positive
    axes: list[str]
    instances: list[Instance]
    configurations: list[Configuration]
    runs: list[Run]


class Machine(Struct, frozen=True):
    """Where a run took place."""

    host: str
    processor: str
    cores: int
    memory_mb: int
    system: str
    python: str


class Record(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """How one run ended. It has a `distance` only if the study verified the schedule."""

    format: int
    status: Ending
    reason: str | None = None
    distance: Fraction | None = None
    lower_bound: Fraction | None = None
    gap: float | None = None
    seconds: Seconds
    first_seconds: Seconds | None = None
    wall_seconds: Seconds
    cpu_seconds: Seconds | None = None
    memory_mb: float | None = None
    iterations: int | None = None
    checks: int | None = None
    core_checks: int | None = None
    cores: int | None = None
    cuts: int | None = None
    mean_core_size: float | None = None
    max_core_size: int | None = None
    phases: dict[str, Seconds] = {}
    versions: dict[str, str] = {}
    machine: Machine
    finished: str
    has_result: bool = False
    has_log: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    """A run that has ended, with what it was."""

    run: Run
    instance: Instance
    configuration: Configuration
    record: Record

    @property
    def case(self) -> tuple[int, int, int]:
        """What the configurations are compared on: an instance, a seed and a repetition."""
        return self.run.instance, self.run.seed, self.run.repetition


@dataclass(frozen=True)
class Report:
    """What a study's report says first. The rest is on the `page`."""

    page: Path
    finished: int
    planned: int
    disagreements: tuple[str, ...]
    warnings: tuple[str, ...]


def join(manifest: Manifest, records: dict[str, Record]) -> list[Row]:
    """The planned runs that have a record, in the plan's order."""
    return [
        Row(run, manifest.instances[run.instance], manifest.configurations[run.configuration], done)
        for run in manifest.runs
        if (done := records.get(run.key))
    ]
