"""A bifurcation diagram, and the questions it answers."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from continuation.model.system import System
from continuation.results.kinds import Kind
from continuation.results.records import Branch, Point


class Diagram:
    """The branches and special points of a system in a window of one or two parameters."""

    def __init__(
        self,
        system: System,
        bounds: Mapping[str, tuple[float, float]],
        branches: Iterable[Branch],
        points: Iterable[Point],
        settings: Mapping[str, bool | int | float | str],
    ) -> None:
        self.system = system
        self.bounds = MappingProxyType(dict(bounds))
        self.branches = tuple(branches)
        self.settings = MappingProxyType(dict(settings))
        first = next(iter(bounds))
        self._points = sorted(points, key=lambda point: point[first])

    def points(self, kind: str | None = None) -> list[Point]:
        """The special points, or those of one kind, sorted by the first parameter."""
        if kind is None:
            return list(self._points)
        wanted = Kind(kind)
        return [point for point in self._points if wanted.includes(point.kind)]
