"""What is known so far, and the one answer to "have I met this?"."""

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.threads import cached_property
from continuation.engine.corrector import MAX_ITERATIONS
from continuation.engine.segments import Segment, Solution
from continuation.engine.stepping import MAX_MISS
from continuation.exploration.curve_type import CurveType, Special


class Trace:
    """A curve that was followed."""

    def __init__(self, curve: CurveType, segments: list[Segment]) -> None:
        self.curve, self.segments = curve, segments

    def renew(self, segments: list[Segment]) -> None:
        self.segments = segments
        vars(self).pop("coordinates", None)

    @cached_property
    def coordinates(self) -> Floats:
        return np.concatenate([self.curve.coordinates(s.points, s.mesh) for s in self.segments])

    def passage(self, target: Floats, leaving: bool = False) -> tuple[int, int] | None:
        """The segment and the row after which the curve first passes through these coordinates.

        With `leaving`, the rows in which it first leaves them are passed over.
        """
        scale, radius = self.curve.scale(target), self.curve.identity_radius
        window, coordinates = self.curve.window, self.coordinates
        offsets = window.shortest(coordinates - target) / scale
        chords = offsets[1:] - offsets[:-1]
        if window.circles:  # the offsets jump on the far side of a circle
            chords = window.shortest(np.diff(coordinates, axis=0)) / scale
        distances, lengths = _norms(offsets), _norms(chords)
        is_beside = distances[:-1] + distances[1:] < (1.0 + MAX_MISS) * lengths + 2.0 * radius
        if leaving:
            is_beside &= np.logical_or.accumulate(~is_beside)
        for row in is_beside.nonzero()[0].tolist():
            is_on_row = min(distances[row : row + 2]) < radius
            if is_on_row or self._passes(row, offsets[row], chords[row], target, scale):
                return self._find(row)
        return None

    def _find(self, row: int) -> tuple[int, int]:
        index = 0
        while row >= self.segments[index].size:
            index, row = index + 1, row - self.segments[index].size
        return index, row

    def _solution(self, row: int) -> Solution:
        index, row = self._find(row)
        return self.segments[index].solution(row)

    def _passes(
        self, row: int, start: Floats, chord: Floats, target: Floats, scale: Floats
    ) -> bool:
        """Solve for the curve's point that is abreast of the target, between two rows."""
        curve = self.curve
        first, second = self._solution(row), self._solution(row + 1)
        second, problem = curve.aligned(second, first), curve.pose(first)
        along = chord / (chord @ chord)
        fraction, earlier = float(-start @ along), (0.0, float(start @ along))
        for _ in range(MAX_ITERATIONS):
            fraction = min(max(fraction, 0.0), 1.0)
            solved = problem.corrected(problem.between(first, second, fraction)).segment
            if not solved.size:
                return False
            place = curve.coordinates(solved.points, solved.mesh)[0]
            offset = curve.window.shortest(place - target) / scale
            distance, ahead = _norms(offset), float(offset @ along)
            if distance < curve.identity_radius:
                return True
            is_abreast = abs(ahead) * _norms(chord) < MAX_MISS * distance
            if is_abreast or ahead == earlier[1]:
                return False
            move = ahead * (fraction - earlier[0]) / (ahead - earlier[1])
            fraction, earlier = fraction - move, (fraction, ahead)
        return False


def _norms(vectors: Floats) -> Floats:
    return np.sqrt(np.square(vectors).sum(axis=-1))


class Registry:
    """Each curve and each special point once."""

    def __init__(self) -> None:
        self.traces: list[Trace] = []
        self.specials: list[Special] = []

    def covers(self, curve: CurveType, solution: Solution) -> bool:
        """Whether a solution lies on a curve that was followed."""
        traces = [trace for trace in self.traces if trace.curve.covers(curve)]
        target = curve.coordinates(solution.point[None], solution.mesh)[0] if traces else None
        return any(trace.passage(target) for trace in traces)  # type: ignore[arg-type]

    def add(self, special: Special) -> bool:
        """False if the point is known, for their errors overlap. The more exact one is kept."""
        place = special.place
        for index, other in enumerate(self.specials):
            is_kin = place and other.place and other.family == special.family
            if is_kin and place.gap(other.place) <= 1.0:  # type: ignore[union-attr, arg-type]
                if "bracket" in other.point.details and "bracket" not in special.point.details:
                    self.specials[index] = special
                return False
        self.specials.append(special)
        return True
