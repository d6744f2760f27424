"""Compares the special points that a program found with the reference values."""

from collections.abc import Sequence
from typing import NamedTuple

import continuation as ct


class WrongAnswer(Exception):
    """A time counts only if the answer is right."""


class Found(NamedTuple):
    """A special point, or the "end" of a curve, by its parameter values."""

    kind: str
    first: float
    second: float = 0.0

    def __str__(self) -> str:
        return f"{self.kind.replace('_', ' ')} at {self.first:.8g}"

    def distance(self, other: "Found") -> float:
        return max(abs(self.first - other.first), abs(self.second - other.second))


class Answer(NamedTuple):
    steps: int
    found: Sequence[Found]


class Verdict(NamedTuple):
    errors: list[float]
    """Of each reference point that was found."""
    missed: list[Found]
    false: list[Found]

    def __str__(self) -> str:
        parts = [f"{len(self.errors)} of {len(self.errors) + len(self.missed)}"]
        if self.errors:
            parts[0] += f", error {max(self.errors):.0e}"
        parts += [f"misses the {point}" for point in self.missed]
        parts += [f"false {point}" for point in self.false]
        return "; ".join(parts)


def judge(found: Sequence[Found], reference: Sequence[Found], tolerance: float) -> Verdict:
    """Each found point can stand for one reference point, so a repeat counts as false."""
    errors, missed, left = [], [], list(found)
    for wanted in reference:
        alike = [point for point in left if point.kind == wanted.kind]
        nearest = min(alike, key=wanted.distance, default=None)
        if nearest is not None and wanted.distance(nearest) <= tolerance:
            errors.append(wanted.distance(nearest))
            left.remove(nearest)
        else:
            missed.append(wanted)
    return Verdict(errors, missed, left)


def require(who: str, verdict: Verdict, may_miss: Sequence[str] = ()) -> Verdict:
    if verdict.false or any(point.kind not in may_miss for point in verdict.missed):
        raise WrongAnswer(f"{who} does not match the reference values: {verdict}.")
    return verdict


def answer_of(diagram: ct.Diagram, kind: str = "equilibrium") -> Answer:
    """The steps on the branches of one kind, all special points, and the ends of curves."""
    if failures := diagram.failures():
        raise WrongAnswer(" ".join(failures))
    branches = [branch for branch in diagram.branches if branch.kind == kind]
    found = [
        Found(str(point.kind), *(point[name] for name in diagram.bounds))
        for point in diagram.points()
        if not (kind == "cycle" and point.kind == "hopf")  # these belong to the equilibria
    ]
    if len(diagram.bounds) == 2:
        ends = [branch.point(row) for branch in branches for row in (0, -1)]
        found += [Found("end", *(end[name] for name in diagram.bounds)) for end in ends]
    return Answer(sum(map(len, branches)), found)
