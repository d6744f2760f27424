"""A system in a window of parameters: the setting that all its curves share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.equilibria.roots import NEAREST, find_roots
from continuation.curves.scales import Scales
from continuation.exploration.budget import Budget
from continuation.exploration.options import Options
from continuation.model.field import vector_field
from continuation.model.system import System
from continuation.results.records import Point

Bounds = Mapping[str, tuple[float, float]]
Progress = Callable[[str], object]

DEFAULT_OPTIONS = Options()


class Window:
    """Points are rows of z = (independent states, free parameters)."""

    def __init__(
        self,
        system: System,
        bounds: Bounds,
        options: Options = DEFAULT_OPTIONS,
        progress: Progress | None = None,
    ) -> None:
        self.system = system
        self.bounds = bounds
        self.options = options
        self.progress = progress
        self.explorer: Any = None
        """The `Explorer` that a plan is filling, for whoever interrupts it."""
        self.field = field = vector_field(system, tuple(bounds))
        self.budget = Budget(field, options)
        self.counts = self.budget.counts
        self.states = states = len(field.states)
        self.size = states + len(bounds)
        self.fixed = {name: x for name, x in system.parameters.items() if name not in bounds}
        self.names = (*field.states, *field.free)
        if field.derived:
            outputs = [name for name in field.derived if name not in system.states]
            clock = field.states[-1:] if field.is_forced else ()
            self.names = (*system.states, *clock, *outputs, *field.free)
        lows, highs = [low for low, _ in bounds.values()], [high for _, high in bounds.values()]
        self.lower = np.array([-math.inf] * states + lows)
        self.upper = np.array([math.inf] * states + highs)
        self.guess, corners = field.inputs[field.slots], np.array([lows, highs], float)
        self.scales = Scales(field, self.guess, corners)
        self.widths = self.scales.widths
        self.circles = field.circles
        if field.claimed:
            from continuation.curves.repeating import check_repeats

            check_repeats(field, self.guess, self.scales.at_guess, corners)

    @property
    def has_cycles(self) -> bool:
        """Whether they are wanted, and can exist. A forced system has nothing else."""
        can_exist = self.states > 1 or bool(self.circles) or self.field.is_map
        return self.field.is_forced or (self.options.cycles and can_exist)

    def shortest(self, differences: Floats) -> Floats:
        """Of rows that start with the states, with angles taken the short way round."""
        return self.circles.shortest(differences) if self.circles else differences

    def with_bounds(self, bounds: Bounds, **parameters: float) -> "Window":
        """Another window, whose work counts as this one's."""
        other = Window(
            self.system.with_parameters(**parameters), bounds, self.options, self.progress
        )
        other.budget, other.counts = self.budget, self.counts
        return other

    def bound_state(self, name: str, low: float, high: float) -> None:
        """End curves exactly where a state leaves this interval, as if it were a parameter."""
        state = self.field.states.index(name)
        self.lower[state], self.upper[state] = low, high

    def bounds_after(self, unbounded: int) -> tuple[Floats, Floats]:
        """The lower and upper bounds of so many free unknowns and then the parameters."""
        lower, upper = (np.empty(unbounded + len(self.bounds)) for _ in range(2))
        lower[:unbounded], lower[unbounded:] = -math.inf, self.lower[self.states :]
        upper[:unbounded], upper[unbounded:] = math.inf, self.upper[self.states :]
        return lower, upper

    def report(self, status: str) -> None:
        if self.progress:
            self.progress(status)

    def roots(self, guesses: Floats, scale: Floats, *methods: int) -> Floats:
        """The equilibria that rows of z lead to by each method, by default Newton's."""
        each = np.array(methods or (NEAREST,)).repeat(len(guesses))
        repeated = np.concatenate([guesses] * max(len(methods), 1))
        return find_roots(self.field, repeated, each, scale, self.counts)[0]

    def table(self, points: Floats) -> Floats:
        """Rows of z as rows of `names`, with each angle on its circle."""
        return self.named(self.circles.wrapped(points) if self.circles else points)

    def named(self, points: Floats) -> Floats:
        """The same with the angles as they are."""
        field = self.field
        if not field.derived:
            return points.copy()
        order = (*field.states, *field.free, *field.derived)
        columns = np.hstack([points, field.derive(np.ascontiguousarray(points))])
        return columns[:, [order.index(name) for name in self.names]]

    def coordinates(self, point: Point) -> Floats:
        """z for a point of any diagram of this system."""
        return np.array([point[name] for name in (*self.field.states, *self.field.free)])

    def restated(self, point: Point) -> Point:
        """Such a point, with this window's parameters as the ones that vary."""
        values = np.array([point[name] for name in self.names])
        return replace(point, names=self.names, values=values, fixed=self.fixed)

    def place_of(self, point: Point) -> str:
        return ", ".join(f"{name} = {point[name]:.8g}" for name in self.bounds)

    def leads_out(self, point: Floats, heading: Floats) -> bool:
        """Whether z is on an edge of the first parameter, and heads out of the window."""
        edges = self.upper if heading[self.states] > 0 else self.lower
        return bool(point[self.states] == edges[self.states] and heading[self.states])

    def contains(self, point: Floats) -> bool:
        """Whether z is in the window, and its eliminated states are in their domain."""
        if np.count_nonzero((point < self.lower) | (point > self.upper)):
            return False
        if not self.field.derived:
            return True
        values = dict(zip(self.names, self.table(point[None])[0], strict=True))
        return not any(
            (low is not None and values[name] < low) or (high is not None and values[name] > high)
            for name, (low, high) in self.system.domain.items()
            if name not in self.system.angles
        )
