"""A graph evaluated on arrays by NumPy, for values that are not worth compiling."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from continuation.model.graph import Node, ordered, symbols_in
from continuation.model.operations import OPERATIONS
from continuation.model.special import elementary
from continuation.results.arrays import Floats


class Evaluator:
    """The values of `roots`, given a number or an array for each of `names`."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self._roots = elementary(roots)
        self._order = ordered(self._roots)
        self.names = symbols_in(self._roots)

    def __call__(self, values: Mapping[str, Any], shape: tuple[int, ...]) -> Floats:
        """An array of shape (len(roots), *shape)."""
        known: dict[Node, Any] = {}
        with np.errstate(all="ignore"):  # both sides of every choice are computed
            for node in self._order:
                if node.args:
                    known[node] = OPERATIONS[node.op](*[known[arg] for arg in node.args])
                else:
                    known[node] = values[node.name] if node.name else node.value
        result = np.empty((len(self._roots), *shape))
        for i, root in enumerate(self._roots):
            result[i] = known[root]
        return result
