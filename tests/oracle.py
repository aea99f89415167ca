"""Brute force for tiny instances with routes. Of cfps it uses only the data classes.

A set of paths maps (route id, leg index) to a tuple of node ids; an empty leg has one node.
"""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, count, pairwise, product
from math import inf, lcm, prod
from operator import itemgetter

from cfps import Edge, Node, Problem, Route, Stop

ZERO = "zero"


def roads(problem):
    forth = {(e.source, e.target): e for e in problem.edges}
    return forth | {(e.target, e.source): e for e in problem.edges if not e.one_way}


def simple_paths(problem, a, b):
    """Every path from a to b that repeats no node."""
    arcs = roads(problem)

    def extend(path):
        if path[-1] == b:
            return [path]
        onward = [v for u, v in arcs if u == path[-1] and v not in path]
        return [whole for v in onward for whole in extend((*path, v))]

    return extend((a,))


def distance(problem, paths):
    arcs = roads(problem)
    return sum((arcs[arc].length for path in paths.values() for arc in pairwise(path)), Fraction(0))


def schedulable(problem, paths):
    """Whether times exist that obey (1) to (7) on these paths."""
    return _schedulable(problem, problem.routes, paths)


def schedulable_path_sets(problem):
    """Every set of paths that has a schedule."""
    found = [{}]
    for n, route in enumerate(problem.routes, 1):
        # Taking a route away never hurts the others, so only survivors need to be extended.
        candidates = [a | b for a, b in product(found, _choices(problem, route))]
        found = [paths for paths in candidates if _schedulable(problem, problem.routes[:n], paths)]
    return found


def optimum(problem):
    """The least distance of a schedule, or None if there is none."""
    return _optima(problem)[1]


def _optima(problem):
    """The optimum if vehicles could pass through each other, and the real one."""
    options = [
        sorted(((distance(problem, p), p) for p in _choices(problem, route)), key=itemgetter(0))
        for route in problem.routes
    ]
    if not all(options):
        return None, None
    least = [choices[0][0] for choices in options]

    def best_from(n, driven, paths, best):
        if n == len(options):
            return driven
        for length, choice in options[n]:
            if driven + length + sum(least[n + 1 :]) >= best:
                break
            if n == 0 or _schedulable(problem, problem.routes[: n + 1], paths | choice):
                best = best_from(n + 1, driven + length, paths | choice, best)
        return best

    best = best_from(0, Fraction(0), {}, inf)
    return sum(least), None if best == inf else best


def _choices(problem, route):
    legs = [simple_paths(problem, a.node, b.node) for a, b in pairwise(route.stops)]
    every = ({(route.id, i): path for i, path in enumerate(pick)} for pick in product(*legs))
    return [paths for paths in every if _schedulable(problem, [route], paths)]


