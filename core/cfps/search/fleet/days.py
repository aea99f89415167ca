"""The best way for one vehicle to do some jobs in a given order, on an empty plant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cfps.models.fleet import Fleet, Kind, Order, Span, Work
from cfps.models.plans import Link, Tour

_ORDERS_A_JOB = 6
_MOST_REMEMBERED = 200_000

Agenda = tuple[int, ...]


class Block(NamedTuple):
    """A job with its tasks in one order."""

    job: int
    order: Order
    first: str
    last: str
    span: Span


class _Label(NamedTuple):
    """A way to the end of a block. `breaks` has the positions of the blocks that begin a route."""

    cost: int
    clock: int
    driven: int
    breaks: tuple[int, ...]


class Days:
    """An agenda lists blocks by position. Its cost is its distance plus the tolls on its links."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self.blocks: list[Block] = []
        self.blocks_of: list[range] = []
        for j, job in enumerate(fleet.jobs):
            spans = ((order, fleet.span(order)) for order in job.orders or _greedy(fleet, job))
            shortest = sorted((span, order) for order, span in spans if span)
            start = len(self.blocks)
            for span, order in shortest[:_ORDERS_A_JOB]:
                first, last = fleet.tasks[order[0]].node, fleet.tasks[order[-1]].node
                self.blocks.append(Block(j, order, first, last, span))
            self.blocks_of.append(range(start, len(self.blocks)))
        self._tolls: Counter[tuple[int | str, int | str]] = Counter()
        self._idling = 0
        self._labels: dict[tuple[Kind, Agenda], list[_Label]] = {}
        self._best: dict[tuple[Kind, Agenda], _Label | None] = {}

    def levy(self, links: Iterable[Link], toll: int) -> None:
        """Make these links dearer by `toll`, and by half of what they have been charged before."""
        for link in links:
            self._tolls[link] += toll + self._tolls[link] // 2
        self._forget()

    def charge_idling(self, percent: int) -> None:
        """Count this much more of the time that a vehicle must idle on the plant as distance."""
        self._idling += percent
        self._forget()

    def relent(self) -> None:
        """Lower all charges a little."""
        if self._idling or self._tolls:
            self._idling = self._idling * 7 // 8
            self._tolls = +Counter({link: toll * 7 // 8 for link, toll in self._tolls.items()})
            self._forget()

    def can_precede(self, a: int, b: int) -> bool:
        """Whether the windows let one vehicle do block `a` and later block `b`."""
        first, second = self.blocks[a], self.blocks[b]
        return first.span.ready + self._fleet.way(first.last, second.first) <= second.span.latest

    def cost(self, kind: Kind, agenda: Agenda) -> int | None:
        """None if no returns to the depot make the agenda possible."""
        label = self._finished(kind, agenda)
        return label.cost if label else None

    def tours(self, kind: Kind, agenda: Agenda) -> tuple[Tour, ...]:
        """The routes of an agenda that has a cost."""
        label = self._finished(kind, agenda)
        assert label
        ends = zip(label.breaks, (*label.breaks[1:], None), strict=True)
        routes = (agenda[start:end] for start, end in ends)
        return tuple(
            Tour(kind.depot, tuple(task for b in route for task in self.blocks[b].order))
            for route in routes
        )

    def _forget(self) -> None:
        self._labels.clear()
        self._best.clear()

    def _finished(self, kind: Kind, agenda: Agenda) -> _Label | None:
        if not agenda:
            return _Label(0, 0, 0, ())
        if (kind, agenda) not in self._best:
            if len(self._labels) > _MOST_REMEMBERED:
                self._forget()
            labels, block = self._reach(kind, agenda), self.blocks[agenda[-1]]
            home = self._fleet.way(block.last, kind.depot)
            home += self._tolls[block.order[-1], kind.depot]
            best = labels[0]._replace(cost=labels[0].cost + home) if labels else None
            self._best[kind, agenda] = best
        return self._best[kind, agenda]

    def _reach(self, kind: Kind, agenda: Agenda) -> list[_Label]:
        """The labels that no other beats in cost, time and battery, cheapest first."""
        done = len(agenda)
        while done and (kind, agenda[:done]) not in self._labels:
            done -= 1
        labels = self._labels[kind, agenda[:done]] if done else []
        while done < len(agenda) and (labels or not done):
            labels = self._extend(kind, labels, agenda, done)
            done += 1
            self._labels[kind, agenda[:done]] = labels
        return labels

    def _extend(
        self, kind: Kind, labels: list[_Label], agenda: Agenda, position: int
    ) -> list[_Label]:
        way, tolls, depot = self._fleet.way, self._tolls, kind.depot
        job, order, first, last, span = self.blocks[agenda[position]]
        if kind not in self._fleet.jobs[job].round_trip:
            return []
        out, out_toll = way(depot, first), tolls[depot, order[0]]
        arrivals: list[tuple[int, int, int, tuple[int, ...]]] = []
        if position:
            before = self.blocks[agenda[position - 1]]
            gap, back = way(before.last, first), way(before.last, depot)
            direct = gap + tolls[before.order[-1], order[0]]
            idle = span.ready - span.duration - gap - before.span.latest - before.span.duration
            direct += max(0, idle) * self._idling // 100
            by_depot = back + tolls[before.order[-1], depot] + out + out_toll
            for cost, clock, driven, breaks in labels:
                arrivals.append((cost + direct, clock + gap, driven + gap, breaks))
                recharged = clock + back + kind.recharge(driven + back)
                arrivals.append((cost + by_depot, recharged + out, out, (*breaks, position)))
        else:
            arrivals.append((out + out_toll, out, out, (0,)))
        home, horizon = way(last, depot), self._fleet.horizon
        drains = kind.charge_rate is not None or kind.range < horizon
        kept: list[_Label] = []
        for cost, clock, driven, breaks in sorted(arrivals):
            end, total = max(clock + span.duration, span.ready), driven + span.distance
            if clock > span.latest or total + home > kind.range or end + home > horizon:
                continue
            if not any(k.clock <= end and (k.driven <= total or not drains) for k in kept):
                kept.append(_Label(cost + span.distance, end, total, breaks))
        return kept


def _greedy(fleet: Fleet, job: Work) -> Iterator[Order]:
    """For a job with too many orders to list: always the nearest task next, or the most urgent."""
    tasks = fleet.tasks
    for head in job.heads[:_ORDERS_A_JOB]:
        for urgent in (False, True):
            order, done = [head], {head}
            while len(order) < len(job.tasks):
                free = (t for t in job.tasks if t not in done and tasks[t].after <= done)
                ranked = ((urgent * tasks[t].latest, fleet.between(order[-1], t), t) for t in free)
                order.append(min(ranked)[-1])
                done.add(order[-1])
            yield tuple(order)
