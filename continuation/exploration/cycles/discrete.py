"""A cycle on its mesh, and its conversions to and from the records' orbits."""

import math
from collections.abc import Callable

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.gauss import NODE_COUNT
from continuation.curves.cycles.sampling import node_times, resample, states_at
from continuation.engine.segments import Solution
from continuation.model.periodic.circles import Circles


class Cycle:
    """Names the unknowns of a solution: the nodes, then the log period, then the parameters."""

    def __init__(self, solution: Solution, states: int, circles: Circles | None = None) -> None:
        assert solution.mesh is not None
        self.circles = circles
        self.solution, self.states, self.mesh = solution, states, solution.mesh
        self.period_unknown = start = (len(self.mesh) - 1) * NODE_COUNT * states
        self.nodes = solution.point[:start].reshape(-1, states)
        """Shape (intervals * NODE_COUNT, states)."""
        self.period = math.exp(solution.point[start])
        self.parameters = solution.point[start + 1 :]

    @property
    def shift(self) -> Floats | None:
        """For each state the whole turns that it makes, if there are angles."""
        return self.circles.whole(self.nodes[-1] - self.nodes[0]) if self.circles else None

    @property
    def centre(self) -> Floats:
        """z, with the states in the middle of their ranges."""
        return np.append(0.5 * (self.nodes.min(axis=0) + self.nodes.max(axis=0)), self.parameters)

    def on_mesh(self, mesh: Floats) -> Solution:
        point, tangent = resample(np.array(self.solution[:2]), self.states, self.mesh, mesh)
        return Solution(point, tangent, mesh)

    def bisected(self) -> Solution:
        """With each interval cut in two, which leaves the orbit as it is."""
        twice = self.mesh.repeat(2)
        return self.on_mesh(0.5 * (twice[:-1] + twice[1:]))

    def doubled(self) -> Solution:
        """The same orbit, gone round twice."""
        start = self.period_unknown
        point, tangent = (np.concatenate([v[:start], v]) for v in self.solution[:2])
        point[2 * start] += math.log(2.0)
        if (shift := self.shift) is not None:
            point[start : 2 * start] = (self.nodes + shift).ravel()
        return Solution(point, tangent, np.concatenate([self.mesh[:-1], self.mesh + 1.0]) / 2)

    def half_period_change(self) -> Floats:
        """For each state, max |x(t + T/2) - x(t)|."""
        point, later = self.solution.point, (self.mesh[:-1] + 0.5) % 1.0
        shifted = states_at(point[None], self.states, self.mesh, later)[0]
        changes = shifted - self.nodes[::NODE_COUNT]
        return np.abs(self.circles.shortest(changes) if self.circles else changes).max(axis=0)


def sampled_cycle(
    orbit: Callable[[Floats], Floats], mesh: Floats, period: float, parameters: Floats
) -> Solution:
    """From a function that maps fractions of the period to rows of states."""
    nodes = orbit(node_times(mesh))
    point = np.concatenate([nodes.ravel(), [math.log(period)], parameters])
    return Solution(point, np.zeros_like(point), mesh)
