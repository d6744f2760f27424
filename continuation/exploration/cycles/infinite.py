"""Recognising that a period diverges, and whether a saddle or a fold is the cause."""

import math
import operator
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.curve import ACCURACY
from continuation.curves.cycles.gauss import NODE_COUNT
from continuation.engine.buffer import SAFETY
from continuation.engine.segments import Segment, Solution
from continuation.exploration.curve_type import Special, Surroundings, trust
from continuation.exploration.cycles.discrete import Cycle
from continuation.exploration.cycles.orbits import OrbitCurve
from continuation.exploration.equilibria.branches import Equilibria, equilibrium_point
from continuation.exploration.equilibria.search import add_root
from continuation.exploration.explorer import Explorer
from continuation.results.kinds import Kind
from continuation.results.records import Point

OBSERVED_GROWTH = 0.15  # of log T, over which the drift of the parameter is watched
NEARBY = math.sqrt(ACCURACY.clearance)  # of the orbit's size: where it lingers at an equilibrium


def infinite_period(
    curve: OrbitCurve, segments: list[Segment], surroundings: Surroundings, leniency: float = 1.0
) -> Special | None:
    """The saddle or the fold that the last orbits tend to, as a homoclinic or SNIC point.

    The parameter has arrived when |dp / d log T| is below the tolerance. At a saddle it converges
    like exp(-λT), so it has also arrived when that is, even if the mesh's error keeps it moving.
    """
    drift, last = recent_drift(curve, segments), segments[-1].solution(-1)
    if drift == math.inf:
        return None
    cycle, has_arrived = curve.cycle(last), drift < leniency * ACCURACY.tolerance
    saddle = saddle_beside(curve, cycle, leniency * ACCURACY.clearance)
    if saddle and (has_arrived or _approach(curve, cycle, saddle) < leniency * ACCURACY.tolerance):
        kind = Kind.HETEROCLINIC if _count_saddles(curve, cycle) > 1 else Kind.HOMOCLINIC
        return Special(replace(_homoclinic(curve, cycle, saddle), kind=kind), curve=curve)
    if not has_arrived:
        return None
    fold = _fold_ahead(curve, cycle, surroundings.specials) or _fold_ahead(
        curve, cycle, _local_specials(curve, cycle)
    )
    return Special(replace(fold, kind=Kind.SNIC), curve=curve) if fold else None


def until_arrival(curve: OrbitCurve, segments: list[Segment], limit: Point) -> list[Segment]:
    """Without the orbits after the first of those whose parameter cannot be told from the limit."""
    ((low, high),) = limit.bracket.values()
    reach = max(high - low, ACCURACY.tolerance * curve.window.widths[0])
    for index in reversed(range(len(segments))):
        apart = np.flatnonzero(np.abs(segments[index].points[:, -1] - limit.values[-1]) > reach)
        if len(apart):
            kept = [*segments[:index], segments[index].rows(None, apart[-1] + 2)]
            later = segments[index + 1 : index + 2] if apart[-1] + 2 > segments[index].size else []
            return kept + [segment.row(0) for segment in later]
    return segments


def while_parameter_rests(curve: OrbitCurve, segments: list[Segment]) -> Iterator[list[Segment]]:
    """The leg, and then without its last rows, which rounding may have led astray once it arrived.

    On a loop through two saddles nothing decides how the time is shared between them.
    """
    value, reach = segments[-1].points[-1, -1], ACCURACY.tolerance * curve.window.widths[0]
    for index in reversed(range(len(segments))):
        for row in reversed(range(segments[index].size)):
            if abs(segments[index].points[row, -1] - value) > reach:
                return
            yield [*segments[:index], segments[index].rows(None, row + 1)]


def recent_drift(curve: OrbitCurve, segments: list[Segment]) -> float:
    """The largest scaled |dp / d log T| since the period was clearly shorter; else infinite."""
    widths = curve.window.widths.tolist()
    column = -1 - len(widths)
    newest, drift = segments[-1].points.item(-1, column), 0.0
    for segment in reversed(segments):
        for row in reversed(range(segment.size)):
            log_period = segment.points.item(row, column)
            period_rate, *rates = map(abs, segment.tangents[row, column:].tolist())
            rate = max(map(operator.truediv, rates, widths))
            if log_period > newest or rate >= period_rate:
                return math.inf
            drift = max(drift, rate / period_rate)
            if newest - log_period > OBSERVED_GROWTH:
                return drift
    return math.inf


def saddle_beside(curve: OrbitCurve, cycle: Cycle, nearness: float) -> Point | None:
    """The saddle at which an orbit lingers, within this fraction of the orbit's size."""
    sizes = curve.sizes(cycle)
    roots = curve.window.roots(_slowest_point(cycle, sizes)[None], sizes)
    return _as_saddle(curve, cycle, roots[0], nearness) if len(roots) else None