def _schedulable(problem, routes, paths):
    """A rule (a, b, d) says that time b is at least time a plus d."""
    arcs, gamma = roads(problem), problem.gamma
    hubs = {node.id for node in problem.nodes if node.hub}
    rules, stays, moves, names = [], [], [], count()
    for route in routes:
        walk = [(route.stops[0].node, route.stops[0])]
        for leg, stop in enumerate(route.stops[1:]):
            walk += [(node, None) for node in paths[route.id, leg][1:-1]] + [(stop.node, stop)]
        here = left = None
        for node, stop in walk:
            x, y = next(names), next(names)
            rules.append((x, y, stop.service if stop else 0))
            if stop and stop.window:
                rules += [(ZERO, x, stop.window[0]), (x, ZERO, -stop.window[1])]
            if here is None:
                rules.append((ZERO, x, route.start))
            else:
                length = 0 if here == node else arcs[here, node].length
                rules += [(left, x, length), (x, left, -length)]
                if length:
                    moves.append((route.id, (here, node), left))
            if problem.horizon is not None:
                rules.append((y, ZERO, -problem.horizon))
            if node not in hubs:
                stays.append((route.id, node, x, y))
            here, left = node, y
    either = [
        ((y1, x2, gamma), (y2, x1, gamma))
        for (p, n1, x1, y1), (q, n2, x2, y2) in combinations(stays, 2)
        if p != q and n1 == n2
    ]
    for (p, e, s), (q, f, t) in combinations(moves, 2):
        if p != q and e == f:
            either.append(((s, t, gamma), (t, s, gamma)))
        if p != q and e == f[::-1] and arcs[e].capacity == arcs[f].capacity == 1:
            either.append(((s, t, arcs[e].length), (t, s, arcs[f].length)))
    scale = lcm(*(d.denominator for group in (rules, *either) for _, _, d in group))

    def whole(group):
        return [(a, b, d.numerator * scale // d.denominator) for a, b, d in group]

    return _branch(whole(rules), [whole(pair) for pair in either], next(names) + 1)


def _branch(rules, either, variables):
    times = _earliest(rules, variables)
    if times is None:
        return False
    for pair in either:
        if all(times[b] < times[a] + d for a, b, d in pair):
            return any(_branch([*rules, rule], either, variables) for rule in pair)
    return True


def _earliest(rules, variables):
    """Bellman-Ford: the least solution, or None if a cycle of rules gains time."""
    times = {ZERO: 0}
    for _ in range(variables + 1):
        settled = True
        for a, b, d in rules:
            if a in times and times[a] + d > times.get(b, -inf):
                times[b], settled = times[a] + d, False
        if times[ZERO] > 0:
            return None
        if settled:
            return times
    return None


def kind(problem):
    """Why an instance is interesting: "impossible" (a route alone), "jam", "detour" or "direct"."""
    alone, best = _optima(problem)
    if alone is None:
        return "impossible"
    return "jam" if best is None else "detour" if best > alone else "direct"


@cache
def tiny_problem(seed):
    """A seeded instance. Of five seeds in a row, two need a detour and one is a jam."""
    rng = random.Random(seed)
    wanted = ("detour", "jam", "detour", "direct", None)[seed % 5]
    while True:
        problem = _draw(rng)
        if _path_set_count(problem) <= 300 and wanted in (None, kind(problem)):
            return problem


def _path_set_count(problem):
    legs = [leg for route in problem.routes for leg in pairwise(route.stops)]
    return prod(len(simple_paths(problem, a.node, b.node)) for a, b in legs)


def _draw(rng):
    unit = rng.choice([Fraction(1), Fraction(1), Fraction(1, 10), Fraction(2, 3)])
    names = "abcdef"[: rng.randint(4, 6)]
    ring = list(pairwise(names + "a"))
    chords = [
        pair for pair in combinations(names, 2) if pair not in ring and pair[::-1] not in ring
    ]
    edges = []
    for u, v in ring[rng.random() < 0.15 :] + rng.sample(chords, rng.randint(1, 2)):
        style = rng.choices(["both", "one", "uneven"], [8, 1, 1])[0]
        for arc in [(u, v), (v, u)][: 2 if style == "uneven" else 1]:
            length = unit * rng.choice([1, 1, 2, 2, 3, Fraction(3, 2)])
            edges.append(Edge(*arc, length, rng.choice([1, 1, 1, 1, 2]), style != "both"))
    nodes = tuple(Node(name, hub=rng.random() < 0.3) for name in names)
    plant = Problem(nodes, tuple(edges))
    drawn = [_draw_route(rng, plant, f"r{i}", unit) for i in range(rng.choice([2, 2, 3]))]
    horizon = max(end for _, end in drawn) + unit * rng.randint(0, 5)
    return Problem(
        nodes,
        plant.edges,
        tuple(route for route, _ in drawn),
        horizon=horizon if rng.random() < 0.6 else None,
        gamma=unit * rng.choice([1, 1, 1, 2, Fraction(1, 2), 5]),
    )


def _draw_route(rng, plant, name, unit):
    names = [node.id for node in plant.nodes]
    places = rng.choice(["ab", "ab", "ab", "abc", "aba", "aab", "abb", "abab", "a"])
    where = dict(zip("abc", rng.sample(names, 3), strict=True))
    clock = start = unit * rng.choice([0, 0, 0, 1, 3])
    stops = []
    for place in places:
        if stops:
            ways = simple_paths(plant, stops[-1].node, where[place])
            clock += min((distance(plant, {0: way}) for way in ways), default=0)
        opens = clock + unit * rng.choice([0, 0, 0, 1, 2])
        window = opens, opens + unit * rng.choice([0, 1, 2, 3, 4])
        bounded = rng.random() < (0.9 if stops or len(places) == 1 else 0.3)
        service = unit * rng.choice([0, 0, 1, 2, 5])
        stops.append(Stop(where[place], window if bounded else None, service))
        clock = (opens if bounded else clock) + service
    return Route(name, tuple(stops), start), clock
