"""An orbit's values at other times than those of its nodes."""

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.gauss import (
    EVEN_NODES,
    EVEN_VALUES,
    NODE_COUNT,
    NODES,
    STAGES,
    node_weights,
)
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.jit.simd import lane_of

_PURPOSE = "the orbit's samples"
_EVEN_STARTS = EVEN_NODES[:-1].copy()


def node_times(mesh: Floats) -> Floats:
    """Shape (intervals * NODE_COUNT,)."""
    return _times(mesh, NODES)[:-1]


def even_times(mesh: Floats) -> Floats:
    """Of the `even_samples`."""
    return _times(mesh, _EVEN_STARTS)


def _times(mesh: Floats, fractions: Floats) -> Floats:
    times = np.empty((len(mesh) - 1) * len(fractions) + 1)
    compiled(_fill_times, _PURPOSE, is_brief=True)(mesh, fractions, times)
    return times


@kernel
def _fill_times(mesh: Floats, fractions: Floats, times: Floats) -> None:
    """These `fractions` of each interval, and then the end."""
    for j in range(len(mesh) - 1):
        for k in range(len(fractions)):
            times[j * len(fractions) + k] = mesh[j] + (mesh[j + 1] - mesh[j]) * fractions[k]
    times[-1] = mesh[-1]


def resample(vectors: Floats, states: int, mesh: Floats, new_mesh: Floats) -> Floats:
    """Rows of unknowns, moved to another mesh."""
    times, start = node_times(new_mesh), (len(mesh) - 1) * NODE_COUNT * states
    moved = np.empty((len(vectors), len(times) * states + vectors.shape[1] - start))
    moved[:, len(times) * states :] = vectors[:, start:]
    compiled(_sample, _PURPOSE, is_brief=True)(vectors, states, mesh, times, moved)
    return moved


def states_at(vectors: Floats, states: int, mesh: Floats, times: Floats) -> Floats:
    """Of rows of unknowns, at these fractions of the period. Shape (rows, times, states)."""
    found, vectors = np.empty((len(vectors), len(times) * states)), np.ascontiguousarray(vectors)
    compiled(_sample, _PURPOSE, is_brief=True)(vectors, states, mesh, times, found)
    return found.reshape(len(vectors), len(times), states)


@kernel
def _sample(vectors: Floats, states: int, mesh: Floats, times: Floats, found: Floats) -> None:
    """Start each row of `found` with the states at the `times`, which mostly rise."""
    j = 0
    for k in range(len(times)):
        while j > 0 and times[k] < mesh[j]:
            j -= 1
        while j < len(mesh) - 2 and times[k] >= mesh[j + 1]:
            j += 1
        weights = node_weights((times[k] - mesh[j]) / (mesh[j + 1] - mesh[j]))
        for row in range(len(vectors)):
            for i in range(states):
                first = j * NODE_COUNT * states + i
                total = vectors[row, first]
                for node in range(1, NODE_COUNT):
                    rise = vectors[row, first + node * states] - vectors[row, first]
                    total += lane_of(weights, node) * rise
                found[row, k * states + i] = total


def even_samples(points: Floats, mesh: Floats, states: int) -> Floats:
    """The states of rows of unknowns, of shape (rows, samples, states) as an `Orbit` holds them."""
    samples = np.empty((len(points), (len(mesh) - 1) * STAGES + 1, states))
    sample = compiled(_sample_evenly, _PURPOSE, is_brief=True)
    sample(np.ascontiguousarray(points), samples)
    return samples


@kernel
def _sample_evenly(points: Floats, samples: Floats) -> None:
    intervals, states = samples.shape[1] // STAGES, samples.shape[2]
    for row in range(len(points)):
        for j in range(intervals):
            for i in range(states):
                for k in range(NODE_COUNT):  # the next interval overwrites the last
                    total = 0.0
                    for node in range(NODE_COUNT):
                        total += (
                            EVEN_VALUES[k, node] * points[row, (j * NODE_COUNT + node) * states + i]
                        )
                    samples[row, j * STAGES + k, i] = total