def _count_saddles(curve: OrbitCurve, cycle: Cycle) -> int:
    """Among the equilibria beside the places where the orbit is slowest."""
    sizes = curve.sizes(cycle)
    speeds = _speeds(cycle, sizes)
    is_least = (speeds <= np.roll(speeds, 1)) & (speeds <= np.roll(speeds, -1))
    points = [_middle(cycle, interval) for interval in np.flatnonzero(is_least).tolist()]
    roots = curve.window.roots(np.array(points), sizes)
    return sum(bool(_as_saddle(curve, cycle, root, NEARBY / SAFETY)) for root in roots)


def _as_saddle(curve: OrbitCurve, cycle: Cycle, root: Floats, nearness: float) -> Point | None:
    if distances_to(curve, cycle, root).min() > nearness:
        return None
    saddle = equilibrium_point(curve.window, root, Kind.HOMOCLINIC)
    return saddle if saddle.eigenvalues[0].real > 0 > saddle.eigenvalues[-1].real else None


def distances_to(curve: OrbitCurve, cycle: Cycle, point: Floats) -> Floats:
    """From the nodes (intervals, NODE_COUNT) to z, as fractions of the largest."""
    offsets = curve.window.shortest(cycle.nodes - point[: cycle.states])
    distances = _largest_scaled(offsets, curve.sizes(cycle))
    return (distances / distances.max()).reshape(-1, NODE_COUNT)


def _approach(curve: OrbitCurve, cycle: Cycle, saddle: Point) -> float:
    """exp(-λt), for the time t spent at the saddle and its slowest rate λ."""
    distances = distances_to(curve, cycle, curve.window.coordinates(saddle)).max(axis=1)
    time = np.diff(cycle.mesh)[distances < NEARBY].sum() * cycle.period
    return math.exp(-time * np.abs(saddle.eigenvalues.real).min())


def _homoclinic(curve: OrbitCurve, cycle: Cycle, saddle: Point) -> Point:
    """Solved at this period on a finer mesh. Its error is the change by that, and by the period."""
    finer = curve.cycle(cycle.bisected())
    row = curve.corrected(finer.solution.holding(finer.period_unknown))
    better = row and saddle_beside(curve, curve.cycle(row.solution()), NEARBY)
    if not (row and better):
        reach = ACCURACY.resolution * curve.window.widths
        return replace(saddle, details={**saddle.details, **trust(cycle.parameters, reach, False)})
    error = np.abs(row.points[0, -1:] - cycle.parameters) + abs(_per_log_period(row.solution()))
    error += ACCURACY.finest * curve.window.widths
    return replace(better, details={**better.details, **trust(cycle.parameters, error, True)})


def _per_log_period(solution: Solution) -> float:
    """dp / d log T."""
    return float(solution.tangent[-1] / solution.tangent[-2])


def _slowest_point(cycle: Cycle, sizes: Floats) -> Floats:
    return _middle(cycle, int(_speeds(cycle, sizes).argmin()))


def _middle(cycle: Cycle, interval: int) -> Floats:
    return np.concatenate([cycle.nodes[interval * NODE_COUNT + NODE_COUNT // 2], cycle.parameters])


def _speeds(cycle: Cycle, sizes: Floats) -> Floats:
    """How fast the orbit moves in each interval."""
    moves = cycle.nodes[NODE_COUNT - 1 :: NODE_COUNT] - cycle.nodes[::NODE_COUNT]
    return _largest_scaled(moves, sizes) / (cycle.mesh[1:] - cycle.mesh[:-1])


def _largest_scaled(rows: Floats, sizes: Floats) -> Floats:
    """Of each row of states. NumPy is slow along the short axis of a tall array."""
    return (np.abs(rows.T, order="C") / sizes[: rows.shape[1], None]).max(axis=0)


def _fold_ahead(curve: OrbitCurve, cycle: Cycle, specials: list[Special]) -> Point | None:
    """Beside a fold p - p_fold = c / T², so what is left of the way is dp / d log T over 2."""
    left = 0.5 * _per_log_period(cycle.solution)
    allowed = 0.5 * abs(left) + ACCURACY.finest * curve.window.widths[0]
    for fold in (each.point for each in specials if each.point.kind is Kind.FOLD):
        z = curve.window.coordinates(fold)
        is_ahead = abs(cycle.parameters[0] + left - z[-1]) < allowed
        if is_ahead and distances_to(curve, cycle, z).min() < NEARBY:
            return fold
    return None


def _local_specials(curve: OrbitCurve, cycle: Cycle) -> list[Special]:
    """For a fold on a branch of equilibria that the diagram does not have."""
    window, sizes = curve.window, curve.sizes(cycle)
    (name,), slowest = window.bounds, _slowest_point(cycle, sizes)
    reach = curve.identity_radius * window.widths[0]
    nearby = window.with_bounds({name: (slowest[-1] - reach, slowest[-1] + reach)})
    explorer, guesses = Explorer(nearby, [Equilibria]), np.array([slowest, slowest])
    guesses[:, -1] += (-0.5 * reach, 0.5 * reach)
    for root in nearby.roots(guesses, sizes):
        add_root(explorer, root)
    return explorer.specials
