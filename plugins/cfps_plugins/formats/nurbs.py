"""The length of a LIF trajectory, which is a NURBS curve."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import pairwise

from msgspec import Struct, field

from cfps import InputError

MAX_DEGREE = 10
_CHORDS_PER_SPAN = 64
_LARGEST = 10**12

Point = tuple[float, ...]


class ControlPoint(Struct):
    x: Fraction
    y: Fraction
    weight: Fraction = Fraction(1)


class Curve(Struct, rename="camel"):
    knot_vector: tuple[Fraction, ...]
    control_points: tuple[ControlPoint, ...]
    given_degree: Fraction = field(name="degree", default=Fraction(1))  # some tools write "2"

    @property
    def degree(self) -> int:
        return int(self.given_degree)

    def length(self, place: str) -> Fraction:
        """The length to 3 decimals, from chords."""
        if fault := self._fault():
            raise InputError(fault, place)
        knots = [float(knot) for knot in self.knot_vector]
        points: list[Point] = [
            (float(p.x * p.weight), float(p.y * p.weight), float(p.weight))
            for p in self.control_points
        ]
        total = 0.0
        for span in range(self.degree, len(points)):
            start, end = knots[span], knots[span + 1]
            if start < end:
                chords = 2 if self.degree == 1 else _CHORDS_PER_SPAN
                times = (start + (end - start) * step / chords for step in range(chords + 1))
                path = [self._point(min(time, end), span, knots, points) for time in times]
                fine, coarse = _along(path), _along(path[::2])
                total += fine + (fine - coarse) / 3  # The error falls with the chord's square.
        return Fraction(max(round(total * 1000), 1), 1000)

    def _fault(self) -> str | None:
        points, knots = self.control_points, self.knot_vector
        if self.given_degree not in range(1, MAX_DEGREE + 1):
            return f"the degree must be from 1 to {MAX_DEGREE}"
        if len(points) <= self.degree or len(knots) != len(points) + self.degree + 1:
            return "needs more control points than its degree, and points + degree + 1 knots"
        if any(a > b for a, b in pairwise(knots)) or knots[self.degree] == knots[len(points)]:
            return "the knots must rise"
        if any(point.weight * _LARGEST < 1 for point in points):
            return "weights must be positive"
        numbers = (*knots, *(number for p in points for number in (p.x, p.y, p.weight)))
        return "a number is beyond the limit of 1e12" if max(map(abs, numbers)) > _LARGEST else None

    def _point(self, time: float, span: int, knots: list[float], points: list[Point]) -> Point:
        """De Boor's algorithm, in homogeneous coordinates."""
        level = points[span - self.degree : span + 1]
        for reach in range(self.degree, 0, -1):
            blended = []
            for i, (a, b) in enumerate(pairwise(level), start=span - reach + 1):
                share = (time - knots[i]) / (knots[i + reach] - knots[i])
                blended.append(
                    tuple(p * (1 - share) + q * share for p, q in zip(a, b, strict=True))
                )
            level = blended
        x, y, weight = level[0]
        return x / weight, y / weight


def _along(path: list[Point]) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(path))
