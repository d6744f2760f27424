"""The typical size of each state: what the user gave, or else a guess from probing the model."""

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.threads import cached_property
from continuation.curves.metric import DIVERGED, Metric
from continuation.curves.probing import SMALL, nonlinear_sizes, probed_sizes, responses
from continuation.engine.buffer import SAFETY
from continuation.engine.generic import GOLDEN
from continuation.model.field import VectorField


class Scales:
    """For a window whose `corners`, of shape (2, free parameters), are its low and high ends.

    A typical size that is too small only costs steps, but one that is too large hides points. So
    it is a tenth of the state's value, or a hundredth of its response or of its size at the guess.
    """

    def __init__(self, field: VectorField, guess: Floats, corners: Floats) -> None:
        self._field, self._guess, self._corners = field, guess, corners
        self._states = len(field.states)
        self.widths = corners[1] - corners[0]
        least = np.zeros(len(guess))
        least[self._states :] = self.widths
        self._guess_sizes = probed_sizes(field, guess, least, 1.0, corners)
        self._has_given = any(field.scales.tolist())

    def metric_at(self, point: Floats) -> Metric:
        """For a curve that starts at z."""
        field = self._field
        typical = self._given(probed_sizes(field, point, self._floor, 1 / SAFETY, self._corners))
        return Metric(typical, len(field.free), field.lower, field.upper, np.array([DIVERGED]))

    def at(self, point: Floats) -> Floats:
        return self.metric_at(point).scale(point)

    @cached_property
    def at_guess(self) -> Floats:
        return self._given(self._completed(self._guess_sizes))

    @cached_property
    def _floor(self) -> Floats:
        """Taken at the guess, where a zero is exact: a computed zero may be rounding noise."""
        floor = SMALL * self._guess_sizes
        floor[self._states :] = self.widths
        return self._given(self._completed(floor))

    def _given(self, sizes: Floats) -> Floats:
        if self._has_given:
            given, sizes = self._field.scales, sizes.copy()
            sizes[: self._states][given > 0] = given[given > 0]
        return sizes

    def _completed(self, sizes: Floats) -> Floats:
        """A state's response counts for more when nothing else tells its size."""
        if all(sizes.tolist()):  # on a few numbers NumPy's `all` costs several times as much
            return sizes
        generic = np.append(self._guess[: self._states], self._corners[0] + GOLDEN * self.widths)
        sizes = nonlinear_sizes(self._field, generic, self._given(sizes))
        response = responses(self._field, generic, sizes, self._corners)
        sizes = np.where(sizes > 0, sizes, response / SAFETY)
        return np.where(sizes > 0, sizes, 1.0)
