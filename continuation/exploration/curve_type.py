"""The contract between the explorer and a type of curve."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from continuation.base.arrays import Bools, Floats
from continuation.base.errors import listed
from continuation.curves.equilibria.curve import ACCURACY
from continuation.curves.equilibria.defects import grows_towards, is_singular
from continuation.curves.metric import DIVERGED
from continuation.engine.buffer import (
    CORNER,
    CROSSING,
    ERROR,
    HEADROOM,
    JUMP,
    SAFETY,
    SPREAD,
    ZERO,
    Accuracy,
    Outcome,
)
from continuation.engine.driver import LENGTH_PER_RUN, Problem
from continuation.engine.generic import GOLDEN
from continuation.engine.segments import Crossing, Segment, Solution
from continuation.exploration.window import Window
from continuation.model.periodic.circles import Circles
from continuation.results.kinds import End, Kind
from continuation.results.records import Branch, Point

_ENDS = {
    Outcome.PAUSED: End.STEP_LIMIT,
    Outcome.BOUND: End.BOUND,
    Outcome.NO_CONVERGENCE: End.NO_CONVERGENCE,
    Outcome.NOT_FINITE: End.NOT_FINITE,
    Outcome.DISCONTINUITY: End.DISCONTINUITY,
}


class Place(NamedTuple):
    """Coordinates, and how far from each the truth may be."""

    centre: Floats
    radius: Floats
    circles: Circles | None = None

    def gap(self, other: "Place") -> float:
        """Their distance in units of their radii. Two places are one if this is at most 1."""
        centre = other.centre
        if circles := self.circles or other.circles:
            centre = centre + circles.whole(self.centre - centre)
        columns = self.centre, self.radius, centre, other.radius
        parts = zip(*map(np.ndarray.tolist, columns), strict=True)
        return max(abs(here - there) / (own + its) for here, own, there, its in parts)


class Label(NamedTuple):
    """What an event is."""

    kind: Kind
    details: Mapping[str, Any] = MappingProxyType({})
    family: Hashable = None
    """Points at one place are one if they are of one family, which by default is the kind."""


class Special(NamedTuple):
    """A special point, with what is known of it beyond its record."""

    point: Point
    place: Place | None = None
    family: Hashable = None
    curve: "CurveType | None" = None
    event: Segment | None = None

    @property
    def crossing(self) -> Crossing | None:
        return self.event.crossing if self.event else None


class Seed(NamedTuple):
    """Where a curve may start."""

    curve: "CurveType"
    guess: Solution
    distance: float = 0.0
    """If not 0 the guess is a singular point, and the curve starts this far along its tangent."""
    first_row: Segment | None = None
    """For a curve that is born in that point: it is followed one way, and starts with this row."""
    least_distance: float = 0.0


@dataclass
class Leg:
    """A curve in one direction from its start."""

    segments: list[Segment]
    end: End
    limit: str | None = None
    """The name of the limit that ended it."""
    terminus: Special | None = None
    """The point that it ends in, or tends to."""


class Surroundings(Protocol):
    """What a curve may ask of the explorer."""

    @property
    def specials(self) -> list[Special]: ...

    def follow(self, seed: Seed) -> bool: ...

    def omit(self, sentence: str) -> None: ...


class CurveType(ABC):
    """A type of curve is a subclass, and each curve an instance. These are its duties.

    1. `seeds` says where curves of this type start from a special point of any curve.
    2. `pose` makes the follower's problem, from a curve of `engine.curve`.
    3. `classify` says which special points an event is.
    4. `record` turns the follower's rows into a `Branch`, and `restore` turns a row back.
    5. `coordinates` and `scale` measure distance, in terms that depend on no mesh or phase.
    6. `limit_ends` gives the reason for the end at each limit.

    The other methods have defaults that suit a curve whose unknowns start with z.
    """

    kind: Kind
    default_accuracy: ClassVar[Accuracy] = ACCURACY
    takes_turns: ClassVar[bool] = False
    """Whether it is costly enough to wait for others. If not, it is followed in one go."""
    limit_ends: ClassVar[Mapping[str, End]] = {"domain": End.DOMAIN, "diverged": End.DIVERGED}

    def __init__(self, window: Window, start: Floats) -> None:
        """For a curve that starts near the point z."""
        self.window = window
        self.metric = window.scales.metric_at(start)
        self.accuracy = self.default_accuracy
        if window.options.max_step:
            self.accuracy = self.accuracy._replace(max_step=window.options.max_step)

    @classmethod
    @abstractmethod
    def seeds(cls, window: Window, special: Special) -> Iterable[Seed]: ...

    @abstractmethod
    def pose(self, solution: Solution) -> Problem: ...

    @abstractmethod
    def classify(self, event: Segment) -> Iterable[Label]: ...

    @abstractmethod
    def record(self, segments: list[Segment], ends: tuple[End, End], special: Bools) -> Branch:
        """`special` marks the rows that are special points."""

    def restore(self, row: Point, mesh: Floats | None = None) -> Solution:
        """With a tangent of no meaning."""
        point = self.window.coordinates(row)
        return Solution(point, np.zeros_like(point))

    @classmethod
    def of_branch(cls, window: Window, branch: Branch, row: int) -> Self | None:
        """The curve round a row of a stored branch, if the branch is of this type."""
        if branch.kind is not cls.kind:
            return None
        return cls(window, window.coordinates(branch.point(row)))

    def coordinates(self, points: Floats, mesh: Floats | None) -> Floats:
        """A row for each row of unknowns. They start with z, or with what stands for it."""
        return points

    def scale(self, coordinates: Floats) -> Floats:
        return self.metric.scale(coordinates)

    def parameter_unknown(self, solution: Solution, name: str) -> int:
        return (*self.window.field.states, *self.window.field.free).index(name)

    def on_mesh(self, solution: Solution, mesh: Floats | None) -> Solution:
        return solution

    def aligned(self, solution: Solution, neighbour: Solution) -> Solution:
        """In the neighbour's unknowns, so that the two can be subtracted."""
        solution = self.on_mesh(solution, neighbour.mesh)
        if circles := self.window.circles:
            turns = circles.whole(neighbour.point - solution.point)
            return solution._replace(point=solution.point + turns)
        return solution

    def adapt(self, solution: Solution, failures: int) -> Solution | None:
        """Where to go on from after a pause, or after `failures` runs in a row. None gives up."""
        if (circles := self.window.circles) and not failures:
            return solution._replace(point=solution.point - circles.excess(solution.point))
        return None if failures else solution

    @property
    def length_per_run(self) -> float:
        """The scale of an angle grows as it turns, until `adapt` takes it back to its circle."""
        return 1.0 if self.window.circles else LENGTH_PER_RUN

    def prepare(self, start: Solution, surroundings: Surroundings) -> Solution | None:
        """Called once, when a seed has proved new. None refuses it."""
        return start

    def is_isolated(self, first: Segment, surroundings: Surroundings) -> bool:
        """Called with the first run. False if the solutions there form no curve."""
        return True

    def covers(self, other: "CurveType") -> bool:
        """Whether a seed of the other needs no curve if it lies on this one."""
        return other.kind is self.kind

    def may_close(self, segments: list[Segment]) -> bool:
        """Whether these rows, of both directions, could have gone round a loop."""
        return True

    def outgrows(self, segments: list[Segment]) -> bool:
        """Whether to go on past the limit `diverged`, which is then moved out.

        A state has only outgrown its typical size if the parameters have not slowed down.
        """
        if segments[-1].limit_reached() != "diverged":
            return False
        free = slice(self.window.states, self.window.size)
        room = np.concatenate([segment.monitor("diverged")[:, 0] for segment in segments])
        places = np.concatenate([self.coordinates(s.points, s.mesh)[:, free] for s in segments])
        marks = math.log(DIVERGED) * np.array([0.0, 0.25, 0.5])
        rows = [np.flatnonzero(room >= mark).max(initial=0) for mark in marks]
        later, earlier = np.abs(np.diff(places[rows], axis=0) / self.window.widths).max(axis=1)
        if later < max(GOLDEN * earlier, self.accuracy.clearance):
            return False
        self.metric.ceiling[0] *= DIVERGED
        return True

    def watch(self, segments: list[Segment], surroundings: Surroundings) -> Leg | None:
        """After each run: the finished leg, if it has an end that the follower cannot see.

        The determinant changes sign at a pole of the equations as it does at a crossing.
        """
        crossing = segments[-2].crossing if len(segments) > 2 else None
        if not crossing or crossing.is_located or segments[-1].mesh is not None:
            return None
        centre, near = (z[: self.window.size] for z in (crossing.point, segments[-3].points[-1]))
        far = centre + HEADROOM * (near - centre)
        is_pole = grows_towards(self.window.field, near, far, self.metric.scale(near))
        return Leg(segments[:-2], End.SINGULAR) if is_pole else None

    def finish(self, leg: Leg, surroundings: Surroundings) -> Leg:
        return leg

    def completed(self, terminus: Special, last: Point) -> Special:
        """A leg's own terminus, once its `last` row is recorded."""
        return terminus

    def is_worth_keeping(self, legs: tuple[Leg, Leg], surroundings: Surroundings) -> bool:
        return True

    def is_stable(self, leg: Leg) -> bool:
        """Whether the leg has so far come to an attractor, which users need most."""
        return False

    def seeds_beyond(self, leg: Leg, direction: float) -> Iterable[Seed]:
        return ()

    @classmethod
    def advice(cls, window: Window, origin: Point) -> str | None:
        """What to tell the user when none of a point's seeds gave a curve."""
        return None

    @property
    def identity_radius(self) -> float:
        """Scaled. A solution this near the curve is on it."""
        return SAFETY * self.accuracy.resolution

    def end_of(self, outcome: Outcome, segments: list[Segment]) -> Leg:
        """The leg whose last run had this outcome."""
        last = segments[-1]
        if outcome == Outcome.LIMIT:
            limit = last.limit_reached()
            return Leg(segments, self.limit_ends[limit], limit)
        end, window = _ENDS[outcome], self.window
        if end.failed:  # a model is often singular on the very edge that it is given
            z = self.coordinates(last.points[-1:], last.mesh)[0, : window.size]
            near = SAFETY * ACCURACY.resolution
            if np.any(np.minimum(z - window.lower, window.upper - z) < near * self.metric.scale(z)):
                end = End.BOUND
            elif last.monitor("domain")[-1, 0] < near and last.mesh is None:
                end = End.DOMAIN
            elif last.mesh is None and outcome != Outcome.PAUSED:
                beside = z, self.metric.scale(z), last.tangents[-1, : window.size]
                end = End.SINGULAR if is_singular(window.field, *beside) else end
        return Leg(segments, end)

    def uncertainty(self, event: Segment) -> Floats:
        """For each coordinate of an event: its error, or half its bracket."""
        return self.spread_of(event, self.metric.scale(event.points[0]))

    def spread_of(self, event: Segment, scale: Floats) -> Floats:
        """The same for each unknown, whose `scale` is given."""
        quality, crossing = event.quality[0].tolist(), event.crossing
        radius = (quality[ERROR] + self.accuracy.finest) * scale
        radius += abs(quality[SPREAD] * event.tangents[0])
        return radius if crossing is None else radius + crossing.radius

    def locate(self, event: Segment) -> Floats:
        """The `uncertainty` of a special point, once its row has been improved where it can be."""
        return self.uncertainty(event)

    def specials(
        self, regular: Point, event: Segment, labels: list[Label], radius: Floats
    ) -> Iterator[Special]:
        """The points that an event is, given its record as a regular point."""
        window, crossing = self.window, event.crossing
        centre = self.coordinates(event.points, event.mesh)[0]
        is_located = crossing.is_located if crossing else event.marks.item(0) in (ZERO, CROSSING)
        is_located = is_located and all(map(math.isfinite, radius.tolist()))
        if not is_located:
            radius = np.minimum(radius, self.scale(centre) * self.accuracy.max_step)
        parameters = slice(window.states, window.size)
        details = {**regular.details, **trust(centre[parameters], radius[parameters], is_located)}
        del details["special"]
        radius = SAFETY * radius if is_located else radius
        place = self.place(centre, radius + self.accuracy.resolution * self.scale(centre))
        for kind, own, family in labels:
            point = Point(
                kind, regular.names, regular.values, regular.fixed, details | {**own}, regular.cycle
            )
            yield Special(point, place, family or kind, self, event)

    def place(self, centre: Floats, radius: Floats) -> Place:
        """In the coordinates that all curves through a point share."""
        window = self.window
        return Place(centre[: window.size], radius[: window.size], window.circles)

    def kink_notes(self, rows: Segment) -> tuple[str, ...]:
        """Say where the curve was not smooth."""
        field = self.window.field
        if not field.has_kinks:
            return ()
        values = rows.points[(rows.marks == JUMP) | (rows.marks == CORNER), self.window.states]
        places = list(dict.fromkeys(f"{value:.6g}" for value in values))
        if not places:
            return ()
        return (
            f"Passes a kink of the equations at {field.free[0]} = {listed(places)}. "
            "Stability can change there with no bifurcation of the usual kinds.",
        )


def trust(parameters: Floats, radius: Floats, is_located: bool) -> dict[str, Floats]:
    """The details behind `Point.error` and `Point.bracket`."""
    radius = radius + np.spacing(np.abs(parameters))
    if is_located:
        return {"parameter_error": radius}
    bracket = np.column_stack([parameters - radius, parameters + radius])
    return {"parameter_error": np.full_like(radius, np.inf), "bracket": bracket}
