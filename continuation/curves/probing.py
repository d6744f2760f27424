"""How large a state may be, in its own units, even where its value is zero."""

import math
import sys
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats, Ints
from continuation.curves.model import (
    Model,
    evaluate_model,
    jacobian_at,
    make_model,
    outputs_at,
    pattern_of,
)
from continuation.engine.buffer import ROUNDING, SAFETY
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.linalg.dense import EPSILON
from continuation.engine.linalg.sparse.rightmost import slowest_rates
from continuation.model.field import VectorField

SMALL = SAFETY**-2  # the fraction of a linear response that is believed
NUDGE = 1.0 - 1.0 / SAFETY  # times a state's size: 1 would often land on a singularity at 0
BOUNDLESS = 1e40
TRIED_SIZES = SAFETY ** np.arange(-sys.float_info.dig, sys.float_info.dig + 1)
MAX_SIZED_SEPARATELY = 12


class _Probe(NamedTuple):
    model: Model
    members: Ints  # (states,) in groups that enter no equation together, so are displaced at once
    starts: Ints  # (groups + 1,) places in `members`
    point: Floats  # (states + free,) z, displaced
    pending: Floats  # (states,) the size by which each has yet to be displaced; negative once done
    rates: Floats  # (states,) how fast each reacts
    forces: Floats  # (states,) the largest |f| that was met
    moves: Floats  # (states,) the displacement that is being tried, 0 for none
    velocities: Floats  # (states,) f before it
    changes: Floats  # (states,) of f, by it
    restrained: Floats  # (states,) what `_restrain` finds
    responses: Floats  # (states + free,) the largest |f| / rate that was met; 0 for a parameter


def responses(field: VectorField, point: Floats, sizes: Floats, corners: Floats) -> Floats:
    """How far each state would relax if the others moved by their `sizes`, or the parameters to
    the `corners` (2, free) of the window. 0 where the model gives no hint."""
    probe = field.borrow(_make_probe)
    _run(probe, point, sizes, (0.0, 0.0), corners)
    return probe.responses.copy()


def probed_sizes(
    field: VectorField, point: Floats, least: Floats, share: float, corners: Floats
) -> Floats:
    """For each state the largest of its `least` size, a `share` of its value, and a SMALL part of
    its response to moves by those sizes or values. A parameter keeps its `least`."""
    return _run(field.borrow(_make_probe), point, least, (1.0, share), corners)


def _run(
    probe: _Probe, point: Floats, least: Floats, shares: tuple[float, float], corners: Floats
) -> Floats:
    sizes = least.copy()
    compiled(_find_sizes, "the scaling", is_brief=True)(probe, point, least, shares, corners, sizes)
    return sizes


def _make_probe(field: VectorField) -> _Probe:
    pattern, states = pattern_of(field), len(field.states)
    groups = pattern.groups if pattern else (np.arange(states), np.arange(states + 1))
    return _Probe(make_model(field), *groups, *np.zeros((9, len(field.slots))))


def nonlinear_sizes(field: VectorField, point: Floats, sizes: Floats) -> Floats:
    """Replace each 0 in `sizes` by the displacement that first moves an eigenvalue by half.

    This serves states that rest at zero whatever the others do, as on a symmetric branch.
    """
    sizes = sizes.copy()
    unknown = np.flatnonzero(sizes == 0)
    groups = [unknown] if len(unknown) > MAX_SIZED_SEPARATELY else unknown[:, None]
    base = _spectral_sizes(field, point)
    # Any displacement moves an eigenvalue of zero by half, so that counts as the next larger one.
    noticed = 0.5 * np.maximum(base, base[np.argmax(base > math.sqrt(EPSILON) * base[-1])])
    for group in groups:
        for size in TRIED_SIZES:
            moved = point.copy()
            moved[group] += size
            if np.any(np.abs(_spectral_sizes(field, moved) - base) > noticed):
                sizes[group] = size / math.sqrt(SAFETY) if size > TRIED_SIZES[0] else 0.0
                break
    return sizes


def _spectral_sizes(field: VectorField, point: Floats) -> Floats:
    if pattern := pattern_of(field):
        return slowest_rates(pattern, pattern.values(outputs_at(field, point)[pattern.size :]))
    jacobian = jacobian_at(field, point)[:, : len(field.states)]
    if not np.isfinite(jacobian).all():
        return np.full(len(jacobian), np.nan)
    return np.sort(np.abs(np.linalg.eigvals(jacobian)))


@kernel
def _find_responses(probe: _Probe, point: Floats, sizes: Floats, corners: Floats) -> None:
    """Displace the parameters, then each state as soon as it has a size. Shapes as `responses`."""
    states = probe.model.states
    for j in range(len(point)):
        probe.point[j] = point[j]
        probe.rates[j] = probe.forces[j] = probe.responses[j] = 0.0
    _find_rates(probe, point, corners)
    for corner in range(len(corners)):
        for j in range(corners.shape[1]):
            probe.point[states + j] = corners[corner, j]
        _add_response(probe)
    for j in range(len(point)):
        probe.point[j], probe.pending[j] = point[j], sizes[j]
    progressed = True
    while progressed:
        progressed = False
        for group in range(len(probe.starts) - 1):
            members = probe.members[probe.starts[group] : probe.starts[group + 1]]
            progressed |= _displace(probe, point, members)
    for group in range(len(probe.starts) - 1):
        members = probe.members[probe.starts[group] : probe.starts[group + 1]]
        for i in members:
            is_large = SMALL * probe.responses[i] > sizes[i] / SAFETY
            probe.restrained[i] = probe.responses[i] if is_large else 0.0
        _restrain(probe, point, members)
        for i in members:
            if SMALL * probe.responses[i] > sizes[i] / SAFETY:
                probe.responses[i] = probe.restrained[i]


