"""Prioritised planning with repair.

Legs are planned one at a time around those already planned. A leg may displace others at a price,
and they are planned again; a leg that is displaced often grows dear, as in negotiated routing
(McMurchie and Ebeling, FPGA 1995). Once all have a plan, legs with a detour are planned again the
same way, and the change is kept unless the total grew.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from math import inf

from cfps.plugin import Heuristic, Leg, SearchState, Timetable
from cfps_plugins.heuristics.board import Board, Plan
from cfps_plugins.heuristics.planner import LegPlanner

_MOST_REPLANS_A_MOVE = 12
_MOST_RETRIES = 3
_DISPLACEMENTS_A_ROUND = 8
_MOVES_A_TIMETABLE = 40  # each timetable is verified, which costs as much as several moves


class Prioritised(Heuristic):
    """Prioritised planning over safe intervals, then repair of a few legs at a time."""

    name = "prioritised"
    by_default = True

    def timetables(self, state: SearchState) -> Iterator[Timetable | None]:
        repair = _Repair(state)
        if not (yield from repair.construct()):
            return
        board, best = repair.board, inf
        waiting: list[Leg] = []
        while True:
            if board.detour < best:
                best = board.detour
                yield board.timetable()
            if not board.detour:
                return
            if not waiting:
                waiting = [leg for leg in state.traffic.legs if board.plans[leg].detour]
                state.random.shuffle(waiting)
            for _ in range(min(len(waiting), _MOVES_A_TIMETABLE)):
                yield from repair.shorten(waiting.pop())


class _Repair:
    def __init__(self, state: SearchState) -> None:
        self._state, self.board = state, Board(state.traffic)
        self._undo: dict[Leg, Plan | None] = {}

    def construct(self) -> Generator[None, None, bool]:
        """Plan until every leg has a plan, which may be never, or until one seems to have none."""
        stuck: Counter[Leg] = Counter()
        displaced: Counter[Leg] = Counter()
        random = self._state.random.random
        waiting = deque(self._state.traffic.legs)

        def price(victim: Leg) -> float:
            return (0.5 + displaced[victim]) * (0.5 + random())

        while waiting:
            yield None
            leg = waiting.popleft()
            victims = self._plan(leg, price, inf)
            if victims is None:  # its vehicle's other detours may have left it no room
                victims = [*filter(self._lift, self.board.drains(leg)), leg]
                stuck[leg] += not leg.trip
                if stuck[leg] > _MOST_RETRIES:
                    self._state.report_trouble(leg)
                    return False
            displaced.update(victims)
            for victim in victims:
                self._state.report_trouble(victim)
                if victim.trip and not displaced[victim] % _DISPLACEMENTS_A_ROUND:
                    # A fleet can change its plan, so it should hear of the other deadlocks too.
                    waiting += [victim, *filter(self._lift, self.board.drains(victim))]
                else:
                    waiting.appendleft(victim)
        return True

    def shorten(self, leg: Leg) -> Generator[None, None, None]:
        """Try to give `leg` a shorter path at the expense of others."""
        board, random = self.board, self._state.random.random
        limit, own = board.detour, board.plans[leg].detour
        if not own:
            return
        self._undo = {}
        self._lift(leg)
        moved: Counter[Leg] = Counter()
        unit = own / board.mean_edge * random() * 0.7

        def price(victim: Leg) -> float:
            return (unit + moved[victim]) * (0.5 + random()) + 0.002

        waiting = [leg]
        while waiting and moved.total() < _MOST_REPLANS_A_MOVE:
            yield None
            leg = waiting[0]
            victims = self._plan(leg, price, (limit - board.detour) / board.mean_edge + unit + 1)
            if victims is None or board.detour > limit:
                break
            moved[leg] += 1
            waiting = waiting[1:] + victims
            unit = random()
        if waiting:
            for leg, plan in self._undo.items():
                board.put(leg, plan)

    def _plan(self, leg: Leg, price: Callable[[Leg], float], budget: float) -> list[Leg] | None:
        """Plan a leg and lift its victims; None if it has no plan within the budget."""
        board = self.board
        found = LegPlanner(board, leg, price).plan(budget, self._state.deadline)
        if found is None:
            return None
        plan, victims = found
        lifted = [victim for victim in victims if self._lift(victim)]
        board.put(leg, plan)
        return lifted

    def _lift(self, leg: Leg) -> bool:
        plan = self.board.plans.get(leg)
        self._undo.setdefault(leg, plan)
        self.board.put(leg, None)
        return plan is not None
