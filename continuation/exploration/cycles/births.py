"""The cycles in which a branch is born: at a Hopf point, and at a period doubling."""

import functools
import math

import numpy as np

from continuation.base.arrays import Complexes
from continuation.curves.cycles.floquet import MAX_LOG
from continuation.curves.cycles.mesh import MIN_INTERVALS
from continuation.curves.cycles.sampling import node_times
from continuation.curves.normal_forms.hopf import hopf_normal_form
from continuation.engine.crossings import locate_crossing
from continuation.engine.segments import Crossing, Segment, Solution
from continuation.exploration.cycles.discrete import sampled_cycle
from continuation.exploration.cycles.orbits import OrbitCurve
from continuation.results.records import Point

_MESH = np.linspace(0.0, 1.0, MIN_INTERVALS + 1)


def hopf_row(curve: OrbitCurve, hopf: Point, eigenvector: Complexes | None = None) -> Segment:
    """The cycle of no size at a Hopf point. Its tangent is the oscillation of amplitude 1.

    A multiple pair needs to be told the `eigenvector`, in scaled states.
    """
    window, states, z = curve.window, curve.window.states, curve.window.coordinates(hopf)
    sizes, period = curve.metric.scale(z), math.tau / hopf.omega
    if eigenvector is None:
        _, eigenvector = hopf_normal_form(window.field, z, sizes, hopf.omega)
    eigenvector = eigenvector * sizes[:states] / np.abs(eigenvector).max()
    still = sampled_cycle(lambda t: z[None, :states].repeat(len(t), 0), _MESH, period, z[states:])
    wave = (_turn() * eigenvector).real.ravel()
    still.tangent[: len(wave)] = wave
    return curve.singular_row(still, _multipliers(hopf.eigenvalues * period))


@functools.cache
def _turn() -> Complexes:
    return np.exp(1j * math.tau * node_times(_MESH)[:, None])


def _multipliers(exponents: Complexes) -> Complexes:
    """From λT. Those of the critical pair, ±2πi, are exactly 1."""
    found = [complex(min(each.real, MAX_LOG), each.imag) for each in exponents.tolist()]
    misses = [math.hypot(each.real, abs(each.imag) - math.tau) for each in found]
    trivial, partner = sorted(range(len(found)), key=misses.__getitem__)[:2]
    found[partner] = 0j
    del found[trivial]
    return np.exp([0j, *found])


def doubling_row(curve: OrbitCurve, doubling: Point) -> Segment:
    """The cycle of a period doubling, gone round twice, where it is a crossing of two branches.

    The tangent is that of the new branch, along which the two halves part.
    """
    twice = curve.cycle(curve.restore(doubling)).doubled()
    problem = curve.pose(twice)
    crossing = locate_crossing(problem, twice.point, curve.accuracy.max_step)
    if isinstance(crossing, Crossing):
        half = curve.cycle(twice).period_unknown // 2
        changes = crossing.kernel[:, :half] - crossing.kernel[:, half : 2 * half]
        change = changes[np.argmax(np.square(changes) @ problem.curve.weights[:half])]
        twice.tangent[: 2 * half] = np.concatenate([change, -change])
        twice = Solution(twice.point, twice.tangent / problem.norm(twice.tangent), twice.mesh)
    multipliers = doubling.multipliers
    bounded = multipliers / np.maximum(np.abs(multipliers) * math.exp(-MAX_LOG / 2), 1.0)
    return curve.singular_row(twice, bounded**2)