@kernel
def _find_sizes(
    probe: _Probe,
    point: Floats,
    least: Floats,
    shares: tuple[float, float],
    corners: Floats,
    sizes: Floats,
) -> None:
    """The `shares` of a state's value are that by which it is moved, and that which is kept."""
    for i in range(probe.model.states):
        sizes[i] = max(least[i], shares[0] * abs(point[i]))
    _find_responses(probe, point, sizes, corners)
    for i in range(probe.model.states):
        sizes[i] = max(least[i], max(shares[1] * abs(point[i]), SMALL * probe.responses[i]))


@kernel
def _displace(probe: _Probe, point: Floats, members: Ints) -> bool:
    """Those of a group (members,) that have a size and are yet to be displaced. False if none."""
    for j in members:
        probe.restrained[j] = probe.responses[j] if probe.pending[j] == 0.0 else 0.0
    _restrain(probe, point, members)
    moves, is_due = probe.moves, False
    for j in members:
        moves[j] = max(probe.pending[j], probe.restrained[j])
        if moves[j] > 0.0:
            probe.pending[j], is_due = -1.0, True
    for side in (-NUDGE, NUDGE, 0.0):
        for j in members:
            probe.point[j] = point[j] + side * moves[j] if side else point[j]
        if side and is_due:
            _add_response(probe)
    return is_due


@kernel
def _restrain(probe: _Probe, point: Floats, members: Ints) -> None:
    """Shrink each r in `restrained`, for a group (members,), until |f(x ± SMALL r) - f(x)| is below
    half the force, and stays so.

    At a fold, or on the flat of a sigmoid, the linear response is boundless. A periodic f may
    come back to its value at any distance.
    """
    model, found, tried, changes = probe.model, probe.restrained, probe.moves, probe.changes
    is_open = False
    for i in members:
        is_open |= found[i] != 0.0
    is_open = is_open and evaluate_model(model, probe.point)
    ceiling = BOUNDLESS if is_open else math.inf
    for i in members:
        found[i] = tried[i] = min(found[i], ceiling)
        probe.velocities[i], changes[i] = model.outputs[i], 0.0
    while is_open:
        for side in (-SMALL, SMALL):
            for i in members:
                probe.point[i] = point[i] + side * tried[i]
            if evaluate_model(model, probe.point):
                for i in members:
                    changes[i] = max(changes[i], abs(model.outputs[i] - probe.velocities[i]))
        is_open = False
        for i in members:
            allowed = 0.5 * probe.forces[i]
            found[i] = tried[i] / SAFETY if changes[i] > allowed else found[i]
            tried[i] = tried[i] / SAFETY if changes[i] > ROUNDING * allowed else 0.0
            is_open, changes[i] = is_open or tried[i] > 0.0, 0.0
    for i in members:
        probe.point[i], found[i] = point[i], found[i] if found[i] < ceiling else 0.0


@kernel
def _find_rates(probe: _Probe, point: Floats, corners: Floats) -> None:
    """rate[i] = max over j of sqrt|J[i, j] J[j, i]|, at `point`.

    That may vanish at a bifurcation, so it is at least SMALL times its value at the corners.
    """
    model, states = probe.model, probe.model.states
    for corner in range(-1, len(corners)):
        for j in range(corners.shape[1]):
            probe.point[states + j] = point[states + j] if corner < 0 else corners[corner, j]
        if evaluate_model(model, probe.point):
            for entry in range(len(model.rows)):
                i, j = model.rows[entry], model.columns[entry]
                if j < states:
                    loop = math.sqrt(abs(model.outputs[states + entry] * _slope(model, j, i)))
                    probe.rates[i] = max(probe.rates[i], loop if corner < 0 else SMALL * loop)


@kernel
def _slope(model: Model, row: int, column: int) -> float:
    """J[row, column], by bisection of the sorted entries."""
    low, high = 0, len(model.rows) - 1
    while low < high:
        middle = (low + high) // 2
        if model.rows[middle] < row or (
            model.rows[middle] == row and model.columns[middle] < column
        ):
            low = middle + 1
        else:
            high = middle
    is_there = model.rows[low] == row and model.columns[low] == column
    return model.outputs[model.states + low] if is_there else 0.0


@kernel
def _add_response(probe: _Probe) -> None:
    """At the displaced point, response[i] = |f[i]| / max(rate[i], |J[i, i]|)."""
    model, found = probe.model, probe.responses
    if not evaluate_model(model, probe.point):
        return
    for i in range(model.states):
        probe.forces[i] = max(probe.forces[i], abs(model.outputs[i]))
    for entry in range(len(model.rows)):
        i = model.rows[entry]
        if model.columns[entry] == i and model.outputs[i] != 0.0:
            rate = max(probe.rates[i], abs(model.outputs[model.states + entry]))
            found[i] = max(found[i], abs(model.outputs[i]) / rate)
            model.outputs[i] = 0.0
    for i in range(model.states):  # those that do not relax by themselves
        if probe.rates[i] > 0.0:
            found[i] = max(found[i], abs(model.outputs[i]) / probe.rates[i])
