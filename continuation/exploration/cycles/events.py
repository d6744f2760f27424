"""What the events on a branch of cycles are."""

import numpy as np

from continuation.curves.cycles.curve import DOUBLING, MODULUS, TRUSTED_GAUGE, UNIT
from continuation.engine.curve import BRANCH
from continuation.engine.track import EVENT
from continuation.exploration.cycles.discrete import Cycle
from continuation.exploration.cycles.stretches import Stretch
from continuation.results.kinds import Kind

ON_UNIT_CIRCLE = 0.05
SAME_HALVES = 1e-3  # of each state's range


def event_kind(stretch: Stretch, row: int) -> Kind | None:
    """None unless trusted multipliers bear the event out."""
    path = stretch.path
    crossed, multipliers = path.crossed[row], path.details[row, : 2 * stretch.states].view(complex)
    if path.marks[row] != EVENT or not abs(multipliers[0] - 1) < TRUSTED_GAUGE:
        return None
    others = multipliers[1:]
    if np.abs(others - 1).min() < ON_UNIT_CIRCLE and (crossed[BRANCH] or crossed[UNIT]):
        return Kind.CYCLE_BRANCH_POINT if crossed[BRANCH] else Kind.CYCLE_FOLD
    if np.abs(others + 1).min() < ON_UNIT_CIRCLE and crossed[DOUBLING]:
        return Kind.PERIOD_DOUBLING
    critical = others[crossed[MODULUS:]]
    if np.any((critical.imag != 0) & (np.abs(np.abs(critical) - 1) < ON_UNIT_CIRCLE)):
        return Kind.TORUS
    return None


def is_doubled(cycle: Cycle) -> bool:
    """Whether the orbit is a shorter one gone round twice."""
    nodes = cycle.nodes
    mesh = np.unique(np.concatenate([cycle.mesh % 0.5, [0.5]]))
    halves = cycle.on_mesh(np.concatenate([mesh[:-1], mesh + 0.5])).nodes.reshape(
        2, -1, cycle.states
    )
    ranges = np.ptp(nodes, axis=0)
    return bool(
        np.all(np.abs(halves[0] - halves[1]) <= SAME_HALVES * ranges + 1e-12 * np.abs(nodes[0]))
    )
