"""From segments of cycles to a branch."""

from itertools import repeat

import numpy as np

from continuation.base.arrays import Bools, Floats
from continuation.curves.cycles.curve import ACCURACY, TRUSTED
from continuation.curves.cycles.extremes import orbit_summary
from continuation.curves.cycles.mesh import MAX_ERROR, MAX_INTERVALS
from continuation.curves.cycles.sampling import even_samples, even_times
from continuation.engine.segments import Segment
from continuation.exploration.cycles.rotations import placed
from continuation.exploration.window import Window
from continuation.results.kinds import End, Kind
from continuation.results.records import Branch
from continuation.results.trajectory import Orbit


def cycle_branch(
    window: Window, kind: Kind, segments: list[Segment], ends: tuple[End, End], special: Bools
) -> Branch:
    free, names = len(window.bounds), window.names[: -len(window.bounds)]
    orbits: list[Orbit] = []
    summaries, intervals = [], 0
    scalars = np.concatenate([segment.points[:, -1 - free :] for segment in segments])
    periods, parameters = np.exp(scalars[:, 0]), scalars[:, 1:]
    for segment in segments:
        assert segment.mesh is not None
        samples = _named_samples(window, segment.points, segment.mesh)
        times = periods[len(orbits) : len(orbits) + len(samples), None] * even_times(segment.mesh)
        orbits += map(Orbit, times, repeat(names), samples)
        summaries.append(orbit_summary(samples, segment.mesh))
        intervals = max(intervals, len(segment.mesh) - 1)
    columns = np.concatenate(summaries, axis=1), np.array([parameters] * len(summaries[0]))
    minimum, maximum, values = np.concatenate(columns, axis=2)
    details = {
        "stable": np.zeros_like(special),
        "special": special,
        "period": periods,
        "minimum": minimum,
        "maximum": maximum,
    }
    notes: tuple[str, ...] = ()
    if intervals >= MAX_INTERVALS:
        notes += (f"Some orbits needed over {MAX_INTERVALS} intervals, and miss the error target.",)
    if not kind.has_infinite_period:
        stability, remarks = _stability(window, kind, segments, special)
        details |= stability
        notes += remarks + _trust_notes(window, parameters[~stability["trusted"], 0])
    return Branch(kind, window.names, values, window.fixed, details, ends, tuple(orbits), notes)


def _stability(
    window: Window, kind: Kind, segments: list[Segment], special: Bools
) -> tuple[dict[str, np.ndarray], tuple[str, ...]]:
    """The details that follow from the multipliers, and any note on them."""
    multipliers = np.vstack([segment.detail("multipliers") for segment in segments]).view(complex)
    trusted = np.abs(multipliers[:, 0] - 1) < TRUSTED
    attracts = np.abs(multipliers[:, 1:]).max(axis=1, initial=0.0) < 1 - ACCURACY.finest
    notes: tuple[str, ...] = ()
    if kind is Kind.CYCLE and is_neutral(window, segments):
        attracts[:] = False
        notes = ("These cycles are neutral: a family at one parameter value, and no limit cycles.",)
    stable = _carried(attracts, trusted, special) & ~special & (kind is Kind.CYCLE)
    return {"stable": stable, "multipliers": multipliers, "trusted": trusted}, notes


def is_neutral(window: Window, segments: list[Segment]) -> bool:
    """Whether the cycles have grown with no change in the parameter, as a conservative model's do.

    Unlike a canard's, they keep a second multiplier of 1. Unlike those beside a Hopf point, they
    are large enough for their period to have changed, or else of any size.
    """
    period_change, shift = np.abs(segments[-1].points[-1, -2:] - segments[0].points[0, -2:])
    is_large = period_change > TRUSTED or segments[-1].monitor("diverged")[-1, 0] < 1.0
    if not is_large or shift > ACCURACY.tolerance * window.widths[0]:
        return False
    multipliers = np.vstack([segment.detail("multipliers") for segment in segments]).view(complex)
    return bool(np.median(np.abs(multipliers[:, 1:] - 1).min(axis=1, initial=1.0)) < MAX_ERROR)


def amplitudes(segments: list[Segment]) -> Floats:
    """For each row, the largest scaled half range of a state."""
    return np.sqrt(np.concatenate([segment.monitor("shrinking")[:, 0] for segment in segments]))


def _named_samples(window: Window, points: Floats, mesh: Floats) -> Floats:
    """Shape (rows, samples, names), without the parameters."""
    samples, free = even_samples(points, mesh, window.states), len(window.bounds)
    if window.circles:
        samples = placed(window.circles, samples)
    if not window.field.derived:
        return samples
    parameters = np.broadcast_to(points[:, None, -free:], (*samples.shape[:2], free))
    z = np.concatenate([samples, parameters], axis=2).reshape(-1, window.size)
    return np.ascontiguousarray(window.named(z).reshape(*samples.shape[:2], -1)[:, :, :-free])


def _carried(stable: Bools, trusted: Bools, special: Bools) -> Bools:
    """A row whose multipliers are not trusted takes the stability of the nearest that are."""
    known = np.flatnonzero(trusted & ~special)
    if trusted.all() or not len(known):
        return stable
    return np.interp(np.arange(len(stable)), known, stable[known]) > 0.5


def _trust_notes(window: Window, doubtful: Floats) -> tuple[str, ...]:
    if not len(doubtful):
        return ()
    low, high = f"{doubtful.min():.8g}", f"{doubtful.max():.8g}"
    where = f"at {low}" if low == high else f"from {low} to {high}"
    return (
        f"The multipliers of {len(doubtful)} orbits, with {window.field.free[0]} {where}, failed "
        "their accuracy check. Bifurcations may be missed there, and stability is carried over.",
    )
