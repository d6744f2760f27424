"""The means of orbits, and their least and greatest values, which lie between their samples."""

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.gauss import EVEN_COEFFICIENTS, NODE_COUNT, STAGES
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.jit.simd import LANES, any_lane, load_from

LEAST, GREATEST, MEAN = range(3)
_EVEN_QUADRATURE = np.reciprocal(np.arange(1.0, NODE_COUNT + 1)) @ EVEN_COEFFICIENTS


def orbit_summary(samples: Floats, mesh: Floats) -> Floats:
    """From shape (orbits, samples, names), laid out as in an `Orbit`, to (3, orbits, names)."""
    summary = np.empty((3, len(samples), samples.shape[2]))
    rows = np.ascontiguousarray(samples).reshape(len(samples), samples.shape[1] * samples.shape[2])
    run = compiled(_summarize, "the orbit extremes", is_brief=True)
    run(rows, mesh, summary, np.empty(NODE_COUNT))
    return summary


@kernel
def _summarize(rows: Floats, mesh: Floats, summary: Floats, coefficients: Floats) -> None:
    """Each of `rows` has the samples of an orbit. `coefficients` (NODE_COUNT,) is worked in."""
    names = summary.shape[2]
    for orbit in range(len(rows)):
        row, found = rows[orbit], summary[:, orbit]
        for name in range(names):
            found[LEAST, name] = found[GREATEST, name] = row[name]
            found[MEAN, name] = _mean(row[name:], names, mesh)
        for start in range(0, len(row), LANES):
            if _may_turn(row, start, names):
                for place in range(start, min(start + LANES, len(row))):
                    _widen(row, place, found, coefficients)


@kernel
def _mean(values: Floats, stride: int, mesh: Floats) -> float:
    total = 0.0
    for piece in range(len(mesh) - 1):
        part = 0.0
        for node in range(NODE_COUNT):
            part += _EVEN_QUADRATURE[node] * values[(piece * STAGES + node) * stride]
        total += part * (mesh[piece + 1] - mesh[piece])
    return total


@kernel
def _may_turn(row: Floats, start: int, stride: int) -> bool:
    """False if each of the LANES entries from `start` on lies between its neighbours in time."""
    if start < stride or start + LANES + stride > len(row):
        return True
    before, here = load_from(row, start - stride), load_from(row, start)
    return any_lane((here - before) * (load_from(row, start + stride) - here) <= 0.0)


@kernel
def _widen(row: Floats, place: int, found: Floats, coefficients: Floats) -> None:
    """Take the extreme beside an entry into `found` (3, names), if it tops its neighbours."""
    names, here = found.shape[1], row[place]
    before = row[place - names] if place >= names else here
    after = row[place + names] if place + names < len(row) else here
    for side in range(MEAN):
        sign = 1.0 if side == GREATEST else -1.0
        if sign * here >= sign * before and sign * here >= sign * after:
            sample, name = divmod(place, names)
            top = _top_beside(row[name:], names, sample, sign, coefficients)
            found[side, name] = sign * max(sign * found[side, name], top)


@kernel
def _top_beside(values: Floats, stride: int, k: int, sign: float, coefficients: Floats) -> float:
    """Of sign * `values`, on the pieces that hold sample k."""
    last, best = (len(values) - 1) // stride, sign * values[k * stride]
    for piece in range(max(k - 1, 0) // STAGES, min(k, last - 1) // STAGES + 1):
        for power in range(NODE_COUNT):
            total = 0.0
            for node in range(NODE_COUNT):
                total += EVEN_COEFFICIENTS[power, node] * values[(piece * STAGES + node) * stride]
            coefficients[power] = sign * total
        best = max(best, _climb(coefficients, k / STAGES - piece))
    return best


@kernel
def _climb(coefficients: Floats, fraction: float) -> float:
    """The top of a polynomial on [0, 1], by Newton's method on its slope from `fraction`."""
    value = 0.0
    for _ in range(NODE_COUNT):
        value = slope = second = 0.0
        for power in range(STAGES, -1, -1):
            second = second * fraction + 2.0 * slope
            slope = slope * fraction + value
            value = value * fraction + coefficients[power]
        if second >= 0.0:
            break
        fraction = min(max(fraction - slope / second, 0.0), 1.0)
    return value
