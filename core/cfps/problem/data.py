"""What is to be solved: a plant, with routes, or with vehicles and jobs, or with neither."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

Window = tuple[Fraction, Fraction]


@dataclass(frozen=True, slots=True)
class Node:
    """A place. A hub holds any number of vehicles, any other node one."""

    id: str
    hub: bool = False
    x: Fraction | None = None
    y: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Edge:
    """A road. With capacity 1 in both directions, vehicles cannot pass each other on it."""

    source: str
    target: str
    length: Fraction
    capacity: int = 1
    one_way: bool = False


@dataclass(frozen=True, slots=True)
class Stop:
    """A node that a route must visit. The window bounds the arrival."""

    node: str
    window: Window | None = None
    service: Fraction = Fraction(0)


@dataclass(frozen=True, slots=True)
class Route:
    """The stops of one vehicle, in order."""

    id: str
    stops: tuple[Stop, ...]
    start: Fraction = Fraction(0)


@dataclass(frozen=True, slots=True)
class Vehicle:
    """A member of a fleet. After a route it recharges for the distance over `charge_rate`."""

    id: str
    depot: str
    type: str | None = None
    range: Fraction | None = None
    charge_rate: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Task:
    """A stop that a job needs, later than the job's tasks named in `after`."""

    id: str
    node: str
    window: Window | None = None
    service: Fraction = Fraction(0)
    after: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Job:
    """Tasks that one vehicle serves in a row. Without `vehicle_types`, any vehicle may."""

    id: str
    tasks: tuple[Task, ...]
    vehicle_types: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Problem:
    """An instance. It is checked when it is made, so every `Problem` is well formed.

    Lists become tuples, integer ids text, and numbers fractions: the float 0.1 is one tenth.
    Anything else that is wrong raises `InputError`.
    """

    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]
    routes: tuple[Route, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    jobs: tuple[Job, ...] = ()
    horizon: Fraction | None = None
    gamma: Fraction = Fraction(1)

    def __post_init__(self) -> None:
        from cfps.problem.validation import normalise

        normalise(self)

    @property
    def is_fleet(self) -> bool:
        """Whether the routes are still to be chosen."""
        return bool(self.jobs or self.vehicles)

    @cached_property
    def arcs(self) -> Mapping[tuple[str, str], Edge]:
        """The edge behind every (from, to) that may be driven."""
        arcs = {}
        for edge in self.edges:
            arcs[edge.source, edge.target] = edge
            if not edge.one_way:
                arcs[edge.target, edge.source] = edge
        return arcs

    @cached_property
    def hubs(self) -> frozenset[str]:
        """The nodes marked as hubs, and the depots."""
        marked = {node.id for node in self.nodes if node.hub}
        return frozenset(marked | {vehicle.depot for vehicle in self.vehicles})
